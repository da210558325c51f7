//! Lists, vectors, tables and records.

use super::{Flisp, FlispValue, array, attempt, fetch, make, perform, put, required};
use crate::runtime::data::{self, unexpected};
use crate::value::{Result, Value};
use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;

#[unsafe(no_mangle)]
pub extern "C" fn flisp_cons(lisp: Option<&Flisp>, car: FlispValue, cdr: FlispValue) -> FlispValue {
    make(lisp, &mut |lisp, vm| Ok(vm.heap.cons(lisp.value(car)?, lisp.value(cdr)?)))
}

fn part(lisp: Option<&Flisp>, list: FlispValue, select: fn(Value) -> Value) -> FlispValue {
    fetch(lisp, &mut |lisp, vm| {
        let list = lisp.value(list)?;
        if list.is_list() { Ok(select(list)) } else { Err(unexpected(vm, list, "a list")) }
    })
}

/// The first part of a pair; nil for nil.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_car(lisp: Option<&Flisp>, pair: FlispValue) -> FlispValue {
    part(lisp, pair, Value::first)
}

/// The second part of a pair; nil for nil.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_cdr(lisp: Option<&Flisp>, pair: FlispValue) -> FlispValue {
    part(lisp, pair, Value::rest)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_list(
    lisp: Option<&Flisp>,
    count: usize,
    elements: *const FlispValue,
) -> FlispValue {
    make(lisp, &mut |lisp, vm| {
        // SAFETY: by contract.
        let elements = unsafe { lisp.values(vm, count, elements) }?;
        vm.heap.long_list(&elements)
    })
}

/// With NULL for `elements`, all are nil.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_vector(
    lisp: Option<&Flisp>,
    count: usize,
    elements: *const FlispValue,
) -> FlispValue {
    make(lisp, &mut |lisp, vm| {
        if elements.is_null() {
            return vm.heap.vector(count, Value::NIL).map(Value::from);
        }
        // SAFETY: by contract.
        let elements = unsafe { lisp.values(vm, count, elements) }?;
        vm.heap.vector_from(&elements)
    })
}

/// An empty hash table. Its keys are compared by `equal`, and kept in the order of insertion.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_table(lisp: Option<&Flisp>) -> FlispValue {
    make(lisp, &mut |_, vm| Ok(vm.heap.table(4).into()))
}

/// A record with `count` fields. It is of the kind that a defrecord of the same name and the same
/// fields, in the same order, defines.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_record(
    lisp: Option<&Flisp>,
    name: *const c_char,
    count: usize,
    fields: *const *const c_char,
    values: *const FlispValue,
) -> FlispValue {
    // SAFETY: by contract.
    make(lisp, &mut |lisp, vm| unsafe {
        let values = lisp.values(vm, count, values)?;
        let fields = array(vm, count, fields)?.iter().map(|&field| required(field, "a field"));
        let fields = fields.collect::<Result<Vec<&[u8]>>>()?;
        data::record(vm, required(name, "a name")?, &fields, &values)
    })
}

/// The number of elements, entries or fields. It fails for a dotted or circular list.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_length(
    lisp: Option<&Flisp>,
    container: FlispValue,
    mut length: Option<&mut MaybeUninit<usize>>,
) -> bool {
    perform(lisp, &mut |lisp, vm| {
        data::length(vm, lisp.value(container)?).map(|found| put(length.take(), found))
    })
}

/// What is under `key`: an index from 0 in a list or a vector, a field's symbol or string in a
/// record, and anything in a table. What a table lacks is nil, and elsewhere that is an error.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_get(
    lisp: Option<&Flisp>,
    container: FlispValue,
    key: FlispValue,
) -> FlispValue {
    fetch(lisp, &mut |lisp, vm| data::get(vm, lisp.value(container)?, lisp.value(key)?))
}

/// FLISP_T if there is something under `key`, and FLISP_NIL if not.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_has(
    lisp: Option<&Flisp>,
    container: FlispValue,
    key: FlispValue,
) -> FlispValue {
    fetch(lisp, &mut |lisp, vm| {
        Ok(data::find(vm, lisp.value(container)?, lisp.value(key)?)?.is_some().into())
    })
}

/// Puts `value` under `key`, in place. Only a table grows.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_set(
    lisp: Option<&Flisp>,
    container: FlispValue,
    key: FlispValue,
    value: FlispValue,
) -> bool {
    perform(lisp, &mut |lisp, vm| {
        data::set(vm, lisp.value(container)?, lisp.value(key)?, lisp.value(value)?)
    })
}

/// Takes `key` out of a table, if it is there.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_remove(lisp: Option<&Flisp>, table: FlispValue, key: FlispValue) -> bool {
    perform(lisp, &mut |lisp, vm| data::remove(vm, lisp.value(table)?, lisp.value(key)?))
}

/// An iterator for flisp_next. Nothing is copied. Changing the container meanwhile is safe, but
/// after a key is added to a table, others may be missed or met twice.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_iterate(lisp: Option<&Flisp>, container: FlispValue) -> FlispValue {
    fetch(lisp, &mut |lisp, vm| data::walk(vm, lisp.value(container)?))
}

/// Gives the next key and value, and returns 1; at the end it returns 0, and if it fails -1.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_next(
    lisp: Option<&Flisp>,
    iterator: FlispValue,
    mut key: Option<&mut MaybeUninit<FlispValue>>,
    mut value: Option<&mut MaybeUninit<FlispValue>>,
) -> c_int {
    let outcome = attempt(lisp, &mut |lisp, vm| {
        let Some(entry) = data::next(vm, lisp.value(iterator)?)? else { return Ok(1) };
        let tokens = (lisp.tokens.issue(vm, entry.0)?, lisp.tokens.issue(vm, entry.1)?);
        put(key.take(), tokens.0);
        put(value.take(), tokens.1);
        Ok(2)
    });
    outcome as c_int - 1
}
