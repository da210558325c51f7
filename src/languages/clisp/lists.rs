//! Lists. Nothing in C-lisp changes one, so they share their tails and none is circular.

use super::values::{Kind, boolean, check, fault, wrong_type};
use crate::builtins::prelude::*;

/// The elements of each side that is a list, and any other side itself, in one list.
fn join(vm: &mut Vm, front: Value, back: Value) -> Result {
    let mut sides = [front, back];
    for side in &mut sides {
        match Kind::of(&vm.heap, *side) {
            Kind::Error | Kind::Expression => return Ok(wrong_type(vm, *side, "Any type")),
            Kind::List => {}
            _ => *side = vm.heap.list(&[*side]),
        }
    }
    let mut joined = ListBuilder::new();
    sides[0].elements().try_for_each(|element| joined.push(&mut vm.heap, element))?;
    Ok(joined.finish_with(&mut vm.heap, sides[1]))
}

fn part(vm: &mut Vm, xs: Value, select: fn(Value) -> Value) -> Result {
    check!(vm, List: xs);
    Ok(if xs.is_nil() { fault(vm, "List is empty") } else { select(xs) })
}

builtins! { pub(super) static TABLE;
    /// (list e1 ...)
    /// A list of one or more booleans, numbers, strings or lists.
    /// (list (+ 1 1) [3]) => [2 [3]]
    "list" |vm, elements: Rest| {
        let unfit = [Kind::Nil, Kind::Expression, Kind::Function, Kind::Error];
        let mut kinds = elements.iter().map(|&element| Kind::of(&vm.heap, element));
        let complaint = match kinds.find(|kind| unfit.contains(kind)) {
            Some(kind) => &format!("Incorrect type of argument. Type: {kind:?} is not supported"),
            None if elements.is_empty() => "Incorrect number of arguments. Got: 0, Expected: > 0",
            None => return Ok(vm.heap.list(elements)),
        };
        Ok(fault(vm, complaint))
    }
    /// (head xs)
    /// The first element.
    "head" |vm, xs: Value| { part(vm, xs, Value::first) }
    /// (tail xs)
    /// All elements but the first.
    "tail" |vm, xs: Value| { part(vm, xs, Value::rest) }
    /// (append xs e1)
    /// `xs` followed by `e1`, or by its elements if it is a list.
    /// (append [1] [2 3]) => [1 2 3]
    "append" |vm, xs: Value, more: Value| {
        check!(vm, List: xs);
        join(vm, xs, more)
    }
    /// (cons e1 xs)
    /// A list of both sides, where a side that is a list gives its elements.
    /// (cons 1 2) => [1 2]
    "cons" |vm, front: Value, back: Value| { join(vm, front, back) }
    /// (length xs)
    /// How many elements a list has.
    "length" |vm, xs: Value| {
        check!(vm, List: xs);
        let length = xs.elements().count();
        vm.heap.spend(length).map(|()| length.into())
    }
    /// (empty? xs)
    /// Whether a list has no elements.
    "empty?" |vm, xs: Value| {
        check!(vm, List: xs);
        Ok(boolean(&mut vm.heap, xs.is_nil()))
    }
}
