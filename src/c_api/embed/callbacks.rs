//! Calls from Lisp to C.

use super::{Flisp, FlispValue, NONE, Tokens, make, perform, required, sized};
use crate::allocator;
use crate::builtins::loading::sources::Provider;
use crate::c_api::calls::outcome::null_argument;
use crate::os::Writer;
use crate::runtime::{callbacks, script};
use crate::value::{Arity, Error, Lossy, Recovery, Result, Symbol, Value, error, sym};
use crate::vm::{HostFunction, Standard, Vm};
use std::ffi::{CString, c_char, c_int, c_void};
use std::rc::Rc;

/// As the most arguments that a function takes: no limit.
pub const FLISP_MANY: c_int = -1;

/// What print and its like write to. At first it is stdout.
pub const FLISP_STREAM_OUTPUT: c_int = 1;
/// The stream *error-output*. At first it is stderr.
pub const FLISP_STREAM_ERROR: c_int = 2;
/// The log, which tells for example why a require gave nil. At first it is dropped.
pub const FLISP_STREAM_DEBUG: c_int = 3;

/// A function of yours, with the values of its `count` arguments. It fails by returning FLISP_NONE
/// after flisp_set_error or any other failed call, and Lisp then gets that error.
pub type FlispCallback = Option<
    unsafe extern "C" fn(
        lisp: *mut Flisp,
        count: usize,
        args: *const FlispValue,
        data: *mut c_void,
    ) -> FlispValue,
>;

/// Gets text as it is written, in pieces of any size and with no NUL after them. If it returns
/// false, the script gets an io-error.
pub type FlispWriter = Option<
    unsafe extern "C" fn(
        lisp: *mut Flisp,
        text: *const c_char,
        length: usize,
        data: *mut c_void,
    ) -> bool,
>;

/// If it has the source at `path`, gives its text to flisp_reply and returns true. It may be
/// asked for one path several times.
pub type FlispFinder =
    Option<unsafe extern "C" fn(lisp: *mut Flisp, path: *const c_char, data: *mut c_void) -> bool>;

/// It is copied for each call, since Lisp may let go of a function while that runs.
#[derive(Clone, Copy)]
struct Function {
    lisp: &'static Flisp,
    /// Pinned.
    name: Symbol,
    callback: unsafe extern "C" fn(*mut Flisp, usize, *const u64, *mut c_void) -> u64,
    data: *mut c_void,
}

/// What the return of a function puts back.
struct Scope {
    mark: usize,
    floor: usize,
}

impl Scope {
    #[inline(always)]
    fn of(tokens: &Tokens) -> Scope {
        Scope { mark: tokens.mark(), floor: tokens.floor.get() }
    }
}

impl Flisp {
    pub(super) fn for_c(&self) -> *mut Flisp {
        std::ptr::from_ref(self).cast_mut()
    }
}

impl Function {
    #[inline(always)]
    fn call(self, vm: &mut Vm, args: &[Value]) -> Result {
        let (tokens, mut few) = (&self.lisp.tokens, [NONE; 6]);
        let mut outer = Scope::of(tokens);
        let value = match few.get_mut(..args.len()) {
            Some(room) => self.call_with_room(vm, args, room, &mut outer),
            None => self.call_with_many(vm, args, &mut outer),
        };
        tokens.floor.set(outer.floor);
        tokens.rewind(outer.mark);
        value
    }

    #[cold]
    #[inline(never)]
    fn call_with_many(self, vm: &mut Vm, args: &[Value], outer: &mut Scope) -> Result {
        let mut room = Vec::new();
        vm.heap.grow(&mut room, args.len())?;
        room.resize(args.len(), NONE);
        self.call_with_room(vm, args, &mut room, outer)
    }

    #[inline(always)]
    fn call_with_room(
        self,
        vm: &mut Vm,
        args: &[Value],
        room: &mut [FlispValue],
        outer: &mut Scope,
    ) -> Result {
        let (lisp, handle) = (self.lisp, self.lisp.handle);
        for (token, &value) in room.iter_mut().zip(args) {
            *token = lisp.tokens.issue(vm, value)?;
        }
        lisp.tokens.floor.set(lisp.tokens.mark());
        let (failures, evaluations) = (lisp.failures.get(), handle.evaluations.get());
        let suspension = vm.suspension();
        lisp.show_changes(vm);
        // SAFETY: the host vouches for its function.
        let token = handle.lend(vm, || unsafe {
            (self.callback)(lisp.for_c(), room.len(), room.as_ptr(), self.data)
        });
        if handle.evaluations.get() != evaluations {
            // If it has been overtaken, its scope has ended, and the tokens are now others'.
            let turn = handle.take_turn_without_views(vm, evaluations, suspension);
            turn.inspect_err(|_| *outer = Scope::of(&lisp.tokens))?;
        }
        lisp.tokens.value(token).ok_or_else(|| raised(lisp, vm, self.name, token, failures))
    }
}

/// The error of a function that has returned no value.
#[cold]
#[inline(never)]
fn raised(lisp: &Flisp, vm: &Vm, name: Symbol, token: FlispValue, failures: u64) -> Box<Error> {
    let has_failed = token == NONE && lisp.failures.get() != failures;
    let Some(failure) = has_failed.then(|| lisp.failure.take()).flatten() else {
        let what = if token == NONE { "FLISP_NONE with no error" } else { "a stale value" };
        return error!(INVALID_VALUE, name, "the host's function returned {what}");
    };
    let mut error = failure.error;
    if error.kind == sym::WRONG_TYPE_ARGUMENT && !failure.is_hosts && error.trace.is_none() {
        let name = vm.heap.name(name);
        error.message = format!("({name} args) - {}", Lossy(&error.message)).into_bytes();
    }
    if error.wants_retry() {
        // The function has had its effects, and must not run twice.
        error.recovery = Recovery::Catch;
    }
    error
}

/// A Lisp function that calls `callback`, with `min` to `max` arguments. `name` is for messages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_function(
    lisp: Option<&Flisp>,
    name: *const c_char,
    min: c_int,
    max: c_int,
    callback: FlispCallback,
    data: *mut c_void,
) -> FlispValue {
    make(lisp, &mut |lisp, vm| {
        // SAFETY: by contract.
        let name = unsafe { required(name, "a name") }?;
        function(lisp, vm, name, (min, max), callback, data)
    })
}

fn function(
    lisp: &Flisp,
    vm: &mut Vm,
    name: &[u8],
    (min, max): (c_int, c_int),
    callback: FlispCallback,
    data: *mut c_void,
) -> Result {
    let callback = callback.ok_or_else(|| null_argument("a callback"))?;
    let symbol = vm.heap.intern(name);
    if min < 0 || max < min && max != FLISP_MANY {
        return Err(error!(RANGE_ERROR, symbol, "cannot take from {min} to {max} arguments"));
    }
    vm.heap.symbols.pin(symbol);
    let function = Function { lisp: lisp.lasting(), name: symbol, callback, data };
    Ok(vm.heap.native(HostFunction {
        name: Lossy(name).to_string(),
        arity: Arity::between(min as u32, max.try_into().unwrap_or(Arity::UNLIMITED)),
        argument_type: None,
        evaluates_arguments: true,
        body: Box::new(move |vm, args| function.call(vm, args)),
    }))
}

/// Makes such a function the global `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_register(
    lisp: Option<&Flisp>,
    name: *const c_char,
    min: c_int,
    max: c_int,
    callback: FlispCallback,
    data: *mut c_void,
) -> bool {
    perform(lisp, &mut |lisp, vm| {
        // SAFETY: by contract.
        let name = unsafe { required(name, "a name") }?;
        let function = function(lisp, vm, name, (min, max), callback, data)?;
        script::define(vm, None, name, function)
    })
}

/// Sends all that scripts write to a FLISP_STREAM_ to `writer`, or with NULL where it went at first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_on_output(
    lisp: Option<&Flisp>,
    stream: c_int,
    writer: FlispWriter,
    data: *mut c_void,
) -> bool {
    perform(lisp, &mut |lisp, vm| {
        let which = match stream {
            FLISP_STREAM_OUTPUT => Standard::Output,
            FLISP_STREAM_ERROR => Standard::Error,
            FLISP_STREAM_DEBUG => Standard::Debug,
            _ => return Err(error!(RANGE_ERROR, stream, "is not a FLISP_STREAM_ number")),
        };
        let lisp = lisp.for_c();
        let writer = writer.map(|writer| -> Writer {
            // SAFETY: the host vouches for its function.
            Box::new(move |text| unsafe { writer(lisp, text.as_ptr().cast(), text.len(), data) })
        });
        callbacks::on_output(vm, which, writer)
    })
}

/// Has `finder` asked for each source before any file or shipped library, in a sandbox too; NULL
/// for none. (import a/b), (require 'a/b) and an autoload of that symbol ask for "a/b.lsp", and
/// then for that in each folder. load and flisp_run_file ask for the path that they are given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_on_source(
    lisp: Option<&Flisp>,
    finder: FlispFinder,
    data: *mut c_void,
) -> bool {
    perform(lisp, &mut |lisp, vm| {
        let lisp = lisp.lasting();
        let finder = finder.map(|finder| -> Provider {
            Rc::new(move |path| {
                let path = CString::new(path).ok()?;
                // SAFETY: the host vouches for its function.
                lisp.hear(|| unsafe { finder(lisp.for_c(), path.as_ptr(), data) }).map(Rc::from)
            })
        });
        callbacks::on_source(vm, finder);
        Ok(())
    })
}

/// Adds text to the answer of the FlispFinder or FlispPrinter that is running. Elsewhere, or
/// without the memory, it returns false and records nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_reply(
    lisp: Option<&Flisp>,
    text: *const c_char,
    length: usize,
) -> bool {
    // SAFETY: by contract.
    let (Some(lisp), Ok(text)) = (lisp, unsafe { sized(text, length) }) else { return false };
    let Some(reply) = &mut *lisp.reply.borrow_mut() else { return false };
    let has_room = allocator::fallibly(|| reply.try_reserve(text.len())).is_ok();
    has_room.then(|| reply.extend_from_slice(text)).is_some()
}
