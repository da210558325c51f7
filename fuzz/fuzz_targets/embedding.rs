//! The half of `c_calls` that uses `<flisp/embed.h>`, on the same interpreter. That header checks
//! its values, so here they are picked with no regard for their lifetimes, and some are damaged.

use super::{Host, SOURCES};
use std::cell::{Cell, RefCell};
use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};

type Lisp = *mut c_void;
type Val = u64;
type Text = *const c_char;
type Data = *mut c_void;
type Callback = unsafe extern "C" fn(Lisp, usize, *const Val, Data) -> Val;
type OnPointer = unsafe extern "C" fn(Lisp, Data);
type Comparer = unsafe extern "C" fn(Lisp, Data, Data) -> bool;
type Writer = unsafe extern "C" fn(Lisp, Text, usize, Data) -> bool;
type Finder = unsafe extern "C" fn(Lisp, Text, Data) -> bool;

const TO_NUL: usize = usize::MAX;

unsafe extern "C" {
    fn flisp_from_interpreter(interp: Data) -> Lisp;
    fn flisp_attach_data(lisp: Lisp, data: Data);
    fn flisp_data(lisp: Lisp) -> Data;
    fn flisp_collect(lisp: Lisp) -> bool;
    fn flisp_run_in(lisp: Lisp, module: Text, name: Text, text: Text, length: usize) -> Val;
    fn flisp_compile(lisp: Lisp, module: Text, name: Text, text: Text, length: usize) -> Val;
    fn flisp_apply(lisp: Lisp, function: Val, count: usize, args: *const Val) -> Val;
    fn flisp_global_in(lisp: Lisp, module: Text, name: Text) -> Val;
    fn flisp_define_in(lisp: Lisp, module: Text, name: Text, value: Val) -> bool;
    fn flisp_coroutine(lisp: Lisp, function: Val) -> Val;
    fn flisp_resume(lisp: Lisp, it: Val, steps: u64, n: usize, args: &Val, to: &mut Val) -> c_int;
    fn flisp_cancel(lisp: Lisp, coroutine: Val) -> bool;
    fn flisp_last_error(lisp: Lisp) -> Text;
    fn flisp_last_error_object(lisp: Lisp) -> Val;
    fn flisp_set_error(lisp: Lisp, kind: Text, object: Val, message: Text) -> Val;
    fn flisp_mark(lisp: Lisp) -> usize;
    fn flisp_rewind(lisp: Lisp, mark: usize);
    fn flisp_pin(lisp: Lisp, value: Val) -> Val;
    fn flisp_unpin(lisp: Lisp, value: Val) -> bool;
    fn flisp_integer(lisp: Lisp, integer: i64) -> Val;
    fn flisp_string(lisp: Lisp, text: Text, length: usize) -> Val;
    fn flisp_symbol(lisp: Lisp, text: Text, length: usize) -> Val;
    fn flisp_to_string(lisp: Lisp, value: Val, length: &mut usize) -> Text;
    fn flisp_print(lisp: Lisp, value: Val, readably: bool) -> Val;
    fn flisp_equal(lisp: Lisp, a: Val, b: Val) -> Val;
    fn flisp_list(lisp: Lisp, count: usize, elements: *const Val) -> Val;
    fn flisp_vector(lisp: Lisp, count: usize, elements: *const Val) -> Val;
    fn flisp_table(lisp: Lisp) -> Val;
    fn flisp_record(lisp: Lisp, name: Text, n: usize, fields: *const Text, of: *const Val) -> Val;
    fn flisp_get(lisp: Lisp, container: Val, key: Val) -> Val;
    fn flisp_set(lisp: Lisp, container: Val, key: Val, value: Val) -> bool;
    fn flisp_remove(lisp: Lisp, table: Val, key: Val) -> bool;
    fn flisp_iterate(lisp: Lisp, container: Val) -> Val;
    fn flisp_next(lisp: Lisp, iterator: Val, key: *mut Val, value: &mut Val) -> c_int;
    fn flisp_register(lisp: Lisp, name: Text, min: c_int, max: c_int, f: Callback, d: Data)
    -> bool;
    fn flisp_on_output(lisp: Lisp, stream: c_int, writer: Option<Writer>, data: Data) -> bool;
    fn flisp_on_source(lisp: Lisp, finder: Finder, data: Data) -> bool;
    fn flisp_reply(lisp: Lisp, text: Text, length: usize) -> bool;
    fn flisp_class(lisp: Lisp, name: Text, finalizer: OnPointer) -> Val;
    fn flisp_class_on_print(lisp: Lisp, class: Val, printer: OnPointer) -> bool;
    fn flisp_class_on_equal(lisp: Lisp, class: Val, comparer: Comparer, hasher: Data) -> bool;
    fn flisp_object(lisp: Lisp, class: Val, pointer: Data, size: usize) -> Val;
    fn flisp_to_pointer(lisp: Lisp, class: Val, object: Val) -> Data;
    fn flisp_resize_object(lisp: Lisp, object: Val, size: usize) -> bool;
    fn flisp_detach_object(lisp: Lisp, object: Val) -> bool;
}

#[derive(Default)]
pub struct Embedding {
    lisp: Cell<Lisp>,
    class: Cell<Val>,
    values: RefCell<Vec<Val>>,
    /// A bit for each pointer, from 1 to 8, that an object stands for.
    pub living: Cell<u16>,
}

// SAFETY, for this whole file: pointers keep to the header, and values need not.
unsafe fn host<'a>(lisp: Lisp) -> &'a Host<'a> {
    unsafe { &*flisp_data(lisp).cast() }
}

unsafe extern "C" fn callback(lisp: Lisp, count: usize, args: *const Val, _: Data) -> Val {
    unsafe {
        let host = host(lisp);
        host.embedding.values.borrow_mut().extend((0..count).map(|index| *args.add(index)));
        (0..host.below(6)).for_each(|_| host.use_embedding());
        host.value()
    }
}

unsafe extern "C" fn finalize(lisp: Lisp, pointer: Data) {
    let (host, bit) = (unsafe { host(lisp) }, 1 << pointer as usize);
    assert!(host.embedding.living.get() & bit != 0, "one finalizer for each object");
    host.embedding.living.update(|living| living & !bit);
    unsafe { flisp_unpin(lisp, host.value()) };
}

unsafe extern "C" fn print(lisp: Lisp, _: Data) {
    unsafe { flisp_reply(lisp, host(lisp).name(), TO_NUL) };
}

unsafe extern "C" fn compare(lisp: Lisp, a: Data, b: Data) -> bool {
    assert_eq!(unsafe { flisp_table(lisp) }, 0, "the interpreter is at work");
    a as usize % 2 == b as usize % 2
}

unsafe extern "C" fn write(lisp: Lisp, _: Text, _: usize, _: Data) -> bool {
    unsafe { host(lisp) }.below(8) != 7
}

unsafe extern "C" fn find(lisp: Lisp, _: Text, _: Data) -> bool {
    unsafe { host(lisp).below(4) != 3 && flisp_reply(lisp, host(lisp).source(), TO_NUL) }
}

impl Host<'_> {
    pub unsafe fn attach_embedding(&self) {
        unsafe {
            let lisp = flisp_from_interpreter(self.interp.cast());
            flisp_attach_data(lisp, self.as_data());
            let class = flisp_class(lisp, c"type-piece".as_ptr(), finalize);
            assert!(flisp_class_on_print(lisp, class, print));
            assert!(flisp_class_on_equal(lisp, class, compare, null_mut()));
            assert!(flisp_register(lisp, c"new".as_ptr(), 0, -1, callback, null_mut()));
            assert!(flisp_on_source(lisp, find, null_mut()));
            self.embedding.lisp.set(lisp);
            self.embedding.class.set(class);
        }
    }

    fn source(&self) -> Text {
        SOURCES[self.below(SOURCES.len())].as_ptr()
    }

    fn value(&self) -> Val {
        let (values, choice) = (self.embedding.values.borrow(), self.below(256));
        let value = values.iter().rev().nth(choice % 16).copied().unwrap_or(4);
        if choice < 240 { value } else { value ^ 1 << self.below(64) }
    }

    pub unsafe fn use_embedding(&self) {
        let Embedding { lisp, class, values, living } = &self.embedding;
        let (lisp, class, choice) = (lisp.get(), class.get(), self.below(32));
        let all @ [a, b, c] = [(); 3].map(|()| self.value());
        let (mut out, module) = (0, if choice % 2 == 0 { null() } else { c"m".as_ptr() });
        unsafe {
            match choice {
                0 | 1 => out = flisp_run_in(lisp, module, self.name(), self.source(), TO_NUL),
                2 | 3 => out = flisp_compile(lisp, module, self.name(), self.source(), TO_NUL),
                4 | 5 => out = flisp_global_in(lisp, module, self.name()),
                6 | 7 => _ = flisp_define_in(lisp, module, self.name(), a),
                8 => out = flisp_apply(lisp, c, self.below(3), all.as_ptr()),
                9 => out = flisp_coroutine(lisp, a),
                10 => _ = flisp_resume(lisp, a, self.below(99) as u64, self.below(2), &b, &mut out),
                11 => _ = (flisp_cancel(lisp, a), flisp_collect(lisp)),
                12 => out = (flisp_last_error(lisp), flisp_last_error_object(lisp)).1,
                13 => out = flisp_set_error(lisp, self.name(), a, self.name()),
                14 => flisp_rewind(lisp, flisp_mark(lisp).saturating_sub(self.below(8))),
                15 => out = (flisp_unpin(lisp, b), flisp_pin(lisp, a)).1,
                16 => out = flisp_integer(lisp, (1i64 << self.below(64)).wrapping_sub(1)),
                17 => out = flisp_symbol(lisp, self.name(), TO_NUL),
                18 => {
                    let mut length = 0;
                    let text = flisp_to_string(lisp, flisp_print(lisp, a, true), &mut length);
                    flisp_collect(lisp);
                    out = flisp_string(lisp, text, length);
                }
                19 => out = flisp_equal(lisp, a, b),
                20 => out = flisp_list(lisp, self.below(4), all.as_ptr()),
                21 => out = flisp_vector(lisp, self.below(4), all.as_ptr()),
                22 => out = flisp_table(lisp),
                23 => {
                    let fields = [(); 3].map(|()| self.name());
                    out = flisp_record(
                        lisp,
                        self.name(),
                        self.below(4),
                        fields.as_ptr(),
                        all.as_ptr(),
                    );
                }
                24 => out = flisp_get(lisp, a, b),
                25 => _ = flisp_set(lisp, a, b, c),
                26 => out = (flisp_remove(lisp, b, c), flisp_iterate(lisp, a)).1,
                27 => _ = flisp_next(lisp, a, null_mut(), &mut out),
                28 => {
                    let writer = (self.below(2) == 0).then_some(write as Writer);
                    flisp_on_output(lisp, self.below(5) as c_int, writer, null_mut());
                }
                29 => {
                    let pointer = 1 + self.below(8);
                    out = flisp_object(lisp, class, pointer as Data, self.below(256) << 10);
                    living.update(|living| living | u16::from(out != 0) << pointer);
                }
                30 => _ = flisp_resize_object(lisp, a, 1 << self.below(64)),
                _ => {
                    let pointer = flisp_to_pointer(lisp, class, a) as usize;
                    if pointer != 0 && flisp_detach_object(lisp, a) {
                        living.update(|living| living & !(1 << pointer));
                    }
                }
            }
        }
        values.borrow_mut().extend((out != 0).then_some(out));
    }
}
