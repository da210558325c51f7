//! What `module` and `import` are made of. They are in `lisp/builtins/loading/modules.lsp`, where
//! `nil` stands for no module.

use crate::compiler::Failure;
use crate::heap::Link;
use crate::value::{Env, Role, Symbol, Value, sym};
use crate::vm::{Kept, builtins};

pub(super) fn module_named(name: Symbol) -> Option<Symbol> {
    (name != sym::NIL).then_some(name)
}

struct Registry;

builtins! { pub(in crate::builtins) static LIBRARY;
    /// The table of what is known about modules.
    "%modules" |vm| { Ok(Kept::<Registry>::table(vm).into()) }

    /// The module that the caller is in.
    "%this-module" [role(Role::Scoped)] |vm| { Ok(Env::module(vm.take_caller_env()).into()) }

    /// What makes the rest of a text belong to `module`.
    "%opening" |vm, module: Symbol| { Ok(vm.opening(module_named(module))) }

    /// Makes `name` a public or a private name of `module`.
    "%declare" |vm, module: Symbol, name: Symbol, is_public: bool| {
        vm.declare(module, name, is_public).map(Symbol::value)
    }

    /// The global that a definition of `name` in `module` sets.
    "%own-global" |vm, module: Symbol, name: Symbol| {
        vm.own_global(module_named(module), name).map(Symbol::value)
    }

    /// The global that `name` means in `module`. What is no symbol stands for itself.
    "%global-in" |vm, module: Symbol, name: Value| {
        let global = |name| vm.heap.namespaces.global(module_named(module), name).value();
        Ok(name.as_symbol().map_or(name, global))
    }

    /// The symbol `prefix/name`.
    "%prefixed" |vm, prefix: Symbol, name: Symbol| {
        vm.heap.qualified(prefix, name, true).map(Symbol::value)
    }

    /// Makes `name` stand for the global `target` in `module`.
    "%link-global" |vm, module: Symbol, name: Symbol, target: Symbol, gives_way: bool| {
        if name != target {
            let global = vm.own_global(module_named(module), name)?;
            vm.link(global, Link { target, gives_way })?;
        }
        Ok(Value::NIL)
    }

    /// Notes that names which start with `prefix/` are meant to be those of `module`.
    "%note-prefix" |vm, prefix: Symbol, module: Symbol| {
        vm.heap.set_prefix(prefix, module).map(|()| Value::NIL)
    }

    "%not-exported" |vm, module: Symbol, name: Symbol| { Err(vm.not_exported(module, name)) }

    /// Like `%raise`, but the message of an error says which module was being loaded.
    "%raise-from" |vm, module: Symbol, outcome: Value| {
        let Some(failure) = outcome.as_native::<Failure>() else { return Ok(outcome.first()) };
        Failure::pass_on_closing(outcome, &mut vm.heap)?;
        let mut error = failure.release(&mut vm.heap);
        if !error.is_exhaustion() {
            error.message.extend(format!(" (in module {})", vm.heap.name(module)).bytes());
        }
        Err(error)
    }

    /// The first argument of each call of the shipped function `name` that is in progress.
    "%first-arguments-of" |vm, name: Symbol| { vm.first_arguments_of(name) }
}
