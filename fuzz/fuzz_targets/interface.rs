//! The part of `<flisp/lisp.h>` and `<flisp/control.h>` that `c_calls` uses, by its link names.

extern crate flisp;

use std::ffi::{c_char, c_int, c_void};

pub enum Interpreter {}

#[repr(C)]
pub struct Object {
    pub type_: *mut Object,
    size: usize,
    /// The car and the cdr of a pair.
    pub parts: [*mut Object; 2],
}

#[repr(C)]
pub struct FlispType {
    pub name: *const c_char,
    pub finalize: unsafe extern "C" fn(*mut Interpreter, *mut c_void),
}

// SAFETY: the name is a constant.
unsafe impl Sync for FlispType {}

type Interp = *mut Interpreter;
type Obj = *mut Object;
type Text = *const c_char;
type Data = *mut c_void;
type Function = unsafe extern "C" fn(Interp, Obj, Data) -> Obj;

unsafe extern "C" {
    pub static flisp_type_cons: Obj;

    pub fn fopen(path: Text, mode: Text) -> Data;
    pub fn fclose(file: Data) -> c_int;

    pub fn flisp_new(
        size: usize,
        argv: *const Text,
        library: Text,
        input: Data,
        output: Data,
        debug: Data,
    ) -> Interp;
    pub fn flisp_destroy(interp: Interp);
    pub fn flisp_eval(interp: Interp, text: Text);
    pub fn flisp_write_object(interp: Interp, file: Data, object: Obj, readably: bool);
    pub fn flisp_write_error(interp: Interp, file: Data);
    pub fn flisp_new_integer(interp: Interp, integer: i64) -> Obj;
    pub fn flisp_new_string(interp: Interp, text: Text) -> Obj;
    pub fn flisp_new_symbol(interp: Interp, name: Text) -> Obj;
    pub fn flisp_new_cons(interp: Interp, car: *mut Obj, cdr: *mut Obj) -> Obj;
    pub fn flisp_new_object_from(interp: Interp, from: *mut Obj) -> Obj;

    pub fn flisp_set_memory_limit(interp: Interp, bytes: usize);
    pub fn flisp_set_step_limit(interp: Interp, steps: u64);
    pub fn flisp_interrupt(interp: Interp);
    pub fn flisp_sandbox(interp: Interp);
    pub fn flisp_call(interp: Interp, function: Obj, count: usize, args: *const Obj) -> Obj;
    pub fn flisp_eval_object(interp: Interp, form: Obj) -> Obj;
    pub fn flisp_get_global(interp: Interp, name: Text) -> Obj;
    pub fn flisp_set_global(interp: Interp, name: Text, value: Obj) -> bool;
    pub fn flisp_keep(interp: Interp, object: Obj) -> Obj;
    pub fn flisp_release(interp: Interp, object: Obj);
    pub fn flisp_define_function(
        interp: Interp,
        name: Text,
        min: c_int,
        max: c_int,
        body: Function,
        data: Data,
    ) -> bool;
    pub fn flisp_define_form(
        interp: Interp,
        name: Text,
        min: c_int,
        max: c_int,
        body: Function,
        data: Data,
    ) -> bool;
    pub fn flisp_wrap(interp: Interp, kind: *const FlispType, data: Data) -> Obj;
    pub fn flisp_unwrap(interp: Interp, kind: *const FlispType, object: Obj) -> Data;
    pub fn flisp_error_kind(interp: Interp) -> Text;
    pub fn flisp_error_frame(interp: Interp, index: usize, frame: *mut [u64; 3]) -> bool;
    pub fn flisp_fail(interp: Interp, kind: Text, culprit: Obj, format: Text, ...) -> Obj;
}
