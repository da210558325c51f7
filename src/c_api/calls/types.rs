//! What both C and Rust spell out. The comments on public items become the headers'.

use crate::c_api::views::object::Interpreter;
use std::cell::RefCell;
use std::ffi::{c_char, c_void};

/// `Convention` in `trampoline.c`: the signature of a C function.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) enum Convention {
    Classic,
    Current,
    Function,
    Finalizer,
}

/// `Callee` in `trampoline.c`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Callee {
    pub convention: Convention,
    pub function: *const c_void,
    pub data: *mut c_void,
}

/// The finalizers of dead objects. They wait here, because C cannot run during a collection.
pub(crate) type Finalizers = RefCell<Vec<Callee>>;

/// How an evaluation ended.
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
#[expect(non_camel_case_types, dead_code, reason = "for the header")]
pub enum ResultCode {
    FLISP_OK,
    /// Any error as a return value. In `result`: a stack overflow, or an interrupt.
    FLISP_ERROR,
    /// Not used.
    FLISP_RETURN,
    FLISP_EOF,
    /// The program signalled an error of its own.
    FLISP_USER,
    FLISP_READ_INCOMPLETE,
    FLISP_READ_INVALID,
    FLISP_READ_RANGE,
    FLISP_WRONG_TYPE,
    FLISP_INVALID_VALUE,
    /// The wrong number of arguments.
    FLISP_PARAMETER_ERROR,
    FLISP_IO_ERROR,
    /// The memory cap is reached. The interpreter stays usable.
    FLISP_OOM,
    /// A fault of the library's own.
    FLISP_GC_ERROR,
}

/// A kind of host object. Its address is its identity, so make it static.
#[repr(C)]
pub struct FlispType {
    /// What type-of answers, such as "type-buffer".
    pub name: *const c_char,
    /// NULL, or called once for each object: some time after it became unreachable, and at the
    /// latest when the interpreter is destroyed. Of this library it can use only flisp_release
    /// and flisp_get_data.
    pub finalize: Option<unsafe extern "C" fn(interp: *mut Interpreter, data: *mut c_void)>,
}

/// A place in a program. The texts last as long as the interpreter.
#[repr(C)]
pub struct FlispFrame {
    /// NULL outside any named function.
    pub function: *const c_char,
    /// NULL if the code did not come from a file.
    pub file: *const c_char,
    /// Both count from 1, and are 0 if unknown.
    pub line: u32,
    pub column: u32,
}
