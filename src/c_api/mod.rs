//! The C interfaces: `<flisp/embed.h>` for new hosts, which is [`embed`], and for those of the
//! original `<lisp.h>`, `<flisp/lisp.h>` and `<flisp/control.h>`.
//!
//! [`classic`], [`current`] and [`control`] hold the exported functions, and their doc comments
//! become the headers. They are thin: [`calls`] serves every generation, and [`views`] shows it
//! values. What Rust cannot express is in the C files beside them.
//!
//! # Safety
//!
//! Every exported function has the same contract, which the headers state for C readers: each
//! pointer is null or valid, objects are within their lifetime, text ends in a NUL, and an
//! interpreter is used by one thread at a time. "By contract" in a safety comment means that.

mod calls;
mod classic;
mod control;
mod current;
mod embed;
#[cfg(libflisp)]
mod no_backtraces;
mod views;

use std::ffi::{CStr, c_char};

/// # Safety
/// `text` is null, or a C string that outlives the result.
unsafe fn bytes<'a>(text: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: as required of the caller.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// # Safety
/// `text` is null, or has `length` bytes or a NUL before that, and outlives the result.
unsafe fn bytes_within<'a>(text: *const c_char, length: usize) -> Option<&'a [u8]> {
    let length = length.min(isize::MAX as usize);
    // SAFETY: as required of the caller.
    (!text.is_null())
        .then(|| unsafe { std::slice::from_raw_parts(text.cast(), libc::strnlen(text, length)) })
}
