//! What a failing script says.

use crate::command::{Folder, assert_has, flisp};

fn report(script: impl AsRef<[u8]>) -> String {
    let folder = Folder::with(&[("lib.lsp", "(defun half (x)\n  (car x))\n")]);
    folder.write("a.lsp", script);
    let run = folder.flisp(&["a.lsp"]);
    assert_eq!(run.status, 1, "{run:?}");
    run.err
}

#[test]
fn a_report_has_place_source_hint_and_calls() {
    let script =
        "(defun size (x)\n  (+ 1 (lenght x)))\n(defun main () (list (size nil)))\n(main)\n";
    let expected = "\
a.lsp:2:9: error: 'lenght', has no value
    2 |   (+ 1 (lenght x)))
      |         ^^^^^^ invalid-value
hint: did you mean length?
   #0 in size at a.lsp:2:8
   #1 in main at a.lsp:3:22
   #2 at a.lsp:4:1
";
    assert_eq!(report(script), expected);
}

#[test]
fn the_calls_on_both_sides_of_a_resume_are_listed() {
    let script = "(defun inner (x) (yield) (unwind-protect (car x) nil))\n\
        (defun outer (co)\n  (resume co 1)\n  (resume co))\n(outer (coroutine inner))\n";
    let calls = "   #0 in inner at a.lsp:1:42\n   #1 in outer at a.lsp:4:3\n   #2 at a.lsp:5:1\n";
    assert_has(&report(script), calls);
}

#[test]
fn a_loaded_file_is_quoted_too() {
    assert_has(
        &report("(load \"lib.lsp\")\n(half 1)"),
        "    2 |   (car x))\n      |   ^^^^^^^ wrong-type-argument\n",
    );
}

#[test]
fn a_name_is_found_on_a_later_line_and_locals_are_suggested() {
    let text = report("(defun f (total)\n  (list 1 \"totl\" ; totl\n        totl))\n(f 1)");
    assert_has(&text, "a.lsp:3:9: error: 'totl'");
    assert_has(&text, "did you mean total?");
    assert_has(&report("1\n  oops"), "a.lsp:2:3: error");
}

#[test]
fn nothing_is_suggested_when_nothing_is_near() {
    assert!(!report("(qzxwvk 1)").contains("hint"));
}

#[test]
fn a_name_in_a_library_says_which() {
    assert_has(&report("(test-report)"), "hint: test-report needs (require 'test)");
}

#[test]
fn a_library_that_failed_is_recalled() {
    let text = report("(setq script_dir \".\") (require 'absent) (qzxwvk)");
    assert_has(&text, "hint: earlier, require: failed to load absent: ");
}

#[test]
fn a_file_that_loads_itself_is_stopped() {
    let text = report("(load \"a.lsp\")");
    assert_has(&text, "more than 200 files are being loaded");
    assert!(text.lines().count() < 12, "{text}");
}

#[test]
fn a_wrong_count_shows_the_call_shape() {
    assert_has(
        &report("(defun area (width height) 1)\n(area 1)"),
        "hint: call it as (area width height)",
    );
}

#[test]
fn what_is_left_open_is_marked_where_it_began() {
    assert_has(&report("1\n(defun f (x)\n  (car x)\n\n(f 1)\n"), "a.lsp:2:1: error");
    let text = report("(list 1\n   \"never\nclosed)\n");
    assert_has(&text, "a.lsp:2:4: error");
    assert_has(&text, "   ^ read-incomplete: this begins here and never ends");
}

#[test]
fn deep_recursion_is_folded() {
    let text = report(
        "(defun a (n) (+ 1 (b n)))\n(defun b (n) (+ 1 (if (= n 0) (car n) (a (- n 1)))))\n(list (a 5000))",
    );
    assert!(text.lines().count() < 12, "{text}");
    assert_has(&text, "more calls\n#10002 at a.lsp:3:7");
}

#[test]
fn the_mark_lines_up_in_any_text() {
    let expected = "    2 |     (list \"日本\" oops)\n      |                  ^^^^";
    let script = "\u{FEFF}1\r\n\t(list \"日本\" oops)\r\n";
    assert_has(&report(script), expected);
    assert_has(&report(script.replace('\n', "")), expected);
    assert_has(
        &report(script.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
        expected,
    );
}

#[test]
fn long_lines_and_objects_are_cut_and_control_characters_hidden() {
    let text = report(format!("(list {0} (+ 1 '({0})) \"\x1b[2J\")", "1 ".repeat(5000)));
    assert!(text.len() < 1000, "{text}");
    assert!(!report("(list oops \"\x1b[2J\")").contains('\x1b'));
}

#[test]
fn the_habits_of_other_lisps_lead_to_ours() {
    assert_has(&report("(string-upcase \"a\")"), "hint: the nearest thing here is (upcase string)");
    assert_has(&report("(defun f (&optional b))\n(f 1 2)"), "hint: call it as (f &optional b)");
}

#[test]
fn a_loop_is_not_shown_by_its_generated_label() {
    // A macro of the program's own keeps the loop from being a jump, at the first call.
    let text = report(
        "(defmacro m (x) x)\n(defun f (l n) (dolist (x l) (incf n (m x))) n)\n(list (f '(1 a) 0))",
    );
    assert_has(&text, "#0 in loop at a.lsp:2:30\n   #1 in f at");
}

#[test]
fn a_type_error_names_nil_as_its_culprit() {
    for program in ["(upcase nil)", "(+ 1 nil)", "(nil 1)", "(dotimes (i nil))"] {
        let folder = Folder::with(&[("main.lsp", program)]);
        assert_has(&folder.flisp(&["main.lsp"]).err, "error: 'nil', ");
        assert_has(&folder.flisp(&["-e", program]).err, "error: 'nil', ");
    }
    assert_eq!(flisp(&["-e", "(throw wrong-type-argument \"(mine)\")"]).err, "error: (mine)\n");
}
