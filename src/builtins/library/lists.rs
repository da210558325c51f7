//! Lists: searching, cutting and combining them. Those that are only read may be
//! vectors too.

use super::checks::{Arg, Walk, proper_list};
use crate::builtins::{eq, equal};
use crate::heap::ListBuilder;
use crate::value::{Pair, Result, Value};
use crate::vm::{Integer, Rest, Vm, builtins};

type Test = fn(&mut Vm, Value, Value) -> Result<bool>;

/// Appends up to `count` elements from `walk` to `list`.
fn copy(vm: &mut Vm, walk: &mut Walk, count: usize, list: &mut ListBuilder) -> Result<()> {
    for _ in 0..count {
        let Some(element) = walk.next(vm)? else { break };
        list.push(&mut vm.heap, element)?;
    }
    Ok(())
}

fn take(vm: &mut Vm, walk: &mut Walk, count: usize) -> Result {
    let mut list = ListBuilder::new();
    copy(vm, walk, count, &mut list).map(|()| list.finish())
}

/// The first tail of `list` that starts with `wanted`, and its index.
fn search(vm: &mut Vm, arg: Arg, wanted: Value, list: Value) -> Result<Option<(Value, usize)>> {
    let mut walk = Walk::new(vm, arg, list)?;
    while let Some(pair) = walk.next_pair(vm)? {
        if equal(vm, pair.car(), wanted)? {
            return Ok(Some((pair.into(), walk.taken - 1)));
        }
    }
    Ok(None)
}

/// The first pair in `alist` whose `side` is `wanted`. Elements that are not pairs are skipped.
fn entry(
    vm: &mut Vm,
    function: &str,
    (wanted, alist): (Value, Value),
    side: fn(Pair) -> Value,
    test: Test,
) -> Result<Option<Pair>> {
    let mut walk = Walk::new(vm, Arg(function, 2), alist)?;
    while let Some(element) = walk.next(vm)? {
        if let Some(entry) = element.as_pair()
            && test(vm, side(entry), wanted)?
        {
            return Ok(Some(entry));
        }
    }
    Ok(None)
}

fn has_key(vm: &mut Vm, entry: Value, key: Value) -> Result<bool> {
    Ok(entry.is_pair() && equal(vm, entry.first(), key)?)
}

/// The elements of `list` for which `unwanted` is false.
fn without(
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
    while let Some(candidate) = walk.next(vm)? {
        let value = walk.next_pair(vm)?;
        if value.is_none() {
            return Err(arg.invalid(plist, "has a key without a value"));
        } else if equal(vm, candidate, key)? {
            return Ok((walk.taken - 2, value));
        }
    }
    Ok((walk.taken, None))
}

/// The first `count` elements of `list`, and then `tail`.
fn splice(vm: &mut Vm, arg: Arg, list: Value, count: usize, tail: Value) -> Result {
    let (mut walk, mut front) = (Walk::new(vm, arg, list)?, ListBuilder::new());
    copy(vm, &mut walk, count, &mut front)?;
    Ok(front.finish_with(&mut vm.heap, tail))
}

pub(super) fn plist_get(vm: &mut Vm, arg: Arg, plist: Value, key: Value) -> Result<Option<Value>> {
    Ok(property(vm, arg, plist, key)?.1.map(Pair::car))
}

pub(super) fn plist_put(vm: &mut Vm, arg: Arg, plist: Value, key: Value, value: Value) -> Result {
    let (before, old) = property(vm, arg, plist, key)?;
    let tail = vm.heap.list_with_tail(&[key, value], old.map(Pair::cdr).into());
    splice(vm, arg, plist, before, tail)
}

pub(super) fn plist_remove(vm: &mut Vm, arg: Arg, plist: Value, key: Value) -> Result {
    let (before, old) = property(vm, arg, plist, key)?;
    old.map_or(Ok(plist), |old| splice(vm, arg, plist, before, old.cdr()))
}

fn flatten(vm: &mut Vm, tree: Value) -> Result {
    const ARG: Arg = Arg("flatten", 1);
    let mut leaves = ListBuilder::new();
    let mut open: Vec<(Value, Walk)> = Vec::new();
    let mut next = Some(tree);
    loop {
        match next {
            Some(list) if list.is_list() => {
                // Brent's method, on the way down.
                if open.len().checked_ilog2().is_some_and(|log| open[(1 << log) - 1].0 == list) {
                    return Err(ARG.invalid(tree, "contains itself"));
                }
                let walk = Walk::new(vm, ARG, list)?;
                vm.heap.push(&mut open, (list, walk))?;
            }
            Some(leaf) => leaves.push(&mut vm.heap, leaf)?,
            None => drop(open.pop()),
        }
        let Some((_, walk)) = open.last_mut() else { return Ok(leaves.finish()) };
        next = walk.next_part(vm)?;
    }
}

builtins! { pub(super) static BUILTINS;
    /// (list* [element].. tail)
    /// A list of the elements that goes on with `tail`.
    /// (list* 1 2 '(3 4)) => (1 2 3 4)
    "list*" |vm, first: Value, others: Rest| {
        let Some((&tail, middle)) = others.split_last() else { return Ok(first) };
        let rest = vm.heap.list_with_tail(middle, tail);
        Ok(vm.heap.cons(first, rest))
    }

    /// (make-list length [fill])
    /// A list whose elements are all `fill`, or `nil`.
    /// (make-list 3 'x) => (x x x)
    "make-list" |vm, length: Integer, fill: Option<Value>| {
        let length = Arg("make-list", 1).count(vm, length)?;
        vm.heap.list_from(&mut std::iter::repeat_n(fill.into(), length))
    }

    /// (copy-list list)
    /// A list of the same elements in new pairs.
    /// (let ((l '(1 2))) (same l (copy-list l))) => nil
    "copy-list" |vm, list: Value| { splice(vm, Arg("copy-list", 1), list, usize::MAX, Value::NIL) }

    /// (take count list)
    /// The first `count` elements, or all if there are fewer.
    /// (take 2 '(a b c)) => (a b)
    "take" |vm, count: Integer, list: Value| {
        let count = Arg("take", 1).count(vm, count)?;
        let mut walk = Walk::new(vm, Arg("take", 2), list)?.allow_cycles();
        take(vm, &mut walk, count)
    }

    /// (drop count list)
    /// What follows the first `count` elements.
    /// (drop 2 '(a b c)) => (c)
    "drop" |vm, count: Integer, list: Value| {
        let count = Arg("drop", 1).count(vm, count)?;
        let mut walk = Walk::new(vm, Arg("drop", 2), list)?.allow_cycles();
        while walk.taken < count && walk.next(vm)?.is_some() {}
        Ok(walk.rest)
    }

    /// (last list)
    /// The last element, or `nil` if there is none.
    /// (last '(a b c)) => c
    "last" |vm, list: Value| {
        Ok(Walk::new(vm, Arg("last", 1), list)?.last_pair(vm)?.map(Pair::car).into())
    }

    /// (last-pair list)
    /// The last pair of `list`, or `nil` if there is none.
    /// (last-pair '(a b c)) => (c)
    "last-pair" |vm, list: Value| {
        Ok(Walk::new(vm, Arg("last-pair", 1), list)?.last_pair(vm)?.into())
    }

    /// (butlast list [count])
    /// All but the last element, or the last `count`.
    /// (butlast '(a b c)) => (a b)
    "butlast" |vm, list: Value, count: Option<Integer>| {
        let (list, length) = proper_list(vm, Arg("butlast", 1), list)?;
        let count = Arg("butlast", 2).count(vm, count.unwrap_or(1))?;
        splice(vm, Arg("butlast", 1), list, length.saturating_sub(count), Value::NIL)
    }

    /// (chunk size list)
    /// The elements in lists of `size`. The last one may be shorter.
    /// (chunk 2 '(a b c d e)) => ((a b) (c d) (e))
    "chunk" |vm, size: Integer, list: Value| {
        if size < 1 {
            return Err(Arg("chunk", 1).out_of_range(vm.heap.integer(size), "is not positive"));
        }
        let (mut walk, mut chunks) = (Walk::new(vm, Arg("chunk", 2), list)?, ListBuilder::new());
        while walk.rest.is_true() {
            let chunk = take(vm, &mut walk, size as usize)?;
            chunks.push(&mut vm.heap, chunk)?;
        }
        Ok(chunks.finish())
    }

    /// (zip [list]..)
    /// A list of the first elements, one of the second ones, and so on until a list ends.
    /// (zip '(a b c) '(1 2)) => ((a 1) (b 2))
    "zip" |vm, lists: Rest| {
        let (mut walks, mut rows) = (Vec::new(), ListBuilder::new());
        for (index, &list) in lists.iter().enumerate() {
            let walk = Walk::new(vm, Arg("zip", index + 1), list)?;
            vm.heap.push(&mut walks, walk)?;
        }
        while !walks.is_empty() {
            let mut row = ListBuilder::new();
            for walk in &mut walks {
                let Some(element) = walk.next(vm)? else { return Ok(rows.finish()) };
                row.push(&mut vm.heap, element)?;
            }
            rows.push(&mut vm.heap, row.finish())?;
        }
        Ok(Value::NIL)
    }

    /// (enumerate list)
    /// Each element in a list with its index.
    /// (enumerate '(a b)) => ((0 a) (1 b))
    "enumerate" |vm, list: Value| {
        let (mut walk, mut rows) = (Walk::new(vm, Arg("enumerate", 1), list)?, ListBuilder::new());
        while let Some(element) = walk.next(vm)? {
            let row = vm.heap.list(&[(walk.taken - 1).into(), element]);
            rows.push(&mut vm.heap, row)?;
        }
        Ok(rows.finish())
    }

    /// (interpose separator list)
    /// The elements with `separator` between each two.
    /// (interpose '+ '(1 2 3)) => (1 + 2 + 3)
    "interpose" |vm, separator: Value, list: Value| {
        let (mut walk, mut all) = (Walk::new(vm, Arg("interpose", 2), list)?, ListBuilder::new());
        while let Some(element) = walk.next(vm)? {
            all.push(&mut vm.heap, separator)?;
            all.push(&mut vm.heap, element)?;
        }
        Ok(all.finish().rest())
    }

    /// (flatten tree)
    /// The atoms in nested lists, without `nil`, as one list.
    /// (flatten '(1 (2 (3)) nil (4 . 5))) => (1 2 3 4 5)
    "flatten" |vm, tree: Value| { flatten(vm, tree) }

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
        without(vm, Arg("without", 2), list, &|vm, element| equal(vm, element, value))
    }

    /// (assoc key alist)
    /// The first pair in `alist` whose car is `equal` to `key`, or `nil`.
    /// (assoc "b" '(("a" . 1) ("b" . 2))) => ("b" . 2)
    "assoc" |vm, key: Value, alist: Value| {
        Ok(entry(vm, "assoc", (key, alist), Pair::car, equal)?.into())
    }

    /// (assq key alist)
    /// Like `assoc`, but compares by `eq`.
    /// (assq 'b '((a . 1) (b . 2))) => (b . 2)
    "assq" |vm, key: Value, alist: Value| {
        Ok(entry(vm, "assq", (key, alist), Pair::car, eq)?.into())
    }

    /// (rassoc value alist)
    /// The first pair in `alist` whose cdr is `equal` to `value`, or `nil`.
    /// (rassoc 2 '((a . 1) (b . 2))) => (b . 2)
    "rassoc" |vm, value: Value, alist: Value| {
        Ok(entry(vm, "rassoc", (value, alist), Pair::cdr, equal)?.into())
    }

    /// (alist-get key alist [default])
    /// The value for `key` in `alist`, or else `default` or `nil`.
    /// (alist-get 'b '((a . 1) (b . 2))) => 2
    "alist-get" |vm, key: Value, alist: Value, default: Option<Value>| {
        let entry = entry(vm, "alist-get", (key, alist), Pair::car, equal)?;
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
