//! Cutting lists and combining their elements. Those that are only read may be vectors too.

use crate::builtins::arguments::{Arg, Walk, proper_list};
use crate::builtins::prelude::*;

/// Up to `count` elements from `walk`, and then `tail`.
fn take(vm: &mut Vm, walk: &mut Walk, count: usize, tail: Value) -> Result {
    let mut list = ListBuilder::new();
    for _ in 0..count {
        let Some(element) = walk.next(vm)? else { break };
        list.push(&mut vm.heap, element)?;
    }
    Ok(list.finish_with(&mut vm.heap, tail))
}

/// The first `count` elements of `list`, and then `tail`.
pub(super) fn splice(vm: &mut Vm, arg: Arg, list: Value, count: usize, tail: Value) -> Result {
    Walk::new(vm, arg, list).and_then(|mut walk| take(vm, &mut walk, count, tail))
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

builtins! { pub(crate) static LIBRARY;
    /// (take count list)
    /// The first `count` elements, or all if there are fewer.
    /// (take 2 '(a b c)) => (a b)
    "take" |vm, count: Integer, list: Value| {
        let count = Arg("take", 1).count(vm, count)?;
        let mut walk = Walk::new(vm, Arg("take", 2), list)?.allow_cycles();
        take(vm, &mut walk, count, Value::NIL)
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
            let chunk = take(vm, &mut walk, to_size(size), Value::NIL)?;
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
}
