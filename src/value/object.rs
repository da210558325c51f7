//! The layout of heap objects, and typed handles for reading them.
//!
//! A pair is two bare values. Every other object starts with a [`Header`] and is at least two
//! words long, which leaves room for a forwarding address. Writing goes through the heap, which
//! has the write barrier.

use super::{Arity, Symbol, Value, sym, tag};
use std::ops::Range;

/// Starts at 8 so that no header looks like [`Value::MOVED`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub(crate) enum Kind {
    /// `length` bytes of text: see [`super::Str`].
    String = 8,
    /// A string whose text is in another.
    SharedString,
    /// `length` words of 32 bits: the index of a table.
    Words,
    /// An `i64` too large for a fixnum.
    Integer,
    /// A `Box<dyn Native>`. Its `length` is 1 if it lies in no block.
    Native,
    // The rest hold `length` values.
    Closure,
    Macro,
    Proto,
    Env,
    Table,
    Vector,
    Record,
}

#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(crate) struct Header {
    pub kind: Kind,
    /// The mark bit of an object that is too large for a block.
    pub marked: bool,
    /// Such an object is alive, and the collector has yet to look into it.
    pub deferred: bool,
    /// The string has an index.
    pub indexed: bool,
    /// A closure and a table have their identity above its lowest byte.
    pub length: u32,
}

impl Header {
    pub const MAX_IDENTITY: u32 = u32::MAX >> 8;

    #[inline(always)]
    pub const fn new(kind: Kind, length: u32) -> Header {
        Header { kind, marked: false, deferred: false, indexed: false, length }
    }

    pub fn bits(self) -> u64 {
        // SAFETY: eight bytes without padding.
        unsafe { std::mem::transmute(self) }
    }

    /// The object's size in bytes, a multiple of 8.
    #[inline(always)]
    pub fn size(self) -> usize {
        match self.kind {
            Kind::String => super::Str::size(self),
            Kind::Words => 8 + 4 * self.length as usize,
            Kind::Integer => 16,
            Kind::SharedString | Kind::Native => 24,
            _ => 8 + 8 * self.values().len().max(1),
        }
    }

    /// Which words of the object are values.
    #[inline(always)]
    pub fn values(self) -> Range<usize> {
        match self.kind {
            Kind::String | Kind::Words | Kind::Integer | Kind::Native => 0..0,
            Kind::SharedString => 2..3,
            Kind::Closure | Kind::Table => 1..1 + usize::from(self.length as u8),
            _ => 1..1 + self.length as usize,
        }
    }

    /// Zero until the object has been hashed.
    pub fn identity(self) -> u32 {
        self.length >> 8
    }

    pub fn set_identity(&mut self, identity: u32) {
        self.length |= identity << 8;
    }
}

/// Defines a handle: a value that is known to have a certain layout.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident, $test:ident, |$value:ident| $condition:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub(crate) struct $name(Value);

        impl Value {
            #[inline(always)]
            pub fn $test(self) -> Option<$name> {
                let $value = self;
                $condition.then_some($name(self))
            }
        }

        impl From<$name> for Value {
            #[inline(always)]
            fn from(handle: $name) -> Value {
                handle.0
            }
        }
    };
}
pub(super) use handle;

handle!(Pair, as_pair, |value| value.tag() == tag::PAIR);
handle!(
    /// A function: a [`Proto`] and the environment that it was made in.
    Closure, as_closure, |value| value.tag() == tag::CLOSURE
);
handle!(
    /// What all closures of one `lambda` form share: the source, and its code once compiled.
    Proto, as_proto, |value| value.kind() == Some(Kind::Proto)
);
handle!(
    /// The variables of one scope, on the heap.
    Env, as_env, |value| value.kind() == Some(Kind::Env)
);
handle!(
    /// The values in an object. To Lisp, a vector.
    Slots, as_vector, |value| value.kind() == Some(Kind::Vector)
);

impl Value {
    /// The kind of an object that has no tag of its own.
    #[inline(always)]
    pub fn kind(self) -> Option<Kind> {
        // SAFETY: the tag says that this is a live object with a header.
        (self.tag() == tag::OBJECT).then(|| unsafe { (*(self.payload() as *const Header)).kind })
    }

    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        self.as_fixnum().or_else(|| {
            // SAFETY: a boxed integer has its number after the header.
            let unbox = || unsafe { *(self.payload() as *const i64).add(1) };
            (self.kind() == Some(Kind::Integer)).then(unbox)
        })
    }

    /// The bytes that it takes on the heap, without the objects that it holds.
    pub fn size(self) -> usize {
        match self.tag() {
            tag::PAIR => size_of::<[Value; 2]>(),
            _ if self.is_heap_object() => Slots(self).header().size(),
            _ => 0,
        }
    }

    /// The function that computes a macro's expansions.
    pub fn macro_expander(self) -> Option<Closure> {
        (self.kind() == Some(Kind::Macro)).then(|| Closure(Slots(self).field(0)))
    }

    /// The Lisp behind a function or a macro.
    pub fn closure_or_expander(self) -> Option<Closure> {
        self.as_closure().or_else(|| self.macro_expander())
    }

    #[inline(always)]
    pub fn is_pair(self) -> bool {
        self.tag() == tag::PAIR
    }

    /// A pair or `nil`.
    #[inline(always)]
    pub fn is_list(self) -> bool {
        self.is_pair() || self.is_nil()
    }

    /// The first element, or `nil` for any atom.
    pub fn first(self) -> Value {
        self.as_pair().map_or(Value::NIL, Pair::car)
    }

    /// All but the first element, or `nil` for any atom.
    pub fn rest(self) -> Value {
        self.as_pair().map_or(Value::NIL, Pair::cdr)
    }

    /// The elements of a list. It may be circular: a loop over it must spend steps or count.
    #[inline]
    pub fn elements(self) -> List {
        List { rest: self }
    }
}

impl Pair {
    #[inline(always)]
    pub fn car(self) -> Value {
        // SAFETY: a pair is two values.
        unsafe { *(self.0.payload() as *const Value) }
    }

    #[inline(always)]
    pub fn cdr(self) -> Value {
        // SAFETY: a pair is two values.
        unsafe { *(self.0.payload() as *const Value).add(1) }
    }
}

/// Walks a list. At the end `rest` is the atom that closed it.
#[derive(Clone)]
pub(crate) struct List {
    pub rest: Value,
}

impl Iterator for List {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let pair = self.rest.as_pair()?;
        self.rest = pair.cdr();
        Some(pair.car())
    }
}

impl Slots {
    /// `object` holds values.
    #[inline(always)]
    pub(super) fn of(object: Value) -> Slots {
        Slots(object)
    }

    #[inline(always)]
    fn header(self) -> Header {
        // SAFETY: slots follow a header.
        unsafe { *(self.0.payload() as *const Header) }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.header().length as usize
    }

    #[inline(always)]
    pub fn address(self, index: usize) -> *mut Value {
        (self.0.payload() as *mut Value).wrapping_add(1 + index)
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<Value> {
        (index < self.len()).then(|| self.field(index))
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        (0..self.len()).map(move |index| self.field(index))
    }

    /// For callers that know the length.
    #[inline(always)]
    pub(super) fn field(self, index: usize) -> Value {
        debug_assert!(index < self.len());
        // SAFETY: every caller knows the length of its object.
        unsafe { *self.address(index) }
    }
}

impl Closure {
    /// The same as [`Env::PARENT`], so that one instruction walks outward from either.
    pub const ENV: usize = 0;
    pub const PROTO: usize = 1;

    /// `nil` stands for the global environment.
    #[inline(always)]
    pub fn env(self) -> Value {
        Slots(self.0).field(Closure::ENV)
    }

    #[inline(always)]
    pub fn proto(self) -> Proto {
        Proto(Slots(self.0).field(Closure::PROTO))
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
        Slots(self.0)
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

impl Env {
    pub const PARENT: usize = 0;
    /// The variables' names, in the shape of a parameter list.
    pub const NAMES: usize = 1;
    /// `(name . value)` for each variable that `bind` added at run time. The top level of a module
    /// is an environment without variables or parent, which has the module's name here.
    pub const ADDED: usize = 2;
    pub const FIRST_VARIABLE: usize = 3;

    #[inline(always)]
    pub fn slots(self) -> Slots {
        Slots(self.0)
    }

    pub fn parent(self) -> Option<Env> {
        self.slots().field(Env::PARENT).as_env()
    }

    pub fn names(self) -> Value {
        self.slots().field(Env::NAMES)
    }

    pub fn added(self) -> Value {
        self.slots().field(Env::ADDED)
    }

    /// The name and the value of each variable that it was made with.
    pub fn declared_bindings(self) -> impl Iterator<Item = (Value, Value)> {
        Env::variables(self.names()).zip(self.slots().iter().skip(Env::FIRST_VARIABLE))
    }

    /// The same for those that `bind` has added.
    pub fn added_bindings(self) -> impl Iterator<Item = (Value, Value)> {
        self.added().elements().map(|entry| (entry.first(), entry.rest()))
    }

    /// This environment and those around it, innermost first.
    pub fn chain(env: Value) -> impl Iterator<Item = Env> {
        std::iter::successors(env.as_env(), |env| env.parent())
    }

    /// The module that `env` is in.
    pub fn module(env: Value) -> Option<Symbol> {
        Env::chain(env).last()?.added().as_symbol().filter(|name| name.value().is_true())
    }

    /// Whether no scope is around `env`, but perhaps a module.
    pub fn is_top_level(env: Value) -> bool {
        env.as_env().is_none_or(|env| !env.added().is_list())
    }

    /// The names in a parameter list, the one after the dot included.
    pub fn variables(names: Value) -> impl Iterator<Item = Value> {
        let mut names = names.elements();
        std::iter::from_fn(move || {
            names.next().or_else(|| {
                Some(std::mem::replace(&mut names.rest, Value::NIL)).filter(|rest| rest.is_true())
            })
        })
    }

    /// Which of the variables in `names` is `name`.
    pub fn position(names: Value, name: Symbol) -> Option<usize> {
        Env::variables(names).position(|variable| variable == name.value())
    }
}
