//! Pairs: making and changing them, and the paths through them.

use crate::builtins::prelude::*;

builtins! { pub(crate) static LIBRARY;
    /// (setcar pair value)
    /// Replaces the first half of `pair`, and gives `value`.
    /// (let ((l (list 1 2))) (setcar l 'x) l) => (x 2)
    "setcar" [inline(Inline::Intrinsic(Intrinsic::SetCar))] |vm, pair: Pair, value: Value| {
        vm.set_car(pair, value);
        Ok(value)
    }

    /// (setcdr pair value)
    /// Replaces the second half of `pair`, and gives `value`.
    /// (let ((l (list 1 2))) (setcdr l '(x y)) l) => (1 x y)
    "setcdr" [inline(Inline::Intrinsic(Intrinsic::SetCdr))] |vm, pair: Pair, value: Value| {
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

    /// (caadr list)
    /// The `car` of the `cadr`.
    /// (caadr '(1 (2 3))) => 2
    "caadr" [inline(Inline::path("aad"))] |vm, list: Value| { follow(vm, list, "aad") }

    /// (cadar list)
    /// The `cadr` of the `car`.
    /// (cadar '((1 2) 3)) => 2
    "cadar" [inline(Inline::path("ada"))] |vm, list: Value| { follow(vm, list, "ada") }

    /// (cdadr list)
    /// The `cdr` of the `cadr`.
    /// (cdadr '(1 (2 3))) => (3)
    "cdadr" [inline(Inline::path("dad"))] |vm, list: Value| { follow(vm, list, "dad") }

    /// (cddar list)
    /// The `cddr` of the `car`.
    /// (cddar '((1 2 3))) => (3)
    "cddar" [inline(Inline::path("dda"))] |vm, list: Value| { follow(vm, list, "dda") }

    /// (cdddr list)
    /// The `cdr` of the `cddr`.
    /// (cdddr '(1 2 3 4)) => (4)
    "cdddr" [inline(Inline::path("ddd"))] |vm, list: Value| { follow(vm, list, "ddd") }

    /// (cadddr list)
    /// The `car` of the `cdddr`.
    /// (cadddr '(1 2 3 4)) => 4
    "cadddr" [inline(Inline::path("addd"))] |vm, list: Value| { follow(vm, list, "addd") }
}

builtins! { pub(crate) static CORE;
    /// (cons a b)
    /// A new pair of `a` and `b`.
    /// (cons 1 '(2)) => (1 2)
    "cons" [inline(Inline::Cons)] |vm, a: Value, b: Value| { Ok(vm.heap.cons(a, b)) }

    /// (car list)
    /// The first element of `list`, or `nil` if there is none.
    /// (car '(1 2)) => 1
    "car" [inline(Inline::Car)] |vm, list: Value| { follow(vm, list, "a") }

    /// (cdr list)
    /// `list` without its first element.
    /// (cdr '(1 2)) => (2)
    "cdr" [inline(Inline::Cdr)] |vm, list: Value| { follow(vm, list, "d") }

    /// (cadr list)
    /// The second element.
    /// (cadr '(1 2 3)) => 2
    "cadr" [inline(Inline::path("ad")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "ad")
    }

    /// (cddr list)
    /// `list` without its first two elements.
    /// (cddr '(1 2 3)) => (3)
    "cddr" [inline(Inline::path("dd")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "dd")
    }

    /// (caddr list)
    /// The third element.
    /// (caddr '(1 2 3)) => 3
    "caddr" [inline(Inline::path("add")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "add")
    }

    /// (caar list)
    /// The `car` of the `car`.
    /// (caar '((1 2) 3)) => 1
    "caar" [inline(Inline::path("aa")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "aa")
    }

    /// (cdar list)
    /// The `cdr` of the `car`.
    /// (cdar '((1 2) 3)) => (2)
    "cdar" [inline(Inline::path("da")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "da")
    }

    /// (caaar list)
    /// The `car` of the `caar`.
    /// (caaar '(((1 2)))) => 1
    "caaar" [inline(Inline::path("aaa")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "aaa")
    }

    /// (cdaar list)
    /// The `cdr` of the `caar`.
    /// (cdaar '(((1 2)))) => (2)
    "cdaar" [inline(Inline::path("daa")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "daa")
    }
}

/// Applies `car` for each `a` and `cdr` for each `d` in `path`, from right to left.
pub(crate) fn follow(vm: &Vm, list: Value, path: &str) -> Result {
    path.bytes().rev().try_fold(list, |list, letter| match (list.as_pair(), letter) {
        (Some(pair), b'a') => Ok(pair.car()),
        (Some(pair), _) => Ok(pair.cdr()),
        _ if list.is_nil() => Ok(list),
        (_, b'a') => Err(vm.wrong_argument("car", &[list], 0, "type-cons")),
        _ => Err(vm.wrong_argument("cdr", &[list], 0, "type-cons")),
    })
}
