//! The layout of a hash table. `heap/table.rs` searches and changes one.

use super::object::handle;
use super::{Kind, Slots, Value};

handle!(
    /// Keys and values in the order of insertion. Keys are compared by `equal`.
    Table, as_table, |value| value.kind() == Some(Kind::Table)
);

impl Table {
    /// A vector of a key and a value for each entry that there is room for. It holds
    /// [`Table::VACANT`] in place of a key that was removed, or is yet to come.
    pub const ENTRIES: usize = 0;
    /// Leads from hashes to entries. It is `nil` while there are a few, and all their keys are
    /// fixnums, symbols or strings.
    pub const INDEX: usize = 1;
    pub const COUNT: usize = 2;
    /// The count, and the removed entries that still take room.
    pub const USED: usize = 3;

    pub const VACANT: Value = Value::UNBOUND;

    #[inline(always)]
    pub fn slots(self) -> Slots {
        Slots::of(self.0)
    }

    #[inline(always)]
    pub fn entries(self) -> Slots {
        Slots::of(self.slots().field(Table::ENTRIES))
    }

    #[inline(always)]
    pub fn index(self) -> Value {
        self.slots().field(Table::INDEX)
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.slots().field(Table::COUNT).payload()
    }

    #[inline(always)]
    pub fn used(self) -> usize {
        self.slots().field(Table::USED).payload()
    }

    /// The key or the value at a position that a search has given.
    #[inline(always)]
    pub fn at(self, position: usize) -> Value {
        self.entries().get(position).unwrap_or(Table::VACANT)
    }

    /// The keys and values, oldest first. The table must not change meanwhile.
    pub fn iter(self) -> impl Iterator<Item = (Value, Value)> {
        let entries = self.entries();
        (0..self.used())
            .map(move |entry| (entries.field(2 * entry), entries.field(2 * entry + 1)))
            .filter(|&(key, _)| key != Table::VACANT)
    }
}
