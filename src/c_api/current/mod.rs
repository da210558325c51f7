//! `<flisp/lisp.h>`. The comments on public items are written for C readers, and become the
//! header's.

use super::bytes;
use super::calls::evaluate::{evaluate_source, write_error, write_object};
use super::calls::handle::{Handle, enter};
use super::calls::outcome::null_argument;
use super::calls::primitive::Definition;
use super::calls::types::{Callee, Convention};
use super::control::flisp_eval_object;
use super::views::Identity;
use super::views::object::{Interpreter, Object, Ref, Tag};
use super::views::primitive::{LispEval, Primitive, arity};
use crate::value::{Symbol, Value, char_count, char_width, error, sym};
use libc::FILE;
use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};
use std::ptr;

/// Frees the interpreter and all its objects, and closes the streams that Lisp opened.
/// NULL is ignored. From a primitive, it ends the evaluation and takes effect after that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_destroy(interp: *mut Interpreter) {
    // SAFETY: by contract.
    unsafe { Handle::destroy(interp) }
}

/// Evaluates `text`, or interp->input if that is NULL, to its end or its first error, and
/// writes each value to interp->output. Afterwards FLISP_RESULT_CODE is nil or the error's
/// symbol, and FLISP_RESULT_OBJECT the last value or the object at fault.
///
/// The text stays the caller's. A primitive may call this too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_eval(interp: *mut Interpreter, text: *const c_char) {
    // SAFETY: by contract.
    unsafe { evaluate_source(interp, bytes(text), &[]) };
}

/// Likewise, for one form that is already an object. It writes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_expr(interp: *mut Interpreter, form: *mut Object) {
    // SAFETY: by contract.
    unsafe { flisp_eval_object(interp, form) };
}

/// Writes `object` to `fd`; with `readably`, in a form that reads back. Nothing changes hands,
/// and a NULL argument makes it do nothing. A failed write is recorded as an io-error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_write_object(
    interp: *mut Interpreter,
    fd: *mut FILE,
    object: *mut Object,
    readably: bool,
) {
    // SAFETY: by contract.
    unsafe { write_object(interp, fd, object, readably) }
}

/// Writes the last error to `fd` as one line, `error: 'OBJECT', MESSAGE`, and flushes it.
/// The error stays as it is, and a NULL argument makes it do nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_write_error(interp: *mut Interpreter, fd: *mut FILE) {
    // SAFETY: by contract.
    unsafe { write_error(interp, fd) }
}

/// Binds `name`, which is copied, to a primitive that takes from `min` to `max` arguments.
/// A negative `max` allows any multiple of -max. Unless `args_type` is nil, every argument
/// must have that type. Registering a name again replaces it.
///
/// The result lasts as long as the interpreter. NULL if it fails, with the error recorded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_register_primitive(
    interp: *mut Interpreter,
    name: *const c_char,
    min: c_int,
    max: c_int,
    args_type: *mut Object,
    eval: LispEval,
) -> *mut Primitive {
    // SAFETY: by contract.
    let (name, args_type) = unsafe { (bytes(name), Ref::new(args_type)) };
    let function = eval.map_or(ptr::null(), |eval| eval as *const c_void);
    let register = |handle: &Handle, vm: &mut crate::vm::Vm| {
        let args_type = args_type.unwrap_or(handle.layout.nil);
        let argument_type =
            named_type(handle.views().import(&mut vm.heap, args_type, Identity::Forget)?)?;
        let callee = Callee { convention: Convention::Current, function, data: ptr::null_mut() };
        let arity = arity(min, max);
        let symbol = handle.define(
            vm,
            Definition { name, arity, argument_type, evaluates_arguments: true, callee },
        )?;

        let name = handle.views().symbol(&mut vm.heap, symbol)?.word_address(0);
        let primitive = Primitive::new(name, arity, Some(args_type), Some(function));
        let mut primitives = handle.primitives.borrow_mut();
        let record = primitives.entry(symbol).or_insert_with(|| Box::new(Cell::new(primitive)));
        record.set(primitive);
        Ok(record.as_ptr())
    };
    // SAFETY: by contract.
    unsafe { enter(interp, register) }.unwrap_or(ptr::null_mut())
}

/// `None` for `nil`, which stands for any type.
fn named_type(name: Value) -> crate::value::Result<Option<Symbol>> {
    let symbol = name
        .as_symbol()
        .ok_or_else(|| error!(WRONG_TYPE_ARGUMENT, name, "is not the symbol of a type"))?;
    Ok((symbol != sym::NIL).then_some(symbol))
}

/// Makes `symbol` a constant whose value is `value`, or itself if that is NULL. Registering it
/// again gives it a new value.
///
/// Both may be the host's own static objects, which must then outlive the interpreter, and are
/// what primitives receive from then on. Such a symbol needs only its `string`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_register_constant(
    interp: *mut Interpreter,
    symbol: *mut Object,
    value: *mut Object,
) {
    // SAFETY: by contract.
    unsafe {
        let (symbol, value) = (Ref::new(symbol), Ref::new(value));
        enter(interp, |handle, vm| {
            let symbol = symbol.ok_or_else(|| null_argument("the symbol of a constant"))?;
            let (mut views, heap) = (handle.views(), &mut vm.heap);
            if !matches!(handle.layout.tag(symbol), Tag::Symbol | Tag::String) {
                let culprit = views.import(heap, symbol, Identity::Forget)?;
                return Err(error!(WRONG_TYPE_ARGUMENT, culprit, "cannot name a constant"));
            }
            let name = heap.intern(symbol.text());
            views.register(heap, symbol, name.value())?;
            let object = value.unwrap_or(symbol);
            let value = views.import(heap, object, Identity::Keep)?;
            if value.as_symbol().is_none() {
                views.register(heap, object, value)?;
            }
            drop(views);
            vm.define_constant(name, value);
            Ok(())
        });
    }
}

/// The length in bytes of the UTF-8 character that starts with `first`; 1 for a stray byte.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_char_length(first: c_char) -> usize {
    match first as u8 {
        0xC2..=0xDF => 2,
        0xE0..=0xEF => 3,
        0xF0..=0xF4 => 4,
        _ => 1,
    }
}

/// Where in `text` its character `index` starts; its length, if it has fewer characters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_char_index(
    interp: *mut Interpreter,
    text: *const c_char,
    index: usize,
) -> usize {
    let _ = interp;
    // SAFETY: by contract.
    let text = unsafe { bytes(text) }.unwrap_or_default();
    let next =
        |&offset: &usize| (offset < text.len()).then(|| offset + char_width(&text[offset..]));
    std::iter::successors(Some(0), next).nth(index).unwrap_or(text.len())
}

/// How many characters the first `length` bytes of `text` hold, up to its NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_char_count(
    interp: *mut Interpreter,
    text: *const c_char,
    length: usize,
) -> usize {
    let _ = interp;
    // SAFETY: by contract.
    char_count(unsafe { super::bytes_within(text, length) }.unwrap_or_default())
}
