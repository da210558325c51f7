//! Evaluations, and globals.

use super::{Flisp, FlispValue, NONE, Work, array, fetch, make, perform, put, required, sized};
use crate::c_api::bytes;
use crate::c_api::calls::evaluate::end_evaluation;
use crate::runtime::script::{self, Script};
use crate::value::{Result, Value};
use crate::vm::{Turn, Vm};
use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr::null;

/// How a turn of flisp_resume has ended.
#[repr(C)]
#[expect(non_camel_case_types, reason = "for the header")]
pub enum FlispTurn {
    /// The coroutine has ended in an error, or could not be resumed.
    FLISP_TURN_FAILED,
    /// It has come to its end, with a value.
    FLISP_TURN_RETURNED,
    /// It has called yield, with a value, and can be resumed.
    FLISP_TURN_YIELDED,
    /// Its steps are spent, and it can be resumed.
    FLISP_TURN_PAUSED,
}

/// The way in for what runs Lisp, after which the interpreter may be gone.
///
/// # Safety
/// `lisp` is null, or an open interpreter.
#[inline(always)]
unsafe fn evaluation(lisp: *mut Flisp, work: impl FnOnce(&Flisp, &mut Vm) -> Result) -> FlispValue {
    // SAFETY: as required of the caller.
    let Some(lisp) = (unsafe { lisp.as_ref() }) else { return NONE };
    let handle = lisp.handle;
    let token = lisp.enter(|vm| {
        handle.evaluations.update(|count| count + 1);
        if lisp.has_views.get() {
            handle.prepare_views();
        }
        let value = work(lisp, vm)?;
        lisp.tokens.issue(vm, value)
    });
    // SAFETY: nothing uses the interpreter afterwards.
    if unsafe { end_evaluation(handle) } { token } else { NONE }
}

/// One copy of that, for all whose time does not go into getting in.
#[inline(never)]
unsafe fn long_evaluation(lisp: *mut Flisp, work: Work<Value>) -> FlispValue {
    // SAFETY: as required of the caller.
    unsafe { evaluation(lisp, work) }
}

/// # Safety
/// The module's contract.
unsafe fn use_script(
    lisp: *mut Flisp,
    [module, name, text]: [*const c_char; 3],
    length: usize,
    action: fn(Script, &mut Vm) -> Result,
) -> FlispValue {
    // SAFETY: by contract.
    unsafe {
        long_evaluation(lisp, &mut |lisp, vm| {
            // A copy, since a callback may overwrite the host's buffer.
            let (text, mut copy) = (sized(text, length)?, Vec::new());
            vm.heap.grow(&mut copy, text.len())?;
            copy.extend_from_slice(text);
            let (dialect, module, name) = (lisp.dialect, bytes(module), bytes(name));
            let _ = vm.safe_point();
            action(Script { dialect, module, name, text: &copy }, vm)
        })
    }
}

/// Evaluates each form of `text` up to the first error, and returns the last value. It prints no
/// values. Errors have `name` for their file, and a line; with NULL those at run time have neither.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_run(
    lisp: *mut Flisp,
    name: *const c_char,
    text: *const c_char,
    length: usize,
) -> FlispValue {
    // SAFETY: by contract.
    unsafe { flisp_run_in(lisp, null(), name, text, length) }
}

/// Likewise, in a module, which any name makes; NULL is none. What the text defines is the
/// module's own, and it sees the globals outside too. Modules keep plugins' names apart, but are
/// no barrier to a hostile one: give that an interpreter of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_run_in(
    lisp: *mut Flisp,
    module: *const c_char,
    name: *const c_char,
    text: *const c_char,
    length: usize,
) -> FlispValue {
    // SAFETY: by contract.
    unsafe { use_script(lisp, [module, name, text], length, |script, vm| script.run(vm)) }
}

/// Like flisp_run, for what your finder gives for `path`, or else for that file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_run_file(lisp: *mut Flisp, path: *const c_char) -> FlispValue {
    // SAFETY: by contract.
    unsafe {
        long_evaluation(lisp, &mut |lisp, vm| {
            script::run_file(vm, lisp.dialect, required(path, "a path")?)
        })
    }
}

/// Checks the syntax of all of `text` and runs none of it. Returns a function of no arguments
/// that does what flisp_run_in would, as often as it is called. Since any macro can change, a
/// malformed special form is an error only when it is reached.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_compile(
    lisp: *mut Flisp,
    module: *const c_char,
    name: *const c_char,
    text: *const c_char,
    length: usize,
) -> FlispValue {
    // SAFETY: by contract.
    unsafe { use_script(lisp, [module, name, text], length, |script, vm| script.compile(vm)) }
}

/// Calls `function` with `count` arguments, which are not evaluated, and returns its value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_apply(
    lisp: *mut Flisp,
    function: FlispValue,
    count: usize,
    args: *const FlispValue,
) -> FlispValue {
    // SAFETY: by contract.
    unsafe {
        evaluation(lisp, |lisp, vm| {
            let function = lisp.value(function)?;
            let few = match *array(vm, count, args)? {
                _ if lisp.dialect.call.is_some() => None,
                [] => Some([0.into(); 3]),
                [a] => Some([lisp.value(a)?, 0.into(), 0.into()]),
                [a, b] => Some([lisp.value(a)?, lisp.value(b)?, 0.into()]),
                [a, b, c] => Some([lisp.value(a)?, lisp.value(b)?, lisp.value(c)?]),
                _ => None,
            };
            let Some(few) = &few else { return apply_in_general(lisp, vm, function, count, args) };
            vm.start_evaluation();
            vm.call(function, &few[..count])
        })
    }
}

/// # Safety
/// `args` has `count` elements.
#[inline(never)]
unsafe fn apply_in_general(
    lisp: &Flisp,
    vm: &mut Vm,
    function: Value,
    count: usize,
    args: *const FlispValue,
) -> Result {
    // SAFETY: as required of the caller.
    let values = unsafe { lisp.values(vm, count, args) }?;
    script::apply(vm, lisp.dialect, function, &values)
}

/// The value of a global. It fails if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_global(lisp: Option<&Flisp>, name: *const c_char) -> FlispValue {
    // SAFETY: by contract.
    unsafe { flisp_global_in(lisp, null(), name) }
}

/// The value of `name` as a module sees it, exported or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_global_in(
    lisp: Option<&Flisp>,
    module: *const c_char,
    name: *const c_char,
) -> FlispValue {
    // SAFETY: by contract.
    fetch(lisp, &mut |_, vm| unsafe {
        script::global(vm, bytes(module), required(name, "a name")?)
    })
}

/// Sets a global. It fails for a constant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_define(
    lisp: Option<&Flisp>,
    name: *const c_char,
    value: FlispValue,
) -> bool {
    // SAFETY: by contract.
    unsafe { flisp_define_in(lisp, null(), name, value) }
}

/// Sets a global that is the module's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_define_in(
    lisp: Option<&Flisp>,
    module: *const c_char,
    name: *const c_char,
    value: FlispValue,
) -> bool {
    // SAFETY: by contract.
    perform(lisp, &mut |lisp, vm| unsafe {
        script::define(vm, bytes(module), required(name, "a name")?, lisp.value(value)?)
    })
}

/// A coroutine that will call `function`, which may be one from flisp_compile.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_coroutine(lisp: Option<&Flisp>, function: FlispValue) -> FlispValue {
    make(lisp, &mut |lisp, vm| script::coroutine(vm, lisp.value(function)?))
}

/// Runs a coroutine until it ends, yields or has taken `steps` steps; with 0 it is never paused.
/// `args` are its function's arguments the first time. Later there is at most one, which its
/// yield returns. Unless it fails, `*result` gets its value, or nil for a pause; that may be NULL.
///
/// A built-in function or a callback finishes before the pause, and cannot be yielded across.
/// The step limit applies to each turn, and ends the coroutine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_resume(
    lisp: *mut Flisp,
    coroutine: FlispValue,
    steps: u64,
    count: usize,
    args: *const FlispValue,
    result: *mut FlispValue,
) -> FlispTurn {
    let mut ending = FlispTurn::FLISP_TURN_FAILED;
    // SAFETY: by contract. `result` is not touched while `args`, which it may be, are in use.
    unsafe {
        let token = long_evaluation(lisp, &mut |lisp, vm| {
            let (coroutine, values) = (lisp.value(coroutine)?, lisp.values(vm, count, args)?);
            let turn = script::resume(vm, coroutine, &values, (steps != 0).then_some(steps))?;
            let value;
            (ending, value) = match turn {
                Turn::Returned(value) => (FlispTurn::FLISP_TURN_RETURNED, value),
                Turn::Yielded(value) => (FlispTurn::FLISP_TURN_YIELDED, value),
                Turn::Paused => (FlispTurn::FLISP_TURN_PAUSED, Value::NIL),
            };
            Ok(value)
        });
        if token == NONE {
            return FlispTurn::FLISP_TURN_FAILED;
        }
        put(result.cast::<MaybeUninit<FlispValue>>().as_mut(), token);
    }
    ending
}

/// Ends a coroutine and runs its cleanups, under the step limit. One that is just dropped is
/// collected without them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_cancel(lisp: *mut Flisp, coroutine: FlispValue) -> bool {
    let cancel: Work<Value> =
        &mut |lisp, vm| script::cancel(vm, lisp.value(coroutine)?).map(|()| Value::T);
    // SAFETY: by contract.
    unsafe { long_evaluation(lisp, cancel) != NONE }
}
