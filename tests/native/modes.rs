//! Runs a program in the interpreter and as native code, within this process.

use flisp::{Interpreter, Script, Stream};
use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;
use std::sync::Mutex;

/// It ends the programs that are endless.
const STEP_LIMIT: u64 = 200_000;

/// A new interpreter, as it is with `FLISP_NATIVE=mode`.
pub fn interpreter(mode: &str) -> Interpreter {
    static ENVIRONMENT: Mutex<()> = Mutex::new(());
    let _held = ENVIRONMENT.lock();
    // SAFETY: other threads read the environment only through `std`, which locks it.
    unsafe { std::env::set_var("FLISP_NATIVE", mode) };
    Interpreter::new()
}

/// What each line prints, and then its value or its error with the position and the backtrace.
/// The sign of a NaN is open, and left out.
fn transcript(program: &str, mode: &str) -> Vec<String> {
    let (mut lisp, output) = (interpreter(mode), Rc::new(RefCell::new(Vec::new())));
    let sink = output.clone();
    lisp.on_output(Stream::Output, move |bytes| sink.borrow_mut().write_all(bytes)).unwrap();
    lisp.set_step_limit(Some(STEP_LIMIT));
    let run = |(index, line)| {
        let value = lisp.eval_script(Script::new(line).named(&format!("line {}", index + 1)));
        let ending = value.and_then(|value| lisp.print(&value)).unwrap_or_else(|error| {
            format!("{error} at {:?} in {:?}", error.position(), error.frames())
        });
        format!("{}{ending}", String::from_utf8_lossy(&output.take())).replace("-nan", "nan")
    };
    program.lines().enumerate().map(run).collect()
}

/// The transcript of a program with whole forms on each line, which all modes must agree on.
pub fn agreed(program: &str) -> Vec<String> {
    let interpreted = transcript(program, "off");
    for mode in ["always", "on"] {
        for (index, native) in transcript(program, mode).iter().enumerate() {
            assert_eq!(*native, interpreted[index], "{mode}, line {} of:\n{program}", index + 1);
        }
    }
    interpreted
}
