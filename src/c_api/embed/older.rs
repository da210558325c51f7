//! For a host of an older header.

use super::{Flisp, FlispValue, attempt, fetch};
use crate::c_api::calls::handle::Handle;
use crate::c_api::calls::outcome::null_argument;
use crate::c_api::views::object::Ref;
use crate::languages::EMBEDDED_FLISP;
use std::ffi::c_void;

/// The `Interpreter *` of any older header, for use with this one. Both stay good, and closing
/// either closes both. Each header has its own last error. In a callback of this header, call
/// nothing that raises an exception of theirs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_from_interpreter(interp: *mut c_void) -> *mut Flisp {
    // SAFETY: by contract.
    let handle = unsafe { Handle::of(interp.cast()) };
    let lisp = handle.map_or(std::ptr::null_mut(), |it| Flisp::attached_to(it, &EMBEDDED_FLISP));
    // SAFETY: the handle owns it.
    unsafe { lisp.as_ref() }.inspect(|lisp| lisp.has_views.set(true));
    lisp
}

/// The value of an `Object *` of theirs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_from_older(lisp: Option<&Flisp>, object: *mut c_void) -> FlispValue {
    // SAFETY: by contract.
    let object = unsafe { Ref::new(object.cast()) };
    fetch(lisp, &mut |lisp, vm| {
        lisp.handle.import(vm, Some(object.ok_or_else(|| null_argument("an object"))?))
    })
}

/// An `Object *` for a value, which lasts as their header says of new objects.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_to_older(lisp: Option<&Flisp>, value: FlispValue) -> *mut c_void {
    attempt(lisp, &mut |lisp, vm| {
        lisp.has_views.set(true);
        Ok(Ref::or_null(Some(lisp.handle.export(vm, lisp.value(value)?)?)) as u64)
    }) as *mut c_void
}
