//! The reference's functions.

use crate::evaluator::Evaluator;
use crate::object::Object::{self, *};
use crate::object::Scope;
use crate::outcome::{Outcome, Stop, fail, proper};
use crate::{containers, numbers};
use std::rc::Rc;

pub const PRIMITIVES: &str = "cons car cdr cadr cddr caddr list length append reverse setcar null \
    not consp atom integerp numberp stringp symbolp vectorp eq same equal prog1 print throw eval apply \
    mapcar fold-left drive yield note burn backtrace";

impl Evaluator {
    pub fn primitive(&mut self, name: &'static str, args: &[Object], scope: &Rc<Scope>) -> Outcome {
        self.spend(args.len())?;
        Ok(match (name, args) {
            ("cons", [car, cdr]) => Object::cons(car.clone(), cdr.clone()),
            ("car" | "cdr" | "cadr" | "cddr" | "caddr", [list]) => {
                name[1..name.len() - 1].chars().try_rfold(list.clone(), follow)?
            }
            ("list", _) => Object::list(args),
            ("length", [Vector(_)]) => containers::call("vector-length", args)?,
            ("length", [Text(_)]) => containers::call("string-length", args)?,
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
            ("stringp", [object]) => matches!(object, Text(_) | Message).into(),
            ("symbolp", [object]) => matches!(object, Symbol(_) | Nil).into(),
            ("vectorp", [object]) => matches!(object, Vector(_)).into(),
            ("eq" | "same" | "equal", [a, b]) => is_one(a, b, name != "same")?.into(),
            ("note" | "burn", [_]) | ("backtrace", []) => Integer(0),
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
            // `drive` needs no second stack here: `yield` calls its handler.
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
            ("cons" | "car" | "cdr" | "null" | "eval", _) => {
                return fail("wrong-number-of-arguments", &Primitive(name));
            }
            _ if containers::NAMES.split(' ').any(|own| own == name) => {
                containers::call(name, args)?
            }
            _ => numbers::call(name, args)?,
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

pub fn is_one(a: &Object, b: &Object, compares_atoms: bool) -> Outcome<bool> {
    match (a, b) {
        (Nil, Nil) => Ok(true),
        (Symbol(a), Symbol(b)) => Ok(a == b),
        (Integer(a), Integer(b)) if compares_atoms || a != b || a.unsigned_abs() < 1 << 31 => {
            Ok(a == b)
        }
        // Two NaNs are one if their signs agree, which is open.
        (Double(a), Double(b)) if compares_atoms && !(a.is_nan() && b.is_nan()) => Ok(a == b),
        (Text(a), Text(b)) if compares_atoms => Ok(a == b),
        (Vector(a), Vector(b)) if Rc::ptr_eq(a, b) => Ok(true),
        (Pair(a), Pair(b)) if Rc::ptr_eq(a, b) => Ok(true),
        // Whether a constant is made anew at each expansion is open.
        _ if std::mem::discriminant(a) == std::mem::discriminant(b) => Err(Stop::Undecided),
        _ => Ok(false),
    }
}
