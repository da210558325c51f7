//! Streams that are dropped, and writes that fail.

use crate::{Run, ending, shell};
use flisp::Interpreter;

fn run(line: &str, input: &str) -> Run {
    shell(tempfile::tempdir().unwrap().path(), line, input)
}

#[test]
fn a_loop_that_forgets_to_close_keeps_its_descriptors() {
    for (rounds, forgets) in [
        (3000, r#"(open "/dev/null")"#),
        (3000, r#"(princ "a" (open "file" "w"))"#),
        (3000, r#"(open ">2")"#),
        (1000, r#"(open "/dev/null") (load "/dev/null")"#),
        (1000, r#"(open "/dev/null") (write-file "file" "a") (read-file "file")"#),
        (1000, r#"(open "/dev/null") (directory-files ".")"#),
        (100, r#"(popen "true")"#),
        (60, r#"(open "/dev/null") (run-program '("true"))"#),
    ] {
        let run = run("ulimit -n 24; flisp", &format!("(dotimes (n {rounds} 'done) {forgets})"));
        assert_eq!((&*run.out, &*run.err), ("done\n", ""), "{forgets}");
    }
}

#[test]
fn streams_that_are_held_run_out_with_an_error() {
    let program = r#"(setq held nil) (car (catch (while t (push (open "/dev/null") held))))
                     (setq held nil) (streamp (open "/dev/null"))"#;
    assert_eq!(run("ulimit -n 24; flisp", program).out, "nil\nio-error\nnil\nt\n");
}

#[test]
fn a_full_disk_is_an_error() {
    let mut lisp = Interpreter::new();
    for write in [
        r#"(princ "a" (open "/dev/full" "w"))"#,
        r#"(print (iota 100000) (open "/dev/full" "w"))"#,
        r#"(write-file "/dev/full" "a")"#,
        r#"(append-file "/dev/full" "a")"#,
        r#"(with-open-file (out "/dev/full" "w") (princ 1 out))"#,
        r#"(interp 'output (open "/dev/full" "w")) (println 1)"#,
    ] {
        assert_eq!(ending(&mut lisp, write), "io-error", "{write}");
    }
}

#[test]
fn a_closed_pipe_and_a_file_size_limit_are_errors_not_signals() {
    let endless_write =
        |stream| format!(r#"(let ((out {stream})) (car (catch (while t (princ "text" out)))))"#);
    assert_eq!(run("flisp", &endless_write(r#"(popen "true" "w")"#)).out, "io-error\n");
    assert_eq!(run("ulimit -f 1; flisp", &endless_write(r#"(open "file" "w")"#)).out, "io-error\n");
}

#[test]
fn the_command_reports_output_that_it_could_not_write() {
    for dialect in ["flisp", "classic", "l1", "lips", "clisp"] {
        let run = run(&format!("flisp --dialect {dialect} - >/dev/full"), "(print 1)");
        assert!(
            run.status == Some(1) && run.err.contains("No space left"),
            "{dialect}: {}",
            run.err
        );
    }
}
