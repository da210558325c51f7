//! The classic functions on lists.

use super::errors::complain;
use super::numbers::following;
use crate::builtins::lists::walk::CycleGuard;
use crate::builtins::prelude::*;

builtins! { pub(super) static LISTS;
    /// (car list)
    /// The first element of `list`, or `nil` if there is none.
    "car" [inline(Inline::Car)] |_, list: Value| { expect_list("car", list).map(Value::first) }

    /// (cdr list)
    /// `list` without its first element.
    "cdr" [inline(Inline::Cdr)] |_, list: Value| { expect_list("cdr", list).map(Value::rest) }

    /// (memq object list)
    /// The tail of `list` from the first element that is `eq` to `object`. `nil` is never found.
    "memq" [as_lambda("(o l)")] |vm, object: Value, list: Value| {
        let (mut rest, mut guard) =
            (if object.is_nil() { object } else { list }, CycleGuard::new());
        while expect_list("car", rest)?.is_true() && !vm.heap.eq(object, rest.first())? {
            guard.pass(&mut vm.heap, rest)?;
            rest = rest.rest();
        }
        Ok(rest)
    }

    /// (nthcdr index list)
    /// `list` without its first `index` elements.
    "nthcdr" [as_lambda("(n list)")] |vm, index: Value, list: Value| { nthcdr(vm, index, list) }

    /// (nth index list)
    /// The element at `index`, counting from 0, or `nil`.
    "nth" [as_lambda("(n list)")] |vm, index: Value, list: Value| {
        expect_list("car", nthcdr(vm, index, list)?).map(Value::first)
    }
}

fn expect_list(function: &str, value: Value) -> Result {
    match value.is_list() {
        true => Ok(value),
        false => Err(error!(WRONG_TYPE_ARGUMENT, value, "({function} arg) - arg must be a list")),
    }
}

fn nthcdr(vm: &mut Vm, index: Value, mut list: Value) -> Result {
    let count = following(Operator::Greater, index)?;
    if count < 0.0 || count.fract() != 0.0 {
        // The original misspells the word, and quotes its variable by mistake.
        let variable = vm.heap.intern(b"n").value();
        return complain(vm, "args-out-of-range", "negativ index", variable);
    }
    for _ in 0..count as u64 {
        if expect_list("cdr", list)?.is_nil() {
            break;
        }
        vm.heap.spend(1)?;
        list = list.rest();
    }
    Ok(list)
}
