//! What `evaltrace` and `backtrace` show, on standard error.

use super::kinds::Function;
use super::{bindings, files, subrs};
use crate::builtins::prelude::*;
use crate::printer;

/// A longer form is cut short.
const MAX_WIDTH: usize = 200;
/// Calls that are nested deeper are indented no further.
const MAX_INDENTATION: usize = 32;
const MAX_CALLS_SHOWN: usize = 100;

/// Writes one line: `label`, then `value`.
pub(crate) fn show(vm: &mut Vm, label: &str, value: Value) -> Result<()> {
    let mut line = label.as_bytes().to_vec();
    let (style, limit) = (vm.language.style, line.len() + MAX_WIDTH);
    printer::print_at_most(&mut vm.heap, style, value, Mode::Readable, limit, &mut line)?;
    line.push(b'\n');
    files::write(vm, vm.stream(Standard::Error), &line)
}

/// A variable that holds the function with this source, or else `lambda` or `nlambda`.
pub(crate) fn name_of(vm: &Vm, source: Value) -> Value {
    let symbols = &vm.heap.symbols;
    let holds_it = |&name: &_| match symbols.value(name) {
        Value::UNBOUND => false,
        value => Function::of(value).and_then(Function::source) == Some(source),
    };
    symbols
        .interned()
        .filter(holds_it)
        .min_by_key(|name| name.index())
        .map_or(source.first(), Into::into)
}

fn indentation(vm: &mut Vm) -> String {
    "  ".repeat(bindings::calls(vm, MAX_INDENTATION).len())
}

pub(super) fn show_form(vm: &mut Vm, form: Value) -> Result<()> {
    if !bindings::is_tracing(vm) {
        return Ok(());
    }
    let label = indentation(vm);
    show(vm, &label, form)
}

pub(super) fn show_call(vm: &mut Vm, source: Value, arguments: Value) -> Result<()> {
    let (label, name) = (indentation(vm) + "> ", name_of(vm, source));
    let call = vm.heap.cons(name, arguments);
    show(vm, &label, call)
}

/// The call has ended.
pub(super) fn show_result(vm: &mut Vm, source: Value, result: Value) -> Result<()> {
    let name = name_of(vm, source).as_symbol().map(|name| vm.heap.name(name).to_string());
    let label = format!("{}  < {} = ", indentation(vm), name.unwrap_or_default());
    show(vm, &label, result)
}

pub(crate) fn show_backtrace(vm: &mut Vm) -> Result<()> {
    for (index, (source, arguments)) in
        bindings::calls(vm, MAX_CALLS_SHOWN + 1).into_iter().enumerate()
    {
        if index == MAX_CALLS_SHOWN {
            return files::write(vm, vm.stream(Standard::Error), b"...\n");
        }
        let name = name_of(vm, source);
        let call = vm.heap.cons(name, arguments);
        show(vm, &format!("{index}: "), call)?;
    }
    Ok(())
}

subrs! { TRACE;
    /// (backtrace)
    /// Prints the calls in progress with their arguments on standard error, innermost first.
    "backtrace" |vm| { show_backtrace(vm).map(|()| Value::NIL) }
}
