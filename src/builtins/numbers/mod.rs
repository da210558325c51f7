//! Arithmetic on any number of integers and doubles. One double makes the result a double.

pub(super) mod doubles;
pub(super) mod integers;
pub(super) mod math;
pub(super) mod random;

use super::types::unexpected_type;
use crate::builtins::prelude::*;
use Operator::*;

builtins! { pub(super) static CORE;
    /// (+ number..)
    /// The sum. An integer result that needs more than 64 bits is an `arith-error`.
    /// (+ 1 2 0.5) => 3.5
    "+" [inline(Inline::Number(Add)), as_lambda("args")] |vm, numbers: Rest| {
        match numbers {
            // To start from 0 would lose the sign of -0.0, which the instruction keeps.
            &[first, _, ..] if first.as_double().is_some() => fold(vm, Add, first, &numbers[1..]),
            _ => fold(vm, Add, 0.into(), numbers),
        }
    }

    /// (- number..)
    /// The first number less the others, or the negation of a single one.
    /// (- 10 1 2) => 7
    "-" [inline(Inline::Number(Subtract)), as_lambda("args")] |vm, numbers: Rest| {
        reduce(vm, Subtract, 0, numbers)
    }

    /// (* number..)
    /// The product.
    /// (* 2 3 4) => 24
    "*" [inline(Inline::Number(Multiply)), as_lambda("args")] |vm, numbers: Rest| {
        fold(vm, Multiply, 1.into(), numbers)
    }

    /// (/ number..)
    /// The first number divided by the others, or 1 by a single one. Integers round towards zero.
    /// (list (/ 7 2) (/ 7 2.0)) => (3 3.5)
    "/" [inline(Inline::Number(Divide)), as_lambda("args")] |vm, numbers: Rest| {
        reduce(vm, Divide, 1, numbers)
    }

    /// (% number..)
    /// The remainder of `/`. It has the sign of the first number.
    /// (% -7 4) => -3
    "%" [inline(Inline::Number(Remainder)), as_lambda("args")] |vm, numbers: Rest| {
        reduce(vm, Remainder, 1, numbers)
    }

    /// (= number..)
    /// Whether all numbers are equal.
    /// (= 1 1.0) => t
    "=" [inline(Inline::Number(Equal)), as_lambda("(n . args)")] |vm, first: Value, others: Rest| {
        chain(vm, Equal, first, others)
    }

    /// (< number..)
    /// Whether the numbers rise.
    /// (< 1 2 3) => t
    "<" [inline(Inline::Number(Less)), as_lambda("(n . args)")] |vm, first: Value, others: Rest| {
        chain(vm, Less, first, others)
    }

    /// (<= number..)
    /// Whether the numbers never fall.
    /// (<= 1 1 2) => t
    "<=" [inline(Inline::Number(LessOrEqual)), as_lambda("(n . args)")]
    |vm, first: Value, others: Rest| {
        chain(vm, LessOrEqual, first, others)
    }

    /// (> number..)
    /// Whether the numbers fall.
    /// (> 3 3) => nil
    ">" [inline(Inline::Number(Greater)), as_lambda("(n . args)")]
    |vm, first: Value, others: Rest| {
        chain(vm, Greater, first, others)
    }

    /// (>= number..)
    /// Whether the numbers never rise.
    /// (>= 3 3 2) => t
    ">=" [inline(Inline::Number(GreaterOrEqual)), as_lambda("(n . args)")]
    |vm, first: Value, others: Rest| {
        chain(vm, GreaterOrEqual, first, others)
    }

    /// (zerop number)
    /// Whether `number` is zero.
    /// (zerop 0.0) => t
    "zerop" [inline(Inline::Against(Equal, 0)), as_lambda("(n)")] |vm, number: Value| {
        combine(vm, Equal, number, 0.into())
    }

    /// (min number..)
    /// The smallest of the numbers.
    /// (min 3 1.5 2) => 1.5
    "min" [inline(Inline::Minimum), as_lambda("(n . args)")] |vm, first: Value, others: Rest| {
        extreme(vm, b"(min n[ arg ..]) n", Greater, first, others)
    }

    /// (max number..)
    /// The largest of the numbers.
    /// (max 1 9 2) => 9
    "max" [inline(Inline::Maximum), as_lambda("(n . args)")] |vm, first: Value, others: Rest| {
        extreme(vm, b"(max n[ arg ..]) n", Less, first, others)
    }
}

fn fold(vm: &mut Vm, operator: Operator, start: Value, numbers: &[Value]) -> Result {
    numbers.iter().try_fold(start, |result, &number| combine(vm, operator, result, number))
}

fn reduce(vm: &mut Vm, operator: Operator, identity: i32, numbers: &[Value]) -> Result {
    let (start, others) = split_start(identity, numbers);
    fold(vm, operator, start, others)
}

/// The first number and the others if there are several, and otherwise `identity` and all.
#[inline]
pub(crate) fn split_start(identity: i32, numbers: &[Value]) -> (Value, &[Value]) {
    match numbers {
        [first, others @ ..] if !others.is_empty() => (*first, others),
        _ => (identity.into(), numbers),
    }
}

fn chain(vm: &mut Vm, comparison: Operator, first: Value, others: &[Value]) -> Result {
    match *others {
        [second] => combine(vm, comparison, first, second),
        _ => pairwise(first, others, &mut |a, b| combine(vm, comparison, a, b)),
    }
}

type Test<'a> = dyn FnMut(Value, Value) -> Result + 'a;

/// Whether `test` gives a true value for each number and the next.
pub(crate) fn pairwise(first: Value, rest: Rest, test: &mut Test) -> Result {
    for (&a, &b) in [first].iter().chain(rest).zip(rest) {
        if test(a, b)?.is_nil() {
            return Ok(Value::NIL);
        }
    }
    Ok(Value::T)
}

fn extreme(vm: &mut Vm, context: &[u8], loses: Operator, first: Value, others: &[Value]) -> Result {
    if first.as_number().is_none() {
        return Err(unexpected_type(vm, first, context, b"number"));
    }
    winner(first, others, |best, number| combine(vm, loses, best, number))
}

/// The number that remains if each takes the place of the best so far where that `loses` to it.
pub(crate) fn winner(
    first: Value,
    rest: Rest,
    mut loses: impl FnMut(Value, Value) -> Result,
) -> Result {
    let better = |best, &next| Ok(if loses(best, next)?.is_true() { next } else { best });
    rest.iter().try_fold(first, better)
}

pub(crate) fn symbol_of(operator: Operator) -> &'static str {
    static SYMBOLS: [&str; 10] = ["+", "-", "*", "/", "%", "=", "<", "<=", ">", ">="];
    SYMBOLS[operator as usize]
}

/// `a` and `b` under an arithmetic operator or a comparison.
pub(crate) fn combine(vm: &mut Vm, operator: Operator, a: Value, b: Value) -> Result {
    if let (Some(x), Some(y)) = (a.as_integer(), b.as_integer()) {
        return on_integers(vm, operator, x, y);
    }
    match (a.as_number(), b.as_number()) {
        (Some(x), Some(y)) => Ok(on_doubles(operator, x, y)),
        _ => Err(not_a_number(vm, operator, [a, b])),
    }
}

/// The original hands its operands to `i+` or `d+`, and those are who complain.
#[cold]
fn not_a_number(vm: &Vm, operator: Operator, operands: [Value; 2]) -> Box<Error> {
    let has_double = operands.iter().any(|operand| operand.as_double().is_some());
    let (prefix, expected) = if has_double { ("d", "type-double") } else { ("i", "type-integer") };
    let position = usize::from(operands[0].as_number().is_some());
    vm.wrong_argument(&format!("{prefix}{}", symbol_of(operator)), &operands, position, expected)
}

pub(super) fn on_integers(vm: &mut Vm, operator: Operator, x: i64, y: i64) -> Result {
    let symbol = symbol_of(operator);
    if operator.is_comparison() {
        return Ok(holds(operator, x, y).into());
    } else if matches!(operator, Divide | Remainder) && y == 0 {
        return Err(error!(ARITH_ERROR, 0, "(i{symbol} q d) - d: division by zero"));
    }
    let overflow = || error!(ARITH_ERROR, Value::NIL, "({symbol} {x} {y}) - integer overflow");
    Ok(vm.heap.integer(checked(operator, x, y).ok_or_else(overflow)?))
}

/// `None` if the result overflows. A divisor is not zero.
#[inline]
pub(crate) fn checked(operator: Operator, x: i64, y: i64) -> Option<i64> {
    match operator {
        Add => x.checked_add(y),
        Subtract => x.checked_sub(y),
        Multiply => x.checked_mul(y),
        Divide => x.checked_div(y),
        _ => Some(x.wrapping_rem(y)),
    }
}

pub(crate) fn on_doubles(operator: Operator, x: f64, y: f64) -> Value {
    Value::double(match operator {
        Add => x + y,
        Subtract => x - y,
        Multiply => x * y,
        Divide => x / y,
        Remainder => x % y,
        comparison => return holds(comparison, x, y).into(),
    })
}

pub(crate) fn holds<T: PartialOrd>(comparison: Operator, x: T, y: T) -> bool {
    match comparison {
        Less => x < y,
        LessOrEqual => x <= y,
        Greater => x > y,
        GreaterOrEqual => x >= y,
        _ => x == y,
    }
}
