//! The Rust interface, as a host uses it. The plain uses are in its doc tests.

#[path = "frozen/0.16.0-embed/rust_api.rs"]
#[rustfmt::skip]
#[allow(clippy::all, reason = "it is never edited")]
mod frozen;

use flisp::{Bytes, Error, Interpreter, Result, Symbol, Value};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::mpsc;

const COLLECT: &str = "(iota 20000) (interp 'gc) (iota 20000)";

fn failure(lisp: &mut Interpreter, source: &str) -> String {
    lisp.run(source).expect_err(source).to_string()
}

#[test]
fn values_make_the_round_trip() -> Result<()> {
    let mut lisp = Interpreter::new();
    let table =
        vec![(Symbol("a".into()), Some(vec![i64::MIN, i64::MAX])), (Symbol("b".into()), None)];
    lisp.set_global("table", table.clone())?;
    lisp.run(COLLECT)?;
    assert_eq!(lisp.global::<Vec<(Symbol, Option<Vec<i64>>)>>("table")?, table);
    assert_eq!(lisp.call::<Bytes>("concat", (Bytes(vec![0, 255]), "\\n"))?.0, b"\0\xff\\n");
    assert_eq!(lisp.call::<f64>("+", vec![0.5, 1.0, 2.0])?, 3.5);
    assert!(lisp.call::<f64>("identity", (f64::from_bits(u64::MAX),))?.is_nan());
    assert_eq!(lisp.eval::<Vec<bool>>("(vector nil 0)")?, [false, true]);
    Ok(())
}

#[test]
fn what_does_not_convert_is_an_error() {
    let mut lisp = Interpreter::new();
    let error = lisp.eval::<i64>("\"a\"").unwrap_err();
    assert_eq!(
        error.to_string(),
        "wrong-type-argument: '\"a\"', expected type-integer, got: type-string"
    );
    assert_eq!(lisp.eval::<u8>("256").unwrap_err().kind(), "range-error");
    assert_eq!(lisp.value(u64::MAX).unwrap_err().kind(), "range-error");
    assert_eq!(lisp.eval::<String>("(ascii 200)").unwrap_err().kind(), "invalid-value");
    assert_eq!(lisp.eval::<Vec<i64>>("'(1 . 2)").unwrap_err().kind(), "wrong-type-argument");
    let cycle = lisp.eval::<Vec<i64>>("(setq l (list 1)) (setcdr l l)").unwrap_err();
    assert_eq!(cycle.message(), "is a circular list");
    assert_eq!(lisp.global::<Value>("missing").unwrap_err().message(), "has no value");
    assert_eq!(lisp.set_global("nil", 1).unwrap_err().kind(), "wrong-type-argument");
    assert_eq!(lisp.call::<()>("when", (1, 2)).unwrap_err().message(), "is not a function");
}

#[test]
fn a_held_value_survives_collections_and_keeps_its_identity() -> Result<()> {
    let mut lisp = Interpreter::new();
    let list: Value = lisp.eval("(list 1 \"two\" (intern \"three\"))")?;
    let copy = list.clone();
    lisp.run(COLLECT)?;
    assert!(lisp.call::<bool>("same", (&list, &copy))?);
    drop(list);
    lisp.run(COLLECT)?;
    assert_eq!(lisp.print(&copy)?, "(1 \"two\" three)");
    Ok(())
}

#[test]
fn a_value_is_refused_by_other_interpreters() -> Result<()> {
    let stray: Value = Interpreter::new().eval("(list 1)")?;
    let mut lisp = Interpreter::new();
    let refusal = "invalid-value: the value belongs to another interpreter";
    assert_eq!(lisp.print(&stray).unwrap_err().to_string(), refusal);
    assert_eq!(lisp.set_global("x", vec![&stray]).unwrap_err().to_string(), refusal);
    lisp.define("stray", move |_, ()| Ok(stray.clone()))?;
    assert_eq!(failure(&mut lisp, "(stray)"), refusal);
    Ok(())
}

#[test]
fn a_closure_checks_its_arguments() -> Result<()> {
    let mut lisp = Interpreter::new();
    lisp.define("scale", |_, (n, by): (i64, Option<i64>)| Ok(n * by.unwrap_or(10)))?;
    lisp.define("total", |_, numbers: Vec<i64>| Ok(numbers.iter().sum::<i64>()))?;
    assert_eq!(
        lisp.eval::<Vec<i64>>("(list (scale 2) (scale 2 3) (total) (apply total (iota 10)))")?,
        [20, 6, 0, 45]
    );
    assert!(
        failure(&mut lisp, "(scale)")
            .ends_with("'#<Primitive scale>', expects at least 1 arguments")
    );
    assert!(failure(&mut lisp, "(scale 1 2 3)").ends_with("expects at most 2 arguments"));
    assert_eq!(
        failure(&mut lisp, "(total 1 'a)"),
        "wrong-type-argument: 'a', (total args) - arg 2 expected type-integer, got: type-symbol"
    );
    Ok(())
}

#[test]
fn an_error_passes_through_a_closure_with_its_object() -> Result<()> {
    let mut lisp = Interpreter::new();
    lisp.define("through", |lisp, (function,): (Value,)| {
        let outcome = lisp.apply::<Value>(&function, ());
        lisp.run(COLLECT).and(outcome)
    })?;
    let caught = lisp.eval("(catch (through (lambda () (throw 'mine \"m\" (list 1 2)))))")?;
    assert_eq!(lisp.print(&caught)?, "(mine \"m\" (1 2))");
    assert!(failure(&mut lisp, "(defun f () (through f)) (f)").starts_with("stack-overflow"));
    lisp.set_step_limit(Some(1_000_000));
    let endless = failure(&mut lisp, "(catch (through (lambda () (let l () (l)))))");
    assert_eq!(endless, "interrupted: the limit of 1000000 steps is spent");
    assert_eq!(lisp.eval::<i64>("(through (lambda () 5))")?, 5);
    Ok(())
}

#[test]
fn a_panic_ends_the_evaluation_and_nothing_else() -> Result<()> {
    let mut lisp = Interpreter::new();
    lisp.define("boom", |_, (n,): (i64,)| -> Result<()> { panic!("boom {n}") })?;
    lisp.define("nested", |lisp, ()| lisp.run("(mapcar boom '(7))"))?;
    assert_eq!(failure(&mut lisp, "(setq kept (list 1)) (catch (nested))"), "panic: boom 7");
    lisp.define("odd", |_, ()| -> Result<()> { std::panic::panic_any(7) })?;
    assert_eq!(failure(&mut lisp, "(odd)"), "panic: a Rust function panicked");
    lisp.run(COLLECT)?;
    assert_eq!(lisp.eval::<Vec<i64>>("(cons 0 kept)")?, [0, 1]);
    Ok(())
}

#[test]
fn a_closure_is_dropped_once_it_is_garbage_and_has_returned() -> Result<()> {
    struct Unruly(Rc<Cell<bool>>);
    impl Drop for Unruly {
        fn drop(&mut self) {
            self.0.set(true);
            panic!("in a destructor");
        }
    }
    let (mut lisp, dropped) = (Interpreter::new(), Rc::new(Cell::new(false)));
    let captured = Unruly(Rc::clone(&dropped));
    lisp.define("once", move |lisp, ()| {
        let captured = &captured;
        lisp.run("(setq once nil)").and(lisp.run(COLLECT)).map(|()| captured.0.get())
    })?;
    assert!(!lisp.eval::<bool>("(once)")?);
    // The register that held it keeps it until another call takes its place.
    lisp.run("(mapcar list '(1))").and(lisp.run(COLLECT))?;
    assert!(dropped.get());
    Ok(())
}

#[test]
fn what_a_host_makes_and_drops_is_collected() -> Result<()> {
    let (mut lisp, text) = (Interpreter::new(), "x".repeat(100_000));
    lisp.set_memory_limit(Some(4 << 20));
    for _ in 0..200 {
        lisp.set_global("text", text.as_str())?;
        assert_eq!(lisp.global::<String>("text")?.len(), text.len());
    }
    let shared = lisp.eval::<Vec<String>>("(mapcar (lambda (n) text) (iota 1000))");
    assert_eq!(shared.unwrap_err().kind(), "out-of-memory");
    assert_eq!(lisp.eval::<usize>("(length (concat text text))")?, 200_000);
    Ok(())
}

#[test]
fn another_thread_interrupts() -> Result<()> {
    let (mut lisp, (started, wait)) = (Interpreter::new(), mpsc::channel());
    let interrupter = lisp.interrupter();
    lisp.define("started", move |_, ()| {
        started.send(()).map_err(|error| Error::new("io-error", error))
    })?;
    let thread = std::thread::spawn(move || wait.recv().map(|()| interrupter.interrupt()));
    assert_eq!(failure(&mut lisp, "(started) (let spin () (spin))"), "interrupted: interrupted");
    assert!(thread.join().is_ok());
    assert_eq!(lisp.eval::<usize>("(length (iota 10000))")?, 10_000);
    Ok(())
}

#[test]
fn an_error_in_a_file_has_a_position()
-> std::result::Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, "(setq a 1)\n  (car a)\n")?;
    let mut lisp = Interpreter::new();
    lisp.sandbox();
    let error = lisp.load(&file).unwrap_err();
    assert!(
        error.to_string().starts_with(&format!("{}:2:3: wrong-type", file.path().display())),
        "{error}"
    );
    assert_eq!(lisp.global::<i64>("a")?, 1);
    Ok(())
}
