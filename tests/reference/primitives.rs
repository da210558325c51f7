//! The reference's functions.

use crate::evaluator::Evaluator;
use crate::object::Object::{self, *};
use crate::object::Scope;
use crate::outcome::{Outcome, Stop, fail, proper};
use std::rc::Rc;

pub const PRIMITIVES: &str = "+ - * / % = < <= > >= i+ i- i* i/ i% i= i< i<= i> i>= zerop cons car \
    cdr cadr cddr caddr list length append reverse setcar null not consp atom integerp numberp eq \
    same prog1 print throw eval apply mapcar fold-left drive yield";

/// The command's `drive`, which runs `body` as a coroutine and answers each `yield` by `handler`.
/// The reference needs no second stack for that: its `yield` calls the handler.
pub const DRIVE: &str = "(defun drive (body handler) (let ((co (coroutine body))) \
    (let next ((value (resume co))) \
    (if (eq (coroutine-status co) 'done) value (next (resume co (handler value)))))))";

impl Evaluator {
    pub fn primitive(&mut self, name: &'static str, args: &[Object], scope: &Rc<Scope>) -> Outcome {
        self.spend(args.len())?;
        Ok(match (name, args) {
            ("+", _) => args.iter().try_fold(Integer(0), |sum, n| combine(name, &sum, n))?,
            ("*", _) => {
                args.iter().try_fold(Integer(1), |product, n| combine(name, &product, n))?
            }
            ("-", [n]) => combine(name, &Integer(0), n)?,
            ("-" | "/" | "%", [first, others @ ..]) if !others.is_empty() => {
                others.iter().try_fold(first.clone(), |result, n| combine(name, &result, n))?
            }
            ("=" | "<" | "<=" | ">" | ">=", [_, ..]) => {
                let mut verdicts = args.windows(2).map(|two| combine(name, &two[0], &two[1]));
                verdicts
                    .find(|verdict| !matches!(verdict, Ok(Symbol(_))))
                    .unwrap_or(Ok(true.into()))?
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
            ("cons", [car, cdr]) => Object::cons(car.clone(), cdr.clone()),
            ("car" | "cdr" | "cadr" | "cddr" | "caddr", [list]) => {
                name[1..name.len() - 1].chars().try_rfold(list.clone(), follow)?
            }
            ("list", _) => Object::list(args),
            ("length", [list]) => Integer(self.elements(list)?.len() as i64),
            ("append", [front, back]) => Object::dotted(&self.elements(front)?, back.clone()),
            ("reverse", [list]) => {
                self.elements(list)?.into_iter().fold(Nil, |rest, first| Object::cons(first, rest))
            }
            ("setcar", [Pair(pair), value]) => {
                pair.car.replace(value.clone());
                value.clone()
            }
            ("null" | "not", [object]) => (!object.is_true()).into(),
            ("consp", [object]) => matches!(object, Pair(_)).into(),
            ("atom", [object]) => (!matches!(object, Pair(_))).into(),
            ("integerp", [object]) => matches!(object, Integer(_)).into(),
            ("numberp", [object]) => matches!(object, Integer(_) | Double(_)).into(),
            ("eq" | "same", [a, b]) => is_one(a, b, name == "eq")?.into(),
            ("prog1", [first, ..]) => first.clone(),
            ("print", [object]) => self.print(object, true).map(|()| object.clone())?,
            ("throw", [kind @ Symbol(_), Message, culprit]) => {
                return Err(Stop::Error { kind: kind.clone(), culprit: culprit.clone() });
            }
            ("apply", [function, leading @ .., last]) => {
                let args = [leading, &self.elements(last)?].concat();
                self.call(function, &args, scope)?
            }
            ("mapcar", [function, list]) => {
                let elements = self.elements(list)?.into_iter();
                let results = elements.map(|element| self.call(function, &[element], scope));
                Object::list(&results.collect::<Outcome<Vec<Object>>>()?)
            }
            ("drive", [body, handler]) => {
                self.drivers.push(handler.clone());
                let outcome = self.call(body, &[], scope);
                self.drivers.pop();
                outcome?
            }
            ("yield", [_]) => {
                let Some(handler) = self.drivers.pop() else { return fail("invalid-value", &Nil) };
                let answer = self.call(&handler, args, scope);
                self.drivers.push(handler);
                // An error here would not pass through the coroutine.
                answer.map_err(|_| Stop::Undecided)?
            }
            ("fold-left", [function, start, list]) => {
                let mut result = start.clone();
                for element in self.elements(list)? {
                    result = self.call(function, &[result, element], scope)?;
                }
                result
            }
            ("cons" | "car" | "cdr" | "null" | "i+" | "i-" | "eval", _) => {
                return fail("wrong-number-of-arguments", &Primitive(name));
            }
            _ => return Err(Stop::Undecided),
        })
    }

    fn elements(&mut self, list: &Object) -> Outcome<Vec<Object>> {
        let elements = proper(list)?;
        self.spend(elements.len()).map(|()| elements)
    }
}

fn follow(list: Object, letter: char) -> Outcome {
    match (&list, letter) {
        (Pair(pair), 'a') => Ok(pair.car.borrow().clone()),
        (Pair(pair), _) => Ok(pair.cdr.clone()),
        (Nil, _) => Ok(Nil),
        _ => fail("wrong-type-argument", &list),
    }
}

fn is_one(a: &Object, b: &Object, compares_numbers: bool) -> Outcome<bool> {
    match (a, b) {
        (Nil, Nil) => Ok(true),
        (Symbol(a), Symbol(b)) => Ok(a == b),
        (Integer(a), Integer(b)) if compares_numbers || a != b || a.unsigned_abs() < 1 << 31 => {
            Ok(a == b)
        }
        (Double(a), Double(b)) if compares_numbers => Ok(a == b),
        (Pair(a), Pair(b)) if Rc::ptr_eq(a, b) => Ok(true),
        // Whether a constant is made anew at each expansion is open.
        _ if std::mem::discriminant(a) == std::mem::discriminant(b) => Err(Stop::Undecided),
        _ => Ok(false),
    }
}

fn combine(operator: &str, a: &Object, b: &Object) -> Outcome {
    let widen = |number: &Object| match *number {
        Integer(n) => Ok(n as f64),
        Double(x) => Ok(x),
        _ => fail("wrong-type-argument", number),
    };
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
        return result.map_or_else(|| fail("arith-error", &Nil), |n| Ok(Integer(n)));
    }
    let (x, y) = (widen(a)?, widen(b)?);
    let result = match operator {
        "+" => x + y,
        "-" => x - y,
        "*" => x * y,
        "/" => x / y,
        "%" => x % y,
        _ => return Ok(compare(operator, x, y)),
    };
    if result.is_finite() { Ok(Double(result)) } else { Err(Stop::Undecided) }
}

fn compare<T: PartialOrd>(operator: &str, x: T, y: T) -> Object {
    let sign = if x < y {
        '<'
    } else if x > y {
        '>'
    } else {
        '='
    };
    operator.contains(sign).into()
}
