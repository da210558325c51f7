//! What `try`, `unwind-protect`, `macroexpand` and the test library need from the engine.

use crate::compiler::Failure;
use crate::value::{Error, Position, Role, Trace, Value};
use crate::vm::{Vm, builtins};

fn place_in_progress(vm: &mut Vm) -> Option<Position> {
    vm.backtrace().calls.into_iter().find_map(|call| call.position)
}

builtins! { pub(super) static BUILTINS;
    /// The error in an outcome of `%attempt`, as `(kind message object)`, or `nil`.
    "%error-of" |vm, outcome: Value| {
        Failure::error_in(outcome).map_or(Ok(Value::NIL), |error| vm.describe(&error))
    }

    /// `"file:line: "` for the error of an outcome, for a form, or else for the call in progress.
    "%place-of" |vm, subject: Value| {
        let position = match Failure::error_in(subject) {
            Some(error) => error.position,
            None => vm.heap.positions.get(subject).cloned().or_else(|| place_in_progress(vm)),
        };
        let text = position.map(|position| format!("{}:{}: ", position.file, position.line));
        vm.heap.string(text.unwrap_or_default().as_bytes())
    }

    /// Leaves for the `with-escape` that made `token`. The empty trace spares a walk of the stack.
    "%escape" |vm, token: Value| {
        let kind = vm.heap.intern(b"escape-in-progress");
        let mut error = Error::new(kind, token, "its with-escape has ended");
        error.trace = Some(Trace::default());
        Err(error)
    }

    /// Sends the output to `stream`.
    "%capture-output" |vm, stream: Value| {
        vm.capture_output(stream);
        Ok(stream)
    }

    /// Sends the output where it went before.
    "%release-output" |vm| { Ok(vm.release_output().into()) }

    /// The name of a builtin, if that name still means it; any other value unchanged.
    "%spelled" |vm, value: Value| {
        let Some(builtin) = value.as_builtin() else { return Ok(value) };
        let name = vm.heap.intern(builtin.name.as_bytes());
        Ok(if vm.global(name)? == Some(value) { name.value() } else { value })
    }

    /// (functionp value)
    /// True for what can be called with evaluated arguments: a lambda or a primitive function.
    /// (functionp car) => t
    /// (functionp when) => nil
    "functionp" |_, value: Value| {
        let is_function = match value.as_builtin() {
            Some(builtin) => !matches!(builtin.role, Role::Form(_)),
            None => value.is_callable() && !value.needs_source(),
        };
        Ok(is_function.into())
    }
}
