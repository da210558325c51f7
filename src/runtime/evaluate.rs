//! Evaluating one form after another, up to the first error. Each function here starts an
//! evaluation, with a new budget unless Lisp is already running.

use crate::builtins::loading::{next_form, open_source};
use crate::heap::{Cursor, Input};
use crate::reader;
use crate::value::{Result, Value};
use crate::vm::{Standard, Vm, echo};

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
    let (load, path) = (vm.shipped_by_name("%evaluate-and-close")?, vm.heap.string(path)?);
    let source = open_source(vm, vm.expect(path, "a path")?)?;
    vm.call(load, &[source, Value::NIL])
}

fn evaluate_all(vm: &mut Vm, next: &mut dyn FnMut(&mut Vm) -> Result<Option<Value>>) -> Result {
    vm.start_evaluation();
    let mut last = Value::NIL;
    while let Some(form) = next(vm)? {
        last = match vm.keeping(&mut last, |vm| evaluate(vm, form)) {
            Err(error) if error.is_end_of_file() && vm.language.ends_at_end_of_file => break,
            outcome => outcome?,
        };
        echo(vm, last)?;
    }
    Ok(last)
}

/// What an editor evaluates for a key is mostly a call with constant arguments, which takes far
/// longer to compile than to make.
fn evaluate(vm: &mut Vm, form: Value) -> Result {
    const FEW: usize = 4;
    let is_constant = |value: &Value| !value.is_pair() && value.as_symbol().is_none();
    let (mut arguments, mut count, mut rest) = ([Value::NIL; FEW], 0, form.rest());
    while count < FEW && rest.is_pair() && is_constant(&rest.first()) {
        (arguments[count], count, rest) = (rest.first(), count + 1, rest.rest());
    }
    let name = form.first().as_symbol().filter(|_| rest.is_nil());
    let function = name.map(|name| vm.global(name)).transpose()?.flatten();
    match function.filter(|function| function.is_callable() && !function.needs_source()) {
        Some(function) => vm.call(function, &arguments[..count]),
        None => vm.eval(form),
    }
}
