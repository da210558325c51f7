//! Functions and macros on the heap.

use super::object::handle;
use super::{Arity, Kind, Slots, Symbol, Value, sym, tag};

handle!(
    /// A function: a [`Proto`] and the environment that it was made in.
    Closure, as_closure, |value| value.tag() == tag::CLOSURE
);
handle!(
    /// What all closures of one `lambda` form share: the source, and its code once compiled.
    Proto, as_proto, |value| value.kind() == Some(Kind::Proto)
);

impl Value {
    /// The function that computes a macro's expansions.
    pub fn macro_expander(self) -> Option<Closure> {
        (self.kind() == Some(Kind::Macro)).then(|| Closure(Slots::of(self).field(0)))
    }

    /// The Lisp behind a function or a macro.
    pub fn closure_or_expander(self) -> Option<Closure> {
        self.as_closure().or_else(|| self.macro_expander())
    }
}

impl Closure {
    /// The same as [`Env::PARENT`](super::Env::PARENT), so that one instruction walks outward from either.
    pub const ENV: usize = 0;
    pub const PROTO: usize = 1;

    /// `nil` stands for the global environment.
    #[inline(always)]
    pub fn env(self) -> Value {
        Slots::of(self.0).field(Closure::ENV)
    }

    #[inline(always)]
    pub fn proto(self) -> Proto {
        Proto(Slots::of(self.0).field(Closure::PROTO))
    }

    pub fn params(self) -> Value {
        self.proto().params()
    }

    pub fn body(self) -> Value {
        self.proto().body()
    }
}

impl Proto {
    /// The address of the first instruction, if there is current code.
    pub const ENTRY: usize = 0;
    /// The argument count for which a call may jump straight to the entry, or `nil` without
    /// code. With a rest parameter it is the count of the others, with all bits inverted.
    pub const DIRECT_ARITY: usize = 1;
    /// The object that owns the current code, or `nil`.
    pub const CODE: usize = 2;
    pub const PARAMS: usize = 3;
    pub const BODY: usize = 4;
    pub const NAME: usize = 5;
    /// The macro expansions met in the body, which outlive any one compilation.
    pub const CACHE: usize = 6;
    pub const FLAGS: usize = 7;
    /// The address at which native code calls it, or 0.
    pub const NATIVE_ENTRY: usize = 8;

    /// It is the expander of a macro.
    pub const EXPANDER: usize = 1;
    /// It is part of the shipped library, and bound early to the rest of it.
    pub const SHIPPED: usize = 2;
    /// It is a form evaluated in its environment, with no scope of its own.
    pub const THUNK: usize = 4;
    /// It is the body of a named `let`, and sees itself under its name.
    pub const LOOP: usize = 8;
    /// Its parameters have `&optional` or the like. Its code takes the required ones and a list.
    pub const MARKED: usize = 16;
    /// It is a part of a form at the top level of a module, where to assign is to define.
    pub const TOP_LEVEL: usize = 64;
    /// What the parts of a function have in common with it.
    pub const INHERITED: usize = Proto::SHIPPED | Proto::TOP_LEVEL;

    #[inline(always)]
    pub fn slots(self) -> Slots {
        Slots::of(self.0)
    }

    #[inline(always)]
    pub fn entry(self) -> Value {
        self.slots().field(Proto::ENTRY)
    }

    #[inline(always)]
    pub fn direct_arity(self) -> Value {
        self.slots().field(Proto::DIRECT_ARITY)
    }

    pub fn code(self) -> Value {
        self.slots().field(Proto::CODE)
    }

    pub fn params(self) -> Value {
        self.slots().field(Proto::PARAMS)
    }

    pub fn body(self) -> Value {
        self.slots().field(Proto::BODY)
    }

    pub fn name(self) -> Option<Symbol> {
        let name = self.slots().field(Proto::NAME);
        name.as_symbol().filter(|_| name.is_true())
    }

    pub fn cache(self) -> Value {
        self.slots().field(Proto::CACHE)
    }

    pub fn flags(self) -> usize {
        self.slots().field(Proto::FLAGS).payload()
    }

    pub fn is(self, flag: usize) -> bool {
        self.flags() & flag != 0
    }

    /// The parameter list is a private copy, checked when the proto was made.
    pub fn arity(self) -> Arity {
        if self.is(Proto::MARKED) {
            return marked_arity(self.params());
        }
        let mut params = self.params().elements();
        let required = params.by_ref().count() as u32;
        match params.rest.is_nil() {
            true => Arity::between(required, required),
            false => Arity::at_least(required),
        }
    }
}

#[cold]
fn marked_arity(params: Value) -> Arity {
    let (mut params, mut arity, mut is_required) = (params.elements(), Arity::between(0, 0), true);
    for param in &mut params {
        match param.as_symbol() {
            Some(sym::OPTIONAL) => is_required = false,
            Some(sym::REST | sym::BODY | sym::KEY) => return Arity::at_least(arity.min),
            _ => arity = arity.then(Arity::between(is_required.into(), 1)),
        }
    }
    if params.rest.is_nil() { arity } else { Arity::at_least(arity.min) }
}
