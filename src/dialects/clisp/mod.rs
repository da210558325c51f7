//! C-lisp, whose errors are values and whose free names see the caller. `lisp/clisp` translates
//! each form to the core forms as a whole.

mod files;
mod linkage;
mod lists;
mod numbers;
mod syntax;
mod text;
mod values;

use super::{Dialect, Origin};
use crate::builtins::CORE;
use crate::value::{Error, Result, Value, sym};
use crate::vm::{Language, Module, Vm};
use values::Kind;

pub(super) static DIALECT: Dialect = Dialect {
    extension: Some("clisp"),
    prepare: linkage::bind_exit,
    evaluate,
    parts_of: |vm, form| form.as_vector().map(|parts| linkage::parts(vm, parts)).into(),
    show_result,
    show_error: Some(show_error),
    script_survives_errors: true,
    ..Dialect::like_flisp("clisp", &LANGUAGE)
};

static LANGUAGE: Language = Language {
    name: "clisp",
    syntax: &syntax::SYNTAX,
    style: &syntax::STYLE,
    modules: &[&MODULE],
    base: &CORE,
    libraries: &[files::LIBRARIES],
    last_constant: sym::T,
    numbers_are_doubles: false,
    keywords: None,
    derive: None,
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
        include_str!("../../../lisp/clisp/translate.lsp"),
        include_str!("../../../lisp/clisp/run.lsp"),
    ],
};

fn evaluate(vm: &mut Vm, form: Value) -> Result {
    let run = vm.shipped_by_name("%run")?;
    vm.call(run, &[form])
}

fn show_result(vm: &mut Vm, value: Value, _: Origin) -> Result<()> {
    match Kind::of(&vm.heap, value) {
        Kind::Nil => Ok(()),
        _ => text::print_line(vm, b"", value).map(drop),
    }
}

/// What is no value, such as bad syntax or a spent limit, is shown as an error value would be.
fn show_error(vm: &mut Vm, error: &Error, origin: Origin) -> Result<()> {
    let value = values::fault(vm, &error.message);
    text::print_line(vm, b"", value)?;
    super::support::show_place(vm, error, origin)
}
