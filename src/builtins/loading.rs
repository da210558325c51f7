//! What `load` and `require` are made of. The loop that evaluates is in Lisp.

use super::streams::read_expression;
use crate::compiler::{Failure, forms};
use crate::heap::{Cursor, Native, Stream};
use crate::value::{Error, Proto, Result, Str, Symbol, Value, c_string, error, path_of};
use crate::vm::{Standard, Vm, builtins, error_line_after};
use std::cell::{Cell, OnceCell, RefCell};
use std::io;
use std::path::Path;

/// An object in a message for the debug stream is cut short at this many bytes.
const LOGGED_OBJECT: usize = 400;
/// Files that load each other would otherwise use up the process's descriptors.
const MAX_NESTED_LOADS: usize = 200;

builtins! { pub(super) static CORE;
    /// A stream on a source file, whose lists remember where they were read.
    "%open-source" |vm, path: Value| {
        let path = vm.argument("load", &[path], 0)?;
        open_for_script(vm, path, "%evaluate-and-close")
    }

    /// A function that evaluates the next form of `stream` at top level, or `nil` at its end.
    "%next-form" |vm, stream: Value, is_shipped: bool| {
        let flags = if is_shipped { Proto::SHIPPED } else { 0 };
        Ok(next_form(vm, stream)?.map(|form| vm.thunk(form, Value::NIL, flags)).into())
    }

    /// `path`, if there is a file there that may be loaded.
    "%existing-file" |vm, path: Str| {
        let exists = provided_file(vm, path).is_some()
            || !vm.is_sandboxed() && path_of("require", &path).is_ok_and(Path::is_file);
        Ok(exists.then_some(path).into())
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
    /// Paths and their texts, which `load` takes in place of the files, even in a sandbox.
    provided: OnceCell<Vec<(Vec<u8>, Vec<u8>)>>,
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

/// For a compiled executable, which carries its sources.
#[cfg(feature = "command")]
pub(crate) fn provide_files(vm: &mut Vm, files: Vec<(Vec<u8>, Vec<u8>)>) {
    vm.state::<Loader>().0.provided.get_or_init(|| files);
}

pub(crate) fn provided_file<'a>(vm: &mut Vm, path: Str) -> Option<&'a [u8]> {
    let files = vm.state::<Loader>().0.provided.get()?;
    files.iter().find(|(other, _)| other == path.bytes()).map(|(_, text)| &text[..])
}

/// Opens a source file that a script asks for, within the sandbox and the limit on nesting. There
/// is a call of the function `loader` for each file that is being loaded.
pub(crate) fn open_for_script(vm: &mut Vm, path: Str, loader: &str) -> Result {
    if provided_file(vm, path).is_none() {
        vm.permit("load")?;
    }
    let loader = Some(vm.heap.intern(loader.as_bytes()));
    let loads = vm.functions_in_progress().filter(|function| function.name() == loader).count();
    vm.heap.spend(vm.functions_in_progress().count())?;
    match loads < MAX_NESTED_LOADS {
        true => open_source(vm, path),
        false => Err(error!(
            STACK_OVERFLOW,
            path, "(load path) - more than {MAX_NESTED_LOADS} files are being loaded"
        )),
    }
}

/// It does not ask the sandbox, which does not bind the host.
pub(crate) fn open_source(vm: &mut Vm, path: Str) -> Result {
    let opened = match provided_file(vm, path) {
        Some(text) => Stream::from_text(text, path.bytes()),
        None if path_of("load", &path)?.is_dir() => Err(io::Error::from_raw_os_error(libc::EISDIR)),
        None => Stream::open_heeding(&c_string("load", path)?, c"r", &vm.heap.interrupter()),
    };
    if opened.is_err() {
        vm.heap.check_interrupt()?;
    }
    let stream = opened.map_err(|reason| (vm.language.cannot_open)(path, b"r", &reason))?;
    *stream.cursor() = Cursor::in_file(path.bytes());
    Ok(vm.heap.native(stream))
}

/// The next form of a stream. A name in a file is wrapped, since only lists have positions.
pub(crate) fn next_form(vm: &mut Vm, stream: Value) -> Result<Option<Value>> {
    let Some(expression) = read_expression(vm, stream)? else { return Ok(None) };
    let cursor = vm.expect::<&Stream>(stream, "(fload stream) - stream")?.cursor();
    if cursor.file.is_none() || expression.value.as_symbol().is_none() {
        return Ok(Some(expression.value));
    }
    let form = forms::wrap(&mut vm.heap, &forms::PROGN, expression.value);
    vm.heap.set_position(form, cursor.position(expression.place));
    Ok(Some(form))
}

fn report(vm: &mut Vm, library: Symbol, error: &Error) -> Vec<u8> {
    let place = error.position.as_ref().map(|position| format!("{position}: ")).unwrap_or_default();
    let start = format!("require: failed to load {}: {place}", vm.heap.name(library));
    error_line_after(vm, &start, error, LOGGED_OBJECT)
}
