//! The current frame as the dispatch loop holds it, and the unchecked operations that it is made
//! of.
//!
//! # Safety
//!
//! Nothing here checks what the compiler guarantees: operands lie within the frame, the code
//! and the environments that they name. That argument stands for every block in this file.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the argument above covers them all")]

use crate::compiler::{Instruction, Register, frame};
use crate::value::{Closure, Env, Symbol, Value};

/// Two machine registers.
#[derive(Clone, Copy)]
pub(super) struct Machine {
    pub base: *mut Value,
    /// The instruction in progress. The loop goes on with the one after it.
    pub at: *const Instruction,
}

impl Machine {
    /// A frame that goes on with the instruction `next`.
    #[inline(always)]
    pub fn before(base: *mut Value, next: *const Instruction) -> Machine {
        Machine { base, at: next.wrapping_sub(1) }
    }

    #[inline(always)]
    pub fn next(self) -> *const Instruction {
        self.at.wrapping_add(1)
    }

    #[inline(always)]
    pub fn slot(self, register: Register) -> *mut Value {
        unsafe { self.base.add(register.into()) }
    }

    #[inline(always)]
    pub fn get(self, register: Register) -> Value {
        unsafe { *self.slot(register) }
    }

    #[inline(always)]
    pub fn set(self, register: Register, value: Value) {
        unsafe { *self.slot(register) = value }
    }

    /// The values in the registers from `first` on.
    #[inline(always)]
    pub fn values<'a>(self, first: Register, count: usize) -> &'a [Value] {
        unsafe { std::slice::from_raw_parts(self.slot(first), count) }
    }

    /// The arguments of `call`.
    #[inline(always)]
    pub fn arguments<'a>(self, call: &Instruction) -> &'a mut [Value] {
        let first = self.slot(call.a).wrapping_add(frame::FIRST_ARGUMENT.into());
        unsafe { std::slice::from_raw_parts_mut(first, call.n.into()) }
    }

    #[inline(always)]
    pub fn constant(self, distance: u16) -> Value {
        unsafe { *self.next().add(distance.into()).cast() }
    }

    /// Code lies in cells, so an instruction may keep a fixnum among its constants.
    #[inline(always)]
    pub fn set_constant(self, distance: u16, value: Value) {
        unsafe { *self.next().add(distance.into()).cast::<Value>().cast_mut() = value }
    }

    /// The frame at the next instruction, and that instruction.
    #[inline(always)]
    pub fn ahead<'a>(self) -> (Machine, &'a Instruction) {
        (Machine { at: self.next(), ..self }, unsafe { &*self.next() })
    }

    #[inline(always)]
    pub fn symbol(self, distance: u16) -> Symbol {
        Symbol::from_index(self.constant(distance).payload())
    }

    #[inline(always)]
    pub fn jump(&mut self, distance: u16) {
        self.at = self.at.wrapping_offset((distance as i16).into());
    }

    /// The environment `hops` levels out from a closure or an environment. Both keep the next
    /// one in their first slot.
    #[inline(always)]
    pub fn env(self, register: Register, hops: u8) -> Value {
        const { assert!(Closure::ENV == Env::PARENT) };
        (0..hops).fold(self.get(register), |inner, _| unsafe { *field(inner, Env::PARENT) })
    }

    /// Starts the frame of `function` at `base`, where its arguments are already.
    #[inline(always)]
    pub fn enter(&mut self, base: *mut Value, function: Value, entry: *const Instruction) {
        let return_address = Value::address(self.next());
        *self = Machine::before(base, entry);
        self.set(frame::RETURN_ADDRESS, return_address);
        self.set(frame::FUNCTION, function);
    }

    /// Gives this frame to `function`, with `count` arguments of the frame at `start`.
    #[inline(always)]
    pub fn replace(
        &mut self,
        start: Register,
        count: usize,
        function: Value,
        entry: *const Instruction,
    ) {
        self.set(frame::FUNCTION, function);
        let to = self.slot(frame::FIRST_ARGUMENT);
        for index in 0..count {
            // Volatile, or this becomes a call of memmove.
            unsafe { to.add(index).write_volatile(*to.add(usize::from(start) + index)) };
        }
        *self = Machine::before(self.base, entry);
    }

    /// Returns to the caller, whose call says where its frame starts and where the value goes.
    #[inline(always)]
    pub fn leave_with(&mut self, value: Value) {
        self.at = (self.get(frame::RETURN_ADDRESS).bits() as *const Instruction).wrapping_sub(1);
        let call = unsafe { &*self.at };
        self.base = unsafe { self.base.sub(call.a.into()) };
        self.set(call.c, value);
    }
}

/// The address of a slot in an object with a header.
#[inline(always)]
pub(super) fn field(object: Value, index: usize) -> *mut Value {
    (object.payload() as *mut Value).wrapping_add(1 + index)
}
