//! Integers of any size. One that fits 64 bits is always the engine's own, so the inlined
//! instructions do the common case and equal numbers have one representation.

mod library;

pub(crate) use library::LIBRARY;

use crate::builtins::numbers::checked;
use crate::builtins::prelude::*;
use crate::value::Operator::{self, *};
use num_bigint::BigInt;
use num_traits::{Euclid, Signed, ToPrimitive};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::io::Write;

/// Multiplying this many pairs of words takes about as long as a call.
const PRODUCTS_PER_STEP: i64 = 8;
const DIGITS_PER_WORD: usize = 19;

/// An integer beyond 64 bits.
struct Big(BigInt);

impl Native for Big {
    fn type_symbol(&self) -> Symbol {
        sym::TYPE_INTEGER
    }

    fn print(&self, out: &mut Vec<u8>) {
        let _ = write!(out, "{}", self.0);
    }

    fn footprint(&self) -> usize {
        size_of::<Big>() + 8 * Whole::Big(&self.0).words()
    }

    fn equals(&self, other: Value) -> bool {
        other.as_native::<Big>().is_some_and(|other| other.0 == self.0)
    }
}

/// An integer of either size.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Whole<'a> {
    Small(i64),
    Big(&'a BigInt),
}

/// Division rounds toward zero, and its `b` is not zero.
#[inline]
pub(crate) fn arithmetic(heap: &mut Heap, operator: Operator, a: Whole, b: Whole) -> Result {
    if let (Whole::Small(a), Whole::Small(b)) = (a, b)
        && let Some(n) = checked(operator, a, b)
    {
        return Ok(heap.integer(n));
    }
    on_big(heap, operator, a, b, |a, b| match operator {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        _ => a % b,
    })
}

/// Rounds so that what remains is not negative. `b` is not zero.
pub(crate) fn divide_euclidean(heap: &mut Heap, a: Whole, b: Whole) -> Result {
    match (a, b) {
        (Whole::Small(a), Whole::Small(b)) if b != -1 => Ok(heap.integer(a.div_euclid(b))),
        _ => on_big(heap, Divide, a, b, Euclid::div_euclid),
    }
}

fn on_big(
    heap: &mut Heap,
    like: Operator,
    a: Whole,
    b: Whole,
    work: impl Fn(&BigInt, &BigInt) -> BigInt,
) -> Result {
    let (longer, shorter) = (a.words().max(b.words()), a.words().min(b.words()));
    admit(heap, longer + shorter, if matches!(like, Add | Subtract) { 1 } else { shorter })?;
    Ok(integer(heap, work(&a.to_big(), &b.to_big())))
}

impl<'a> Whole<'a> {
    pub const ZERO: Whole<'static> = Whole::Small(0);

    #[inline]
    pub fn of(value: Value) -> Option<Whole<'a>> {
        let big = || value.as_native::<Big>().map(|big| Whole::Big(&big.0));
        value.as_integer().map(Whole::Small).or_else(big)
    }

    fn to_big(self) -> Cow<'a, BigInt> {
        match self {
            Whole::Small(n) => Cow::Owned(n.into()),
            Whole::Big(n) => Cow::Borrowed(n),
        }
    }

    fn words(self) -> usize {
        match self {
            Whole::Small(_) => 1,
            Whole::Big(n) => n.bits().div_ceil(64) as usize,
        }
    }

    /// The nearest integer of 64 bits.
    pub fn saturated(self) -> i64 {
        match self {
            Whole::Small(n) => n,
            Whole::Big(n) if n.is_negative() => i64::MIN,
            Whole::Big(_) => i64::MAX,
        }
    }

    fn to_double(self) -> f64 {
        match self {
            Whole::Small(n) => n as f64,
            Whole::Big(n) => n.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// `None` for a negative number.
    pub fn square_root(self, heap: &mut Heap) -> Result<Option<Value>> {
        admit(heap, self.words(), self.words())?;
        Ok((self >= Whole::ZERO).then(|| integer(heap, self.to_big().sqrt())))
    }

    fn power(self, heap: &mut Heap, exponent: u64) -> Result {
        let base = self.to_big();
        let growth = if base.bits() > 1 { base.bits() } else { 0 };
        let words = to_size((growth.saturating_mul(exponent) / 64) as i64 + 1);
        admit(heap, words, words)?;
        Ok(integer(heap, num_traits::Pow::pow(&*base, exponent)))
    }

    /// A number below this one, which is positive, from a source of random 32-bit words.
    pub fn random_below(self, heap: &mut Heap, words: &[u32]) -> Value {
        integer(heap, BigInt::from_slice(num_bigint::Sign::Plus, words) % &*self.to_big())
    }

    /// How many words make the bias of [`Whole::random_below`] negligible.
    pub fn random_words_needed(self) -> usize {
        2 * (self.words() + 1)
    }
}

impl Ord for Whole<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (*self, *other) {
            (Whole::Small(a), Whole::Small(b)) => a.cmp(&b),
            (a, b) => a.to_big().cmp(&b.to_big()),
        }
    }
}

impl PartialOrd for Whole<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Pays beforehand for a result of `words` words that takes `passes` passes over them, since
/// the work cannot be stopped once it has begun.
fn admit(heap: &mut Heap, words: usize, passes: usize) -> Result<()> {
    heap.reserve(words.saturating_mul(8))?;
    Error::unless_room_to_copy(words * 8)?;
    let products = (words as i64).saturating_mul(passes as i64).min(i64::MAX / 2);
    heap.spend(to_size(1 + products / PRODUCTS_PER_STEP))
}

fn integer(heap: &mut Heap, n: BigInt) -> Value {
    match n.to_i64() {
        Some(n) => heap.integer(n),
        None => heap.native(Big(n)),
    }
}

/// The integer that `text` spells: an optional sign, and decimal digits.
pub(crate) fn parse(heap: &mut Heap, text: &[u8]) -> Result<Option<Value>> {
    let digits = if let [b'+' | b'-', digits @ ..] = text { digits } else { text };
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return Ok(None);
    } else if let Some(n) = str::from_utf8(text).ok().and_then(|text| text.parse().ok()) {
        return Ok(Some(heap.integer(n)));
    }
    let words = digits.len() / DIGITS_PER_WORD + 1;
    admit(heap, words, words)?;
    Ok(BigInt::parse_bytes(text, 10).map(|n| integer(heap, n)))
}
