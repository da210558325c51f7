//! fLisp 0.13: the current language, before `#` was reserved and `open` told its errors apart.

use super::flisp::CURRENT;
use super::{v0_10, v0_12};
use crate::builtins::{self, CORE, help, streams};
use crate::libraries;
use crate::value::{Error, Str, sym};
use crate::vm::{Language, Module, packed};
use std::io;

pub(crate) static V0_13: Language = Language {
    name: "0.13",
    syntax: &v0_12::SYNTAX,
    modules: &[&MODULE, &CORE, &builtins::LIBRARY, &help::MODULE, &libraries::MODULE],
    cannot_open,
    ..CURRENT
};

static MODULE: Module =
    Module { builtins: &[v0_10::OPEN], sources: &[packed!("lisp/languages/v0_13/functions.lsp")] };

#[cold]
fn cannot_open(path: Str, mode: &[u8], reason: &io::Error) -> Box<Error> {
    let mut error = streams::cannot_open(path, mode, reason);
    error.kind = sym::IO_ERROR;
    error
}
