//! Calls of the functions that `defrecord` makes. Each only hands constants and its parameters to a
//! builtin, so a call of it becomes a call of that, and for a field an instruction.

use super::Analyzer;
use super::calls::short_length;
use crate::compiler::tree::{Element, Tree};
use crate::value::{Inline, Intrinsic, Result, Role, Signature, Slots, Value};

/// The body of a function: `(builtin constant.. parameter..)`.
struct Wrapped {
    builtin: &'static Signature,
    inline: Inline,
    constants: Vec<Value>,
    parameters: usize,
}

fn wrapped_by(function: Value) -> Option<Wrapped> {
    let function = function.as_closure()?;
    let mut body = function.body();
    if body.first().as_string().is_some() {
        body = body.rest();
    }
    let (builtin, mut operands) =
        (body.first().first().as_builtin()?, body.first().rest().elements());
    let (inline, constants) = match builtin.role {
        Role::Inline(Inline::Field) => (Inline::Field, 2),
        Role::Inline(inline @ Inline::Intrinsic(Intrinsic::Record | Intrinsic::IsRecord)) => {
            (inline, 1)
        }
        _ => return None,
    };
    let constants: Vec<Value> = operands.by_ref().take(constants).collect();
    let (parameters, names) = (short_length(function.params())?, function.params().elements());
    let is_constant = |form: &Value| form.as_vector().is_some() || form.as_fixnum().is_some();
    let only_wraps = body.rest().is_nil()
        && constants.iter().all(is_constant)
        && short_length(operands.rest).is_some()
        && operands.eq(names);
    only_wraps.then_some(Wrapped { builtin, inline, constants, parameters })
}

fn field(descriptor: Value, index: Value) -> Option<(Slots, usize)> {
    let (descriptor, index) = (descriptor.as_vector()?, index.as_fixnum()?.try_into().ok()?);
    (1..descriptor.len()).contains(&index).then_some((descriptor, index))
}

/// The descriptor and the index of the field that `function` reads, if it is an accessor.
pub(crate) fn field_read_by(function: Value) -> Option<(Slots, usize)> {
    match wrapped_by(function)? {
        Wrapped { inline: Inline::Field, constants, parameters: 1, .. } => {
            field(constants[0], constants[1])
        }
        _ => None,
    }
}

/// The operands of the instruction for a call with `arguments`, if there is one.
pub(in crate::compiler) fn known_field(
    inline: Inline,
    arguments: &[Element],
) -> Option<(Slots, u8)> {
    let (descriptor, index) =
        match (inline, arguments.first_chunk()?.each_ref().map(|it| &it.node.tree)) {
            (Inline::Field, [&Tree::Constant(descriptor), &Tree::Constant(index)]) => {
                field(descriptor, index)?
            }
            (Inline::SetField, [&Tree::Constant(accessor), _]) => field_read_by(accessor)?,
            _ => return None,
        };
    Some((descriptor, index.try_into().ok()?))
}

impl Analyzer<'_> {
    /// The call of a builtin that does what `function` would do with `args`, if there is one.
    pub(super) fn unwrapped(&mut self, function: Value, args: Value) -> Option<Value> {
        let wrapped =
            wrapped_by(function).filter(|it| short_length(args) == Some(it.parameters))?;
        let args = self.heap().list_with_tail(&wrapped.constants, args);
        Some(self.heap().cons(wrapped.builtin.value(), args))
    }

    /// The arguments of [`Inline::SetField`], with the accessor in place of its name if it is known.
    pub(super) fn with_known_accessor(&mut self, args: Value) -> Result {
        Ok(match self.known_function(args.first())? {
            Some(accessor) => self.heap().cons(accessor, args.rest()),
            None => args,
        })
    }
}
