//! AArch64, and its standard calling convention. `x86_64.rs` says what each method does.

use super::{
    Address, Assembler, Binary, Branch, Float, FloatOperation, FloatTest, Operand, Register, Shift,
    Width,
};

pub const A: Register = Register(9);
pub const B: Register = Register(10);
/// These two are only for this file.
const SPARE: Register = Register(16);
const OTHER_SPARE: Register = Register(17);
pub const BASE: Register = Register(19);
pub const VM: Register = Register(20);
pub const FUEL: Register = Register(21);
const LINK: Register = Register(30);
/// One number means the stack pointer in addresses and immediate sums, and else zero.
const STACK: Register = Register(31);
const ZERO: Register = Register(31);
pub const CACHE: [Register; 14] = registers([0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13, 14, 15]);
pub const ARGUMENTS: [Register; 3] = registers([0, 1, 2]);

pub const FLOAT_A: Float = Float(0);
pub const FLOAT_B: Float = Float(1);
pub const FLOAT_CACHE_SIZE: usize = 16;

pub const JUMP_REACH: usize = (1 << 27) - 16;
pub const JUMP_SIZE: usize = 4;

const fn registers<const N: usize>(numbers: [u8; N]) -> [Register; N] {
    // SAFETY: a register is its number.
    unsafe { *(&raw const numbers).cast() }
}

pub fn cached_float(index: usize) -> Float {
    Float(16 + index as u8)
}

#[derive(Clone, Copy, PartialEq)]
pub struct Condition(pub(super) u8);

impl Condition {
    pub const EQUAL: Condition = Condition(0);
    pub const BELOW: Condition = Condition(3);
    pub const NEGATIVE: Condition = Condition(4);
    pub const OVERFLOW: Condition = Condition(6);
    pub const ABOVE: Condition = Condition(8);
    pub const LESS: Condition = Condition(11);
    pub const GREATER: Condition = Condition(12);
}

const JUMP: u32 = 0x1400_0000;
const BRANCH: u32 = 0x5400_0000;

pub fn retargeted(old: [u8; 4], branch: Branch, target: usize) -> Option<[u8; 4]> {
    let (old, distance) = (u32::from_le_bytes(old), target.wrapping_sub(branch.0 - 4) as i64 / 4);
    let (bits, position) = if old >> 24 == BRANCH >> 24 { (19, 5) } else { (26, 0) };
    let mask = ((1 << bits) - 1) << position;
    let fits = (-(1 << (bits - 1))..1 << (bits - 1)).contains(&distance);
    fits.then(|| (old & !mask | (distance as u32) << position & mask).to_le_bytes())
}

impl Assembler {
    fn word(&mut self, word: u32) {
        self.bytes.extend_from_slice(&word.to_le_bytes());
    }

    /// An instruction with its registers in the usual three places.
    fn encode(&mut self, opcode: u32, to: u8, left: u8, right: u8) {
        self.word(opcode | u32::from(right) << 16 | u32::from(left) << 5 | u32::from(to));
    }

    /// A load or a store, whose `opcode` is that for an unsigned offset.
    fn access(&mut self, opcode: u32, width: Width, register: u8, address: Address) {
        let (opcode, mut base) = (opcode | (width as u32) << 30, address.base);
        let offset = address.offset as u32;
        if let Some(index) = address.index {
            self.encode(0x8B00_0000 | (width as u32) << 10, SPARE.0, base.0, index.0);
            base = SPARE;
        }
        let scaled = offset >> (width as u32);
        if scaled < 1 << 12 && scaled << (width as u32) == offset {
            return self.encode(opcode | scaled << 10, register, base.0, 0);
        }
        self.offset(SPARE, base, offset);
        self.encode(opcode, register, SPARE.0, 0);
    }

    /// Adds 12 bits at a time, which needs no other register and leaves the flags alone.
    fn offset(&mut self, to: Register, from: Register, offset: u32) {
        self.encode(0x9100_0000 | (offset & 0xFFF) << 10, to.0, from.0, 0);
        let mut pages = offset >> 12;
        while pages > 0 {
            self.encode(0x9140_0000 | pages.min(0xFFF) << 10, to.0, to.0, 0);
            pages -= pages.min(0xFFF);
        }
    }

    fn in_register(&mut self, operand: Operand) -> Register {
        match operand {
            Operand::Register(register) => return register,
            Operand::Number(number) => self.constant(OTHER_SPARE, number as u64),
            Operand::Memory(address) => self.load(OTHER_SPARE, address),
        }
        OTHER_SPARE
    }

    pub fn copy(&mut self, to: Register, from: Register) {
        if to != from {
            self.encode(0xAA00_0000, to.0, ZERO.0, from.0);
        }
    }

    pub fn constant(&mut self, to: Register, bits: u64) {
        let mut opcode = 0xD280_0000;
        for part in 0..4 {
            let half = (bits >> (16 * part)) as u16;
            if half != 0 || bits == 0 && part == 0 {
                self.encode(opcode | part << 21 | u32::from(half) << 5, to.0, 0, 0);
                opcode = 0xF280_0000;
            }
        }
    }

    pub fn load_as(&mut self, width: Width, to: Register, from: Address) {
        self.access(0x3940_0000, width, to.0, from);
    }

    pub fn store(&mut self, to: Address, from: Register) {
        self.access(0x3900_0000, Width::Word, from.0, to);
    }

    pub fn store_constant(&mut self, to: Address, bits: u64) {
        self.constant(OTHER_SPARE, bits);
        self.store(to, OTHER_SPARE);
    }

    pub fn address(&mut self, to: Register, of: Address) {
        if let Some(index) = of.index {
            self.encode(0x8B00_0C00, to.0, of.base.0, index.0);
        }
        self.offset(to, if of.index.is_some() { to } else { of.base }, of.offset as u32);
    }

    pub fn decrease(&mut self, to: Register, from: Register, amount: u8) {
        self.encode(0xD100_0000 | u32::from(amount) << 10, to.0, from.0, 0);
    }

    pub fn binary(&mut self, operation: Binary, to: Register, left: Register, right: Operand) {
        let immediate = match right {
            Operand::Number(number @ 0..0x1000) => Some((number as u32) << 10),
            Operand::Number(number @ 0..0x100_0000) if number & 0xFFF == 0 => {
                Some(1 << 22 | (number as u32) >> 2)
            }
            _ => None,
        };
        match (operation, immediate) {
            (Binary::Add, Some(field)) => self.encode(0xB100_0000 | field, to.0, left.0, 0),
            (Binary::Subtract, Some(field)) => self.encode(0xF100_0000 | field, to.0, left.0, 0),
            _ => {
                let (opcode, right) =
                    ([0xAB, 0xEB, 0xEA, 0xAA, 0xCA][operation as usize], self.in_register(right));
                self.encode(opcode << 24, to.0, left.0, right.0);
            }
        }
    }

    pub fn compare_with(&mut self, left: Register, right: Operand) {
        self.binary(Binary::Subtract, ZERO, left, right);
    }

    pub fn compare_tag(&mut self, value: Register, tag: u16) {
        self.encode(0x5300_3C00, SPARE.0, value.0, 0);
        self.compare(SPARE, i64::from(tag));
    }

    pub fn compare_byte(&mut self, at: Address, byte: u8) {
        self.load_as(Width::Byte, SPARE, at);
        self.compare(SPARE, i64::from(byte));
    }

    pub fn multiply(&mut self, to: Register, left: Register, right: Register) -> Condition {
        self.encode(0x9B40_7C00, SPARE.0, left.0, right.0);
        self.encode(0x9B00_7C00, to.0, left.0, right.0);
        // It fits if the high word only repeats the sign of the low one.
        self.encode(0xEB80_FC00, ZERO.0, SPARE.0, to.0);
        Condition::EQUAL.negated()
    }

    pub fn multiply_high(&mut self, factor: Register) {
        self.encode(0x9B40_7C00, A.0, A.0, factor.0);
    }

    pub fn divide(&mut self, to: Register, divisor: Register, wants_remainder: bool) {
        self.encode(0x9AC0_0C00, if wants_remainder { SPARE.0 } else { to.0 }, A.0, divisor.0);
        if wants_remainder {
            self.encode(0x9B00_8000 | u32::from(A.0) << 10, to.0, SPARE.0, divisor.0);
        }
    }

    pub fn shift(&mut self, shift: Shift, to: Register, from: Register, count: u32) {
        let (opcode, rotation, last_bit) = match shift {
            Shift::Left => (0xD340_0000, (64 - count) % 64, 63 - count),
            Shift::Right => (0xD340_0000, count, 63),
            Shift::RightSigned => (0x9340_0000, count, 63),
            Shift::RotateRight => (0x93C0_0000, from.0.into(), count),
        };
        self.encode(opcode | last_bit << 10, to.0, from.0, rotation as u8);
    }

    pub fn shift_by_b(&mut self, shift: Shift, to: Register, from: Register) {
        self.encode(0x9AC0_2000 | (shift as u32) << 10, to.0, from.0, B.0);
    }

    pub fn copy_if(&mut self, condition: Condition, to: Register, from: Register) {
        self.encode(0x9A80_0000 | u32::from(condition.0) << 12, to.0, from.0, to.0);
    }

    pub fn bits_to_float(&mut self, to: Float, from: Register) {
        self.encode(0x9E67_0000, to.0, from.0, 0);
    }

    pub fn float_to_bits(&mut self, to: Register, from: Float) {
        self.encode(0x9E66_0000, to.0, from.0, 0);
    }

    pub fn integer_to_float(&mut self, to: Float, from: Register) {
        self.encode(0x9E62_0000, to.0, from.0, 0);
    }

    pub fn float_to_integer(&mut self, to: Register, from: Float) {
        self.encode(0x9E78_0000, to.0, from.0, 0);
    }

    pub fn copy_float(&mut self, to: Float, from: Float) {
        if to != from {
            self.encode(0x1E60_4000, to.0, from.0, 0);
        }
    }

    pub fn load_float(&mut self, to: Float, from: Address) {
        self.access(0x3D40_0000, Width::Word, to.0, from);
    }

    pub fn store_float(&mut self, to: Address, from: Float) {
        self.access(0x3D00_0000, Width::Word, from.0, to);
    }

    pub fn on_floats(&mut self, operation: FloatOperation, to: Float, left: Float, right: Float) {
        self.encode(0x1E60_0800 | [2, 3, 0, 1][operation as usize] << 12, to.0, left.0, right.0);
    }

    pub fn square_root(&mut self, to: Float, from: Float) {
        self.encode(0x1E61_C000, to.0, from.0, 0);
    }

    pub fn compare_floats(&mut self, test: FloatTest, left: Float, right: Float) -> Condition {
        self.encode(0x1E60_2000, 0, left.0, right.0);
        [Condition::EQUAL, Condition::GREATER, Condition::LESS.negated()][test as usize]
    }

    fn relative(&mut self, opcode: u32, target: usize) -> Branch {
        let branch = Branch(self.here() + 4);
        let word = retargeted(opcode.to_le_bytes(), branch, target).expect("within reach");
        self.bytes.extend_from_slice(&word);
        branch
    }

    pub fn branch(&mut self, condition: Condition, target: usize) -> Branch {
        self.relative(BRANCH | u32::from(condition.0), target)
    }

    pub fn jump(&mut self, target: usize) -> Branch {
        self.relative(JUMP, target)
    }

    pub fn jump_to(&mut self, target: Register) {
        self.encode(0xD61F_0000, 0, target.0, 0);
    }

    pub fn jump_through_a(&mut self) {
        self.load(SPARE, A.at(0));
        self.jump_to(SPARE);
    }

    fn push_two(&mut self, first: Register, second: Register) {
        self.encode(0xA9BF_0000 | u32::from(second.0) << 10, first.0, STACK.0, 0);
    }

    fn pop_two(&mut self, first: Register, second: Register) {
        self.encode(0xA8C1_0000 | u32::from(second.0) << 10, first.0, STACK.0, 0);
    }

    pub fn call(&mut self, target: Operand, advance: usize) {
        self.push_two(BASE, LINK);
        if advance > 0 {
            self.address(BASE, BASE.at(advance));
        }
        match target {
            Operand::Number(address) if self.here().abs_diff(address as usize) < JUMP_REACH => {
                self.relative(1 << 31 | JUMP, address as usize);
            }
            _ => {
                let target = self.in_register(target);
                self.encode(0xD63F_0000, 0, target.0, 0);
            }
        }
        self.pop_two(BASE, LINK);
    }

    pub fn call_routine(&mut self, address: usize) {
        self.call(Operand::Number(address as i64), 0);
    }

    pub fn take_result(&mut self) {
        self.copy(A, ARGUMENTS[0]);
    }

    pub fn finish_call(&mut self) {
        self.encode(0xD65F_0000, 0, LINK.0, 0);
    }

    pub fn enter(&mut self, stack: Address) {
        self.push_two(BASE, LINK);
        self.push_two(VM, FUEL);
        self.copy(VM, ARGUMENTS[0]);
        self.offset(OTHER_SPARE, STACK, 0);
        self.store(stack, OTHER_SPARE);
    }

    pub fn leave(&mut self, stack: Address) {
        self.copy(ARGUMENTS[0], A);
        self.load(OTHER_SPARE, stack);
        self.offset(STACK, OTHER_SPARE, 0);
        self.pop_two(VM, FUEL);
        self.pop_two(BASE, LINK);
        self.finish_call();
    }
}
