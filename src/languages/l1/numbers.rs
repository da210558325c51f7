//! Arithmetic. Instructions do it for small integers, and these builtins for all others.

use super::errors::refuse;
use crate::libraries::bignum::{Operation, Whole};
use crate::value::{Inline, Operator, Result, Value};
use crate::vm::{Rest, Vm, builtins};
use std::cmp::Ordering;

/// These are Lisp to a program, with this for their body. As builtins they have instructions.
pub(super) const BODIES: [(&str, &str); 5] = [
    ("inc", "(+ n 1)"),
    ("dec", "(- n 1)"),
    ("zero?", "(= n 0)"),
    ("pos?", "(< 0 n)"),
    ("neg?", "(< n 0)"),
];

/// `value` as an argument of `function`.
pub(super) fn number<'a>(vm: &mut Vm, function: &str, value: Value) -> Result<Whole<'a>> {
    Whole::of(value).ok_or_else(|| refuse(vm, function, "'{}' is not a number", &[value]))
}

fn operand<'a>(vm: &mut Vm, function: &str, value: Value) -> Result<Whole<'a>> {
    Whole::of(value).ok_or_else(|| refuse(vm, function, "expected number, got '{}'", &[value]))
}

fn fold(vm: &mut Vm, function: &str, operation: Operation, first: Value, rest: Rest) -> Result {
    operand(vm, function, first)?;
    rest.iter().try_fold(first, |result, &next| {
        let (a, b) = (operand(vm, function, result)?, operand(vm, function, next)?);
        if operation.divides() && b == Whole::ZERO {
            return Err(refuse(vm, function, "division by zero", &[]));
        }
        operation.apply(&mut vm.heap, a, b)
    })
}

fn chain(
    vm: &mut Vm,
    function: &str,
    holds: fn(Ordering) -> bool,
    first: Value,
    rest: Rest,
) -> Result {
    let mut previous = number(vm, function, first)?;
    for &next in rest {
        let next = number(vm, function, next)?;
        if !holds(previous.cmp(&next)) {
            return Ok(Value::NIL);
        }
        previous = next;
    }
    Ok(Value::T)
}

builtins! { pub(super) static TABLE;
    /// (+ . xs)
    /// The sum of any number of integers.
    /// (+ 9223372036854775807 1) => 9223372036854775808
    "+" [inline(Inline::Integer(Operator::Add))] |vm, xs: Rest| {
        xs.split_first().map_or(Ok(0.into()), |(&x, xs)| fold(vm, "+", Operation::Add, x, xs))
    }
    /// (- x . xs)
    /// `x` less all of `xs`, or its negative if there are none.
    /// (- 10 3 2) => 5
    "-" [inline(Inline::Integer(Operator::Subtract))] |vm, x: Value, xs: Rest| {
        match xs {
            [] => fold(vm, "-", Operation::Subtract, 0.into(), &[x]),
            _ => fold(vm, "-", Operation::Subtract, x, xs),
        }
    }
    /// (* . xs)
    /// The product of any number of integers.
    /// (* 2 3 7) => 42
    "*" [inline(Inline::Integer(Operator::Multiply))] |vm, xs: Rest| {
        xs.split_first().map_or(Ok(1.into()), |(&x, xs)| fold(vm, "*", Operation::Multiply, x, xs))
    }
    /// (/ numerator denominator1 . more)
    /// Divides by each denominator in turn, so that no remainder is negative.
    /// (/ -17 5) => -4
    "/" |vm, numerator: Value, denominators: Rest| {
        fold(vm, "/", Operation::DivideEuclidean, numerator, denominators)
    }
    /// (rem x y)
    /// What is left of `x` after dividing by `y`, with the sign of `x`.
    /// (rem -17 5) => -2
    "rem" [inline(Inline::Integer(Operator::Remainder))] |vm, x: Value, y: Value| {
        fold(vm, "rem", Operation::Remainder, x, &[y])
    }
    /// (< x . xs)
    /// Whether each integer is less than the next.
    "<" [inline(Inline::Integer(Operator::Less))] |vm, x: Value, xs: Rest| {
        chain(vm, "<", Ordering::is_lt, x, xs)
    }
    /// (<= x . xs)
    /// Whether no integer is greater than the next.
    "<=" [inline(Inline::Integer(Operator::LessOrEqual))] |vm, x: Value, xs: Rest| {
        chain(vm, "<=", Ordering::is_le, x, xs)
    }
    /// (> x . xs)
    /// Whether each integer is greater than the next.
    ">" [inline(Inline::Integer(Operator::Greater))] |vm, x: Value, xs: Rest| {
        chain(vm, ">", Ordering::is_gt, x, xs)
    }
    /// (>= x . xs)
    /// Whether no integer is less than the next.
    ">=" [inline(Inline::Integer(Operator::GreaterOrEqual))] |vm, x: Value, xs: Rest| {
        chain(vm, ">=", Ordering::is_ge, x, xs)
    }
    /// (inc n)
    /// One more than `n`.
    "inc" [inline(Inline::Against(Operator::Add, 1)), as_lambda("(n)")] |vm, n: Value| {
        fold(vm, "+", Operation::Add, n, &[1.into()])
    }
    /// (dec n)
    /// One less than `n`.
    "dec" [inline(Inline::Against(Operator::Subtract, 1)), as_lambda("(n)")] |vm, n: Value| {
        fold(vm, "-", Operation::Subtract, n, &[1.into()])
    }
    /// (zero? n)
    /// Whether `n` is 0.
    "zero?" [inline(Inline::Against(Operator::Equal, 0)), as_lambda("(n)")] |_, n: Value| {
        Ok((n == 0.into()).into())
    }
    /// (pos? n)
    /// Whether the integer `n` is above 0.
    "pos?" [inline(Inline::Against(Operator::Greater, 0)), as_lambda("(n)")] |vm, n: Value| {
        chain(vm, "<", Ordering::is_lt, 0.into(), &[n])
    }
    /// (neg? n)
    /// Whether the integer `n` is below 0.
    "neg?" [inline(Inline::Against(Operator::Less, 0)), as_lambda("(n)")] |vm, n: Value| {
        chain(vm, "<", Ordering::is_lt, n, &[0.into()])
    }
    /// (isqrt x)
    /// The square root of `x`, rounded down.
    /// (isqrt 99) => 9
    "isqrt" |vm, x: Value| {
        let n = Whole::of(x).ok_or_else(|| refuse(vm, "isqrt", "isqrt expects a number", &[]))?;
        n.square_root(&mut vm.heap)?.ok_or_else(|| refuse(vm, "isqrt", "'{}' is negative", &[x]))
    }
    /// (number? x)
    /// Whether `x` is an integer.
    "number?" |_, x: Value| { Ok(Whole::of(x).is_some().into()) }
}
