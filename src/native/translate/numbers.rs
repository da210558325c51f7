//! Numbers: telling their kinds, comparing them, and the functions of one.

use super::branches::Truth;
use super::{Flow, Source, Stop, Translator};
use crate::compiler::{Instruction, Op, inlined};
use crate::native::machine::{
    A, B, Binary, Condition, FLOAT_A, FLOAT_B, Float, FloatOperation, FloatTest, Operand, Register,
    Shift,
};
use crate::native::state::Fact;
use crate::value::{Operator, Unary, Value};

/// After so many failed guards, an instruction calls its builtin.
const MOST_FAILURES: u8 = 4;
/// As in the interpreter, smaller doubles are cut to fixnums in line.
const LARGEST_CUT: i64 = 1 << 46;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Kind {
    Fixnum,
    Integer,
    Double,
}

impl Translator<'_> {
    /// `None` if the instruction is of another sort.
    pub(super) fn on_numbers(&mut self) -> Option<Flow> {
        use Op::*;
        let Instruction { op, a, c, .. } = self.current();
        let to = self.slot(a);
        Some(match op {
            Add | AddConstant => self.arithmetic(to, Operator::Add),
            Subtract | SubtractConstant => self.arithmetic(to, Operator::Subtract),
            Multiply | MultiplyConstant => self.arithmetic(to, Operator::Multiply),
            Divide | DivideConstant => self.arithmetic(to, Operator::Divide),
            Remainder | RemainderConstant | Modulo => self.arithmetic(to, Operator::Remainder),
            And => self.bitwise(to, Binary::And, |x, y| x & y),
            Or => self.bitwise(to, Binary::Or, |x, y| x | y),
            Xor => self.bitwise(to, Binary::Xor, |x, y| x ^ y),
            ShiftLeft => self.shift(to, Shift::Left),
            ShiftRight => self.shift(to, Shift::RightSigned),
            Minimum | Maximum => self.extreme(to, op == Maximum),
            Unary => self.unary(to, crate::value::Unary::ALL[usize::from(c)]),
            _ => return None,
        })
    }

    /// Guards that an operand is the kind of number that it seems to be.
    fn number(&mut self, source: Source) -> Flow<Kind> {
        let (fact, kind) = match self.likely(source)? {
            _ if self.failures >= MOST_FAILURES => return Err(Stop::Unusual),
            Fact::Integer => (Fact::Integer, Kind::Integer),
            Fact::Double => (Fact::Double, Kind::Double),
            Fact::Fixnum => (Fact::Fixnum, Kind::Fixnum),
            // One odd value must not make the instruction slow for good.
            _ if self.failures == 0 => (Fact::Fixnum, Kind::Fixnum),
            _ => return Err(Stop::Unusual),
        };
        self.expect(source, fact).map(|()| kind)
    }

    /// The operands at `first` and after it, and the kind in which they meet.
    pub(super) fn two_numbers(&mut self, first: usize) -> Flow<(Source, Source, Kind)> {
        let (left, right) = (self.operand(first), self.operand(first + 1));
        let kinds = [self.number(left)?, self.number(right)?];
        let kind = if kinds[0] > kinds[1] { kinds[0] } else { kinds[1] };
        let takes_doubles = self.current().n & inlined::INTEGERS_ONLY == 0;
        match kind == Kind::Double && (!takes_doubles || kinds.contains(&Kind::Integer)) {
            true => Err(Stop::Unusual),
            false => Ok((left, right, kind)),
        }
    }

    pub(super) fn integer_samples(&self, left: Source, right: Source) -> Option<(i64, i64)> {
        self.sample(left)?.as_integer().zip(self.sample(right)?.as_integer())
    }

    pub(super) fn double_samples(&self, left: Source, right: Source) -> Option<(f64, f64)> {
        self.sample(left)?.as_number().zip(self.sample(right)?.as_number())
    }

    /// A fixnum or a double, as a double.
    pub(super) fn float(&mut self, source: Source) -> Float {
        match source {
            Source::Slot(slot) if self.known(source) == Fact::Double => self.float_of(slot),
            Source::Slot(slot) => {
                let (fixnum, float) = (self.register_of(slot), self.fresh_float());
                self.hot.shift(Shift::RightSigned, A, fixnum, 16);
                self.hot.integer_to_float(float, A);
                float
            }
            Source::Constant(value) => {
                let float = self.fresh_float();
                self.float_constant(float, value.as_number().unwrap_or_default());
                float
            }
        }
    }

    fn float_constant(&mut self, to: Float, x: f64) {
        self.hot.constant(A, x.to_bits());
        self.hot.bits_to_float(to, A);
    }

    /// An integer as its plain bits, or for `Kind::Fixnum` as it is boxed.
    pub(super) fn integer(&mut self, source: Source, kind: Kind) -> Operand {
        match source {
            Source::Constant(value) if kind == Kind::Fixnum => Operand::Number(value.bits() as i64),
            Source::Constant(value) => Operand::Number(value.as_integer().unwrap_or_default()),
            Source::Slot(slot) if kind == Kind::Fixnum || self.known(source) == Fact::Integer => {
                self.register_of(slot).into()
            }
            Source::Slot(slot) => {
                let (fixnum, plain) = (self.register_of(slot), self.fresh());
                self.hot.shift(Shift::RightSigned, plain, fixnum, 16);
                plain.into()
            }
        }
    }

    pub(super) fn integer_register(&mut self, source: Source, kind: Kind) -> Register {
        match self.integer(source, kind) {
            Operand::Register(register) => register,
            number => {
                let register = self.fresh();
                let Operand::Number(bits) = number else {
                    unreachable!("no integer is left in memory")
                };
                self.hot.constant(register, bits as u64);
                register
            }
        }
    }

    pub(super) fn define_integer(
        &mut self,
        to: usize,
        kind: Kind,
        register: Register,
        sample: Option<i64>,
    ) {
        let sample = sample.map(|n| self.vm.heap.integer(n));
        self.define(
            to,
            if kind == Kind::Fixnum { Fact::Fixnum } else { Fact::Integer },
            register,
            sample,
        );
    }

    /// For plain bits that are sure to fit a fixnum.
    pub(super) fn define_small(&mut self, to: usize, register: Register, sample: Option<i64>) {
        self.hot.shift(Shift::Left, register, register, 16);
        self.define_integer(to, Kind::Fixnum, register, sample);
    }

    fn extreme(&mut self, to: usize, wants_larger: bool) -> Flow {
        let (left, right, kind) = self.two_numbers(1)?;
        let takes_right =
            self.double_samples(left, right).map(|(x, y)| if wants_larger { y > x } else { y < x });
        let sample =
            takes_right.and_then(|takes_right| self.sample(if takes_right { right } else { left }));
        if kind == Kind::Fixnum {
            let (x, y, result) = (
                self.integer_register(left, kind),
                self.integer_register(right, kind),
                self.fresh(),
            );
            self.hot.copy(result, x);
            self.hot.compare(y, x);
            self.hot.copy_if(
                if wants_larger { Condition::GREATER } else { Condition::LESS },
                result,
                y,
            );
            self.define(to, Fact::Fixnum, result, sample);
        } else if [left, right].map(|side| self.known(side)) == [Fact::Double; 2] {
            let (x, y, result) = (self.float(left), self.float(right), self.fresh_float());
            self.hot.copy_float(result, x);
            let (larger, smaller) = if wants_larger { (y, x) } else { (x, y) };
            let wins = self.hot.compare_floats(FloatTest::Greater, larger, smaller);
            let stays = self.hot.skip_if(wins.negated());
            self.hot.copy_float(result, y);
            self.hot.bind(stays);
            self.define_float(to, result, sample.and_then(Value::as_double));
        } else {
            return Err(Stop::Unusual);
        }
        Ok(())
    }

    pub(super) fn compare_numbers(&mut self, operator: Operator) -> Flow<Truth> {
        use Operator::{Equal, Greater, Less, LessOrEqual};
        let (left, right, kind) = self.two_numbers(0)?;
        let order = match self.integer_samples(left, right) {
            Some((x, y)) => Some(Some(x.cmp(&y))),
            None => self.double_samples(left, right).map(|(x, y)| x.partial_cmp(&y)),
        };
        let (holds, condition): (fn(std::cmp::Ordering) -> bool, _) = match operator {
            Equal => (|order| order.is_eq(), Condition::EQUAL),
            Less => (|order| order.is_lt(), Condition::LESS),
            LessOrEqual => (|order| order.is_le(), Condition::GREATER.negated()),
            Greater => (|order| order.is_gt(), Condition::GREATER),
            _ => (|order| order.is_ge(), Condition::LESS.negated()),
        };
        let sample = order.map(|order| order.is_some_and(holds));
        if kind == Kind::Integer && self.vm.heap.numbers_are_doubles {
            return Err(Stop::Unusual);
        } else if let (Source::Constant(_), Source::Constant(_), Some(holds)) =
            (left, right, sample)
        {
            return Ok(Truth::Known(holds));
        } else if kind != Kind::Double {
            let (x, y) = (self.integer_register(left, kind), self.integer(right, kind));
            self.hot.compare(x, y);
            return Ok(Truth::Flags(condition, sample));
        }
        let (x, y) = (self.float(left), self.float(right));
        let condition = match operator {
            Equal => self.hot.compare_floats(FloatTest::Equal, x, y),
            Less => self.hot.compare_floats(FloatTest::Greater, y, x),
            LessOrEqual => self.hot.compare_floats(FloatTest::AtLeast, y, x),
            Greater => self.hot.compare_floats(FloatTest::Greater, x, y),
            _ => self.hot.compare_floats(FloatTest::AtLeast, x, y),
        };
        Ok(Truth::Flags(condition, sample))
    }

    fn unary(&mut self, to: usize, function: Unary) -> Flow {
        let source = self.operand(1);
        let sample = self.sample(source).and_then(|it| crate::vm::unary(function as u16, it));
        if matches!(
            function,
            Unary::Length | Unary::StringLength | Unary::VectorLength | Unary::Code
        ) {
            return self.measure(to, function, source, sample);
        }
        match (function, self.number(source)?) {
            _ if sample.is_none() && self.failures > 0 => return Err(Stop::Unusual),
            (Unary::Even | Unary::Odd, kind @ (Kind::Fixnum | Kind::Integer)) => {
                return self.define_truth(to, |this| {
                    let x = this.integer_register(source, kind);
                    this.hot.and(A, x, if kind == Kind::Fixnum { 1 << 16 } else { 1 });
                    let condition = if function == Unary::Even {
                        Condition::EQUAL
                    } else {
                        Condition::EQUAL.negated()
                    };
                    Ok(Truth::Flags(condition, sample.map(Value::is_true)))
                });
            }
            (_, Kind::Integer) | (Unary::Even | Unary::Odd, _) => return Err(Stop::Unusual),
            (Unary::Floor | Unary::Truncate, Kind::Fixnum) => self.assign(to, source),
            (Unary::Floor | Unary::Truncate, _) => {
                self.cut(to, source, function == Unary::Floor, sample)
            }
            (Unary::Absolute | Unary::Negate, Kind::Fixnum) => {
                let (x, result) = (self.integer_register(source, Kind::Fixnum), self.fresh());
                self.hot.constant(result, 0);
                self.hot.subtract(result, result, x);
                self.guard(Condition::OVERFLOW.negated());
                if function == Unary::Absolute {
                    self.hot.copy_if(Condition::NEGATIVE, result, x);
                }
                self.define(to, Fact::Fixnum, result, sample);
            }
            _ => {
                let (x, result) = (self.float(source), self.fresh_float());
                self.on_double(function, result, x);
                self.define_float(to, result, sample.and_then(Value::as_double));
            }
        }
        Ok(())
    }

    fn on_double(&mut self, function: Unary, result: Float, x: Float) {
        match function {
            Unary::SquareRoot => self.hot.square_root(result, x),
            Unary::Absolute => {
                self.hot.float_to_bits(A, x);
                self.hot.and(A, A, i64::MAX);
                self.hot.bits_to_float(result, A);
            }
            Unary::Negate => {
                self.float_constant(result, 0.0);
                let is_zero = self.hot.compare_floats(FloatTest::Equal, result, x);
                self.guard(is_zero.negated());
                self.hot.on_floats(FloatOperation::Subtract, result, result, x);
            }
            _ => self.hot.copy_float(result, x),
        }
    }

    /// From a double to the fixnum towards zero, or below it.
    fn cut(&mut self, to: usize, source: Source, is_floor: bool, sample: Option<Value>) {
        let (x, result) = (self.float(source), self.fresh());
        self.on_double(Unary::Absolute, FLOAT_A, x);
        self.float_constant(FLOAT_B, LARGEST_CUT as f64);
        let is_small = self.hot.compare_floats(FloatTest::Greater, FLOAT_B, FLOAT_A);
        self.guard(is_small);
        self.hot.float_to_integer(result, x);
        if is_floor {
            self.hot.integer_to_float(FLOAT_A, result);
            self.hot.subtract(B, result, 1);
            let has_risen = self.hot.compare_floats(FloatTest::Greater, FLOAT_A, x);
            self.hot.copy_if(has_risen, result, B);
        }
        self.define_small(to, result, sample.and_then(Value::as_fixnum));
    }
}
