//! Second chances: what a language may do where the VM would otherwise raise an error.

use super::Vm;
use super::stack::Frame;
use crate::compiler::{Op, Register};
use crate::value::{Error, Result, Symbol, Value, error};

/// Unlike builtins, both may run Lisp.
#[derive(Default)]
pub(crate) struct Hooks {
    /// Gives a function or a macro for the head of a call that is neither. For a head without
    /// a value it gets the name.
    pub callee: Option<fn(&mut Vm, Value) -> Result>,
    /// May give a value for a builtin that has failed or a variable that has none, if no `catch`
    /// waits for the error. The calls in progress are still there.
    pub recover: Option<fn(&mut Vm, Box<Error>) -> Result>,
}

impl Vm {
    /// What stands in for the variable `name`, which was to be loaded into `register`.
    #[cold]
    pub(super) fn missing_variable(&mut self, name: Symbol, register: Register) -> Result {
        let frame = self.stack.frame;
        let following = Frame { next: frame.next.wrapping_add(1), ..frame }.instruction();
        if self.hooks.callee.is_some()
            && following.op.alone() == Op::Callee
            && following.a == register
        {
            return Ok(name.value());
        }
        self.recover_in_place(self.unbound_or_private(name))
    }

    /// Goes on with the call whose head, in `register`, is not callable. `form` is the constant
    /// that holds its source.
    #[cold]
    pub(super) fn replace_callee(&mut self, register: Register, form: u16) -> Result<()> {
        let head = self.stack.get(self.stack.frame, register);
        let hook = self.hooks.callee.ok_or_else(|| Error::not_a_function(head))?;
        let callee = hook(self, head)?;
        if callee.needs_source() || self.runs_retired_code() {
            return self.continue_with_call(callee, self.stack.frame.constant(form), false);
        }
        self.stack.set(register, callee);
        Ok(())
    }

    /// For the failure of a call.
    #[cold]
    pub(super) fn recover(&mut self, error: Box<Error>) -> Result {
        match self.hooks.recover {
            Some(hook) if error.is_catchable() && !self.is_catching() => hook(self, error),
            _ => Err(error),
        }
    }

    /// The same where the instruction in progress has called a builtin, which it then completes.
    #[cold]
    pub fn recover_call(&mut self, error: Box<Error>) -> Result<()> {
        if error.wants_retry() {
            return self.execute_in_full();
        }
        let value = self.recover(error)?;
        let is_tail =
            matches!(self.stack.frame.instruction().op, Op::TailCall | Op::TailCallClosure);
        self.finish_call(value, is_tail);
        Ok(())
    }

    /// For the failure of an instruction after which a frame cannot leave its code.
    #[cold]
    pub(super) fn recover_in_place(&mut self, error: Box<Error>) -> Result {
        let value = self.recover(error)?;
        if self.runs_retired_code() {
            let complaint = "cannot go on: a function that it calls has changed";
            return Err(error!(INVALID_VALUE, Value::NIL, "{complaint}"));
        }
        Ok(value)
    }

    pub(super) fn runs_retired_code(&self) -> bool {
        self.codes.running(&self.stack, self.stack.frame).0.is_retired()
    }
}
