//! The layout of heap objects, and typed handles for reading them.
//!
//! A pair is two bare values. Every other object starts with a [`Header`] and is at least two
//! words long, which leaves room for a forwarding address. Writing goes through the heap, which
//! has the write barrier.

use super::{Value, tag};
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
