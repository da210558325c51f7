//! Evaluating, calling and globals.

use super::value::Roots;
use super::{Error, FromLisp, IntoArguments, IntoLisp, Result, Script, Value};
use crate::printer::Mode;
use crate::runtime::script;
use crate::value::{self, Lossy, Value as Raw};
use crate::vm::Vm;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::rc::Rc;

/// The way into an interpreter. An [`Interpreter`](super::Interpreter) dereferences to one, and
/// a Rust function that Lisp calls is lent one.
///
/// After an error the interpreter keeps its definitions, and can go on. The exception is
/// `gc-error`, a fault of its own, which every later call then gives too.
pub struct Context<'a> {
    access: Access<'a>,
    pub(super) roots: Rc<Roots>,
}

pub(super) enum Access<'a> {
    Owned(Box<Vm>),
    Lent(&'a mut Vm),
}

impl<'a> Context<'a> {
    pub(super) fn new(access: Access<'a>, roots: Rc<Roots>) -> Context<'a> {
        Context { access, roots }
    }

    /// Evaluates each form of `source` at top level, and gives the last value.
    ///
    /// ```
    /// let mut lisp = flisp::Interpreter::new();
    /// assert_eq!(lisp.eval::<Vec<i64>>("(setq n 3) (iota n)")?, [0, 1, 2]);
    /// # Ok::<(), flisp::Error>(())
    /// ```
    pub fn eval<T: FromLisp>(&mut self, source: &str) -> Result<T> {
        self.eval_script(Script::new(source))
    }

    /// [`Context::eval`] for the effects alone.
    pub fn run(&mut self, source: &str) -> Result<()> {
        self.eval(source)
    }

    /// Evaluates a file. Its errors have a [position](Error::position). This works in a
    /// sandbox too.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.begin();
        let (dialect, path) = (self.roots.dialect, path.as_ref().as_os_str().as_bytes());
        self.attempt(|vm| script::run_file(vm, dialect, path).map(drop))
    }

    /// Calls the global function `name`. The arguments are values, and are not evaluated.
    ///
    /// ```
    /// let mut lisp = flisp::Interpreter::new();
    /// assert_eq!(lisp.call::<String>("join", (", ", vec![1, 2]))?, "1, 2");
    /// # Ok::<(), flisp::Error>(())
    /// ```
    pub fn call<T: FromLisp>(&mut self, name: &str, arguments: impl IntoArguments) -> Result<T> {
        let function = self.global(name)?;
        self.apply(&function, arguments)
    }

    /// Calls a function that Rust holds as a value.
    pub fn apply<T: FromLisp>(
        &mut self,
        function: &Value,
        arguments: impl IntoArguments,
    ) -> Result<T> {
        self.begin();
        let arguments = arguments.into_arguments(self)?;
        let (function, arguments) = (self.raw(function)?, self.all_raw(&arguments)?);
        let dialect = self.roots.dialect;
        let result = self.make(|vm| script::apply(vm, dialect, function, &arguments))?;
        T::from_lisp(self, result)
    }

    /// The value of a global variable. If it has none, the error is `invalid-value`.
    pub fn global<T: FromLisp>(&mut self, name: &str) -> Result<T> {
        self.global_of(None, name)
    }

    /// Sets a global variable. It fails for a constant, such as `nil`.
    pub fn set_global(&mut self, name: &str, value: impl IntoLisp) -> Result<()> {
        self.set_global_of(None, name, value)
    }

    /// Makes a Lisp object.
    pub fn value(&mut self, value: impl IntoLisp) -> Result<Value> {
        self.begin();
        value.into_lisp(self)
    }

    /// A Lisp object as a Rust value.
    pub fn convert<T: FromLisp>(&mut self, value: &Value) -> Result<T> {
        self.begin();
        T::from_lisp(self, value.clone())
    }

    /// An object as `print` writes it, with U+FFFD for bytes that are not UTF-8.
    pub fn print(&mut self, value: &Value) -> Result<String> {
        self.begin();
        let (value, mut text) = (self.raw(value)?, Vec::new());
        self.vm().start_evaluation();
        self.attempt(|vm| vm.print(value, Mode::Exact, &mut text))?;
        Ok(Lossy(&text).to_string())
    }

    /// The bytes that count against the cap, garbage included.
    pub fn memory_used(&mut self) -> usize {
        self.vm().heap.used()
    }

    /// Collects all garbage now. It fails if the rest is more than the cap.
    pub fn collect(&mut self) -> Result<()> {
        self.attempt(Vm::collect_all)
    }

    pub(super) fn vm(&mut self) -> &mut Vm {
        match &mut self.access {
            Access::Owned(vm) => vm,
            Access::Lent(vm) => vm,
        }
    }

    /// Starts an operation, which is free of the budget unless it evaluates. It collects,
    /// since a host may make objects without running Lisp.
    pub(super) fn begin(&mut self) {
        self.vm().lift_idle_budget();
        // A full heap is no reason to refuse what may free it. Allocating will be refused.
        let _ = self.vm().guard(Vm::safe_point);
    }

    pub(super) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Vm) -> value::Result<T>,
    ) -> Result<T> {
        self.vm().guard(work).map_err(|error| self.export_error(error))
    }

    /// Roots what `work` gives.
    pub(super) fn make(&mut self, work: impl FnOnce(&mut Vm) -> value::Result) -> Result<Value> {
        self.attempt(work).map(|raw| self.hold(raw))
    }

    pub(super) fn hold(&self, raw: Raw) -> Value {
        Value::new(&self.roots, raw)
    }

    /// Good until the next collection, so no code of the host's may run while it is in use.
    pub(super) fn raw(&self, value: &Value) -> Result<Raw> {
        let foreign = || Error::new("invalid-value", "the value belongs to another interpreter");
        value.raw_in(&self.roots).ok_or_else(foreign)
    }

    pub(super) fn all_raw(&self, values: &[Value]) -> Result<Vec<Raw>> {
        values.iter().map(|value| self.raw(value)).collect()
    }
}
