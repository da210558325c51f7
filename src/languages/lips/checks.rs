//! Checks of arguments that the types of parameters cannot express.

use crate::builtins::prelude::*;

/// `name`, if it is a symbol that may be given a value.
#[inline]
pub(super) fn variable(vm: &Vm, name: Value) -> Result<Symbol> {
    match name.as_symbol() {
        Some(symbol) if !vm.heap.symbols.has(symbol, flag::CONSTANT) => Ok(symbol),
        Some(_) => Err(error!(WRONG_TYPE_ARGUMENT, name, "Attempt to clobber constant")),
        None => Err(error!(WRONG_TYPE_ARGUMENT, name, "Not a symbol")),
    }
}

/// `value`, if it is a pair or `nil`.
pub(super) fn list(vm: &Vm, function: &str, value: Value) -> Result {
    match value.is_list() {
        true => Ok(value),
        false => Err(vm.wrong_type(value, &format!("({function} args) -"), "a list")),
    }
}

/// The text of a string or the name of a symbol.
pub(super) fn name_of(vm: &Vm, function: &str, name: Value) -> Result<Vec<u8>> {
    let of_symbol = || Some(vm.heap.symbols.name(name.as_symbol()?));
    let text = name.as_bytes().or_else(of_symbol);
    let complaint = || vm.wrong_type(name, &format!("({function} args) -"), "a string or a symbol");
    let text = text.ok_or_else(complaint)?;
    Error::unless_room_to_copy(text.len()).map(|()| text.to_vec())
}
