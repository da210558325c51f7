//! l1 and C-lisp under the command's options. The languages themselves are in `tests/cases`.

use crate::command::{Folder, flisp, piped, run};

#[test]
fn an_l1_error_goes_to_the_output_and_its_place_to_the_errors() {
    let folder = Folder::with(&[("a.l1", "(println 1)\n(is ())\n(println 2)\n")]);
    let run = folder.flisp(&["a.l1"]);
    assert_eq!((run.status, &*run.out), (1, "1\nERROR:\n((assertion failed: ()))\n"));
    assert_eq!(run.err, "at a.l1:2:1\n");
}

#[test]
fn piped_forms_show_their_values_and_outlive_errors() {
    let l1 = piped(&["--dialect", "l1"], "(defn f () 1)\n(x)\n(f)\n(readlist) a (b) 3\n");
    assert_eq!(l1.out, "()\nERROR:\n((unknown symbol: x))\n1\n(a (b) 3)\n");
    let clisp = piped(&["--dialect", "clisp"], "(def (f) \"s\")\n(x)\n(f)\n(print [1])\n");
    assert_eq!(clisp.out, "Error: Unbound Symbol!\ns\n[1]\n");
}

#[test]
fn an_l1_expression_shows_any_value_but_the_empty_list() {
    assert_eq!(flisp(&["--dialect", "l1", "-e", "(println 1) (+ 1 1)"]).out, "1\n2\n");
    assert_eq!(flisp(&["--dialect", "l1", "-e", "x"]).out, "((unknown symbol: x))\n");
}

#[test]
fn the_arguments_of_an_l1_script_are_atoms() {
    let folder = Folder::with(&[("a.l1", "(println (map upcase argv))")]);
    assert_eq!(folder.flisp(&["a.l1", "--", "x", "nil"]).out, "(X NIL)\n");
}

#[test]
fn endless_recursion_is_the_dialects_own_error() {
    let folder = Folder::with(&[
        ("a.l1", "(defn f () (inc (f))) (println (try (f) (catch e (last e))))"),
        ("a.clisp", "(def (f) (+ 1 (f))) (print (f)) (print 2)"),
    ]);
    let out = |file| folder.flisp(&["--memory-limit", "16M", file]).out;
    assert_eq!(out("a.l1"), "(stack overflow: recursion is too deep)\n");
    assert_eq!(out("a.clisp"), "Error: stack overflow: recursion is too deep\n2\n");
}

#[test]
fn a_file_that_loads_itself_is_stopped() {
    let folder = Folder::with(&[("a.l1", "(load 'a.l1)"), ("a.clisp", "(load \"a.clisp\")")]);
    for file in ["a.l1", "a.clisp"] {
        assert!(folder.flisp(&[file]).out.contains("more than 200 files are being loaded"));
    }
}

#[test]
fn nothing_outlasts_the_step_limit() {
    for (dialect, program) in [
        ("l1", "(loop (swallow (loop)))"),
        ("l1", "(** 7 (** 10 9))"),
        ("clisp", "(def (f) (f)) (f)"),
    ] {
        let run = flisp(&["--dialect", dialect, "--step-limit", "100000", "-e", program]);
        assert_eq!(run.status, 1);
        assert!(run.out.contains("the limit of 100000 steps is spent"), "{run:?}");
    }
}

#[test]
fn a_sandbox_refuses_all_but_the_built_in_libraries() {
    let folder = Folder::with(&[("x", "1")]);
    let out = |dialect, text| folder.flisp(&["--sandbox", "--dialect", dialect, "-e", text]).out;
    for (dialect, text) in [
        ("l1", "(shell '(true))"),
        ("l1", "(load 'x)"),
        ("l1", "(screen-start)"),
        ("clisp", "(load \"x\")"),
        ("clisp", "(file-read \"x\")"),
        ("clisp", "(file-delete \"x\")"),
    ] {
        assert!(out(dialect, text).contains("not allowed in a sandbox"), "{text}");
    }
    assert_eq!(out("clisp", "(load \"stl/prelude.clisp\") (fib 10)"), "55\n");
}

#[test]
fn compiled_programs_take_in_what_they_load() {
    let folder = Folder::with(&[
        ("main.l1", "(load 'part.l1) (println (f))"),
        ("part.l1", "(defn f () 6)"),
        ("main.clisp", "(load \"stl/prelude.clisp\") (load \"part.clisp\") (print (f))"),
        ("part.clisp", "(def (f) (triple 2))"),
        ("main.lips", "(load 'part.lips) (print (f))"),
        ("part.lips", "(defineq (f (lambda () (times 2 3]"),
    ]);
    for extension in ["l1", "clisp", "lips"] {
        let built = folder.flisp(&["--compile", &format!("main.{extension}"), "-o", "program"]);
        assert_eq!((built.status, &*built.err), (0, ""));
        std::fs::remove_file(folder.path(&format!("part.{extension}"))).unwrap();
        assert_eq!(run(&mut folder.command(folder.path("program"), &[]), "").out, "6\n");
    }
}

#[test]
fn the_examples_in_l1s_doc_forms_run() {
    let program = "(len (mapcat (lambda (row) (map eval (cdr (second (nth 5 row))))) (forms)))";
    let run = flisp(&["--dialect", "l1", "-e", program]);
    assert!(run.out.trim().parse::<usize>().is_ok_and(|count| count > 60), "{run:?}");
}
