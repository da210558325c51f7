//! Named texts, modules, and scripts that run a turn at a time.

use super::{Context, FromLisp, IntoArguments, IntoLisp, Result, Value};
use crate::runtime::script;
use crate::vm;

/// A text to evaluate, with a name for its errors and a module for its definitions.
///
/// ```
/// let mut lisp = flisp::Interpreter::new();
/// let script = flisp::Script::new("(setq speed 3)\n(car speed)").named("a.lsp").in_module("a");
/// let error = lisp.eval_script::<()>(script).unwrap_err();
/// assert_eq!(error.position().map(|place| (&*place.file, place.line)), Some(("a.lsp", 2)));
/// assert_eq!(lisp.global_in::<i64>("a", "speed")?, 3);
/// assert!(lisp.global::<i64>("speed").is_err());
/// # Ok::<(), flisp::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Script<'a> {
    text: &'a [u8],
    name: Option<&'a str>,
    module: Option<&'a str>,
}

impl<'a> Script<'a> {
    /// A text of any bytes, with no name and in no module.
    pub fn new(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Script<'a> {
        Script { text: text.as_ref(), name: None, module: None }
    }

    /// Gives its errors a [position](super::Error::position) in the file `name`.
    pub fn named(self, name: &'a str) -> Script<'a> {
        Script { name: Some(name), ..self }
    }

    /// Makes what it defines the module's own. Modules keep names apart, but are no barrier to a
    /// hostile script.
    pub fn in_module(self, module: &'a str) -> Script<'a> {
        Script { module: Some(module), ..self }
    }

    fn for_runtime(self, lisp: &Context) -> script::Script<'a> {
        let [name, module] = [self.name, self.module].map(|it| it.map(str::as_bytes));
        script::Script { dialect: lisp.roots.dialect, module, name, text: self.text }
    }
}

/// How a turn of [`Context::resume`] has ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Turn<T = Value> {
    /// The coroutine has come to its end.
    Returned(T),
    /// It has called `yield`, and can be resumed.
    Yielded(T),
    /// Its steps are spent, and it can be resumed.
    Paused,
}

impl Context<'_> {
    /// Like [`Context::eval`].
    pub fn eval_script<T: FromLisp>(&mut self, script: Script) -> Result<T> {
        self.begin();
        let script = script.for_runtime(self);
        let last = self.make(|vm| script.run(vm))?;
        T::from_lisp(self, last)
    }

    /// Checks the syntax of a script and runs none of it. Gives a function of no arguments that
    /// evaluates it, as often as it is called.
    pub fn compile(&mut self, script: Script) -> Result<Value> {
        self.begin();
        let script = script.for_runtime(self);
        self.make(|vm| script.compile(vm))
    }

    /// The value of `name` as a module sees it, exported or not.
    pub fn global_in<T: FromLisp>(&mut self, module: &str, name: &str) -> Result<T> {
        self.global_of(Some(module), name)
    }

    /// Sets a global that is the module's own.
    pub fn set_global_in(&mut self, module: &str, name: &str, value: impl IntoLisp) -> Result<()> {
        self.set_global_of(Some(module), name, value)
    }

    pub(super) fn global_of<T: FromLisp>(&mut self, module: Option<&str>, name: &str) -> Result<T> {
        self.begin();
        let value =
            self.make(|vm| script::global(vm, module.map(str::as_bytes), name.as_bytes()))?;
        T::from_lisp(self, value)
    }

    pub(super) fn set_global_of(
        &mut self,
        module: Option<&str>,
        name: &str,
        value: impl IntoLisp,
    ) -> Result<()> {
        let value = self.value(value)?;
        let value = self.raw(&value)?;
        self.attempt(|vm| script::define(vm, module.map(str::as_bytes), name.as_bytes(), value))
    }

    /// A coroutine that will call `function`, which may be one from [`Context::compile`].
    pub fn coroutine(&mut self, function: &Value) -> Result<Value> {
        self.begin();
        let function = self.raw(function)?;
        self.make(|vm| script::coroutine(vm, function))
    }

    /// Runs a coroutine until it ends, yields or has taken `steps` steps. The arguments are its
    /// function's the first time. Later there is at most one, which its `yield` gives.
    ///
    /// A built-in function or a closure finishes before the pause, and cannot be yielded across.
    ///
    /// ```
    /// use flisp::{Interpreter, Script, Turn};
    ///
    /// let mut lisp = Interpreter::new();
    /// let script = lisp.compile(Script::new("(dotimes (i 1000)) (+ 1 (yield 5))"))?;
    /// let script = lisp.coroutine(&script)?;
    /// assert_eq!(lisp.resume::<i64>(&script, Some(100), ())?, Turn::Paused);
    /// assert_eq!(lisp.resume(&script, None, ())?, Turn::Yielded(5));
    /// assert_eq!(lisp.resume(&script, None, (41,))?, Turn::Returned(42));
    /// # Ok::<(), flisp::Error>(())
    /// ```
    pub fn resume<T: FromLisp>(
        &mut self,
        coroutine: &Value,
        steps: Option<u64>,
        arguments: impl IntoArguments,
    ) -> Result<Turn<T>> {
        self.begin();
        let arguments = arguments.into_arguments(self)?;
        let (coroutine, arguments) = (self.raw(coroutine)?, self.all_raw(&arguments)?);
        let (ending, value): (fn(T) -> Turn<T>, _) =
            match self.attempt(|vm| script::resume(vm, coroutine, &arguments, steps))? {
                vm::Turn::Returned(value) => (Turn::Returned, self.hold(value)),
                vm::Turn::Yielded(value) => (Turn::Yielded, self.hold(value)),
                vm::Turn::Paused => return Ok(Turn::Paused),
            };
        T::from_lisp(self, value).map(ending)
    }

    /// Ends a coroutine and runs its cleanups. One that is just dropped is collected without them.
    pub fn cancel(&mut self, coroutine: &Value) -> Result<()> {
        self.begin();
        let coroutine = self.raw(coroutine)?;
        self.attempt(|vm| script::cancel(vm, coroutine))
    }
}
