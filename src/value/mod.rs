//! Lisp values: eight bytes each, with small integers and doubles unboxed.
//!
//! A value is a NaN-boxed word rotated so that its tag is the low 16 bits:
//!
//! | low 16 bits | high 48 bits |
//! |---|---|
//! | 0 | a signed integer (a *fixnum*), so machine addition and its overflow flag just work |
//! | 1, 2, 3, 4 | the address of a pair, a closure, a string, any other heap object |
//! | 5 | the index of a symbol |
//! | 6 | the address of a builtin's static [`Signature`] |
//! | 7 and up | the rest of a double |
//!
//! # Invariants
//!
//! - **A value is valid until the next collection**, and beyond only if the collector updates
//!   the place that holds it. Allocation never collects; only running Lisp does. Every
//!   dereference in this module rests on that.
//! - An integer that fits a fixnum is never boxed.
//! - An 8-aligned address reads as a number, so the collector ignores raw pointers that the VM
//!   keeps among values.

mod env;
mod error;
mod function;
mod object;
mod record;
mod signature;
mod symbol;
mod system;
mod table;
mod text;

pub(crate) use env::Env;
pub(crate) use error::{Call, Cause, Error, Lossy, Position, Recovery, Result, Trace, error};
pub(crate) use function::{Closure, Proto};
pub(crate) use object::{Header, Kind, Pair, Slots};
pub(crate) use record::Record;
pub(crate) use signature::{
    ApparentType, Arity, Bitwise, Form, Inline, Intrinsic, Operator, Role, Signature, Switch, Unary,
};
pub(crate) use symbol::{Symbol, sym};
pub(crate) use system::{c_string, path_of, system_error};
pub(crate) use table::Table;
pub(crate) use text::{Str, char_count, char_width, characters, continues_character, decode};

/// A script's integer as an index or a size. One that is negative, or too wide for a 32-bit
/// machine, comes out larger than anything in memory, where `as usize` would wrap it.
#[inline(always)]
pub(crate) fn to_size(n: i64) -> usize {
    usize::try_from(n as u64).unwrap_or(usize::MAX)
}

/// The sum of sizes. Many references to one object can take it past 32 bits.
#[inline(always)]
pub(crate) fn total_size(sizes: impl Iterator<Item = usize>) -> usize {
    to_size(sizes.map(|size| size as i64).sum())
}

/// Any Lisp object. `==` is identity, Lisp's `same`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub(crate) struct Value(u64);

pub(crate) mod tag {
    pub const FIXNUM: u16 = 0;
    pub const PAIR: u16 = 1;
    pub const CLOSURE: u16 = 2;
    pub const STRING: u16 = 3;
    pub const OBJECT: u16 = 4;
    pub const SYMBOL: u16 = 5;
    pub const BUILTIN: u16 = 6;
    pub const FIRST_DOUBLE: u16 = 7;
}

/// The types that Lisp and C tell apart.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Type {
    Integer,
    Double,
    String,
    Symbol,
    Pair,
    Lambda,
    Macro,
    Primitive,
    Env,
    Vector,
    Table,
    Record,
    /// An object written in Rust or C, such as a stream, with its type symbol.
    Native(Symbol),
}

impl Type {
    pub const STREAM: Type = Type::Native(sym::TYPE_STREAM);

    /// What `type-of` answers.
    pub fn symbol(self) -> Symbol {
        match self {
            Type::Integer => sym::TYPE_INTEGER,
            Type::Double => sym::TYPE_DOUBLE,
            Type::String => sym::TYPE_STRING,
            Type::Symbol => sym::TYPE_SYMBOL,
            Type::Pair => sym::TYPE_CONS,
            Type::Lambda => sym::TYPE_LAMBDA,
            Type::Macro => sym::TYPE_MACRO,
            Type::Primitive => sym::TYPE_PRIMITIVE,
            Type::Env => sym::TYPE_ENV,
            Type::Vector => sym::TYPE_VECTOR,
            Type::Table => sym::TYPE_HASH_TABLE,
            Type::Record => sym::TYPE_RECORD,
            Type::Native(symbol) => symbol,
        }
    }
}

impl Value {
    pub const NIL: Value = sym::NIL.value();
    pub const T: Value = sym::T.value();
    /// Fills a variable that has no value. Lisp never sees it.
    pub const UNBOUND: Value = Value(tag::BUILTIN as u64);
    /// Replaces the first word of an object that the collector has moved.
    pub const MOVED: Value = Value(1 << 16 | tag::BUILTIN as u64);

    #[inline(always)]
    pub const fn tagged(tag: u16, payload: usize) -> Value {
        Value((payload as u64) << 16 | tag as u64)
    }

    #[inline(always)]
    pub const fn tag(self) -> u16 {
        self.0 as u16
    }

    #[inline(always)]
    pub const fn payload(self) -> usize {
        (self.0 >> 16) as usize
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The inverse of [`Value::bits`], for values that are kept among instructions.
    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    /// Disguises an 8-aligned address as a number; [`Value::bits`] gives it back.
    #[inline(always)]
    pub fn address<T>(pointer: *const T) -> Value {
        const { assert!(align_of::<T>() >= 8) };
        Value(pointer as u64)
    }

    #[inline(always)]
    pub fn is_nil(self) -> bool {
        self == Value::NIL
    }

    #[inline(always)]
    pub fn is_true(self) -> bool {
        self != Value::NIL
    }

    #[inline(always)]
    pub fn is_heap_object(self) -> bool {
        matches!(self.tag(), tag::PAIR..=tag::OBJECT)
    }

    /// `None` if `n` needs a box: see `Heap::integer`.
    #[inline(always)]
    pub fn fixnum(n: i64) -> Option<Value> {
        ((n << 16) >> 16 == n).then_some(Value((n << 16) as u64))
    }

    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        (self.tag() == tag::FIXNUM).then_some(self.0 as i64 >> 16)
    }

    /// Both fixnums times 2^16. Sums, differences, remainders and order survive that scaling.
    #[inline(always)]
    pub fn scaled_fixnums(a: Value, b: Value) -> Option<(i64, i64)> {
        ((a.0 | b.0) as u16 == tag::FIXNUM).then_some((a.0 as i64, b.0 as i64))
    }

    /// The fixnum whose scaled form is `scaled`, a multiple of 2^16.
    #[inline(always)]
    pub fn from_scaled(scaled: i64) -> Value {
        debug_assert_eq!(scaled as u16, tag::FIXNUM);
        Value(scaled as u64)
    }

    /// A NaN loses its payload, which could otherwise pass for a tag.
    pub fn double(x: f64) -> Value {
        Value::computed_double(if x.is_nan() { f64::NAN.copysign(x) } else { x })
    }

    /// For results of arithmetic on values: hardware invents no NaN payloads.
    #[inline(always)]
    pub fn computed_double(x: f64) -> Value {
        Value(x.to_bits().rotate_left(16) + u64::from(tag::FIRST_DOUBLE))
    }

    #[inline(always)]
    pub fn as_double(self) -> Option<f64> {
        let bits = || (self.0 - u64::from(tag::FIRST_DOUBLE)).rotate_right(16);
        (self.tag() >= tag::FIRST_DOUBLE).then(|| f64::from_bits(bits()))
    }

    /// An integer or a double, as a double.
    pub fn as_number(self) -> Option<f64> {
        self.as_double().or_else(|| self.as_integer().map(|n| n as f64))
    }

    #[inline(always)]
    pub fn as_symbol(self) -> Option<Symbol> {
        (self.tag() == tag::SYMBOL).then(|| Symbol::from_index(self.payload()))
    }

    pub fn type_of(self) -> Type {
        match self.tag() {
            tag::FIXNUM => Type::Integer,
            tag::PAIR => Type::Pair,
            tag::CLOSURE => Type::Lambda,
            tag::STRING => Type::String,
            tag::SYMBOL => Type::Symbol,
            tag::BUILTIN => match self.as_builtin().map(|builtin| builtin.apparent_type()) {
                Some(ApparentType::Lambda(_)) => Type::Lambda,
                Some(ApparentType::Macro(_)) => Type::Macro,
                _ => Type::Primitive,
            },
            tag::OBJECT => match (self.kind(), self.as_any_native()) {
                (_, Some(native)) => Type::Native(native.type_symbol()),
                (Some(Kind::Integer), _) => Type::Integer,
                (Some(Kind::Macro), _) => Type::Macro,
                (Some(Kind::Env), _) => Type::Env,
                (Some(Kind::Table), _) => Type::Table,
                (Some(Kind::Record), _) => Type::Record,
                _ => Type::Vector,
            },
            _ => Type::Double,
        }
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Value {
        if truth { Value::T } else { Value::NIL }
    }
}

impl From<i32> for Value {
    #[inline(always)]
    fn from(n: i32) -> Value {
        Value::from_scaled(i64::from(n) << 16)
    }
}

/// A length or an index. Those count things in memory, so they always fit a fixnum.
impl From<usize> for Value {
    #[inline(always)]
    fn from(n: usize) -> Value {
        Value::tagged(tag::FIXNUM, n)
    }
}

impl From<Symbol> for Value {
    #[inline(always)]
    fn from(symbol: Symbol) -> Value {
        symbol.value()
    }
}

/// Absence is `nil`.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Value {
        option.map_or(Value::NIL, Into::into)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixnums_span_48_bits() {
        for n in [0, -1, (1 << 47) - 1, -(1 << 47)] {
            assert_eq!(Value::fixnum(n).unwrap().as_fixnum(), Some(n));
        }
        assert_eq!(Value::fixnum(1 << 47), None);
    }

    #[test]
    fn no_double_passes_for_another_type() {
        for x in [0.0, -0.0, f64::MIN, f64::NEG_INFINITY, 5e-324] {
            assert_eq!(Value::double(x).as_double().unwrap().to_bits(), x.to_bits());
        }
        let nan_with_payload = f64::from_bits(u64::MAX);
        assert!(Value::double(nan_with_payload).as_double().unwrap().is_nan());
    }
}
