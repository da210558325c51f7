//! Types and equality.

use super::bindings::Environ;
use super::kinds::Function;
use super::numbers::eqp;
use super::subrs;
use crate::builtins::prelude::*;

pub(super) fn eq(left: Value, right: Value) -> bool {
    left == right || left.as_integer().is_some_and(|n| right.as_integer() == Some(n))
}

pub(super) fn equal(heap: &mut Heap, left: Value, right: Value) -> Result<bool> {
    let source = |value| Function::of(value)?.source();
    let (mut next, mut waiting) = (Some((left, right)), Vec::new());
    while let Some((left, right)) = next.take().or_else(|| waiting.pop()) {
        heap.spend(1)?;
        if eqp(left, right) {
            continue;
        } else if let Some((left, right)) = left.as_pair().zip(right.as_pair()) {
            heap.push(&mut waiting, (left.cdr(), right.cdr()))?;
            next = Some((left.car(), right.car()));
        } else if left.as_string().is_none() || !heap.eq(left, right)? {
            let Some(sources) = source(left).zip(source(right)) else { return Ok(false) };
            next = Some(sources);
        }
    }
    Ok(true)
}

fn type_name(value: Value) -> &'static str {
    match value.type_of() {
        Type::Symbol if value.is_nil() => "nil",
        Type::Symbol if value == Value::T => "t",
        Type::Symbol => "symbol",
        Type::Integer => "integer",
        Type::Double => "float",
        Type::String => "string",
        Type::Pair => "cons",
        Type::STREAM => "file",
        _ if value.as_native::<Environ>().is_some() => "environ",
        _ => Function::of(value).map_or("cvariable", Function::type_name),
    }
}

subrs! { PREDICATES;
    /// (eq x y)
    /// t for the same object. Equal integers are the same, and so are equal floats.
    /// (eq 'a 'a) => t
    "eq" |_, x: Value, y: Value| { Ok(eq(x, y).into()) }
    /// (neq x y)
    /// The opposite of eq.
    /// (neq 'a 'b) => t
    "neq" |_, x: Value, y: Value| { Ok((!eq(x, y)).into()) }
    /// (equal x y)
    /// t for things that are eqp, and for strings, lists and lambdas with equal contents.
    /// (equal '(1 "a") '(1.0 "a")) => t
    "equal" |vm, x: Value, y: Value| { equal(&mut vm.heap, x, y).map(Value::from) }
    /// (null x)
    /// t if x is nil.
    /// (null nil) => t
    "null" [inline(Inline::Null)] |_, x: Value| { Ok(x.is_nil().into()) }
    /// (not x)
    /// t if x is nil.
    /// (not 0) => nil
    "not" [inline(Inline::Null)] |_, x: Value| { Ok(x.is_nil().into()) }
    /// (atom x)
    /// t for a symbol or a number, but not for a string.
    /// (atom 1) => t
    "atom" |_, x: Value| { Ok((x.as_symbol().is_some() || x.as_number().is_some()).into()) }
    /// (litatom x)
    /// t for a symbol, nil and t included.
    /// (litatom 'a) => t
    "litatom" |_, x: Value| { Ok(x.as_symbol().is_some().into()) }
    /// (symbolp x)
    /// Another name for litatom.
    /// (symbolp 1) => nil
    "symbolp" |_, x: Value| { Ok(x.as_symbol().is_some().into()) }
    /// (listp x)
    /// t for a pair, but not for nil.
    /// (listp '(a)) => t
    "listp" [inline(Inline::Consp)] |_, x: Value| { Ok(x.is_pair().into()) }
    /// (nlistp x)
    /// The opposite of listp.
    /// (nlistp nil) => t
    "nlistp" |_, x: Value| { Ok((!x.is_pair()).into()) }
    /// (stringp x)
    /// t for a string.
    /// (stringp "a") => t
    "stringp" |_, x: Value| { Ok(x.as_string().is_some().into()) }
    /// (typeof x)
    /// One of nil, t, symbol, integer, float, string, cons, subr, fsubr, lambda, nlambda, closure,
    /// environ and file.
    /// (typeof 1.0) => float
    "typeof" |vm, x: Value| { Ok(vm.heap.intern(type_name(x).as_bytes()).value()) }
}
