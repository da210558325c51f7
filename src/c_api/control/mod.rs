//! `<flisp/control.h>`. The comments on public items are written for C readers, and become the
//! header's.

use super::bytes;
use super::calls::evaluate::evaluation;
use super::calls::handle::{Handle, adjust, enter};
use super::calls::host_object::HostObject;
use super::calls::outcome::null_argument;
use super::calls::primitive::Definition;
use super::calls::types::{Callee, Convention, FlispFrame, FlispType};
use super::views::Identity;
use super::views::object::{Interpreter, Object, Ref};
use super::views::primitive::arity;
use crate::value::{Lossy, error, sym};
use crate::vm::Vm;
use std::ffi::{c_char, c_int, c_void};
use std::ptr;

/// A primitive for any generation. `args` is the list of its arguments, and `data` is what it
/// was defined with. It fails by returning NULL, after flisp_fail or any other failed call.
pub type FlispFunction = Option<
    unsafe extern "C" fn(
        interp: *mut Interpreter,
        args: *mut Object,
        data: *mut c_void,
    ) -> *mut Object,
>;

/// Caps all the memory that the interpreter holds; 0 for no cap. The default is 1 GiB.
/// An evaluation that needs more ends in out-of-memory, and the interpreter stays usable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_set_memory_limit(interp: *mut Interpreter, bytes: usize) {
    // SAFETY: by contract.
    unsafe {
        enter(interp, |handle, vm| {
            handle.limit_memory(vm, bytes);
            Ok(())
        })
    };
}

/// Limits the steps of each evaluation; 0, the default, for no limit. An evaluation that needs
/// more ends in the error `interrupted`, which catch cannot swallow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_set_step_limit(interp: *mut Interpreter, steps: u64) {
    // SAFETY: by contract.
    unsafe { adjust(interp, |vm| vm.limit_steps_for_host(steps)) };
}

/// Says how many bytes of stack lie below the host's outermost call, for a host that evaluates on
/// fibers. With 0, the default, a stack that is not the thread's own is taken to have 56 KiB.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_set_stack_size(interp: *mut Interpreter, bytes: usize) {
    // SAFETY: by contract.
    unsafe { adjust(interp, |vm| vm.native_stack.size = (bytes != 0).then_some(bytes)) };
}

/// Ends the evaluation in progress, if any, in `interrupted`. This function alone may be called
/// from a signal handler or from another thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_interrupt(interp: *mut Interpreter) {
    // SAFETY: by contract. The interrupter is never replaced, and is an atomic flag.
    if let Some(handle) = unsafe { Handle::of(interp) } {
        handle.interrupter.interrupt();
    }
}

/// From now on Lisp gets permission-denied for files, descriptors, processes and the
/// environment. It cannot be undone, and does not bind the host's own primitives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_sandbox(interp: *mut Interpreter) {
    // SAFETY: by contract.
    unsafe { adjust(interp, Vm::sandbox) };
}

/// Says whether hot code is compiled to machine code. That is on at first, and flisp_sandbox turns
/// it off. Returns whether it is then in use: it never is in a build without native code, or with
/// FLISP_NATIVE=off.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_set_native(interp: *mut Interpreter, is_on: bool) -> bool {
    let mut is_in_use = false;
    // SAFETY: by contract.
    unsafe { adjust(interp, |vm| is_in_use = vm.set_native(is_on)) };
    is_in_use
}

/// Calls `function` with `count` arguments, which are not evaluated, and returns its value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_call(
    interp: *mut Interpreter,
    function: *mut Object,
    count: usize,
    args: *const *mut Object,
) -> *mut Object {
    // SAFETY: by contract.
    unsafe {
        Ref::or_null(evaluation(interp, |evaluation, vm| {
            let args = match count {
                0 => &[],
                _ if args.is_null() => return Err(null_argument("the arguments")),
                _ if count > u32::MAX as usize => return Err(vm.heap.out_of_memory()),
                _ => std::slice::from_raw_parts(args.cast::<Option<Ref>>(), count),
            };
            evaluation.call(vm, Ref::new(function), args)
        }))
    }
}

/// Returns the value of `form`. In a primitive defined by flisp_define_form it sees the
/// variables of that primitive's caller, and elsewhere the globals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_eval_object(
    interp: *mut Interpreter,
    form: *mut Object,
) -> *mut Object {
    // SAFETY: by contract.
    unsafe {
        Ref::or_null(evaluation(interp, |evaluation, vm| {
            let form = evaluation.input(vm, Ref::new(form))?;
            let env = evaluation.env();
            evaluation.begin(vm);
            let thunk = vm.thunk(form, env, 0);
            vm.call(thunk, &[])
        }))
    }
}

/// Evaluates the file at `path` and returns its last value. It writes no values, and works in a
/// sandbox too. Errors in the file's code carry its name and their line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_load(interp: *mut Interpreter, path: *const c_char) -> *mut Object {
    // SAFETY: by contract.
    unsafe {
        Ref::or_null(evaluation(interp, |evaluation, vm| {
            let path = bytes(path).ok_or_else(|| null_argument("a path"))?.to_vec();
            evaluation.begin(vm);
            crate::runtime::load(vm, &path)
        }))
    }
}

/// The global value of the symbol `name`. It fails if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_get_global(
    interp: *mut Interpreter,
    name: *const c_char,
) -> *mut Object {
    // SAFETY: by contract.
    unsafe {
        Ref::or_null(enter(interp, |handle, vm| {
            let symbol = vm.heap.intern(bytes(name).ok_or_else(|| null_argument("a name"))?);
            let value = vm.global(symbol)?.ok_or_else(|| Vm::unbound(symbol))?;
            handle.export(vm, value)
        }))
    }
}

/// Gives the symbol `name` a global value. It fails for a constant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_set_global(
    interp: *mut Interpreter,
    name: *const c_char,
    value: *mut Object,
) -> bool {
    // SAFETY: by contract.
    unsafe {
        enter(interp, |handle, vm| {
            let value = handle.import(vm, Ref::new(value))?;
            let symbol = vm.heap.intern(bytes(name).ok_or_else(|| null_argument("a name"))?);
            vm.set_global(symbol, value)
        })
        .is_some()
    }
}

/// Makes `object`, and all that it leads to, last until flisp_release. Returns the object to
/// use from then on, which differs only if `object` was the host's own memory. Keeps are
/// counted. Changes that Lisp makes to a kept list show in it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_keep(interp: *mut Interpreter, object: *mut Object) -> *mut Object {
    // SAFETY: by contract.
    unsafe {
        Ref::or_null(enter(interp, |handle, vm| {
            let object = handle.required(&mut vm.heap, Ref::new(object))?;
            handle.views().keep(&mut vm.heap, object)
        }))
    }
}

/// Undoes one flisp_keep. NULL, and an object that is not kept, are ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_release(interp: *mut Interpreter, object: *mut Object) {
    // SAFETY: by contract.
    if let (Some(handle), Some(object)) = unsafe { (Handle::of(interp), Ref::new(object)) } {
        handle.release(object);
    }
}

/// Stores a pointer for flisp_get_data. What it points to stays the host's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_set_data(interp: *mut Interpreter, data: *mut c_void) {
    // SAFETY: by contract.
    if let Some(handle) = unsafe { Handle::of(interp) } {
        handle.data.set(data);
    }
}

/// The pointer last given to flisp_set_data, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_get_data(interp: *mut Interpreter) -> *mut c_void {
    // SAFETY: by contract.
    unsafe { Handle::of(interp) }.map_or(ptr::null_mut(), |handle| handle.data.get())
}

/// Binds `name`, which is copied, to a primitive that takes from `min` to `max` arguments.
/// A negative `max` allows any multiple of -max. `data` stays the host's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_define_function(
    interp: *mut Interpreter,
    name: *const c_char,
    min: c_int,
    max: c_int,
    function: FlispFunction,
    data: *mut c_void,
) -> bool {
    // SAFETY: by contract.
    unsafe { define(interp, name, (min, max), function, data, true) }
}

/// Likewise, for a primitive that gets its arguments unevaluated. It evaluates those that it
/// wants with flisp_eval_object.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_define_form(
    interp: *mut Interpreter,
    name: *const c_char,
    min: c_int,
    max: c_int,
    function: FlispFunction,
    data: *mut c_void,
) -> bool {
    // SAFETY: by contract.
    unsafe { define(interp, name, (min, max), function, data, false) }
}

unsafe fn define(
    interp: *mut Interpreter,
    name: *const c_char,
    (min, max): (c_int, c_int),
    function: FlispFunction,
    data: *mut c_void,
    evaluates_arguments: bool,
) -> bool {
    let function = function.map_or(ptr::null(), |function| function as *const c_void);
    let callee = Callee { convention: Convention::Function, function, data };
    // SAFETY: by contract.
    unsafe {
        let definition = Definition {
            name: bytes(name),
            arity: arity(min, max),
            argument_type: None,
            evaluates_arguments,
            callee,
        };
        enter(interp, |handle, vm| handle.define(vm, definition)).is_some()
    }
}

/// A new Lisp object that stands for `data`. If this fails, `data` stays the caller's and is
/// not finalized. `kind` must outlive the interpreter, and not have the name of a built-in type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_wrap(
    interp: *mut Interpreter,
    kind: *const FlispType,
    data: *mut c_void,
) -> *mut Object {
    // SAFETY: by contract.
    unsafe {
        Ref::or_null(enter(interp, |handle, vm| {
            let name = kind
                .as_ref()
                .and_then(|kind| bytes(kind.name))
                .ok_or_else(|| null_argument("a type"))?;
            let type_symbol = vm.heap.intern(name);
            if type_symbol.index() <= sym::LAST_SELF_EVALUATING.index() {
                return Err(error!(INVALID_VALUE, type_symbol, "cannot name a host's type"));
            }
            vm.heap.symbols.pin(type_symbol);
            let value =
                vm.heap.native(HostObject::new(kind, type_symbol, name, data, &handle.finalizers));
            let object = handle.export(vm, value)?;
            value.as_native::<HostObject>().inspect(|wrapped| {
                wrapped.finalizer.set((*kind).finalize.map(|finalize| finalize as *const c_void))
            });
            Ok(object)
        }))
    }
}

/// The data that `object` stands for. It fails with wrong-type-argument unless flisp_wrap made
/// the object with this `kind`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_unwrap(
    interp: *mut Interpreter,
    kind: *const FlispType,
    object: *mut Object,
) -> *mut c_void {
    // SAFETY: by contract.
    unsafe {
        enter(interp, |handle, vm| {
            let object = handle.required(&mut vm.heap, Ref::new(object))?;
            let value = handle.views().import(&mut vm.heap, object, Identity::Forget)?;
            if let Some(wrapped) =
                value.as_native::<HostObject>().filter(|wrapped| wrapped.kind == kind)
            {
                return Ok(wrapped.data);
            }
            let name = kind
                .as_ref()
                .and_then(|kind| bytes(kind.name))
                .ok_or_else(|| null_argument("a type"))?;
            Err(error!(
                WRONG_TYPE_ARGUMENT,
                value,
                "expected {}, got: {}",
                Lossy(name),
                vm.heap.type_name(value)
            ))
        })
        .unwrap_or(ptr::null_mut())
    }
}

/// The name of the last error's symbol, such as "stack-overflow"; NULL if there is no error.
/// The text lasts as long as the interpreter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_error_kind(interp: *mut Interpreter) -> *const c_char {
    // SAFETY: by contract.
    let handle = unsafe { Handle::of(interp) };
    handle.and_then(Handle::error_kind).unwrap_or(ptr::null())
}

/// Describes the last error. Frame 0 is where it arose, and the calls that led there follow,
/// innermost first. Tail calls leave no frame, and very many frames lose their middle.
/// False, with *frame left alone, if there is no such frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_error_frame(
    interp: *mut Interpreter,
    index: usize,
    frame: *mut FlispFrame,
) -> bool {
    // SAFETY: by contract.
    unsafe {
        let found = Handle::of(interp).and_then(|handle| handle.error_frame(index));
        found.filter(|_| !frame.is_null()).map(|found| frame.write(found)).is_some()
    }
}
