//! How the command runs l1.

use super::{LANGUAGE, errors, syntax};
use crate::builtins::prelude::*;
use crate::languages::dialect::{Dialect, Origin};

pub(crate) static DIALECT: Dialect = Dialect {
    extension: Some("l1"),
    prepare,
    reads_script_first: true,
    show_result,
    show_error: Some(errors::show),
    ..Dialect::like_flisp("l1", &LANGUAGE)
};

/// l1 has no strings, so the arguments of a script become atoms.
fn prepare(vm: &mut Vm) -> Result<()> {
    let name = vm.heap.intern(b"argv");
    let words = Value::from(vm.global(name)?).elements().filter_map(Value::as_string);
    let atoms = list_of(&mut vm.heap, words, |heap, word| Ok(syntax::atom(heap, word.bytes())))?;
    vm.set_global(name, atoms)
}

/// With `-e`, a form that is run for its output adds no `()` to it.
fn show_result(vm: &mut Vm, value: Value, origin: Origin) -> Result<()> {
    if origin == Origin::Expression && value.is_nil() {
        return Ok(());
    }
    vm.print_line(value, Mode::Plain)
}
