//! What the Rust API shares with `<flisp/embed.h>`. The doc tests have the plain uses.

use flisp::{
    Capabilities, HostType, Interpreter, Kind, Result, Script, Stream, Symbol, Turn, Value,
};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

fn failure(lisp: &mut Interpreter, source: &str) -> String {
    lisp.run(source).unwrap_err().kind().to_owned()
}

#[test]
fn containers_change_in_place() -> Result<()> {
    let mut lisp = Interpreter::new();
    let (vector, point) = (lisp.vector([1, 2])?, lisp.record("point", [("x", 3), ("y", 4)])?);
    lisp.set(&vector, 1, &point)?;
    lisp.set_global("v", &vector)?;
    lisp.run("(defrecord point x y) (setf (point-x (aref v 1)) 9)")?;
    assert_eq!((lisp.get::<i64>(&point, "x")?, lisp.length(&vector)?), (9, 2));
    assert_eq!((lisp.kind(&point)?, lisp.type_of(&point)?), (Kind::Record, Symbol("point".into())));
    assert!(!lisp.has(&vector, 2)? && !lisp.equal(&vector, &point)?);
    assert_eq!(lisp.set(&vector, 2, ()).unwrap_err().kind(), "range-error");
    let foreign = Interpreter::new().table()?;
    assert_eq!(lisp.remove(&foreign, 1).unwrap_err().kind(), "invalid-value");
    Ok(())
}

#[test]
fn a_sandbox_gets_its_modules_and_its_output_from_the_host() -> Result<()> {
    let (mut lisp, output) = (Interpreter::new(), Rc::new(RefCell::new(Vec::new())));
    let sink = Rc::clone(&output);
    lisp.restrict(Capabilities::ENVIRONMENT);
    lisp.on_output(Stream::Output, move |text| {
        sink.borrow_mut().extend_from_slice(text);
        Ok(())
    })?;
    lisp.on_output(Stream::Error, |_| panic!("the host's fault"))?;
    lisp.on_source(|path| {
        let text = "(module m (export f))\n(defun f (x) (princ x) (list (car x)))";
        path.ends_with("m.lsp").then_some(text)
    });
    let error =
        lisp.eval_script::<()>(Script::new("(import m) (list (m/f 7))").named("a")).unwrap_err();
    let files = error.frames().iter().map(|frame| &*frame.position.as_ref().unwrap().file);
    assert_eq!((files.collect(), &**output.borrow()), (vec!["m.lsp", "a"], &b"7"[..]));
    assert_eq!(failure(&mut lisp, "(princ 1 *error-output*)"), "io-error");
    assert_eq!(failure(&mut lisp, "(current-time)"), "permission-denied");
    lisp.run("(getenv \"A\")")
}

#[test]
fn a_paused_script_can_be_cancelled() -> Result<()> {
    let mut lisp = Interpreter::new();
    let script = Script::new("(setq state 'running) (unwind-protect (while t) (setq state nil))");
    let script = lisp.compile(script.in_module("plugin"))?;
    let script = lisp.coroutine(&script)?;
    assert_eq!(lisp.resume::<()>(&script, Some(5000), ())?, Turn::Paused);
    assert!(lisp.global_in::<bool>("plugin", "state")?);
    lisp.cancel(&script)?;
    assert!(!lisp.global_in::<bool>("plugin", "state")?);
    Ok(())
}

#[test]
fn what_the_host_does_between_evaluations_costs_no_steps() -> Result<()> {
    let mut lisp = Interpreter::new();
    lisp.set_step_limit(Some(100));
    lisp.set_global("numbers", vec![7; 10_000])?;
    assert_eq!(lisp.global::<Vec<i64>>("numbers")?.len(), 10_000);
    let numbers = lisp.global("numbers")?;
    assert_eq!(lisp.length(&numbers)?, 10_000);
    assert_eq!(lisp.print(&numbers).unwrap_err().kind(), "interrupted");
    assert_eq!(lisp.call::<()>("reverse", (&numbers,)).unwrap_err().kind(), "interrupted");
    Ok(())
}

#[derive(Debug)]
struct Tile(u64);

impl HostType for Tile {
    const NAME: &str = "type-tile";

    fn equals(&self, other: &Tile) -> bool {
        self.0 == other.0
    }

    fn hash(&self) -> Option<u64> {
        Some(self.0)
    }

    fn size(&self) -> usize {
        self.0 as usize
    }
}

#[test]
fn objects_have_identity_equality_and_size() -> Result<()> {
    let (mut lisp, tile) = (Interpreter::new(), Rc::new(Tile(1)));
    assert!(lisp.call::<bool>("same", (tile.clone(), tile.clone()))?);
    assert!(lisp.call::<bool>("equal", (tile.clone(), Rc::new(Tile(1))))?);
    let object: Value = lisp.value(tile.clone())?;
    lisp.set(&object, "itself", &object)?;
    drop(object);
    lisp.collect()?;
    assert_eq!(Rc::strong_count(&tile), 1);

    lisp.set_global("tile", tile.clone())?;
    lisp.detach(&tile)?;
    assert_eq!(lisp.global::<Rc<Tile>>("tile").unwrap_err().kind(), "invalid-value");
    lisp.set_memory_limit(Some(4 << 20));
    assert_eq!(lisp.value(Rc::new(Tile(5 << 20))).unwrap_err().kind(), "out-of-memory");
    Ok(())
}

struct Counting(Rc<Cell<usize>>);

// SAFETY: each request goes to the system unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.update(|bytes| bytes + layout.size());
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        self.0.update(|bytes| bytes - layout.size());
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(block, layout) }
    }
}

#[test]
fn the_heap_comes_from_the_hosts_allocator() -> Result<()> {
    let bytes = Rc::new(Cell::new(0));
    let mut lisp = Interpreter::with_allocator("flisp", Counting(bytes.clone())).unwrap();
    lisp.run("(setq v (make-vector 100000 0))")?;
    assert!(bytes.get() > 800_000 && lisp.memory_used() > 800_000);
    drop(lisp);
    assert_eq!(bytes.get(), 0);
    Ok(())
}

#[test]
fn each_language_runs_and_compiles() -> Result<()> {
    assert!(Interpreter::for_language("cobol").is_none());
    for (language, sum) in [("l1", "(+ 1 2)"), ("clisp", "(+ 1 2)"), ("lips", "(plus 1 2)")] {
        let mut lisp = Interpreter::for_language(language).unwrap();
        let compiled = lisp.compile(Script::new(sum).named("sum"))?;
        assert_eq!((lisp.eval(sum)?, lisp.apply(&compiled, ())?), (3.0, 3.0), "{language}");
    }
    Ok(())
}

#[cfg(feature = "serde")]
mod by_serde {
    use flisp::{Interpreter, Result, Serde};
    use serde::{Deserialize, Serialize};
    use std::collections::BTreeMap;

    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    enum Shape {
        Dot,
        Label(Option<String>),
        Line(f64, bool),
        Group { parts: Vec<Shape>, tags: BTreeMap<char, u8> },
    }

    #[test]
    fn all_shapes_come_back() -> Result<()> {
        let mut lisp = Interpreter::new();
        let parts = vec![Shape::Dot, Shape::Label(Some("é".into())), Shape::Line(0.5, false)];
        let list = lisp.value(Serde(&parts))?;
        assert_eq!(lisp.print(&list)?, r#"(dot (label "é") (line 0.5 nil))"#);
        let group = Serde(Shape::Group { parts, tags: [('a', 1)].into() });
        assert_eq!(lisp.call::<Serde<Shape>>("copy-record", (group.clone(),))?, group);
        Ok(())
    }

    #[test]
    fn bad_data_is_an_error() {
        let mut lisp = Interpreter::new();
        let mut failure = |source| lisp.eval::<Serde<Shape>>(source).unwrap_err().kind().to_owned();
        for source in ["'blob", "'(line 1 t 3)", "'(label)", "#s(group parts nil)", "car"] {
            assert_eq!(failure(source), "wrong-type-argument", "{source}");
        }
        let circular = "(defrecord group parts) (let ((g (make-group nil))) (car (setf (group-parts g) (list g))))";
        assert_eq!(failure(circular), "range-error");
        assert_eq!(lisp.value(Serde(u64::MAX)).unwrap_err().kind(), "range-error");
    }
}
