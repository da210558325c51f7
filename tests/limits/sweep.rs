//! Raises a limit in small steps until a task passes. Every earlier run must fail cleanly.

use crate::{assert_works, printed};
use flisp::{Interpreter, Value};

const TASKS: &[&str] = &[
    "(length (mapcar (lambda (n) (list n (string n))) (iota 3000)))",
    "(progn (defun depth (n) (if (= n 0) 0 (+ 1 (depth (- n 1))))) (depth 12000))",
    "(let ((table (make-hash-table))) (dotimes (n 2000) (puthash (concat \"key\" n) n table)) (gethash \"key7\" table))",
    "(length (read-from-string (with-output-to-string (print (iota 6000)))))",
    "(length (string-split \",\" (upcase (string-repeat \"é,a\" 5000))))",
    "(car (sort (mapcar (lambda (n) (intern (format \"s%d\" n))) (iota 2000))))",
    "(length (mapcar (lambda (n) (let ((f (eval `(lambda () (case ,n (1 'one) (t ,n)))))) (f) f)) (iota 100)))",
    "(unwind-protect (length (vector->list (make-vector 12000 0))) (iota 10))",
    "(progn (require 'cl) (fload (open \"(defmacro m (n) `(iota ,n)) (length (m 12000))\" \"<\")))",
];

/// `limit` sets a limit of so many units, or lifts it.
fn sweep(task: &str, kinds: &[&str], limit: impl Fn(&mut Interpreter, Option<usize>)) {
    let expected = printed(&mut Interpreter::new(), task);
    for units in 1.. {
        let mut lisp = Interpreter::new();
        limit(&mut lisp, Some(units));
        let outcome = lisp.eval::<Value>(task);
        limit(&mut lisp, None);
        match outcome {
            Ok(value) => {
                assert_eq!(lisp.print(&value).unwrap(), expected);
                return assert!(units > 10, "{task} is too small to show anything");
            }
            Err(error) => assert!(kinds.contains(&error.kind()), "{task} at {units}: {error}"),
        }
        assert_works(&mut lisp);
        assert_eq!(printed(&mut lisp, task), expected, "{task} after failing at {units}");
    }
}

#[test]
fn every_memory_cap_fails_cleanly() {
    for task in TASKS {
        sweep(task, &["out-of-memory", "stack-overflow"], |lisp, units| {
            lisp.set_memory_limit(units.map(|units| units * 3000));
        });
    }
}

#[test]
fn every_step_limit_fails_cleanly() {
    for task in TASKS {
        sweep(task, &["interrupted"], |lisp, units| {
            lisp.set_step_limit(units.map(|units| (units * units * 7) as u64));
        });
    }
}
