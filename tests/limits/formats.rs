//! Regular expressions and JSON on large and hostile input.

use crate::large::{nested, on_a_small_stack};
use crate::{ending, printed};
use flisp::Interpreter;

#[test]
fn all_the_matches_in_a_text_take_linear_steps() {
    let mut lisp = Interpreter::new();
    lisp.run(r#"(setq text (string-repeat "A" 50000))"#).unwrap();
    lisp.set_step_limit(Some(50_000 * 40));
    for (pattern, count) in [
        ("(A+)+b", "0"),
        ("(A|AA)*b", "0"),
        ("(?:A*?)*b", "0"),
        (".*.*.*=", "0"),
        (".*[^A-Z]|[A-Z]", "50000"),
        ("(?:.*b)?", "50001"),
    ] {
        let source = format!(r#"(length (regex-find-all "{pattern}" text))"#);
        assert_eq!(printed(&mut lisp, &source), count, "{pattern}");
    }
}

#[test]
fn the_budget_ends_one_long_call() {
    let mut lisp = Interpreter::new();
    lisp.run(
        r#"(setq text (string-repeat "ab" 100000) numbers (iota 100000) json (json-write numbers))
           (setq doubled nil) (dotimes (n 99) (setq doubled (list doubled doubled)))"#,
    )
    .unwrap();
    lisp.set_step_limit(Some(20_000));
    for call in [
        r#"(regex-match "(a|b)*c" text)"#,
        r#"(regex-replace "" "" text)"#,
        r#"(regex-split "" text)"#,
        r#"(regex-match text "")"#,
        "(json-parse json)",
        "(json-write numbers)",
        "(json-write doubled)",
    ] {
        assert_eq!(ending(&mut lisp, &format!("(catch {call})")), "interrupted", "{call}");
    }
}

#[test]
fn the_cap_bounds_searches_patterns_and_texts() {
    let mut lisp = Interpreter::new();
    lisp.set_memory_limit(Some(2 << 20));
    lisp.run(r#"(setq text (string-repeat "ab" 200000))"#).unwrap();
    for call in [
        r#"(regex-match "(a|b)*c" text)"#,
        r#"(regex-match "(?:ab){200000}" "")"#,
        r#"(regex-replace ".+" (string-repeat "$0" 20) text)"#,
        r#"(json-parse (string-repeat "[" 400000))"#,
        "(json-write '(1) 9000000000000000000)",
    ] {
        assert_eq!(ending(&mut lisp, call), "out-of-memory", "{call}");
    }
    let many = r#"(dotimes (n 100) (regex-match (concat n "a{10000}") ""))"#;
    assert_eq!(ending(&mut lisp, many), "ok");
    assert_eq!(printed(&mut lisp, r#"(regex-position ".*b" text)"#), "(0 . 400000)");
}

#[test]
fn patterns_nest_to_their_limit_on_a_small_stack() {
    on_a_small_stack(|lisp| {
        for (opening, closing, deepest) in
            [("(", ")", 255), ("[", "]", 255), ("[b", "]", 127), ("[a&&", "]", 127), ("", "+", 255)]
        {
            let source = |depth| {
                let pattern = nested(opening, "a", closing, depth);
                format!(r#"(regex-position "{pattern}" "éa")"#)
            };
            assert_eq!(printed(lisp, &source(deepest)), "(1 . 2)", "{opening}");
            assert_eq!(ending(lisp, &source(deepest + 1)), "invalid-value", "{opening}");
            assert_eq!(ending(lisp, &source(20_000)), "invalid-value", "{opening}");
        }
        assert_eq!(ending(lisp, r#"(regex-match (string-repeat "a" 262145) "")"#), "range-error");
    });
}

#[test]
fn json_nests_a_million_deep_on_a_small_stack() {
    on_a_small_stack(|lisp| {
        let source = r#"
            (let ((text (concat (string-repeat "[{\"a\":" 500000) 1 (string-repeat "}]" 500000))))
              (equal text (json-write (json-parse text))))"#;
        assert_eq!(printed(lisp, source), "t");
    });
}
