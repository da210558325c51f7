//! `same`, `eq` and `equal`.

use crate::builtins::prelude::*;

builtins! { pub(super) static CORE;
    /// (same a b)
    /// Whether `a` and `b` are one object. Equal symbols and equal small numbers are.
    /// (same "a" "a") => nil
    "same" [inline(Inline::Same)] |_, a: Value, b: Value| { Ok((a == b).into()) }

    /// (eq a b)
    /// Whether `a` and `b` are one object, or equal strings, or equal numbers of one type.
    /// (eq "a" "a") => t
    "eq" [inline(Inline::Eq), as_lambda("(o1 o2)")] |vm, a: Value, b: Value| {
        Ok(vm.heap.eq(a, b)?.into())
    }

    /// (equal a b)
    /// Whether `a` and `b` have the same shape, and `eq` atoms in it. It looks into lists, vectors
    /// and records, but not into hash tables.
    /// (equal '(1 ("x")) '(1 ("x"))) => t
    "equal" [inline(Inline::Intrinsic(Intrinsic::Equal)), as_lambda("(o1 o2)")] |vm, a: Value, b: Value| { Ok(vm.heap.equal(a, b)?.into()) }
}
