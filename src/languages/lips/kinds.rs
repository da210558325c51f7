//! The kinds of lips function, told from the objects that `lisp/languages/lips/functions.lsp` makes
//! for them.

use crate::builtins::prelude::*;

#[derive(Clone, Copy)]
pub(super) struct Function {
    /// The function that gets the arguments; for an fsubr, a special form or a macro's expander.
    target: Value,
    kind: Kind,
    pub evaluates_arguments: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A builtin, or a shipped definition.
    Primitive,
    /// A program's own closure.
    Lambda,
    /// A shipped closure that has variables: only `closure` lets one out.
    Closure,
}

impl Function {
    pub fn of(value: Value) -> Option<Function> {
        if let Some(builtin) = value.as_builtin() {
            let evaluates_arguments = !matches!(builtin.role, Role::Form(_));
            return Some(Function { target: value, kind: Kind::Primitive, evaluates_arguments });
        }
        let expander = value.macro_expander();
        // A macro that has variables comes from `%unevaluated`, and the first is its function.
        let wrapped = || expander?.env().as_env()?.slots().get(Env::FIRST_VARIABLE)?.as_closure();
        let closure = value.as_closure().or_else(wrapped).or(expander)?;
        let kind = match (closure.proto().is(Proto::SHIPPED), closure.env().is_nil()) {
            (true, true) => Kind::Primitive,
            (true, false) => Kind::Closure,
            (false, _) => Kind::Lambda,
        };
        Some(Function { target: closure.into(), kind, evaluates_arguments: expander.is_none() })
    }

    pub fn type_name(self) -> &'static str {
        match (self.kind, self.evaluates_arguments) {
            (Kind::Primitive, true) => "subr",
            (Kind::Primitive, false) => "fsubr",
            (Kind::Lambda, true) => "lambda",
            (Kind::Lambda, false) => "nlambda",
            (Kind::Closure, _) => "closure",
        }
    }

    pub fn primitive_name(self, heap: &Heap) -> Option<String> {
        let defined = self.target.as_closure().filter(|_| self.kind == Kind::Primitive);
        let name = || Some(heap.name(defined?.proto().name()?).to_string());
        self.target.as_builtin().map(|builtin| builtin.name.to_owned()).or_else(name)
    }

    pub fn lambda(self) -> Option<Closure> {
        self.target.as_closure().filter(|_| self.kind == Kind::Lambda)
    }

    /// `(lambda parameters . body)` or the like. The engine's body starts `(%enter 'source ...)`.
    pub fn source(self) -> Option<Value> {
        Some(self.lambda()?.body().first().rest().first().rest().first())
    }

    /// A function that takes as values what this one takes. An fsubr has none.
    pub fn applicable(self) -> Option<Value> {
        (self.evaluates_arguments || self.kind != Kind::Primitive).then_some(self.target)
    }
}
