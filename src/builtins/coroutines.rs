//! Coroutines. The switches have no body: they are the VM's.

use super::arguments::Arg;
use super::types::is_function;
use crate::builtins::prelude::*;

builtins! { pub(super) static LIBRARY;
    /// (coroutine function)
    /// A call of `function` that can stop halfway and go on later. The first `resume` starts it.
    /// (resume (coroutine +) 1 2) => 3
    "coroutine" |vm, function: Value| {
        match is_function(function) {
            true => Ok(vm.coroutine(function)),
            false => Err(Arg("coroutine", 1).wrong_type(vm, function, "a function")),
        }
    }

    /// (resume coroutine [value]..)
    /// Runs `coroutine` until it yields or returns, and gives that value. The first time, the
    /// values are its function's arguments; later, `value` is what its `yield` gives. An error
    /// that it does not catch goes on from here.
    /// (let ((co (coroutine (lambda (n) (* n (yield 'more)))))) (list (resume co 6) (resume co 7))) => (more 42)
    "resume" [role(Role::Switch(Switch::Resume))] |_, _coroutine: Value, _values: Rest|

    /// (yield [value])
    /// Suspends the running coroutine, whose `resume` gives `value`. It may stand in any function
    /// that the coroutine calls, unless a primitive of the host is in between.
    /// (resume (coroutine (lambda () (mapcar yield '(a b))))) => a
    "yield" [role(Role::Switch(Switch::Yield))] |_, _value: Option<Value>|

    /// (coroutine-close coroutine)
    /// Ends a suspended coroutine, and gives `nil`. Its cleanups run, but no handler. One that has
    /// ended stays as it is.
    /// (let ((co (coroutine yield))) (resume co) (coroutine-close co) (coroutine-status co)) => done
    "coroutine-close" [role(Role::Switch(Switch::Close))] |_, _coroutine: Value|

    /// (coroutine-status coroutine)
    /// `suspended` if it can be resumed, `running`, `waiting` for one that it has resumed, `done`,
    /// or `failed` after an error.
    /// (coroutine-status (coroutine list)) => suspended
    "coroutine-status" |vm, coroutine: &Coroutine| {
        Ok(vm.heap.intern(coroutine.status().name().as_bytes()).value())
    }

    /// (coroutinep object)
    /// Whether `object` is a coroutine.
    /// (coroutinep (coroutine list)) => t
    "coroutinep" |_, object: Value| { Ok(object.as_native::<Coroutine>().is_some().into()) }
}
