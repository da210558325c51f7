//! The reference's functions of numbers.

use crate::object::Object::{self, *};
use crate::outcome::{Outcome, Stop, fail};

pub const NAMES: &str = "& | ^ << >> min max mod abs floor truncate float sqrt evenp oddp zerop \
    i+ i- i* i/ i% i= i< i<= i> i>= * / % <= > >= = - < +";

pub fn call(name: &'static str, args: &[Object]) -> Outcome {
    Ok(match (name, args) {
        ("+", [] | [_]) => args.iter().try_fold(Integer(0), |sum, n| combine(name, &sum, n))?,
        ("*", _) => args.iter().try_fold(Integer(1), |product, n| combine(name, &product, n))?,
        ("-", [n]) => combine(name, &Integer(0), n)?,
        ("+" | "-" | "/" | "%", [first, others @ ..]) if !others.is_empty() => {
            others.iter().try_fold(first.clone(), |result, n| combine(name, &result, n))?
        }
        ("=" | "<" | "<=" | ">" | ">=", [_, ..]) => {
            let mut verdicts = args.windows(2).map(|two| combine(name, &two[0], &two[1]));
            verdicts.find(|verdict| !matches!(verdict, Ok(Symbol(_)))).unwrap_or(Ok(true.into()))?
        }
        ("i+", [Integer(x), Integer(y)]) => Integer(x.wrapping_add(*y)),
        ("i-", [Integer(x), Integer(y)]) => Integer(x.wrapping_sub(*y)),
        ("i*", [Integer(x), Integer(y)]) => Integer(x.wrapping_mul(*y)),
        ("i+" | "i-" | "i*" | "i/" | "i%" | "i=" | "i<" | "i<=" | "i>" | "i>=", [x, y]) => {
            match args.iter().find(|n| !matches!(n, Integer(_))) {
                Some(culprit) => return fail("wrong-type-argument", culprit),
                None => combine(&name[1..], x, y)?,
            }
        }
        ("zerop", [n]) => combine("=", n, &Integer(0))?,
        ("&", [x, y]) => Integer(integer(x)? & integer(y)?),
        ("|", [x, y]) => Integer(integer(x)? | integer(y)?),
        ("^", [x, y]) => Integer(integer(x)? ^ integer(y)?),
        ("<<" | ">>", [x, count]) => match (integer(x)?, integer(count)?.min(64)) {
            (_, ..-64) => return Err(Stop::Undecided),
            (_, ..0) => return fail("range-error", count),
            (x, count) if name == "<<" => Integer(x.unbounded_shl(count as u32)),
            (x, count) => Integer(x.unbounded_shr(count as u32)),
        },
        ("evenp" | "oddp", [n]) => ((integer(n)? % 2 == 0) == (name == "evenp")).into(),
        ("min" | "max", [x @ (Integer(_) | Double(_)), y @ (Integer(_) | Double(_))]) => {
            let takes_second = combine(if name == "min" { ">" } else { "<" }, x, y)?.is_true();
            if takes_second { y.clone() } else { x.clone() }
        }
        ("mod", [Integer(_), Integer(0)]) => return fail("arith-error", &Nil),
        ("mod", [x, y]) => {
            let (rest, divisor) = (combine("%", x, y)?, widen(y)?);
            let is_wrong_side =
                widen(&rest).map(|rest| rest != 0.0 && (rest < 0.0) != (divisor < 0.0))?;
            if is_wrong_side { combine("+", &rest, y)? } else { rest }
        }
        ("abs", [Integer(n)]) => checked(n.checked_abs())?,
        ("abs", [x]) => Double(widen(x)?.abs()),
        ("float", [x]) => Double(widen(x)?),
        ("sqrt", [x]) => Double(widen(x)?.sqrt()),
        ("floor" | "truncate", [Integer(n)]) => Integer(*n),
        ("floor" | "truncate", [x]) => {
            let whole = if name == "floor" { widen(x)?.floor() } else { widen(x)?.trunc() };
            if !(i64::MIN as f64..i64::MAX as f64).contains(&whole) {
                return fail("range-error", x);
            }
            Integer(whole as i64)
        }
        ("i+" | "i-", _) => return fail("wrong-number-of-arguments", &Primitive(name)),
        _ => return Err(Stop::Undecided),
    })
}

pub fn integer(number: &Object) -> Outcome<i64> {
    if let Integer(n) = *number { Ok(n) } else { fail("wrong-type-argument", number) }
}

fn widen(number: &Object) -> Outcome<f64> {
    if let Double(x) = *number { Ok(x) } else { integer(number).map(|n| n as f64) }
}

fn checked(result: Option<i64>) -> Outcome {
    result.map_or_else(|| fail("arith-error", &Nil), |n| Ok(Integer(n)))
}

fn combine(operator: &str, a: &Object, b: &Object) -> Outcome {
    if let (&Integer(x), &Integer(y)) = (a, b) {
        let result = match operator {
            "/" | "%" if y == 0 => return fail("arith-error", b),
            "+" => x.checked_add(y),
            "-" => x.checked_sub(y),
            "*" => x.checked_mul(y),
            "/" => x.checked_div(y),
            "%" => Some(x.wrapping_rem(y)),
            _ => return Ok(compare(operator, x, y)),
        };
        return checked(result);
    }
    let (x, y) = (widen(a)?, widen(b)?);
    Ok(Double(match operator {
        "+" => x + y,
        "-" => x - y,
        "*" => x * y,
        "/" => x / y,
        "%" => x % y,
        _ => return Ok(compare(operator, x, y)),
    }))
}

fn compare<T: PartialOrd>(operator: &str, x: T, y: T) -> Object {
    let sign = x.partial_cmp(&y).map(|order| ['<', '=', '>'][(order as i8 + 1) as usize]);
    sign.is_some_and(|sign| operator.contains(sign)).into()
}
