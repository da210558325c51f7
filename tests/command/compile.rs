//! `--compile`, and the executables that it writes.

use crate::command::{FLISP, Folder, Run, assert_has, outcome, run, success};
use std::fs;

/// Compiles in `source`, and runs the executable in a folder that has nothing else.
fn compile_and_run(source: &Folder, options: &[&str], args: &[&str]) -> Run {
    let elsewhere = Folder::with(&[]);
    let program = elsewhere.path("program");
    let mut compile = source.command(FLISP, &["--compile", "-o", program.to_str().unwrap()]);
    assert_eq!(run(compile.args(options).env("FLISPLIB", "lib").env("PATH", ""), ""), success(""));
    run(elsewhere.command(program, args).env("FLISPRC", "").env("FLISPLIB", "other"), "")
}

#[test]
fn an_executable_carries_its_libraries_and_takes_every_argument() {
    let source = Folder::with(&[
        (
            "main.lsp",
            "#!/usr/bin/env flisp\n(require 'string)\n(defun main () (require 'outer) (print (f argv)) (exit 7))\n(main)",
        ),
        (
            "lib/outer.lsp",
            "(require 'inner) (load (concat script_dir \"/part.lsp\")) (defun f (x) (g (h x))) (provide 'outer)",
        ),
        ("lib/inner.lsp", "(provide 'inner) (require 'outer-2) (defun g (x) (cons 'inner x))"),
        ("lib/outer-2.lsp", "(require 'inner) (provide 'outer-2)"),
        ("lib/part.lsp", "(defun h (x) (cons 'part x))"),
    ]);
    let run = compile_and_run(&source, &["main.lsp"], &["--help", "--", "é"]);
    assert_eq!(run, outcome(7, "(inner part \"--help\" \"--\" \"é\")", ""));
}

#[test]
fn limits_and_the_sandbox_are_compiled_in() {
    let source = Folder::with(&[
        (
            "main.lsp",
            "(print (list (require 'mine) (car (catch (open \"program\"))))) (let loop () (loop))",
        ),
        ("lib/mine.lsp", "(provide 'mine)"),
    ]);
    let run = compile_and_run(&source, &["--sandbox", "--step-limit=50000", "main.lsp"], &[]);
    assert_eq!((run.status, &*run.out), (1, "(mine permission-denied)"));
    assert_has(&run.err, "limit of 50000 steps");
}

#[test]
fn the_dialect_is_compiled_in() {
    let source = Folder::with(&[("main.lsp", "(princ (/ 1 2))")]);
    assert_eq!(
        compile_and_run(&source, &["--dialect", "classic", "main.lsp"], &[]),
        success("0.5")
    );
}

#[test]
fn errors_quote_the_source_inside() {
    let source = Folder::with(&[
        ("main.lsp", "(setq script_dir \"mine\") (require 'half) (half 1)"),
        ("mine/half.lsp", "(defun half (x) (car x))"),
    ]);
    assert_has(&compile_and_run(&source, &["main.lsp"], &[]).err, "1 | (defun half (x) (car x))");
}

#[test]
fn compiling_runs_nothing_and_warns_of_what_it_cannot_know() {
    let source = Folder::with(&[(
        "main.lsp",
        "(princ 1) '(require 'quoted)\n(load (car argv))\n(defun f () (require 'maybe))",
    )]);
    let run = source.flisp(&["--compile", "main.lsp", "-o", "out"]);
    assert_eq!((run.status, &*run.out, run.err.lines().count()), (0, "", 2), "{run:?}");
    assert_has(&run.err, "main.lsp:2:1: warning");
    assert_has(&run.err, "main.lsp:3:13: warning");
}

#[test]
fn a_failure_leaves_existing_files_alone() {
    let source = Folder::with(&[
        ("open.lsp", "(car"),
        ("needs.lsp", "(require 'absent)"),
        ("loads.lsp", "(load \"out\")"),
        ("out", "precious"),
    ]);
    for (file, output, cause) in [
        ("open.lsp", "out", "open.lsp:1:1"),
        ("needs.lsp", "out", "absent.lsp"),
        ("absent.lsp", "out", "cannot read absent.lsp"),
        ("out", "./out", "is a source"),
        ("loads.lsp", "out", "is a source"),
        ("out", "no/folder", "cannot write no/folder"),
        ("out", ".", "cannot write ."),
    ] {
        let run = source.flisp(&["--compile", file, "-o", output]);
        assert_eq!(run.status, 1, "{file}");
        assert_has(&run.err, cause);
    }
    assert_eq!(fs::read_to_string(source.path("out")).unwrap(), "precious");
    assert_eq!(fs::read_dir(source.path("")).unwrap().count(), 4);
}
