//! Looking things up in lists, association lists and property lists.

use super::pairs::follow;
use super::parts::splice;
use super::walk::CycleGuard;
use crate::builtins::arguments::{Arg, Walk};
use crate::builtins::prelude::*;

type Test = fn(&mut Heap, Value, Value) -> Result<bool>;

builtins! { pub(crate) static CORE;
    /// (memq object list)
    /// The tail of `list` from the first element that is `eq` to `object`, or `nil`.
    /// (memq "b" '("a" "b" "c")) => ("b" "c")
    "memq" [as_lambda("(o l)")] |vm, object: Value, list: Value| {
        let (mut rest, mut guard) = (list, CycleGuard::new());
        while let Some(pair) = rest.as_pair() {
            if vm.heap.eq(object, pair.car())? {
                return Ok(rest);
            }
            guard.pass(&mut vm.heap, rest)?;
            rest = pair.cdr();
        }
        follow(vm, rest, "a")
    }
}

builtins! { pub(crate) static LIBRARY;
    /// (member value list)
    /// The first tail of `list` that starts with an element `equal` to `value`, or `nil`.
    /// (member '(2) '((1) (2) (3))) => ((2) (3))
    "member" |vm, value: Value, list: Value| {
        Ok(search(vm, Arg("member", 2), value, list)?.map(|(tail, _)| tail).into())
    }

    /// (position value list)
    /// The index of the first element that is `equal` to `value`, or `nil`.
    /// (position 'c '(a b c)) => 2
    "position" |vm, value: Value, list: Value| {
        Ok(search(vm, Arg("position", 2), value, list)?.map(|(_, index)| index).into())
    }

    /// (without value list)
    /// The elements that are not `equal` to `value`.
    /// (without 'a '(a b a c)) => (b c)
    "without" |vm, value: Value, list: Value| {
        without(vm, Arg("without", 2), list, &|vm, element| vm.heap.equal(element, value))
    }

    /// (assoc key alist)
    /// The first pair in `alist` whose car is `equal` to `key`, or `nil`.
    /// (assoc "b" '(("a" . 1) ("b" . 2))) => ("b" . 2)
    "assoc" |vm, key: Value, alist: Value| {
        Ok(entry(vm, "assoc", (key, alist), Pair::car, Heap::equal)?.into())
    }

    /// (assq key alist)
    /// Like `assoc`, but compares by `eq`.
    /// (assq 'b '((a . 1) (b . 2))) => (b . 2)
    "assq" |vm, key: Value, alist: Value| {
        Ok(entry(vm, "assq", (key, alist), Pair::car, Heap::eq)?.into())
    }

    /// (rassoc value alist)
    /// The first pair in `alist` whose cdr is `equal` to `value`, or `nil`.
    /// (rassoc 2 '((a . 1) (b . 2))) => (b . 2)
    "rassoc" |vm, value: Value, alist: Value| {
        Ok(entry(vm, "rassoc", (value, alist), Pair::cdr, Heap::equal)?.into())
    }

    /// (alist-get key alist [default])
    /// The value for `key` in `alist`, or else `default` or `nil`.
    /// (alist-get 'b '((a . 1) (b . 2))) => 2
    "alist-get" |vm, key: Value, alist: Value, default: Option<Value>| {
        let entry = entry(vm, "alist-get", (key, alist), Pair::car, Heap::equal)?;
        Ok(entry.map(Pair::cdr).or(default).into())
    }

    /// (alist-put key value alist)
    /// A new association list in which `key` has `value`. A new key goes last.
    /// (alist-put 'a 9 '((a . 1) (b . 2))) => ((a . 9) (b . 2))
    "alist-put" |vm, key: Value, value: Value, alist: Value| {
        let mut walk = Walk::new(vm, Arg("alist-put", 3), alist)?;
        let mut front = ListBuilder::new();
        while let Some(entry) = walk.next(vm)? {
            if has_key(vm, entry, key)? {
                break;
            }
            front.push(&mut vm.heap, entry)?;
        }
        let entry = vm.heap.cons(key, value);
        front.push(&mut vm.heap, entry)?;
        Ok(front.finish_with(&mut vm.heap, walk.rest))
    }

    /// (alist-remove key alist)
    /// A new association list without the entries for `key`.
    /// (alist-remove 'a '((a . 1) (b . 2))) => ((b . 2))
    "alist-remove" |vm, key: Value, alist: Value| {
        without(vm, Arg("alist-remove", 2), alist, &|vm, entry| has_key(vm, entry, key))
    }

    /// (plist-get plist key [default])
    /// The value after `key` in a list of keys and values, or else `default` or `nil`.
    /// (plist-get '(x 1 y 2) 'y) => 2
    "plist-get" |vm, plist: Value, key: Value, default: Option<Value>| {
        Ok(plist_get(vm, Arg("plist-get", 1), plist, key)?.or(default).into())
    }

    /// (plist-put plist key value)
    /// A new property list in which `key` has `value`. A new key goes last.
    /// (plist-put '(x 1) 'y 2) => (x 1 y 2)
    "plist-put" |vm, plist: Value, key: Value, value: Value| {
        plist_put(vm, Arg("plist-put", 1), plist, key, value)
    }

    /// (plist-remove plist key)
    /// A property list without `key` and its value.
    /// (plist-remove '(x 1 y 2) 'x) => (y 2)
    "plist-remove" |vm, plist: Value, key: Value| {
        plist_remove(vm, Arg("plist-remove", 1), plist, key)
    }
}

pub(crate) fn plist_get(vm: &mut Vm, arg: Arg, plist: Value, key: Value) -> Result<Option<Value>> {
    Ok(property(vm, arg, plist, key)?.1.map(Pair::car))
}

pub(crate) fn plist_put(vm: &mut Vm, arg: Arg, plist: Value, key: Value, value: Value) -> Result {
    let (before, old) = property(vm, arg, plist, key)?;
    let tail = vm.heap.list_with_tail(&[key, value], old.map(Pair::cdr).into());
    splice(vm, arg, plist, before, tail)
}

pub(crate) fn plist_remove(vm: &mut Vm, arg: Arg, plist: Value, key: Value) -> Result {
    let (before, old) = property(vm, arg, plist, key)?;
    old.map_or(Ok(plist), |old| splice(vm, arg, plist, before, old.cdr()))
}

/// The first tail of `list` that starts with `wanted`, and its index.
fn search(vm: &mut Vm, arg: Arg, wanted: Value, list: Value) -> Result<Option<(Value, usize)>> {
    let mut walk = Walk::new(vm, arg, list)?;
    while let Some(pair) = walk.next_pair(vm)? {
        if is_wanted(vm, pair.car(), wanted, Heap::equal)? {
            return Ok(Some((pair.into(), walk.taken - 1)));
        }
    }
    Ok(None)
}

/// `test`, which the usual keys have no need of.
#[inline(always)]
fn is_wanted(vm: &mut Vm, candidate: Value, wanted: Value, test: Test) -> Result<bool> {
    let is_plain =
        wanted.as_symbol().is_some() || Value::scaled_fixnums(candidate, wanted).is_some();
    if is_plain { Ok(candidate == wanted) } else { test(&mut vm.heap, candidate, wanted) }
}

fn has_key(vm: &mut Vm, entry: Value, key: Value) -> Result<bool> {
    Ok(entry.is_pair() && vm.heap.equal(entry.first(), key)?)
}

/// The elements of `list` for which `unwanted` is false.
pub(crate) fn without(
    vm: &mut Vm,
    arg: Arg,
    list: Value,
    unwanted: &dyn Fn(&mut Vm, Value) -> Result<bool>,
) -> Result {
    let (mut walk, mut kept) = (Walk::new(vm, arg, list)?, ListBuilder::new());
    while let Some(element) = walk.next(vm)? {
        if !unwanted(vm, element)? {
            kept.push(&mut vm.heap, element)?;
        }
    }
    Ok(kept.finish())
}

/// The number of elements before `key` in a property list, and the pair that holds its value.
fn property(vm: &mut Vm, arg: Arg, plist: Value, key: Value) -> Result<(usize, Option<Pair>)> {
    let mut walk = Walk::new(vm, arg, plist)?;
    while let Some(candidate) = walk.next_pair(vm)? {
        let value = walk.next_pair(vm)?;
        if value.is_none() {
            return Err(arg.invalid(plist, "has a key without a value"));
        } else if is_wanted(vm, candidate.car(), key, Heap::equal)? {
            return Ok((walk.taken - 2, value));
        }
    }
    Ok((walk.taken, None))
}

/// The first pair in `alist` whose `side` is `wanted`. Elements that are not pairs are skipped.
#[inline(always)]
fn entry(
    vm: &mut Vm,
    function: &str,
    (wanted, alist): (Value, Value),
    side: fn(Pair) -> Value,
    test: Test,
) -> Result<Option<Pair>> {
    let mut walk = Walk::new(vm, Arg(function, 2), alist)?;
    while let Some(pair) = walk.next_pair(vm)? {
        if let Some(entry) = pair.car().as_pair()
            && is_wanted(vm, side(entry), wanted, test)?
        {
            return Ok(Some(entry));
        }
    }
    Ok(None)
}
