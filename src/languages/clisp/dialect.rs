//! How the command runs C-lisp.

use super::values::{self, Kind};
use super::{LANGUAGE, linkage, text};
use crate::builtins::prelude::*;
use crate::compiler::forms;
use crate::languages::dialect::{Dialect, Origin};

pub(crate) static DIALECT: Dialect = Dialect {
    extension: Some("clisp"),
    prepare: linkage::bind_exit,
    evaluate,
    translate,
    parts_of: |vm, form| form.as_vector().map(|parts| linkage::parts(vm, parts)).into(),
    show_result,
    show_error: Some(show_error),
    script_survives_errors: true,
    ..Dialect::like_flisp("clisp", &LANGUAGE)
};

fn evaluate(vm: &mut Vm, form: Value) -> Result {
    let run = vm.shipped_by_name("%run")?;
    vm.call(run, &[form])
}

fn translate(vm: &mut Vm, form: Value) -> Result {
    let (run, form) = (vm.shipped_by_name("%run")?, forms::wrap(&mut vm.heap, &forms::QUOTE, form));
    Ok(vm.heap.list(&[run, form]))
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
    crate::languages::support::show_place(vm, error, origin)
}
