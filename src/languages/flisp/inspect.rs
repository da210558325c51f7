//! Looking into the calls that the REPL's last error ended.

use crate::builtins::prelude::*;
use std::cell::RefCell;

#[derive(Default)]
struct FailedCalls(RefCell<Trace>);

impl Native for FailedCalls {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.borrow_mut().calls.iter_mut().for_each(|call| tracer.visit(&mut call.env));
    }
}

/// Keeps the calls that `error` has ended, and says whether it did. A slip outside any function,
/// such as one made while inspecting, leaves the earlier ones.
pub(crate) fn keep_failed_calls(vm: &mut Vm, error: &Error) -> bool {
    let is_in_function = |trace: &&Trace| trace.calls.iter().any(|call| call.function.is_some());
    let trace = match error.trace.as_ref().filter(is_in_function) {
        // Their variables have been let go.
        _ if error.kind == sym::OUT_OF_MEMORY => Trace::default(),
        Some(trace) => trace.clone(),
        None => return false,
    };
    let (failed, object) = vm.state::<FailedCalls>();
    failed.0.replace(trace);
    vm.heap.touch(object);
    !failed.0.borrow().calls.is_empty()
}

builtins! { pub(super) static BUILTINS;
    /// (locals [n])
    /// In the REPL, the variables of call `n` in the last error's backtrace, as an association
    /// list. Call 0, the default, is the one that failed.
    "locals" |vm, number: Option<Integer>| {
        let scopes = Env::chain(variables_of_call(vm, "locals", number.unwrap_or(0))?);
        let (mut seen, mut variables) = (Vec::new(), ListBuilder::new());
        for env in scopes {
            for (name, value) in env.declared_bindings().chain(env.added_bindings()) {
                vm.heap.spend(seen.len())?;
                let is_named =
                    name.as_symbol().is_some_and(|name| vm.heap.symbols.is_interned(name));
                if is_named && !seen.contains(&name) {
                    seen.push(name);
                    let entry = vm.heap.cons(name, value);
                    variables.push(&mut vm.heap, entry)?;
                }
            }
        }
        Ok(variables.finish())
    }

    "%in-frame" [role(Role::Evaluator { scoped: false })] |vm, number: Value, form: Value| {
        let env = variables_of_call(vm, "in-frame", vm.argument("in-frame", &[number], 0)?)?;
        Ok(vm.thunk(form, env, 0))
    }
}

fn variables_of_call(vm: &mut Vm, function: &str, number: Integer) -> Result {
    let trace = vm.state::<FailedCalls>().0.0.borrow();
    if trace.calls.is_empty() {
        return Err(error!(
            INVALID_VALUE,
            Value::NIL,
            "({function}) - no call has failed in the REPL"
        ));
    }
    let call = trace.numbered().find(|&(other, _)| other as Integer == number);
    call.map(|(_, call)| call.env).ok_or_else(|| {
        error!(
            RANGE_ERROR,
            vm.heap.integer(number),
            "({function} n) - the last backtrace has no such call"
        )
    })
}
