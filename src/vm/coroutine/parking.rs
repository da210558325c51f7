//! The stacks that are not running, and their memory.
//!
//! A running frame needs `frame::MAX_SIZE` slots ahead of it, which is far more than most
//! coroutines use. So a shallow stack is parked *packed*, as a copy of the slots in use, and
//! runs in a spare buffer. A deep one keeps its buffer, so no switch copies more than a few
//! frames.

use super::switch::Purpose;
use super::{Coroutine, Next, Status};
use crate::allocator;
use crate::compiler::frame;
use crate::heap::{Heap, Native, Tracer};
use crate::value::{Result, Value};
use crate::vm::Vm;
use crate::vm::codes::Retired;
use crate::vm::stack::{EMPTY, FIRST_SLOTS, MAX_STACK_SLOTS, Stack};
use std::mem::{replace, take};

/// A coroutine with no more slots in use is packed when it is suspended. Deeper ones, up to
/// `frame::MAX_SIZE`, wait for a collection.
const SHALLOW: usize = 128;
const MOST_SPARE_BUFFERS: usize = 16;
/// What a `resume` in progress counts for in the depth of a recursion.
const SLOTS_PER_RESUME: usize = 256;

#[derive(Default)]
pub(in crate::vm) struct Coroutines {
    /// Each `resume` in progress, outermost first.
    pub(super) resumers: Vec<Resumer>,
    /// Those suspended since the last collection, which may hold young values. They are visited
    /// as roots, so that the nursery grows in proportion to their stacks.
    recent: Vec<Value>,
    /// Of at least `FIRST_SLOTS`. A collection drops them, since it leaves their values stale.
    spare: Vec<Vec<Value>>,
}

pub(super) struct Resumer {
    pub stack: Stack,
    /// The one that it has resumed.
    pub coroutine: Value,
    pub purpose: Purpose,
    /// The number of captures of the output that were in progress.
    captures: usize,
}

impl Stack {
    fn is_packed(&self) -> bool {
        self.slots.len() < self.frame.base + frame::MAX_SIZE
    }

    /// Before a collection: forgets the unused slots of a parked stack, and frees most of them.
    fn tidy(&mut self) {
        let top = self.parked_top;
        if top <= frame::MAX_SIZE && self.slots.len() > 2 * top {
            // Shrinking in place would leave a hole just too small for the next buffer.
            self.slots = self.slots[..top].to_vec();
        } else if self.slots.len() > 2 * (top + frame::MAX_SIZE) {
            self.slots.truncate(top + frame::MAX_SIZE);
            self.slots.shrink_to_fit();
        }
        self.slots[top..].fill(EMPTY);
    }
}

impl Coroutines {
    /// The stacks that wait for the running one, innermost first.
    pub fn stacks(&self) -> impl Iterator<Item = &Stack> {
        self.resumers.iter().rev().map(|resumer| &resumer.stack)
    }

    /// Prepares for a collection, and gives the size of the resumers' stacks.
    pub fn tidy(&mut self, heap: &mut Heap) -> usize {
        self.spare.clear();
        for coroutine in self.recent.iter().copied().map(Coroutine::of) {
            let before = coroutine.footprint();
            coroutine.state.borrow_mut().stack.tidy();
            heap.recount(before, coroutine.footprint());
        }
        self.resumers.shrink_to(4 * self.resumers.len() + MOST_SPARE_BUFFERS);
        self.resumers.iter_mut().for_each(|resumer| resumer.stack.tidy());
        self.resumers.capacity() * size_of::<Resumer>()
            + self.stacks().map(Stack::bytes).sum::<usize>()
    }

    pub fn trace(&mut self, retired: &Retired, tracer: &mut Tracer) {
        for coroutine in take(&mut self.recent).into_iter().map(Coroutine::of) {
            coroutine.is_recent.set(false);
            coroutine.trace(tracer);
        }
        for Resumer { stack, coroutine, .. } in &mut self.resumers {
            stack.trace(tracer, stack.parked_top);
            retired.trace(stack, tracer);
            tracer.visit(coroutine);
        }
    }

    /// Moves a packed stack to a buffer that it can run in, and gives the one that it was in.
    #[inline(always)]
    fn unpack(&mut self, heap: &mut Heap, stack: &mut Stack) -> Vec<Value> {
        let mut buffer = self.spare.pop().unwrap_or_else(|| {
            heap.stack_bytes += FIRST_SLOTS * size_of::<Value>();
            heap.note_growth();
            vec![EMPTY; FIRST_SLOTS]
        });
        buffer[..stack.parked_top].copy_from_slice(&stack.slots[..stack.parked_top]);
        replace(&mut stack.slots, buffer)
    }

    #[inline(always)]
    fn recycle(&mut self, heap: &mut Heap, buffer: Vec<Value>) {
        if buffer.len() >= FIRST_SLOTS && self.spare.len() < MOST_SPARE_BUFFERS {
            self.spare.push(buffer);
        } else {
            heap.stack_bytes -= buffer.capacity() * size_of::<Value>();
        }
    }
}

impl Vm {
    /// The running stack and those that wait for it, innermost first.
    pub(in crate::vm) fn stacks(&self) -> impl Iterator<Item = &Stack> {
        std::iter::once(&self.stack).chain(self.coroutines.stacks())
    }

    /// Lets `work` see one of [`Vm::stacks`] in place of the running one. It must not run Lisp.
    pub(in crate::vm) fn on_stack<T>(
        &mut self,
        index: usize,
        work: impl FnOnce(&mut Vm) -> T,
    ) -> T {
        let position = self.coroutines.resumers.len() - index;
        let exchange = |vm: &mut Vm| {
            if let Some(resumer) = vm.coroutines.resumers.get_mut(position) {
                std::mem::swap(&mut vm.stack, &mut resumer.stack);
            }
        };
        exchange(self);
        let result = work(self);
        exchange(self);
        result
    }

    /// Checks that a coroutine can be entered from a stack with `top` slots in use.
    #[inline(always)]
    pub(super) fn admit_coroutine(&mut self, top: usize) -> Result<()> {
        if self.stack.slots_below + top > MAX_STACK_SLOTS {
            return Err(Stack::overflow());
        } else if self.coroutines.spare.is_empty() {
            self.heap.reserve(FIRST_SLOTS * size_of::<Value>())?;
        }
        self.heap.grow(&mut self.coroutines.resumers, 1)
    }

    /// Parks the running stack, which has `top` slots in use, and runs on that of `value`.
    pub(super) fn enter_coroutine(&mut self, value: Value, purpose: Purpose, top: usize) -> Next {
        let (coroutine, captures) = (Coroutine::of(value), self.held.earlier_outputs.len());
        let state = &mut *coroutine.state.borrow_mut();
        let mut stack = take(&mut state.stack);
        if stack.is_packed() {
            state.stack.slots = self.coroutines.unpack(&mut self.heap, &mut stack);
            state.stack.slots.clear();
        } else {
            self.heap.refund(stack.bytes());
            self.heap.stack_bytes += stack.bytes();
        }
        stack.calls_below = self.stack.host_calls();
        stack.slots_below = self.stack.slots_below + top + SLOTS_PER_RESUME;
        self.stack.parked_top = top;
        self.set_status(Status::Waiting);
        coroutine.status.set(Status::Running);
        let stack = replace(&mut self.stack, stack);
        allocator::push(
            &mut self.coroutines.resumers,
            Resumer { stack, coroutine: value, purpose, captures },
        );
        while let Some(output) = state.outputs.pop() {
            self.capture_output(output);
        }
        take(&mut state.next)
    }

    /// Goes back to the resumer, and keeps the first `top` slots for the coroutine.
    pub(super) fn suspend_coroutine(&mut self, top: usize, next: Next) -> (Value, Purpose) {
        let Resumer { stack, coroutine: value, purpose, captures } = self.pop_resumer();
        let coroutine = Coroutine::of(value);
        let state = &mut *coroutine.state.borrow_mut();
        while self.held.earlier_outputs.len() > captures {
            state.outputs.push(self.current_output());
            self.release_output();
        }
        let (before, mut own) = (state.stack.bytes(), replace(&mut self.stack, stack));
        if top <= SHALLOW {
            let mut packed = take(&mut state.stack.slots);
            packed.reserve_exact(top);
            packed.extend_from_slice(&own.slots[..top]);
            self.coroutines.recycle(&mut self.heap, replace(&mut own.slots, packed));
        } else {
            self.heap.stack_bytes -= own.bytes();
        }
        self.heap.recount(before, own.bytes());
        own.parked_top = top;
        (state.stack, state.next) = (own, next);
        coroutine.status.set(Status::Suspended);
        if !coroutine.is_recent.replace(true) {
            allocator::push(&mut self.coroutines.recent, value);
        }
        self.continue_resumer();
        (value, purpose)
    }

    /// Goes back to the resumer for good.
    pub(in crate::vm) fn end_coroutine(&mut self, status: Status) {
        let Resumer { stack, coroutine, captures, .. } = self.pop_resumer();
        while self.held.earlier_outputs.len() > captures {
            self.release_output();
        }
        let coroutine = Coroutine::of(coroutine);
        coroutine.status.set(status);
        self.heap.refund(coroutine.state.take().stack.bytes());
        self.coroutines.recycle(&mut self.heap, replace(&mut self.stack, stack).slots);
        self.continue_resumer();
    }

    #[inline(always)]
    fn pop_resumer(&mut self) -> Resumer {
        self.coroutines.resumers.pop().expect("a coroutine is running")
    }

    #[inline(always)]
    fn continue_resumer(&mut self) {
        if self.stack.is_packed() {
            let packed = self.coroutines.unpack(&mut self.heap, &mut self.stack);
            self.coroutines.recycle(&mut self.heap, packed);
        }
        self.set_status(Status::Running);
    }

    /// For the innermost coroutine in progress, if there is one.
    #[inline(always)]
    fn set_status(&self, status: Status) {
        if let Some(resumer) = self.coroutines.resumers.last() {
            Coroutine::of(resumer.coroutine).status.set(status);
        }
    }
}
