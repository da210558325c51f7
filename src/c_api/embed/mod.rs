//! `<flisp/embed.h>`. Each file from [`interpreters`] to [`older`] is a section of it, whose
//! comments on public items are written for C readers. The abilities are in `runtime`, and the way
//! in is the [`Handle`] that all headers share.

mod callbacks;
mod containers;
mod errors;
mod interpreters;
mod objects;
mod older;
mod running;
mod tokens;
mod values;

use super::calls::handle::Handle;
use super::calls::outcome::null_argument;
use crate::heap::Tracer;
use crate::languages::Dialect;
use crate::value::{Error, Result, Value, error};
use crate::vm::{Host, Vm};
use errors::Failure;
use std::cell::{Cell, RefCell};
use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::rc::Rc;
use tokens::{FlispValue, NONE, Tokens};

/// What this header keeps for one interpreter. Its [`Handle`] owns it, so it outlasts the VM.
pub struct Flisp {
    handle: &'static Handle,
    dialect: &'static Dialect,
    /// Whether the host also uses an older header.
    has_views: Cell<bool>,
    tokens: Tokens,
    failure: RefCell<Option<Failure>>,
    /// How many there have been.
    failures: Cell<u64>,
    /// What `flisp_reply` has been given, while a callback may use that.
    reply: RefCell<Option<Vec<u8>>>,
}

impl Host for Flisp {
    fn trace(&self, tracer: &mut Tracer) {
        self.tokens.trace(tracer);
        if let Some(failure) = &mut *self.failure.borrow_mut() {
            tracer.visit_error(&mut failure.error);
        }
    }

    fn footprint(&self) -> usize {
        self.tokens.footprint()
    }
}

impl Flisp {
    /// Null if the VM is in use.
    fn attached_to(handle: &'static Handle, dialect: &'static Dialect) -> *mut Flisp {
        if handle.embedding.get().is_none() {
            handle.with_vm(|vm| {
                let lisp = Rc::new(Flisp {
                    handle,
                    dialect,
                    has_views: Cell::new(false),
                    tokens: Tokens::new(),
                    failure: RefCell::new(None),
                    failures: Cell::new(0),
                    reply: RefCell::new(None),
                });
                vm.add_host(lisp.clone());
                handle.embedding.get_or_init(|| lisp);
            });
        }
        handle.embedding.get().map_or(std::ptr::null_mut(), |it| Rc::as_ptr(it).cast_mut().cast())
    }

    /// For what the VM owns.
    fn lasting(&self) -> &'static Flisp {
        // SAFETY: this outlasts the VM.
        unsafe { &*std::ptr::from_ref(self) }
    }

    /// The way in. A failure is recorded, and gives zero.
    #[inline(always)]
    fn enter(&self, work: impl FnOnce(&mut Vm) -> Result<u64>) -> u64 {
        let outcome = self.handle.with_vm(|vm| {
            let outcome = vm.guard(|vm| {
                let outcome = work(vm);
                self.show_changes(vm);
                outcome
            });
            outcome.unwrap_or_else(|error| {
                self.record(Some(vm), error);
                NONE
            })
        });
        outcome.unwrap_or_else(|| self.refuse())
    }

    /// For the objects of an older header, before C runs again.
    #[inline(always)]
    fn show_changes(&self, vm: &mut Vm) {
        if self.has_views.get() {
            self.handle.refresh_views(vm);
        }
    }

    #[cold]
    fn refuse(&self) -> u64 {
        let complaint = "the interpreter is at work, and this callback cannot use it";
        self.record(None, error!(INVALID_VALUE, Value::NIL, "{complaint}"));
        NONE
    }

    /// The value behind a token.
    #[inline(always)]
    fn value(&self, token: FlispValue) -> Result {
        self.tokens.value(token).ok_or_else(|| self.bad_token(token))
    }

    #[cold]
    #[inline(never)]
    fn bad_token(&self, token: FlispValue) -> Box<Error> {
        match (token, &*self.failure.borrow()) {
            (NONE, Some(failure)) => failure.error.clone(),
            (NONE, None) => error!(INVALID_VALUE, Value::NIL, "the host passed FLISP_NONE"),
            _ => {
                let complaint = "the host passed a value that is stale, or another interpreter's";
                error!(INVALID_VALUE, Value::NIL, "{complaint}")
            }
        }
    }

    /// # Safety
    /// `tokens` is null, or has `count` elements.
    #[inline(never)]
    unsafe fn values(&self, vm: &Vm, count: usize, tokens: *const u64) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        // SAFETY: as required of the caller.
        let tokens = unsafe { array(vm, count, tokens) }?;
        vm.heap.grow(&mut values, count)?;
        for &token in tokens {
            values.push(self.value(token)?);
        }
        Ok(values)
    }

    /// Runs a callback that answers through `flisp_reply`.
    fn hear(&self, ask: impl FnOnce() -> bool) -> Option<Vec<u8>> {
        self.reply.replace(Some(Vec::new()));
        let has_answered = ask();
        self.reply.take().filter(|_| has_answered)
    }
}

type Work<'a, T> = &'a mut dyn FnMut(&Flisp, &mut Vm) -> Result<T>;

/// Work that runs no Lisp. It collects first, since a host may make objects for ever without.
#[inline(never)]
fn attempt(lisp: Option<&Flisp>, work: Work<u64>) -> u64 {
    let Some(lisp) = lisp else { return NONE };
    lisp.enter(|vm| {
        vm.lift_idle_budget();
        // A full heap is no reason to refuse what may free it.
        let _ = vm.safe_point();
        work(lisp, vm)
    })
}

/// [`attempt`] for work that gives a value which exists.
#[inline(never)]
fn fetch(lisp: Option<&Flisp>, work: Work<Value>) -> FlispValue {
    attempt(lisp, &mut |lisp, vm| work(lisp, vm).and_then(|value| lisp.tokens.issue(vm, value)))
}

/// The same for a new one, which must fit under the cap.
#[inline(never)]
fn make(lisp: Option<&Flisp>, work: Work<Value>) -> FlispValue {
    fetch(lisp, &mut |lisp, vm| vm.heap.reserve(0).and_then(|()| work(lisp, vm)))
}

/// [`attempt`] for work that gives nothing.
#[inline(never)]
fn perform(lisp: Option<&Flisp>, work: Work<()>) -> bool {
    attempt(lisp, &mut |lisp, vm| work(lisp, vm).map(|()| 1)) != NONE
}

/// Where C wants a result, which it may do without.
type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

fn put<T>(place: Out<T>, result: T) {
    place.map(|place| place.write(result));
}

/// # Safety
/// `name` is null, or a C string that outlives the result.
unsafe fn required<'a>(name: *const c_char, what: &str) -> Result<&'a [u8]> {
    // SAFETY: as required of the caller.
    unsafe { super::bytes(name) }.ok_or_else(|| null_argument(what))
}

/// # Safety
/// `text` is null, or has `length` bytes, or for `FLISP_TO_NUL` is a C string.
unsafe fn sized<'a>(text: *const c_char, length: usize) -> Result<&'a [u8]> {
    // SAFETY: as required of the caller.
    unsafe {
        match length {
            0 => Ok(&[]),
            _ if length == usize::MAX || text.is_null() => required(text, "a text"),
            _ if length > isize::MAX as usize => Err(Error::memory_refused()),
            _ => Ok(std::slice::from_raw_parts(text.cast(), length)),
        }
    }
}

/// # Safety
/// `elements` is null, or has `count` of them.
#[inline(always)]
unsafe fn array<'a, T>(vm: &Vm, count: usize, elements: *const T) -> Result<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if elements.is_null() => Err(null_argument("an array")),
        _ if count > i32::MAX as usize / size_of::<T>() => Err(vm.heap.out_of_memory()),
        // SAFETY: as required of the caller.
        _ => Ok(unsafe { std::slice::from_raw_parts(elements, count) }),
    }
}
