//! Lists, equality and order. Nothing in l1 changes a pair, so no list is circular.

use super::errors::refuse;
use super::syntax::as_atom;
use crate::builtins::lists::walk::measure;
use crate::builtins::prelude::*;
use crate::languages::names::spelling;
use crate::libraries::bignum::Whole;

/// `value` as an argument of `function`.
pub(super) fn list(vm: &mut Vm, function: &str, value: Value) -> Result {
    let refusal = || refuse(vm, function, "'{}' is not a list", &[value]);
    value.is_list().then_some(value).ok_or_else(refusal)
}

/// The length of `value`, which `function` needs to be a list without a dot.
pub(super) fn length(vm: &mut Vm, function: &str, value: Value) -> Result<usize> {
    let (length, ending) = measure(&mut vm.heap, value)?;
    list(vm, function, ending).map(|_| length)
}

/// Functions are equal to nothing, not even to themselves.
fn equal(heap: &mut Heap, mut a: Value, mut b: Value) -> Result<bool> {
    let mut pending = Vec::new();
    loop {
        while a.is_pair() && b.is_pair() {
            heap.spend(1)?;
            heap.push(&mut pending, (a.rest(), b.rest()))?;
            (a, b) = (a.first(), b.first());
        }
        let is_equal = match a.as_symbol() {
            Some(_) => a == b,
            None => Whole::of(a).is_some_and(|a| Some(a) == Whole::of(b)),
        };
        match pending.pop() {
            Some(next) if is_equal => (a, b) = next,
            _ => return Ok(is_equal),
        }
    }
}

/// `items` in the order of their `keys`, which are all numbers or all atoms.
fn sorted(vm: &mut Vm, function: &str, keys: Value, items: Value) -> Result {
    let (count, first) = (length(vm, function, keys)?, keys.first());
    let sort_of = |key: Value| (Whole::of(key).is_some(), as_atom(key).is_some());
    if let Some(other) = keys.elements().find(|&key| sort_of(key) != sort_of(first)) {
        return Err(refuse(vm, function, "{} is not same type as {}", &[other, first]));
    } else if count > 0 && sort_of(first) == (false, false) {
        return Err(refuse(vm, function, "'{}' is not a sortable type", &[first]));
    }
    vm.heap.spend(count * (count + 1).ilog2() as usize)?;
    Error::unless_room_to_copy(count * size_of::<Value>())?;
    let mut pairs: Vec<(Value, Value)> = keys.elements().zip(items.elements()).collect();
    pairs.sort_by_key(|&(key, _)| {
        (Whole::of(key), as_atom(key).map(|atom| spelling(&vm.heap, atom)))
    });
    Ok(pairs.iter().rev().fold(Value::NIL, |rest, &(_, item)| vm.heap.cons(item, rest)))
}

builtins! { pub(super) static TABLE;
    /// (car x)
    /// The first element of a list, or `()` if it has none.
    "car" [inline(Inline::Car)] |vm, x: Value| { list(vm, "car", x).map(Value::first) }
    /// (cdr x)
    /// All of a list but its first element.
    "cdr" [inline(Inline::Cdr)] |vm, x: Value| { list(vm, "cdr", x).map(Value::rest) }
    /// (cons x xs)
    /// A new pair, which is a list if `xs` is one.
    /// (cons 1 '(2)) => (1 2)
    "cons" [inline(Inline::Cons)] |vm, x: Value, xs: Value| { Ok(vm.heap.cons(x, xs)) }
    /// (list . xs)
    /// The arguments as a list.
    "list" [inline(Inline::List)] |vm, xs: Rest| { Ok(vm.heap.list(xs)) }
    /// (list? x)
    /// Whether `x` is a pair or `()`.
    "list?" |_, x: Value| { Ok(x.is_list().into()) }
    /// (not x)
    /// Whether `x` is `()`.
    "not" [inline(Inline::Null)] |_, x: Value| { Ok(x.is_nil().into()) }
    /// (len x)
    /// How many elements a list has.
    "len" |vm, x: Value| { length(vm, "len", x).map(Value::from) }
    /// (= x . xs)
    /// Whether all are the same atom, the same number, or lists of equal elements.
    /// (= '(a 1) (list 'a 1)) => t
    "=" [inline(Inline::Integer(Operator::Equal))] |vm, x: Value, xs: Rest| {
        for &other in xs {
            if !equal(&mut vm.heap, x, other)? {
                return Ok(Value::NIL);
            }
        }
        Ok(Value::T)
    }
    /// (sort xs)
    /// A list of numbers, or one of atoms, in ascending order.
    /// (sort '(pear fig)) => (fig pear)
    "sort" |vm, xs: Value| { sorted(vm, "sort", xs, xs) }
    "%sort-by-keys" |vm, keys: Value, xs: Value| { sorted(vm, "sort-by", keys, xs) }
    /// Checks that an argument of the native function `name` is a list without a dot.
    "%proper" |vm, name: Symbol, xs: Value| {
        let function = vm.heap.name(name).to_string();
        length(vm, &function, xs).map(|_| xs)
    }
}
