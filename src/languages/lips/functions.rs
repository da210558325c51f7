//! Evaluating forms, and calling and defining functions.

use super::checks::variable;
use super::globals::set_named;
use super::kinds::Function;
use super::{bindings, subrs, trace};
use crate::builtins::prelude::*;
use std::cell::RefCell;
use std::collections::VecDeque;

/// Enough for the forms that a loop written with `eval` goes through.
const THUNKS_KEPT: usize = 64;

/// Forms that were evaluated lately, oldest first, each with a function that does so again.
#[derive(Default)]
struct Evaluation(RefCell<VecDeque<[Value; 2]>>);

impl Native for Evaluation {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.borrow_mut().iter_mut().flatten().for_each(|value| tracer.visit(value));
    }
}

/// A function of no arguments that evaluates `form`.
fn thunk(vm: &mut Vm, form: Value) -> Value {
    let (evaluation, object) = vm.state::<Evaluation>();
    let mut thunks = evaluation.0.borrow_mut();
    if let Some(&[_, thunk]) = thunks.iter().find(|[known, _]| *known == form) {
        return thunk;
    }
    let thunk = vm.thunk(form, Value::NIL, 0);
    if thunks.len() == THUNKS_KEPT {
        thunks.pop_front();
    }
    thunks.push_back([form, thunk]);
    vm.heap.touch(object);
    thunk
}

/// A pair is about to change, and it may be part of a form that is evaluated again.
pub(super) fn forget_forms(vm: &mut Vm) {
    vm.state::<Evaluation>().0.0.borrow_mut().clear();
}

/// The definition of `%callable`, once it has been looked up.
type Callable = Kept<Evaluation>;

/// The engine's hook for a head that is no function.
pub(super) fn callee(vm: &mut Vm, head: Value) -> Result {
    let mut callable = Callable::get(vm);
    if callable.is_nil() {
        callable = vm.shipped_by_name("%callable")?;
        Callable::set(vm, callable);
    }
    vm.call(callable, &[head, 0.into()])
}

/// Evaluates a form from outside Lisp. If that fails, the bindings that it made are undone.
pub(crate) fn evaluate(vm: &mut Vm, form: Value) -> Result {
    trace::show_form(vm, form)?;
    let thunk = vm.thunk(form, Value::NIL, 0);
    call(vm, thunk, &[])
}

/// The same for a call.
pub(crate) fn call(vm: &mut Vm, function: Value, args: &[Value]) -> Result {
    let depth = bindings::depth(vm);
    vm.call(function, args).inspect_err(|_| bindings::unwind(vm, depth))
}

/// Says what `(go)` evaluates, should the error that is about to be raised break.
pub(crate) fn offer_retry(vm: &mut Vm, form: Value) {
    set_named(vm, "%retry", form);
}

/// Abandons the evaluation without a message.
pub(crate) fn reset() -> Box<Error> {
    Error::new(sym::INTERRUPTED, Value::NIL, "").because(Cause::Reset).uncatchable()
}

subrs! { FUNCTIONS;
    /// (quote x)
    /// x, not evaluated.
    /// '(plus 1 2) => (plus 1 2)
    "quote" [form(Form::Quote)] |_|
    /// (progn form...)
    /// Evaluates the forms in order, and gives the value of the last.
    /// (progn 1 2) => 2
    "progn" [form(Form::Progn)] |_|
    /// (cond (test form...)...)
    /// Evaluates the forms of the first clause whose test is not nil.
    /// (cond (nil 1) (t 2)) => 2
    "cond" [form(Form::Cond)] |_|
    /// (if test then else...)
    /// Evaluates then if test is not nil, and otherwise the rest.
    /// (if nil 1 2 3) => 3
    "if" [form(Form::If)] |_|
    /// (and form...)
    /// Evaluates the forms until one gives nil, and gives the last value.
    /// (and 1 2) => 2
    "and" [form(Form::And)] |_|
    /// (or form...)
    /// The first value that is not nil. Later forms are not evaluated.
    /// (or nil 2) => 2
    "or" [form(Form::Or)] |_|
    /// (prog1 x...)
    /// The first argument.
    /// (prog1 1 2) => 1
    "prog1" |_, first: Value| { Ok(first) }
    /// (getrep function)
    /// The source of a lambda or an nlambda, and nil for anything else.
    /// (getrep (lambda (x) x)) => (lambda (x) x)
    "getrep" |_, function: Value| { Ok(Function::of(function).and_then(Function::source).into()) }
    /// (error message object)
    /// Raises an error. The message is a string, and the object may be left out.
    "error" |vm, message: Str, object: Value| {
        let kind = vm.heap.intern(b"user-error");
        Err(Error::new(kind, object, message.bytes()))
    }
    /// (exit status)
    /// Ends the process, with status 0 unless one is given.
    "exit" |vm, args: Rest| {
        let is_given = args.first().is_some_and(|status| status.is_true());
        let status: i64 = if is_given { vm.argument("exit", args, 0)? } else { 0 };
        Err(crate::builtins::exit(vm, status as u8))
    }

    /// Starts a call of the function with this source. `%leave` ends it.
    "%enter" |vm, source: Value, arguments: Value| {
        if bindings::enter(vm, source, arguments)? {
            trace::show_call(vm, source, arguments)?;
        }
        Ok(Value::NIL)
    }
    "%leave" |vm, result: Value| {
        if let Some(source) = bindings::leave(vm) {
            trace::show_result(vm, source, result)?;
        }
        Ok(result)
    }
    "%thunk" |vm, form: Value| { trace::show_form(vm, form).map(|()| thunk(vm, form)) }
    "%reset" |_| { Err(reset()) }
    "%functionp" |_, object: Value| { Ok(object.is_callable().into()) }
    /// A function that takes as values what `function` takes, if there is one.
    "%applicable" |_, function: Value| {
        Ok(Function::of(function).and_then(Function::applicable).into())
    }
    "%evaluates-arguments" |_, function: Value| {
        Ok(Function::of(function).is_none_or(|it| it.evaluates_arguments).into())
    }
    /// Refuses a parameter list that a call could not bind.
    "%check-parameters" |vm, parameters: Value| {
        for name in Env::variables(parameters) {
            vm.heap.spend(1)?;
            variable(vm, name)?;
        }
        Ok(parameters)
    }
    /// Sets `name`, by which error reports will know the function.
    "%set-function" |vm, name: Value, function: Value| {
        vm.set_global(variable(vm, name)?, function)?;
        if let Some(closure) = Function::of(function).and_then(Function::lambda) {
            vm.heap.set_slot(closure.proto().slots(), Proto::NAME, name);
        }
        Ok(name)
    }
    /// Raises an error. In a break, `(go)` evaluates `form`.
    "%fail" |vm, message: Str, object: Value, form: Value| {
        offer_retry(vm, form);
        Err(error!(INVALID_VALUE, object, "{}", Lossy(message.bytes())))
    }
}
