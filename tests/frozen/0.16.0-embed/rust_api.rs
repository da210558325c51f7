//! A Rust host that uses every public item of the crate.

use flisp::{
    Allocator, Bytes, Capabilities, Context, Entries, Error, Frame, FromArguments, FromLisp,
    HostType, Interpreter, Interrupter, IntoArguments, IntoLisp, Kind, Position, Result, Script,
    Stream, Symbol, Turn, Value,
};
use std::alloc::System;
use std::cell::RefCell;
use std::fmt::Debug;
use std::path::Path;
use std::rc::Rc;

fn kind_of<T>(outcome: Result<T>) -> String {
    outcome.err().expect("an error").kind().to_owned()
}

fn comes_back<T: IntoLisp + FromLisp + Clone + PartialEq + Debug>(it: T, printed: &str) {
    let mut lisp = Interpreter::default();
    let value: Value = lisp.value(it.clone()).unwrap();
    assert_eq!(lisp.print(&value).unwrap(), printed);
    assert_eq!(lisp.convert::<T>(&value).unwrap(), it);
}

#[derive(Clone, Debug, PartialEq)]
struct Meters(i64);

impl IntoLisp for Meters {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        self.0.into_lisp(lisp)
    }
}

impl FromLisp for Meters {
    const IS_OPTIONAL: bool = false;

    fn from_lisp(lisp: &mut Context, value: Value) -> Result<Meters> {
        i64::from_lisp(lisp, value).map(Meters)
    }
}

#[test]
fn values() {
    comes_back(((1i8, 2i16), (3i32, (4i64, 5isize))), "((1 . 2) 3 4 . 5)");
    comes_back(((1u8, 2u16), (3u32, (4u64, 5usize))), "((1 . 2) 3 4 . 5)");
    comes_back(vec![Some(2.0), None], "(2.0 nil)");
    comes_back((String::from("é"), Bytes(b"b".to_vec())), "(\"é\" . \"b\")");
    comes_back((Symbol("a".into()), (true, ())), "(a t)");
    comes_back(Meters(3), "3");
}

#[test]
fn containers() -> Result<()> {
    let mut lisp = Interpreter::new();
    let (table, vector) = (lisp.table()?, lisp.vector([1, 2])?);
    let record = lisp.record("point", [("x", 1)])?;
    lisp.set(&table, "a", &vector)?;
    lisp.set(&table, "b", 2)?;
    lisp.remove(&table, "a")?;
    assert!(!lisp.has(&table, "a")? && lisp.get::<Value>(&table, "a")?.is_nil());
    assert_eq!((lisp.length(&vector)?, lisp.get::<i64>(&record, "x")?), (2, 1));
    let mut entries: Entries = lisp.entries(&table)?;
    assert_eq!(entries.next(&mut lisp)?, Some((String::from("b"), 2)));
    assert_eq!(lisp.type_of(&record)?, Symbol("point".into()));
    assert!(lisp.equal(&vector, &vector.clone())?);

    let all = "(list nil 1 1.5 \"\" t '(1) #() #h() #s(a) car (coroutine car) *standard-input*)";
    let all: Vec<Value> = lisp.eval(all)?;
    let kinds = all.iter().map(|value| lisp.kind(value)).collect::<Result<Vec<Kind>>>()?;
    assert_eq!(
        kinds[..6],
        [Kind::Nil, Kind::Integer, Kind::Double, Kind::String, Kind::Symbol, Kind::Pair]
    );
    assert_eq!(
        kinds[6..],
        [Kind::Vector, Kind::Table, Kind::Record, Kind::Function, Kind::Coroutine, Kind::Other]
    );
    Ok(())
}

#[test]
fn functions_and_errors() -> Result<()> {
    fn relay<A: FromArguments + IntoArguments>(lisp: &mut Context, all: A) -> Result<Value> {
        lisp.call("list", all)
    }
    let mut lisp = Interpreter::new();
    lisp.define("relay", |lisp, all: (i64, Option<i64>)| relay(lisp, all))?;
    assert_eq!(lisp.eval::<Vec<Option<i64>>>("(relay 1)")?, [Some(1), None]);
    let fail = lisp.function("fail", |_, _: Vec<Value>| Err::<(), _>(Error::new("mine", "no")));
    assert_eq!(lisp.apply::<()>(&fail, vec![1, 2]).unwrap_err().to_string(), "mine: no");
    assert_eq!(Error::from(std::io::Error::other("no")).kind(), "io-error");
    assert_eq!(kind_of(lisp.load(Path::new("/no/such/file"))), "not-found");

    let text = "(defun far (n)\n  (list (throw 'range-error \"too far\" n)))\n(list (far 9))";
    let error = lisp.eval_script::<()>(Script::new(text).named("a.lsp")).unwrap_err();
    assert_eq!((error.message(), error.object()), ("too far", Some("9")));
    let Position { file, line, column, .. } = error.position().unwrap().clone();
    assert_eq!((file.as_str(), line, column), ("a.lsp", 2u32, 9u32));
    let Frame { function, position, .. } = &error.frames()[0];
    assert_eq!((function.as_deref(), position.as_ref()), (Some("far"), error.position()));
    let _: Box<dyn std::error::Error + Send + Sync> = Box::new(error);
    Ok(())
}

#[test]
fn scripts() -> Result<()> {
    let mut lisp = Interpreter::for_language("flisp").unwrap();
    let output = Rc::new(RefCell::new(Vec::new()));
    for stream in [Stream::Output, Stream::Error, Stream::Debug] {
        let output = Rc::clone(&output);
        lisp.on_output(stream, move |text| {
            std::io::Write::write_all(&mut *output.borrow_mut(), text)
        })?;
    }
    lisp.on_source(|path| (path == Path::new("one.lsp")).then_some("(princ 1)"));
    lisp.run("(load \"one.lsp\") (princ 2 *error-output*) (princ 3 *debug-output*)")?;
    assert_eq!(*output.borrow(), b"123");

    lisp.set_global("n", 1)?;
    lisp.set_global_in("m", "n", 2)?;
    let script = Script::new("(setq n (yield n)) (dotimes (i 10000)) n").in_module("m");
    let script = lisp.compile(script)?;
    let script = lisp.coroutine(&script)?;
    assert_eq!(lisp.resume(&script, None, ())?, Turn::Yielded(2));
    assert_eq!(lisp.resume::<i64>(&script, Some(1000), (3,))?, Turn::Paused);
    assert_eq!(lisp.resume(&script, None, ())?, Turn::Returned(3));
    lisp.cancel(&script)?;
    assert_eq!((lisp.global::<i64>("n")?, lisp.global_in::<i64>("m", "n")?), (1, 3));
    Ok(())
}

struct Tile(u64);

impl HostType for Tile {
    const NAME: &str = "type-tile";

    fn print(&self) -> Option<String> {
        Some(format!("#<tile {}>", self.0))
    }

    fn equals(&self, other: &Tile) -> bool {
        self.0 == other.0
    }

    fn hash(&self) -> Option<u64> {
        Some(self.0)
    }

    fn size(&self) -> usize {
        1 << 20
    }
}

#[test]
fn objects() -> Result<()> {
    let mut lisp = Interpreter::with_allocator("flisp", Allocator(System)).unwrap();
    let tile = Rc::new(Tile(7));
    let (a, b) = (lisp.value(Rc::clone(&tile))?, lisp.value(Rc::new(Tile(7)))?);
    assert_eq!((lisp.kind(&a)?, lisp.print(&a)?.as_str()), (Kind::Object, "#<tile 7>"));
    lisp.collect()?;
    assert!(lisp.equal(&a, &b)? && lisp.memory_used() > 2 << 20);
    assert!(Rc::ptr_eq(&lisp.convert(&a)?, &tile));
    lisp.detach(&tile)?;
    assert_eq!(kind_of(lisp.convert::<Rc<Tile>>(&a)), "invalid-value");
    Ok(())
}

#[test]
fn limits() -> Result<()> {
    let mut lisp = Interpreter::new();
    assert!(flisp::VERSION.contains('.') && !lisp.set_native(false));
    let interrupter: Interrupter = lisp.interrupter();
    lisp.define("stop", move |_, (): ()| {
        std::thread::scope(|scope| scope.spawn(|| interrupter.interrupt()).join().unwrap());
        Ok(())
    })?;
    assert_eq!(kind_of(lisp.run("(stop) (while t)")), "interrupted");
    lisp.set_memory_limit(Some(1 << 20));
    assert_eq!(kind_of(lisp.run("(make-vector 1000000 0)")), "out-of-memory");
    lisp.set_step_limit(Some(10_000));
    assert_eq!(kind_of(lisp.run("(while t)")), "interrupted");

    let files = Capabilities::READ_FILES | Capabilities::WRITE_FILES;
    lisp.restrict(
        files | Capabilities::PROCESSES | Capabilities::ENVIRONMENT | Capabilities::CLOCK,
    );
    lisp.run("(getenv \"A\")")?;
    lisp.sandbox();
    assert_eq!(kind_of(lisp.run("(getenv \"A\")")), "permission-denied");
    lisp.run("(current-time)")?;
    lisp.restrict(Capabilities::NONE);
    assert_eq!(kind_of(lisp.run("(current-time)")), "permission-denied");
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn serde() {
    comes_back(flisp::Serde(vec![(1, Some(2.5))]), "((1 2.5))");
}
