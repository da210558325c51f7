//! Lists a million long or deep, on a thread with a 256 KiB stack.

use crate::{assert_works, ending, printed};
use flisp::Interpreter;

const MILLION: usize = 1_000_000;

pub fn on_a_small_stack(test: impl FnOnce(&mut Interpreter) + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(|| {
        let mut lisp = Interpreter::new();
        test(&mut lisp);
        lisp.run("(interp 'gc)").unwrap();
        assert_works(&mut lisp);
    });
    thread.unwrap().join().unwrap();
}

pub fn nested(opening: &str, innermost: &str, closing: &str, depth: usize) -> String {
    [&opening.repeat(depth), innermost, &closing.repeat(depth)].concat()
}

#[test]
fn data_is_read_collected_compared_and_printed() {
    on_a_small_stack(|lisp| {
        for text in [
            nested("(", "1", ")", MILLION),
            nested("(", "1", " . 2)", MILLION),
            nested("#(", "1", ")", MILLION),
            format!("({}1)", "a ".repeat(MILLION)),
        ] {
            let different = text.replace('1', "3");
            lisp.run(&format!("(setq a '{text} b '{text} c '{different}) (interp 'gc)")).unwrap();
            assert_eq!(printed(lisp, "(list (equal a b) (equal a c))"), "(t nil)");
            assert!(printed(lisp, "a") == text, "{text:.20}");
        }
    });
}

#[test]
fn the_library_takes_deep_data() {
    on_a_small_stack(|lisp| {
        let text = nested("(", "1", ")", MILLION);
        lisp.run(&format!("(setq a '{text} b '{text} table (make-hash-table))")).unwrap();
        assert_eq!(printed(lisp, "(flatten a)"), "(1)");
        assert_eq!(printed(lisp, "(string a)"), "\"1\"");
        assert_eq!(printed(lisp, "(puthash a 2 table) (gethash b table)"), "2");
        assert_eq!(printed(lisp, "(length (member a (list 1 b)))"), "1");
        assert_eq!(ending(lisp, "(+ a 1)"), "wrong-type-argument");
        assert_eq!(ending(lisp, "(sort (list a b))"), "range-error");
    });
}

#[test]
fn long_forms_are_evaluated() {
    on_a_small_stack(|lisp| {
        for (opening, element, closing, expected) in [
            ("(+ ", "1 ", ")", "1000000"),
            ("(progn ", "1 ", "2)", "2"),
            ("(and ", "1 ", "2)", "2"),
            ("(cond ", "(nil) ", "(2))", "2"),
            ("(length `(", "1 ", ",2))", "1000001"),
        ] {
            assert_eq!(
                printed(lisp, &[opening, &element.repeat(MILLION), closing].concat()),
                expected
            );
        }
    });
}

#[test]
fn deep_forms_are_evaluated() {
    on_a_small_stack(|lisp| {
        assert_eq!(printed(lisp, &nested("(+ 1 ", "0", ")", MILLION)), "1000000");
        lisp.run("(defmacro same-as (form) form)").unwrap();
        for opening in
            ["(progn ", "(if t ", "(identity ", "(same-as ", "(caddr (catch ", "(car `(,"]
        {
            let closing = ")".repeat(opening.matches('(').count());
            assert_eq!(printed(lisp, &nested(opening, "7", &closing, 20_000)), "7");
        }
    });
}

#[test]
fn scopes_and_parameters_have_stated_limits() {
    on_a_small_stack(|lisp| {
        let scopes = |depth| nested("(let ((a 1)) ", "a", ")", depth);
        assert_eq!(printed(lisp, &scopes(4096)), "1");
        assert_eq!(ending(lisp, &scopes(5000)), "stack-overflow");
        let call = |count| format!("((lambda ({}) a) {})", "a ".repeat(count), "1 ".repeat(count));
        assert_eq!(printed(lisp, &call(10_000)), "1");
        assert_eq!(ending(lisp, &call(10_001)), "range-error");
    });
}

#[test]
fn two_million_calls_can_wait() {
    on_a_small_stack(|lisp| {
        lisp.run("(defun depth (n) (if (= n 0) 0 (+ 1 (depth (- n 1)))))").unwrap();
        assert_eq!(printed(lisp, "(depth 2000000)"), "2000000");
    });
}

/// Seeking costs steps, so a scan that started anew for each character would spend them all.
#[test]
fn a_loop_over_the_characters_of_a_string_is_linear() {
    let mut lisp = Interpreter::new();
    lisp.run(r#"(setq text (string-repeat "aé€😀" 50000) end (length text))"#).unwrap();
    lisp.set_step_limit(Some(10_000_000));
    for character in
        ["(substring text n (+ n 1))", "(string-ref text n)", "(string-ref text (- end n 1))"]
    {
        let count = format!(
            r#"(let ((count 0)) (dotimes (n end count) (when (eq {character} "€") (incf count))))"#
        );
        assert_eq!(printed(&mut lisp, &count), "50000");
    }
}
