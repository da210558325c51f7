//! What ends an evaluation of the command from outside Lisp's own errors: `exit`, and Ctrl-C.

use crate::builtins::prelude::*;
use crate::os::interrupt_on_sigint;

/// The error that ends the command with `status`, past every `catch`.
pub(crate) fn exit(vm: &mut Vm, status: u8) -> Box<Error> {
    Error::new(vm.heap.intern(b"exit"), usize::from(status).into(), "exit")
        .because(Cause::Exit(status))
        .uncatchable()
}

/// From now on Ctrl-C stops what `vm` is evaluating, and no longer ends the process.
pub(crate) fn interrupt_on_ctrl_c(vm: &Vm) {
    interrupt_on_sigint(vm.heap.interrupter());
}
