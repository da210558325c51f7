//! Mathematics. The elementary functions are the C library's, and give doubles.

use super::combine;
use crate::builtins::arguments::Arg;
use crate::builtins::prelude::*;

/// A number that keeps its kind.
#[derive(Clone, Copy)]
pub(super) enum Real {
    Integer(i64),
    Double(f64),
}

impl Argument<'_> for Real {
    const TYPE: &'static str = Number::TYPE;

    #[inline(always)]
    fn convert(_: &Vm, value: Value) -> Option<Real> {
        value.as_double().map(Real::Double).or_else(|| value.as_integer().map(Real::Integer))
    }
}

impl Real {
    fn double(self) -> f64 {
        match self {
            Real::Integer(n) => n as f64,
            Real::Double(x) => x,
        }
    }
}

fn double(x: f64) -> Result {
    Ok(Value::double(x))
}

#[cold]
fn arithmetic_error(function: &str, cause: &str) -> Box<Error> {
    error!(ARITH_ERROR, Value::NIL, "({function} args) - {cause}")
}

/// The result of integer arithmetic, unless that has overflowed.
fn integer(vm: &mut Vm, function: &str, n: Option<i64>) -> Result {
    n.map(|n| vm.heap.integer(n)).ok_or_else(|| arithmetic_error(function, "integer overflow"))
}

fn rounded(vm: &mut Vm, function: &str, number: Real, round: fn(f64) -> f64) -> Result {
    const LIMIT: f64 = -(i64::MIN as f64);
    match number {
        Real::Integer(n) => Ok(vm.heap.integer(n)),
        Real::Double(x) if (-LIMIT..LIMIT).contains(&x) => Ok(vm.heap.integer(round(x) as i64)),
        Real::Double(x) => Err(Arg(function, 1).out_of_range(Value::double(x), "fits no integer")),
    }
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// Combines the magnitudes of integers.
fn fold_magnitudes(
    vm: &mut Vm,
    function: &str,
    numbers: Rest,
    start: u64,
    combine: fn(u64, u64) -> Option<u64>,
) -> Result {
    let mut result = Some(start);
    for position in 0..numbers.len() {
        let n: Integer = vm.argument(function, numbers, position)?;
        result = result.and_then(|so_far| combine(so_far, n.unsigned_abs()));
    }
    integer(vm, function, result.and_then(|n| n.try_into().ok()))
}

builtins! { pub(crate) static LIBRARY;
    /// (1+ number)
    /// One more than `number`.
    /// (1+ 41) => 42
    "1+" [inline(Inline::Against(Operator::Add, 1))] |vm, number: Value| {
        vm.argument::<Number>("1+", &[number], 0)?;
        combine(vm, Operator::Add, number, 1.into())
    }

    /// (1- number)
    /// One less than `number`.
    /// (1- 43) => 42
    "1-" [inline(Inline::Against(Operator::Subtract, 1))] |vm, number: Value| {
        vm.argument::<Number>("1-", &[number], 0)?;
        combine(vm, Operator::Subtract, number, 1.into())
    }

    /// (abs number)
    /// `number` without its sign.
    /// (abs -7) => 7
    "abs" [inline(Inline::Unary(Unary::Absolute))] |vm, number: Real| {
        match number {
            Real::Integer(n) => integer(vm, "abs", n.checked_abs()),
            Real::Double(x) => double(x.abs()),
        }
    }

    /// (signum number)
    /// -1, 0 or 1 as `number` is negative, zero or positive.
    /// (signum -2.5) => -1
    "signum" |_, x: Number| { Ok((i32::from(x.0 > 0.0) - i32::from(x.0 < 0.0)).into()) }

    /// (mod number divisor)
    /// The remainder that has the sign of `divisor`. That of `%` has the sign of `number`.
    /// (mod -1 5) => 4
    "mod" [inline(Inline::Modulo)] |vm, number: Real, divisor: Real| {
        if let (Real::Integer(n), Real::Integer(d)) = (number, divisor) {
            if d == 0 {
                return Err(arithmetic_error("mod", "division by zero"));
            }
            let rest = n.wrapping_rem(d);
            let rest = if rest != 0 && (rest < 0) != (d < 0) { rest + d } else { rest };
            return Ok(vm.heap.integer(rest));
        }
        let (rest, d) = (number.double() % divisor.double(), divisor.double());
        double(if rest != 0.0 && (rest < 0.0) != (d < 0.0) { rest + d } else { rest })
    }

    /// (gcd [integer]..)
    /// The greatest common divisor.
    /// (gcd 12 18) => 6
    "gcd" |vm, numbers: Rest| { fold_magnitudes(vm, "gcd", numbers, 0, |a, b| Some(gcd(a, b))) }

    /// (lcm [integer]..)
    /// The least common multiple.
    /// (lcm 4 6) => 12
    "lcm" |vm, numbers: Rest| {
        fold_magnitudes(vm, "lcm", numbers, 1, |a, b| (a / gcd(a, b).max(1)).checked_mul(b))
    }

    /// (expt base power)
    /// `base` raised to `power`: an exact integer if both are integers and `power` is not negative.
    /// (expt 2 62) => 4611686018427387904
    /// (expt 2 -1) => 0.5
    "expt" |vm, base: Real, power: Real| {
        let (Real::Integer(n), Real::Integer(power @ 0..)) = (base, power) else {
            return double(base.double().powf(power.double()));
        };
        // Past 64 only the parity matters: any base but -1, 0 and 1 overflows.
        integer(vm, "expt", n.checked_pow(power.min(64 + power % 2) as u32))
    }

    /// (isqrt integer)
    /// The greatest integer whose square is at most `integer`.
    /// (isqrt 17) => 4
    "isqrt" |vm, n: Integer| {
        let root = Arg("isqrt", 1).natural(vm, n)?.isqrt();
        Ok(vm.heap.integer(root))
    }

    /// (floor number)
    /// The nearest integer at or below `number`.
    /// (floor -2.5) => -3
    "floor" [inline(Inline::Unary(Unary::Floor))] |vm, number: Real| { rounded(vm, "floor", number, f64::floor) }

    /// (ceiling number)
    /// The nearest integer at or above `number`.
    /// (ceiling 2.1) => 3
    "ceiling" |vm, number: Real| { rounded(vm, "ceiling", number, f64::ceil) }

    /// (round number)
    /// The nearest integer. A half goes away from zero.
    /// (round 2.5) => 3
    "round" |vm, number: Real| { rounded(vm, "round", number, f64::round) }

    /// (truncate number)
    /// `number` without its fraction, as an integer.
    /// (truncate -2.7) => -2
    "truncate" [inline(Inline::Unary(Unary::Truncate))] |vm, number: Real| { rounded(vm, "truncate", number, |x| x) }

    /// (float number)
    /// `number` as a double.
    /// (/ (float 1) 4) => 0.25
    "float" [inline(Inline::Unary(Unary::Float))] |_, x: Number| { double(x.0) }

    /// (sqrt number)
    /// The square root.
    /// (sqrt 2.25) => 1.5
    "sqrt" [inline(Inline::Unary(Unary::SquareRoot))] |_, x: Number| { double(x.0.sqrt()) }

    /// (cbrt number)
    /// The cube root.
    /// (cbrt -8) => -2
    "cbrt" |_, x: Number| { double(x.0.cbrt()) }

    /// (hypot x y)
    /// The distance of the point `x`, `y` from the origin.
    /// (hypot 3 4) => 5
    "hypot" |_, x: Number, y: Number| { double(x.0.hypot(y.0)) }

    /// (exp number)
    /// Euler's number raised to `number`.
    /// (exp 1) => 2.71828
    "exp" |_, x: Number| { double(x.0.exp()) }

    /// (log number [base])
    /// The natural logarithm, or that to `base`. It is exact for powers of 2 and of 10.
    /// (log 1000 10) => 3
    "log" |_, x: Number, base: Option<Number>| {
        double(match base {
            None => x.0.ln(),
            Some(Number(2.0)) => x.0.log2(),
            Some(Number(10.0)) => x.0.log10(),
            Some(Number(base)) => x.0.log(base),
        })
    }

    /// (sin radians)
    /// The sine.
    /// (sin (/ pi 2)) => 1
    "sin" |_, x: Number| { double(x.0.sin()) }

    /// (cos radians)
    /// The cosine.
    /// (cos pi) => -1
    "cos" |_, x: Number| { double(x.0.cos()) }

    /// (tan radians)
    /// The tangent.
    /// (tan (/ pi 4)) => 1
    "tan" |_, x: Number| { double(x.0.tan()) }

    /// (asin number)
    /// The angle, in radians, whose sine is `number`.
    /// (asin 1) => 1.5708
    "asin" |_, x: Number| { double(x.0.asin()) }

    /// (acos number)
    /// The angle, in radians, whose cosine is `number`.
    /// (acos -1) => 3.14159
    "acos" |_, x: Number| { double(x.0.acos()) }

    /// (atan y [x])
    /// The angle, in radians, whose tangent is `y`; or the direction of the point `x`, `y`.
    /// (atan 0 -1) => 3.14159
    "atan" |_, y: Number, x: Option<Number>| { double(y.0.atan2(x.map_or(1.0, |x| x.0))) }

    /// (sinh number)
    /// The hyperbolic sine.
    /// (sinh 1) => 1.1752
    "sinh" |_, x: Number| { double(x.0.sinh()) }

    /// (cosh number)
    /// The hyperbolic cosine.
    /// (cosh 0) => 1
    "cosh" |_, x: Number| { double(x.0.cosh()) }

    /// (tanh number)
    /// The hyperbolic tangent.
    /// (tanh 1) => 0.761594
    "tanh" |_, x: Number| { double(x.0.tanh()) }

    /// (evenp integer)
    /// True for an even integer.
    /// (evenp 4) => t
    "evenp" [inline(Inline::Unary(Unary::Even))] |_, n: Integer| { Ok((n % 2 == 0).into()) }

    /// (oddp integer)
    /// True for an odd integer.
    /// (oddp -3) => t
    "oddp" [inline(Inline::Unary(Unary::Odd))] |_, n: Integer| { Ok((n % 2 != 0).into()) }

    /// (plusp number)
    /// True above zero.
    /// (plusp 0) => nil
    "plusp" [inline(Inline::Against(Operator::Greater, 0))] |_, x: Number| { Ok((x.0 > 0.0).into()) }

    /// (minusp number)
    /// True below zero.
    /// (minusp -0.5) => t
    "minusp" [inline(Inline::Against(Operator::Less, 0))] |_, x: Number| { Ok((x.0 < 0.0).into()) }

    /// (nanp number)
    /// True for the double that is not a number.
    /// (nanp (sqrt -1)) => t
    "nanp" |_, x: Number| { Ok(x.0.is_nan().into()) }
}
