//! Numbers. C-lisp's are floats of 32 bits, and its programs compare them exactly, so a fraction
//! is rounded to that width. A whole number is an integer here, for the inlined instructions.

use super::values::{boolean, check, fault};
use crate::builtins::numbers::holds;
use crate::builtins::prelude::*;
use crate::value::Operator::{self, *};

pub(super) fn number(x: f64) -> Value {
    let whole =
        |x: f64| Value::fixnum(x as i64).filter(|_| (x as i64 as f64).to_bits() == x.to_bits());
    let narrow = f64::from(x as f32);
    whole(x).or_else(|| whole(narrow)).unwrap_or_else(|| Value::double(narrow))
}

/// Anything else counts as NaN, which is in no order.
fn float(value: Value) -> f64 {
    value.as_number().unwrap_or(f64::NAN)
}

fn unary(vm: &mut Vm, v: Value, function: fn(f64) -> f64) -> Result {
    check!(vm, Number: v);
    Ok(number(function(float(v))))
}

fn binary(vm: &mut Vm, a: Value, b: Value, operator: fn(f64, f64) -> f64) -> Result {
    check!(vm, Number: a, b);
    Ok(number(operator(float(a), float(b))))
}

fn property(vm: &mut Vm, v: Value, holds: fn(f64) -> bool) -> Result {
    check!(vm, Number: v);
    Ok(boolean(&mut vm.heap, holds(float(v))))
}

fn order(vm: &mut Vm, a: Value, b: Value, comparison: Operator) -> Result {
    check!(vm, Number: a, b);
    Ok(boolean(&mut vm.heap, holds(comparison, float(a), float(b))))
}

fn test(comparison: Operator, a: Value, b: Value) -> Result {
    Ok(holds(comparison, float(a), float(b)).into())
}

builtins! { pub(super) static TABLE;
    /// (+ v1 v2)
    /// The sum of two numbers.
    "+" [inline(Inline::Integer(Add))] |vm, a: Value, b: Value| { binary(vm, a, b, |a, b| a + b) }
    /// (- v1 [v2])
    /// The difference of two numbers, or the negative of one.
    "-" [inline(Inline::Integer(Subtract))] |vm, a: Value, b: Option<Value>| {
        match b {
            Some(b) => binary(vm, a, b, |a, b| a - b),
            None => unary(vm, a, |a| -a),
        }
    }
    /// (* v1 v2)
    /// The product of two numbers.
    "*" [inline(Inline::Integer(Multiply))] |vm, a: Value, b: Value| {
        binary(vm, a, b, |a, b| a * b)
    }
    /// (/ v1 v2)
    /// The quotient of two numbers, with its fraction.
    /// (/ 7 2) => 3.5
    "/" |vm, a: Value, b: Value| {
        check!(vm, Number: a, b);
        let (a, b) = (float(a), float(b));
        Ok(if b == 0.0 { fault(vm, "Division By Zero!") } else { number(a / b) })
    }
    /// (% v1 v2)
    /// What is left of `v1` after dividing by `v2`, with the sign of `v1`.
    "%" [inline(Inline::Integer(Remainder))] |vm, a: Value, b: Value| {
        binary(vm, a, b, |a, b| a % b)
    }
    /// (^ v1 v2)
    /// `v1` to the power `v2`.
    "^" |vm, a: Value, b: Value| { binary(vm, a, b, f64::powf) }
    /// (ceil v)
    /// `v` rounded up.
    "ceil" |vm, v: Value| { unary(vm, v, f64::ceil) }
    /// (floor v)
    /// `v` rounded down.
    "floor" |vm, v: Value| { unary(vm, v, f64::floor) }
    /// (round v)
    /// The nearest whole number. A half goes away from zero.
    "round" |vm, v: Value| { unary(vm, v, f64::round) }
    /// (sqrt v)
    /// The square root.
    "sqrt" |vm, v: Value| { unary(vm, v, f64::sqrt) }
    /// (log v)
    /// The logarithm to the base e.
    "log" |vm, v: Value| { unary(vm, v, f64::ln) }
    /// (log10 v)
    /// The logarithm to the base 10.
    "log10" |vm, v: Value| { unary(vm, v, f64::log10) }
    /// (sin v)
    /// The sine of an angle in radians.
    "sin" |vm, v: Value| { unary(vm, v, f64::sin) }
    /// (cos v)
    /// The cosine of an angle in radians.
    "cos" |vm, v: Value| { unary(vm, v, f64::cos) }
    /// (tan v)
    /// The tangent of an angle in radians.
    "tan" |vm, v: Value| { unary(vm, v, f64::tan) }
    /// (abs v)
    /// `v` without its sign.
    "abs" |vm, v: Value| { unary(vm, v, f64::abs) }
    /// (zero? v)
    /// Whether the number `v` is 0.
    "zero?" |vm, v: Value| { property(vm, v, |x| x == 0.0) }
    /// (positive? v)
    /// Whether the number `v` is above 0.
    "positive?" |vm, v: Value| { property(vm, v, |x| x > 0.0) }
    /// (negative? v)
    /// Whether the number `v` is below 0.
    "negative?" |vm, v: Value| { property(vm, v, |x| x < 0.0) }
    /// (even? v)
    /// Whether 2 divides the whole part of `v`.
    "even?" |vm, v: Value| { property(vm, v, |x| x.trunc() % 2.0 == 0.0) }
    /// (odd? v)
    /// Whether 2 does not divide the whole part of `v`.
    "odd?" |vm, v: Value| { property(vm, v, |x| (x.trunc() % 2.0).abs() == 1.0) }
    /// (< v1 v2)
    /// Whether the first number is less than the second.
    "<" |vm, a: Value, b: Value| { order(vm, a, b, Less) }
    /// (<= v1 v2)
    /// Whether the first number is at most the second.
    "<=" |vm, a: Value, b: Value| { order(vm, a, b, LessOrEqual) }
    /// (> v1 v2)
    /// Whether the first number is greater than the second.
    ">" |vm, a: Value, b: Value| { order(vm, a, b, Greater) }
    /// (>= v1 v2)
    /// Whether the first number is at least the second.
    ">=" |vm, a: Value, b: Value| { order(vm, a, b, GreaterOrEqual) }

    // The same for a branch of the core's. None of them holds for what is not a number.
    "%less" [inline(Inline::Integer(Less))] |_, a: Value, b: Value| { test(Less, a, b) }
    "%at-most" [inline(Inline::Integer(LessOrEqual))] |_, a: Value, b: Value| {
        test(LessOrEqual, a, b)
    }
    "%greater" [inline(Inline::Integer(Greater))] |_, a: Value, b: Value| { test(Greater, a, b) }
    "%at-least" [inline(Inline::Integer(GreaterOrEqual))] |_, a: Value, b: Value| {
        test(GreaterOrEqual, a, b)
    }
    "%equal-numbers" [inline(Inline::Integer(Equal))] |_, a: Value, b: Value| { test(Equal, a, b) }
}
