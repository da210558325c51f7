//! The stack of frames.

use crate::allocator;
use crate::compiler::{Instruction, Op, Register, frame};
use crate::heap::{Heap, Tracer};
use crate::value::{Closure, Error, Result, Value, error};

/// 256 MiB: room for two million frames of sixteen registers.
pub(super) const MAX_STACK_SLOTS: usize = 32 << 20;
pub(super) const FIRST_SLOTS: usize = 2 * frame::MAX_SIZE;
/// What a new interpreter has: room for a few small calls.
const IDLE_SLOTS: usize = frame::MAX_SIZE + 32;
/// Zero, so that clearing is a `memset`.
pub(super) const EMPTY: Value = Value::from_bits(0);

/// The code of an *entry frame*, which stands for a host's call and holds only its result and
/// its function. The callee's frame starts at the same place. A coroutine begins with one too.
static ENTRY: [Instruction; 2] =
    [Instruction::new(Op::Call, 0, [0; 3]), Instruction::new(Op::Halt, 0, [0; 3])];

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub base: usize,
    /// The instruction after the one in progress.
    pub next: *const Instruction,
}

impl Frame {
    pub fn entry(base: usize) -> Frame {
        Frame { base, next: &ENTRY[1] }
    }

    pub fn is_entry(self) -> bool {
        std::ptr::eq(self.next, &ENTRY[1])
    }

    /// The instruction in progress.
    #[inline]
    pub fn instruction(self) -> Instruction {
        // SAFETY: the code of every frame on the stack is kept, and a frame is only looked at
        // once it has begun an instruction.
        unsafe { *self.next.sub(1) }
    }

    /// A constant of the instruction in progress.
    #[inline]
    pub fn constant(self, distance: u16) -> Value {
        // SAFETY: as above; the assembler has worked out the distance.
        unsafe { *self.next.add(distance.into()).cast() }
    }
}

pub(crate) struct Stack {
    pub slots: Vec<Value>,
    /// Out of date while the dispatch loop runs, except during a builtin.
    pub frame: Frame,
    /// The frame that was current at each call from a host that is in progress.
    pub suspended: Vec<Frame>,
    /// For a coroutine in progress: the calls from a host on the stacks that wait for this one.
    pub calls_below: usize,
    /// How deep those stacks are.
    pub slots_below: usize,
    /// The end of the slots in use, while another stack runs.
    pub parked_top: usize,
}

impl Default for Stack {
    #[inline]
    fn default() -> Stack {
        Stack {
            slots: Vec::new(),
            frame: Frame::entry(0),
            suspended: Vec::new(),
            calls_below: 0,
            slots_below: 0,
            parked_top: 0,
        }
    }
}

impl Stack {
    pub fn new(heap: &mut Heap) -> Stack {
        heap.stack_bytes = IDLE_SLOTS * size_of::<Value>();
        Stack { slots: vec![EMPTY; IDLE_SLOTS], ..Stack::default() }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.slots.capacity() * size_of::<Value>()
    }

    /// The number of calls from a host that are in progress, if this is the running stack.
    #[inline(always)]
    pub fn host_calls(&self) -> usize {
        self.calls_below + self.suspended.len()
    }

    #[inline]
    pub fn get(&self, frame: Frame, register: Register) -> Value {
        self.slots[frame.base + usize::from(register)]
    }

    /// Sets a register of the current frame.
    #[inline]
    pub fn set(&mut self, register: Register, value: Value) {
        self.slots[self.frame.base + usize::from(register)] = value;
    }

    /// The closure that a Lisp frame is running.
    #[inline]
    pub fn function(&self, frame: Frame) -> Closure {
        self.get(frame, frame::FUNCTION).as_closure().expect("a frame holds its closure")
    }

    /// The frame that a Lisp frame returns to.
    #[inline]
    pub fn caller(&self, frame: Frame) -> Frame {
        let mut caller = Frame {
            next: self.get(frame, frame::RETURN_ADDRESS).bits() as *const Instruction,
            ..frame
        };
        caller.base -= usize::from(caller.instruction().a);
        caller
    }

    /// The Lisp frames from `innermost` out to the host that called them.
    pub fn frames_from(&self, innermost: Frame) -> impl Iterator<Item = Frame> {
        let in_lisp = |frame: Frame| (!frame.is_entry()).then_some(frame);
        std::iter::successors(in_lisp(innermost), move |&frame| in_lisp(self.caller(frame)))
    }

    /// All Lisp frames, innermost first.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        [&self.frame]
            .into_iter()
            .chain(self.suspended.iter().rev())
            .flat_map(|&frame| self.frames_from(frame))
    }

    /// Makes sure that the first `end` slots exist.
    #[inline]
    pub fn reserve(&mut self, heap: &mut Heap, end: usize) -> Result<()> {
        if end <= self.slots.len() { Ok(()) } else { self.grow(heap, end) }
    }

    #[cold]
    fn grow(&mut self, heap: &mut Heap, end: usize) -> Result<()> {
        let (length, before) = (self.slots.len(), self.bytes());
        let room = heap.limit().saturating_sub(heap.used()) / size_of::<Value>();
        // A full heap must not leave a program without the stack to get rid of something.
        let most = (length + room).max(heap.limit() / 16 / size_of::<Value>()).min(MAX_STACK_SLOTS);
        let wanted = (length + length / 2).max(end).min(most).max(FIRST_SLOTS);
        if wanted < end || !allocator::try_grow(&mut self.slots, wanted - length) {
            return Err(Stack::overflow());
        }
        self.slots.resize(wanted, EMPTY);
        heap.stack_bytes += self.bytes() - before;
        Ok(())
    }

    #[cold]
    pub fn overflow() -> Box<Error> {
        error!(STACK_OVERFLOW, Value::NIL, "stack overflow: recursion is too deep")
    }

    /// Forgets the slots from `top` on, and gives back memory if most of them are unused.
    pub fn trim(&mut self, heap: &mut Heap, top: usize) {
        let enough = 2 * top + FIRST_SLOTS;
        if self.slots.len() > 4 * enough.max(2 * FIRST_SLOTS) {
            self.shrink(heap, 2 * top);
        }
        self.slots[top..].fill(EMPTY);
    }

    /// Gives back all but what a frame at `top` may need.
    pub fn shrink(&mut self, heap: &mut Heap, top: usize) {
        let before = self.bytes();
        self.slots.truncate(top + FIRST_SLOTS);
        self.slots.shrink_to_fit();
        heap.stack_bytes -= before - self.bytes();
    }

    pub fn trace(&mut self, tracer: &mut Tracer, top: usize) {
        self.slots[..top].iter_mut().for_each(|slot| tracer.visit(slot));
    }
}
