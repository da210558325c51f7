//! A map from objects, by identity, that does not keep them alive.

use super::{Heap, Survivors};
use crate::allocator;
use crate::value::{Position, Value};
use foldhash::fast::FixedState;
use hashbrown::HashMap;

/// Young keys are kept apart, so that a minor collection costs nothing for the old ones.
pub(crate) struct WeakMap<T> {
    young: HashMap<Value, T, FixedState>,
    old: HashMap<Value, T, FixedState>,
}

impl<T> Default for WeakMap<T> {
    fn default() -> Self {
        WeakMap { young: HashMap::default(), old: HashMap::default() }
    }
}

impl<T> WeakMap<T> {
    pub fn get(&self, key: Value) -> Option<&T> {
        self.young.get(&key).or_else(|| self.old.get(&key))
    }

    /// `is_young` is [`Heap::is_young`] of the key. The entry is lost if the system has no room.
    pub fn insert(&mut self, key: Value, is_young: bool, entry: T) {
        let map = if is_young { &mut self.young } else { &mut self.old };
        if map.len() < map.capacity() || allocator::fallibly(|| map.try_reserve(1)).is_ok() {
            map.insert(key, entry);
        }
    }

    /// Follows the keys that moved, and drops the entries of those that died.
    pub fn sweep(&mut self, survivors: &Survivors) {
        for (key, entry) in std::mem::take(&mut self.young) {
            if let Some(moved) = survivors.get(key) {
                self.insert(moved, false, entry);
            }
        }
        if survivors.is_major() {
            self.old.retain(|&key, _| survivors.get(key).is_some());
            let wanted = self.old.len() * 2;
            if wanted < self.old.capacity() / 2
                && allocator::has_room(3 * wanted * size_of::<(Value, T)>())
            {
                self.old.shrink_to(wanted);
            }
        }
    }

    /// The size of the tables, without what the entries own.
    pub fn bytes(&self) -> usize {
        (self.young.capacity() + self.old.capacity()) * size_of::<(Value, T)>()
    }
}

impl Heap {
    pub fn set_position(&mut self, list: Value, position: Position) {
        self.positions.insert(list, self.is_young(list), position);
    }

    /// Gives a list that was made from `source` the same position, unless it has its own.
    pub fn inherit_position(&mut self, list: Value, source: Value) {
        if let Some(position) = self.positions.get(source)
            && list.is_pair()
            && self.positions.get(list).is_none()
        {
            self.set_position(list, position.clone());
        }
    }
}
