//! An interpreter as its owner sees it: making it, and setting its limits.

use super::Context;
use super::context::Access;
use super::value::Roots;
use crate::builtins::POSIX;
use crate::languages::CURRENT;
use crate::vm::Standard;
use crate::{os, runtime};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// An fLisp interpreter. It evaluates through the methods of [`Context`].
///
/// Interpreters share nothing. Each stays on the thread that made it.
pub struct Interpreter(Context<'static>);

/// Stops an interpreter's evaluation, from any thread or a signal handler.
#[derive(Clone, Debug)]
pub struct Interrupter(os::Interrupter);

impl Interpreter {
    /// An interpreter of the current language, with its file and process functions. It writes to
    /// the standard output, and has no input.
    pub fn new() -> Interpreter {
        let mut vm = runtime::create(&CURRENT, &[], None).expect("a new heap has room");
        vm.extend(&POSIX);
        vm.stream(Standard::Output).follow_process(libc::STDOUT_FILENO);
        runtime::name_streams(&mut vm);
        let roots = Rc::new(Roots::default());
        vm.set_host(roots.clone());
        Interpreter(Context::new(Access::Owned(Box::new(vm)), roots))
    }

    /// Caps the memory, which at first is 1 GiB. Beyond it the error is `out-of-memory`, or
    /// `stack-overflow` if calls have filled it.
    pub fn set_memory_limit(&mut self, bytes: Option<usize>) {
        self.vm().heap.set_limit(bytes.map_or(0, |bytes| bytes.max(1)));
    }

    /// Limits the steps of each evaluation; at first there is no limit. A step is about one
    /// call. Beyond it the error is `interrupted`, which `catch` cannot swallow.
    pub fn set_step_limit(&mut self, steps: Option<u64>) {
        self.vm().heap.set_step_limit(steps.map_or(0, |steps| steps.max(1)));
    }

    /// From now on Lisp gets `permission-denied` for files, descriptors, processes and the
    /// environment. It cannot be undone, and does not bind your own functions.
    pub fn sandbox(&mut self) {
        self.vm().sandbox();
    }

    /// A handle that stops this interpreter. It may outlive it.
    pub fn interrupter(&mut self) -> Interrupter {
        Interrupter(self.vm().heap.interrupter())
    }
}

impl Interrupter {
    /// Ends the evaluation in progress, if there is one, with the error `interrupted`.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }
}

impl Default for Interpreter {
    fn default() -> Interpreter {
        Interpreter::new()
    }
}

impl std::fmt::Debug for Interpreter {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Interpreter").finish_non_exhaustive()
    }
}

impl Deref for Interpreter {
    type Target = Context<'static>;

    fn deref(&self) -> &Context<'static> {
        &self.0
    }
}

impl DerefMut for Interpreter {
    fn deref_mut(&mut self) -> &mut Context<'static> {
        &mut self.0
    }
}
