//! Arithmetic. Integers have 64 bits and wrap.

use super::subrs;
use crate::builtins::numbers::{self, on_doubles};
use crate::value::{Inline, Operator, Operator::*, Result, Value, error};
use crate::vm::{Argument, Integer, Number, Rest, Vm};

/// `T` is the kind of number that the function takes.
fn operand<'a, T: Argument<'a>>(vm: &Vm, name: &str, args: Rest<'a>, position: usize) -> Result {
    vm.argument::<T>(name, args, position).map(|_| args[position])
}

/// Both operands are numbers.
#[inline]
fn combine(vm: &mut Vm, operator: Operator, left: Value, right: Value) -> Result {
    if operator.is_comparison() {
        return numbers::combine(vm, operator, left, right);
    } else if matches!(operator, Divide | Remainder) && right.as_number() == Some(0.0) {
        return Err(error!(ARITH_ERROR, Value::NIL, "Divide by zero"));
    }
    if let Some((x, y)) = left.as_integer().zip(right.as_integer()) {
        return Ok(vm.heap.integer(match operator {
            Add => x.wrapping_add(y),
            Subtract => x.wrapping_sub(y),
            Multiply => x.wrapping_mul(y),
            Divide => x.wrapping_div(y),
            _ => x.wrapping_rem(y),
        }));
    }
    let (x, y) = left.as_number().zip(right.as_number()).unwrap_or_default();
    Ok(on_doubles(operator, x, y))
}

#[inline]
fn binary<'a, T: Argument<'a>>(vm: &mut Vm, name: &str, op: Operator, args: Rest<'a>) -> Result {
    combine(vm, op, operand::<T>(vm, name, args, 0)?, operand::<T>(vm, name, args, 1)?)
}

fn fold<'a, T: Argument<'a>>(vm: &mut Vm, name: &str, op: Operator, args: Rest<'a>) -> Result {
    let unit = i32::from(op == Multiply);
    let unit = if T::TYPE == f64::TYPE { Value::double(unit.into()) } else { unit.into() };
    (0..args.len())
        .try_fold(unit, |total, at| combine(vm, op, total, operand::<T>(vm, name, args, at)?))
}

fn step(vm: &mut Vm, name: &str, operator: Operator, args: &[Value]) -> Result {
    combine(vm, operator, operand::<Number>(vm, name, args, 0)?, 1.into())
}

fn negate<'a, T: Argument<'a>>(vm: &mut Vm, name: &str, args: Rest<'a>) -> Result {
    combine(vm, Multiply, operand::<T>(vm, name, args, 0)?, (-1).into())
}

pub(super) fn eqp(left: Value, right: Value) -> bool {
    match left.as_integer().zip(right.as_integer()) {
        Some((x, y)) => x == y,
        None => left == right || left.as_number().is_some_and(|x| Some(x) == right.as_number()),
    }
}

subrs! { NUMBERS;
    /// (plus n...)
    /// The sum, which is a float if any term is.
    /// (plus 1 2 0.5) => 3.50000
    "plus" [inline(Inline::Number(Add))] |vm, args: Rest| { fold::<Number>(vm, "plus", Add, args) }
    /// (iplus n...)
    /// The sum of integers.
    /// (iplus 1 2) => 3
    "iplus" [inline(Inline::Integer(Add))] |vm, args: Rest| {
        fold::<Integer>(vm, "iplus", Add, args)
    }
    /// (fplus x...)
    /// The sum of floats.
    /// (fplus 1.0 2.0) => 3.00000
    "fplus" |vm, args: Rest| { fold::<f64>(vm, "fplus", Add, args) }
    /// (times n...)
    /// The product, which is a float if any factor is.
    /// (times 2 3 4) => 24
    "times" [inline(Inline::Number(Multiply))] |vm, args: Rest| {
        fold::<Number>(vm, "times", Multiply, args)
    }
    /// (itimes n...)
    /// The product of integers.
    /// (itimes 2 3) => 6
    "itimes" [inline(Inline::Integer(Multiply))] |vm, args: Rest| {
        fold::<Integer>(vm, "itimes", Multiply, args)
    }
    /// (ftimes x...)
    /// The product of floats.
    /// (ftimes 2.0 3.0) => 6.00000
    "ftimes" |vm, args: Rest| { fold::<f64>(vm, "ftimes", Multiply, args) }
    /// (difference x y)
    /// x minus y.
    /// (difference 8 3) => 5
    "difference" |vm, args: Rest| { binary::<Number>(vm, "difference", Subtract, args) }
    /// (idifference x y)
    /// x minus y, for integers.
    /// (idifference 3 8) => -5
    "idifference" |vm, args: Rest| { binary::<Integer>(vm, "idifference", Subtract, args) }
    /// (fdifference x y)
    /// x minus y, for floats.
    /// (fdifference 3.0 0.5) => 2.50000
    "fdifference" |vm, args: Rest| { binary::<f64>(vm, "fdifference", Subtract, args) }
    /// (divide x y)
    /// x divided by y. For two integers it is rounded towards zero.
    /// (divide 7 2) => 3
    "divide" |vm, args: Rest| { binary::<Number>(vm, "divide", Divide, args) }
    /// (iquotient x y)
    /// x divided by y and rounded towards zero, for integers.
    /// (iquotient -7 2) => -3
    "iquotient" |vm, args: Rest| { binary::<Integer>(vm, "iquotient", Divide, args) }
    /// (iremainder x y)
    /// What iquotient leaves over. It has the sign of x.
    /// (iremainder -7 2) => -1
    "iremainder" |vm, args: Rest| { binary::<Integer>(vm, "iremainder", Remainder, args) }
    /// (fdivide x y)
    /// x divided by y, for floats.
    /// (fdivide 1.0 4.0) => 0.250000
    "fdivide" |vm, args: Rest| { binary::<f64>(vm, "fdivide", Divide, args) }
    /// (add1 n)
    /// n plus one.
    /// (add1 1) => 2
    "add1" |vm, args: Rest| { step(vm, "add1", Add, args) }
    /// (sub1 n)
    /// n minus one.
    /// (sub1 1) => 0
    "sub1" |vm, args: Rest| { step(vm, "sub1", Subtract, args) }
    /// (minus n)
    /// n with the other sign.
    /// (minus 2) => -2
    "minus" |vm, args: Rest| { negate::<Number>(vm, "minus", args) }
    /// (iminus n)
    /// The integer n with the other sign.
    /// (iminus -2) => 2
    "iminus" |vm, args: Rest| { negate::<Integer>(vm, "iminus", args) }
    /// (abs n)
    /// n without its sign.
    /// (abs -2) => 2
    "abs" |vm, args: Rest| {
        let Number(x) = vm.argument("abs", args, 0)?;
        if x.is_sign_negative() { negate::<Number>(vm, "abs", args) } else { Ok(args[0]) }
    }
    /// (itof n)
    /// The integer n as a float.
    /// (itof 2) => 2.00000
    "itof" |_, n: Integer| { Ok(Value::double(n as f64)) }
    /// (lessp x y)
    /// t if x is less than y.
    /// (lessp 1 2) => t
    "lessp" [inline(Inline::Number(Less))] |vm, args: Rest| {
        binary::<Number>(vm, "lessp", Less, args)
    }
    /// (leq x y)
    /// t if x is at most y.
    /// (leq 2 2.0) => t
    "leq" [inline(Inline::Number(LessOrEqual))] |vm, args: Rest| {
        binary::<Number>(vm, "leq", LessOrEqual, args)
    }
    /// (greaterp x y)
    /// t if x is greater than y.
    /// (greaterp 1 2) => nil
    "greaterp" [inline(Inline::Number(Greater))] |vm, args: Rest| {
        binary::<Number>(vm, "greaterp", Greater, args)
    }
    /// (geq x y)
    /// t if x is at least y.
    /// (geq 2 1) => t
    "geq" [inline(Inline::Number(GreaterOrEqual))] |vm, args: Rest| {
        binary::<Number>(vm, "geq", GreaterOrEqual, args)
    }
    /// (eqp x y)
    /// t for two numbers of the same size, or two things that are eq.
    /// (eqp 2 2.0) => t
    "eqp" [inline(Inline::Integer(Equal))] |_, x: Value, y: Value| { Ok(eqp(x, y).into()) }
    /// (neqp x y)
    /// The opposite of eqp.
    /// (neqp 2 3) => t
    "neqp" |_, x: Value, y: Value| { Ok((!eqp(x, y)).into()) }
    /// (zerop x)
    /// t if x is the number zero.
    /// (zerop 0.0) => t
    "zerop" |_, x: Value| { Ok((x.as_number() == Some(0.0)).into()) }
    /// (minusp n)
    /// t if n is less than zero.
    /// (minusp -1) => t
    "minusp" |_, n: Number| { Ok((n.0 < 0.0).into()) }
    /// (numberp x)
    /// x if it is a number, and otherwise nil.
    /// (numberp 7) => 7
    "numberp" |_, x: Value| { Ok(x.as_number().map(|_| x).into()) }
}
