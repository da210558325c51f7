//! The common cases of operations, for the dispatch loop. Each gives `None` for the rest.

use super::Builtin;
use crate::compiler::{Instruction, inlined};
use crate::heap::Heap;
use crate::value::{Closure, Slots, Value, tag, to_size};

/// Comparing longer strings costs steps.
const SHORT_STRING: usize = 64;

/// The first instruction of `function`, if it is compiled and takes just `count` arguments.
#[inline(always)]
pub(super) fn direct_entry(function: Closure, count: u8) -> Option<*const Instruction> {
    let proto = function.proto();
    (proto.direct_arity() == usize::from(count).into()).then(|| proto.entry().bits() as *const _)
}

/// For a compiled function with a rest parameter that takes `count` arguments: its first
/// instruction, and how many of them come before the rest.
#[inline(always)]
pub(super) fn variadic_entry(function: Closure, count: u8) -> Option<(*const Instruction, usize)> {
    let proto = function.proto();
    let required = usize::try_from(!proto.direct_arity().as_fixnum()?).ok()?;
    (required <= count.into()).then(|| (proto.entry().bits() as *const _, required))
}

/// A builtin that needs nothing but `count` values.
#[inline(always)]
pub(super) fn plain_builtin(function: Value, count: u8) -> Option<&'static Builtin> {
    let signature = function.as_builtin().filter(|signature| signature.is_plain_function())?;
    Builtin::of(signature).filter(|_| signature.arity.accepts(count.into()))
}

/// Two operands as doubles, if the instruction takes those. They are not both fixnums.
#[inline(always)]
pub(super) fn doubles(instruction: &Instruction, left: Value, right: Value) -> Option<(f64, f64)> {
    (instruction.n & inlined::INTEGERS_ONLY == 0).then_some(())?;
    let widened = |value: Value| Some(value.as_fixnum()? as f64);
    match (left.as_double(), right.as_double()) {
        (Some(x), Some(y)) => Some((x, y)),
        (Some(x), None) => Some((x, widened(right)?)),
        (None, y) => Some((widened(left)?, y?)),
    }
}

/// Operations on fixnums times 2^16: see `Value::scaled_fixnums`.
pub(super) mod scaled {
    #[inline(always)]
    pub fn multiply(x: i64, y: i64) -> Option<i64> {
        x.checked_mul(y >> 16)
    }

    #[inline(always)]
    pub fn divide(x: i64, y: i64) -> Option<i64> {
        x.checked_div(y)?.checked_mul(1 << 16)
    }

    #[inline(always)]
    pub fn shift_left(x: i64, count: i64) -> Option<i64> {
        super::shift_left(x, count >> 16).filter(|shifted| shifted >> (count >> 16) == x)
    }

    #[inline(always)]
    pub fn shift_right(x: i64, count: i64) -> Option<i64> {
        Some(super::shift_right(x >> 16, count >> 16)? << 16)
    }
}

#[inline(always)]
pub(super) fn shift_left(x: i64, count: i64) -> Option<i64> {
    x.checked_shl(count.try_into().ok()?)
}

#[inline(always)]
pub(super) fn shift_right(x: i64, count: i64) -> Option<i64> {
    x.checked_shr(count.try_into().ok()?)
}

/// An operation on integers that may need all their 64 bits.
#[inline(never)]
pub(super) fn wide(
    heap: &mut Heap,
    left: Value,
    right: Value,
    operation: fn(i64, i64) -> Option<i64>,
) -> Option<Value> {
    Some(heap.integer(operation(left.as_integer()?, right.as_integer()?)?))
}

/// See `Inline::Eq`.
#[inline(always)]
pub(super) fn shallow_eq(left: Value, right: Value) -> Option<bool> {
    let is_unique = |value: Value| matches!(value.tag(), tag::SYMBOL | tag::PAIR);
    if left == right {
        Some(true)
    } else if Value::scaled_fixnums(left, right).is_some() || is_unique(left) || is_unique(right) {
        Some(false)
    } else {
        short_strings_eq(left, right)
    }
}

#[inline(never)]
fn short_strings_eq(left: Value, right: Value) -> Option<bool> {
    let (left, right) = (left.as_bytes()?, right.as_bytes()?);
    if left.len() != right.len() || left.last() != right.last() {
        return Some(false);
    }
    (left.len() <= SHORT_STRING).then(|| left == right)
}

/// Whether the tag of `value` is in a set. Objects without a tag of their own are not judged.
#[inline(always)]
pub(super) fn has_tag(value: Value, tags: u16) -> Option<bool> {
    (value.tag() != tag::OBJECT).then_some(tags >> value.tag().min(tag::FIRST_DOUBLE) & 1 == 1)
}

/// A vector, and an index that lies in it.
#[inline(always)]
pub(super) fn element(vector: Value, index: Value) -> Option<(Slots, usize)> {
    let (vector, index) = (vector.as_vector()?, to_size(index.as_fixnum()?));
    (index < vector.len()).then_some((vector, index))
}

/// See `Op::Path`.
#[inline(always)]
pub(super) fn follow(mut list: Value, mut path: u16) -> Option<Value> {
    loop {
        let pair = list.as_pair()?;
        list = if path & 1 == 0 { pair.car() } else { pair.cdr() };
        path >>= 1;
        if path == 1 {
            return Some(list);
        }
    }
}
