//! A panic may leave the heap half collected, so an interpreter that has had one does no more.

use super::Vm;
use crate::value::{Error, Result, Value, error};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

impl Vm {
    /// Does `work` for a host. A panic becomes an error, which all later work gets too.
    #[inline(always)]
    pub fn guard<T>(&mut self, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
        if !self.is_broken
            && let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| work(self)))
        {
            return outcome;
        }
        Err(self.break_down())
    }

    /// For the return from a host's function, which may have met the panic: the Lisp that called
    /// it must not go on.
    #[inline(always)]
    pub fn leave_if_broken(&self) {
        if self.is_broken {
            resume_unwind(Box::new(()));
        }
    }

    #[cold]
    fn break_down(&mut self) -> Box<Error> {
        self.is_broken = true;
        error!(GC_ERROR, Value::NIL, "internal error in libflisp").uncatchable()
    }
}
