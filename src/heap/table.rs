//! A hash table whose keys are compared by `equal`, and which keeps the order of insertion.
//!
//! Keys and values lie in a vector on the Lisp heap, so the write barrier remembers single slots
//! and a minor collection never scans a large table. No hash depends on the address of an object
//! that can move, so a collection never causes a rehash.

use super::{Heap, Native, Tracer};
use crate::builtins::equal;
use crate::value::{Result, Slots, Symbol, Value, sym};
use crate::vm::Vm;
use foldhash::fast::FixedState;
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;

/// Ends a chain.
const NONE: u32 = u32::MAX;
/// Stands in the key of a removed entry. Lisp never sees it.
const REMOVED: Value = Value::UNBOUND;
/// A hash looks at this many parts of a list or a vector, which also bounds its recursion.
const PARTS_HASHED: usize = 96;

pub(crate) struct Table {
    /// A key and a value for each of the index's links, or `nil` before the first insertion.
    entries: Cell<Value>,
    index: RefCell<Index>,
}

#[derive(Default)]
struct Index {
    /// The first entry of each chain. There is a prime number of them, so that an integer can
    /// be its own hash: neighbors stay neighbors, and strides do not collide. There are about
    /// two for each entry that has room, which keeps most chains to one link.
    buckets: Vec<u32>,
    links: Vec<Link>,
    count: usize,
}

#[derive(Clone, Copy)]
struct Link {
    hash: u32,
    next: u32,
}

impl Default for Table {
    fn default() -> Table {
        Table { entries: Cell::new(Value::NIL), index: RefCell::default() }
    }
}

impl Native for Table {
    fn type_symbol(&self) -> Symbol {
        sym::TYPE_HASH_TABLE
    }

    fn print(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"#<Hash-table ");
        crate::printer::print_integer(self.count() as i64, out);
        out.push(b'>');
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_cell(&self.entries);
    }

    fn footprint(&self) -> usize {
        size_of::<Table>() + Index::bytes(self.index.borrow().links.capacity())
    }
}

impl Index {
    fn bytes(capacity: usize) -> usize {
        capacity * (2 * size_of::<u32>() + size_of::<Link>())
    }

    #[inline(always)]
    fn bucket(&self, hash: u32) -> usize {
        (hash % self.buckets.len() as u32) as usize
    }

    /// Adds an entry, for which there is room, and gives its number.
    #[inline]
    fn link(&mut self, hash: u32) -> usize {
        let (bucket, entry) = (self.bucket(hash), self.links.len());
        let next = std::mem::replace(&mut self.buckets[bucket], entry as u32);
        self.links.push(Link { hash, next });
        self.count += 1;
        entry
    }

    fn unlink(&mut self, entry: usize) {
        let Link { hash, next } = self.links[entry];
        let bucket = self.bucket(hash);
        let mut before = self.buckets[bucket] as usize;
        if before == entry {
            self.buckets[bucket] = next;
        } else {
            while self.links[before].next as usize != entry {
                before = self.links[before].next as usize;
            }
            self.links[before].next = next;
        }
        self.count -= 1;
    }
}

impl Table {
    pub fn count(&self) -> usize {
        self.index.borrow().count
    }

    #[inline]
    pub fn get(&self, vm: &mut Vm, key: Value) -> Result<Option<Value>> {
        let hash = hash(&mut vm.heap, key)?;
        Ok(self.find(vm, key, hash)?.and_then(|(entries, entry)| entries.get(2 * entry + 1)))
    }

    /// `owner` is the native object that this table is, or is a part of.
    #[inline]
    pub fn insert(&self, vm: &mut Vm, owner: Value, key: Value, value: Value) -> Result<()> {
        let hash = hash(&mut vm.heap, key)?;
        if let Some((entries, entry)) = self.find(vm, key, hash)? {
            vm.heap.set_slot(entries, 2 * entry + 1, value);
            return Ok(());
        }
        let mut index = self.index.borrow_mut();
        let entries = match self.entries.get().as_vector() {
            Some(entries) if 2 * index.links.len() < entries.len() => entries,
            _ => self.rebuild(&mut vm.heap, owner, &mut index)?,
        };
        let entry = index.link(hash);
        vm.heap.set_slot(entries, 2 * entry, key);
        vm.heap.set_slot(entries, 2 * entry + 1, value);
        Ok(())
    }

    /// Whether `key` was there.
    pub fn remove(&self, vm: &mut Vm, key: Value) -> Result<bool> {
        let hash = hash(&mut vm.heap, key)?;
        let Some((entries, entry)) = self.find(vm, key, hash)? else { return Ok(false) };
        self.index.borrow_mut().unlink(entry);
        vm.heap.set_slot(entries, 2 * entry, REMOVED);
        vm.heap.set_slot(entries, 2 * entry + 1, Value::NIL);
        Ok(true)
    }

    pub fn clear(&self) {
        self.entries.set(Value::NIL);
        self.index.take();
    }

    /// The keys and values, oldest first. Pays for the whole walk.
    pub fn iter(&self, heap: &mut Heap) -> Result<impl Iterator<Item = (Value, Value)> + use<>> {
        let (entries, used) = (self.entries.get().as_vector(), self.index.borrow().links.len());
        heap.spend(used)?;
        Ok((0..used).filter_map(move |entry| live_entry(entries?, entry)))
    }

    #[inline(always)]
    fn find(&self, vm: &mut Vm, key: Value, hash: u32) -> Result<Option<(Slots, usize)>> {
        let Some(entries) = self.entries.get().as_vector() else { return Ok(None) };
        let index = self.index.borrow();
        let mut entry = index.buckets[index.bucket(hash)];
        while entry != NONE {
            let (at, candidate) = (entry as usize, entries.get(2 * entry as usize).into());
            if candidate == key || index.links[at].hash == hash && equal(vm, candidate, key)? {
                return Ok(Some((entries, at)));
            }
            vm.heap.spend(1)?;
            entry = index.links[at].next;
        }
        Ok(None)
    }

    /// Moves the entries, without the removed ones, to where there is room for as many again.
    #[cold]
    fn rebuild(&self, heap: &mut Heap, owner: Value, index: &mut Index) -> Result<Slots> {
        let capacity = (2 * index.count).max(4);
        let entries = heap.vector(2 * capacity, Value::NIL)?;
        heap.charge(Index::bytes(capacity))?;
        // Away from a power of two, by which keys that pack two numbers would fold together.
        let buckets = vec![NONE; next_prime((2 * capacity - capacity / 7) | 1)];
        let links = Vec::with_capacity(capacity);
        let old = std::mem::replace(index, Index { buckets, links, count: 0 });
        let old_entries = self.entries.replace(entries.into()).as_vector();
        for (from, link) in old.links.iter().enumerate() {
            if let Some((key, value)) = old_entries.and_then(|old| live_entry(old, from)) {
                let to = index.link(link.hash);
                heap.set_slot(entries, 2 * to, key);
                heap.set_slot(entries, 2 * to + 1, value);
            }
        }
        heap.touch(owner);
        Ok(entries)
    }
}

fn live_entry(entries: Slots, entry: usize) -> Option<(Value, Value)> {
    entries.get(2 * entry).filter(|&key| key != REMOVED).zip(entries.get(2 * entry + 1))
}

/// `from` is odd.
fn next_prime(from: usize) -> usize {
    let is_prime = |n: &usize| (3..=n.isqrt()).step_by(2).all(|d| !n.is_multiple_of(d));
    (from..).step_by(2).find(is_prime).unwrap_or(from)
}

fn scramble(bits: u64) -> u32 {
    FixedState::default().hash_one(bits) as u32
}

#[inline(always)]
fn hash_integer(n: i64) -> u32 {
    (n as u32).wrapping_add(((n >> 32) as u32).wrapping_mul(0x9E37_79B1))
}

#[inline(always)]
fn hash(heap: &mut Heap, key: Value) -> Result<u32> {
    hash_part(heap, key, &mut { PARTS_HASHED })
}

#[inline(never)]
fn hash_bytes(bytes: &[u8]) -> u32 {
    FixedState::default().hash_one(bytes) as u32
}

/// Values that are `equal` get the same hash.
#[inline(always)]
fn hash_part(heap: &mut Heap, key: Value, parts_left: &mut usize) -> Result<u32> {
    if let Some(n) = key.as_fixnum() {
        Ok(hash_integer(n))
    } else if let Some(symbol) = key.as_symbol() {
        Ok(symbol.index() as u32)
    } else if let Some(string) = key.as_string() {
        heap.spend_on_bytes(string.bytes().len()).map(|()| string.cached_hash(hash_bytes))
    } else {
        hash_other(heap, key, parts_left)
    }
}

fn hash_other(heap: &mut Heap, key: Value, parts_left: &mut usize) -> Result<u32> {
    if let Some(n) = key.as_integer() {
        return Ok(hash_integer(n));
    } else if let Some(x) = key.as_double() {
        let is_whole = x as i64 as f64 == x;
        return Ok(if is_whole { hash_integer(x as i64) } else { scramble(x.to_bits()) });
    } else if let Some(native) = key.as_any_native().filter(|native| native.equals(key)) {
        let mut printed = Vec::new();
        native.print(&mut printed);
        return Ok(hash_bytes(&printed));
    } else if !key.is_heap_object() || key.as_any_native().is_some() {
        return Ok(scramble(key.bits()));
    }
    // A function has no parts and may move, so all functions share one hash.
    let (mut list, vector, mut combined) = (key.elements(), key.as_vector(), 0);
    for position in 0.. {
        let part = match vector {
            Some(vector) => vector.get(position),
            None if position > 0 && list.rest.is_true() && !list.rest.is_pair() => {
                Some(std::mem::replace(&mut list.rest, Value::NIL))
            }
            None => list.next(),
        };
        let Some(part) = part.filter(|_| *parts_left > 0) else { break };
        *parts_left -= 1;
        let part = hash_part(heap, part, parts_left)?;
        combined = scramble(u64::from(combined) << 32 | u64::from(part));
    }
    Ok(combined)
}
