//! `(require 'bignum)`: fLisp's arithmetic and its reader, for integers of any size. Each
//! function here takes the place of the usual one, and leaves doubles and mistakes to that.

use super::{Big, Whole, admit, arithmetic, integer};
use crate::builtins::numbers::{self, pairwise, split_start, symbol_of, winner};
use crate::builtins::prelude::*;
use crate::reader::{CURRENT_SYNTAX, Syntax, parse_number};
use crate::value::Operator::{self, *};
use num_integer::Integer;
use num_traits::Signed;

pub(crate) const LIBRARY: Library =
    Library { name: "bignum", module: Some(&MODULE), source: "(%use-bignums)" };

static MODULE: Module = Module { builtins: &[SWITCH], sources: &[] };

static SYNTAX: Syntax = Syntax {
    number: |heap, word| {
        parse_number(heap, word).or_else(|error| Ok(Some(super::parse(heap, word)?.ok_or(error)?)))
    },
    ..CURRENT_SYNTAX
};

builtins! { static SWITCH;
    /// What the program has defined itself stays.
    "%use-bignums" |vm| {
        if vm.language.numbers_are_doubles {
            return Ok(Value::NIL);
        }
        vm.language.syntax = &SYNTAX;
        for builtin in REPLACEMENTS {
            let name = vm.heap.intern(builtin.signature.name.as_bytes());
            if vm.global(name)? == vm.shipped(name)? {
                vm.set_global(name, builtin.value())?;
            }
        }
        Ok(Value::NIL)
    }
}

/// Calls the builtin that `name` was, with each big integer as a double.
fn usual(vm: &mut Vm, name: &str, args: &[Value]) -> Result {
    let narrow = |&arg: &Value| {
        arg.as_native().map_or(arg, |Big(n)| Value::double(Whole::Big(n).to_double()))
    };
    let builtin = vm.shipped_by_name(name)?.as_builtin().and_then(Builtin::of);
    (builtin.expect("named by a builtin").body)(vm, &Vec::from_iter(args.iter().map(narrow)))
}

fn combine(vm: &mut Vm, operator: Operator, a: Value, b: Value) -> Result {
    match Whole::of(a).zip(Whole::of(b)) {
        Some((a, b)) if operator.is_comparison() => Ok(numbers::holds(operator, a, b).into()),
        Some((_, Whole::ZERO)) if matches!(operator, Divide | Remainder) => {
            usual(vm, symbol_of(operator), &[1.into(), b])
        }
        Some((a, b)) => arithmetic(&mut vm.heap, operator, a, b),
        None => usual(vm, symbol_of(operator), &[a, b]),
    }
}

fn reduce(vm: &mut Vm, operator: Operator, identity: i32, numbers: Rest) -> Result {
    let (first, others) = split_start(identity, numbers);
    others.iter().try_fold(first, |result, &next| combine(vm, operator, result, next))
}

fn chain(vm: &mut Vm, comparison: Operator, first: Value, others: Rest) -> Result {
    pairwise(first, others, &mut |a, b| combine(vm, comparison, a, b))
}

fn extreme(vm: &mut Vm, name: &str, loses: Operator, first: Value, others: Rest) -> Result {
    usual(vm, name, &[first])?;
    winner(first, others, |best, next| combine(vm, loses, best, next))
}

builtins! { static REPLACEMENTS;
    /// (+ number..)
    /// The sum. Integers have any size.
    "+" [inline(Inline::Number(Add))] |vm, numbers: Rest| { reduce(vm, Add, 0, numbers) }
    /// (- number..)
    /// The first less the others, or the negative of a single number. Integers have any size.
    "-" [inline(Inline::Number(Subtract))] |vm, numbers: Rest| { reduce(vm, Subtract, 0, numbers) }
    /// (* number..)
    /// The product. Integers have any size.
    "*" [inline(Inline::Number(Multiply))] |vm, numbers: Rest| { reduce(vm, Multiply, 1, numbers) }
    /// (/ number..)
    /// The first divided by the others. Integers have any size, and round toward zero.
    "/" [inline(Inline::Number(Divide))] |vm, numbers: Rest| { reduce(vm, Divide, 1, numbers) }
    /// (% number..)
    /// The remainder, with the sign of the first. Integers have any size.
    "%" [inline(Inline::Number(Remainder))] |vm, numbers: Rest| {
        reduce(vm, Remainder, 1, numbers)
    }
    /// (= number..)
    /// Whether the numbers are equal.
    "=" [inline(Inline::Number(Equal))] |vm, first: Value, others: Rest| {
        chain(vm, Equal, first, others)
    }
    /// (< number..)
    /// Whether the numbers rise.
    "<" [inline(Inline::Number(Less))] |vm, first: Value, others: Rest| {
        chain(vm, Less, first, others)
    }
    /// (<= number..)
    /// Whether the numbers never fall.
    "<=" [inline(Inline::Number(LessOrEqual))] |vm, first: Value, others: Rest| {
        chain(vm, LessOrEqual, first, others)
    }
    /// (> number..)
    /// Whether the numbers fall.
    ">" [inline(Inline::Number(Greater))] |vm, first: Value, others: Rest| {
        chain(vm, Greater, first, others)
    }
    /// (>= number..)
    /// Whether the numbers never rise.
    ">=" [inline(Inline::Number(GreaterOrEqual))] |vm, first: Value, others: Rest| {
        chain(vm, GreaterOrEqual, first, others)
    }
    /// (min number..)
    /// The smallest of the numbers.
    "min" |vm, first: Value, others: Rest| { extreme(vm, "min", Greater, first, others) }
    /// (max number..)
    /// The largest of the numbers.
    "max" |vm, first: Value, others: Rest| { extreme(vm, "max", Less, first, others) }
    /// (1+ number)
    /// One more than `number`.
    "1+" [inline(Inline::Against(Add, 1))] |vm, number: Value| {
        combine(vm, Add, number, 1.into())
    }
    /// (1- number)
    /// One less than `number`.
    "1-" [inline(Inline::Against(Subtract, 1))] |vm, number: Value| {
        combine(vm, Subtract, number, 1.into())
    }
    /// (zerop number)
    /// Whether `number` is zero.
    "zerop" [inline(Inline::Against(Equal, 0))] |vm, number: Value| {
        combine(vm, Equal, number, 0.into())
    }
    /// (plusp number)
    /// Whether `number` is above zero.
    "plusp" |vm, number: Value| { usual(vm, "plusp", &[number]) }
    /// (minusp number)
    /// Whether `number` is below zero.
    "minusp" |vm, number: Value| { usual(vm, "minusp", &[number]) }
    /// (/= a b)
    /// Whether two numbers differ.
    "/=" |vm, a: Value, b: Value| { Ok(combine(vm, Equal, a, b)?.is_nil().into()) }
    /// (float number)
    /// The nearest double.
    "float" |vm, number: Value| { usual(vm, "float", &[number]) }
    /// (sqrt number)
    /// The square root, as a double.
    "sqrt" |vm, number: Value| { usual(vm, "sqrt", &[number]) }
    /// (integerp object)
    /// Whether `object` is an integer of any size.
    "integerp" |_, object: Value| { Ok(Whole::of(object).is_some().into()) }
    /// (numberp object)
    /// Whether `object` is an integer of any size or a double.
    "numberp" |_, object: Value| {
        Ok((Whole::of(object).is_some() || object.as_double().is_some()).into())
    }
    /// (evenp integer)
    /// Whether 2 divides `integer`.
    "evenp" |vm, n: Value| {
        n.as_native().map_or_else(|| usual(vm, "evenp", &[n]), |Big(n)| Ok(n.is_even().into()))
    }
    /// (oddp integer)
    /// Whether 2 does not divide `integer`.
    "oddp" |vm, n: Value| {
        n.as_native().map_or_else(|| usual(vm, "oddp", &[n]), |Big(n)| Ok(n.is_odd().into()))
    }
    /// (abs number)
    /// `number` without its sign.
    "abs" |vm, number: Value| {
        let Some(n) = Whole::of(number) else { return usual(vm, "abs", &[number]) };
        Ok(integer(&mut vm.heap, n.to_big().abs()))
    }
    /// (mod number divisor)
    /// The remainder, with the sign of `divisor`.
    "mod" |vm, number: Value, divisor: Value| {
        let rest = match Whole::of(number).zip(Whole::of(divisor)) {
            Some((a, b)) if b != Whole::ZERO => arithmetic(&mut vm.heap, Remainder, a, b)?,
            _ => return usual(vm, "mod", &[number, divisor]),
        };
        let sign = |n| Whole::of(n).map_or(0, |n| n.saturated().signum());
        if sign(rest) * sign(divisor) < 0 { combine(vm, Add, rest, divisor) } else { Ok(rest) }
    }
    /// (gcd integer..)
    /// The greatest integer that divides them all.
    "gcd" |vm, numbers: Rest| {
        let mut divisor = num_bigint::BigInt::ZERO;
        for &number in numbers {
            let n = Whole::of(number).ok_or_else(|| {
                vm.wrong_type(number, "(gcd integer..) - integer", "type-integer")
            })?;
            let words = n.words().max(Whole::Big(&divisor).words());
            admit(&mut vm.heap, words, 64 * words)?;
            divisor = divisor.gcd(&n.to_big());
        }
        Ok(integer(&mut vm.heap, divisor))
    }
    /// (expt base power)
    /// `base` to the `power`: exact for an integer and a natural number, and otherwise a double.
    "expt" |vm, base: Value, power: Value| {
        match (Whole::of(base), power.as_integer().map(u64::try_from)) {
            (Some(base), Some(Ok(power))) => base.power(&mut vm.heap, power),
            _ => usual(vm, "expt", &[base, power]),
        }
    }
    /// (isqrt integer)
    /// The square root, rounded down.
    "isqrt" |vm, n: Value| {
        let Some(whole) = Whole::of(n) else { return usual(vm, "isqrt", &[n]) };
        whole
            .square_root(&mut vm.heap)?
            .ok_or_else(|| error!(RANGE_ERROR, n, "(isqrt integer) - integer is negative"))
    }
    /// (string-to-number string)
    /// The number that `string` starts with, as the reader sees it, or else 0.
    "string-to-number" |vm, string: Str| {
        let big = super::parse(&mut vm.heap, string.bytes().trim_ascii())?
            .filter(|n| n.as_integer().is_none());
        big.map_or_else(|| usual(vm, "string-to-number", &[string.into()]), Ok)
    }
}
