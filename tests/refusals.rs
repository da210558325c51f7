//! The system refuses each allocation in turn, once and for good. A task must give its value or
//! `out-of-memory`, and leave the heap whole. With debug assertions, a full collection checks that
//! each value which it reaches is allocated.

#[path = "support/scarce.rs"]
mod scarce;

use flisp::{Interpreter, Value};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

const KEEP: &CStr =
    c"(defun data () (list (iota 50) \"text\" (vector 'a 2.5 (list 9007199254740993))))
                      (setq kept (data) built nil)";
/// What a task had `built` when it failed counts down to 0.
const CHECK: &CStr = c"(interp 'gc)
    (if (and (equal kept (data)) (equal (reverse built) (iota (length built)))) t (throw 'damaged \"\"))";

const TASKS: &[&str] = &[
    "(let next ((n 0)) (if (< n 5000) (progn (setq built (cons n built)) (next (+ n 1))) n))",
    "(progn (defun depth (n) (if (= n 0) nil (cons (list n) (depth (- n 1))))) (length (depth 2500)))",
    "(let next ((tree nil) (n 0)) (if (< n 1500) (next (cons tree (vector n)) (+ n 1)) (cdr tree)))",
    "(let ((table (make-hash-table))) (let next ((n 0)) (puthash (intern (concat \"k\" n)) n table) (if (< n 30) (next (+ n 1)) (gethash 'k7 table))))",
    "(length (read (open (format \"%s\" (iota 300)) \"<\")))",
    "(length (make-vector 40000 (string-repeat \"é,a\" 300)))",
    "(progn (defmacro twice (x) `(list ,x ,x)) (defun f (n) (twice (eval 'n))) (f 1) (f 2))",
    "(let ((e (catch (throw 'long (string-repeat \"x\" 2000))))) (if (eq (car e) 'long) (length (cadr e)) (throw . e)))",
];

fn alone() -> MutexGuard<'static, ()> {
    static ALLOCATOR: Mutex<()> = Mutex::new(());
    ALLOCATOR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `attempt` gets a function that starts the countdown, and gives the kind of its error if it
/// fails. It is repeated until it no longer reaches the refusal.
fn sweep(task: &str, attempt: impl Fn(&dyn Fn()) -> (bool, Option<String>)) {
    let _alone = alone();
    for lasts in [false, true] {
        for granted in 0.. {
            let (was_refused, kind) = attempt(&|| scarce::refuse_after(granted, lasts));
            let is_clean =
                matches!(kind.as_deref(), None | Some("out-of-memory" | "stack-overflow"));
            assert!(is_clean, "{task} after {granted}: {kind:?}");
            if !was_refused {
                assert!(kind.is_none() && granted > 5, "{task} ended after {granted}: {kind:?}");
                break;
            }
        }
    }
}

fn prepared() -> Interpreter {
    let mut lisp = Interpreter::new();
    lisp.run(KEEP.to_str().unwrap()).unwrap();
    lisp
}

#[test]
fn any_allocation_of_a_task_may_be_refused() {
    for task in TASKS {
        let expected = std::cell::OnceCell::new();
        let printed = |lisp: &mut Interpreter| {
            let value: Value = lisp.eval(task)?;
            lisp.print(&value)
        };
        sweep(task, |start| {
            let expected = expected.get_or_init(|| printed(&mut prepared()).unwrap());
            let mut lisp = prepared();
            start();
            let outcome = printed(&mut lisp);
            let was_refused = scarce::relent();
            lisp.run(CHECK.to_str().unwrap()).unwrap();
            let outcome = outcome.map(|value| assert_eq!(&value, expected));
            (was_refused, outcome.err().map(|error| error.kind().to_owned()))
        });
    }
}

#[test]
fn a_hoard_that_has_taken_all_memory_can_be_dropped() {
    let _alone = alone();
    let mut lisp = prepared();
    lisp.run("(setq hoard (iota 200000))").unwrap();
    scarce::refuse_after(0, true);
    let ending = lisp.run("(while t (catch (while t (push 1 hoard))))");
    let dropped = lisp.run("(setq hoard nil) (interp 'gc)");
    let length = lisp.eval::<i64>("(length (iota 100000))");
    scarce::relent();
    assert_eq!(ending.unwrap_err().kind(), "out-of-memory");
    assert_eq!((dropped.is_ok(), length.unwrap()), (true, 100_000));
}

#[test]
fn a_conversion_that_the_system_has_no_room_for_is_an_error() {
    let _alone = alone();
    let mut lisp = prepared();
    let zeroes: Value = lisp.eval("(make-vector 2000000 0)").unwrap();
    scarce::refuse_after(0, true);
    let converted = lisp.convert::<Vec<u8>>(&zeroes);
    scarce::relent();
    assert_eq!(converted.unwrap_err().kind(), "out-of-memory");
}

type Pointer = *mut c_void;
type Function = unsafe extern "C" fn(Pointer, Pointer, Pointer) -> Pointer;

unsafe extern "C" {
    fn flisp_new(
        size: usize,
        argv: Pointer,
        library: *const c_char,
        input: Pointer,
        output: Pointer,
        debug: Pointer,
    ) -> Pointer;
    fn flisp_destroy(interp: Pointer);
    fn flisp_eval(interp: Pointer, text: *const c_char);
    fn flisp_eval_object(interp: Pointer, form: Pointer) -> Pointer;
    fn flisp_error_kind(interp: Pointer) -> *const c_char;
    fn flisp_define_function(
        interp: Pointer,
        name: *const c_char,
        min: c_int,
        max: c_int,
        body: Function,
        data: Pointer,
    ) -> bool;
}

/// An interpreter of the C interface, in which `(back . form)` has C evaluate `form`.
struct Host(Pointer);

impl Host {
    fn new() -> Host {
        unsafe extern "C" fn back(interp: Pointer, form: Pointer, _: Pointer) -> Pointer {
            // SAFETY: what the interpreter has passed.
            unsafe { flisp_eval_object(interp, form) }
        }
        // SAFETY: each of the pointers may be null.
        unsafe {
            let interp = flisp_new(0, null_mut(), null(), null_mut(), null_mut(), null_mut());
            assert!(flisp_define_function(interp, c"back".as_ptr(), 0, -1, back, null_mut()));
            Host(interp)
        }
    }

    /// The kind of the error, if there is one.
    fn run(&self, source: &CStr) -> Option<String> {
        // SAFETY: the interpreter is alive, and a kind is a string or null.
        unsafe {
            flisp_eval(self.0, source.as_ptr());
            let kind = flisp_error_kind(self.0).as_ref()?;
            Some(CStr::from_ptr(kind).to_string_lossy().into_owned())
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: its last use.
        unsafe { flisp_destroy(self.0) }
    }
}

#[test]
fn any_allocation_at_the_c_boundary_may_be_refused() {
    let task = c"(setq built (back 'reverse (list 'quote (iota 100))) kept (back 'back ''data))";
    sweep("back", |start| {
        let host = Host::new();
        assert_eq!(host.run(KEEP), None);
        start();
        let kind = host.run(task);
        let was_refused = scarce::relent();
        assert_eq!(host.run(CHECK), None);
        (was_refused, kind)
    });
}

#[test]
fn after_a_panic_an_interpreter_refuses_all_work() {
    let _alone = alone();
    let (mut lisp, host) = (prepared(), Host::new());
    lisp.define("ignoring", |lisp: &mut flisp::Context, (source,): (String,)| {
        Ok(lisp.run(&source).is_ok())
    })
    .unwrap();
    scarce::NO_BLOCKS.store(true, Relaxed);
    let in_rust = lisp.run("(ignoring \"(iota 100000)\")");
    let in_c = host.run(c"(catch (back 'iota 100000))");
    scarce::NO_BLOCKS.store(false, Relaxed);
    for outcome in [in_rust, lisp.run("1"), lisp.set_global("a", 1)] {
        assert_eq!(outcome.unwrap_err().kind(), "gc-error");
    }
    assert_eq!([in_c, host.run(c"1")], [(); 2].map(|()| Some("gc-error".to_owned())));
    assert!(prepared().run(CHECK.to_str().unwrap()).is_ok());
}
