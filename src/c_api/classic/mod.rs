//! `<lisp.h>`. The comments on public items are written for C readers, and become the header's.

#![expect(non_snake_case, reason = "the original's parameter names")]

use super::bytes;
use super::calls::evaluate::{evaluate_source, has_input, write_error, write_object};
use super::calls::handle::{Handle, enter};
use super::calls::primitive::Definition;
use super::calls::types::{Callee, Convention, ResultCode};
use super::views::object::{Interpreter, Object, Ref, Tag, word};
use super::views::primitive::arity;
use libc::FILE;
use std::ffi::{c_char, c_int, c_void};
use std::ptr;

/// What an Object is.
#[repr(C)]
#[expect(non_camel_case_types, dead_code, reason = "for the header")]
pub enum ObjectType {
    TYPE_NUMBER,
    TYPE_STRING,
    TYPE_SYMBOL,
    TYPE_CONS,
    TYPE_LAMBDA,
    TYPE_MACRO,
    TYPE_PRIMITIVE,
    TYPE_ENV,
    TYPE_STREAM,
    /// Anything that fLisp 0.3 lacks, such as a host's own object.
    TYPE_OPAQUE,
    /// No object has this type, since none moves.
    TYPE_MOVED = -1,
}

/// A primitive. *args is the list of its arguments, which lasts until it returns.
pub type LispPrimitive =
    Option<unsafe extern "C" fn(args: *mut *mut Object, gcRoots: *mut Object) -> *mut Object>;

/// Frees the interpreter and all its objects, and closes the streams that Lisp opened.
/// NULL is ignored. From a primitive, it ends the evaluation and takes effect after that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lisp_destroy(interp: *mut Interpreter) {
    // SAFETY: by contract.
    unsafe { Handle::destroy(interp) }
}

/// Evaluates interp->input to its end or its first error, and writes each value to
/// interp->output. Returns FLISP_OK or FLISP_ERROR, and leaves the details in `object`,
/// `result` and `message`. Without an input stream it returns FLISP_INVALID_VALUE.
///
/// `gcRoots` is nil, or the caller's GC_ROOTS. A primitive may call this too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lisp_eval(interp: *mut Interpreter, gcRoots: *mut Object) -> ResultCode {
    // SAFETY: by contract.
    unsafe {
        let has_input = enter(interp, |_, vm| Ok(has_input(vm))) == Some(true);
        let code = evaluate(interp, None, gcRoots);
        if has_input { code } else { ResultCode::FLISP_INVALID_VALUE }
    }
}

/// Likewise, for `text`, which stays the caller's. NULL gives FLISP_INVALID_VALUE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lisp_eval_string(
    interp: *mut Interpreter,
    text: *const c_char,
    gcRoots: *mut Object,
) -> ResultCode {
    // SAFETY: by contract.
    unsafe {
        if interp.is_null() || text.is_null() {
            enter::<()>(interp, |_, _| {
                Err(super::calls::outcome::null_argument("the text to evaluate"))
            });
            return ResultCode::FLISP_INVALID_VALUE;
        }
        evaluate(interp, bytes(text), gcRoots)
    }
}

unsafe fn evaluate(
    interp: *mut Interpreter,
    text: Option<&[u8]>,
    roots: *mut Object,
) -> ResultCode {
    // SAFETY: by contract. GC_TRACE chains conses on the caller's stack.
    unsafe {
        let is_cons = |link: &Ref| {
            Handle::of(interp).is_some_and(|handle| handle.layout.tag(*link) == Tag::Cons)
        };
        let chain = std::iter::successors(Ref::new(roots).filter(is_cons), |link| {
            link.child(word::CDR).filter(is_cons)
        });
        let traced: Vec<Ref> = chain.filter_map(|link| link.child(word::CAR)).collect();
        if evaluate_source(interp, text, &traced) {
            ResultCode::FLISP_OK
        } else {
            ResultCode::FLISP_ERROR
        }
    }
}

/// Writes `object` to `fd`; with `readably`, in a form that reads back. Nothing changes hands,
/// and a NULL argument makes it do nothing. A failed write sets `result` to FLISP_IO_ERROR.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lisp_write_object(
    interp: *mut Interpreter,
    fd: *mut FILE,
    object: *mut Object,
    readably: bool,
    gcRoots: *mut Object,
) {
    let _ = gcRoots;
    // SAFETY: by contract.
    unsafe { write_object(interp, fd, object, readably) }
}

/// Writes the last error to `fd` as one line, `error: 'OBJECT', MESSAGE`, and flushes it.
/// The error stays as it is, and a NULL argument makes it do nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lisp_write_error(
    interp: *mut Interpreter,
    fd: *mut FILE,
    gcRoots: *mut Object,
) {
    let _ = gcRoots;
    // SAFETY: by contract.
    unsafe { write_error(interp, fd) }
}

/// Binds `name`, which is copied, to a primitive that takes from `min` to `max` arguments.
/// A negative `max` allows any multiple of -max. False if it fails, with the error recorded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lisp_register_primitive(
    interp: *mut Interpreter,
    name: *const c_char,
    min: c_int,
    max: c_int,
    eval: LispPrimitive,
) -> bool {
    let function = eval.map_or(ptr::null(), |eval| eval as *const c_void);
    let callee = Callee { convention: Convention::Classic, function, data: ptr::null_mut() };
    // SAFETY: by contract.
    unsafe {
        let definition = Definition {
            name: bytes(name),
            arity: arity(min, max),
            argument_type: None,
            evaluates_arguments: true,
            callee,
        };
        enter(interp, |handle, vm| handle.define(vm, definition)).is_some()
    }
}
