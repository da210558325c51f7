//! What `resume`, `yield` and `coroutine-close` do, and how a coroutine ends.

use super::{Coroutine, Next, Status};
use crate::compiler::frame;
use crate::value::{Cause, Error, Result, Role, Switch, Trace, Value, error};
use crate::vm::Vm;
use crate::vm::call::{FIRST_ARGUMENT, FUNCTION, Invocation};

/// Why a coroutine was entered.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Resume,
    Close,
    /// A host has resumed it for a number of steps.
    Turn,
}

impl Vm {
    /// Makes `call`, whose function has the role of a switch.
    #[inline(never)]
    pub(in crate::vm) fn switch(&mut self, mut call: Invocation) -> Result<()> {
        // A coroutine may start with another switch, and so on without end: no recursion here.
        while let Some(builtin) = self.stack.slots[call.start + FUNCTION].as_builtin()
            && let Role::Switch(switch) = builtin.role
        {
            self.heap.spend(1)?;
            call.check(builtin)?;
            let first_call = match switch {
                Switch::Yield => return self.yield_(call),
                Switch::Resume => self.resume(call, Purpose::Resume)?,
                Switch::Turn => self.resume(call, Purpose::Turn)?,
                Switch::Close => return self.close(call),
            };
            let Some(first_call) = first_call else { return Ok(()) };
            call = first_call;
        }
        self.invoke(call)
    }

    #[inline(always)]
    fn arguments(&self, call: Invocation) -> &[Value] {
        &self.stack.slots[call.start + FIRST_ARGUMENT..][..call.count]
    }

    /// Makes the frame that takes the value of `call` the current one, and gives the end of the
    /// slots that are still in use.
    #[inline(always)]
    fn await_value(&mut self, call: Invocation) -> usize {
        let frame = self.stack.frame;
        if !call.is_tail {
            return call.start;
        }
        self.stack.frame = self.stack.caller(frame);
        frame.base
    }

    #[inline(always)]
    pub(super) fn receive(&mut self, value: Value) {
        self.stack.set(self.stack.frame.instruction().c, value);
    }

    /// Gives the call that the coroutine begins with, if any.
    #[inline(always)]
    fn resume(&mut self, call: Invocation, purpose: Purpose) -> Result<Option<Invocation>> {
        let args = self.arguments(call);
        let coroutine: &Coroutine = self.argument("resume", args, 0)?;
        let (value, sent, count) = (args[0], args.get(1).copied().into(), call.count - 1);
        if coroutine.status() != Status::Suspended {
            return Err(refusal("resume", value));
        } else if count > 1 && !matches!(coroutine.state.borrow().next, Next::Start(_)) {
            let complaint = "a coroutine that has started takes at most one value";
            return Err(error!(WRONG_NUMBER_OF_ARGUMENTS, value, "(resume args) - {complaint}"));
        }
        self.admit_coroutine(call.start)?;
        let top = self.await_value(call);
        match self.enter_innermost(value, purpose, top) {
            Next::Start(function) => {
                self.stack.reserve(&mut self.heap, frame::MAX_SIZE + count)?;
                let resumer = self.coroutines.stacks().next().expect("just parked");
                let args = &resumer.slots[call.start + FIRST_ARGUMENT + 1..][..count];
                self.stack.slots[FUNCTION] = function;
                self.stack.slots[FIRST_ARGUMENT..][..count].copy_from_slice(args);
                return Ok(Some(Invocation {
                    start: 0,
                    count,
                    ending: Value::NIL,
                    is_tail: false,
                }));
            }
            Next::Call(call, env) => {
                self.held.caller_env = env;
                return Ok(Some(call));
            }
            Next::Repeat => self.repeat_after_pause()?,
            Next::Receive | Next::Enter(..) => self.receive(sent),
        }
        Ok(None)
    }

    /// Enters a coroutine, and those that were paused inside it.
    #[inline(always)]
    fn enter_innermost(&mut self, coroutine: Value, purpose: Purpose, top: usize) -> Next {
        let mut next = self.enter_coroutine(coroutine, purpose, top);
        while let Next::Enter(inner, purpose) = next {
            next = self.enter_coroutine(inner, purpose, self.stack.parked_top);
        }
        next
    }

    #[inline(always)]
    fn yield_(&mut self, call: Invocation) -> Result<()> {
        let complaint = match self.coroutines.resumers.last() {
            None => "no coroutine is running",
            Some(_) if !self.stack.suspended.is_empty() => {
                "cannot yield across a primitive of the host"
            }
            Some(resumer) if resumer.purpose == Purpose::Close => "the coroutine is being closed",
            Some(_) => {
                let value = self.arguments(call).first().copied().into();
                let top = self.await_value(call);
                self.suspend_coroutine(top, Next::Receive);
                self.receive(value);
                return Ok(());
            }
        };
        Err(error!(INVALID_VALUE, Value::NIL, "(yield) - {complaint}"))
    }

    /// Raises an error in the coroutine that only its cleanups see.
    fn close(&mut self, call: Invocation) -> Result<()> {
        let args = self.arguments(call);
        let (coroutine, value): (&Coroutine, _) =
            (self.argument("coroutine-close", args, 0)?, args[0]);
        match coroutine.status() {
            Status::Running | Status::Waiting => Err(refusal("coroutine-close", value)),
            Status::Done | Status::Failed => {
                self.await_value(call);
                self.receive(Value::NIL);
                Ok(())
            }
            Status::Suspended => {
                self.admit_coroutine(call.start)?;
                let (top, outer) = (self.await_value(call), self.coroutines.resumers.len());
                self.enter_innermost(value, Purpose::Close, top);
                for resumer in &mut self.coroutines.resumers[outer..] {
                    resumer.purpose = Purpose::Close;
                }
                let mut closing = error!(INTERRUPTED, value, "the coroutine is being closed");
                closing.trace = Some(Trace::default());
                Err(closing.because(Cause::Closing))
            }
        }
    }

    /// Whether the outermost frame of the running stack is a coroutine's, not a host's.
    #[inline(always)]
    pub(in crate::vm) fn is_in_coroutine(&self) -> bool {
        self.stack.suspended.is_empty()
    }

    /// Follows the return of a coroutine's function.
    #[inline(never)]
    pub(in crate::vm) fn finish_coroutine(&mut self) {
        let is_closing =
            self.coroutines.resumers.last().is_some_and(|it| it.purpose == Purpose::Close);
        let value = if is_closing { Value::NIL } else { self.stack.slots[0] };
        self.end_coroutine(Status::Done);
        self.receive(value);
    }

    /// Ends the coroutine that `error` has left, and tells whether the error goes on.
    pub(in crate::vm) fn abort_coroutine(&mut self, error: &Error) -> bool {
        let is_closing = error.cause == Cause::Closing;
        let running = self.coroutines.resumers.last().map(|resumer| resumer.coroutine);
        self.end_coroutine(if is_closing { Status::Done } else { Status::Failed });
        let is_closed = is_closing && running == Some(error.object);
        if is_closed {
            self.receive(Value::NIL);
        }
        !is_closed
    }
}

#[cold]
fn refusal(function: &str, coroutine: Value) -> Box<Error> {
    let complaint = match Coroutine::of(coroutine).status() {
        Status::Done => "is done",
        Status::Failed => "has failed",
        Status::Waiting => "is waiting for another",
        Status::Running | Status::Suspended => "is running",
    };
    error!(INVALID_VALUE, coroutine, "({function} args) - the coroutine {complaint}")
}
