//! Arithmetic. Instructions do it for small integers, and these builtins for all others.

use super::errors::refuse;
use crate::builtins::numbers::{holds, pairwise, symbol_of};
use crate::builtins::prelude::*;
use crate::libraries::bignum::{Whole, arithmetic, divide_euclidean};
use crate::value::Operator::{self, *};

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

fn fold(vm: &mut Vm, operator: Operator, first: Value, rest: Rest) -> Result {
    let function = if operator == Remainder { "rem" } else { symbol_of(operator) };
    operand(vm, function, first)?;
    rest.iter().try_fold(first, |result, &next| {
        let (a, b) = (operand(vm, function, result)?, operand(vm, function, next)?);
        match operator {
            Divide | Remainder if b == Whole::ZERO => {
                Err(refuse(vm, function, "division by zero", &[]))
            }
            Divide => divide_euclidean(&mut vm.heap, a, b),
            _ => arithmetic(&mut vm.heap, operator, a, b),
        }
    })
}

fn chain(vm: &mut Vm, comparison: Operator, first: Value, rest: Rest) -> Result {
    let mut whole = |value| number(vm, symbol_of(comparison), value);
    whole(first)?;
    pairwise(first, rest, &mut |a, b| Ok(holds(comparison, whole(a)?, whole(b)?).into()))
}

builtins! { pub(super) static TABLE;
    /// (+ . xs)
    /// The sum of any number of integers.
    /// (+ 9223372036854775807 1) => 9223372036854775808
    "+" [inline(Inline::Integer(Add))] |vm, xs: Rest| { fold(vm, Add, 0.into(), xs) }
    /// (- x . xs)
    /// `x` less all of `xs`, or its negative if there are none.
    /// (- 10 3 2) => 5
    "-" [inline(Inline::Integer(Subtract))] |vm, x: Value, xs: Rest| {
        if xs.is_empty() { fold(vm, Subtract, 0.into(), &[x]) } else { fold(vm, Subtract, x, xs) }
    }
    /// (* . xs)
    /// The product of any number of integers.
    /// (* 2 3 7) => 42
    "*" [inline(Inline::Integer(Multiply))] |vm, xs: Rest| { fold(vm, Multiply, 1.into(), xs) }
    /// (/ numerator denominator1 . more)
    /// Divides by each denominator in turn, so that no remainder is negative.
    /// (/ -17 5) => -4
    "/" |vm, numerator: Value, denominators: Rest| { fold(vm, Divide, numerator, denominators) }
    /// (rem x y)
    /// What is left of `x` after dividing by `y`, with the sign of `x`.
    /// (rem -17 5) => -2
    "rem" [inline(Inline::Integer(Remainder))] |vm, x: Value, y: Value| {
        fold(vm, Remainder, x, &[y])
    }
    /// (< x . xs)
    /// Whether each integer is less than the next.
    "<" [inline(Inline::Integer(Less))] |vm, x: Value, xs: Rest| { chain(vm, Less, x, xs) }
    /// (<= x . xs)
    /// Whether no integer is greater than the next.
    "<=" [inline(Inline::Integer(LessOrEqual))] |vm, x: Value, xs: Rest| {
        chain(vm, LessOrEqual, x, xs)
    }
    /// (> x . xs)
    /// Whether each integer is greater than the next.
    ">" [inline(Inline::Integer(Greater))] |vm, x: Value, xs: Rest| { chain(vm, Greater, x, xs) }
    /// (>= x . xs)
    /// Whether no integer is less than the next.
    ">=" [inline(Inline::Integer(GreaterOrEqual))] |vm, x: Value, xs: Rest| {
        chain(vm, GreaterOrEqual, x, xs)
    }
    /// (inc n)
    /// One more than `n`.
    "inc" [inline(Inline::Against(Add, 1)), as_lambda("(n)")] |vm, n: Value| {
        fold(vm, Add, n, &[1.into()])
    }
    /// (dec n)
    /// One less than `n`.
    "dec" [inline(Inline::Against(Subtract, 1)), as_lambda("(n)")] |vm, n: Value| {
        fold(vm, Subtract, n, &[1.into()])
    }
    /// (zero? n)
    /// Whether `n` is 0.
    "zero?" [inline(Inline::Against(Equal, 0)), as_lambda("(n)")] |_, n: Value| {
        Ok((n == 0.into()).into())
    }
    /// (pos? n)
    /// Whether the integer `n` is above 0.
    "pos?" [inline(Inline::Against(Greater, 0)), as_lambda("(n)")] |vm, n: Value| {
        chain(vm, Less, 0.into(), &[n])
    }
    /// (neg? n)
    /// Whether the integer `n` is below 0.
    "neg?" [inline(Inline::Against(Less, 0)), as_lambda("(n)")] |vm, n: Value| {
        chain(vm, Less, n, &[0.into()])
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
