//! Vectors: a fixed number of elements, each reached in constant time.

use super::arguments::{Arg, proper_list};
use crate::builtins::prelude::*;

/// A vector of `length` slots: `elements` for as long as they last, and then `fill`.
pub(super) fn from_elements(
    heap: &mut Heap,
    length: usize,
    elements: &mut dyn Iterator<Item = Value>,
    fill: Value,
) -> Result {
    let vector = heap.vector(length, fill)?;
    (0..length).zip(elements).for_each(|(index, element)| heap.set_slot(vector, index, element));
    Ok(vector.into())
}

#[cold]
fn outside(vm: &mut Vm, arg: Arg, length: usize, index: Integer) -> Box<Error> {
    arg.out_of_range(vm.heap.integer(index), &format!("is outside a vector of length {length}"))
}

#[inline(always)]
fn element(vm: &mut Vm, function: &str, vector: Slots, index: Integer) -> Result {
    vector.get(to_size(index)).ok_or_else(|| outside(vm, Arg(function, 2), vector.len(), index))
}

#[inline(always)]
fn store(vm: &mut Vm, function: &str, vector: Slots, index: Integer, value: Value) -> Result {
    element(vm, function, vector, index)?;
    vm.heap.set_slot(vector, index as usize, value);
    Ok(value)
}

builtins! { pub(super) static LIBRARY;
    /// (vector [element]..)
    /// A new vector of the arguments. `#(1 2 3)` is a constant one.
    /// (vector 1 (+ 1 1) 'c) => #(1 2 c)
    "vector" [inline(Inline::Intrinsic(Intrinsic::Vector))] |vm, elements: Rest| { vm.heap.vector_from(elements) }

    /// (make-vector length [fill])
    /// A new vector whose elements are all `fill`, or `nil`.
    /// (make-vector 3 0) => #(0 0 0)
    "make-vector" |vm, length: Integer, fill: Option<Value>| {
        let length = Arg("make-vector", 1).count(vm, length)?;
        Ok(vm.heap.vector(length, fill.into())?.into())
    }

    /// (vectorp value)
    /// True for a vector.
    /// (vectorp #(1)) => t
    "vectorp" |_, value: Value| { Ok(value.as_vector().is_some().into()) }

    /// (vector-length vector)
    /// The number of elements.
    /// (vector-length #(a b)) => 2
    "vector-length" [inline(Inline::Unary(Unary::VectorLength))] |_, vector: Slots| { Ok(vector.len().into()) }

    /// (vector-ref vector index)
    /// The element at `index`, which counts from 0.
    /// (vector-ref #(a b c) 1) => b
    "vector-ref" [inline(Inline::Element)] |vm, vector: Slots, index: Integer| {
        element(vm, "vector-ref", vector, index)
    }

    /// (vector-set vector index value)
    /// Replaces the element at `index`, and gives `value`.
    /// (let ((v (vector 1 2))) (vector-set v 0 'x) v) => #(x 2)
    "vector-set" [inline(Inline::SetElement)] |vm, vector: Slots, index: Integer, value: Value| {
        store(vm, "vector-set", vector, index, value)
    }

    /// (aref vector index)
    /// Emacs Lisp's name for `vector-ref`.
    /// (aref #(a b c) 2) => c
    "aref" [inline(Inline::Element)] |vm, vector: Slots, index: Integer| {
        element(vm, "aref", vector, index)
    }

    /// (aset vector index value)
    /// Emacs Lisp's name for `vector-set`.
    /// (aset (vector 1) 0 'x) => x
    "aset" [inline(Inline::SetElement)] |vm, vector: Slots, index: Integer, value: Value| {
        store(vm, "aset", vector, index, value)
    }

    /// (vector-fill vector value)
    /// Replaces every element by `value`, and gives `vector`.
    /// (vector-fill (vector 1 2) 0) => #(0 0)
    "vector-fill" |vm, vector: Slots, value: Value| {
        vm.heap.spend_on_bytes(8 * vector.len())?;
        (0..vector.len()).for_each(|index| vm.heap.set_slot(vector, index, value));
        Ok(vector.into())
    }

    /// (vector-resize vector length [fill])
    /// A new vector of `length` elements: those of `vector` that fit, and then `fill` or `nil`.
    /// (vector-resize #(1 2) 4 0) => #(1 2 0 0)
    "vector-resize" |vm, vector: Slots, length: Integer, fill: Option<Value>| {
        let length = Arg("vector-resize", 2).count(vm, length)?;
        from_elements(&mut vm.heap, length, &mut vector.iter(), fill.into())
    }

    /// (subvector vector [start [end]])
    /// A new vector of the elements from `start` up to `end`. A negative index counts from the
    /// end, and with neither it is a copy.
    /// (subvector #(a b c d) 1 -1) => #(b c)
    "subvector" |vm, vector: Slots, start: Option<Integer>, end: Option<Integer>| {
        let length = vector.len();
        let mut offset = |position, index: Integer| {
            let offset = to_size(if index < 0 { index + length as i64 } else { index });
            match offset <= length {
                true => Ok(offset),
                false => Err(outside(vm, Arg("subvector", position), length, index)),
            }
        };
        let start = offset(2, start.unwrap_or(0))?;
        let end = offset(3, end.unwrap_or(length as i64))?;
        if end < start {
            return Err(Arg("subvector", 3).out_of_range(end.into(), "is before the start"));
        }
        let mut elements = (start..end).filter_map(|index| vector.get(index));
        from_elements(&mut vm.heap, end - start, &mut elements, Value::NIL)
    }

    /// (vector-append [vector]..)
    /// A new vector of the elements of all the vectors.
    /// (vector-append #(1) #(2 3)) => #(1 2 3)
    "vector-append" |vm, vectors: Rest| {
        let mut length = 0usize;
        for position in 0..vectors.len() {
            let part: Slots = vm.argument("vector-append", vectors, position)?;
            length = length.saturating_add(part.len());
        }
        let mut elements = vectors.iter().filter_map(|part| part.as_vector()).flat_map(Slots::iter);
        from_elements(&mut vm.heap, length, &mut elements, Value::NIL)
    }

    /// (list->vector list)
    /// A new vector of the elements of `list`.
    /// (list->vector '(1 2)) => #(1 2)
    "list->vector" |vm, list: Value| {
        let (list, _) = proper_list(vm, Arg("list->vector", 1), list)?;
        vm.heap.vector_of(list)
    }

    /// (vector->list vector)
    /// A new list of the elements of `vector`.
    /// (vector->list #(1 2)) => (1 2)
    "vector->list" |vm, vector: Slots| { vm.heap.list_from(&mut vector.iter()) }
}
