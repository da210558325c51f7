//! Turns: a host resumes a coroutine for a number of steps, after which it is *paused*.
//!
//! The pause comes at the first call or round of a loop after the steps are spent. So a builtin
//! finishes first, and so does a host's primitive, with whatever it evaluates.

use super::switch::Purpose;
use super::{Coroutine, Next, Status};
use crate::value::{Result, Role, Switch, Value};
use crate::vm::call::{FIRST_ARGUMENT, Invocation};
use crate::vm::{Rest, Vm, builtins};

/// How a turn has ended, unless by an error.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Turn {
    Returned(Value),
    Yielded(Value),
    Paused,
}

builtins! { static TURN;
    "resume" [role(Role::Switch(Switch::Turn))] |_, _coroutine: Value, _values: Rest|
}

impl Vm {
    /// Resumes a coroutine with `values`, as `resume` does, for `steps` steps if it does not end
    /// or yield before. One that was paused ignores its value. It may collect.
    pub fn resume_for(
        &mut self,
        mut coroutine: Value,
        values: &[Value],
        steps: u64,
    ) -> Result<Turn> {
        let args = [&[coroutine], values].concat();
        // The call that resumes takes a step too.
        let outer = self.heap.replace_turn(Some(steps.saturating_add(1)));
        let outcome = self.keeping(&mut coroutine, |vm| vm.call(TURN[0].value(), &args));
        let left = self.heap.replace_turn(None).unwrap_or(steps);
        if let Some(outer) = outer.filter(|_| self.is_running()) {
            self.heap.replace_turn(Some(outer.saturating_sub(steps.saturating_sub(left))));
        }
        let (value, coroutine) = (outcome?, Coroutine::of(coroutine));
        Ok(match coroutine.state.borrow().next {
            _ if coroutine.status() == Status::Done => Turn::Returned(value),
            Next::Receive => Turn::Yielded(value),
            _ => Turn::Paused,
        })
    }

    #[inline(always)]
    pub(in crate::vm) fn must_pause(&self) -> bool {
        self.heap.is_turn_over() && self.can_pause()
    }

    /// Whether the innermost call from the host is a turn.
    #[cold]
    fn can_pause(&self) -> bool {
        let mut resumers = self.coroutines.resumers.iter().rev();
        self.is_in_coroutine()
            && resumers
                .find(|resumer| !resumer.stack.suspended.is_empty())
                .is_some_and(|resumer| resumer.purpose == Purpose::Turn)
    }

    #[cold]
    pub(in crate::vm) fn pause_before(&mut self, call: Invocation) {
        let env = self.take_caller_env();
        self.pause(call.start + FIRST_ARGUMENT + call.count, Next::Call(call, env));
    }

    /// The instruction in progress ends a loop's round, and has only its jump left to do.
    #[cold]
    pub(in crate::vm) fn pause_in_loop(&mut self) {
        self.pause(self.top(), Next::Repeat);
    }

    fn pause(&mut self, top: usize, next: Next) {
        let (mut inner, mut purpose) = self.suspend_coroutine(top, next);
        while purpose != Purpose::Turn {
            // Only its resumer may go on with it.
            Coroutine::of(inner).status.set(Status::Waiting);
            (inner, purpose) =
                self.suspend_coroutine(self.stack.parked_top, Next::Enter(inner, purpose));
        }
        self.receive(Value::NIL);
    }

    pub(super) fn repeat_after_pause(&mut self) -> Result<()> {
        self.heap.spend(1)?;
        if self.runs_retired_code() {
            return self.continue_with_next_round();
        }
        self.jump(self.stack.frame.instruction().c);
        Ok(())
    }
}
