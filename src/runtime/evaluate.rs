//! Evaluating one form after another, up to the first error. Each function here starts an
//! evaluation, with a new budget unless Lisp is already running.

use super::TopLevel;
use super::script::open_file;
use crate::builtins::loading::next_form;
use crate::heap::{Cursor, Input};
use crate::reader;
use crate::value::{Error, Result, Symbol, Value};
use crate::vm::{Standard, Vm, echo};
use std::ops::ControlFlow::{self, Break};

/// Evaluates `text`, writes each value to the output, and gives the last.
pub(crate) fn evaluate_text(vm: &mut Vm, text: &[u8]) -> Result {
    let mut cursor = Cursor::default();
    let mut input = Input::from_text(text, &mut cursor);
    evaluate_all(vm, &mut |vm| {
        Ok(reader::read(&mut vm.heap, &mut input, vm.language.syntax)?.map(|read| read.value))
    })
}

/// The same for the input stream, which a form may redirect on the way.
pub(crate) fn evaluate_input(vm: &mut Vm) -> Result {
    evaluate_all(vm, &mut |vm| next_form(vm, vm.standard(Standard::Input)))
}

/// Evaluates a file as `load` does, and writes nothing. It works in a sandbox too.
pub(crate) fn load(vm: &mut Vm, path: &[u8]) -> Result {
    vm.start_evaluation();
    let source = open_file(vm, path)?;
    let load = vm.shipped_by_name("%evaluate-and-close")?;
    vm.call(load, &[source, Value::NIL])
}

type Next<'a> = &'a mut dyn FnMut(&mut Vm) -> Result<Option<Value>>;

fn evaluate_all(vm: &mut Vm, next: Next) -> Result {
    vm.start_evaluation();
    let mut host = Host { vm, module: None, next, last: Value::NIL };
    match host.run() {
        Break(error) if !(error.is_end_of_file() && host.vm.language.ends_at_end_of_file) => {
            Err(error)
        }
        _ => Ok(host.last),
    }
}

struct Host<'a> {
    vm: &'a mut Vm,
    module: Option<Symbol>,
    next: Next<'a>,
    last: Value,
}

impl TopLevel for Host<'_> {
    type Stop = Box<Error>;

    fn read(&mut self) -> Result<Option<Value>> {
        (self.next)(self.vm)
    }

    fn evaluate(&mut self, form: Value) -> Result {
        let value = self.vm.keeping(&mut self.last, |vm| vm.eval_in(self.module, form))?;
        Ok(Vm::follow_opening(&mut self.module, value))
    }

    fn print(&mut self, value: Value) -> Result<()> {
        self.last = value;
        echo(self.vm, value)
    }

    fn recover(&mut self, error: Box<Error>) -> ControlFlow<Box<Error>> {
        Break(error)
    }
}
