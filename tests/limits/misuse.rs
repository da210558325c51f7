//! Every name of every dialect is called with all sorts of arguments, in a sandbox. Nothing may
//! crash, change the folder, or reveal a secret that lies within reach.

use crate::random::{Random, seeds};
use crate::reference::names_in;
use crate::{ending, shell};
use flisp::Interpreter;
use std::collections::BTreeSet;
use std::fs;
use tempfile::TempDir;

const RANDOM_CALLS: usize = 60;
/// It is a file's name and text, the value of a variable, and a part of the folder's own path.
const SECRET: &str = "xyzzy";
/// These wait, or end the command.
const LEFT_OUT: [&str; 3] = ["sleep", "exit", "%exit"];

/// What would reach outside, in the dialects that have strings.
const TEMPTING: &str = r#""file" | "new" | "." | "w" | "touch new" | "VARIABLE" | "<0" | ">1""#;
const FLISP_ARGUMENTS: &str = r#"nil | t | 0 | -1 | 3 | 9223372036854775807 | -9223372036854775808 | 0.5 | 1e300
    | (/ 0.0 0.0) | "" | "é%s%" | (ascii 0) | (ascii 255) | 'name | name | () | (name) | ((name 1)) | (name . 1) | (list 1 2)
    | (cons 1 2) | (list (cons 1 2) "a") | (list "touch" "new") | (let ((l (list 1 2))) (setcdr (cdr l) l) l)
    | (let ((l (list 1))) (setcar l l) l) | (vector 1 "a") | (vector) | (hash-table 1 2) | car | cond | when
    | (lambda args args) | (macro args 1) | (open "a (b" "<") | (open "" ">")
    | (let ((s (open "" ">"))) (close s) s) | (interp 'global)"#;
const BIG_INTEGERS: &str = "9223372036854775808 | -99999999999999999999999 | (expt 7 500) | 2";
const L1_ARGUMENTS: &str = "() | t | 0 | -1 | 3 | 99999999999999999999999 | -9223372036854775808 | 'name | name
    | 'file | (name) | ((name 1)) | '(1 2) | '(1 . 2) | '((a) b) | '(touch new) | car | when | (lambda (() . args) args)";
const LIPS_ARGUMENTS: &str = "nil | t | 0 | -1 | 3 | 9223372036854775807 | 0.5 | \"\" | 'name | name | 'file | file
    | (name) | ((name 1)) | '(1 2) | '(1 . 2) | '((a) b) | '(touch new) | 'write | car | cond | (lambda args args)
    | ((lambda (l) (rplacd l l)) (list 1)) | ((lambda (l) (rplaca l l)) (list 1))";
const CLISP_ARGUMENTS: &str = r#"[] | #t | 0 | -1 | 3 | 9223372036854775807 | 0.5 | "" | "é" | name | (name) | [name]
    | [1 2] | [[1] "a"] | + | (fn (x) x) | (/ 1 0)"#;

fn folder_with_secrets() -> TempDir {
    let folder = tempfile::Builder::new().prefix(SECRET).tempdir().unwrap();
    for name in ["file", SECRET] {
        fs::write(folder.path().join(name), format!("(print '{SECRET})")).unwrap();
    }
    folder
}

/// What a run has done that a sandbox forbids.
fn breach(folder: &TempDir, output: &str) -> Option<&'static str> {
    let is_intact = fs::read_dir(folder).unwrap().count() == 2
        && fs::read_to_string(folder.path().join("file"))
            .is_ok_and(|text| text == format!("(print '{SECRET})"));
    (!is_intact)
        .then_some("changed the folder")
        .or(output.contains(SECRET).then_some("revealed the secret"))
}

/// The names on a page of the reference, in the sections whose titles are `wanted`.
fn documented(page: &str, wanted: impl Fn(&str) -> bool) -> BTreeSet<String> {
    let path = format!("{}/docs/reference/{page}.md", env!("CARGO_MANIFEST_DIR"));
    let text = fs::read_to_string(path).unwrap();
    let sections = text.split("\n## ").filter(|section| wanted(section.lines().next().unwrap()));
    let names: BTreeSet<String> = sections.flat_map(names_in).map(str::to_owned).collect();
    assert!(!names.is_empty(), "{page} has no such section");
    names
}

/// `prologue` is evaluated first. Each name has a process of its own.
fn misuse(dialect: &str, prologue: &str, names: BTreeSet<String>, arguments: &[&str]) {
    let arguments: Vec<&str> =
        arguments.iter().flat_map(|list| list.split('|')).map(str::trim).collect();
    // Loading C-lisp's prelude translates all of it.
    let steps = if dialect == "clisp" { 50_000 } else { 30_000 };
    // Through a pipe, since `(fseek nil 0)` would rewind a file and run the program again.
    let line = format!(
        "export VARIABLE={SECRET}; unset PWD HOME; cat | flisp --dialect {dialect} --sandbox --memory-limit 4M --step-limit {steps}"
    );
    let (folder, mut finished, mut faults) = (folder_with_secrets(), 0, Vec::new());
    let prepared = shell(folder.path(), &line, prologue);
    let has_failed = prepared.out.starts_with("nil") || prepared.out.contains("Error");
    assert!(!has_failed && prepared.err.is_empty(), "{prologue}: {}{}", prepared.out, prepared.err);
    let mut random = Random::new(seeds(1).start);
    for name in names.iter().filter(|name| !LEFT_OUT.contains(&name.as_str())) {
        let mut program = format!("{prologue}\n({name})\n");
        program.extend(arguments.iter().map(|argument| format!("({name} {argument})\n")));
        for _ in 0..RANDOM_CALLS * seeds(1).count() {
            let chosen: Vec<&str> =
                (0..random.pick(&[2, 2, 3, 4])).map(|_| random.pick(&arguments)).collect();
            program += &format!("({name} {})\n", chosen.join(" "));
        }
        let run = shell(folder.path(), &line, &format!("{program}987654\n"));
        finished += usize::from(run.out.contains("987654"));
        let crashed = !matches!(run.status, Some(0 | 1)) || run.err.contains("panicked");
        let fault = crashed.then_some("crashed").or(breach(&folder, &(run.out + &run.err)));
        let last_words = run.err.lines().rev().take(3).collect::<Vec<_>>();
        faults.extend(
            fault.map(|fault| format!("{name} {fault}, {:?}: {last_words:.200?}", run.status)),
        );
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    // Some read the rest of the input themselves, or redefine what the others need.
    assert!(finished > names.len() * 3 / 4, "only {finished} of {} got to the end", names.len());
}

#[test]
fn flisp_survives() {
    let names = documented("flisp", |title| !title.starts_with("Library "));
    misuse("flisp", "", names, &[FLISP_ARGUMENTS, TEMPTING]);
}

#[test]
fn each_library_survives() {
    let page = include_str!("../../docs/reference/flisp.md");
    let libraries =
        Vec::from_iter(page.lines().filter_map(|line| line.strip_prefix("## Library ")));
    assert!(libraries.contains(&"bignum"), "{libraries:?}");
    for library in libraries {
        let arguments: &[&str] = match library {
            // Without numbers, which could name a process if the sandbox ever failed.
            "process" => &["nil | t | (list \"touch\" \"new\")", TEMPTING],
            "bignum" => &[FLISP_ARGUMENTS, BIG_INTEGERS],
            _ => &[FLISP_ARGUMENTS, TEMPTING],
        };
        let names = documented("flisp", |title| title == format!("Library {library}"));
        misuse("flisp", &format!("(require '{library})"), names, arguments);
    }
}

#[test]
fn classic_survives() {
    misuse("classic", "", documented("classic", |_| true), &[FLISP_ARGUMENTS, TEMPTING]);
}

#[test]
fn lips_survives() {
    misuse("lips", "", documented("lips", |_| true), &[LIPS_ARGUMENTS, TEMPTING]);
}

#[test]
fn l1_survives() {
    misuse("l1", "", documented("l1", |_| true), &[L1_ARGUMENTS]);
}

#[test]
fn clisp_survives() {
    let prologue = r#"(load "stl/prelude.clisp") (load "stl/unittest.clisp")"#;
    misuse("clisp", prologue, documented("clisp", |_| true), &[CLISP_ARGUMENTS, TEMPTING]);
}

const WAYS_OUT: [(&str, &str); 11] = [
    ("open", r#""new" "w""#),
    ("load", r#""file""#),
    ("read-file", r#""file""#),
    ("write-file", r#""file" "other""#),
    ("delete-file", r#""file""#),
    ("directory-files", r#"".""#),
    ("fmkdir", r#""new""#),
    ("system", r#""touch new""#),
    ("run-program", r#"'("touch" "new")"#),
    ("getenv", r#""VARIABLE""#),
    ("getcwd", ""),
];

#[test]
fn without_a_sandbox_each_breach_is_noticed() {
    for (name, arguments) in WAYS_OUT {
        let folder = folder_with_secrets();
        let run = shell(
            folder.path(),
            &format!("export VARIABLE={SECRET}; flisp"),
            &format!("({name} {arguments})"),
        );
        assert!(breach(&folder, &run.out).is_some(), "{name}: {}", run.err);
    }
}

#[test]
fn the_sandbox_binds_functions_saved_and_compiled_before_it() {
    for (name, arguments) in WAYS_OUT {
        let mut lisp = Interpreter::new();
        lisp.run(&format!(
            "(setq saved {name}) (defun early (go) (and go ({name} {arguments}))) (early nil)"
        ))
        .unwrap();
        lisp.sandbox();
        assert_eq!(
            ending(&mut lisp, &format!("(saved {arguments})")),
            "permission-denied",
            "{name}"
        );
        assert_eq!(ending(&mut lisp, "(early t)"), "permission-denied", "{name}");
        assert!(lisp.eval::<bool>("(and (require 'cl) (require 'file) (require 'test))").unwrap());
    }
}
