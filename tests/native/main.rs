//! Native code changes nothing that a program or its host can observe.

#[path = "../support/command.rs"]
mod command;
#[path = "../reference/generator.rs"]
mod generator;
mod modes;
#[cfg(native)]
mod pages;
#[path = "../support/random.rs"]
mod random;

use flisp::{Interpreter, Script, Turn};
use modes::{agreed, interpreter};
use random::Random;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

const MODES: [&str; 3] = ["off", "always", "on"];

/// Loops, calls, allocation and builtins. `(work n)` gives `n`.
const WORK: &str = "(defun fib (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) \
    (defun sum numbers (if numbers (+ (car numbers) (apply sum (cdr numbers))) 0)) \
    (defun work (n) (let ((table (hash-table)) (all nil)) \
        (dotimes (i n) (puthash (string i) (sum (fib 5) i 0.5) table) (setq all (cons (vector i) all))) \
        (length (mapcar (lambda (v) (gethash (string (vector-ref v 0)) table)) all))))";

fn prepared(mode: &str) -> Interpreter {
    let mut lisp = interpreter(mode);
    lisp.eval_script::<()>(Script::new(WORK).named("work")).unwrap();
    lisp
}

#[test]
fn random_programs_fail_at_the_same_positions() {
    let compare = |seed| {
        let program = generator::program(Random::new(seed), 0, true);
        agreed(&format!("{}\n{program}", generator::SUPPORT)).concat()
    };
    let all: String = random::seeds(60).map(compare).collect();
    assert!(all.contains("at Some(Position") && all.contains('«'));
}

#[test]
fn the_budget_ends_at_the_same_step() {
    let progress = |mode| {
        let mut lisp = prepared(mode);
        let within = |steps| {
            lisp.set_step_limit(Some(steps));
            let script = Script::new("(setq n 0) (while t (work 2) (incf n))").named("main");
            let error = lisp.eval_script::<()>(script).unwrap_err();
            (lisp.global::<i64>("n").unwrap(), error.to_string(), error.position().cloned())
        };
        [100_000].into_iter().chain(4000..4200).chain([200_001]).map(within).collect::<Vec<_>>()
    };
    let [interpreted, always, on] = MODES.map(progress);
    assert!(interpreted[0].0 > 100);
    for native in [always, on] {
        native.iter().zip(&interpreted).for_each(|(native, plain)| assert_eq!(native, plain));
    }
}

#[test]
fn turns_end_at_the_same_steps() {
    let [interpreted, always, on] = MODES.map(|mode| {
        let mut lisp = prepared(mode);
        let endless = lisp.eval("(setq n 0) (lambda () (while t (work 2) (incf n)))").unwrap();
        let coroutine = lisp.coroutine(&endless).unwrap();
        let turn = |steps| {
            assert_eq!(lisp.resume::<()>(&coroutine, Some(steps), ()).unwrap(), Turn::Paused);
            lisp.global::<i64>("n").unwrap()
        };
        [50_000].into_iter().chain(1..400).map(turn).collect::<Vec<_>>()
    });
    assert!(interpreted[0] > 100);
    assert_eq!((&always, &on), (&interpreted, &interpreted));
}

#[test]
fn frames_around_the_largest_that_is_compiled_agree() {
    let function = |count: usize| {
        let [integers, doubles] =
            ["(* i 70368744177664)", "(* i 0.5)"].map(|it| it.repeat(count / 2));
        let operands = integers + &doubles + &" 7".repeat(count % 2);
        format!(
            "(defun f (i) (list (vector {operands}) (rest-of {operands}))) \
             (let go ((i 0)) (if (< i 5) (go (progn (print (f i)) (+ i 1))) (length (car (f i)))))\n"
        )
    };
    let functions: String = (116..130).map(function).collect();
    assert_eq!(
        agreed(&format!("(defun rest-of (a . rest) rest)\n{functions}"))[14].rsplit(')').next(),
        Some("129")
    );
}

#[test]
fn an_interrupt_ends_an_endless_loop() {
    for endless in [
        "(while t)",
        "(let go ((x 0.5)) (go (+ x 1)))",
        "(defun f () (g)) (defun g () (f)) (f)",
        "(fib 99)",
    ] {
        let mut lisp = prepared("always");
        let (interrupter, has_ended) = (lisp.interrupter(), AtomicBool::new(false));
        thread::scope(|scope| {
            scope.spawn(|| {
                while !has_ended.load(Relaxed) {
                    thread::sleep(std::time::Duration::from_millis(30));
                    interrupter.interrupt();
                }
            });
            let outcome = lisp.run(endless);
            has_ended.store(true, Relaxed);
            assert_eq!(outcome.unwrap_err().kind(), "interrupted");
        });
        assert_eq!(lisp.eval::<i64>("(work 50)").unwrap(), 50);
    }
}

#[test]
fn backtraces_show_inlined_calls_and_omit_tail_calls() {
    let transcript = agreed(
        "(defun inner (n) (if (= n 9000) (mapcar car (list (car (backtrace)) (cadr (backtrace)))) nil))
         (defun passing (n) (inner n))
         (defun outer (n) (or (passing n) nil))
         (let go ((n 0)) (or (outer n) (go (+ n 1))))",
    );
    assert_eq!(transcript[3], "(inner outer)");
}

#[test]
fn a_running_loop_sees_definitions_and_is_seen_by_eval() {
    let transcript = agreed(
        "(defun one () 1)
         (let ((sum 0)) (dotimes (i 9000) (when (= i 8000) (defun one () 2)) (incf sum (one))) sum)
         (let go ((i 0) (x 0.5)) (if (< i 9000) (go (+ i 1) (+ x 1)) (eval '(list i x))))
         (let go ((i 0) (x 1)) (when (= i 9000) (eval '(bind x 7))) (if (< i 9001) (go (+ i 1) x) x))
         (let ((co (coroutine (lambda () (dotimes (i 9000) (yield (* i 0.5)))))) (sum 0)) (dotimes (i 9000) (incf sum (resume co))) sum)
         (let go ((i 0) (x 0)) (when (= i 8000) (setq abs -)) (if (< i 9000) (go (+ i 1) (+ x (abs 1))) x))",
    );
    assert_eq!(transcript[1..], ["10000", "(9000 9000.5)", "7", "20247750.0", "7000"]);
}

#[test]
fn the_builtin_that_stands_in_for_a_sum_keeps_the_sign_of_zero() {
    let transcript = agreed(
        "(defun add (a b) (+ a b))
         (setq odd '(1 0.5 140737488355328 nil))
         (dotimes (i 9) (dolist (a odd) (dolist (b odd) (catch (add a b)))))
         (list (add -0.0 -0.0) (apply + '(-0.0 -0.0)))",
    );
    assert_eq!(transcript[3], "(-0.0 -0.0)");
}

#[test]
fn calls_nest_two_million_deep_on_a_small_stack() {
    let run = || {
        for mode in &MODES[1..] {
            let mut lisp = prepared(mode);
            lisp.run("(defun down (n) (if (= n 0) 0 (+ 1 (down (- n 1)))))").unwrap();
            assert_eq!(lisp.eval::<i64>("(down 2000000)").unwrap(), 2_000_000);
            assert_eq!(lisp.eval::<i64>("(work 500)").unwrap(), 500);
            lisp.set_memory_limit(Some(8 << 20));
            assert_eq!(lisp.run("(down -1)").unwrap_err().kind(), "stack-overflow");
        }
    };
    thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn tail_calls_take_no_room_and_a_tight_cap_leaves_work_to_the_interpreter() {
    for kibibytes in (384..1024).step_by(96) {
        let mut lisp = prepared("always");
        lisp.set_memory_limit(Some(kibibytes << 10));
        let source =
            "(defun ping (n) (if (= n 0) (work 100) (pong (- n 1)))) (defun pong (n) (ping n))
                      (ping 50000)";
        assert_eq!(lisp.eval::<i64>(source).unwrap(), 100);
    }
}

#[test]
fn interpreters_compile_on_many_threads() {
    thread::scope(|scope| {
        for n in 100..108 {
            scope.spawn(move || {
                (0..3).for_each(|_| {
                    assert_eq!(prepared("always").call::<i64>("work", (n,)).unwrap(), n)
                })
            });
        }
    });
}

#[test]
fn the_host_switches_it_at_any_time() {
    let mut lisp = prepared("always");
    lisp.sandbox();
    for is_on in [true, false, true] {
        assert_eq!(lisp.set_native(is_on), is_on && cfg!(native));
        assert_eq!(lisp.eval::<i64>("(work 50)").unwrap(), 50);
    }
    assert!(!interpreter("off").set_native(true));
}
