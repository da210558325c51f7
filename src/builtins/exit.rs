//! What ends an evaluation of the command from outside Lisp's own errors: `exit`, and Ctrl-C.

use crate::os::interrupt_on_sigint;
use crate::value::Error;
use crate::vm::Vm;

/// The error that ends the command with `status`, past every `catch`.
pub(crate) fn exit(vm: &mut Vm, status: u8) -> Box<Error> {
    Error::new(vm.heap.intern(b"exit"), usize::from(status).into(), "exit").uncatchable()
}

/// The status, if [`exit`] has made `error`.
pub(crate) fn exit_status(vm: &Vm, error: &Error) -> Option<u8> {
    let is_exit = !error.is_catchable() && vm.heap.symbols.name(error.kind) == b"exit";
    error.object.as_fixnum().filter(|_| is_exit)?.try_into().ok()
}

/// From now on Ctrl-C stops what `vm` is evaluating, and no longer ends the process.
pub(crate) fn interrupt_on_ctrl_c(vm: &Vm) {
    interrupt_on_sigint(vm.heap.interrupter());
}
