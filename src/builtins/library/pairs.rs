//! Pairs: changing them, and the longer paths through them.

use super::checks::{Arg, Walk};
use crate::builtins::lists::follow;
use crate::value::{Inline, Pair, Value};
use crate::vm::{Rest, builtins};

builtins! { pub(super) static BUILTINS;
    /// (setcar pair value)
    /// Replaces the first half of `pair`, and gives `value`.
    /// (let ((l (list 1 2))) (setcar l 'x) l) => (x 2)
    "setcar" |vm, pair: Pair, value: Value| {
        vm.set_car(pair, value);
        Ok(value)
    }

    /// (setcdr pair value)
    /// Replaces the second half of `pair`, and gives `value`.
    /// (let ((l (list 1 2))) (setcdr l '(x y)) l) => (1 x y)
    "setcdr" |vm, pair: Pair, value: Value| {
        vm.set_cdr(pair, value);
        Ok(value)
    }

    /// (rplaca pair value)
    /// Like `setcar`, but gives `pair`.
    /// (rplaca (list 1 2) 'x) => (x 2)
    "rplaca" |vm, pair: Pair, value: Value| {
        vm.set_car(pair, value);
        Ok(pair.into())
    }

    /// (rplacd pair value)
    /// Like `setcdr`, but gives `pair`.
    /// (rplacd (list 1 2) 'x) => (1 . x)
    "rplacd" |vm, pair: Pair, value: Value| {
        vm.set_cdr(pair, value);
        Ok(pair.into())
    }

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

    /// (caadr list)
    /// The `car` of the `cadr`.
    /// (caadr '(1 (2 3))) => 2
    "caadr" [inline(Inline::Path("aad"))] |vm, list: Value| { follow(vm, list, "aad") }

    /// (cadar list)
    /// The `cadr` of the `car`.
    /// (cadar '((1 2) 3)) => 2
    "cadar" [inline(Inline::Path("ada"))] |vm, list: Value| { follow(vm, list, "ada") }

    /// (cdadr list)
    /// The `cdr` of the `cadr`.
    /// (cdadr '(1 (2 3))) => (3)
    "cdadr" [inline(Inline::Path("dad"))] |vm, list: Value| { follow(vm, list, "dad") }

    /// (cddar list)
    /// The `cddr` of the `car`.
    /// (cddar '((1 2 3))) => (3)
    "cddar" [inline(Inline::Path("dda"))] |vm, list: Value| { follow(vm, list, "dda") }

    /// (cdddr list)
    /// The `cdr` of the `cddr`.
    /// (cdddr '(1 2 3 4)) => (4)
    "cdddr" [inline(Inline::Path("ddd"))] |vm, list: Value| { follow(vm, list, "ddd") }

    /// (cadddr list)
    /// The `car` of the `cdddr`.
    /// (cadddr '(1 2 3 4)) => 4
    "cadddr" [inline(Inline::Path("addd"))] |vm, list: Value| { follow(vm, list, "addd") }
}
