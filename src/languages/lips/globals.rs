//! The variables through which lips programs and the Rust here steer each other, such as `prompt`.

use crate::builtins::prelude::*;

/// `nil` if it has no value.
pub(crate) fn value_named(vm: &mut Vm, name: &str) -> Result {
    let name = vm.heap.intern(name.as_bytes());
    Ok(vm.global(name)?.into())
}

pub(crate) fn set_named(vm: &mut Vm, name: &str, value: Value) {
    let name = vm.heap.intern(name.as_bytes());
    vm.replace_global(name, value);
}
