//! What the C files call, as `calls/internal.h` declares it. None of this is exported.

use super::engine;
use super::evaluate::log;
use super::handle::Handle;
use super::outcome::{RESULT_CODES, null_argument};
use crate::builtins::POSIX;
use crate::c_api::views::layout::{Generation, Layout};
use crate::c_api::views::object::{Interpreter, Ref, Tag, word};
use crate::c_api::{bytes, bytes_within};
use crate::heap::Stream;
use crate::reader::parse_number;
use crate::value::{Error, Lossy, Result, Value, error};
use crate::vm::{Standard, Vm};
use libc::FILE;
use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

/// An `Object *`.
type Nullable = Option<Ref>;

/// An `Interpreter *`. Only C makes one, so it is null or valid by contract.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Interp(*mut Interpreter);

impl Interp {
    #[inline(always)]
    fn handle<'a>(self) -> Option<&'a Handle> {
        // SAFETY: by contract.
        unsafe { Handle::of(self.0) }
    }

    #[inline(always)]
    fn enter<T>(self, work: impl FnOnce(&Handle, &mut Vm) -> Result<T>) -> Option<T> {
        self.handle().and_then(|handle| handle.enter(|vm| work(handle, vm)))
    }
}

/// A `const char *`, likewise.
#[repr(transparent)]
struct Text(*const c_char);

impl Text {
    /// Up to its NUL, or to `length`.
    fn within(&self, length: usize) -> Option<&[u8]> {
        // SAFETY: by contract.
        unsafe { bytes_within(self.0, length) }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn flisp_internal_create(
    layout: &'static Layout,
    argv: *const *const c_char,
    library_path: *const c_char,
    input: *mut FILE,
    output: *mut FILE,
    debug: *mut FILE,
) -> *mut Interpreter {
    // SAFETY: by contract; `argv` ends in a null pointer.
    let (arguments, library_path) = unsafe {
        let argument = |index| if argv.is_null() { None } else { bytes(*argv.add(index)) };
        ((0..).map_while(argument).collect::<Vec<_>>(), bytes(library_path))
    };
    let create = &mut || engine::create(layout.generation, &arguments, library_path);
    // SAFETY: by contract.
    let handle = unsafe { open(layout, [input, output, debug], create) };
    handle.map_or(ptr::null_mut(), |handle| handle.interp)
}

/// Puts the VM that `create` gives behind a handle.
///
/// # Safety
/// The input, the output and the log in `files` are null, or open for as long as Lisp uses them.
pub(crate) unsafe fn open(
    layout: &'static Layout,
    files: [*mut FILE; 3],
    create: &mut dyn FnMut() -> Result<Vm>,
) -> Option<&'static Handle> {
    // The library has its own copy of Rust's runtime, so this is no hook of the host's.
    #[cfg(libflisp)]
    std::panic::set_hook(Box::new(|_| {}));
    let open = || {
        let handle = Handle::create(layout, Box::new(create().ok()?))?;
        handle.show_success(layout.nil);
        let offsets = [layout.offsets.input, layout.offsets.output, layout.offsets.debug];
        let slots = offsets.map(|offset| handle.field::<*mut FILE>(offset));
        slots.iter().zip(files).for_each(|(slot, file)| slot.set(file));
        // SAFETY: the fields outlive the VM, and the host vouches for what they hold.
        handle.adjust(|vm| unsafe {
            engine::follow_streams(vm, slots.map(|slot| slot.as_ptr().cast_const()))
        });
        if layout.generation == Generation::Current {
            handle.adjust(|vm| handle.views().adopt_members(vm, slots.map(Cell::as_ptr)));
        }
        Some(handle)
    };
    catch_unwind(AssertUnwindSafe(open)).ok().flatten()
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_layout(interp: Interp) -> Option<&'static Layout> {
    interp.handle().map(|handle| handle.layout)
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_in_primitive(interp: Interp) -> bool {
    interp.handle().is_some_and(Handle::is_in_primitive)
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_note_displaced(interp: Interp, point: *mut c_void) {
    interp.handle().inspect(|handle| handle.displaced_jump.set(point));
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_add_posix(interp: Interp) -> bool {
    interp.handle().is_some_and(|handle| handle.adjust(|vm| vm.extend(&POSIX)))
}

/// Without a `kind` it records a success.
#[unsafe(no_mangle)]
extern "C" fn flisp_internal_record(interp: Interp, kind: Text, object: Nullable, message: Text) {
    let message = message.within(usize::MAX).unwrap_or_default();
    interp.enter(|handle, vm| {
        // It may lie on a stack that a jump is about to unwind, so the fields get its view.
        let value = handle.import(vm, object.or(Some(handle.layout.nil))).unwrap_or(Value::NIL);
        if let Some(kind) = kind.within(usize::MAX) {
            return Err(Error::new(vm.heap.intern(kind), value, message));
        }
        handle.show_success(handle.export(vm, value)?);
        handle.set_message(message);
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_error_name(code: c_int) -> *const c_char {
    let known = RESULT_CODES.iter().find(|&&(other, _)| other as c_int == code);
    known.unwrap_or(&RESULT_CODES[0]).1.as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_has_log(interp: Interp) -> bool {
    interp.enter(|_, vm| Ok(vm.stream(Standard::Debug).file().is_some())) == Some(true)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn flisp_internal_write_log(interp: Interp, text: *const u8, length: usize) {
    // SAFETY: a buffer with its length.
    let text = unsafe { std::slice::from_raw_parts(text, length) };
    interp.handle().inspect(|handle| _ = handle.adjust(|vm| log(vm, &[text])));
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_object(interp: Interp, text_size: usize) -> Nullable {
    interp.enter(|handle, vm| handle.views().blank(&mut vm.heap, text_size))
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_number(interp: Interp) -> Nullable {
    #[cold]
    #[inline(never)]
    extern "C" fn allocate(interp: Interp) -> Nullable {
        interp.enter(|handle, vm| handle.views().small_blank(&mut vm.heap))
    }
    interp.handle().and_then(Handle::spare_number).or_else(|| allocate(interp))
}

/// A `length` of `SIZE_MAX` is no limit. Any other is also the room that the host may write to.
#[unsafe(no_mangle)]
extern "C" fn flisp_internal_string(interp: Interp, text: Text, length: usize) -> Nullable {
    interp.enter(|handle, vm| {
        let text = text.within(length).ok_or_else(|| null_argument("the text of a string"))?;
        handle.views().string(&mut vm.heap, text, if length == usize::MAX { 0 } else { length })
    })
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_symbol(interp: Interp, name: Text, length: usize) -> Nullable {
    interp.enter(|handle, vm| {
        let symbol = vm.heap.intern(name.within(length).ok_or_else(|| null_argument("a name"))?);
        handle.views().symbol(&mut vm.heap, symbol)
    })
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_cons(
    interp: Interp,
    car: Option<&Nullable>,
    cdr: Option<&Nullable>,
) -> Nullable {
    interp.enter(|handle, vm| {
        let car = handle.required(&mut vm.heap, car.copied().flatten())?;
        let cdr = handle.required(&mut vm.heap, cdr.copied().flatten())?;
        handle.views().cons(&mut vm.heap, car, cdr)
    })
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_copy(interp: Interp, from: Option<&Nullable>) -> Nullable {
    interp.enter(|handle, vm| {
        let from = handle.required(&mut vm.heap, from.copied().flatten())?;
        match handle.layout.tag(from) {
            Tag::String => {
                let text = handle.views().whole_text(from);
                handle.views().string(&mut vm.heap, text, 0)
            }
            tag @ (Tag::Integer | Tag::Double | Tag::Cons) => {
                let copy = handle.views().small_blank(&mut vm.heap)?;
                handle.layout.set_tag(copy, tag);
                match tag {
                    Tag::Cons => copy.set(word::CAR, from.get::<[Option<Ref>; 2]>(word::CAR)),
                    _ => copy.set(word::NUMBER, from.get::<u64>(word::NUMBER)),
                }
                Ok(copy)
            }
            _ => Ok(from),
        }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn flisp_internal_stream(
    interp: Interp,
    file: *mut FILE,
    path: Text,
) -> Nullable {
    // SAFETY: by contract.
    let stream = unsafe { Stream::lent(file, path.within(usize::MAX).unwrap_or_default()) };
    // Linked at once, so that its view lasts as long as the stream: hosts give the addresses of
    // `buf` and `len` to open_memstream.
    interp.enter(|handle, vm| {
        let stream = vm.heap.native(stream);
        handle.export(vm, stream)
    })
}

#[unsafe(no_mangle)]
extern "C" fn flisp_internal_read_double(interp: Interp, text: Text, length: usize) -> Nullable {
    interp.enter(|handle, vm| {
        let text = text.within(length).unwrap_or_default();
        let refusal = || error!(INVALID_READ_SYNTAX, Value::NIL, "not a number: {}", Lossy(text));
        let number = parse_number(&mut vm.heap, text)?.and_then(Value::as_number);
        handle.export(vm, Value::double(number.ok_or_else(refusal)?))
    })
}
