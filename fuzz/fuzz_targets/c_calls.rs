//! Any sequence of C calls that keeps to the headers' rules is safe, from the top level and from
//! within primitives. Each byte of the input picks a call or one of its arguments.
#![no_main]

mod embedding;
mod interface;
mod refusal;

use interface::*;
use libfuzzer_sys::fuzz_target;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::ptr::{from_ref, null, null_mut};

const NAMES: &[&CStr] = &[
    c"a", c"b", c"f", c"back", c"form", c"car", c"list", c"setcdr", c"eval", c"nil", c"\xff", c"",
];
const SOURCES: &[&CStr] = &[
    c"(list 1 2.5 \"text\" 'a car (lambda (x) x) if (open \"\" \">\") #(1 2) 9007199254740993)",
    c"(defun f args (back . args))",
    c"(defmacro f args (back args))",
    c"(setq a (iota 300) b (make-hash-table))",
    c"(back a b)",
    c"(let ((a (list 1 2))) (form a (setq a 3)) a)",
    c"(mapcar back '(1 (2) \"3\"))",
    c"(catch (f (back) (form)))",
    c"(setcdr a a)",
    c"(setcar a (list b (back a)))",
    c"(nreverse a)",
    c"(close b)",
    c"(setq b (open \"(1 2) x\" \"<\"))",
    c"(interp 'output b)",
    c"(interp 'gc)",
    c"(let ((a 1)) (interp 'env))",
    c"(setq a (gensym) b (intern \"fresh\"))",
    c"(throw 'mine \"thrown\" a)",
    c"(let grow ((l nil)) (grow (cons l l)))",
    c"(let down () (list (down)))",
    c"(setq a nil b nil)",
    c"(new a (back b))",
    c"(unwind-protect (while t (setq a (yield (new b)))) (println a))",
    c"(import a) (require 'b)",
    c"(module m (export f)) (defun f args (new . args))",
    c"(1 . ",
];
static KIND: FlispType = FlispType { name: c"type-thing".as_ptr(), finalize };

struct Host<'a> {
    interp: *mut Interpreter,
    input: Cell<&'a [u8]>,
    kept: RefCell<Vec<*mut Object>>,
    wrapped: Cell<usize>,
    embedding: embedding::Embedding,
}

// SAFETY, for this whole file: the calls keep to the headers. An object is passed only while it
// lasts, and a primitive calls nothing that jumps.
unsafe extern "C" fn finalize(_: *mut Interpreter, data: *mut c_void) {
    let host = unsafe { &*data.cast::<Host>() };
    host.wrapped.set(host.wrapped.get().checked_sub(1).expect("one finalizer for each object"));
}

unsafe extern "C" fn primitive(
    _: *mut Interpreter,
    args: *mut Object,
    data: *mut c_void,
) -> *mut Object {
    let host = unsafe { &*data.cast::<Host>() };
    let mut objects = vec![args];
    for _ in 0..host.below(8) {
        let object =
            unsafe { host.use_objects(&objects).unwrap_or_else(|| host.evaluate(&objects)) };
        objects.push(object);
    }
    host.pick(&objects)
}

impl Host<'_> {
    fn below(&self, bound: usize) -> usize {
        let Some((&byte, rest)) = self.input.get().split_first() else { return 0 };
        self.input.set(rest);
        usize::from(byte) % bound
    }

    fn name(&self) -> *const std::ffi::c_char {
        NAMES.get(self.below(NAMES.len() + 1)).map_or(null(), |name| name.as_ptr())
    }

    /// A recent object, a kept one, or NULL.
    fn pick(&self, objects: &[*mut Object]) -> *mut Object {
        let kept = self.kept.borrow();
        let index = self.below(objects.len() + kept.len() + 1);
        objects.iter().rev().chain(&*kept).nth(index).copied().unwrap_or(null_mut())
    }

    fn as_data(&self) -> *mut c_void {
        from_ref(self).cast_mut().cast()
    }

    /// A call that neither evaluates nor jumps, or `None` to leave the turn to another kind.
    unsafe fn use_objects(&self, objects: &[*mut Object]) -> Option<*mut Object> {
        let (interp, choice, object) = (self.interp, self.below(29), self.pick(objects));
        unsafe {
            match choice {
                0 => return Some(flisp_get_global(interp, self.name())),
                1 | 2 if !object.is_null() && (*object).type_ == flisp_type_cons => {
                    return Some((*object).parts[choice - 1]);
                }
                3 => {
                    let thing = flisp_wrap(interp, &KIND, self.as_data());
                    self.wrapped.set(self.wrapped.get() + usize::from(!thing.is_null()));
                    return Some(thing);
                }
                4 => assert!(
                    [null_mut(), self.as_data()].contains(&flisp_unwrap(interp, &KIND, object))
                ),
                5 => _ = flisp_set_global(interp, self.name(), object),
                6 => {
                    let kept = flisp_keep(interp, object);
                    self.kept.borrow_mut().push(kept);
                }
                7 => {
                    let kept = self.kept.borrow_mut().pop();
                    flisp_release(interp, kept.unwrap_or(null_mut()));
                    return Some(null_mut());
                }
                8 => {
                    _ = flisp_define_function(interp, self.name(), 0, -1, primitive, self.as_data())
                }
                9 => _ = flisp_fail(interp, self.name(), object, c"failed".as_ptr()),
                10 => flisp_set_memory_limit(interp, (48 + 4 * self.below(256)) << 10),
                11 => flisp_set_step_limit(interp, 1 + 100 * self.below(256) as u64),
                12 => flisp_interrupt(interp),
                13 => {
                    _ = (
                        flisp_error_kind(interp),
                        flisp_error_frame(interp, self.below(4), &mut [0; 3]),
                    )
                }
                14 => refusal::schedule([self.below(256) as u8, self.below(256) as u8]),
                15..23 => self.use_embedding(),
                _ => return None,
            }
        }
        Some(null_mut())
    }

    unsafe fn evaluate(&self, objects: &[*mut Object]) -> *mut Object {
        let (interp, first) = (self.interp, self.pick(objects));
        let args = [(); 3].map(|()| self.pick(objects));
        unsafe {
            match self.below(4) {
                0 => flisp_call(interp, first, self.below(4), args.as_ptr()),
                1 => flisp_eval_object(interp, first),
                _ => {
                    flisp_eval(interp, SOURCES[self.below(SOURCES.len())].as_ptr());
                    flisp_get_global(interp, self.name())
                }
            }
        }
    }

    /// The calls that jump if they fail within a primitive.
    unsafe fn construct(&self, objects: &[*mut Object], sink: *mut c_void) -> *mut Object {
        let (interp, mut first, mut second) = (self.interp, self.pick(objects), self.pick(objects));
        unsafe {
            match self.below(8) {
                0 => flisp_new_integer(interp, 1 << self.below(64)),
                1 => flisp_new_string(interp, self.name()),
                2 => flisp_new_symbol(interp, self.name()),
                3 => flisp_new_object_from(interp, &mut first),
                4 => {
                    flisp_write_object(interp, sink, first, true);
                    flisp_write_error(interp, sink);
                    null_mut()
                }
                _ => flisp_new_cons(interp, &mut first, &mut second),
            }
        }
    }
}

fuzz_target!(|input: &[u8]| unsafe {
    let sink = fopen(c"/dev/null".as_ptr(), c"w".as_ptr());
    let interp =
        flisp_new(0, [c"fuzz".as_ptr(), null()].as_ptr(), null(), null_mut(), sink, null_mut());
    let host = Host {
        interp,
        input: input.into(),
        kept: Vec::new().into(),
        wrapped: 0.into(),
        embedding: Default::default(),
    };
    flisp_sandbox(interp);
    flisp_set_memory_limit(interp, 1 << 20);
    flisp_set_step_limit(interp, 25_000);
    assert!(flisp_define_function(interp, c"back".as_ptr(), 0, -1, primitive, host.as_data()));
    assert!(flisp_define_form(interp, c"form".as_ptr(), 0, -1, primitive, host.as_data()));
    host.attach_embedding();

    let mut objects = Vec::new();
    while !host.input.get().is_empty() {
        if host.below(4) == 0 {
            objects.push(host.construct(&objects, sink));
        } else if let Some(object) = host.use_objects(&objects) {
            objects.push(object);
        } else {
            objects = vec![host.evaluate(&objects)];
        }
    }
    refusal::relent();
    flisp_destroy(interp);
    fclose(sink);
    assert_eq!((host.wrapped.get(), host.embedding.living.get()), (0, 0));
});
