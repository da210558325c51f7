//! l1, a Lisp of atoms, lists and integers of any size. Its special forms are macros in
//! `lisp/languages/l1`, which translate to the core forms.

mod atoms;
mod derived;
pub(crate) mod dialect;
mod errors;
mod lists;
mod numbers;
mod reflection;
mod syntax;
mod system;

use super::core_forms;
use crate::builtins::prelude::*;

static LANGUAGE: Language = Language {
    has_pure_macros: false,
    has_parameter_markers: false,
    name: "l1",
    syntax: &syntax::SYNTAX,
    style: &syntax::STYLE,
    modules: &[&FUNCTIONS],
    base: &BASE,
    libraries: &[],
    last_constant: sym::T,
    keywords: Some(&SPECIAL_FORMS),
    derive: Some(derived::derive),
    ..super::CURRENT
};

static FUNCTIONS: Module = Module {
    builtins: &[atoms::TABLE, lists::TABLE, numbers::TABLE, reflection::TABLE, system::TABLE],
    sources: &[
        packed!("lisp/languages/l1/macros.lsp"),
        packed!("lisp/languages/l1/lists.lsp"),
        packed!("lisp/languages/l1/functions.lsp"),
        packed!("lisp/languages/l1/words.lsp"),
    ],
};

static SPECIAL_FORMS: Module =
    Module { builtins: &[], sources: &[packed!("lisp/languages/l1/special-forms.lsp")] };

/// The library is written with l1's functions and the core's forms.
static BASE: Module = Module {
    builtins: &[core_forms::TABLE, errors::TABLE, INTERNAL],
    sources: &[packed!("lisp/languages/l1/translation.lsp")],
};

builtins! { static INTERNAL;
    /// Holds a function's `doc` form, at the start of its body.
    "%doc" [form(Form::Progn)] |_, _forms: Rest|
    /// Sets a global, from any scope.
    "%def" |vm, name: Symbol, value: Value| {
        if name == sym::T {
            return Err(errors::plain(vm, "cannot bind or set t", &[]));
        }
        let function = value.closure_or_expander();
        if let Some(proto) = function.map(|f| f.proto()).filter(|proto| proto.name().is_none()) {
            vm.heap.set_slot(proto.slots(), Proto::NAME, name.value());
        }
        vm.set_global(name, value).map(|()| value)
    }
    /// Whether `set!` may change the global `name`. A native function is not a binding.
    "%bound?" |vm, name: Symbol| {
        let value = vm.global(name)?;
        let native = value.and_then(|value| syntax::native_name(&vm.heap, value));
        Ok((value.is_some() && native != Some(vm.heap.symbols.name(name))).into())
    }
    /// The function behind a macro, or `()`.
    "%macro-function" |_, value: Value| { Ok(value.macro_expander().into()) }
    /// The function behind the global macro `name`, or `()`.
    "%expander" |vm, name: Value| {
        let Some(name) = name.as_symbol() else { return Ok(Value::NIL) };
        Ok(vm.global(name)?.and_then(Value::macro_expander).into())
    }
}
