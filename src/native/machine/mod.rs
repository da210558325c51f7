//! The last step: a few dozen operations, which each processor's [`Assembler`] encodes.
//!
//! Both back ends have the same methods, and the same names for registers: `VM`, `BASE` and `FUEL`
//! hold what they say, `A` and `B` are for the moment, and `CACHE` holds Lisp's registers. Any
//! method may change the flags, except those that only move data.

#[cfg(target_arch = "aarch64")]
mod aarch64;
#[cfg(target_arch = "x86_64")]
mod x86_64;

#[cfg(target_arch = "aarch64")]
pub(super) use aarch64::*;
#[cfg(target_arch = "x86_64")]
pub(super) use x86_64::*;

#[derive(Clone, Copy, PartialEq, Debug)]
#[repr(transparent)]
pub(super) struct Register(u8);

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Float(u8);

/// `base + index * scale + offset`, where the scale is the width of the access.
#[derive(Clone, Copy)]
pub(super) struct Address {
    base: Register,
    index: Option<Register>,
    offset: i32,
}

impl Register {
    pub fn at(self, offset: usize) -> Address {
        Address { base: self, index: None, offset: offset as i32 }
    }

    pub fn indexed(self, index: Register, offset: usize) -> Address {
        Address { index: Some(index), ..self.at(offset) }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Register),
    Number(i64),
    /// A whole word.
    Memory(Address),
}

impl From<Register> for Operand {
    fn from(register: Register) -> Operand {
        Operand::Register(register)
    }
}

impl From<i64> for Operand {
    fn from(number: i64) -> Operand {
        Operand::Number(number)
    }
}

impl From<Address> for Operand {
    fn from(address: Address) -> Operand {
        Operand::Memory(address)
    }
}

/// The logarithm of a number of bytes. A narrow load fills the register with zeros.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Width {
    Byte = 0,
    Half = 2,
    Word = 3,
}

/// `Add` and `Subtract` set all flags, and `And` tells zero from other results.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binary {
    Add,
    Subtract,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shift {
    Left,
    Right,
    RightSigned,
    RotateRight,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FloatOperation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// The only comparisons of doubles. None of them holds for a NaN.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FloatTest {
    Equal,
    Greater,
    AtLeast,
}

/// A branch that has been emitted, by the address of its end.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Branch(pub usize);

/// Collects code that is to lie at `origin`.
pub(super) struct Assembler {
    pub origin: usize,
    pub bytes: Vec<u8>,
}

impl Assembler {
    pub fn new(origin: usize) -> Assembler {
        Assembler { origin, bytes: Vec::with_capacity(1024) }
    }

    pub fn here(&self) -> usize {
        self.origin + self.bytes.len()
    }

    /// A branch to a place further on, which [`Assembler::bind`] gives it.
    pub fn skip_if(&mut self, condition: Condition) -> Branch {
        self.branch(condition, self.here())
    }

    pub fn skip(&mut self) -> Branch {
        self.jump(self.here())
    }

    pub fn bind(&mut self, branch: Branch) {
        let (target, end) = (self.here(), branch.0 - self.origin);
        let field = self.bytes[..end].last_chunk_mut().expect("a branch has four bytes");
        *field = retargeted(*field, branch, target).expect("a piece of code is within reach");
    }

    /// Goes to any address. It may change `A`.
    pub fn jump_far(&mut self, target: usize) {
        if self.here().abs_diff(target) < JUMP_REACH {
            self.jump(target);
        } else {
            self.constant(A, target as u64);
            self.jump_to(A);
        }
    }

    pub fn add(&mut self, to: Register, left: Register, right: impl Into<Operand>) {
        self.binary(Binary::Add, to, left, right.into());
    }

    pub fn subtract(&mut self, to: Register, left: Register, right: impl Into<Operand>) {
        self.binary(Binary::Subtract, to, left, right.into());
    }

    pub fn and(&mut self, to: Register, left: Register, right: impl Into<Operand>) {
        self.binary(Binary::And, to, left, right.into());
    }

    pub fn compare(&mut self, left: Register, right: impl Into<Operand>) {
        self.compare_with(left, right.into());
    }

    pub fn load(&mut self, to: Register, from: Address) {
        self.load_as(Width::Word, to, from);
    }
}

impl Condition {
    /// Both processors number a condition and its opposite side by side.
    pub fn negated(self) -> Condition {
        Condition(self.0 ^ 1)
    }
}
