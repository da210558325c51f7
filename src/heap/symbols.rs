//! The symbol table, which also holds the global variables.

use crate::value::{Symbol, Value, sym};
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use std::borrow::Cow;
use std::hash::BuildHasher;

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
        self.by_name.find(hash(name), |&symbol| self.name(symbol) == name).copied()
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
        self.entries.push(entry);
        Symbol::from_index(self.entries.len() - 1)
    }

    fn index(&mut self, symbol: Symbol) {
        let hash_of = |symbol: &Symbol| hash(&self.entries[symbol.index()].name);
        self.by_name.insert_unique(hash_of(&symbol), symbol, hash_of);
    }

    /// Gives an interned symbol a name that no other has.
    pub fn rename(&mut self, symbol: Symbol, name: &'static str) {
        debug_assert!(self.find(name.as_bytes()).is_none());
        let old = std::mem::replace(&mut self.entries[symbol.index()].name, name.as_bytes().into());
        if let Ok(indexed) = self.by_name.find_entry(hash(&old), |&other| other == symbol) {
            indexed.remove();
        }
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
        self.by_name.iter().copied()
    }

    pub(super) fn exists(&self, symbol: Symbol) -> bool {
        !self.has(symbol, flag::FREE)
    }

    pub(super) fn capacity(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.entries.iter_mut().map(|entry| &mut entry.value)
    }

    /// Frees the symbols that are not in use, pinned or bound.
    pub(super) fn retain(&mut self, in_use: impl Fn(Symbol) -> bool) {
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let symbol = Symbol::from_index(index);
            let exempt = entry.flags & (flag::PINNED | flag::FREE) != 0;
            if exempt || entry.value != Value::UNBOUND || in_use(symbol) {
                continue;
            }
            let name = std::mem::take(&mut entry.name);
            if let Ok(indexed) = self.by_name.find_entry(hash(&name), |&other| other == symbol) {
                indexed.remove();
            }
            self.bytes -= BYTES_PER_SYMBOL + name.len();
            entry.flags = flag::FREE;
            self.free.push(symbol);
        }
    }
}
