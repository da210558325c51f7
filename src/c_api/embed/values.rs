//! Atoms, and how long any value lasts.

#![allow(dead_code, reason = "the constants are for the header")]

use super::tokens::{fixnum, immediate_token};
use super::{Flisp, FlispValue, NONE, Out, attempt, fetch, make, perform, put, sized};
use crate::printer::Mode;
use crate::runtime::data::{self, unexpected};
use crate::value::Value;
use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;

/// What flisp_kind gives for a value that is no good.
pub const FLISP_KIND_NONE: c_int = 0;
pub const FLISP_KIND_NIL: c_int = 1;
pub const FLISP_KIND_INTEGER: c_int = 2;
pub const FLISP_KIND_DOUBLE: c_int = 3;
pub const FLISP_KIND_STRING: c_int = 4;
/// Any symbol but nil.
pub const FLISP_KIND_SYMBOL: c_int = 5;
/// A pair, and so any list that is not empty.
pub const FLISP_KIND_PAIR: c_int = 6;
pub const FLISP_KIND_VECTOR: c_int = 7;
pub const FLISP_KIND_TABLE: c_int = 8;
pub const FLISP_KIND_RECORD: c_int = 9;
/// A function or a macro.
pub const FLISP_KIND_FUNCTION: c_int = 10;
pub const FLISP_KIND_COROUTINE: c_int = 11;
/// One from flisp_object.
pub const FLISP_KIND_OBJECT: c_int = 12;
/// Anything else, such as a stream. Later versions may add kinds.
pub const FLISP_KIND_OTHER: c_int = 13;

/// A mark for flisp_rewind. It takes no room.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_mark(lisp: Option<&Flisp>) -> usize {
    lisp.map_or(0, |lisp| lisp.tokens.mark())
}

/// Ends the values that you have got since `mark`, except pinned ones. The mark stays good. A
/// FlispCallback can end only those that it got itself, and not its arguments.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_rewind(lisp: Option<&Flisp>, mark: usize) {
    lisp.inspect(|lisp| {
        lisp.handle.with_vm(|_| lisp.tokens.rewind(mark.max(lisp.tokens.floor.get())));
    });
}

/// Returns a new token for `value`, which lasts until flisp_unpin.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_pin(lisp: Option<&Flisp>, value: FlispValue) -> FlispValue {
    attempt(lisp, &mut |lisp, vm| lisp.tokens.pin(vm, lisp.value(value)?))
}

/// Ends a token that flisp_pin gave. For any other it returns false, and records nothing.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_unpin(lisp: Option<&Flisp>, pinned: FlispValue) -> bool {
    lisp.is_some_and(|lisp| lisp.tokens.unpin(pinned))
}

/// One of the FLISP_KIND_ numbers.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_kind(lisp: Option<&Flisp>, value: FlispValue) -> c_int {
    attempt(lisp, &mut |lisp, _| Ok(data::kind(lisp.value(value)?) as u64)) as c_int
}

/// The symbol that type-of gives, such as type-string; for a record, its name.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_type_of(lisp: Option<&Flisp>, value: FlispValue) -> FlispValue {
    fetch(lisp, &mut |lisp, _| lisp.value(value).map(data::type_name))
}

/// FLISP_T or FLISP_NIL.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_boolean(lisp: Option<&Flisp>, truth: bool) -> FlispValue {
    lisp.and(immediate_token(truth.into())).unwrap_or(NONE)
}

#[unsafe(no_mangle)]
pub extern "C" fn flisp_integer(lisp: Option<&Flisp>, integer: i64) -> FlispValue {
    match (lisp, Value::fixnum(integer).and_then(immediate_token)) {
        (Some(_), Some(token)) => token,
        _ => wide_integer(lisp, integer),
    }
}

/// Like `read_integer` it cannot unwind, so the usual case needs no frame.
#[cold]
#[inline(never)]
extern "C" fn wide_integer(lisp: Option<&Flisp>, integer: i64) -> FlispValue {
    make(lisp, &mut |_, vm| Ok(vm.heap.integer(integer)))
}

#[unsafe(no_mangle)]
pub extern "C" fn flisp_double(lisp: Option<&Flisp>, number: f64) -> FlispValue {
    lisp.and(immediate_token(Value::double(number))).unwrap_or(NONE)
}

/// A string of any bytes, NULs included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_string(
    lisp: Option<&Flisp>,
    text: *const c_char,
    length: usize,
) -> FlispValue {
    // SAFETY: by contract.
    make(lisp, &mut |_, vm| vm.heap.string(unsafe { sized(text, length) }?))
}

/// The symbol with this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_symbol(
    lisp: Option<&Flisp>,
    name: *const c_char,
    length: usize,
) -> FlispValue {
    make(lisp, &mut |_, vm| {
        // SAFETY: by contract.
        let name = unsafe { sized(name, length) }?;
        vm.heap.reserve(name.len()).map(|()| vm.heap.intern(name).value())
    })
}

/// Reads an integer, and fails for anything else. Here and below, an output may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_to_integer(
    lisp: Option<&Flisp>,
    value: FlispValue,
    integer: Option<&mut MaybeUninit<i64>>,
) -> bool {
    match (lisp, fixnum(value), integer) {
        (Some(_), Some(found), Some(place)) => {
            place.write(found);
            true
        }
        (_, _, place) => read_integer(lisp, value, place),
    }
}

#[cold]
#[inline(never)]
extern "C" fn read_integer(lisp: Option<&Flisp>, token: FlispValue, place: Out<i64>) -> bool {
    read_number(lisp, token, place, "type-integer", Value::as_integer)
}

/// Reads a double or an integer.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_to_double(
    lisp: Option<&Flisp>,
    value: FlispValue,
    number: Option<&mut MaybeUninit<f64>>,
) -> bool {
    match (lisp, Value::from_bits(value ^ 1).as_double(), number) {
        (Some(_), Some(found), Some(place)) => {
            place.write(found);
            true
        }
        (_, _, place) => read_number(lisp, value, place, "a number", Value::as_number),
    }
}

#[inline(never)]
fn read_number<T>(
    lisp: Option<&Flisp>,
    token: FlispValue,
    mut place: Out<T>,
    expected: &str,
    read: impl Fn(Value) -> Option<T>,
) -> bool {
    perform(lisp, &mut |lisp, vm| {
        let value = lisp.value(token)?;
        let number = read(value).ok_or_else(|| unexpected(vm, value, expected))?;
        put(place.take(), number);
        Ok(())
    })
}

fn read_text(
    lisp: Option<&Flisp>,
    token: FlispValue,
    mut place: Out<usize>,
    (expected, fits): (&str, fn(Value) -> bool),
) -> *const c_char {
    attempt(lisp, &mut |lisp, vm| {
        let value = lisp.value(token)?;
        let text = if fits(value) { lisp.tokens.text(vm, token)? } else { None };
        let (start, length) = text.ok_or_else(|| unexpected(vm, value, expected))?;
        put(place.take(), length);
        Ok(start as u64)
    }) as *const c_char
}

/// The bytes of a string, and their number without the last NUL. They last as long as `value`.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_to_string(
    lisp: Option<&Flisp>,
    value: FlispValue,
    length: Option<&mut MaybeUninit<usize>>,
) -> *const c_char {
    read_text(lisp, value, length, ("type-string", |value| value.as_string().is_some()))
}

/// Likewise, the name of a symbol.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_to_symbol(
    lisp: Option<&Flisp>,
    value: FlispValue,
    length: Option<&mut MaybeUninit<usize>>,
) -> *const c_char {
    read_text(lisp, value, length, ("type-symbol", |value| value.as_symbol().is_some()))
}

/// A string of `value` as it prints; with `readably`, in a form that reads back.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_print(
    lisp: Option<&Flisp>,
    value: FlispValue,
    readably: bool,
) -> FlispValue {
    make(lisp, &mut |lisp, vm| {
        let (mode, mut text) = (if readably { Mode::Readable } else { Mode::Plain }, Vec::new());
        vm.start_evaluation();
        vm.print(lisp.value(value)?, mode, &mut text)?;
        vm.heap.string(&text)
    })
}

/// FLISP_T if the two are `equal`, and FLISP_NIL if not.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_equal(lisp: Option<&Flisp>, a: FlispValue, b: FlispValue) -> FlispValue {
    fetch(lisp, &mut |lisp, vm| Ok(vm.heap.equal(lisp.value(a)?, lisp.value(b)?)?.into()))
}
