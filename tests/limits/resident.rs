//! What the process as a whole takes from the system, and what it does when that refuses.

use crate::shell;

/// Runs `source` in the command, after the shell's `setup`, and gives what it prints.
#[track_caller]
fn output(setup: &str, options: &str, source: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.lsp"), source).unwrap();
    let run = shell(folder.path(), &format!("{setup}; flisp {options} main.lsp"), "");
    assert_eq!((run.status, &*run.err), (Some(0), ""), "{source}");
    run.out
}

/// The mebibytes that a line of `/proc/self/status` gives after `source` has run.
#[cfg(target_os = "linux")]
fn mebibytes(field: &str, options: &str, source: &str) -> usize {
    let report = r#"(princ (read-file "/proc/self/status"))"#;
    let status = output("true", options, &format!("{source} {report}"));
    let line = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
    line.split_whitespace().next().unwrap().parse::<usize>().unwrap() >> 10
}

#[test]
#[cfg(target_os = "linux")]
fn a_refusal_below_the_cap_is_an_error_that_loses_nothing() {
    for growth in [
        "(cons all all)",
        "(cons all (vector 1 2))",
        "(cons (make-vector 300 (list 1)) all)",
        "(cons (intern (string (incf n))) all)",
        "(let ((e (catch (throw 'long text)))) (if (eq (car e) 'long) (cons e all) (throw . e)))",
        "(cons (open text \"<\") all)",
        "(concat all all text)",
        "(append all all '(1))",
        "(progn (or all (setq all (make-hash-table))) (puthash (incf n) n all) all)",
    ] {
        let source = format!(
            "(setq kept (iota 1000) text (string-repeat \"x\" 100000) n 0)
             (defun grow (all) (while t (setq all {growth})))
             (princ (list (car (catch (grow nil))) (equal kept (iota 1000))))"
        );
        assert_eq!(output("ulimit -v 36000", "", &source), "(out-of-memory t)", "{growth}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn pending_errors_count_against_the_cap() {
    let source = r#"
        (setq text (string-repeat "x" 1000000))
        (defun nest (n) (when (> n 0) (unwind-protect (throw 'big text) (nest (- n 1)))))
        (catch (nest 360))"#;
    assert!(mebibytes("VmHWM:", "--memory-limit 8M", source) < 40);
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_runaway_gives_its_memory_back() {
    let source = "(catch (let grow ((all nil)) (grow (cons (make-vector 60 0) all))))";
    assert!(mebibytes("VmRSS:", "--memory-limit 100M", source) < 40);
}

#[test]
#[cfg(target_os = "linux")]
fn a_recursion_that_holds_much_in_each_call_ends_far_below_the_cap() {
    let source = r#"
        (setq text (string-repeat "x" 2000))
        (defun down () (cons (concat text "y") (down)))
        (unless (eq (car (catch (down))) 'stack-overflow) (exit 1))"#;
    assert!(mebibytes("VmHWM:", "", source) < 200);
}
