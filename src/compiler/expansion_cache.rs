//! The macro expansions met in a piece of source, so that each call is expanded only once,
//! however often the code around it is compiled. Every expansion and every `lambda` has a cache
//! of its own, inside that of the source around it.

use crate::heap::Heap;
use crate::value::{Result, Slots, Value, error};

/// Deeper expansions are not kept: a macro may loop by expanding to a call of itself.
const MAX_KEPT_DEPTH: usize = 128;
/// Entries are searched one by one.
const MAX_ENTRIES: usize = 512;
/// How many times in a row a macro call may expand to just another macro call.
const MAX_STREAK: usize = 100_000;

/// The slots of a cache, which is a vector.
const DEPTH: usize = 0;
const STREAK: usize = 1;
/// The form that it is about, the macro that expanded that, and the result.
const SOURCE: usize = 2;
const MACRO: usize = 3;
const EXPANSION: usize = 4;
/// The caches inside it form a chain, newest first, each with its number in the chain.
const NEWEST: usize = 5;
const OLDER: usize = 6;
const NUMBER: usize = 7;

#[derive(Clone, Copy)]
pub(crate) struct ExpansionCache(Slots);

impl From<ExpansionCache> for Value {
    fn from(cache: ExpansionCache) -> Value {
        cache.0.into()
    }
}

impl ExpansionCache {
    pub fn new(heap: &mut Heap) -> ExpansionCache {
        ExpansionCache(heap.tuple([Value::NIL; NUMBER + 1]))
    }

    /// `value` came from a cache.
    pub fn from_value(value: Value) -> ExpansionCache {
        ExpansionCache(value.as_vector().expect("a cache is a vector"))
    }

    fn get(self, slot: usize) -> Value {
        self.0.get(slot).unwrap_or(Value::NIL)
    }

    fn count(self, slot: usize) -> usize {
        self.get(slot).as_fixnum().unwrap_or(0) as usize
    }

    fn link(self, slot: usize) -> Option<ExpansionCache> {
        self.get(slot).as_vector().map(ExpansionCache)
    }

    fn entry(self, source: Value) -> Option<ExpansionCache> {
        std::iter::successors(self.link(NEWEST), |entry| entry.link(OLDER))
            .find(|entry| entry.get(SOURCE) == source)
    }

    fn size(self) -> usize {
        self.link(NEWEST).map_or(0, |newest| newest.count(NUMBER))
    }

    /// Whether an expansion of `form` would be remembered.
    pub fn has_room_for(self, form: Value) -> bool {
        self.count(DEPTH) < MAX_KEPT_DEPTH
            && (self.size() < MAX_ENTRIES || self.entry(form).is_some())
    }

    /// Whether nothing is known of `form` yet, and an expansion would be remembered.
    pub(super) fn awaits(self, form: Value) -> bool {
        self.entry(form).is_none() && self.has_room_for(form)
    }

    /// An empty cache about `source`, in place of any earlier one.
    fn renew_entry(self, heap: &mut Heap, source: Value) -> ExpansionCache {
        if let Some(entry) = self.entry(source) {
            heap.set_slot(entry.0, NEWEST, Value::NIL);
            return entry;
        }
        let entry = ExpansionCache::new(heap);
        if self.has_room_for(source) {
            heap.set_slot(entry.0, SOURCE, source);
            heap.set_slot(entry.0, OLDER, self.get(NEWEST));
            heap.set_slot(entry.0, NUMBER, (self.size() + 1).into());
            heap.set_slot(self.0, NEWEST, entry.into());
        }
        entry
    }

    /// The cache for the function with this body.
    pub(super) fn for_body(self, heap: &mut Heap, body: Value) -> ExpansionCache {
        self.entry(body).unwrap_or_else(|| self.renew_entry(heap, body))
    }

    /// What `macro_` has expanded `form` to, and the cache for that.
    pub fn expansion(self, form: Value, macro_: Value) -> Option<(Value, ExpansionCache)> {
        self.entry(form)
            .filter(|entry| entry.get(MACRO) == macro_)
            .map(|entry| (entry.get(EXPANSION), entry))
    }

    /// Notes an expansion, and returns the cache for it.
    pub fn record(
        self,
        heap: &mut Heap,
        form: Value,
        macro_: Value,
        expansion: Value,
    ) -> Result<ExpansionCache> {
        let streak = if form == self.get(EXPANSION) { self.count(STREAK) + 1 } else { 0 };
        if streak > MAX_STREAK {
            return Err(error!(
                STACK_OVERFLOW,
                form.first(),
                "macro expansion does not end after {MAX_STREAK} rounds"
            ));
        }
        let entry = self.renew_entry(heap, form);
        let depth = self.count(DEPTH) + 1;
        for (slot, value) in [
            (DEPTH, depth.into()),
            (STREAK, streak.into()),
            (MACRO, macro_),
            (EXPANSION, expansion),
        ] {
            heap.set_slot(entry.0, slot, value);
        }
        Ok(entry)
    }
}
