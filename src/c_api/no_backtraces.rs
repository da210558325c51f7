//! Keeps Rust's backtrace printer, a quarter of the library's size, out of libflisp.
//!
//! The library never prints a backtrace, but the standard panic hook refers to the printer, by
//! way of a callback that it hands to the unwinder's `_Unwind_Backtrace`. Given this definition,
//! link-time optimization sees that the callback is never called, and drops all behind it.
//! Unwinding itself does not use the function, and the Makefile hides it from hosts.

use std::ffi::{c_int, c_void};

const END_OF_STACK: c_int = 5;

#[unsafe(no_mangle)]
extern "C" fn _Unwind_Backtrace(_callback: *const c_void, _argument: *mut c_void) -> c_int {
    END_OF_STACK
}
