//! Rust closures as Lisp functions.

use super::context::Access;
use super::value::Roots;
use super::{Context, Error, FromArguments, IntoLisp, Result, Value};
use crate::value::{self, Arity, Value as Raw};
use crate::vm::{HostFunction, Vm};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

type Body = dyn Fn(&mut Context, Vec<Value>) -> Result<Value>;

impl Context<'_> {
    /// Makes `body` the global function `name`.
    ///
    /// The type of its [arguments](FromArguments) says how many it takes and what they must be.
    /// It may run Lisp through its context, and so be called again while it runs: keep what it
    /// changes in a `Cell` or a `RefCell`. If it panics, the evaluation ends with an error of
    /// the kind `panic`, which `catch` cannot swallow.
    ///
    /// ```
    /// let mut lisp = flisp::Interpreter::new();
    /// lisp.define("repeat", |_, (text, times): (String, Option<usize>)| {
    ///     Ok(text.repeat(times.unwrap_or(2)))
    /// })?;
    /// assert_eq!(lisp.eval::<String>(r#"(concat (repeat "ab") (repeat "!" 3))"#)?, "abab!!!");
    /// # Ok::<(), flisp::Error>(())
    /// ```
    pub fn define<A: FromArguments, T: IntoLisp>(
        &mut self,
        name: &str,
        body: impl Fn(&mut Context, A) -> Result<T> + 'static,
    ) -> Result<()> {
        let function = self.function(name, body);
        self.set_global(name, function)
    }

    /// Like [`Context::define`], but gives the function and binds nothing. `name` is for messages.
    pub fn function<A: FromArguments, T: IntoLisp>(
        &mut self,
        name: &str,
        body: impl Fn(&mut Context, A) -> Result<T> + 'static,
    ) -> Value {
        let own_name = name.to_owned();
        let body = move |lisp: &mut Context, arguments| {
            let arguments = A::from_arguments(lisp, &own_name, arguments)?;
            body(lisp, arguments)?.into_lisp(lisp)
        };
        self.host_function(name, Arity::between(A::MIN, A::MAX), Box::new(body))
    }

    fn host_function(&mut self, name: &str, arity: Arity, body: Box<Body>) -> Value {
        let closure = Rc::new(Closure { body: Some(body), roots: Rc::clone(&self.roots) });
        let function = self.vm().heap.native(HostFunction {
            name: name.to_owned(),
            arity,
            argument_type: None,
            evaluates_arguments: true,
            // The clone keeps a function alive that Lisp lets go of while it runs.
            body: Box::new(move |vm, arguments| Rc::clone(&closure).call(vm, arguments)),
        });
        self.hold(function)
    }
}

/// Keeps a host's panics from unwinding through the engine.
struct Closure {
    /// `None` only while it is dropped.
    body: Option<Box<Body>>,
    roots: Rc<Roots>,
}

impl Closure {
    fn call(&self, vm: &mut Vm, arguments: &[Raw]) -> value::Result {
        let body = self.body.as_ref().expect("taken only by drop");
        let arguments = arguments.iter().map(|&raw| Value::new(&self.roots, raw)).collect();
        let outcome = catch_unwind(AssertUnwindSafe(|| body(&mut self.lend(vm), arguments)));
        vm.leave_if_broken();
        // A new context, since the host may have swapped the first for another.
        let mut lisp = self.lend(vm);
        let result = outcome
            .map_err(panic_message)
            .unwrap_or_else(|text| Err(Error::new("panic", text).uncatchable()));
        let result =
            result.and_then(|value| lisp.raw(&value)).map_err(|error| lisp.import_error(error));
        self.roots.error.take();
        result
    }

    fn lend<'a>(&self, vm: &'a mut Vm) -> Context<'a> {
        Context::new(Access::Lent(vm), Rc::clone(&self.roots))
    }
}

impl Drop for Closure {
    /// The collector runs this, and must finish whatever the host's destructors do.
    fn drop(&mut self) {
        contained(|| drop(self.body.take()));
    }
}

/// Runs a host's code in the middle of the engine's. `None` if it panics.
pub(super) fn contained<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(panic_message).ok()
}

/// The message of a panic. A payload that is no text is leaked, since dropping it may panic again.
fn panic_message(payload: Box<dyn Any + Send>) -> String {
    let literal =
        |other: Box<dyn Any + Send>| other.downcast::<&str>().map(|text| String::from(*text));
    payload.downcast::<String>().map(|text| *text).or_else(literal).unwrap_or_else(|other| {
        std::mem::forget(other);
        "a Rust function panicked".to_owned()
    })
}
