//! The symbol table, which also holds the global variables.

use crate::allocator;
use crate::value::{Symbol, Value, sym};
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use std::borrow::Cow;
use std::hash::BuildHasher;
use std::mem::offset_of;

pub(crate) mod flag {
    /// It cannot be assigned.
    pub const CONSTANT: u8 = 1;
    /// Compiled code may depend on its present global value.
    pub const ASSUMED: u8 = 2;
    /// It has been bound at run time in some local scope, so uses must search for it by name.
    pub const BOUND_LATE: u8 = 4;
    /// It is never collected: C has seen it, or it is well known.
    pub const PINNED: u8 = 8;
    pub(super) const FREE: u8 = 16;
    /// It is the global that some module has for a name.
    pub const OWNED: u8 = 32;
    /// The collection in progress has come across it.
    pub(in crate::heap) const SEEN: u8 = 128;
}

struct Entry {
    value: Value,
    flags: u8,
    /// How often a change of its value has discarded code.
    redefinitions: u8,
    name: Cow<'static, [u8]>,
}

pub(crate) struct Symbols {
    entries: Vec<Entry>,
    by_name: HashTable<Symbol>,
    /// Interned symbols for which the system has refused `by_name` the room.
    unindexed: Vec<Symbol>,
    free: Vec<Symbol>,
    bytes: usize,
}

/// An entry, its place in the index, and what malloc adds to the name.
const BYTES_PER_SYMBOL: usize = size_of::<Entry>() + 40;

fn hash(name: &[u8]) -> u64 {
    FixedState::default().hash_one(name)
}

impl Symbols {
    pub(super) fn new() -> Symbols {
        let mut symbols = Symbols {
            entries: Vec::with_capacity(112),
            by_name: HashTable::with_capacity(112),
            unindexed: Vec::new(),
            free: Vec::new(),
            bytes: 0,
        };
        for name in sym::NAMES {
            let symbol = symbols.new_entry(Cow::Borrowed(name.as_bytes()));
            symbols.index(symbol);
            symbols.pin(symbol);
        }
        symbols
    }

    pub fn find(&self, name: &[u8]) -> Option<Symbol> {
        let is_it = |symbol: &Symbol| self.name(*symbol) == name;
        self.by_name
            .find(hash(name), is_it)
            .copied()
            .or_else(|| self.unindexed.iter().copied().find(is_it))
    }

    /// Whether the symbol's name reads as that symbol.
    pub fn is_interned(&self, symbol: Symbol) -> bool {
        self.find(self.name(symbol)) == Some(symbol)
    }

    pub(super) fn add(&mut self, name: &[u8]) -> Symbol {
        let symbol = self.add_uninterned(name);
        self.index(symbol);
        symbol
    }

    pub(super) fn add_uninterned(&mut self, name: &[u8]) -> Symbol {
        self.new_entry(Cow::Owned(name.to_vec()))
    }

    fn new_entry(&mut self, name: Cow<'static, [u8]>) -> Symbol {
        self.bytes += BYTES_PER_SYMBOL + name.len();
        let entry = Entry { value: Value::UNBOUND, flags: 0, redefinitions: 0, name };
        if let Some(symbol) = self.free.pop() {
            self.entries[symbol.index()] = entry;
            return symbol;
        }
        allocator::push(&mut self.entries, entry);
        Symbol::from_index(self.entries.len() - 1)
    }

    fn index(&mut self, symbol: Symbol) {
        let hash_of = |symbol: &Symbol| hash(&self.entries[symbol.index()].name);
        let is_full = self.by_name.len() == self.by_name.capacity();
        if is_full && allocator::fallibly(|| self.by_name.try_reserve(1, hash_of)).is_err() {
            allocator::note_shortage();
            return self.unindexed.push(symbol);
        }
        self.by_name.insert_unique(hash_of(&symbol), symbol, hash_of);
    }

    /// Gives an interned symbol a name that no other has.
    pub fn rename(&mut self, symbol: Symbol, name: &'static str) {
        debug_assert!(self.find(name.as_bytes()).is_none());
        let old = std::mem::replace(&mut self.entries[symbol.index()].name, name.as_bytes().into());
        if let Ok(indexed) = self.by_name.find_entry(hash(&old), |&other| other == symbol) {
            indexed.remove();
        }
        self.unindexed.retain(|&other| other != symbol);
        self.index(symbol);
    }

    pub fn name(&self, symbol: Symbol) -> &[u8] {
        &self.entries[symbol.index()].name
    }

    /// The global value, or `UNBOUND`. Shipped names are bound on first use: see `Vm::global`.
    #[inline(always)]
    pub fn value(&self, symbol: Symbol) -> Value {
        self.entries[symbol.index()].value
    }

    /// For native code: where the entries are now.
    #[inline(always)]
    pub fn address(&self) -> *const u8 {
        self.entries.as_ptr().cast()
    }

    /// How far from there a symbol's value and its flags are, unless that is very far.
    pub fn offsets(symbol: Symbol) -> Option<[usize; 2]> {
        let entry = (symbol.index() < 1 << 20).then(|| symbol.index() * size_of::<Entry>())?;
        Some([entry + offset_of!(Entry, value), entry + offset_of!(Entry, flags)])
    }

    /// Compiled code may depend on the old value: see `Vm::set_global`.
    #[inline(always)]
    pub fn set_value(&mut self, symbol: Symbol, value: Value) {
        self.entries[symbol.index()].value = value;
    }

    /// Whether any of `flags` is set.
    #[inline(always)]
    pub fn has(&self, symbol: Symbol, flags: u8) -> bool {
        self.entries[symbol.index()].flags & flags != 0
    }

    pub fn set(&mut self, symbol: Symbol, flags: u8) {
        self.entries[symbol.index()].flags |= flags;
    }

    pub fn pin(&mut self, symbol: Symbol) {
        self.set(symbol, flag::PINNED);
    }

    /// Notes that all code which assumed something about `symbol` has been discarded.
    pub fn forget_assumptions(&mut self, symbol: Symbol) {
        let entry = &mut self.entries[symbol.index()];
        entry.flags &= !flag::ASSUMED;
        entry.redefinitions = entry.redefinitions.saturating_add(1);
    }

    /// Whether `symbol` changes so often that compiling for its present value does not pay.
    pub fn is_volatile(&self, symbol: Symbol) -> bool {
        self.entries[symbol.index()].redefinitions >= 16
    }

    /// All symbols that text can name.
    pub fn interned(&self) -> impl Iterator<Item = Symbol> {
        self.by_name.iter().chain(&self.unindexed).copied()
    }

    pub(super) fn exists(&self, symbol: Symbol) -> bool {
        symbol.index() < self.entries.len() && !self.has(symbol, flag::FREE)
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Frees the symbols that are not seen, pinned or bound.
    pub(super) fn sweep(&mut self) {
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let symbol = Symbol::from_index(index);
            let exempt = entry.flags & (flag::PINNED | flag::FREE | flag::SEEN) != 0;
            entry.flags &= !flag::SEEN;
            if exempt || entry.value != Value::UNBOUND {
                continue;
            }
            let name = std::mem::take(&mut entry.name);
            if let Ok(indexed) = self.by_name.find_entry(hash(&name), |&other| other == symbol) {
                indexed.remove();
            }
            self.bytes -= BYTES_PER_SYMBOL + name.len();
            entry.flags = flag::FREE;
            // Without room in the list, the entry lies idle.
            if self.free.len() < self.free.capacity() || allocator::try_grow(&mut self.free, index)
            {
                self.free.push(symbol);
            }
        }
        for symbol in std::mem::take(&mut self.unindexed) {
            if self.exists(symbol) {
                self.index(symbol);
            }
        }
        self.shrink();
    }

    /// Gives back the end of the table, if most of it is free.
    fn shrink(&mut self) {
        let last = self.entries.iter().rposition(|entry| entry.flags != flag::FREE);
        let length = last.map_or(0, |last| last + 1);
        if length < self.entries.len() / 4 && allocator::has_room(16 * length) {
            self.entries.truncate(length);
            self.entries.shrink_to_fit();
            self.free.retain(|symbol| symbol.index() < length);
            self.free.shrink_to_fit();
            self.by_name.shrink_to_fit(|symbol| hash(&self.entries[symbol.index()].name));
        }
    }
}
