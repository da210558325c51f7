//! Any program ends, in a sandbox with limits, and leaves the interpreter working.
#![no_main]

mod refusal;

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

fuzz_target!(|input: &[u8]| {
    let Some((program, &plan)) = input.split_last_chunk() else { return };
    let mut lisp = Interpreter::new();
    lisp.run(PREPARATION).unwrap();
    let (run, length): (Value, Value) = (lisp.eval(RUN).unwrap(), lisp.global("length").unwrap());
    let collect: Value = lisp.eval("(let ((interp interp)) (lambda () (interp 'gc)))").unwrap();
    lisp.sandbox();
    // The length picks the cap, so that memory runs out in all sorts of places.
    lisp.set_memory_limit(Some((96 << 10) << (program.len() % 6)));
    lisp.set_step_limit(Some(50_000));
    refusal::schedule(plan);
    let outcome = lisp.apply::<()>(&run, (Bytes(program.to_vec()),));
    refusal::relent();
    assert!(outcome.err().is_none_or(|error| error.kind() != "gc-error"));

    lisp.set_memory_limit(None);
    lisp.set_step_limit(None);
    lisp.apply::<()>(&collect, ()).unwrap();
    assert_eq!(lisp.apply::<usize>(&length, (vec![1, 2, 3],)).unwrap(), 3);
});
