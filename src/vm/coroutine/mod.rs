//! Coroutines. Each has a stack of its own, and a switch makes that the VM's.
//!
//! # Invariants
//!
//! - A coroutine is left only at a call or at the end of a loop's round. There a frame can leave
//!   its code, should that be retired meanwhile.
//! - A stack with a host's call on it is never suspended, since the native stack cannot be.
//! - Going back to a resumer cannot fail.

mod parking;
mod switch;
#[cfg(test)]
mod tests;
mod turn;

pub(super) use parking::Coroutines;
pub(crate) use turn::Turn;

use super::call::Invocation;
use super::codes::Retired;
use super::stack::Stack;
use super::{Argument, Vm};
use crate::heap::{Native, Tracer};
use crate::value::{Symbol, Value, sym};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Status {
    Suspended,
    Running,
    /// It has resumed another.
    Waiting,
    Done,
    Failed,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Status::Suspended => "suspended",
            Status::Running => "running",
            Status::Waiting => "waiting",
            Status::Done => "done",
            Status::Failed => "failed",
        }
    }
}

/// What a suspended coroutine does first when it is resumed.
#[derive(Clone, Copy, Default)]
enum Next {
    /// Calls this function with the arguments of `resume`.
    Start(Value),
    /// Takes the value of its `yield`.
    #[default]
    Receive,
    /// Makes the call before which it was paused. The value is for `Held::caller_env`.
    Call(Invocation, Value),
    /// Goes round the loop in which it was paused.
    Repeat,
    /// Goes on with the coroutine that it had resumed or was closing, and that was paused.
    Enter(Value, switch::Purpose),
}

pub(crate) struct Coroutine {
    status: Cell<Status>,
    /// Whether it is in `Coroutines::recent`.
    is_recent: Cell<bool>,
    state: RefCell<State>,
    retired: Rc<Retired>,
}

/// Unless the coroutine is suspended, this is empty.
#[derive(Default)]
struct State {
    stack: Stack,
    next: Next,
    /// Where its captures in progress send the output, innermost first.
    outputs: Vec<Value>,
}

impl Coroutine {
    pub fn status(&self) -> Status {
        self.status.get()
    }

    fn of<'a>(value: Value) -> &'a Coroutine {
        value.as_native().expect("made as a coroutine")
    }
}

impl Native for Coroutine {
    fn type_symbol(&self) -> Symbol {
        sym::TYPE_COROUTINE
    }

    fn print(&self, out: &mut Vec<u8>) {
        out.extend(["#<Coroutine ", self.status().name(), ">"].concat().bytes());
    }

    fn trace(&self, tracer: &mut Tracer) {
        let State { stack, next, outputs } = &mut *self.state.borrow_mut();
        stack.trace(tracer, stack.parked_top);
        self.retired.trace(stack, tracer);
        outputs.iter_mut().for_each(|output| tracer.visit(output));
        match next {
            Next::Start(value) | Next::Enter(value, _) => tracer.visit(value),
            Next::Call(call, env) => {
                [&mut call.ending, env].into_iter().for_each(|value| tracer.visit(value))
            }
            Next::Receive | Next::Repeat => {}
        }
    }

    fn footprint(&self) -> usize {
        // What malloc adds to two blocks, and the lists that know of this object.
        const OVERHEAD: usize = 48;
        let state = self.state.borrow();
        OVERHEAD + size_of::<Coroutine>() + state.stack.bytes() + size_of_val(&*state.outputs)
    }
}

impl Argument<'_> for &Coroutine {
    const TYPE: &'static str = "type-coroutine";

    #[inline(always)]
    fn convert(_: &Vm, value: Value) -> Option<Self> {
        value.as_native()
    }
}

impl Vm {
    /// A coroutine that will call `function`.
    pub fn coroutine(&mut self, function: Value) -> Value {
        self.heap.native(Coroutine {
            status: Cell::new(Status::Suspended),
            is_recent: Cell::new(false),
            state: RefCell::new(State { next: Next::Start(function), ..State::default() }),
            retired: self.codes.retired.clone(),
        })
    }
}
