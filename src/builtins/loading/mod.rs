//! What `load` and `require` are made of. The loop that evaluates is in Lisp.

pub(super) mod hygiene;
pub(super) mod imports;
pub(crate) mod sources;

use super::streams::read_expression;
use crate::compiler::{Failure, forms};
use crate::heap::{Cursor, Heap, Native, Stream};
use crate::reader::Expression;
use crate::value::{Error, Proto, Result, Symbol, Value};
use crate::vm::{Standard, Vm, builtins, error_line_after};
use std::cell::{Cell, OnceCell, RefCell};

/// An object in a message for the debug stream is cut short at this many bytes.
const LOGGED_OBJECT: usize = 400;

builtins! { pub(super) static CORE;
    /// A function that evaluates the next form of `stream` at the top level of `module`, or `nil`
    /// at its end.
    "%next-form" |vm, stream: Value, module: Symbol, is_shipped: bool| {
        let flags = if is_shipped { Proto::SHIPPED } else { 0 };
        let env = vm.heap.top_level(imports::module_named(module));
        if let Some(stream) = stream.as_native::<Stream>().filter(|_| !is_shipped) {
            name_source(vm, stream);
        }
        Ok(next_form(vm, stream)?.map(|form| vm.thunk(form, env, flags)).into())
    }

    /// The same for the first of `forms`, whose place in that list the function then takes.
    "%first-form" |vm, forms: Value, module: Symbol| {
        if let Some(pair) = forms.as_pair().filter(|pair| pair.car().as_closure().is_none()) {
            let env = vm.heap.top_level(imports::module_named(module));
            let function = vm.thunk(pair.car(), env, 0);
            vm.heap.set_car(pair, function);
        }
        Ok(forms.first())
    }

    /// `(module)` if `value` is that of a form which opens one, and otherwise `nil`.
    "%opened" |vm, value: Value| {
        let mut module = None;
        let is_opening = Vm::follow_opening(&mut module, value) != value;
        Ok(if is_opening { vm.heap.list(&[module.into()]) } else { Value::NIL })
    }

    /// Makes a shipped library available, and gives a stream on its text, or else `nil`.
    "%open-library" |vm, name: Symbol| {
        let name = vm.heap.symbols.name(name);
        let Some(library) = vm.libraries().find(|library| library.name.as_bytes() == name) else {
            return Ok(Value::NIL);
        };
        library.module.into_iter().for_each(|module| vm.extend(module));
        let stream = Stream::from_text(library.source.as_bytes(), library.name.as_bytes());
        Ok(vm.heap.native(stream.map_err(|_| vm.heap.out_of_memory())?))
    }

    /// Tells the debug stream why `require` gives `nil`, and the command too if the library exists.
    "%report-library" |vm, name: Symbol, outcome: Value, exists: bool| {
        Failure::pass_on_closing(outcome, &mut vm.heap)?;
        if let Some(failure) = outcome.as_native::<Failure>() {
            let report = report(vm, name, &failure.0.borrow());
            // A log that cannot be written is no reason to fail.
            let _ = vm.stream(Standard::Debug).write(&mut vm.heap, &report);
            let loader = vm.state::<Loader>().0;
            loader.has_broken_library.update(|before| before || exists);
            if let Some(tell) = loader.tell.get().filter(|_| exists) {
                tell(vm, &failure.0.borrow());
            }
            loader.last_failure.replace(report);
        }
        Ok(Value::NIL)
    }
}

#[derive(Default)]
struct Loader {
    /// Why `require` last gave `nil`.
    last_failure: RefCell<Vec<u8>>,
    has_broken_library: Cell<bool>,
    tell: OnceCell<fn(&mut Vm, &Error)>,
}

impl Native for Loader {}

/// The line that the debug stream got for the last library that failed, or nothing.
#[cfg(feature = "command")]
pub(crate) fn last_library_failure(vm: &mut Vm) -> Vec<u8> {
    vm.state::<Loader>().0.last_failure.borrow().clone()
}

/// Has `tell` called with the error of each library that `require` finds and cannot load.
#[cfg(feature = "command")]
pub(crate) fn report_broken_libraries(vm: &mut Vm, tell: fn(&mut Vm, &Error)) {
    vm.state::<Loader>().0.tell.get_or_init(|| tell);
}

#[cfg(feature = "command")]
pub(crate) fn has_broken_library(vm: &mut Vm) -> bool {
    vm.state::<Loader>().0.has_broken_library.get()
}

/// Lets the code from a stream that has a path remember its places.
fn name_source(vm: &mut Vm, stream: &Stream) {
    let has_path = !stream.is_standard() && !matches!(stream.path(), [] | [b'<' | b'>', ..]);
    if has_path && stream.cursor().file.is_none() {
        stream.cursor().file = sources::cursor_in(vm, stream.path()).file;
    }
}

pub(crate) fn next_form(vm: &mut Vm, stream: Value) -> Result<Option<Value>> {
    let Some(expression) = read_expression(vm, stream)? else { return Ok(None) };
    let cursor = vm.expect::<&Stream>(stream, "(fload stream) - stream")?.cursor();
    Ok(Some(placed(&mut vm.heap, &cursor, expression)))
}

/// The form that was read. A name in a file is wrapped, since only lists have positions.
pub(crate) fn placed(heap: &mut Heap, cursor: &Cursor, expression: Expression) -> Value {
    if cursor.file.is_none() || expression.value.as_symbol().is_none() {
        return expression.value;
    }
    let form = forms::wrap(heap, &forms::PROGN, expression.value);
    heap.set_position(form, cursor.position(expression.place));
    form
}

fn report(vm: &mut Vm, library: Symbol, error: &Error) -> Vec<u8> {
    let place = error.position.as_ref().map(|position| format!("{position}: ")).unwrap_or_default();
    let start = format!("require: failed to load {}: {place}", vm.heap.name(library));
    error_line_after(vm, &start, error, LOGGED_OBJECT)
}
