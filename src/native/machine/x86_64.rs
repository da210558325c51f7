//! x86-64 with SSE2, and the System V calling convention.

use super::{
    Address, Assembler, Binary, Branch, Float, FloatOperation, FloatTest, Operand, Register, Shift,
    Width,
};

pub const A: Register = Register(0);
/// It holds the count for [`Assembler::shift_by_b`].
pub const B: Register = Register(1);
/// `rdx`, which only this file uses.
const SPARE: Register = Register(2);
pub const BASE: Register = Register(3);
const STACK: Register = Register(4);
pub const VM: Register = Register(14);
pub const FUEL: Register = Register(15);
pub const CACHE: [Register; 9] = registers([5, 6, 7, 8, 9, 10, 11, 12, 13]);
pub const ARGUMENTS: [Register; 3] = registers([7, 6, 2]);
const PRESERVED: [Register; 6] = registers([3, 5, 12, 13, 14, 15]);

pub const FLOAT_A: Float = Float(0);
pub const FLOAT_B: Float = Float(1);
pub const FLOAT_CACHE_SIZE: usize = 14;

pub const JUMP_REACH: usize = (1 << 31) - 16;
pub const JUMP_SIZE: usize = 5;

const fn registers<const N: usize>(numbers: [u8; N]) -> [Register; N] {
    // SAFETY: a register is its number.
    unsafe { *(&raw const numbers).cast() }
}

pub fn cached_float(index: usize) -> Float {
    Float(2 + index as u8)
}

#[derive(Clone, Copy, PartialEq)]
pub struct Condition(pub(super) u8);

impl Condition {
    pub const OVERFLOW: Condition = Condition(0);
    pub const BELOW: Condition = Condition(2);
    pub const EQUAL: Condition = Condition(4);
    pub const ABOVE: Condition = Condition(7);
    pub const NEGATIVE: Condition = Condition(8);
    pub const LESS: Condition = Condition(12);
    pub const GREATER: Condition = Condition(15);
}

/// The last four bytes of `branch`, if it can reach `target`.
pub fn retargeted(_: [u8; 4], branch: Branch, target: usize) -> Option<[u8; 4]> {
    Some(i32::try_from(target.wrapping_sub(branch.0) as isize).ok()?.to_le_bytes())
}

/// The operand that the ModRM byte describes.
#[derive(Clone, Copy)]
enum Place {
    Direct(u8),
    Memory(Address, Width),
}

impl From<Register> for Place {
    fn from(register: Register) -> Place {
        Place::Direct(register.0)
    }
}

/// What precedes an opcode: a prefix byte or 0, and whether the operands have 64 bits.
#[derive(Clone, Copy)]
struct Size(u8, bool);

const WIDE: Size = Size(0, true);
const NARROW: Size = Size(0, false);
const DOUBLE: Size = Size(0xF2, false);
const PACKED: Size = Size(0x66, false);

impl Assembler {
    /// An opcode above 255 starts with its escape byte. `field` is a register or more opcode.
    fn encode(&mut self, Size(prefix, is_wide): Size, opcode: u16, field: u8, place: Place) {
        let (base, index) = match place {
            Place::Direct(number) => (number, None),
            Place::Memory(address, _) => (address.base.0, address.index.map(|index| index.0)),
        };
        let rex =
            u8::from(is_wide) << 3 | field >> 3 << 2 | index.unwrap_or(0) >> 3 << 1 | base >> 3;
        let [escape, opcode] = opcode.to_be_bytes();
        for byte in [prefix, if rex == 0 { 0 } else { 0x40 | rex }, escape] {
            if byte != 0 {
                self.bytes.push(byte);
            }
        }
        self.bytes.push(opcode);
        let (field, base) = ((field & 7) << 3, base & 7);
        let Place::Memory(Address { offset, .. }, width) = place else {
            return self.bytes.push(0xC0 | field | base);
        };
        let (mode, length) = match offset {
            0 if base != 5 => (0x00, 0),
            -128..128 => (0x40, 1),
            _ => (0x80, 4),
        };
        if index.is_some() || base == STACK.0 {
            let index = index.map_or(STACK.0, |index| (width as u8) << 3 | index & 7);
            self.bytes.extend_from_slice(&[mode | field | STACK.0, index << 3 | base]);
        } else {
            self.bytes.push(mode | field | base);
        }
        self.bytes.extend_from_slice(&offset.to_le_bytes()[..length]);
    }

    /// An instruction whose opcode has the register in it.
    fn encode_short(&mut self, is_wide: bool, opcode: u8, register: Register) {
        if is_wide || register.0 >= 8 {
            self.bytes.push(0x40 | u8::from(is_wide) << 3 | register.0 >> 3);
        }
        self.bytes.push(opcode | register.0 & 7);
    }

    /// One of the eight operations that share their encodings, by its number.
    fn operate(&mut self, operation: u8, left: Register, right: Operand) {
        let place = match right {
            Operand::Register(register) => register.into(),
            Operand::Memory(address) => Place::Memory(address, Width::Word),
            Operand::Number(number) if i32::try_from(number).is_ok() => {
                let (opcode, length) =
                    if i8::try_from(number).is_ok() { (0x83, 1) } else { (0x81, 4) };
                self.encode(WIDE, opcode, operation, left.into());
                return self.bytes.extend_from_slice(&number.to_le_bytes()[..length]);
            }
            Operand::Number(number) => {
                self.constant(SPARE, number as u64);
                SPARE.into()
            }
        };
        self.encode(WIDE, u16::from(operation) << 3 | 3, left.0, place);
    }

    pub fn copy(&mut self, to: Register, from: Register) {
        if to != from {
            self.encode(WIDE, 0x8B, to.0, from.into());
        }
    }

    pub fn constant(&mut self, to: Register, bits: u64) {
        let is_wide = u32::try_from(bits).is_err();
        self.encode_short(is_wide, 0xB8, to);
        self.bytes.extend_from_slice(&bits.to_le_bytes()[..if is_wide { 8 } else { 4 }]);
    }

    pub fn load_as(&mut self, width: Width, to: Register, from: Address) {
        let opcode = if width == Width::Byte { 0x0FB6 } else { 0x8B };
        self.encode(Size(0, width == Width::Word), opcode, to.0, Place::Memory(from, width));
    }

    pub fn store(&mut self, to: Address, from: Register) {
        self.encode(WIDE, 0x89, from.0, Place::Memory(to, Width::Word));
    }

    pub fn store_constant(&mut self, to: Address, bits: u64) {
        if let Ok(small) = i32::try_from(bits as i64) {
            self.encode(WIDE, 0xC7, 0, Place::Memory(to, Width::Word));
            return self.bytes.extend_from_slice(&small.to_le_bytes());
        }
        self.constant(SPARE, bits);
        self.store(to, SPARE);
    }

    /// The address of a word. It leaves the flags alone.
    pub fn address(&mut self, to: Register, of: Address) {
        self.encode(WIDE, 0x8D, to.0, Place::Memory(of, Width::Word));
    }

    pub fn decrease(&mut self, to: Register, from: Register, amount: u8) {
        self.address(to, Address { offset: -i32::from(amount), ..from.at(0) });
    }

    /// `right` does not use `to`, unless that is `left` too.
    pub fn binary(&mut self, operation: Binary, to: Register, left: Register, right: Operand) {
        self.copy(to, left);
        self.operate([0, 5, 4, 1, 6][operation as usize], to, right);
    }

    pub fn compare_with(&mut self, left: Register, right: Operand) {
        self.operate(7, left, right);
    }

    /// Compares the lowest 16 bits, without a sign.
    pub fn compare_tag(&mut self, value: Register, tag: u16) {
        self.encode(Size(0x66, false), 0x83, 7, value.into());
        self.bytes.push(tag as u8);
    }

    pub fn compare_byte(&mut self, at: Address, byte: u8) {
        self.encode(NARROW, 0x80, 7, Place::Memory(at, Width::Byte));
        self.bytes.push(byte);
    }

    /// Gives the condition of an overflow. `right` is not `to`, unless `left` is too.
    pub fn multiply(&mut self, to: Register, left: Register, right: Register) -> Condition {
        self.copy(to, left);
        self.encode(WIDE, 0x0FAF, to.0, right.into());
        Condition::OVERFLOW
    }

    /// `A =` the high word of the signed product of `A` and `factor`.
    pub fn multiply_high(&mut self, factor: Register) {
        self.encode(WIDE, 0xF7, 5, factor.into());
        self.copy(A, SPARE);
    }

    /// Divides `A`, which is lost. The divisor is positive.
    pub fn divide(&mut self, to: Register, divisor: Register, wants_remainder: bool) {
        self.bytes.extend_from_slice(&[0x48, 0x99]);
        self.encode(WIDE, 0xF7, 7, divisor.into());
        self.copy(to, if wants_remainder { SPARE } else { A });
    }

    pub fn shift(&mut self, shift: Shift, to: Register, from: Register, count: u32) {
        self.copy(to, from);
        self.encode(WIDE, 0xC1, [4, 5, 7, 1][shift as usize], to.into());
        self.bytes.push(count as u8);
    }

    pub fn shift_by_b(&mut self, shift: Shift, to: Register, from: Register) {
        self.copy(to, from);
        self.encode(WIDE, 0xD3, [4, 5, 7, 1][shift as usize], to.into());
    }

    pub fn copy_if(&mut self, condition: Condition, to: Register, from: Register) {
        self.encode(WIDE, 0x0F40 | u16::from(condition.0), to.0, from.into());
    }

    pub fn bits_to_float(&mut self, to: Float, from: Register) {
        self.encode(Size(0x66, true), 0x0F6E, to.0, from.into());
    }

    pub fn float_to_bits(&mut self, to: Register, from: Float) {
        self.encode(Size(0x66, true), 0x0F7E, from.0, to.into());
    }

    pub fn integer_to_float(&mut self, to: Float, from: Register) {
        // Clearing it first spares the wait for its old value.
        self.encode(NARROW, 0x0F57, to.0, Place::Direct(to.0));
        self.encode(Size(0xF2, true), 0x0F2A, to.0, from.into());
    }

    /// Rounds towards zero a double that fits.
    pub fn float_to_integer(&mut self, to: Register, from: Float) {
        self.encode(Size(0xF2, true), 0x0F2C, to.0, Place::Direct(from.0));
    }

    pub fn copy_float(&mut self, to: Float, from: Float) {
        if to != from {
            self.encode(NARROW, 0x0F28, to.0, Place::Direct(from.0));
        }
    }

    pub fn load_float(&mut self, to: Float, from: Address) {
        self.encode(DOUBLE, 0x0F10, to.0, Place::Memory(from, Width::Word));
    }

    pub fn store_float(&mut self, to: Address, from: Float) {
        self.encode(DOUBLE, 0x0F11, from.0, Place::Memory(to, Width::Word));
    }

    /// `right` is not `to`, unless `left` is too.
    pub fn on_floats(&mut self, operation: FloatOperation, to: Float, left: Float, right: Float) {
        self.copy_float(to, left);
        let opcode = [0x0F58, 0x0F5C, 0x0F59, 0x0F5E][operation as usize];
        self.encode(DOUBLE, opcode, to.0, Place::Direct(right.0));
    }

    pub fn square_root(&mut self, to: Float, from: Float) {
        self.copy_float(to, from);
        self.encode(DOUBLE, 0x0F51, to.0, Place::Direct(to.0));
    }

    /// Gives the condition under which the test holds. It may change `A`.
    pub fn compare_floats(&mut self, test: FloatTest, left: Float, right: Float) -> Condition {
        self.encode(PACKED, 0x0F2E, left.0, Place::Direct(right.0));
        match test {
            FloatTest::Greater => Condition::ABOVE,
            FloatTest::AtLeast => Condition::BELOW.negated(),
            FloatTest::Equal => {
                // `setnp al; sete dl; test al, dl`, because a NaN sets the zero flag too.
                self.bytes.extend_from_slice(&[0x0F, 0x9B, 0xC0, 0x0F, 0x94, 0xC2, 0x84, 0xD0]);
                Condition::EQUAL.negated()
            }
        }
    }

    fn relative(&mut self, opcode: &[u8], target: usize) -> Branch {
        self.bytes.extend_from_slice(opcode);
        let branch = Branch(self.here() + 4);
        self.bytes.extend_from_slice(&retargeted([0; 4], branch, target).expect("within reach"));
        branch
    }

    /// `target` is in the same block of code.
    pub fn branch(&mut self, condition: Condition, target: usize) -> Branch {
        self.relative(&[0x0F, 0x80 | condition.0], target)
    }

    pub fn jump(&mut self, target: usize) -> Branch {
        self.relative(&[0xE9], target)
    }

    pub fn jump_to(&mut self, target: Register) {
        self.encode(NARROW, 0xFF, 4, target.into());
    }

    /// Goes to the address that is stored where `A` points, and keeps `A`.
    pub fn jump_through_a(&mut self) {
        self.encode(NARROW, 0xFF, 4, Place::Memory(A.at(0), Width::Word));
    }

    /// Calls native code or Rust, with `BASE` so many bytes further on meanwhile. A result is in
    /// `A`. Each level takes 16 bytes of the machine's stack.
    pub fn call(&mut self, target: Operand, advance: usize) {
        self.encode_short(false, 0x50, BASE);
        if advance > 0 {
            self.address(BASE, BASE.at(advance));
        }
        match target {
            Operand::Register(register) => self.encode(NARROW, 0xFF, 2, register.into()),
            Operand::Memory(at) => self.encode(NARROW, 0xFF, 2, Place::Memory(at, Width::Word)),
            Operand::Number(address) if self.here().abs_diff(address as usize) < JUMP_REACH => {
                self.relative(&[0xE8], address as usize);
            }
            Operand::Number(address) => {
                self.constant(Register(11), address as u64);
                self.encode(NARROW, 0xFF, 2, Register(11).into());
            }
        }
        self.encode_short(false, 0x58, BASE);
    }

    /// Like [`Assembler::call`], for a routine that keeps every register but `A` and `B`.
    pub fn call_routine(&mut self, address: usize) {
        self.constant(SPARE, address as u64);
        self.call(SPARE.into(), 0);
    }

    /// After a call of Rust.
    pub fn take_result(&mut self) {}

    pub fn finish_call(&mut self) {
        self.bytes.push(0xC3);
    }

    /// Starts a function that Rust calls, and notes the machine's stack for [`Assembler::leave`].
    pub fn enter(&mut self, stack: Address) {
        PRESERVED.into_iter().for_each(|register| self.encode_short(false, 0x50, register));
        self.copy(VM, ARGUMENTS[0]);
        self.store(stack, STACK);
    }

    /// Returns `A` to Rust, from any depth of calls.
    pub fn leave(&mut self, stack: Address) {
        self.load(STACK, stack);
        PRESERVED.into_iter().rev().for_each(|register| self.encode_short(false, 0x58, register));
        self.finish_call();
    }
}
