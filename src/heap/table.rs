//! Hash tables: finding, adding and removing entries.
//!
//! A table and its parts are plain heap objects. So a small one costs two bumps of the nursery,
//! the write barrier remembers single slots, and a minor collection never scans a large one.

use super::Heap;
use super::construct::NEGLIGIBLE;
use super::equality::{hash_immediate, hash_string};
use crate::value::{Header, Kind, Result, Str, Table, Value, tag};

/// A longer key costs steps.
const LONGEST_FREE_KEY: usize = 64;

/// Where a key is: the position of its slot among the entries. The value follows it.
pub(crate) type Position = usize;

/// Words of 32 bits: two buckets for each entry that has room, and then a hash and a link for
/// each. A bucket or a link is the position of a key plus 2, or 0 at the end of a chain.
#[derive(Clone, Copy)]
struct Index {
    words: *mut u32,
    /// A power of two.
    buckets: usize,
}

impl Index {
    #[inline(always)]
    fn of(table: Table) -> Option<Index> {
        let header = table.index().is_true().then(|| table.index().payload() as *mut Header)?;
        Some(Index { words: header.wrapping_add(1).cast(), buckets: table.entries().len() })
    }

    /// Hashes that differ only in their low bits get neighboring buckets, and the high bits
    /// decide where those start. So neither runs nor strides collide.
    #[inline(always)]
    fn bucket(self, hash: u32) -> *mut u32 {
        let mask = self.buckets as u32 - 1;
        let start = (u64::from(hash & !mask).wrapping_mul(Table::SPREAD) >> 32) as u32;
        self.words.wrapping_add((hash.wrapping_add(start) & mask) as usize)
    }

    #[inline(always)]
    fn hash(self, position: Position) -> *mut u32 {
        self.words.wrapping_add(self.buckets + position)
    }

    #[inline(always)]
    fn link(self, position: Position) -> *mut u32 {
        self.hash(position + 1)
    }

    /// The entries in the bucket of `hash`, each with its own hash.
    #[inline(always)]
    fn chain(self, hash: u32) -> impl Iterator<Item = (Position, u32)> {
        let mut link = self.bucket(hash);
        // SAFETY: buckets and links hold positions that the index has room for.
        std::iter::from_fn(move || unsafe {
            let position = (*link as usize).checked_sub(2)?;
            link = self.link(position);
            Some((position, *self.hash(position)))
        })
    }

    #[inline]
    fn add(self, position: Position, hash: u32) {
        // SAFETY: the index has room for as many entries as its table.
        unsafe {
            *self.hash(position) = hash;
            *self.link(position) = self.bucket(hash).replace(position as u32 + 2);
        }
    }

    #[inline]
    fn remove(self, position: Position) {
        // SAFETY: an entry is in the chain of its hash, so the walk ends there.
        unsafe {
            let mut link = self.bucket(*self.hash(position));
            while *link as usize != position + 2 {
                link = self.link(*link as usize - 2);
            }
            *link = *self.link(position);
        }
    }
}

impl Table {
    /// What [`Index::bucket`] multiplies by.
    pub const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

    /// So many entries are searched one by one.
    pub const MOST_UNINDEXED: usize = 8;
    /// A longer search costs steps.
    pub const LONGEST_FREE_CHAIN: usize = 16;

    /// Whether another entry needs more room.
    #[inline(always)]
    pub fn is_full(self) -> bool {
        2 * self.used() == self.entries().len()
    }

    /// Searches for a fixnum, a symbol or a short string. `None` leaves it to [`Heap::find`].
    #[inline(always)]
    pub fn find_quickly(self, key: Value) -> Option<Option<Position>> {
        match key.as_string() {
            Some(string) => self.find_string(string),
            None if matches!(key.tag(), tag::FIXNUM | tag::SYMBOL) => self.find_immediate(key),
            None => None,
        }
    }

    #[inline(always)]
    fn scan(self, is_key: impl Fn(Value) -> bool) -> Option<Position> {
        let (entries, end, mut position) = (self.entries(), 2 * self.used(), 0);
        while position < end {
            // SAFETY: the entries in use lie within their vector.
            if is_key(unsafe { *entries.address(position) }) {
                return Some(position);
            }
            position += 2;
        }
        None
    }

    #[inline(always)]
    fn find_immediate(self, key: Value) -> Option<Option<Position>> {
        let Some(index) = Index::of(self) else { return Some(self.scan(|other| other == key)) };
        let (hash, mut length) = (hash_immediate(key), 0);
        for (position, other_hash) in index.chain(hash) {
            let other = self.at(position);
            length += 1;
            if other == key {
                return Some(Some(position));
            } else if length > Table::LONGEST_FREE_CHAIN
                || other_hash == hash && other.as_double().is_some()
            {
                return None;
            }
        }
        Some(None)
    }

    #[inline(never)]
    fn find_string(self, key: Str) -> Option<Option<Position>> {
        (key.len() <= LONGEST_FREE_KEY).then_some(())?;
        #[inline(always)]
        fn is_key(other: Value, key: Str) -> bool {
            matches!(other.as_string(), Some(other) if other.is_like(key))
        }
        let Some(index) = Index::of(self) else { return Some(self.scan(|it| is_key(it, key))) };
        let (hash, mut length) = (hash_string(key), 0);
        for (position, other_hash) in index.chain(hash) {
            length += 1;
            if other_hash == hash && is_key(self.at(position), key) {
                return Some(Some(position));
            } else if length > Table::LONGEST_FREE_CHAIN {
                return None;
            }
        }
        Some(None)
    }
}

fn needs_index(key: Value) -> bool {
    !matches!(key.tag(), tag::FIXNUM | tag::SYMBOL | tag::STRING)
}

impl Heap {
    /// An empty table with room for a few entries, or for `expected` ones if those are few.
    pub fn table(&mut self, expected: usize) -> Table {
        let length = if matches!(expected, 1..=2) {
            4
        } else if expected <= 4 {
            8
        } else {
            2 * Table::MOST_UNINDEXED
        };
        let entries = self.vector(length, Table::VACANT).expect("a small vector cannot fail");
        let slots = [entries.into(), Value::NIL, 0.into(), 0.into()];
        let table = self.with_slots(tag::OBJECT, Header::new(Kind::Table, 4), slots, &[]);
        table.as_table().expect("made as a table")
    }

    /// A table of keys and values in turn.
    pub fn table_of(&mut self, entries: &[Value]) -> Result<Table> {
        let (count, table) = (entries.len() / 2, self.table(entries.len() / 2));
        if count <= Table::MOST_UNINDEXED
            && are_plainly_distinct(entries)
            && self.is_young(table.entries().into())
        {
            // SAFETY: made with room for them, and young.
            unsafe {
                table.entries().address(0).copy_from_nonoverlapping(entries.as_ptr(), 2 * count)
            };
            set_counts(table, count, count);
            return Ok(table);
        }
        for entry in entries.chunks_exact(2) {
            self.insert(table, entry[0], entry[1])?;
        }
        Ok(table)
    }

    #[inline]
    pub fn find(&mut self, table: Table, key: Value) -> Result<Option<Position>> {
        table.find_quickly(key).map_or_else(|| self.find_in_full(table, key), Ok)
    }

    #[inline(never)]
    fn find_in_full(&mut self, table: Table, key: Value) -> Result<Option<Position>> {
        let hash = self.hash(key)?;
        self.find_hashed(table, key, hash)
    }

    fn find_hashed(&mut self, table: Table, key: Value, hash: u32) -> Result<Option<Position>> {
        let Some(index) = Index::of(table) else {
            for position in (0..table.used()).map(|entry| 2 * entry) {
                if table.at(position) != Table::VACANT && self.eq(table.at(position), key)? {
                    return Ok(Some(position));
                }
            }
            return Ok(None);
        };
        for (position, other_hash) in index.chain(hash) {
            if other_hash == hash && self.equal(table.at(position), key)? {
                return Ok(Some(position));
            }
            self.spend(1)?;
        }
        Ok(None)
    }

    pub fn get(&mut self, table: Table, key: Value) -> Result<Option<Value>> {
        Ok(self.find(table, key)?.map(|position| table.at(position + 1)))
    }

    #[inline(never)]
    pub fn insert(&mut self, table: Table, key: Value, value: Value) -> Result<()> {
        let (found, hash) = match table.find_quickly(key) {
            Some(found) => (found, None),
            None => self
                .hash(key)
                .and_then(|hash| Ok((self.find_hashed(table, key, hash)?, Some(hash))))?,
        };
        let position = match found {
            Some(position) => position,
            None => self.add_key(table, key, hash)?,
        };
        self.set_slot(table.entries(), position + 1, value);
        Ok(())
    }

    /// Adds a key that [`Table::find_quickly`] has missed.
    #[inline(never)]
    pub fn add_entry(&mut self, table: Table, key: Value, value: Value) -> Result<()> {
        let position = self.add_key(table, key, None)?;
        self.set_slot(table.entries(), position + 1, value);
        Ok(())
    }

    /// `hash` may be left out for a key that [`Table::find_quickly`] takes.
    #[inline(always)]
    pub fn add_key(&mut self, table: Table, key: Value, hash: Option<u32>) -> Result<Position> {
        if table.is_full() || needs_index(key) && table.index().is_nil() {
            self.rebuild(table, needs_index(key))?;
        }
        let position = 2 * table.used();
        if let Some(index) = Index::of(table) {
            index.add(position, hash.unwrap_or_else(|| hash_of_plain(key)));
        }
        self.set_slot(table.entries(), position, key);
        set_counts(table, table.count() + 1, table.used() + 1);
        Ok(position)
    }

    /// Whether `key` was there.
    pub fn remove(&mut self, table: Table, key: Value) -> Result<bool> {
        let Some(position) = self.find(table, key)? else { return Ok(false) };
        // Or a walk would cost what the table once held. It comes first, because it may fail.
        if table.used() > 4 * table.count() + Table::MOST_UNINDEXED {
            self.rebuild(table, false)?;
            return self.remove(table, key);
        }
        if let Some(index) = Index::of(table) {
            index.remove(position);
        }
        self.set_slot(table.entries(), position, Table::VACANT);
        self.set_slot(table.entries(), position + 1, Value::NIL);
        set_counts(table, table.count() - 1, table.used());
        Ok(true)
    }

    pub fn clear(&mut self, table: Table) {
        let entries = self.table(0).entries();
        self.set_slot(table.slots(), Table::ENTRIES, entries.into());
        self.set_slot(table.slots(), Table::INDEX, Value::NIL);
        set_counts(table, 0, 0);
    }

    /// Moves the entries, without the removed ones, to where there is room for half as many again.
    #[inline(never)]
    fn rebuild(&mut self, table: Table, wants_index: bool) -> Result<()> {
        let (count, old_entries, old_index) = (table.count(), table.entries(), Index::of(table));
        let capacity = (count + count / 2 + 1).next_power_of_two().max(Table::MOST_UNINDEXED);
        let entries = match 2 * capacity == old_entries.len() {
            true => old_entries,
            false => self.vector(2 * capacity, Table::VACANT)?,
        };
        let used = table.used();
        self.spend(used / 4)?;
        if wants_index || old_index.is_some() || capacity > Table::MOST_UNINDEXED {
            let index = match old_index.filter(|_| entries == old_entries) {
                Some(_) => table.index(),
                None => self.blank_index(4 * capacity)?,
            };
            self.set_slot(table.slots(), Table::INDEX, index);
        }
        self.set_slot(table.slots(), Table::ENTRIES, entries.into());
        let (index, mut to) = (Index::of(table), 0);
        // SAFETY: the buckets of the index.
        index.inspect(|index| unsafe { index.words.write_bytes(0, index.buckets) });
        for from in (0..used).map(|entry| 2 * entry) {
            let (key, value): (Value, Value) =
                (old_entries.get(from).into(), old_entries.get(from + 1).into());
            if key == Table::VACANT {
                continue;
            } else if let Some(index) = index {
                // SAFETY: the old index has the hash of each entry, and none has been overwritten
                // beyond `to`.
                let known = old_index.map(|old| unsafe { *old.hash(from) });
                index.add(to, known.unwrap_or_else(|| hash_of_plain(key)));
            }
            self.set_slot(old_entries, from, Table::VACANT);
            self.set_slot(old_entries, from + 1, Value::NIL);
            self.set_slot(entries, to, key);
            self.set_slot(entries, to + 1, value);
            to += 2;
        }
        set_counts(table, count, count);
        Ok(())
    }

    fn blank_index(&mut self, words: usize) -> Result {
        if 4 * words > NEGLIGIBLE {
            self.admit_large(words, words.saturating_mul(4))?;
        }
        Ok(Value::tagged(tag::OBJECT, self.object(Header::new(Kind::Words, words as u32))))
    }
}

/// Whether the keys of a few entries need no index, and all have different hashes.
fn are_plainly_distinct(entries: &[Value]) -> bool {
    let mut hashes = [0; Table::MOST_UNINDEXED];
    entries.chunks_exact(2).enumerate().all(|(index, entry)| {
        let is_long = entry[0].as_string().is_some_and(|key| key.len() > LONGEST_FREE_KEY);
        !needs_index(entry[0]) && !is_long && {
            hashes[index] = hash_of_plain(entry[0]);
            !hashes[..index].iter().any(|&earlier| earlier == hashes[index])
        }
    })
}

/// For a key that needs no index.
#[inline(always)]
fn hash_of_plain(key: Value) -> u32 {
    key.as_string().map_or_else(|| hash_immediate(key), hash_string)
}

#[inline(always)]
fn set_counts(table: Table, count: usize, used: usize) {
    // SAFETY: two slots of the table. Fixnums need no barrier.
    unsafe {
        *table.slots().address(Table::COUNT) = count.into();
        *table.slots().address(Table::USED) = used.into();
    }
}
