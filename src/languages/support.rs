//! What more than one dialect's builtins need.

use super::dialect::Origin;
use crate::builtins::loading::sources::open_for_script;
use crate::builtins::prelude::*;
use crate::builtins::streams::read_expression;
use crate::builtins::{self, POSIX};
use crate::reader::{self, Syntax};

/// Calls a builtin of fLisp's library, which takes as many arguments as there are.
pub(super) fn call_library(vm: &mut Vm, name: &str, args: &[Value]) -> Result {
    let mut builtins = builtins::LIBRARY.builtins.iter().chain(POSIX.builtins).copied().flatten();
    let builtin = builtins.find(|builtin| builtin.signature.name == name);
    (builtin.expect("named by a builtin").body)(vm, args)
}

/// All the forms in a text, as a list.
pub(super) fn read_all(heap: &mut Heap, text: &[u8], syntax: &Syntax) -> Result {
    let cursor = &mut Default::default();
    let (mut input, mut forms) = (Input::from_text(text, cursor), ListBuilder::new());
    while let Some(form) = reader::read(heap, &mut input, syntax)? {
        forms.push(heap, form.value)?;
    }
    Ok(forms.finish())
}

/// All the forms in the source file that the string `path` names, as a list, for a `load`.
pub(super) fn read_file(vm: &mut Vm, path: Value) -> Result {
    let path = vm.expect(path, "(load path) - path")?;
    let (stream, mut forms) = (open_for_script(vm, path, "load")?, ListBuilder::new());
    while let Some(form) = read_expression(vm, stream)? {
        forms.push(&mut vm.heap, form.value)?;
    }
    // It was only read, so nothing can be lost.
    let _ = stream.as_native().map(Stream::close);
    Ok(forms.finish())
}

/// A dialect reports errors on standard output, in its own words and without a place. This adds
/// the place in a script, on standard error.
pub(super) fn show_place(vm: &mut Vm, error: &Error, origin: Origin) -> Result<()> {
    let (Origin::Script, Some(position)) = (origin, &error.position) else {
        return Ok(());
    };
    vm.flush_output();
    let place = format!("at {position}\n");
    vm.stream(Standard::Error).write(&mut vm.heap, place.as_bytes())
}
