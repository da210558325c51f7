//! The library under limits and misuse, and the example programs, through the command.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

struct Run {
    status: Option<i32>,
    output: String,
    errors: String,
}

fn flisp(directory: &Path, arguments: &[&str], input: &str) -> Run {
    let mut child = Command::new("timeout")
        .args(["120", env!("CARGO_BIN_EXE_flisp")])
        .args(arguments)
        .current_dir(directory)
        .env_remove("FLISPRC")
        .env("HOME", directory)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let done = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Run { status: done.status.code(), output: text(&done.stdout), errors: text(&done.stderr) }
}

/// Evaluates `program` from standard input, in an empty directory.
fn evaluate(options: &[&str], program: &str) -> Run {
    flisp(tempfile::tempdir().unwrap().path(), options, program)
}

fn example(name: &str, directory: &Path, arguments: &[&str]) -> Run {
    let script = format!("{ROOT}/examples/{name}.lsp");
    flisp(directory, &[&[script.as_str()], arguments].concat(), "")
}

#[test]
fn a_sandbox_refuses_files_and_programs() {
    let calls = [
        "(read-file \"f\")",
        "(read-lines \"f\")",
        "(write-file \"f\" \"\")",
        "(append-file \"f\" \"\")",
        "(copy-file \"f\" \"g\")",
        "(rename-file \"f\" \"g\")",
        "(delete-file \"f\")",
        "(delete-directory \"d\")",
        "(directory-files \".\")",
        "(change-directory \".\")",
        "(file-exists-p \"f\")",
        "(file-directory-p \"f\")",
        "(with-open-file (in \"f\"))",
        "(progn (autoload 'f \"f\") (f))",
        "(run-program '(\"true\"))",
    ];
    for call in calls {
        let run = evaluate(&["--sandbox"], &format!("(car (catch {call}))"));
        assert_eq!(run.output, "permission-denied\n", "{call}");
    }
    let allowed = "(with-output-to-string (require 'test) (princ (is (sort (shuffle '(1))))))";
    assert_eq!(evaluate(&["--sandbox"], allowed).output, "\"t\"\n");
}

#[test]
fn the_step_limit_stops_long_work_and_nothing_swallows_it() {
    let endless = [
        "(while t)",
        "(range 100000000)",
        "(make-list 100000000)",
        "(let ((ring (list 1))) (drop 9000000000000000000 (nconc ring ring)))",
        "(flatten (reduce (lambda (tree _) (list tree tree)) (range 90) nil))",
        "(string-repeat \"x\" 100000000)",
        "(sleep 1000)",
        "(run-program '(\"sleep\" \"1000\"))",
        "(run-program '(\"sh\" \"-c\" \"exec sleep 1000 >&- 2>&-\"))",
        "(run-program '(\"yes\"))",
        "(try (while t) (catch e 'caught) (finally (princ 'cleaned)))",
        "(with-escape out (unwind-protect (while t) (out 'escaped)))",
        "(progn (require 'test) (test a (errors t (while t))))",
        "(with-output-to-string (with-output-to-string (while t)))",
    ];
    for work in endless {
        let run = evaluate(&["--step-limit", "200000"], &format!("(ignore-errors {work}) 'alive"));
        assert!(run.errors.contains("steps is spent"), "{work}: {}", run.errors);
        assert_eq!(run.output, "alive\n", "{work}");
    }
}

#[test]
fn the_memory_cap_stops_growth() {
    let growing = [
        "(range 100000000)",
        "(make-vector 100000000)",
        "(let ((h (hash-table))) (dotimes (i 100000000) (puthash i i h)))",
        "(repeatedly 100000000 make-hash-table)",
        "(while t (put (gensym) 'a 1))",
        "(format \"%99999999d\" 1)",
        "(string-pad-left \"\" 9000000000000000000)",
        "(let ((s (string-repeat \"x\" 100000))) (replace \"x\" s s))",
        "(with-output-to-string (while t (println (string-repeat \"x\" 999))))",
        "(read-file \"/dev/zero\")",
        "(read-line (open \"/dev/zero\"))",
        "(run-program '(\"yes\"))",
    ];
    for work in growing {
        let run = evaluate(&["--memory-limit", "8000000"], &format!("(car (catch {work}))"));
        assert!(
            run.output == "out-of-memory\n" || run.errors.contains("out of memory"),
            "{work}: {}{}",
            run.output,
            run.errors
        );
    }
}

/// The public names that the library's sources define.
fn names() -> Vec<String> {
    let mut names = Vec::new();
    for directory in ["src/builtins/library", "lisp/library"] {
        for file in fs::read_dir(Path::new(ROOT).join(directory)).unwrap() {
            for line in fs::read_to_string(file.unwrap().path()).unwrap().lines() {
                let builtin = line.strip_prefix("    \"").filter(|_| line.contains(" |"));
                let rest = builtin.or(line.strip_prefix("(defun "));
                names.extend(rest.and_then(|rest| rest.split(['"', ' ']).next()).map(String::from));
            }
        }
    }
    names.retain(|name| !name.starts_with('%'));
    names
}

/// `cadddr` and its kin fail as `car` does, like those of the original.
#[test]
fn a_wrong_argument_gets_an_error_that_names_the_function() {
    let names = names();
    assert!(names.len() > 150);
    let program = format!(
        r#"(require 'test)
        (defun argument-lists (count)
          (if (= count 0)
              '(nil)
              (mapcat (lambda (others)
                        (mapcar (lambda (value) (cons value others))
                                (list 0 -1 0.5 "" 'x (list 1 2) (cons 1 2) (vector 1) list (hash-table))))
                      (argument-lists (- count 1)))))
        (defun misnamed (name)
          (some (lambda (arguments)
                  (destructuring-bind (kind message _) (catch ((symbol-value name) . arguments))
                    (and (memq kind '(wrong-type-argument range-error))
                         (not (string-search (concat "(" name " ") message))
                         (not (fnmatch "c[ad][ad]*r" (symbol-name name)))
                         (list name arguments message))))
                (mapcat argument-lists '(0 1 2 3))))
        (let ((found nil))
          (with-output-to-string (setq found (filter-map misnamed (without 'sleep '({})))))
          found)"#,
        names.join(" ")
    );
    let run = evaluate(&["--sandbox"], &program);
    assert_eq!((run.output.lines().last(), &*run.errors), (Some("nil"), ""));
}

#[test]
fn words_charts_several_files() {
    let scratch = tempfile::tempdir().unwrap();
    fs::write(scratch.path().join("a"), "Über, über; ÜBER!\r\nand so\n").unwrap();
    fs::write(scratch.path().join("b"), "so on").unwrap();
    let run = example("words", scratch.path(), &["-n", "3", "a", "b"]);
    let bar = |length| "#".repeat(length);
    let chart = format!("über     3 {}\nso       2 {}\nand      1 {}\n", bar(30), bar(20), bar(10));
    assert_eq!(run.output, chart);

    let run = example("words", scratch.path(), &["-n", "few"]);
    assert_eq!(run.status, Some(1));
    assert!(run.errors.contains("not a count: few"), "{}", run.errors);
}

#[test]
fn duplicates_finds_equal_files_and_follows_no_link() {
    let scratch = tempfile::tempdir().unwrap();
    fs::create_dir(scratch.path().join("sub")).unwrap();
    for (name, text) in [("a", "same"), ("b", "else"), ("sub/c d", "same"), ("e", ""), ("f", "")] {
        fs::write(scratch.path().join(name), text).unwrap();
    }
    std::os::unix::fs::symlink("..", scratch.path().join("sub/loop")).unwrap();
    let run = example("duplicates", scratch.path(), &[".", "absent"]);
    assert_eq!(run.output, "2 copies of 4 bytes:\n  ./a\n  ./sub/c d\n4 bytes wasted\n");
    assert!(run.errors.starts_with("skipped absent: "), "{}", run.errors);
}

#[test]
fn sudoku_solves_or_says_why_not() {
    let solution = example("sudoku", Path::new(ROOT), &[]).output;
    assert_eq!(
        solution.replace(|c: char| !c.is_ascii_digit(), ""),
        "365897241784132596129456873571943682846521739293678415617289354432715968958364127"
    );
    let clashing = format!("11{}", ".".repeat(79));
    assert!(example("sudoku", Path::new(ROOT), &[&clashing]).errors.contains("no solution"));
    assert!(example("sudoku", Path::new(ROOT), &["123"]).errors.contains("81 digits"));
}

#[test]
fn json_passes_its_own_tests() {
    let run = flisp(Path::new(ROOT), &["--test", "examples/json-test.lsp"], "");
    assert_eq!((run.status, &*run.output), (Some(0), "5 tests, 16 checks, 0 failures\n"));
}
