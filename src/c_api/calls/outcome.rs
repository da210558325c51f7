//! The result, error and message fields, through which C learns how things went.

use super::handle::Handle;
use super::types::{FlispFrame, ResultCode};
use crate::c_api::views::Identity;
use crate::c_api::views::object::Ref;
use crate::heap::Heap;
use crate::value::{Error, Result, Symbol, Value, error, sym};
use std::cell::Cell;
use std::ffi::{CStr, CString, c_char};
use std::ptr;

/// `WRITE_FMT_BUFSIZ`.
const MESSAGE_SIZE: usize = 2048;

/// The error symbols that classic has a code for. The first for a code is what C raises by it.
pub(crate) const RESULT_CODES: [(ResultCode, &CStr); 17] = [
    (ResultCode::FLISP_ERROR, c"error"),
    (ResultCode::FLISP_ERROR, c"stack-overflow"),
    (ResultCode::FLISP_ERROR, c"interrupted"),
    (ResultCode::FLISP_EOF, c"end-of-file"),
    (ResultCode::FLISP_USER, c"user-error"),
    (ResultCode::FLISP_READ_INCOMPLETE, c"read-incomplete"),
    (ResultCode::FLISP_READ_INVALID, c"invalid-read-syntax"),
    (ResultCode::FLISP_READ_RANGE, c"range-error"),
    (ResultCode::FLISP_WRONG_TYPE, c"wrong-type-argument"),
    (ResultCode::FLISP_INVALID_VALUE, c"invalid-value"),
    (ResultCode::FLISP_INVALID_VALUE, c"arith-error"),
    (ResultCode::FLISP_PARAMETER_ERROR, c"wrong-number-of-arguments"),
    (ResultCode::FLISP_IO_ERROR, c"io-error"),
    (ResultCode::FLISP_IO_ERROR, c"not-found"),
    (ResultCode::FLISP_IO_ERROR, c"permission-denied"),
    (ResultCode::FLISP_OOM, c"out-of-memory"),
    (ResultCode::FLISP_GC_ERROR, c"gc-error"),
];

impl Handle {
    #[inline]
    pub fn result(&self) -> &Cell<Option<Ref>> {
        self.field(self.layout.offsets.result)
    }

    #[inline]
    pub fn output(&self) -> &Cell<*mut libc::FILE> {
        self.field(self.layout.offsets.output)
    }

    #[inline]
    fn message_field(&self) -> &[Cell<u8>] {
        let field: &Cell<[u8]> = self.field::<[u8; MESSAGE_SIZE]>(self.layout.offsets.message);
        field.as_slice_of_cells()
    }

    /// What the field holds now: a host may have written it.
    pub fn message(&self) -> Vec<u8> {
        self.message_field().iter().map(Cell::get).take_while(|&byte| byte != 0).collect()
    }

    /// A message that does not fit ends in `...`, after a whole character.
    pub fn set_message(&self, message: &[u8]) {
        let starts_character = |&index: &usize| message[index] & 0xC0 != 0x80;
        let (kept, end): (usize, &[u8]) = match message.len() < MESSAGE_SIZE {
            true => (message.len(), b"\0"),
            false => (
                (MESSAGE_SIZE - 8..MESSAGE_SIZE - 3)
                    .rfind(starts_character)
                    .unwrap_or(MESSAGE_SIZE - 4),
                b"...\0",
            ),
        };
        self.message_field()
            .iter()
            .zip(message[..kept].iter().chain(end))
            .for_each(|(place, &byte)| place.set(byte));
    }

    #[inline]
    pub fn show_success(&self, result: Ref) {
        if let Some(error) = self.error.take() {
            forget(error);
        }
        // All are found before any is written, or each write makes the compiler look again.
        let (layout, result_field, message) = (self.layout, self.result(), self.message_field());
        match layout.is_classic() {
            true => self.field(layout.offsets.error).set(ResultCode::FLISP_OK),
            false => self.field(layout.offsets.error).set(layout.nil),
        }
        result_field.set(Some(result));
        message[0].set(0);
    }

    /// Shows a success with no value, unless the fields do already.
    #[inline(always)]
    pub fn forget_outcome(&self) {
        let error = self.error.take();
        if error.is_some() || self.result().get() != Some(self.layout.nil) {
            self.clear(error);
        }
    }

    #[inline(never)]
    fn clear(&self, _: Option<Box<Error>>) {
        self.show_success(self.layout.nil);
    }

    /// Cannot fail: a culprit that there is no room for is left out.
    pub fn show_error(&self, heap: &mut Heap, mut error: Box<Error>) {
        let mut views = self.views();
        let culprit = views.export(heap, std::mem::replace(&mut error.object, Value::NIL));
        self.result().set(Some(culprit.unwrap_or(self.layout.nil)));
        // A NUL would hide the rest.
        let start = &error.message[..error.message.len().min(MESSAGE_SIZE)];
        self.set_message(&start.split(|&byte| byte == 0).collect::<Vec<_>>().join(&b"\\0"[..]));
        heap.symbols.pin(error.kind);
        // The original did not survive `out-of-memory`, so its hosts exit on it. They would lose
        // what the user's cap was set to protect.
        let must_not_exit = self.has_users_cap.get() && self.is_originals_host.get();
        let kind = match error.kind {
            sym::OUT_OF_MEMORY if must_not_exit => sym::INTERRUPTED,
            kind => kind,
        };
        if self.layout.is_classic() {
            self.field(self.layout.offsets.error).set(result_code(heap, kind));
        } else {
            // The second is static, and needs no memory.
            let kind = views.symbol(heap, kind).or_else(|_| views.symbol(heap, sym::OUT_OF_MEMORY));
            self.field(self.layout.offsets.error).set(kind.ok());
        }
        self.error.set(Some(error));
    }

    /// Looks at the error that the fields show.
    fn inspect_error<T>(&self, look: impl FnOnce(&Error) -> T) -> Option<T> {
        let error = self.error.take();
        let seen = error.as_deref().map(look);
        self.error.set(error);
        seen
    }

    pub fn error_kind(&self) -> Option<*const c_char> {
        let kind = self.inspect_error(|error| error.kind)?;
        // A broken interpreter refuses even this, and that is then its error.
        let is_broken = || self.inspect_error(|error| error.kind) == Some(sym::GC_ERROR);
        self.enter(|vm| Ok(self.lasting_name(vm.heap.symbols.name(kind))))
            .or_else(|| is_broken().then_some(c"gc-error".as_ptr()))
    }

    /// The innermost call shares its frame with the place of the error.
    pub fn error_frame(&self, index: usize) -> Option<FlispFrame> {
        self.inspect_error(|error| {
            let call = error.trace.as_ref().and_then(|trace| trace.calls.get(index));
            let own_position = error.position.as_ref().filter(|_| index == 0);
            let position = own_position.or(call.and_then(|call| call.position.as_ref()));
            let name = |name: Option<&str>| {
                name.filter(|name| !name.is_empty())
                    .map_or(ptr::null(), |name| self.lasting_name(name.as_bytes()))
            };
            (index == 0 || call.is_some()).then(|| FlispFrame {
                function: name(call.and_then(|call| call.function.as_deref())),
                file: name(position.map(|position| &*position.file)),
                line: position.map_or(0, |position| position.line),
                column: position.map_or(0, |position| position.column),
            })
        })?
    }

    fn lasting_name(&self, name: &[u8]) -> *const c_char {
        self.names.borrow_mut().get_or_insert(CString::new(name).unwrap_or_default()).as_ptr()
    }

    /// The error that the fields show, ready to be raised again.
    #[cold]
    pub fn shown_error(&self, heap: &mut Heap) -> Option<Box<Error>> {
        let mut error = self.inspect_error(|error| Box::new(error.clone()))?;
        error.object = self.result_value(heap);
        Some(error)
    }

    /// What the result field holds, or `nil` if that is no object.
    pub fn result_value(&self, heap: &mut Heap) -> Value {
        let import = |object| self.views().import(heap, object, Identity::Forget).ok();
        self.result().get().and_then(import).unwrap_or(Value::NIL)
    }

    /// NULL is what a failed call returned, so its error stands.
    #[inline]
    pub fn required(&self, heap: &mut Heap, object: Option<Ref>) -> Result<Ref> {
        object.ok_or_else(|| self.shown_error(heap).unwrap_or_else(|| null_argument("an object")))
    }
}

/// Out of line, because every call shows a success and few follow an error.
#[cold]
#[inline(never)]
fn forget(_: Box<Error>) {}

fn result_code(heap: &Heap, kind: Symbol) -> ResultCode {
    let name = heap.symbols.name(kind);
    let known = RESULT_CODES.iter().find(|(_, other)| other.to_bytes() == name);
    known.map_or(ResultCode::FLISP_USER, |&(code, _)| code)
}

#[cold]
pub(crate) fn null_argument(wanted: &str) -> Box<Error> {
    error!(INVALID_VALUE, Value::NIL, "the host passed NULL for {wanted}")
}
