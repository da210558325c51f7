//! Each program of `endless.txt` ends in its error, and the interpreter then works.

use crate::{assert_works, ending, printed};
use flisp::Interpreter;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// Each with the kind of its error.
fn programs() -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = include_str!("endless.txt").lines().filter(|line| !line.starts_with('#'));
    lines.filter_map(|line| line.split_once(' '))
}

fn capped() -> Interpreter {
    let mut lisp = Interpreter::new();
    lisp.set_memory_limit(Some(16 << 20));
    lisp
}

#[test]
fn the_cap_and_the_budget_stop_them() {
    for (kind, program) in programs() {
        let mut lisp = capped();
        lisp.set_step_limit((kind == "interrupted").then_some(1_000_000));
        assert_eq!(ending(&mut lisp, program), kind, "{program}");
        assert_works(&mut lisp);
    }
}

#[test]
fn an_interrupt_stops_those_that_loop() {
    let looping = programs().filter(|&(kind, _)| kind == "interrupted").map(|(_, program)| program);
    for program in looping.chain(["(sleep 1000)"]) {
        let mut lisp = capped();
        let (interrupter, (running, stopped)) = (lisp.interrupter(), channel::<()>());
        // Again and again, since an interrupt before the evaluation has begun is forgotten.
        let thread = std::thread::spawn(move || {
            while stopped.recv_timeout(Duration::from_millis(20)) == Err(RecvTimeoutError::Timeout)
            {
                interrupter.interrupt();
            }
        });
        assert_eq!(ending(&mut lisp, program), "interrupted", "{program}");
        drop(running);
        thread.join().unwrap();
        assert_works(&mut lisp);
    }
}

#[test]
fn the_budget_stops_one_long_call() {
    let mut lisp = Interpreter::new();
    lisp.run(
        r#"(setq numbers (iota 200000) others (iota 200000) text (string-repeat "ab " 2000000)
                 source (string-repeat "1 " 200000))"#,
    )
    .unwrap();
    lisp.set_step_limit(Some(20_000));
    for call in [
        "(length numbers)",
        "(reverse numbers)",
        "(append numbers nil)",
        "(equal numbers others)",
        "(member 'absent numbers)",
        "(sort numbers)",
        "(apply + numbers)",
        "(list->vector numbers)",
        "(string numbers)",
        "(join \",\" numbers)",
        "(format \"%s\" numbers)",
        "(print numbers (open \"\" \">\"))",
        "(read (open (concat \"(\" source \")\") \"<\"))",
        "(string-search \"x\" text)",
        "(string-split \" \" text)",
        "(string-reverse text)",
        "(upcase text)",
        "(replace \"a\" \"b\" text)",
        "(concat text text)",
        "(eval (cons 'progn numbers))",
    ] {
        assert_eq!(ending(&mut lisp, &format!("(catch {call})")), "interrupted", "{call}");
    }
    assert_works(&mut lisp);
}

#[test]
fn a_program_catches_a_full_heap_and_a_full_stack_again_and_again() {
    let mut lisp = capped();
    let source = "
        (defun fill () (let grow ((l nil)) (grow (cons 1 l))))
        (defun down () (+ 1 (down)))
        (mapcar (lambda (f) (car (catch (f)))) (list fill down fill down (lambda () (iota 500000))))";
    let expected = "(out-of-memory stack-overflow out-of-memory stack-overflow nil)";
    assert_eq!(printed(&mut lisp, source), expected);
}

#[test]
fn a_global_that_fills_the_heap_can_be_dropped() {
    let mut lisp = capped();
    lisp.run("(setq hoard nil)").unwrap();
    for _ in 0..20 {
        assert_eq!(ending(&mut lisp, "(while t (push 1 hoard))"), "out-of-memory");
    }
    lisp.run("(setq hoard nil)").unwrap();
    assert_eq!(printed(&mut lisp, "(length (iota 500000))"), "500000");
}

#[test]
fn symbols_that_nothing_refers_to_are_collected() {
    let mut lisp = Interpreter::new();
    lisp.set_memory_limit(Some(2 << 20));
    let source = r#"
        (setq held (intern "held-by-a-value"))
        (set (intern "has-a-value") 1)
        (put (intern "has-a-property") 'key 2)
        (dotimes (n 300000) (intern (concat "symbol-" n)) (gensym))
        (list (same held (intern "held-by-a-value"))
              (eval (intern "has-a-value"))
              (get (intern "has-a-property") 'key))"#;
    assert_eq!(printed(&mut lisp, source), "(t 1 2)");
}
