//! Doc strings, sources, backtraces and traces.

use crate::command::{assert_has, piped};

fn printed(program: &str) -> String {
    let run = piped(&["-"], program);
    assert_eq!((run.status, &*run.err), (0, ""));
    run.out
}

#[test]
fn a_doc_string_follows_the_definition() {
    let program = "(defun f (a . more) \"Adds.\n     Twice.\" a) (doc 'f)
                   (defmacro m (x) \"(m form)\nQuotes.\" x) (doc m)
                   (defun car (x) \"just a value\") (doc 'car)
                   (setq n 1) (doc 'n)";
    let expected =
        "(f a . more)\nAdds.\nTwice.\n(m form)\nQuotes.\n(car x)\nA variable, of type-integer.\n";
    assert_eq!(printed(program), expected);
}

#[test]
fn shipped_names_have_doc_strings_before_they_are_required() {
    assert!(printed("(setq pair cons) (doc 'pair)").starts_with("(cons "));
    assert!(printed("(doc 'test-report)").ends_with("Needs (require 'test).\n"));
    assert!(!printed("(require 'test) (doc 'test-report)").contains("Needs"));
}

#[test]
fn apropos_finds_own_and_shipped_names() {
    assert_eq!(
        printed("(setq my-UNTRACED 1) 'untraced-unbound (print (apropos \"untrace\"))"),
        "(my-UNTRACED untrace)"
    );
}

#[test]
fn changing_a_source_leaves_shipped_code_alone() {
    let program =
        "(setcdr (cdr (source 'untrace)) nil) (print (list (untrace) (car (source untrace))))";
    assert_eq!(printed(program), "(nil macro)");
}

#[test]
fn backtrace_lists_the_calls_in_progress() {
    let program = "(defun inner () (list (backtrace)))\n(defun outer () (car (inner)))\n(print (mapcar car (outer)))";
    assert_eq!(printed(program), "(inner outer nil)");
}

#[test]
fn trace_shows_calls_and_results_until_untrace() {
    let program = "(defun fact (n) \"Factorial.\" (if (< n 2) 1 (* n (fact (- n 1)))))
                   (trace fact) (trace 'fact) (catch (fact 'x)) (fact 2) (doc 'fact) (untrace fact) (fact 5)";
    assert_eq!(
        printed(program),
        "(fact x)\n(fact 2)\n  (fact 1)\n  => 1\n=> 2\n(fact n)\nFactorial.\n"
    );
}

#[test]
fn wrong_arguments_name_the_function() {
    for (call, kind, function) in [
        ("(doc 1)", "wrong-type-argument", "(doc"),
        ("(help 1)", "wrong-type-argument", "(help"),
        ("(apropos 1)", "wrong-type-argument", "(apropos"),
        ("(source 1)", "wrong-type-argument", "(source"),
        ("(source cons)", "invalid-value", "(source"),
        ("(trace 1)", "wrong-type-argument", "(trace"),
        ("(trace if)", "wrong-type-argument", "(trace"),
        ("(locals)", "invalid-value", "(locals"),
        ("(in-frame 'a 1)", "wrong-type-argument", "(in-frame"),
    ] {
        assert_has(&printed(&format!("(print (catch {call}))")), &format!("({kind} \"{function}"));
    }
}
