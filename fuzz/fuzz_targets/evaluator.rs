//! Any program ends, in a sandbox with limits, and leaves the interpreter working.
#![no_main]

use flisp::{Bytes, Interpreter, Value};
use libfuzzer_sys::fuzz_target;

/// Sleeping costs no steps, and the output is not wanted.
const PREPARATION: &str = r#"(setq sleep list) (interp 'output (open "" ">"))"#;
/// Goes on after an error, since most forms of a mangled program have one.
const RUN: &str = r#"
    (lambda (text)
      (let ((in (open text "<")))
        (while t
          (let ((form (read in)))
            (catch (print (eval form)))))))"#;

fuzz_target!(|program: &[u8]| {
    let mut lisp = Interpreter::new();
    lisp.run(PREPARATION).unwrap();
    let (run, length): (Value, Value) = (lisp.eval(RUN).unwrap(), lisp.global("length").unwrap());
    lisp.sandbox();
    // The length picks the cap, so that memory runs out in all sorts of places.
    lisp.set_memory_limit(Some((96 << 10) << (program.len() % 6)));
    lisp.set_step_limit(Some(50_000));
    let _ = lisp.apply::<()>(&run, (Bytes(program.to_vec()),));

    lisp.set_memory_limit(None);
    assert_eq!(lisp.apply::<usize>(&length, (vec![1, 2, 3],)).unwrap(), 3);
});
