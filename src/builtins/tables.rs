//! Hash tables as Lisp sees them.

use super::arguments::{Arg, Walk, lisp_arg};
use super::lists::search::without;
use crate::builtins::prelude::*;

/// A list of what `element` makes of each key and value.
fn to_list(heap: &mut Heap, table: Table, element: fn(&mut Heap, Value, Value) -> Value) -> Result {
    list_of(heap, table.iter(), |heap, (key, value)| Ok(element(heap, key, value)))
}

builtins! { pub(super) static LIBRARY;
    /// (make-hash-table)
    /// A new, empty hash table. Keys are compared by `equal`, and kept in the order of insertion.
    /// (hash-table-count (make-hash-table)) => 0
    "make-hash-table" [inline(Inline::Intrinsic(Intrinsic::Table))] |vm| { Ok(vm.heap.table(0).into()) }

    /// (hash-table [key value]..)
    /// A new hash table with these entries.
    /// (gethash 'b (hash-table 'a 1 'b 2)) => 2
    "hash-table" [in_pairs(), inline(Inline::Intrinsic(Intrinsic::Table))] |vm, entries: Rest| {
        Ok(vm.heap.table_of(entries)?.into())
    }

    /// (hash-table-p value)
    /// True for a hash table.
    /// (hash-table-p (hash-table)) => t
    "hash-table-p" |_, value: Value| { Ok(value.as_table().is_some().into()) }

    /// (gethash key table [default])
    /// The value under `key`, or else `default` or `nil`.
    /// (gethash "pear" (hash-table "fig" 3) 0) => 0
    "gethash" [inline(Inline::Entry)] |vm, key: Value, table: Table, default: Option<Value>| {
        Ok(vm.heap.get(table, key)?.or(default).into())
    }

    /// (puthash key value table)
    /// Stores `value` under `key`, and gives `value`. A list or a vector must not be changed
    /// while it is a key.
    /// (let ((h (hash-table))) (puthash '(1 2) 'here h) (gethash (list 1 2) h)) => here
    "puthash" [inline(Inline::SetEntry)] |vm, key: Value, value: Value, table: Table| {
        vm.heap.insert(table, key, value).map(|()| value)
    }

    /// (remhash key table)
    /// Removes the entry for `key`. True if there was one.
    /// (remhash 'a (hash-table 'a 1)) => t
    "remhash" |vm, key: Value, table: Table| { Ok(vm.heap.remove(table, key)?.into()) }

    /// (clrhash table)
    /// Removes all entries, and gives `table`.
    /// (hash-table-count (clrhash (hash-table 'a 1))) => 0
    "clrhash" |vm, table: Table| {
        vm.heap.clear(table);
        Ok(table.into())
    }

    /// (hash-table-contains-p key table)
    /// True if there is an entry for `key`, even one whose value is `nil`.
    /// (hash-table-contains-p 'a (hash-table 'a nil)) => t
    "hash-table-contains-p" |vm, key: Value, table: Table| {
        Ok(vm.heap.get(table, key)?.is_some().into())
    }

    /// (hash-table-count table)
    /// The number of entries.
    /// (hash-table-count (hash-table 'a 1 'b 2)) => 2
    "hash-table-count" |_, table: Table| { Ok(table.count().into()) }

    /// (hash-table-keys table)
    /// A list of the keys, oldest first.
    /// (hash-table-keys (hash-table 'b 1 'a 2)) => (b a)
    "hash-table-keys" |vm, table: Table| { to_list(&mut vm.heap, table, |_, key, _| key) }

    /// (hash-table-values table)
    /// A list of the values, in the order of the keys.
    /// (hash-table-values (hash-table 'b 1 'a 2)) => (1 2)
    "hash-table-values" |vm, table: Table| { to_list(&mut vm.heap, table, |_, _, value| value) }

    /// (hash-table->alist table)
    /// The entries as an association list, oldest first.
    /// (hash-table->alist (hash-table 'a 1 'b 2)) => ((a . 1) (b . 2))
    "hash-table->alist" |vm, table: Table| { to_list(&mut vm.heap, table, Heap::cons) }

    /// Gives the entries of a hash table as an association list.
    "%entries-arg" |vm, function: Str, position: Integer, value: Value| {
        let table: Table = lisp_arg(&function, position).expect(vm, value)?;
        to_list(&mut vm.heap, table, Heap::cons)
    }

    /// (alist->hash-table alist)
    /// A new hash table with the entries of `alist`. Of equal keys the first counts, as in `assoc`.
    /// (gethash 'a (alist->hash-table '((a . 1) (a . 2)))) => 1
    "alist->hash-table" |vm, alist: Value| {
        let (arg, table) = (Arg("alist->hash-table", 1), vm.heap.table(4));
        let mut walk = Walk::new(vm, arg, alist)?;
        while let Some(entry) = walk.next(vm)? {
            let entry: Pair = arg.expect(vm, entry)?;
            if vm.heap.get(table, entry.car())?.is_none() {
                vm.heap.insert(table, entry.car(), entry.cdr())?;
            }
        }
        Ok(table.into())
    }

    /// (copy-hash-table table)
    /// A new hash table with the same entries.
    /// (let* ((a (hash-table 1 2)) (b (copy-hash-table a))) (clrhash a) (gethash 1 b)) => 2
    "copy-hash-table" |vm, table: Table| {
        let copy = vm.heap.table(4);
        for (key, value) in table.iter() {
            vm.heap.insert(copy, key, value)?;
            vm.heap.spend(1)?;
        }
        Ok(copy.into())
    }

    /// (frequencies list)
    /// An association list that says how often each element occurs, in order of first occurrence.
    /// (frequencies '(a b a)) => ((a . 2) (b . 1))
    "frequencies" |vm, list: Value| {
        let counts = vm.heap.table(4);
        let mut walk = Walk::new(vm, Arg("frequencies", 1), list)?;
        while let Some(element) = walk.next(vm)? {
            let count = vm.heap.get(counts, element)?.map_or(0, Value::payload);
            vm.heap.insert(counts, element, (count + 1).into())?;
        }
        to_list(&mut vm.heap, counts, Heap::cons)
    }

    /// (distinct list)
    /// The elements of `list` without those that are `equal` to an earlier one.
    /// (distinct '(1 2 1 3 2)) => (1 2 3)
    "distinct" |vm, list: Value| {
        let seen = vm.heap.table(4);
        add_all(vm, seen, Arg("distinct", 1), list)?;
        to_list(&mut vm.heap, seen, |_, key, _| key)
    }

    /// (union a b)
    /// The elements that are in either list, each once.
    /// (union '(1 2) '(2 3)) => (1 2 3)
    "union" |vm, a: Value, b: Value| {
        let both = vm.heap.table(4);
        add_all(vm, both, Arg("union", 1), a)?;
        add_all(vm, both, Arg("union", 2), b)?;
        to_list(&mut vm.heap, both, |_, key, _| key)
    }

    /// (intersection a b)
    /// The elements of `a` that are also in `b`.
    /// (intersection '(1 2 3) '(3 1)) => (1 3)
    "intersection" |vm, a: Value, b: Value| { select(vm, "intersection", a, b, true) }

    /// (set-difference a b)
    /// The elements of `a` that are not in `b`.
    /// (set-difference '(1 2 3) '(3 1)) => (2)
    "set-difference" |vm, a: Value, b: Value| { select(vm, "set-difference", a, b, false) }
}

fn add_all(vm: &mut Vm, set: Table, arg: Arg, list: Value) -> Result<()> {
    let mut walk = Walk::new(vm, arg, list)?;
    while let Some(element) = walk.next(vm)? {
        vm.heap.insert(set, element, Value::T)?;
    }
    Ok(())
}

/// The elements of `a` whose presence in `b` is as `wanted`.
fn select(vm: &mut Vm, function: &str, a: Value, b: Value, wanted: bool) -> Result {
    let in_b = vm.heap.table(4);
    add_all(vm, in_b, Arg(function, 2), b)?;
    without(vm, Arg(function, 1), a, &|vm, it| Ok(vm.heap.get(in_b, it)?.is_some() != wanted))
}
