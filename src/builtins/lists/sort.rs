//! The natural order of values, and sorting by it without calling Lisp.

use crate::builtins::arguments::{Arg, Walk, elements};
use crate::builtins::compare_strings;
use crate::builtins::prelude::*;
use std::cmp::Ordering;

/// Lists are compared by recursion, to this depth.
const MAX_NESTING: usize = 32;

#[inline]
fn compare(vm: &mut Vm, function: &str, a: Value, b: Value, depth: usize) -> Result<Ordering> {
    match (a.as_integer(), b.as_integer()) {
        (Some(a), Some(b)) => Ok(a.cmp(&b)),
        _ => compare_others(vm, function, a, b, depth),
    }
}

fn compare_others(
    vm: &mut Vm,
    function: &str,
    a: Value,
    b: Value,
    depth: usize,
) -> Result<Ordering> {
    let is_sequence = |value: Value| value.is_list() || value.as_vector().is_some();
    if let (Some(x), Some(y)) = (a.as_number(), b.as_number()) {
        // A NaN goes last.
        return Ok(x.partial_cmp(&y).unwrap_or_else(|| x.is_nan().cmp(&y.is_nan())));
    } else if let (Some(a), Some(b)) = (a.as_string(), b.as_string()) {
        return compare_strings(vm, a, b);
    } else if let (Some(a), Some(b)) = (a.as_symbol(), b.as_symbol()) {
        return Ok(vm.heap.symbols.name(a).cmp(vm.heap.symbols.name(b)));
    } else if !is_sequence(a) || !is_sequence(b) {
        let (first, second) = (vm.heap.type_name(a), vm.heap.type_name(b));
        return Err(error!(
            WRONG_TYPE_ARGUMENT,
            b, "({function} args) - cannot compare {first} with {second}"
        ));
    } else if depth == MAX_NESTING {
        return Err(Arg(function, 1).out_of_range(Value::NIL, "is nested too deeply to compare"));
    }
    let (mut a, mut b) = (Walk::new(vm, Arg(function, 1), a)?, Walk::new(vm, Arg(function, 1), b)?);
    loop {
        let order = match (a.next_part(vm)?, b.next_part(vm)?) {
            (Some(a), Some(b)) => compare(vm, function, a, b, depth + 1)?,
            (a, b) => return Ok(a.is_some().cmp(&b.is_some())),
        };
        if order.is_ne() {
            return Ok(order);
        }
    }
}

/// A stable merge sort, which is much smaller than the standard library's and may fail.
pub(crate) fn merge_sort(
    vm: &mut Vm,
    items: &mut Vec<Value>,
    precedes: &dyn Fn(&mut Vm, Value, Value) -> Result<bool>,
) -> Result<()> {
    let (mut merged, mut width) = (Vec::new(), 1);
    vm.heap.grow(&mut merged, items.len())?;
    while width < items.len() {
        for runs in items.chunks(2 * width) {
            vm.heap.spend(runs.len())?;
            let (mut left, mut right) = runs.split_at(width.min(runs.len()));
            while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
                let takes_right = precedes(vm, b, a)?;
                merged.push(if takes_right { b } else { a });
                (left, right) = (&left[usize::from(!takes_right)..], &right[takes_right.into()..]);
            }
            merged.extend_from_slice(if left.is_empty() { right } else { left });
        }
        std::mem::swap(items, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(())
}

builtins! { pub(crate) static LIBRARY;
    /// (compare a b)
    /// -1, 0 or 1 as `a` comes before, with or after `b`: numbers by value, strings and symbols
    /// by their bytes, lists and vectors element by element.
    /// (compare "apple" "pear") => -1
    /// (compare '(1 9) '(1 2)) => 1
    "compare" |vm, a: Value, b: Value| { Ok((compare(vm, "compare", a, b, 0)? as i32).into()) }

    /// A new list in the order of `compare`, or its reverse. With `keyed`, that of the cars.
    "%sort-naturally" |vm, list: Value, descending: bool, keyed: bool| {
        let mut items = elements(vm, Arg("sort", 1), list)?;
        let wanted = if descending { Ordering::Greater } else { Ordering::Less };
        let key = |item: Value| if keyed { item.first() } else { item };
        merge_sort(vm, &mut items, &|vm, a, b| {
            Ok(compare(vm, "sort", key(a), key(b), 0)? == wanted)
        })?;
        vm.heap.long_list(&items)
    }
}
