//! `eq` and `equal`, and a hash that agrees with them.
//!
//! No hash depends on the address of an object that can move, so a collection never causes a
//! rehash.

use super::Heap;
use crate::value::{Header, Kind, Record, Result, Slots, Str, Value, tag};
use foldhash::fast::FixedState;
use hashbrown::HashSet;
use std::hash::BuildHasher;

/// A comparison that takes more steps than this may be going round a cycle.
const STEPS_BEFORE_SUSPICION: usize = 1 << 16;
/// From then on one couple in this many is noted. A cycle comes back to one of them.
const NOTING_INTERVAL: usize = 32;
/// A hash looks at no more parts of a key than this, so that it ends on a circular one.
const PARTS_HASHED: usize = 1 << 20;

fn is_container(value: Value) -> bool {
    value.is_pair() || slots(value).is_some()
}

/// The parts of a vector or a record. A record's descriptor is one of them.
fn slots(value: Value) -> Option<Slots> {
    value.as_vector().or_else(|| value.as_record().map(Record::slots))
}

impl Heap {
    #[inline]
    pub fn eq(&mut self, a: Value, b: Value) -> Result<bool> {
        let is_unique = |value: Value| matches!(value.tag(), tag::SYMBOL | tag::PAIR);
        if a == b || is_unique(a) || Value::scaled_fixnums(a, b).is_some() {
            return Ok(a == b);
        }
        self.have_same_contents(a, b)
    }

    fn have_same_contents(&mut self, a: Value, b: Value) -> Result<bool> {
        if let (Some(a), Some(b)) = (a.as_string(), b.as_string()) {
            return Ok(a.len() == b.len() && self.spend_on_bytes(a.len()).map(|()| a.is_like(b))?);
        }
        Ok(match (a.as_integer(), b.as_integer()) {
            (Some(a), Some(b)) => a == b,
            (Some(_), None) | (None, Some(_)) if !self.numbers_are_doubles => false,
            _ => match a.as_number() {
                Some(number) => Some(number) == b.as_number(),
                None => a.as_any_native().is_some_and(|native| native.equals(b)),
            },
        })
    }

    /// Compares pairs, vectors and records by their contents, however deep or circular they are.
    #[inline]
    pub fn equal(&mut self, a: Value, b: Value) -> Result<bool> {
        if is_container(a) { self.equal_containers(a, b) } else { self.eq(a, b) }
    }

    fn equal_containers(&mut self, a: Value, b: Value) -> Result<bool> {
        let mut pending: Vec<(Value, Value)> = Vec::new();
        let mut noted = HashSet::with_hasher(FixedState::default());
        let mut next = Some((a, b));
        let mut steps = 0;
        while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
            self.spend(1)?;
            if a == b || !is_container(a) {
                if !self.eq(a, b)? {
                    return Ok(false);
                }
                continue;
            }
            steps += 1;
            if steps > STEPS_BEFORE_SUSPICION {
                if noted.contains(&(a, b)) {
                    continue;
                } else if steps % NOTING_INTERVAL == 0 {
                    self.reserve(noted.len() * 4 * size_of::<(Value, Value)>())?;
                    noted.insert((a, b));
                }
            }
            match (
                a.as_pair().zip(b.as_pair()),
                slots(a).zip(slots(b)).filter(|_| a.kind() == b.kind()),
            ) {
                (Some((a, b)), _) if a.car() == b.car() || !is_container(a.car()) => {
                    if !self.eq(a.car(), b.car())? {
                        return Ok(false);
                    }
                    next = Some((a.cdr(), b.cdr()));
                }
                (Some((a, b)), _) => {
                    self.push(&mut pending, (a.cdr(), b.cdr()))?;
                    next = Some((a.car(), b.car()));
                }
                (_, Some((a, b))) if a.len() == b.len() => {
                    self.grow(&mut pending, a.len())?;
                    pending.extend(a.iter().zip(b.iter()).rev().filter(|(a, b)| a != b));
                    self.spend(a.len())?;
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Values that are `equal` get the same hash.
    pub(super) fn hash(&mut self, key: Value) -> Result<u32> {
        if !is_container(key) {
            return self.hash_atom(key);
        }
        // What is left of each container on the way down: a list, or a vector from an index on.
        let mut pending: Vec<(Value, usize)> = Vec::new();
        let (mut next, mut combined) = (Some((key, 0)), 0u64);
        for _ in 0..PARTS_HASHED {
            let Some((whole, index)) = next.take().or_else(|| pending.pop()) else { break };
            self.spend(1)?;
            let (part, rest) = match (whole.as_pair(), slots(whole)) {
                (Some(pair), _) => (pair.car(), Some((pair.cdr(), 0))),
                (_, Some(vector)) if index < vector.len() => {
                    (vector.get(index).into(), Some((whole, index + 1)))
                }
                (_, Some(_)) => (Value::T, None),
                _ => (whole, None),
            };
            let hash = match rest {
                Some(rest) if is_container(part) => {
                    next = Some((part, 0));
                    self.push(&mut pending, rest).map(|()| u32::MAX)?
                }
                _ => {
                    next = rest;
                    self.hash_atom(part)?
                }
            };
            combined = (combined.rotate_left(26) ^ u64::from(hash)).wrapping_mul(GOLDEN);
        }
        Ok(scramble(combined))
    }

    #[inline]
    fn hash_atom(&mut self, key: Value) -> Result<u32> {
        if let Some(string) = key.as_string() {
            return self.spend_on_bytes(string.len()).map(|()| hash_string(string));
        }
        Ok(if key.is_heap_object() || key.as_double().is_some() {
            self.hash_other(key)
        } else {
            hash_immediate(key)
        })
    }

    #[inline(never)]
    fn hash_other(&mut self, key: Value) -> u32 {
        if let Some(n) = key.as_integer() {
            hash_integer(n)
        } else if let Some(x) = key.as_double() {
            if x as i64 as f64 == x { hash_integer(x as i64) } else { scramble(x.to_bits()) }
        } else if let Some(native) = key.as_any_native() {
            if let Some(hash) = native.hash() {
                return scramble(hash);
            } else if !native.equals(key) {
                return scramble(key.bits());
            }
            let mut printed = Vec::new();
            native.print(&mut printed);
            hash_bytes(&printed)
        } else {
            self.identity(key.macro_expander().map_or(key, Value::from))
        }
    }

    /// A number that a function or a table gets when it first becomes a key.
    fn identity(&mut self, object: Value) -> u32 {
        // SAFETY: the caller has ruled out the values that have no header.
        let header = unsafe { &mut *(object.payload() as *mut Header) };
        if !matches!(header.kind, Kind::Closure | Kind::Table) {
            return 0;
        } else if header.identity() == 0 {
            self.last_identity = self.last_identity % Header::MAX_IDENTITY + 1;
            header.set_identity(self.last_identity);
        }
        header.identity()
    }
}

const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

fn scramble(bits: u64) -> u32 {
    FixedState::default().hash_one(bits) as u32
}

/// Neighbors stay neighbors, which keeps a table that is used as an array in the cache.
#[inline(always)]
fn hash_integer(n: i64) -> u32 {
    (n as u32).wrapping_add(((n >> 32) as u32).wrapping_mul((GOLDEN >> 32) as u32))
}

/// For a fixnum, a symbol or a builtin.
#[inline(always)]
pub(super) fn hash_immediate(key: Value) -> u32 {
    hash_integer(key.bits() as i64 >> 16)
}

#[inline(always)]
pub(super) fn hash_string(string: Str) -> u32 {
    string.cached_hash(hash_bytes)
}

#[inline(never)]
fn hash_bytes(bytes: &[u8]) -> u32 {
    let mut hasher = FixedState::default().build_hasher();
    std::hash::Hasher::write(&mut hasher, bytes);
    std::hash::Hasher::finish(&hasher) as u32
}
