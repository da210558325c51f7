//! Any bytes read as forms or give a reader's error, and what was read prints as text that reads
//! and prints the same again, also after `pp` has laid it out.
#![no_main]

mod refusal;

use flisp::{Bytes, Interpreter, Value};
use libfuzzer_sys::fuzz_target;

const FUNCTIONS: &str = r#"
    (defun read-all (text)
      (let ((in (open text "<")) (end (list nil)))
        (let next ((forms nil))
          (let ((form (read in end)))
            (if (same form end) forms (next (cons form forms)))))))
    (defun printed (object)
      (let ((out (open "" ">")))
        (print object out)
        (cadr (file-info out))))
    (defun laid-out (object) (with-output-to-string (pp object nil 20)))
    (defun reprinted (text) (printed (car (read-all text))))"#;

fuzz_target!(|input: &[u8]| {
    let Some((text, &plan)) = input.split_last_chunk() else { return };
    let mut lisp = Interpreter::new();
    lisp.run(FUNCTIONS).unwrap();
    refusal::schedule(plan);
    let outcome = lisp.call::<Value>("read-all", (Bytes(text.to_vec()),));
    let was_refused = refusal::relent() && plan[0] >= refusal::FIRST_PLAN;
    lisp.run("(interp 'gc)").unwrap();
    match outcome {
        Ok(forms) => {
            let printed: Bytes = lisp.call("printed", (forms.clone(),)).unwrap();
            for writer in ["printed", "laid-out"] {
                let text: Bytes = lisp.call(writer, (forms.clone(),)).unwrap();
                let again: Bytes = lisp.call("reprinted", (text,)).unwrap();
                assert_eq!(printed.0, again.0);
            }
        }
        Err(error) if was_refused && error.kind() == "out-of-memory" => {}
        Err(error) => {
            let kinds = ["invalid-read-syntax", "read-incomplete", "range-error"];
            assert!(kinds.contains(&error.kind()), "{error}");
        }
    }
});
