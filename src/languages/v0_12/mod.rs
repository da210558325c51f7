//! fLisp 0.12: the primitives of 0.10, with the current spelling of their errors.

use super::flisp::CURRENT;
use super::v0_10::{self, V0_10};
use crate::builtins::{self, CORE, help};
use crate::libraries;
use crate::reader::{CURRENT_SYNTAX, Syntax};
use crate::vm::Language;

pub(crate) static V0_12: Language = Language {
    name: "0.12",
    syntax: &SYNTAX,
    style: &v0_10::STYLE,
    modules: &[&v0_10::MODULE, &CORE, &builtins::LIBRARY, &help::MODULE, &libraries::MODULE],
    cannot_open: V0_10.cannot_open,
    ..CURRENT
};

pub(super) static SYNTAX: Syntax = Syntax { reserves_hash: false, ..CURRENT_SYNTAX };
