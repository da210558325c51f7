//! What the translation in `lisp/languages/clisp` needs from the engine: globals, calls and scope.

use super::values::{bytes, check, fault};
use crate::builtins::exit;
use crate::builtins::prelude::*;
use crate::printer::print_integer;

/// The parts of an expression, as a list.
pub(super) fn parts(vm: &mut Vm, expression: Slots) -> Value {
    expression.iter().rev().fold(Value::NIL, |rest, part| vm.heap.cons(part, rest))
}

fn arity(function: Value) -> Option<Arity> {
    let of_closure = || function.as_closure().map(|closure| closure.proto().arity());
    function.as_builtin().map(|builtin| builtin.arity).or_else(of_closure)
}

/// The translation knows a special form by its builtin, which only an indirect call reaches.
fn indirect(vm: &mut Vm) -> Result {
    Ok(fault(vm, "A syntactic form must be called by its name"))
}

/// A module cannot give programs this name, which looks like a private one.
pub(super) fn bind_exit(vm: &mut Vm) -> Result<()> {
    let name = vm.heap.intern(b"%exit");
    vm.set_global(name, EXIT[0].value())
}

builtins! { static EXIT;
    /// (%exit status)
    /// Ends the program.
    "%exit" |vm, status: Value| {
        check!(vm, Number: status);
        Err(exit(vm, status.as_number().unwrap_or_default() as i64 as u8))
    }
}

builtins! { pub(super) static SPECIAL_FORMS;
    /// (if c e1 e2)
    /// Evaluates `e1` if the boolean `c` is true, and otherwise `e2`.
    "if" |vm, _c: Value, _e1: Value, _e2: Value| { indirect(vm) }
    /// (cond (test form) ...)
    /// Evaluates the form after the first test that is true.
    "cond" |vm, _clauses: Rest| { indirect(vm) }
    /// (when (test form) ...)
    /// Evaluates the form after every test that is true.
    "when" |vm, _clauses: Rest| { indirect(vm) }
    /// (unless (test form) ...)
    /// Evaluates the form after every test that is false.
    "unless" |vm, _clauses: Rest| { indirect(vm) }
    /// (for (name list) form)
    /// Evaluates `form` with `name` bound to each element of `list`.
    "for" |vm, _iterator: Value, _form: Value| { indirect(vm) }
    /// (def (name p1 ...) body)
    /// Defines a global function.
    "def" |vm, _signature: Value, _body: Value| { indirect(vm) }
    /// (fn (p1 ...) body)
    /// A function. Its free names are those of whoever calls it.
    "fn" |vm, _params: Value, _body: Value| { indirect(vm) }
}

builtins! { pub(super) static TABLE;
    /// Evaluates a core form at top level. The variables of shipped code are hidden from its
    /// callees.
    "%evaluate" [role(Role::Evaluator { scoped: false })] |vm, form: Value, is_shipped: bool| {
        Ok(vm.thunk(form, Value::NIL, if is_shipped { Proto::SHIPPED } else { 0 }))
    }
    "%parts" |vm, expression: Slots| { Ok(parts(vm, expression)) }
    /// A name that no program can spell, for a fact about `name`. `tag` is a count or a word.
    "%tagged" |vm, name: Symbol, tag: Value| {
        let mut text = [vm.heap.symbols.name(name), b"#"].concat();
        match tag.as_fixnum() {
            Some(count) => print_integer(count, &mut text),
            None => text.extend_from_slice(bytes(&tag)),
        }
        Ok(vm.heap.intern(&text).value())
    }
    "%global" |vm, name: Symbol| { Ok(vm.global(name)?.into()) }
    "%set-global" |vm, name: Symbol, value: Value| { vm.set_global(name, value).map(|()| value) }
    /// The name that `value` has as a builtin, or `nil`.
    "%builtin-name" |vm, value: Value| {
        Ok(value.as_builtin().map(|builtin| vm.heap.intern(builtin.name.as_bytes())).into())
    }
    /// The value of a free name. The calls in progress are searched only if the global `mark` says
    /// that some function has a variable of that name.
    "%free" |vm, name: Symbol, mark: Symbol| {
        let is_marked = vm.heap.symbols.value(mark) == Value::T;
        let local = if is_marked { vm.caller_variable(name)? } else { None };
        let value = if local.is_some() { local } else { vm.global(name)? };
        Ok(value.unwrap_or_else(|| fault(vm, "Unbound Symbol!")))
    }
    "%accepts" |_, function: Value, count: Value| {
        Ok(arity(function).is_some_and(|arity| arity.accepts(count.payload())).into())
    }
    /// The value of a call that `head` does not accept. What is no function stands for itself.
    "%misfit" |vm, head: Value, count: Value| {
        let (Some(arity), count) = (arity(head), count.payload()) else { return Ok(head) };
        let expected = match head.as_builtin().map(|builtin| builtin.name) {
            Some("+" | "-" | "*" | "/" | "%" | "^") if count != 1 => "1 or 2",
            _ => &arity.min.to_string(),
        };
        Ok(fault(vm, format!("Incorrect number of arguments. Got: {count}, Expected: {expected}")))
    }
}
