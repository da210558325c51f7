//! No script can take its host down. These tests assert outcomes; `bench/limits` measures time
//! and memory.

mod endless;
mod formats;
mod large;
mod misuse;
#[path = "../support/random.rs"]
mod random;
#[path = "../support/reference.rs"]
mod reference;
mod round_trip;
mod sources;
mod streams;
mod sweep;

use flisp::Interpreter;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;

const FLISP: &str = env!("CARGO_BIN_EXE_flisp");

/// The kind of the error that `source` ends in, or `ok`.
fn ending(lisp: &mut Interpreter, source: &str) -> String {
    lisp.run(source).map_or_else(|error| error.kind().to_owned(), |()| "ok".to_owned())
}

fn printed(lisp: &mut Interpreter, source: &str) -> String {
    let value = lisp.eval(source).unwrap_or_else(|error| panic!("{source:.200}: {error}"));
    lisp.print(&value).unwrap()
}

/// Uses the reader, a macro, the compiler, the library and the heap.
#[track_caller]
fn assert_works(lisp: &mut Interpreter) {
    let source =
        "(let ((sum 0)) (dolist (n (mapcar (lambda (n) (* n n)) (iota 100))) (incf sum n)) sum)";
    assert_eq!(printed(lisp, source), "328350");
}

struct Run {
    /// `None` after a signal.
    status: Option<i32>,
    out: String,
    err: String,
}

/// Runs a shell command line in `folder`, where `flisp` is the command and has a minute.
fn shell(folder: &Path, line: &str, input: &str) -> Run {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
    let output = Command::new("sh")
        .args(["-c", &format!("flisp() {{ timeout 60 \"$0\" \"$@\"; }}; {line}"), FLISP])
        .current_dir(folder)
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap())
        .env("HOME", folder)
        .stdin(file)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Run { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
}
