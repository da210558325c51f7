//! Evaluating, expanding, raising errors and leaving early.

pub(super) mod forms;
pub(super) mod keys;

use super::lists::walk::measure;
use crate::builtins::prelude::*;
use crate::compiler::{ExpansionCache, Failure, expand_builtin_macro};

builtins! { pub(super) static CORE;
    /// (eval expr)
    /// The value of the value of `expr`. It sees the caller's variables.
    /// (let ((a 2)) (eval '(* a a))) => 4
    "eval" [role(Role::Evaluator { scoped: true })] |vm, expr: Value| {
        let env = vm.take_caller_env();
        evaluation(vm, expr, env)
    }

    /// (throw kind message [object])
    /// Raises an error. `kind` is a symbol, and `object` what is at fault.
    /// (catch (throw range-error "too far" 9)) => (range-error "too far" 9)
    "throw" |_, kind: Value, message: Value, object: Option<Value>| {
        let refuse = |culprit: Value, complaint: &str| {
            error!(WRONG_TYPE_ARGUMENT, culprit, "(throw result message object) - {complaint}")
        };
        let kind = kind.as_symbol().ok_or_else(|| refuse(kind, "result is not a symbol"))?;
        let message =
            message.as_string().ok_or_else(|| refuse(message, "message is not a string"))?;
        Err(Error::new(kind, object.into(), message.bytes()))
    }

    /// (prog1 first expr..)
    /// Evaluates all, and gives the value of `first`.
    /// (prog1 1 2) => 1
    "prog1" [as_lambda("(arg . args)")] |_, first: Value, _others: Rest| { Ok(first) }

    /// The value of what `%attempt` gave, or its error again.
    "%raise" |vm, outcome: Value| {
        match outcome.as_native::<Failure>() {
            Some(failure) => Err(failure.release(&mut vm.heap)),
            None => Ok(outcome.first()),
        }
    }

    /// The function behind a macro that is written in Lisp, or `nil`.
    "%expander" |_, macro_: Value| { Ok(macro_.macro_expander().into()) }

    /// Keeps what `%attempt` gave for the macro call `(macro form cache)`. A failure is kept as the
    /// expansion by no macro, so that it is not tried again before it is reached.
    "%note-expansion" |vm, call: Value, outcome: Value| {
        Failure::pass_on_closing(outcome, &mut vm.heap)?;
        let (form, cache) = (call.rest().first(), ExpansionCache::from_value(call.rest().rest().first()));
        let macro_ = if outcome.is_pair() { call.first() } else { Value::T };
        cache.record(&mut vm.heap, form, macro_, outcome.first())?;
        vm.heap.inherit_position(outcome.first(), form);
        Ok(Value::NIL)
    }

    /// The expansion of a builtin macro. Anything else stands for itself.
    "%rewrite" |vm, macro_: Value, args: Value| {
        match macro_.as_builtin().filter(|builtin| is_macro(builtin.apparent_type(), builtin.role)) {
            Some(builtin) => expand_builtin_macro(vm, builtin, args),
            None => Ok(macro_),
        }
    }

    /// Whether a call of `function` leaves its arguments unevaluated.
    "%takes-source" |_, function: Value| {
        let evaluates =
            function.as_builtin().is_some_and(|builtin| !matches!(builtin.role, Role::Form(_)));
        Ok((function.needs_source() && !evaluates).into())
    }

    /// The arguments of `apply` as one list: a list in the last place is spliced.
    "%splice-last" |vm, args: Value| {
        let (count, _) = measure(&mut vm.heap, args)?;
        let last = args.elements().last().unwrap_or(Value::NIL);
        if last.is_true() && !last.is_pair() {
            return Ok(args);
        }
        measure(&mut vm.heap, last)?;
        vm.heap.reserve(count * size_of::<[Value; 4]>())?;
        let leading: Vec<Value> = args.elements().take(count.saturating_sub(1)).collect();
        Ok(vm.heap.list_with_tail(&leading, last))
    }
}

fn is_macro(apparent_type: ApparentType, role: Role) -> bool {
    matches!(apparent_type, ApparentType::Macro(_))
        || matches!(role, Role::Form(Form::Setq | Form::Define))
}

/// What an evaluator returns for `expr`: its value if that is plain to see, or else a thunk.
pub(crate) fn evaluation(vm: &mut Vm, expr: Value, env: Value) -> Result {
    let value = match expr.as_symbol() {
        Some(name) => vm.lookup(env, name)?.ok_or_else(|| Vm::unbound(name))?,
        None => expr,
    };
    let needs_thunk = expr.is_pair() || value.as_closure().is_some();
    Ok(if needs_thunk { vm.thunk(expr, env, 0) } else { value })
}

fn place_in_progress(vm: &mut Vm) -> Option<Position> {
    vm.backtrace().calls.into_iter().find_map(|call| call.position)
}

builtins! { pub(super) static LIBRARY;
    /// The error in an outcome of `%attempt`, as `(kind message object)`, or `nil`.
    "%error-of" |vm, outcome: Value| {
        Failure::error_in(outcome).map_or(Ok(Value::NIL), |error| vm.describe(&error))
    }

    /// `"file:line: "` for the error of an outcome, for a form, or else for the call in progress.
    "%place-of" |vm, subject: Value| {
        let position = match Failure::error_in(subject) {
            Some(error) => error.position,
            None => vm.heap.positions.get(subject).cloned().or_else(|| place_in_progress(vm)),
        };
        let text = position.map(|position| format!("{}:{}: ", position.file, position.line));
        vm.heap.string(text.unwrap_or_default().as_bytes())
    }

    /// Leaves for the `with-escape` that made `token`. The empty trace spares a walk of the stack.
    "%escape" |vm, token: Value| {
        let kind = vm.heap.intern(b"escape-in-progress");
        let mut error = Error::new(kind, token, "its with-escape has ended");
        error.trace = Some(Trace::default());
        Err(error)
    }

    /// The name of a builtin, if that name still means it; any other value unchanged.
    "%spelled" |vm, value: Value| {
        let Some(builtin) = value.as_builtin() else { return Ok(value) };
        let name = vm.heap.intern(builtin.name.as_bytes());
        Ok(if vm.global(name)? == Some(value) { name.value() } else { value })
    }
}
