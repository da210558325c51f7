//! The common cases of operations, for the dispatch loop. Each gives `None` for the rest.

use super::Builtin;
use super::machine::Machine;
use crate::compiler::{Instruction, inlined};
use crate::value::{Closure, Str, Table, Unary, Value, tag};
use std::cmp::Ordering;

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
pub(crate) fn plain_builtin(function: Value, count: u8) -> Option<&'static Builtin> {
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
        super::wide::shift_left(x, count >> 16)
            .map(|(shifted, _)| shifted)
            .filter(|shifted| shifted >> (count >> 16) == x)
    }

    #[inline(always)]
    pub fn shift_right(x: i64, count: i64) -> Option<i64> {
        Some(super::wide::shift_right(x >> 16, count >> 16)?.0 << 16)
    }
}

/// Operations on integers that may need all their 64 bits. Each tells whether it has wrapped.
pub(super) mod wide {
    type Outcome = Option<(i64, bool)>;

    #[inline(always)]
    pub fn add(x: i64, y: i64) -> Outcome {
        Some(x.overflowing_add(y))
    }

    #[inline(always)]
    pub fn subtract(x: i64, y: i64) -> Outcome {
        Some(x.overflowing_sub(y))
    }

    #[inline(always)]
    pub fn multiply(x: i64, y: i64) -> Outcome {
        Some(x.overflowing_mul(y))
    }

    #[inline(always)]
    pub fn divide(x: i64, y: i64) -> Outcome {
        Some((x.checked_div(y)?, false))
    }

    #[inline(always)]
    pub fn remainder(x: i64, y: i64) -> Outcome {
        Some((x.checked_rem(y)?, false))
    }

    #[inline(always)]
    pub fn shift_left(x: i64, count: i64) -> Outcome {
        Some((x.checked_shl(count.try_into().ok()?)?, false))
    }

    #[inline(always)]
    pub fn shift_right(x: i64, count: i64) -> Outcome {
        Some((x.checked_shr(count.try_into().ok()?)?, false))
    }
}

/// The counter of a loop after its step, if that is still below `end`.
#[inline(always)]
pub(super) fn count(counter: Value, step: Value, end: Value) -> Option<Value> {
    ((counter.tag() | step.tag() | end.tag()) == tag::FIXNUM).then_some(())?;
    let next = (counter.bits() as i64).checked_add(step.bits() as i64)?;
    (next < end.bits() as i64).then(|| Value::from_scaled(next))
}

#[inline(always)]
pub(super) fn modulo(number: Value, divisor: Value) -> Option<Value> {
    let (number, divisor) = (number.as_integer()?, divisor.as_fixnum().filter(|&d| d > 0)?);
    Value::fixnum(number.rem_euclid(divisor))
}

/// `second` if it compares to `first` as `wanted`, or else `first`.
#[inline(always)]
pub(super) fn extreme(first: Value, second: Value, wanted: Ordering) -> Option<Value> {
    let order = match Value::scaled_fixnums(first, second) {
        Some((x, y)) => y.cmp(&x),
        None => second.as_double()?.partial_cmp(&first.as_double()?)?,
    };
    Some(if order == wanted { second } else { first })
}

/// See `Op::Unary`.
#[inline(always)]
pub(crate) fn unary(function: u16, value: Value) -> Option<Value> {
    let (fixnum, double) = (value.as_fixnum(), value.as_double());
    let number = || double.or_else(|| Some(fixnum? as f64));
    let string_length = || Some(value.as_string()?.char_count().into());
    let vector_length = || Some(value.as_vector()?.len().into());
    // Doubles this small are cut to fixnums exactly.
    let small = || double.filter(|x| x.abs() < 1e14);
    match Unary::ALL.get(usize::from(function))? {
        Unary::Absolute => match fixnum {
            Some(n) => Value::fixnum(n.abs()),
            None => Some(Value::computed_double(double?.abs())),
        },
        Unary::Negate => match fixnum {
            Some(n) => Value::fixnum(-n),
            // The languages differ on the sign of zero.
            None => Some(Value::computed_double(0.0 - double.filter(|&x| x != 0.0)?)),
        },
        Unary::SquareRoot => Some(Value::computed_double(number()?.sqrt())),
        Unary::Float => Some(Value::computed_double(number()?)),
        Unary::Floor | Unary::Truncate if fixnum.is_some() => Some(value),
        Unary::Floor => {
            small().and_then(|x| Value::fixnum(x as i64 - i64::from(x as i64 as f64 > x)))
        }
        Unary::Truncate => Value::fixnum(small()? as i64),
        Unary::Even => Some((fixnum? & 1 == 0).into()),
        Unary::Odd => Some((fixnum? & 1 == 1).into()),
        Unary::Length => vector_length().or_else(string_length),
        Unary::StringLength => string_length(),
        Unary::VectorLength => vector_length(),
        Unary::Code => {
            let first = value.as_string()?.byte(0).filter(u8::is_ascii)?;
            Some(i32::from(first).into())
        }
    }
}

/// The character at `index` of a string, if it and all others are single bytes.
#[inline(always)]
pub(super) fn byte(string: Value, index: Value) -> Option<u8> {
    string
        .as_string()
        .filter(|string| string.is_narrow())?
        .byte(index.as_fixnum()?.try_into().ok()?)
}

/// See `Op::EntryConstant`.
#[inline(always)]
pub(super) fn find_constant(m: Machine, op: &Instruction, table: Table) -> Option<Option<usize>> {
    let key = m.constant(op.b);
    let last = m.constant(op.b + 1).payload();
    let is_like = |(a, b): (Str, Str)| a.len() <= SHORT_STRING && a.is_like(b);
    if table.at(last) == key || table.at(last).as_string().zip(key.as_string()).is_some_and(is_like)
    {
        return Some(Some(last));
    }
    std::hint::cold_path();
    search_again(m, op, table)
}

#[inline(never)]
fn search_again(m: Machine, op: &Instruction, table: Table) -> Option<Option<usize>> {
    let found = table.find_quickly(m.constant(op.b))?;
    Some(found.inspect(|&position| m.set_constant(op.b + 1, position.into())))
}

/// See `Inline::Eq`.
#[inline(always)]
pub(crate) fn shallow_eq(left: Value, right: Value) -> Option<bool> {
    let is_unique = |value: Value| matches!(value.tag(), tag::SYMBOL | tag::PAIR);
    if let Some((a, b)) = left.as_string().zip(right.as_string()) {
        (a.len() <= SHORT_STRING || a.len() != b.len()).then(|| a.is_like(b))
    } else if left == right {
        Some(true)
    } else {
        let differ =
            Value::scaled_fixnums(left, right).is_some() || is_unique(left) || is_unique(right);
        differ.then_some(false)
    }
}

/// Whether the tag of `value` is in a set. Objects without a tag of their own are not judged.
#[inline(always)]
pub(super) fn has_tag(value: Value, tags: u16) -> Option<bool> {
    (value.tag() != tag::OBJECT).then_some(tags >> value.tag().min(tag::FIRST_DOUBLE) & 1 == 1)
}

/// The slot at `index` of a vector.
#[inline(always)]
pub(super) fn element(vector: Value, index: Value) -> Option<*mut Value> {
    // Rotated, any other tag than a fixnum's makes a number that is too large.
    element_at(vector, index.bits().rotate_right(16))
}

#[inline(always)]
pub(super) fn element_at(vector: Value, index: u64) -> Option<*mut Value> {
    let vector = vector.as_vector()?;
    (index < vector.len() as u64).then(|| vector.address(index as usize))
}

/// The slot at `index` of a record with this very descriptor, which has such a slot.
#[inline(always)]
pub(super) fn field(record: Value, descriptor: Value, index: u8) -> Option<*mut Value> {
    let record = record.as_record()?;
    (descriptor == record.descriptor().into()).then(|| record.slots().address(index.into()))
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
