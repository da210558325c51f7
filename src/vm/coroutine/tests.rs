//! What only a host can do to a coroutine.

use super::Turn;
use crate::languages::flisp::CURRENT;
use crate::printer::Mode;
use crate::runtime::{create, evaluate_text};
use crate::value::{Arity, Result, Value, sym};
use crate::vm::{HostFunction, Vm};

/// An interpreter with a coroutine `co` of `body`, and a primitive that calls its argument.
fn with_coroutine(definitions: &str, body: &str) -> Vm {
    let mut vm = create(&CURRENT, &[], None).unwrap();
    define(&mut vm, "call-back", 1, |vm, args| vm.call(args[0], &[]));
    eval(&mut vm, &format!("{definitions} (setq co (coroutine (lambda () {body})))"));
    vm
}

fn define(vm: &mut Vm, name: &str, count: u32, body: fn(&mut Vm, &[Value]) -> Result) {
    let primitive = vm.heap.native(HostFunction {
        name: name.into(),
        arity: Arity::between(count, count),
        argument_type: None,
        evaluates_arguments: true,
        body: Box::new(body),
    });
    let name = vm.heap.intern(name.as_bytes());
    vm.set_global(name, primitive).unwrap();
}

fn show(vm: &mut Vm, value: Value) -> String {
    let mut text = Vec::new();
    vm.print(value, Mode::Readable, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn eval(vm: &mut Vm, text: &str) -> String {
    let value = evaluate_text(vm, text.as_bytes()).unwrap();
    show(vm, value)
}

fn turn(vm: &mut Vm, steps: u64) -> String {
    let coroutine = evaluate_text(vm, b"co").unwrap();
    match vm.resume_for(coroutine, &[], steps) {
        Ok(Turn::Returned(value)) => format!("returned {}", show(vm, value)),
        Ok(Turn::Yielded(value)) => format!("yielded {}", show(vm, value)),
        Ok(Turn::Paused) => "paused".into(),
        Err(error) => format!("failed: {}", String::from_utf8_lossy(&error.message)),
    }
}

/// The number of pauses before something else happens, and what that is.
fn finish(vm: &mut Vm, steps: u64) -> (usize, String) {
    let turns = std::iter::repeat_with(|| turn(vm, steps));
    turns.enumerate().find(|(_, outcome)| outcome != "paused").unwrap()
}

#[test]
fn a_turn_tells_how_it_ended() {
    let vm = &mut with_coroutine("", "(yield 1) (dotimes (i 100000)) (yield 2) 3");
    let turns = [50_000, 50_000, 60_000, 50_000, 50_000].map(|steps| turn(vm, steps));
    let refusal = "failed: (resume args) - the coroutine is done";
    assert_eq!(turns, ["yielded 1", "paused", "yielded 2", "returned 3", refusal]);
}

#[test]
fn a_turn_has_as_many_steps_as_it_was_given() {
    let vm = &mut with_coroutine("(setq n 0)", "(while t (setq n (+ n 1)))");
    turn(vm, 10_000);
    for steps in [1, 7, 4096, 10_000] {
        eval(vm, "(setq n 0)");
        assert_eq!(turn(vm, steps), "paused");
        assert_eq!(eval(vm, "n"), steps.to_string());
    }
}

#[test]
fn pauses_do_not_change_the_result() {
    let definitions = "(defun fib (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
        (defun nest (n) (if (= n 0) (fib 6) (+ 1 (resume (coroutine nest) (- n 1)))))
        (defun keep (n all) (if (= n 0) all (keep (- n 1) (cons (lambda () n) all))))";
    let body =
        "(let ((x 7) (inner (coroutine (lambda () (unwind-protect (yield) (princ (fib 5)))))))
        (resume inner)
        (list (nest 3) (sort '(3 1 2) (lambda (a b) (< a b))) (eval '(* x x)) (apply + (iota 600))
              (with-output-to-string (dotimes (i 3) (princ i)) (coroutine-close inner))
              (mapcar (lambda (f) (f)) (keep 3 nil)) (car (catch (fib 'a)))))";
    let expected = "returned (11 (1 2 3) 49 179700 \"0125\" (1 2 3) wrong-type-argument)";
    for (steps, is_stressed) in [(0, false), (1, true), (3, false), (50, true)] {
        let vm = &mut with_coroutine(definitions, body);
        if is_stressed {
            vm.heap.collect_at_every_allocation();
        }
        let (pauses, outcome) = finish(vm, steps);
        assert_eq!(outcome, expected);
        assert!(pauses > 2);
    }
}

#[test]
fn a_pause_waits_for_a_builtin_or_a_primitive() {
    for work in ["(length (iota 50000))", "(call-back (lambda () (dotimes (i 50000 50000))))"] {
        let vm = &mut with_coroutine("", &format!("(setq n {work}) (while t)"));
        while eval(vm, "(boundp 'n)") == "nil" {
            assert_eq!(turn(vm, 10_000), "paused");
        }
        assert_eq!(eval(vm, "n"), "50000");
    }
}

#[test]
fn code_may_change_under_a_paused_loop() {
    for body in [
        "(let next ((n 0) (k 1)) (if (ready n) (* k (value)) (next (+ n 1) k)))",
        "(with-escape out (dotimes (i 1000000) (when (ready i) (out (value)))))",
        "(let outer ((a 0)) (let inner ((b 0))
           (cond ((ready a) (value)) ((< b 2) (inner (+ b 1))) (t (outer (+ a 1))))))",
        "(let ((n 0)) (caddr (catch (progn (while (not (ready n)) (incf n)) (value)))))",
        "(let next ((i 0)) (if (< i 25000) (next (+ i 1)) (value)))",
        "(spin 0)",
        "(spin-with-closure 0 nil)",
        "(resume (coroutine spin) 0)",
    ] {
        for steps in 20_000..20_004 {
            let definitions = "(defun ready (n) nil) (defun value () 1)
                (defun spin (n) (if (ready n) (value) (spin (+ n 1))))
                (defun spin-with-closure (n f)
                  (if (ready n) (value) (spin-with-closure (+ n 1) (lambda () n))))";
            let vm = &mut with_coroutine(definitions, body);
            assert_eq!(turn(vm, steps), "paused");
            eval(vm, "(defun ready (n) (> n 10)) (defun value () 2)");
            vm.heap.request_full_collection();
            assert_eq!(turn(vm, 20_000), "returned 2", "{body}");
        }
    }
}

#[test]
fn what_is_paused_inside_a_coroutine_belongs_to_it() {
    let vm = &mut with_coroutine(
        "(setq log nil inner (coroutine (lambda () (unwind-protect (while t) (push 'inner log)))))",
        "(unwind-protect (resume inner) (push 'outer log))",
    );
    assert_eq!(turn(vm, 100_000), "paused");
    let statuses = "(mapcar coroutine-status (list co inner))";
    assert_eq!(eval(vm, statuses), "(suspended waiting)");
    assert_eq!(eval(vm, "(car (catch (resume inner)))"), "invalid-value");
    assert_eq!(eval(vm, "(coroutine-close co) log"), "(outer inner)");
    assert_eq!(eval(vm, statuses), "(done done)");
}

#[test]
fn the_step_limit_ends_a_longer_turn() {
    let vm = &mut with_coroutine("", "(while t)");
    vm.heap.set_step_limit(20_000);
    assert_eq!([turn(vm, 15_000), turn(vm, 15_000)], ["paused", "paused"]);
    assert_eq!(turn(vm, u64::MAX), "failed: the limit of 20000 steps is spent");
    assert_eq!(eval(vm, "(coroutine-status co)"), "failed");
}

#[test]
fn a_primitive_cannot_be_yielded_across_but_may_resume() {
    let body = "(yield (call-back (lambda () (resume (coroutine yield) 1)))) (call-back yield)";
    let vm = &mut with_coroutine("", body);
    assert_eq!(finish(vm, 1).1, "yielded 1");
    assert_eq!(finish(vm, 1).1, "failed: (yield) - cannot yield across a primitive of the host");
}

#[test]
fn a_primitive_may_give_a_turn_inside_another() {
    let vm = &mut with_coroutine("(setq n 0)", "(while t (sub-turn) (setq n (+ n 1)))");
    eval(vm, "(setq inner (coroutine (lambda () (while t))))");
    define(vm, "sub-turn", 0, |vm, _| {
        let inner = evaluate_text(vm, b"inner")?;
        assert_eq!(vm.resume_for(inner, &[], 1000)?, Turn::Paused);
        Ok(Value::NIL)
    });
    assert_eq!(turn(vm, 10_500), "paused");
    assert_eq!(eval(vm, "(<= 9 n 11)"), "t");
}

#[test]
fn suspended_coroutines_are_small_and_count_against_the_cap() {
    let vm = &mut with_coroutine("(defun work (n) (+ n (yield)))", "");
    let fill =
        b"(setq all nil) (dotimes (i 10000) (push (coroutine work) all) (resume (car all) i))";
    vm.heap.set_limit(5 << 20);
    evaluate_text(vm, fill).unwrap();
    eval(vm, "(setq all nil)");
    vm.heap.set_limit(1 << 20);
    assert_eq!(evaluate_text(vm, fill).unwrap_err().kind, sym::OUT_OF_MEMORY);
}
