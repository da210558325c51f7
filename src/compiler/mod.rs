//! The compiler: from a function's source to code for the VM, at the function's first call.
//!
//! [`analyze`] resolves names and special forms into a [`tree`], and [`emit`] turns that into
//! [`instruction`]s. Neither runs Lisp, and neither recurses deeply: a form that is nested too
//! far becomes a *thunk*, a function of no scope that is compiled when it is reached.
//!
//! # Late binding
//!
//! Code assumes that the globals it calls keep their present values, and lists them. It also
//! records, for each instruction, the [`Continuation`]s that lead out from there to the whole
//! function. From these the VM can write down what a frame still has to do as a Lisp form, and
//! evaluate that instead. It does so when an assumption fails under a running function, and when it
//! reaches a macro call that has not been expanded yet.

mod analyze;
mod code;
#[cfg(feature = "command")]
mod disassemble;
mod emit;
mod expansion_cache;
mod failure;
pub(crate) mod forms;
mod instruction;
mod parameters;
mod rewrite;
mod tree;

pub(crate) use analyze::field_read_by;
pub(crate) use code::{Action, Code, Continuation};
#[cfg(feature = "command")]
pub(crate) use disassemble::disassemble;
pub(crate) use expansion_cache::ExpansionCache;
pub(crate) use failure::Failure;
pub(crate) use instruction::{Instruction, Op, Operand, Register, frame, inlined};
pub(crate) use parameters::{copy_parameters, marking};
pub(crate) use rewrite::expand_builtin_macro;

/// The rules of the special forms, for `flisp --check`. It cannot use the tree, which leaves out
/// every inner function and every macro call that has not been reached.
#[cfg(feature = "command")]
pub(crate) mod rules {
    pub(crate) use super::analyze::{MAX_SCOPES, assignable, check_arguments, check_first_clause};
    pub(crate) use super::parameters::lowered;
    pub(crate) use super::rewrite::{rewrite, split_bindings};
}

use crate::heap::Heap;
use crate::value::{Closure, Proto, Result, Signature, Symbol, Value};

/// What the compiler asks of the interpreter.
pub(crate) trait Context {
    fn heap(&mut self) -> &mut Heap;

    /// How many bytes of the native stack are left.
    fn stack_left(&self) -> usize;

    /// The present value of a global.
    fn global(&mut self, name: Symbol) -> Result<Option<Value>>;

    /// The shipped definition of a name, whatever the program has done to that name.
    fn shipped(&mut self, name: Symbol) -> Result<Option<Value>>;

    /// What a name means at the head of a form, if no variable can hide that.
    fn keyword(&mut self, name: Symbol) -> Result<Option<Value>>;

    /// Whether `&optional`, `&rest` and `&key` are markers among a program's parameters.
    fn has_parameter_markers(&self) -> bool;

    /// The number under which instructions refer to `builtin`, if there is room for it.
    fn inline_index(&mut self, builtin: &'static Signature) -> Option<u8>;
}

pub(crate) enum Compiled {
    Code(Code),
    /// Calls of shipped macros, each as `(macro form cache)`. To expand them all now costs far less
    /// than to compile again as each is reached.
    Unexpanded(Value),
}

/// Fails only for want of memory or steps: a malformed form becomes code that raises the error.
pub(crate) fn compile(
    context: &mut dyn Context,
    function: Closure,
    expands_ahead: bool,
) -> Result<Compiled> {
    let tree = analyze::function(context, function, expands_ahead)?;
    Ok(match tree.ahead.is_nil() {
        true => Compiled::Code(emit::function(context.heap(), function, tree)),
        false => Compiled::Unexpanded(tree.ahead),
    })
}

/// A function of no arguments and no scope of its own, that evaluates `form`.
pub(crate) fn thunk(
    heap: &mut Heap,
    form: Value,
    name: Value,
    cache: ExpansionCache,
    flags: usize,
) -> Value {
    heap.proto(Value::NIL, form, name, cache.into(), flags & Proto::INHERITED | Proto::THUNK)
}
