//! How the classic primitives and libraries refuse their arguments.

use crate::builtins::prelude::*;

pub(super) fn number(value: Value, subject: std::fmt::Arguments) -> Result<f64> {
    value.as_number().ok_or_else(|| error!(WRONG_TYPE_ARGUMENT, value, "{subject} is not a number"))
}

pub(super) fn string_for(value: Value, subject: std::fmt::Arguments, suffix: &str) -> Result<Str> {
    value
        .as_string()
        .ok_or_else(|| error!(WRONG_TYPE_ARGUMENT, value, "{subject} is not a string{suffix}"))
}

pub(super) fn one_string(function: &str, value: Value) -> Result<Str> {
    string_for(value, format_args!("({function} arg) - arg"), "")
}

pub(super) fn two_strings(function: &str, a: Value, b: Value) -> Result<(Str, Str)> {
    let first = string_for(a, format_args!("({function}  first second) - first"), "")?;
    Ok((first, string_for(b, format_args!("({function} first second) - second"), "")?))
}

/// The kind is not `name`, which might be one that C has a code of its own for.
pub(super) fn signal(vm: &mut Vm, name: Symbol, data: &[Value]) -> Box<Error> {
    let data = vm.heap.list(data);
    let object = vm.heap.cons(name.value(), data);
    let kind = vm.heap.intern(b"user-error");
    Error::new(kind, object, vm.heap.symbols.name(name))
}

/// Fails as the classic libraries do: `(signal 'name (list complaint culprit))`.
pub(super) fn complain<T>(vm: &mut Vm, name: &str, complaint: &str, culprit: Value) -> Result<T> {
    let (name, complaint) =
        (vm.heap.intern(name.as_bytes()), vm.heap.string(complaint.as_bytes())?);
    let data = vm.heap.list(&[complaint, culprit]);
    Err(signal(vm, name, &[data]))
}
