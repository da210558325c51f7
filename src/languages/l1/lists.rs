//! Lists, equality and order. Nothing in l1 changes a pair, so no list is circular.

use super::errors::refuse;
use super::syntax::as_atom;
use crate::builtins::prelude::*;
use crate::languages::names::spelling;
use crate::libraries::bignum::Whole;

/// `value` as an argument of `function`.
pub(super) fn list(vm: &mut Vm, function: &str, value: Value) -> Result {
    if value.is_list() {
        Ok(value)
    } else {
        Err(refuse(vm, function, "'{}' is not a list", &[value]))
    }
}

/// The elements of `value`, which `function` needs to be a list without a dot.
pub(super) fn elements(vm: &mut Vm, function: &str, value: Value) -> Result<Vec<Value>> {
    let (mut all, mut elements) = (Vec::new(), value.elements());
    elements.try_for_each(|element| vm.heap.push(&mut all, element))?;
    vm.heap.spend(all.len())?;
    list(vm, function, elements.rest).map(|_| all)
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
    let (keys, first) = (elements(vm, function, keys)?, keys.first());
    let sort_of = |key: Value| (Whole::of(key).is_some(), as_atom(key).is_some());
    if let Some(&other) = keys.iter().find(|&&key| sort_of(key) != sort_of(first)) {
        return Err(refuse(vm, function, "{} is not same type as {}", &[other, first]));
    } else if !keys.is_empty() && sort_of(first) == (false, false) {
        return Err(refuse(vm, function, "'{}' is not a sortable type", &[first]));
    }
    vm.heap.spend(keys.len() * (keys.len() + 1).ilog2() as usize)?;
    Error::unless_room_to_copy(size_of_val(&keys[..]))?;
    let mut pairs: Vec<(Value, Value)> = keys.into_iter().zip(items.elements()).collect();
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
    "len" |vm, x: Value| {
        let mut elements = x.elements();
        let length = elements.by_ref().count();
        vm.heap.spend(length)?;
        list(vm, "len", elements.rest).map(|_| length.into())
    }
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
        elements(vm, &function, xs).map(|_| xs)
    }
}
