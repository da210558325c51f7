//! A failure never looks like success.

use crate::command::{FLISP, Folder, assert_has, piped, run};
use std::{fs, io};

#[test]
fn only_a_write_to_the_output_is_forgiven_when_its_reader_has_gone() {
    let folder = Folder::with(&[("fails.lsp", "(dotimes (i 5000) (is nil))")]);
    for (args, status) in [
        (["-e", "(while t (println 1))"], 0),
        (["-e", "(while t (princ 1) (fflush t))"], 0),
        (["-e", r#"(princ 1 (open ">1"))"#], 0),
        (["-e", r#"(princ 1 (open "fails.lsp"))"#], 1),
        (["-e", r#"(let ((out (popen "true" "w"))) (while t (princ 1 out)))"#], 1),
        (["--test", "fails.lsp"], 1),
    ] {
        let (_, writer) = io::pipe().unwrap();
        let ended = folder.command(FLISP, &args).stdout(writer).output().unwrap();
        assert_eq!(ended.status.code(), Some(status), "{args:?}");
    }
}

#[test]
fn tests_pass_only_if_there_are_some_and_none_fails() {
    for (text, status) in [
        ("(defun f () 1)", 1),
        ("(is nil) (test-report)", 1),
        ("(is nil) (exit 0)", 1),
        ("(is t) (exit (test-report))", 0),
    ] {
        assert_eq!(
            Folder::with(&[("t.lsp", text)]).flisp(&["--test", "t.lsp"]).status,
            status,
            "{text}"
        );
    }
}

#[test]
fn an_executable_that_has_lost_its_program_evaluates_nothing() {
    let folder = Folder::with(&[("main.lsp", "(princ 1)"), ("main", "not executable")]);
    assert_eq!(folder.flisp(&["--compile", "main.lsp", "-o", "main"]).status, 0);
    let cut = format!(
        "head -c {} main > cut; chmod +x cut; ./main; ./cut",
        fs::metadata(FLISP).unwrap().len()
    );
    let refused = run(&mut folder.command("sh", &["-c", &cut]), "(princ 2)");
    assert_eq!((refused.status, &*refused.out), (1, "1"));
    assert_has(&refused.err, "was it stripped");
}

#[test]
fn no_part_of_a_broken_form_runs() {
    for form in [
        "(when nil #t (princ 'ran))",
        "(defun later () [1] \")\" ; )\n (princ 'ran))",
        "(list #\\) #\\( #\\\" #\"a)\" (princ 'ran))",
        "(list '(1 . 2 (3)) (princ 'ran))",
        "(list (') 99999999999999999999 (princ 'ran))",
        "[1 (princ 'ran)]",
        "#'(lambda () (princ 'ran))",
        ")",
    ] {
        let read = piped(&[], &format!("{form}\n(+ 1 2)\n"));
        assert_eq!((&*read.out, read.err.lines().count()), ("3\n", 1), "{form}");
    }
}

#[test]
fn a_broken_library_is_reported() {
    let folder = Folder::with(&[
        ("broken.lsp", "(throw 'invalid-value \"it is broken\") (provide 'broken)"),
        ("unclosed.lsp", "(provide 'unclosed"),
        ("main.lsp", "(print (list (require 'absent) (require 'broken)))"),
        ("other.lsp", "(require 'unclosed)"),
        ("checks.lsp", "(is t)"),
    ]);
    let flisp = |args: &[&str]| run(folder.command(FLISP, args).env("FLISPLIB", "."), "");
    let script = flisp(&["main.lsp"]);
    assert_eq!((script.status, &*script.out), (0, "(nil nil)"));
    assert_has(&script.err, "broken.lsp:1:1: error: it is broken");
    assert!(!script.err.contains("absent"));
    assert_eq!(flisp(&["--test", "main.lsp", "checks.lsp"]).status, 1);
    assert_eq!(flisp(&["--compile", "other.lsp", "-o", "other"]).status, 1);
    flisp(&["--compile", "main.lsp", "-o", "main"]);
    assert_eq!(run(&mut folder.command(folder.path("main"), &[]), "").status, 1);
}

#[test]
fn data_that_was_taken_for_a_program_gets_a_hint() {
    let folder = Folder::with(&[("main.lsp", ""), ("data.txt", "words"), ("more.lsp", "words")]);
    assert_has(&folder.flisp(&["main.lsp", "data.txt"]).err, "flisp main.lsp -- data.txt");
    assert!(!folder.flisp(&["main.lsp", "more.lsp"]).err.contains(" -- "));
}

#[test]
#[cfg(target_os = "linux")]
fn a_working_copy_that_the_system_refuses_is_an_error() {
    let text = r#"(length (setq s (apply concat (make-list 45 (string-repeat "x" 1000000)))))"#;
    for program in
        ["(open s)", "(file-exists-p s)", "(gensym s)", "(apropos s)", "(error s)", "(throw 'a s)"]
    {
        let script = r#"ulimit -v 170000; exec "$0" -e "$1" -e "$2""#;
        let folder = Folder::with(&[]);
        let run = run(&mut folder.command("sh", &["-c", script, FLISP, text, program]), "");
        assert_eq!((run.status, &*run.out), (1, "45000000\n"), "{program}");
        assert_has(&run.err, "out of memory");
    }
}
