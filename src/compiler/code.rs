//! Compiled code, and the record of how each instruction sits in its source.

use super::{Instruction, Op, Register};
use crate::heap::{Native, Tracer};
use crate::value::{Proto, Symbol, Value};
use std::cell::Cell;

pub(crate) struct Code {
    /// The instructions, then the constants.
    pub(super) words: Box<[Cell<u64>]>,
    /// The innermost continuation of each instruction.
    pub(super) contexts: Box<[ContinuationId]>,
    pub(super) continuations: Box<[Continuation]>,
    /// The names whose meaning this code takes for granted.
    pub(super) dependencies: Box<[Symbol]>,
    pub(super) proto: Cell<Value>,
    pub(super) retired: Cell<bool>,
    /// What native code keeps for it, or `nil`.
    pub unit: Cell<Value>,
    pub has_handlers: bool,
    pub frame_size: usize,
}

pub(super) type ContinuationId = u16;
pub(super) const OUTERMOST: ContinuationId = ContinuationId::MAX;

/// What is left to do with the value of a form, in the form that encloses it.
pub(crate) struct Continuation {
    pub(super) parent: ContinuationId,
    pub action: Action,
    pub(super) value: Cell<Value>,
}

/// With `form` for what has been put together so far, and `value` for [`Continuation::value`]:
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Action {
    /// `form` stands for `value`, which has a position.
    Place,
    /// `(form . value)`
    Before,
    /// `(value . form)`
    AfterForm,
    /// `('value . form)`
    AfterValue,
    /// The same for the value in a register.
    AfterRegister(Register),
    /// `form` sees the variables named `value`, in the registers from this one on.
    Variables(Register),
    /// `form` sees the environment in this register.
    Env(Register),
    /// `form` is in a loop, and sees a closure of the proto `value` under its name.
    Label,
    /// `form` sees a function that leaves it. `value` is `(runner name)`: see `Form::Escape`.
    Escape,
    /// `form` is a macro's expansion, and `value` its cache.
    Expansion,
    /// `(catch form)`. An error goes on at the instruction `handler`, with its outcome in
    /// `result`; all registers above that are dead by then.
    Catch { handler: u16, result: Register, attempt: bool },
}

impl Continuation {
    pub fn value(&self) -> Value {
        self.value.get()
    }
}

impl Code {
    pub fn address(&self, index: usize) -> *const Instruction {
        self.words.as_ptr().wrapping_add(index).cast()
    }

    /// The index of the instruction that precedes `next`, if that is in this code.
    #[inline]
    pub fn index_before(&self, next: *const Instruction) -> Option<usize> {
        let index = ((next as usize).wrapping_sub(self.address(0) as usize) / 8).wrapping_sub(1);
        (index < self.contexts.len()).then_some(index)
    }

    /// The continuations from an instruction outwards.
    pub fn continuations(&self, index: usize) -> impl Iterator<Item = &Continuation> + Clone {
        let continuation = |id: ContinuationId| self.continuations.get(usize::from(id));
        std::iter::successors(continuation(self.contexts[index]), move |inner| {
            continuation(inner.parent)
        })
    }

    /// The number of instructions.
    pub fn len(&self) -> usize {
        self.contexts.len()
    }

    /// Each pair is shown as its first half.
    pub fn plain_instructions(&self) -> impl Iterator<Item = Instruction> {
        let instructions =
            self.words[..self.len()].iter().map(|word| Instruction::decode(word.get()));
        instructions.map(|instruction| Instruction { op: instruction.op.alone(), ..instruction })
    }

    /// `index` counts words from the first instruction.
    pub fn constant(&self, index: usize) -> Value {
        Value::from_bits(self.words[index].get())
    }

    /// `instruction` has the effect of the one that it replaces, which is no part of a pair.
    pub fn replace(&self, index: usize, instruction: Instruction) {
        self.words[index].set(instruction.encode());
    }

    pub fn dependencies(&self) -> &[Symbol] {
        &self.dependencies
    }

    pub fn proto(&self) -> Proto {
        self.proto.get().as_proto().expect("code is compiled for a proto")
    }

    pub fn is_retired(&self) -> bool {
        self.retired.get()
    }

    /// Makes each frame that runs this code leave it as soon as it gets control back. Only
    /// opcodes change: a return still finds the operands of its call.
    pub fn retire(&self) {
        self.retired.set(true);
        for pair in self.words[..self.contexts.len()].windows(2).rev() {
            if Instruction::decode(pair[0].get()).op.may_rebind() {
                pair[1].set(
                    Instruction { op: Op::Resume, ..Instruction::decode(pair[1].get()) }.encode(),
                );
            }
        }
    }
}

impl Native for Code {
    fn print(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"#<Code>");
    }

    fn trace(&self, tracer: &mut Tracer) {
        for word in &self.words[self.contexts.len()..] {
            let mut constant = Value::from_bits(word.get());
            tracer.visit(&mut constant);
            word.set(constant.bits());
        }
        tracer.visit_cell(&self.proto);
        tracer.visit_cell(&self.unit);
        self.continuations.iter().for_each(|continuation| tracer.visit_cell(&continuation.value));
        self.dependencies.iter().for_each(|name| tracer.visit(&mut name.value()));
    }

    fn footprint(&self) -> usize {
        // What malloc adds to five blocks, and the lists that know of this code.
        const OVERHEAD: usize = 128;
        let tables = size_of_val(&*self.contexts)
            + size_of_val(&*self.continuations)
            + size_of_val(&*self.dependencies);
        OVERHEAD + size_of::<Code>() + size_of_val(&*self.words) + tables
    }
}
