//! The library under limits and misuse, and the example programs, through the command.

#[path = "support/command.rs"]
mod command;

use command::{FLISP, Folder, Run, run, success};
use std::fs;
use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Evaluates `program` from standard input. A limit that does not hold fails the test in time.
fn evaluate(options: &[&str], program: &str) -> Run {
    run(Folder::with(&[]).command("timeout", &["120", FLISP]).args(options), program)
}

fn example(name: &str, folder: &Folder, arguments: &[&str]) -> Run {
    let script = format!("{ROOT}/examples/{name}.lsp");
    folder.flisp(&[&[script.as_str()], arguments].concat())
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
        assert_eq!(run.out, "permission-denied\n", "{call}");
    }
    let allowed = "(with-output-to-string (require 'test) (princ (is (sort (shuffle '(1))))))";
    assert_eq!(evaluate(&["--sandbox"], allowed).out, "\"t\"\n");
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
        assert!(run.err.contains("steps is spent"), "{work}: {}", run.err);
        assert_eq!(run.out, "alive\n", "{work}");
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
            run.out == "out-of-memory\n" || run.err.contains("out of memory"),
            "{work}: {}{}",
            run.out,
            run.err
        );
    }
}

/// The public functions that the original lacks. Its own keep its messages.
fn names() -> Vec<String> {
    let root = Path::new(ROOT).join("src/builtins");
    let read = |path: &str| fs::read_to_string(root.join(path)).unwrap();
    let modules = read("modules.rs");
    let library = modules.split("static LIBRARY").nth(1).unwrap().split("};").next().unwrap();
    let sources = library.split('"').skip(1).step_by(2);
    let mut texts: Vec<String> = sources.map(|path| read(&format!("../../{path}"))).collect();
    texts.extend(["files/mod.rs", "processes/mod.rs", "../../lisp/libraries/test.lsp"].map(read));
    let mut paths = vec![root.clone()];
    while let Some(path) = paths.pop() {
        paths.extend(fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()));
        let text = fs::read_to_string(path).unwrap_or_default();
        let table = text.split("static LIBRARY;").nth(1).and_then(|rest| rest.split("\n}").next());
        texts.extend(table.map(String::from));
    }
    let names = texts.iter().flat_map(|text| text.lines()).filter_map(|line| {
        let builtin =
            line.strip_prefix("    \"").filter(|_| line.contains(" |") || line.ends_with(']'));
        builtin.or(line.strip_prefix("(defun "))?.split(['"', ' ']).next()
    });
    names.filter(|name| !name.starts_with('%')).map(String::from).collect()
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
                                (list 0 -1 0.5 "" 'x (list 1 2) (cons 1 2)
                                      (vector 1) list (hash-table))))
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
    assert_eq!((run.out.lines().last(), &*run.err), (Some("nil"), ""));
}

#[test]
fn words_charts_several_files() {
    let folder = Folder::with(&[("a", "Über, über; ÜBER!\r\nand so\n"), ("b", "so on")]);
    let run = example("words", &folder, &["-n", "3", "a", "b"]);
    let bar = |length| "#".repeat(length);
    let chart = format!("über     3 {}\nso       2 {}\nand      1 {}\n", bar(30), bar(20), bar(10));
    assert_eq!(run.out, chart);

    let run = example("words", &folder, &["-n", "few"]);
    assert_eq!(run.status, 1);
    assert!(run.err.contains("not a count: few"), "{}", run.err);
}

#[test]
fn duplicates_finds_equal_files_and_follows_no_link() {
    let files = [("a", "same"), ("b", "else"), ("sub/c d", "same"), ("e", ""), ("f", "")];
    let folder = Folder::with(&files);
    std::os::unix::fs::symlink("..", folder.path("sub/loop")).unwrap();
    let run = example("duplicates", &folder, &[".", "absent"]);
    assert_eq!(run.out, "2 copies of 4 bytes:\n  ./a\n  ./sub/c d\n4 bytes wasted\n");
    assert!(run.err.starts_with("skipped absent: "), "{}", run.err);
}

#[test]
fn sudoku_solves_or_says_why_not() {
    let folder = Folder::with(&[]);
    let solution = example("sudoku", &folder, &[]).out;
    assert_eq!(
        solution.replace(|c: char| !c.is_ascii_digit(), ""),
        "365897241784132596129456873571943682846521739293678415617289354432715968958364127"
    );
    let clashing = format!("11{}", ".".repeat(79));
    assert!(example("sudoku", &folder, &[&clashing]).err.contains("no solution"));
    assert!(example("sudoku", &folder, &["123"]).err.contains("81 digits"));
}

#[test]
fn json_passes_its_own_tests() {
    let run = Folder::with(&[]).flisp(&["--test", &format!("{ROOT}/examples/json-test.lsp")]);
    assert_eq!(run, success("5 tests, 16 checks, 0 failures\n"));
}

#[test]
fn traffic_sums_up_a_log() {
    let line = "2024-03-01T09:00:00Z GET /é/7?x 500 4ms\r\n \n";
    let folder = Folder::with(&[("twice.log", &line.repeat(2)), ("bad.log", "GET /\n")]);
    let traffic = |words: &[&str]| example("traffic/main", &folder, words);
    assert_eq!(
        traffic(&["--json", "twice.log"]),
        success("[{\"name\":\"GET /é/:id\",\"count\":2,\"failures\":2,\"time\":8}]\n")
    );
    assert_eq!(
        traffic(&["--since", "2024-03-01T09:40"]).out,
        "route           requests  failed  mean ms\nGET /users/:id         1       0        3\n"
    );
    assert_eq!(traffic(&["--json", "--since", "2025-01-01"]), success("[]\n"));
    assert!(traffic(&["bad.log"]).err.contains("not a request: \"GET /\""));
}
