//! The forms that rewritten code is made of. They stand in it as objects, not as names, so
//! they mean the same whatever the program has bound.

use crate::heap::Heap;
use crate::value::{Arity, Form, Signature, Value};

const ONE: Arity = Arity::between(1, 1);
const ANY: Arity = Arity::at_least(0);

pub(crate) static QUOTE: Signature = Signature::form("quote", Form::Quote, ONE);
pub(crate) static CATCH: Signature = Signature::form("catch", Form::Catch, ONE);
pub(crate) static ATTEMPT: Signature = Signature::form("attempt", Form::Attempt, ONE);
pub(crate) static SPREAD: Signature = Signature::form("spread", Form::Spread, ONE);
pub(crate) static PROGN: Signature = Signature::form("progn", Form::Progn, ANY);
pub(super) static COND: Signature = Signature::form("cond", Form::Cond, ANY);
pub(super) static LIST: Signature = Signature::form("list", Form::List, ANY);
pub(crate) static BIND: Signature = Signature::form("bind", Form::Bind, Arity::between(2, 3));
pub(crate) static LAMBDA: Signature = Signature::form("lambda", Form::Lambda, Arity::at_least(1));
pub(super) static MACRO: Signature = Signature::form("macro", Form::Macro, Arity::at_least(1));
pub(super) static LOOP: Signature = Signature::form("loop", Form::Loop, Arity::at_least(2));
/// Takes the depth of nested quasiquotes after the template.
pub(super) static QUASIQUOTE: Signature =
    Signature::form("quasiquote", Form::Quasiquote, Arity::between(2, 2));

/// `(form operand)`
pub(crate) fn wrap(heap: &mut Heap, form: &'static Signature, operand: Value) -> Value {
    heap.list(&[form.value(), operand])
}

/// Arguments that evaluate to the forms in `args`.
pub(crate) fn quoted_arguments(heap: &mut Heap, args: Value) -> Value {
    let quoted = wrap(heap, &QUOTE, args);
    let spread = wrap(heap, &SPREAD, quoted);
    heap.list(&[spread])
}
