//! C-lisp, whose errors are values and whose free names see the caller. `lisp/languages/clisp`
//! translates each form to the core forms as a whole.

pub(crate) mod dialect;
mod files;
mod linkage;
mod lists;
mod numbers;
mod syntax;
mod text;
mod values;

use crate::builtins::prelude::*;

static LANGUAGE: Language = Language {
    has_pure_macros: false,
    has_parameter_markers: false,
    name: "clisp",
    syntax: &syntax::SYNTAX,
    style: &syntax::STYLE,
    modules: &[&MODULE],
    libraries: &[files::LIBRARIES],
    last_constant: sym::T,
    ..super::CURRENT
};

static MODULE: Module = Module {
    builtins: &[
        files::TABLE,
        linkage::SPECIAL_FORMS,
        linkage::TABLE,
        lists::TABLE,
        numbers::TABLE,
        text::TABLE,
        values::TABLE,
    ],
    sources: &[
        packed!("lisp/languages/clisp/translate.lsp"),
        packed!("lisp/languages/clisp/run.lsp"),
    ],
};
