//! The last error.

use super::{Flisp, FlispValue, NONE, attempt, fetch};
use crate::c_api::bytes;
use crate::runtime::data;
use crate::value::{Call, Error, Lossy, Position, Value, sym};
use crate::vm::Vm;
use foldhash::fast::FixedState;
use hashbrown::HashSet;
use std::ffi::{CString, c_char};
use std::ptr::null;

pub(super) struct Failure {
    pub error: Box<Error>,
    kind: Box<[u8]>,
    /// The host has worded it.
    pub is_hosts: bool,
    /// All that C has been shown of it.
    texts: HashSet<CString, FixedState>,
}

impl Failure {
    fn show(&mut self, text: &[u8]) -> *const c_char {
        // A NUL would hide the rest.
        let text = text.split(|&byte| byte == 0).collect::<Vec<_>>().join(&b"\\0"[..]);
        self.texts.get_or_insert(CString::new(text).unwrap_or_default()).as_ptr()
    }

    fn call(&self, frame: usize) -> Option<&Call> {
        self.error.trace.as_ref()?.calls.get(frame)
    }

    /// The innermost call shares its frame with the place of the error.
    fn position(&self, frame: usize) -> Option<&Position> {
        let own = self.error.position.as_ref().filter(|_| frame == 0);
        own.or_else(|| self.call(frame)?.position.as_ref())
    }
}

impl Flisp {
    /// Without the VM, `error` has a well-known kind.
    #[cold]
    #[inline(never)]
    pub(super) fn record(&self, vm: Option<&mut Vm>, error: Box<Error>) {
        let kind = match vm.filter(|_| error.kind != sym::GC_ERROR) {
            Some(vm) => vm.heap.symbols.name(error.kind).into(),
            None => sym::NAMES[error.kind.index()].as_bytes().into(),
        };
        self.failures.update(|count| count + 1);
        let texts = HashSet::default();
        self.failure.replace(Some(Failure { error, kind, is_hosts: false, texts }));
    }
}

fn inspect<T>(lisp: Option<&Flisp>, look: impl FnOnce(&mut Failure) -> Option<T>) -> Option<T> {
    look(lisp?.failure.borrow_mut().as_mut()?)
}

fn show(lisp: Option<&Flisp>, part: &dyn Fn(&Failure) -> Option<Vec<u8>>) -> *const c_char {
    inspect(lisp, |failure| part(failure).map(|text| failure.show(&text))).unwrap_or(null())
}

/// The last error as a line for people, such as "a.lsp:3:5: range-error: '9', too far"; NULL if
/// there is none. As with errno, a success leaves it alone. The texts of this section last until
/// the next failure, flisp_clear_error, or the return of a FlispCallback that passes it on.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_last_error(lisp: Option<&Flisp>) -> *const c_char {
    let error = inspect(lisp, |failure| Some(failure.error.clone()));
    let culprit = lisp.zip(error).and_then(|(lisp, error)| {
        lisp.handle.with_vm(|vm| vm.guard(|vm| Ok(data::culprit(vm, &error))).ok()?)?
    });
    show(lisp, &|failure| {
        let place = failure.position(0).filter(|place| !place.file.is_empty());
        let place = place.map(|place| format!("{place}: ")).unwrap_or_default();
        let culprit = culprit.as_ref().map(|text| format!("'{text}', ")).unwrap_or_default();
        let start = format!("{place}{}: {culprit}", Lossy(&failure.kind));
        Some([start.as_bytes(), &failure.error.message].concat())
    })
}

/// The name of its symbol, such as "wrong-type-argument"; NULL if there is none. "read-incomplete"
/// is a text that ends too early. "gc-error" is a fault of the library's own, after which only
/// flisp_close works.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_last_error_kind(lisp: Option<&Flisp>) -> *const c_char {
    show(lisp, &|failure| Some(failure.kind.to_vec()))
}

/// Its message alone; NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_last_error_message(lisp: Option<&Flisp>) -> *const c_char {
    show(lisp, &|failure| Some(failure.error.message.clone()))
}

/// The object at fault, or nil.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_last_error_object(lisp: Option<&Flisp>) -> FlispValue {
    fetch(lisp, &mut |lisp, _| Ok(inspect(Some(lisp), |it| Some(it.error.object)).into()))
}

/// How many frames it has. Frame 0 is where it arose, and the calls that led there follow,
/// innermost first. Tail calls leave no frame, and very many frames lose their middle.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_last_error_frames(lisp: Option<&Flisp>) -> usize {
    let calls = |failure: &Failure| failure.error.trace.as_ref().map_or(0, |it| it.calls.len());
    inspect(lisp, |failure| Some(calls(failure).max(1))).unwrap_or(0)
}

/// The name of a frame's function; NULL outside any.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_last_error_function(lisp: Option<&Flisp>, frame: usize) -> *const c_char {
    show(lisp, &|failure| Some(failure.call(frame)?.function.clone()?.into_bytes()))
}

/// The name of a frame's file or text; NULL if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_last_error_file(lisp: Option<&Flisp>, frame: usize) -> *const c_char {
    show(lisp, &|failure| {
        Some(failure.position(frame)?.file.as_bytes().to_vec()).filter(|file| !file.is_empty())
    })
}

/// A frame's line, from 1; 0 if it is unknown.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_last_error_line(lisp: Option<&Flisp>, frame: usize) -> u32 {
    inspect(lisp, |failure| Some(failure.position(frame)?.line)).unwrap_or(0)
}

/// A frame's column, in characters from 1; 0 if it is unknown.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_last_error_column(lisp: Option<&Flisp>, frame: usize) -> u32 {
    inspect(lisp, |failure| Some(failure.position(frame)?.column)).unwrap_or(0)
}

/// Records an error and returns FLISP_NONE, so that a FlispCallback can end with
/// `return flisp_set_error(...)`. `kind` names the symbol that catch sees, and NULL is "error".
/// `object` is the one at fault, or nil. `message` is plain text, and no format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_set_error(
    lisp: Option<&Flisp>,
    kind: *const c_char,
    object: FlispValue,
    message: *const c_char,
) -> FlispValue {
    // SAFETY: by contract.
    let (kind, message) = unsafe { (bytes(kind), bytes(message).unwrap_or_default()) };
    attempt(lisp, &mut |lisp, vm| {
        let kind = vm.heap.intern(kind.filter(|&kind| kind != b"nil").unwrap_or(b"error"));
        let object = if object == NONE { Value::NIL } else { lisp.value(object)? };
        Err(Error::new(kind, object, message))
    });
    inspect(lisp, |failure| Some(std::mem::replace(&mut failure.is_hosts, true)));
    NONE
}

/// Forgets the last error, and lets go of its object.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_clear_error(lisp: Option<&Flisp>) {
    lisp.inspect(|lisp| drop(lisp.failure.take()));
}
