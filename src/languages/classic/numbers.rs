//! Classic arithmetic, in which every number is a double. Current names may still give an
//! integer, which passes for the double of the same value.

use super::errors::{complain, number};
use crate::builtins::numbers::{on_doubles, pairwise, symbol_of};
use crate::builtins::prelude::*;
use Operator::*;

builtins! { pub(super) static NUMBERS;
    /// (+ number..)
    /// The sum.
    "+" [inline(Inline::Number(Add))] |_, numbers: Rest| { arithmetic(Add, 0.0, numbers) }

    /// (- number..)
    /// The first number less the others, or the negation of a single one.
    "-" [inline(Inline::Number(Subtract))] |_, numbers: Rest| { arithmetic(Subtract, 0.0, numbers) }

    /// (* number..)
    /// The product.
    "*" [inline(Inline::Number(Multiply))] |_, numbers: Rest| { arithmetic(Multiply, 1.0, numbers) }

    /// (/ number..)
    /// The first number divided by the others, or 1 by a single one.
    "/" |_, first: Value, others: Rest| {
        let first = leading(Divide, first)?;
        if others.is_empty() { Ok(Value::double(1.0 / first)) } else { fold(Divide, first, others) }
    }

    /// (% number..)
    /// The remainder of dividing whole numbers: fractions are dropped first.
    "%" |_, first: Value, others: Rest| {
        let dividend = number(first, format_args!("(% dividend ..) - dividend"))?;
        let (dividend, divisors) =
            if others.is_empty() { (1.0, &[first][..]) } else { (dividend, others) };
        let remainder = divisors.iter().try_fold(dividend, |dividend, &value| {
            let divisor = number(value, format_args!("(% dividend divisor ..) - divisor"))?.trunc();
            if divisor == 0.0 {
                return Err(error!(ARITH_ERROR, value, "(% dividend divisor ..) - division by zero"));
            }
            // Adding zero turns -0 into 0.
            Ok(dividend.trunc() % divisor + 0.0)
        });
        remainder.map(Value::double)
    }

    /// (= number..)
    /// Whether all numbers are equal.
    "=" [inline(Inline::Number(Equal))] |_, first: Value, others: Rest| {
        chain(Equal, first, others)
    }

    /// (< number..)
    /// Whether the numbers rise.
    "<" [inline(Inline::Number(Less))] |_, first: Value, others: Rest| {
        chain(Less, first, others)
    }

    /// (<= number..)
    /// Whether the numbers never fall.
    "<=" [inline(Inline::Number(LessOrEqual))] |_, first: Value, others: Rest| {
        chain(LessOrEqual, first, others)
    }

    /// (> number..)
    /// Whether the numbers fall.
    ">" [inline(Inline::Number(Greater))] |_, first: Value, others: Rest| {
        chain(Greater, first, others)
    }

    /// (>= number..)
    /// Whether the numbers never rise.
    ">=" [inline(Inline::Number(GreaterOrEqual))] |_, first: Value, others: Rest| {
        chain(GreaterOrEqual, first, others)
    }

    /// (zerop number)
    /// Whether `number` is zero.
    "zerop" [as_lambda("(x)")] |_, number: Value| { Ok((leading(Equal, number)? == 0.0).into()) }

    /// (min number..)
    /// The smallest of the numbers.
    "min" [as_lambda("(n . args)")] |vm, first: Value, others: Rest| {
        extreme(vm, f64::min, first, others)
    }

    /// (max number..)
    /// The largest of the numbers.
    "max" [as_lambda("(n . args)")] |vm, first: Value, others: Rest| {
        extreme(vm, f64::max, first, others)
    }
}

fn c_symbol(operator: Operator) -> &'static str {
    if operator == Equal { "==" } else { symbol_of(operator) }
}

fn leading(operator: Operator, value: Value) -> Result<f64> {
    number(value, format_args!("({} arg ..) - arg", c_symbol(operator)))
}

pub(super) fn following(operator: Operator, value: Value) -> Result<f64> {
    number(value, format_args!("({} number arg ..) - arg", c_symbol(operator)))
}

fn arithmetic(operator: Operator, identity: f64, numbers: &[Value]) -> Result {
    match numbers {
        [] => Ok(Value::double(identity)),
        [only] => Ok(on_doubles(operator, identity, leading(operator, *only)?)),
        [first, others @ ..] => fold(operator, leading(operator, *first)?, others),
    }
}

fn fold(operator: Operator, start: f64, numbers: &[Value]) -> Result {
    numbers.iter().try_fold(Value::double(start), |result, &value| {
        Ok(on_doubles(operator, result.as_double().unwrap_or(start), following(operator, value)?))
    })
}

fn chain(comparison: Operator, first: Value, others: &[Value]) -> Result {
    leading(comparison, first)?;
    let operand = |value| following(comparison, value);
    pairwise(first, others, &mut |a, b| Ok(on_doubles(comparison, operand(a)?, operand(b)?)))
}

fn extreme(vm: &mut Vm, choose: fn(f64, f64) -> f64, first: Value, others: &[Value]) -> Result {
    let Some(first) = first.as_number() else {
        return complain(vm, "wrong-type-argument", "not a number", first);
    };
    let step = |best, &value| leading(Less, value).map(|next| choose(best, next));
    others.iter().try_fold(first, step).map(Value::double)
}
