//! How an evaluation of the reference ends.

use crate::object::Object::{self, Nil, Symbol};
use std::rc::Rc;

pub enum Stop {
    Error {
        kind: Object,
        culprit: Object,
    },
    /// The program runs too long, or does something that the language leaves open.
    Undecided,
}

pub type Outcome<T = Object> = Result<T, Stop>;

pub fn fail<T>(kind: &str, culprit: &Object) -> Outcome<T> {
    Err(Stop::Error { kind: Object::symbol(kind), culprit: culprit.clone() })
}

pub fn proper(list: &Object) -> Outcome<Vec<Object>> {
    match list.split() {
        (elements, Nil) => Ok(elements),
        _ => Err(Stop::Undecided),
    }
}

pub fn name_of(symbol: &Object) -> Outcome<&Rc<str>> {
    match symbol {
        Symbol(name) if **name != *"t" => Ok(name),
        _ => Err(Stop::Undecided),
    }
}
