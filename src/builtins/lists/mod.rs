//! Lists: making, measuring, joining and reversing them.

pub(super) mod pairs;
pub(super) mod parts;
pub(super) mod ranges;
pub(super) mod search;
pub(super) mod sort;
pub(crate) mod walk;

use super::arguments::{Arg, Walk};
use super::numbers::combine;
use crate::builtins::prelude::*;
use pairs::follow;
use parts::splice;
use walk::measure;

builtins! { pub(super) static CORE;
    /// (list object..)
    /// A new list of the arguments.
    /// (list 1 'a) => (1 a)
    "list" [inline(Inline::List), as_lambda("args")] |vm, objects: Rest| {
        Ok(vm.heap.list(objects))
    }

    /// (length sequence)
    /// The number of elements in a list or a vector, or of characters in a string.
    /// (length "añb") => 3
    "length" [inline(Inline::Unary(Unary::Length)), as_lambda("(o)")] |vm, sequence: Value| {
        if sequence.is_list() {
            return Ok(proper_length(vm, sequence)?.into());
        }
        let length = sequence.as_string().map(|text| text.char_count());
        length.or_else(|| Some(sequence.as_vector()?.len())).map(Value::from).ok_or_else(|| {
            error!(
                WRONG_TYPE_ARGUMENT,
                sequence, "(length object) - expected type-cons or type-string"
            )
        })
    }

    /// (append list.. [tail])
    /// The elements of all lists in one. The last argument is shared, and may be any object.
    /// (append '(1) nil '(2 3)) => (1 2 3)
    "append" [as_lambda("lists")] |vm, lists: Rest| {
        let Some((&tail, lists)) = lists.split_last() else { return Ok(Value::NIL) };
        let mut result = ListBuilder::new();
        for &list in lists {
            let (_, ending) = measure(&mut vm.heap, list)?;
            if ending.is_true() {
                let found = vm.heap.type_name(ending);
                return Err(error!(
                    INVALID_VALUE,
                    Value::NIL,
                    "(append lists) - list expected type-list, got {found}"
                ));
            }
            list.elements().try_for_each(|element| result.push(&mut vm.heap, element))?;
        }
        Ok(result.finish_with(&mut vm.heap, tail))
    }

    /// (reverse list)
    /// A new list of the elements in the opposite order.
    /// (reverse '(1 2 3)) => (3 2 1)
    "reverse" [as_lambda("(l)")] |vm, list: Value| {
        let length = proper_length(vm, list)?;
        vm.heap.reserve(length * size_of::<[Value; 2]>())?;
        Ok(list.elements().fold(Value::NIL, |reversed, element| vm.heap.cons(element, reversed)))
    }

    /// (nreverse list)
    /// Like `reverse`, but reuses the pairs of `list`.
    /// (nreverse (list 1 2 3)) => (3 2 1)
    "nreverse" |vm, list: Value| {
        if measure(&mut vm.heap, list)?.1.is_true() {
            return Err(error!(INVALID_VALUE, list, "(nreverse l) - l is not a proper list"));
        }
        Ok(reverse_in_place(list, |pair, cdr| vm.set_cdr(pair, cdr)))
    }

    /// `nreverse` of a list that its caller has just made, which no host can have seen.
    "%nreverse" |vm, list: Value| {
        Ok(reverse_in_place(list, |pair, cdr| vm.heap.set_cdr(pair, cdr)))
    }

    /// (nthcdr index list)
    /// `list` without its first `index` elements.
    /// (nthcdr 2 '(a b c)) => (c)
    "nthcdr" [as_lambda("(i l)")] |vm, index: Value, list: Value| { nthcdr(vm, index, list) }

    /// (nth index list)
    /// The element at `index`, counting from 0, or `nil`.
    /// (nth 1 '(a b)) => b
    "nth" [as_lambda("(n list)")] |vm, index: Value, list: Value| {
        nthcdr(vm, index, list).and_then(|rest| follow(vm, rest, "a"))
    }

    /// (iota count [start [step]])
    /// A list of `count` numbers. They start at 0 and rise by 1, unless told otherwise.
    /// (iota 3 1 2) => (1 3 5)
    "iota" [as_lambda("(count . args)")]
    |vm, count: Integer, start: Option<Value>, step: Option<Value>| {
        let or = |given: Option<Value>, default: i32| {
            given.filter(|value| value.is_true()).unwrap_or(default.into())
        };
        let (mut number, step, mut numbers) = (or(start, 0), or(step, 1), ListBuilder::new());
        for index in 0..count {
            if index > 0 {
                number = combine(vm, Operator::Add, number, step)?;
            }
            numbers.push(&mut vm.heap, number)?;
        }
        Ok(numbers.finish())
    }
}

/// A list of what `make` gives for each of `items`.
pub(crate) fn list_of<T>(
    heap: &mut Heap,
    items: impl IntoIterator<Item = T>,
    make: impl Fn(&mut Heap, T) -> Result,
) -> Result {
    let mut list = ListBuilder::new();
    for item in items {
        make(heap, item).and_then(|element| list.push(heap, element))?;
    }
    Ok(list.finish())
}

#[inline(always)]
fn reverse_in_place(list: Value, mut set_cdr: impl FnMut(Pair, Value)) -> Value {
    let (mut rest, mut reversed) = (list, Value::NIL);
    while let Some(pair) = rest.as_pair() {
        rest = pair.cdr();
        set_cdr(pair, reversed);
        reversed = pair.into();
    }
    reversed
}

fn nthcdr(vm: &mut Vm, index: Value, mut list: Value) -> Result {
    let count: Integer = vm.expect(index, "(nthcdr i l) - i")?;
    if count < 0 {
        return Err(error!(RANGE_ERROR, index, "negative index"));
    }
    for _ in 0..count {
        list = match list.as_pair() {
            Some(pair) => pair.cdr(),
            None if list.is_nil() => break,
            None => return Err(vm.wrong_type(list, "(nthcdr i l) - l", "type-cons")),
        };
        vm.heap.spend(1)?;
    }
    Ok(list)
}

/// A dotted list gets the error that taking the `car` of its end would give.
fn proper_length(vm: &mut Vm, list: Value) -> Result<usize> {
    let (length, ending) = measure(&mut vm.heap, list)?;
    follow(vm, ending, "a").map(|_| length)
}

builtins! { pub(super) static LIBRARY;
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

    /// (nconc [list]..)
    /// Joins lists by changing the last pair of each.
    /// (nconc (list 1) nil (list 2 3)) => (1 2 3)
    "nconc" |vm, lists: Rest| {
        let Some((&last, others)) = lists.split_last() else { return Ok(Value::NIL) };
        let mut joined = last;
        for (index, &list) in others.iter().enumerate().rev() {
            let mut walk = Walk::new(vm, Arg("nconc", index + 1), list)?;
            let front = walk.rest;
            if let Some(end) = walk.last_pair(vm)? {
                vm.set_cdr(end, joined);
                joined = front;
            }
        }
        Ok(joined)
    }
}
