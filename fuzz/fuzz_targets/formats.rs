//! Any bytes are JSON, a time, or a pattern with a template and a text, or give the error for what
//! is not. What is accepted agrees with itself when it is taken another way.
#![no_main]

mod refusal;

use flisp::{Bytes, Interpreter};
use libfuzzer_sys::fuzz_target;

/// Each function gives `t` unless it has found a fault.
const FUNCTIONS: &str = r#"
    (defun check-json (text)
      (let* ((value (json-parse text)) (written (json-write value)))
        (equal written (json-write (json-parse (json-write value 1))))))
    (defun check-time (text)
      (let ((seconds (floor (parse-time text t))))
        (or (not (<= 0 (plist-get (decode-time seconds t) 'year) 9999))
            (= seconds (parse-time (format-time "%FT%TZ" seconds t))))))
    (defun check-regex (input)
      (let* ((lines (string-split "\n" input))
             (pattern (car lines))
             (text (join "\n" (cddr lines)))
             (place (regex-position pattern text)))
        (regex-split pattern text)
        (and (equal (car (regex-match pattern text))
                    (and place (substring text (car place) (cdr place))))
             (equal (regex-find-all pattern text) (mapcar car (regex-match-all pattern text)))
             (equal text (regex-replace pattern "$0" text))
             (equal text (regex-replace pattern car text))
             (equal (list input) (regex-match (regex-quote input) input))
             (stringp (regex-replace pattern (or (cadr lines) "") text)))))"#;

fuzz_target!(|input: &[u8]| {
    let Some((text, &plan)) = input.split_last_chunk() else { return };
    let mut lisp = Interpreter::new();
    lisp.run(FUNCTIONS).unwrap();
    lisp.set_memory_limit(Some(16 << 20));
    lisp.set_step_limit(Some(1_000_000));
    for (check, refusal) in [
        ("check-json", "invalid-read-syntax"),
        ("check-time", "invalid-value"),
        ("check-regex", "invalid-value"),
    ] {
        refusal::schedule(plan);
        let outcome = lisp.call::<bool>(check, (Bytes(text.to_vec()),));
        refusal::relent();
        lisp.run("(interp 'gc)").unwrap();
        match outcome {
            Ok(agrees) => assert!(agrees, "{check}"),
            Err(error) => {
                let kinds = [refusal, "range-error", "out-of-memory", "interrupted"];
                assert!(kinds.contains(&error.kind()), "{check}: {error}");
            }
        }
    }
});
