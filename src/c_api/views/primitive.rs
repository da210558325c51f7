//! A primitive as C sees it.

use super::object::{Interpreter, Object, Ref};
use crate::value::{Arity, Value};
use crate::vm::HostFunction;
use std::ffi::{c_char, c_int, c_void};

/// `LispEval` in `<flisp/object.h>`.
pub type LispEval = Option<
    unsafe extern "C" fn(*mut Interpreter, *mut *mut Object, *mut *mut Object) -> *mut Object,
>;

/// `Primitive` in `<flisp/lisp.h>`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Primitive {
    name: *const c_char,
    min: c_int,
    max: c_int,
    argument_type: Option<Ref>,
    eval: *const c_void,
}

impl Primitive {
    pub fn new(
        name: *const c_char,
        arity: Arity,
        argument_type: Option<Ref>,
        eval: Option<*const c_void>,
    ) -> Primitive {
        let max = if arity.max == Arity::UNLIMITED {
            -(arity.multiple as c_int)
        } else {
            arity.max as c_int
        };
        Primitive {
            name,
            min: arity.min as c_int,
            max,
            argument_type,
            eval: eval.unwrap_or(std::ptr::null()),
        }
    }
}

/// A negative `max` allows any multiple of `-max` arguments.
pub(crate) fn arity(min: c_int, max: c_int) -> Arity {
    let min = min.max(0).unsigned_abs();
    match u32::try_from(max) {
        Ok(max) => Arity::between(min, max),
        Err(_) => Arity { multiple: max.unsigned_abs(), ..Arity::at_least(min) },
    }
}

/// The name and arity of a builtin or a host's primitive.
pub(crate) fn describe<'a>(value: Value) -> Option<(&'a [u8], Arity)> {
    let builtin = value.as_builtin().map(|builtin| (builtin.name.as_bytes(), builtin.arity));
    builtin.or_else(|| {
        value.as_native::<HostFunction>().map(|function| (function.name.as_bytes(), function.arity))
    })
}
