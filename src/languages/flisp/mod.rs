//! fLisp 0.14 to 0.16, which is what the builtins make up.

#[cfg(feature = "command")]
pub(crate) mod dialect;
#[cfg(feature = "command")]
pub(crate) mod inspect;

use crate::builtins::prelude::*;
use crate::builtins::{self, CORE, help};
use crate::libraries;
use crate::printer::CURRENT_STYLE;
use crate::reader::CURRENT_SYNTAX;

pub(crate) static CURRENT: Language = Language {
    name: "flisp",
    syntax: &CURRENT_SYNTAX,
    style: &CURRENT_STYLE,
    modules: &[&CORE, &builtins::LIBRARY, &help::MODULE, &libraries::MODULE],
    base: &CORE,
    libraries: &[LIBRARIES],
    last_constant: sym::LAST_CONSTANT,
    numbers_are_doubles: false,
    has_pure_macros: true,
    has_parameter_markers: true,
    respellings: &[],
    stream_names: &[(Standard::Input, "*INPUT*"), (Standard::Output, "*OUTPUT*")],
    ends_at_end_of_file: true,
    cannot_open: builtins::streams::cannot_open,
    keywords: None,
    derive: None,
};

static LIBRARIES: &[Library] = &[
    group("core"),
    group("flisp"),
    Library { name: "stdlib", module: None, source: "(require 'flisp)" },
    group("string"),
    Library { name: "file", module: None, source: "(require 'string)" },
    Library { name: "cl", module: None, source: "(require 'flisp)" },
    Library { name: "test", module: Some(&TEST), source: "" },
    group("control"),
    group("format"),
    group("hash"),
    group("hash-table"),
    group("list"),
    group("math"),
    group("os"),
    group("random"),
    group("sort"),
    group("time"),
    group("vector"),
];

/// Kept apart because programs often want its names for themselves.
static TEST: Module = Module { builtins: &[], sources: &[packed!("lisp/libraries/test.lsp")] };

/// Names that are always bound, which a program may `require` to say what it uses.
const fn group(name: &'static str) -> Library {
    Library { name, module: None, source: "" }
}
