//! Programs of several modules: where they are found, and what the command makes of them.

use crate::command::{FLISP, Folder, assert_has, run, success};
use std::ffi::OsStr;
use std::fs;
use std::os::unix::{self, ffi::OsStrExt};

fn program() -> Folder {
    Folder::with(&[
        ("app/main.lsp", "(import sub/a (f)) (import far) (print (list (f) (far/g)))"),
        ("app/sub/a.lsp", "(module a (export f)) (import far) (defun f () (import ../b) b/x)"),
        ("app/b.lsp", "(module b (export x)) (setq x 5) (defun later () (import sub/a))"),
        ("path/far.lsp", "(module far (export g)) (import near) (import list) (defun g () near/y)"),
        ("lib/near.lsp", "(module near (export y)) (setq y 9)"),
    ])
}

fn flisp_in(folder: &Folder, args: &[&str]) -> std::process::Command {
    let mut command = folder.command(FLISP, args);
    command.env("FLISP_PATH", "nowhere::path").env("FLISPLIB", "lib");
    command
}

#[test]
fn modules_are_found_beside_the_real_script_then_along_the_path() {
    let folder = program();
    assert_eq!(run(&mut flisp_in(&folder, &["app/main.lsp"]), ""), success("(5 9)"));
    unix::fs::symlink("app/main.lsp", folder.path("link")).unwrap();
    assert_eq!(run(&mut flisp_in(&folder, &["link"]), ""), success("(5 9)"));
}

#[test]
#[cfg_attr(target_vendor = "apple", ignore = "its file names are UTF-8")]
fn a_folder_need_not_be_named_in_utf8() {
    let folder = program();
    let odd = folder.path("").join(OsStr::from_bytes(b"caf\xe9"));
    fs::rename(folder.path("app"), &odd).unwrap();
    assert_eq!(run(flisp_in(&folder, &[]).arg(odd.join("main.lsp")), ""), success("(5 9)"));
}

#[test]
fn an_executable_carries_its_modules_into_a_sandbox() {
    let (folder, elsewhere) = (program(), Folder::with(&[]));
    assert_has(&run(&mut flisp_in(&folder, &["--sandbox", "app/main.lsp"]), "").err, "sandbox");
    let program = elsewhere.path("program");
    let mut compile = flisp_in(&folder, &["--compile", "--sandbox", "app/main.lsp", "-o"]);
    assert_eq!(run(compile.arg(&program), ""), success(""));
    drop(folder);
    assert_eq!(run(&mut elsewhere.command(program, &[]), ""), success("(5 9)"));
}

#[test]
fn an_executable_has_each_module_once() {
    let folder = Folder::with(&[("main.lsp", "(import layer/m8) (print m8/v)")]);
    for n in 0..=8 {
        // Each is found along the path, or by a detour, and so under another name for each importer.
        let way = if n % 2 == 0 { "layer" } else { "../layer" };
        let imports: String = (0..n).map(|below| format!("(import {way}/m{below})")).collect();
        let sum: String = (0..n).map(|below| format!(" m{below}/v")).collect();
        let text = format!("(module m{n} (export v)) {imports} (setq v (+ 1{sum})) ; layer {n}");
        folder.write(&format!("path/layer/m{n}.lsp"), &text);
    }
    let mut compile = flisp_in(&folder, &["--compile", "main.lsp", "-o", "out"]);
    assert_eq!(run(&mut compile, ""), success(""));
    fs::remove_dir_all(folder.path("path")).unwrap();
    assert_eq!(run(&mut folder.command(folder.path("out"), &[]), ""), success("256"));
    let executable = fs::read(folder.path("out")).unwrap();
    let program = &executable[fs::metadata(FLISP).unwrap().len() as usize..];
    assert_eq!(String::from_utf8_lossy(program).matches("; layer 0").count(), 1);
}

#[test]
fn compiling_follows_the_load_path_and_refuses_a_missing_module() {
    let folder = program();
    folder.write("found.lsp", "(push \"lib\" load-path) (import near)");
    folder.write("lost.lsp", "(import near)");
    assert_eq!(folder.flisp(&["--compile", "found.lsp", "-o", "out"]), success(""));
    let lost = folder.flisp(&["--compile", "lost.lsp", "-o", "out"]);
    assert_eq!(lost.status, 1);
    assert_has(&lost.err, "lost.lsp:1:1: error: cannot take in near.lsp");
}

#[test]
fn tests_import_and_may_be_modules() {
    let folder = program();
    folder.write("app/one.lsp", "(module one) (import b) (setq own 5) (test b (is own b/x))");
    folder.write("app/two.lsp", "(test apart (is (not (boundp 'own))))");
    let outcome = folder.flisp(&["--test", "app/one.lsp", "app/two.lsp"]);
    assert_eq!(outcome, success("2 tests, 2 checks, 0 failures\n"));
}

#[test]
fn failed_checks_in_a_module_show_their_lines_and_values() {
    let text = "(module own) (defun below (a b) (< a b)) (defmacro both (a b) `(and ,a ,b))
                (test a (is (below 2 1)) (is (both nil (car 1)))
                  (is nil))";
    assert_eq!(
        Folder::with(&[("own.lsp", text)]).flisp(&["--test", "own.lsp"]).out,
        "own.lsp:2: FAIL a: (below 2 1)\n  left:     2\n  right:    1\n\
         own.lsp:2: FAIL a: (both nil (car 1))\n  got:      nil\n\
         own.lsp:3: FAIL a: nil\n  got:      nil\n\
         1 test, 3 checks, 3 failures\n"
    );
}

#[test]
fn an_interrupted_test_does_not_lend_its_name_to_the_next() {
    let folder = Folder::with(&[("a.lsp", "(test a (while t))"), ("b.lsp", "(test b (is nil))")]);
    let outcome = folder.flisp(&["--step-limit", "200000", "--test", "a.lsp", "b.lsp"]);
    assert_has(&outcome.out, "b.lsp:1: FAIL b: nil");
}

#[test]
fn a_report_shows_the_way_into_a_module() {
    let folder = Folder::with(&[
        ("main.lsp", "(import bad)"),
        ("bad.lsp", "(module bad)\n(defun helper (x) (+ 1 (car x)))\n(print (helper 1))"),
    ]);
    let report = folder.flisp(&["main.lsp"]).err;
    for part in ["(in module bad)", "#0 in helper at bad.lsp:2:24", "at main.lsp:1:1"] {
        assert_has(&report, part);
    }
}

#[test]
fn a_script_finds_its_modules_after_it_has_left_the_directory() {
    let folder = program();
    let script =
        "(change-directory \"lib\") (import b) (print (list b/x (file-exists-p (script-path))))";
    folder.write("app/leave.lsp", script);
    assert_eq!(folder.flisp(&["app/leave.lsp"]), success("(5 t)"));
}
