//! fLisp 0.4: the language of 0.5, with a fault of `cond` that its library depends on.

use super::classic;
use super::v0_5::{self, V0_5};
use crate::builtins::{self, CORE, help};
use crate::libraries;
use crate::vm::{Language, Module, packed};

pub(crate) static V0_4: Language = Language {
    name: "0.4",
    modules: &[
        &MODULE,
        &v0_5::MODULE,
        &classic::MODULE,
        &CORE,
        &builtins::LIBRARY,
        &help::MODULE,
        &libraries::MODULE,
    ],
    ..V0_5
};

static MODULE: Module =
    Module { builtins: &[], sources: &[packed!("lisp/languages/v0_4/cond.lsp")] };
