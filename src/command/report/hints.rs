//! What the programmer probably wants to know next.

pub(in crate::command) use super::synonyms::ours as synonym;
use crate::builtins::help::catalog;
use crate::builtins::loading;
use crate::value::{Cause, Error, Lossy, Symbol, Value, sym};
use crate::vm::{Library, Vm};

/// The name that `error` says has no value.
pub(super) fn unbound_name(error: &Error) -> Option<Symbol> {
    error.object.as_symbol().filter(|_| error.cause == Cause::Unbound)
}

/// `nearby` are the words of the source before the error.
pub(super) fn hints(vm: &mut Vm, error: &Error, nearby: &[String]) -> Vec<String> {
    let Some(name) = unbound_name(error) else { return Vec::from_iter(for_kind(vm, error)) };
    // That `require` has found no library shows only when a name from it is used.
    let failure = Lossy(loading::last_library_failure(vm).trim_ascii_end()).to_string();
    let failure = (!failure.is_empty()).then(|| format!("earlier, {failure}"));
    let name = vm.heap.name(name).to_string();
    let hint = for_missing(vm, &name)
        .or_else(|| for_misspelt(&name, nearby.iter().chain(&known_names(vm))));
    hint.into_iter().chain(failure).collect()
}

fn for_kind(vm: &mut Vm, error: &Error) -> Option<String> {
    match error.kind {
        sym::WRONG_NUMBER_OF_ARGUMENTS if error.object.is_callable() => {
            Some(format!("call it as {}", call_shape(vm, error.object)?))
        }
        sym::STACK_OVERFLOW if error.object.is_nil() => {
            Some("a recursion may lack the case that ends it".to_owned())
        }
        _ => None,
    }
}

pub(in crate::command) fn call_shape(vm: &mut Vm, function: Value) -> Option<String> {
    let text = catalog::documentation(vm, function).ok()??;
    text.lines().next().filter(|shape| shape.starts_with('(')).map(str::to_owned)
}

/// The call that does here what `name` does in another Lisp.
fn counterpart(vm: &mut Vm, name: &str) -> Option<String> {
    let ours = vm.heap.intern(synonym(name)?.as_bytes());
    vm.global(ours).ok()??;
    call_shape(vm, ours.value())
}

/// Where a name without a value is to be had, or what stands for it.
pub(in crate::command) fn for_missing(vm: &mut Vm, name: &str) -> Option<String> {
    match catalog::library_of(vm, name.as_bytes()) {
        Some(library) => Some(format!("{name} needs (require '{})", library.name)),
        None => counterpart(vm, name).map(|shape| format!("the nearest thing here is {shape}")),
    }
}

/// The globals that a program has, or can have by `require`.
pub(in crate::command) fn known_names(vm: &Vm) -> Vec<String> {
    let in_libraries = vm.libraries().flat_map(Library::names).map(str::to_owned);
    vm.bound_names().into_iter().chain(in_libraries).collect()
}

pub(in crate::command) fn for_misspelt<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a String>,
) -> Option<String> {
    nearest(name, candidates).map(|other| format!("did you mean {other}?"))
}

/// The first of the nearest, if it is within one slip of the fingers for every three characters.
pub(in crate::command) fn nearest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a String>,
) -> Option<&'a String> {
    let (folded, length) = (name.to_lowercase(), name.chars().count());
    let allowed = (length / 3).min(3);
    candidates
        .filter(|&other| other != name && other.chars().count().abs_diff(length) <= allowed)
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|(distance, other)| (*distance, other.len().abs_diff(name.len())))
        .map(|(_, other)| other)
}
