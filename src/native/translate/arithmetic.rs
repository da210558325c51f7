//! Arithmetic on fixnums, on integers of 64 bits, and on doubles.

use super::numbers::Kind;
use super::{Flow, Source, Stop, Translator};
use crate::compiler::Op;
use crate::native::machine::{A, B, Binary, Condition, FloatOperation, Operand, Register, Shift};
use crate::native::state::Fact;
use crate::value::{Operator, Value};

impl Translator<'_> {
    pub(super) fn arithmetic(&mut self, to: usize, operator: Operator) -> Flow {
        let (left, right, mut kind) = self.two_numbers(1)?;
        if kind == Kind::Double {
            return self.on_doubles(to, operator, left, right);
        } else if matches!(operator, Operator::Divide | Operator::Remainder) {
            return self.division(to, operator == Operator::Remainder, left, right, kind);
        }
        let wraps = self.vm.wraps(self.current().n);
        let outcome = self.integer_samples(left, right).map(|(x, y)| match operator {
            Operator::Add => x.overflowing_add(y),
            Operator::Subtract => x.overflowing_sub(y),
            _ => x.overflowing_mul(y),
        });
        match outcome {
            Some((_, true)) if !wraps && self.failures > 0 => return Err(Stop::Unusual),
            Some((n, overflows)) if overflows || Value::fixnum(n).is_none() => kind = Kind::Integer,
            _ => {}
        }
        let x = self.integer_register(left, kind);
        let (forth, back) = if operator == Operator::Add {
            (Binary::Add, Binary::Subtract)
        } else {
            (Binary::Subtract, Binary::Add)
        };
        // Only one factor may be scaled.
        let y = if operator == Operator::Multiply {
            self.integer_register(right, Kind::Integer).into()
        } else {
            self.integer(right, kind)
        };
        let (result, overflow) = match y {
            Operand::Register(y) if operator == Operator::Multiply => {
                let result = self.fresh();
                (result, self.hot.multiply(result, x, y))
            }
            // In place, and undone on the way out.
            _ if kind == Kind::Fixnum && left != right && self.is_last_use(left, to) => {
                self.hot.binary(forth, x, x, y);
                self.hot.branch(Condition::OVERFLOW, self.cold.here());
                self.cold.binary(back, x, x, y);
                self.fail_from_cold();
                self.define_integer(to, kind, x, outcome.map(|(n, _)| n));
                return Ok(());
            }
            _ => {
                let result = self.fresh();
                self.hot.binary(forth, result, x, y);
                (result, Condition::OVERFLOW)
            }
        };
        if kind == Kind::Fixnum || !wraps {
            self.guard(overflow.negated());
        }
        self.define_integer(to, kind, result, outcome.map(|(n, _)| n));
        Ok(())
    }

    fn on_doubles(&mut self, to: usize, operator: Operator, left: Source, right: Source) -> Flow {
        type OnSamples = fn((f64, f64)) -> f64;
        let (operation, on_samples): (_, OnSamples) = match operator {
            Operator::Add => (FloatOperation::Add, |(x, y)| x + y),
            Operator::Subtract => (FloatOperation::Subtract, |(x, y)| x - y),
            Operator::Multiply => (FloatOperation::Multiply, |(x, y)| x * y),
            Operator::Divide => (FloatOperation::Divide, |(x, y)| x / y),
            _ => return Err(Stop::Unusual),
        };
        let (x, y, sample) =
            (self.float(left), self.float(right), self.double_samples(left, right).map(on_samples));
        let is_spare = self.known(left) != Fact::Double || matches!(left, Source::Constant(_));
        let result = if is_spare || self.is_last_use(left, to) { x } else { self.fresh_float() };
        self.hot.on_floats(operation, result, x, y);
        self.define_float(to, result, sample);
        Ok(())
    }

    /// By a positive divisor. Both may be scaled, which scales the remainder but not the quotient.
    fn division(
        &mut self,
        to: usize,
        wants_remainder: bool,
        left: Source,
        right: Source,
        kind: Kind,
    ) -> Flow {
        let (samples, is_modulo) =
            (self.integer_samples(left, right), self.current().op == Op::Modulo);
        let is_sure = self.failures > 0 || matches!(right, Source::Constant(_));
        if is_sure
            && self.sample(right).and_then(Value::as_integer).is_some_and(|divisor| divisor <= 0)
        {
            return Err(Stop::Unusual);
        }
        let (x, divisor, result) =
            (self.integer_register(left, kind), self.integer(right, kind), self.fresh());
        match divisor {
            Operand::Number(divisor) => {
                self.divide_by_constant(result, x, divisor, wants_remainder)
            }
            Operand::Register(divisor) => {
                self.hot.compare(divisor, 0);
                self.guard(Condition::GREATER);
                self.hot.copy(A, x);
                self.hot.divide(result, divisor, wants_remainder);
            }
            Operand::Memory(_) => unreachable!("no integer is left in memory"),
        }
        if is_modulo {
            self.hot.shift(Shift::RightSigned, A, result, 63);
            self.hot.binary(Binary::And, A, A, divisor);
            self.hot.add(result, result, A);
        }
        let sample = samples.and_then(|(x, y)| match (wants_remainder, is_modulo) {
            (false, _) => x.checked_div(y),
            (true, false) => x.checked_rem(y),
            (true, true) => x.checked_rem_euclid(y),
        });
        match (kind, wants_remainder) {
            (Kind::Fixnum, false) => self.define_small(to, result, sample),
            (Kind::Integer, true) if self.known(right) == Fact::Fixnum => {
                self.define_small(to, result, sample)
            }
            _ => self.define_integer(to, kind, result, sample),
        }
        Ok(())
    }

    /// Multiplies by the reciprocal (Granlund and Montgomery, 1994).
    fn divide_by_constant(
        &mut self,
        result: Register,
        x: Register,
        divisor: i64,
        wants_remainder: bool,
    ) {
        let (code, bits) = (&mut self.hot, (divisor as u64).next_power_of_two().ilog2().max(1));
        if divisor == 1 << bits {
            code.shift(Shift::RightSigned, A, x, 63);
            code.shift(Shift::Right, A, A, 64 - bits);
            code.add(A, A, x);
            code.shift(Shift::RightSigned, A, A, bits);
        } else {
            code.constant(A, ((1u128 << (63 + bits)) / divisor as u128 + 1) as u64);
            code.multiply_high(x);
            code.add(A, A, x);
            code.shift(Shift::RightSigned, A, A, bits - 1);
            code.shift(Shift::Right, B, x, 63);
            code.add(A, A, B);
        }
        if wants_remainder {
            code.constant(B, divisor as u64);
            code.multiply(A, A, B);
            code.subtract(result, x, A);
        } else {
            code.copy(result, A);
        }
    }

    fn two_integers(&mut self) -> Flow<(Source, Source, Kind)> {
        Some(self.two_numbers(1)?).filter(|&(_, _, kind)| kind != Kind::Double).ok_or(Stop::Unusual)
    }

    pub(super) fn bitwise(
        &mut self,
        to: usize,
        operation: Binary,
        on_samples: fn(i64, i64) -> i64,
    ) -> Flow {
        let (left, right, kind) = self.two_integers()?;
        let (x, y, result) =
            (self.integer_register(left, kind), self.integer(right, kind), self.fresh());
        self.hot.binary(operation, result, x, y);
        let sample = self.integer_samples(left, right).map(|(x, y)| on_samples(x, y));
        match kind == Kind::Integer && operation == Binary::And {
            true => self.define_likely_small(to, result, sample),
            false => self.define_integer(to, kind, result, sample),
        }
        Ok(())
    }

    /// For plain bits that are a fixnum if their sample is.
    fn define_likely_small(&mut self, to: usize, result: Register, sample: Option<i64>) {
        if self.failures > 0 || sample.is_some_and(|n| Value::fixnum(n).is_none()) {
            return self.define_integer(to, Kind::Integer, result, sample);
        }
        let fits = self.narrow(result);
        self.guard(fits);
        self.hot.copy(result, A);
        self.define_integer(to, Kind::Fixnum, result, sample);
    }

    pub(super) fn shift(&mut self, to: usize, shift: Shift) -> Flow {
        let (left, right, _) = self.two_integers()?;
        let is_sure = self.failures > 0 || matches!(right, Source::Constant(_));
        if is_sure
            && self
                .sample(right)
                .and_then(Value::as_integer)
                .is_some_and(|count| !(0..64).contains(&count))
        {
            return Err(Stop::Unusual);
        }
        let (x, count, result) = (
            self.integer_register(left, Kind::Integer),
            self.integer(right, Kind::Integer),
            self.fresh(),
        );
        match count {
            Operand::Register(count) => {
                self.hot.compare(count, 64);
                self.guard(Condition::BELOW);
                self.hot.copy(B, count);
                self.hot.shift_by_b(shift, result, x);
            }
            Operand::Number(count) => self.hot.shift(shift, result, x, count as u32),
            Operand::Memory(_) => unreachable!("no integer is left in memory"),
        }
        let on_samples = if shift == Shift::Left { i64::wrapping_shl } else { i64::wrapping_shr };
        let sample =
            self.integer_samples(left, right).map(|(x, count)| on_samples(x, count as u32));
        let shrinks = self.known(left) == Fact::Fixnum || matches!(count, Operand::Number(16..));
        match shift == Shift::RightSigned && shrinks {
            true => self.define_small(to, result, sample),
            false => self.define_likely_small(to, result, sample),
        }
        Ok(())
    }
}
