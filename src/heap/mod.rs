//! The heap: a nursery that is emptied by copying, and an old space that never moves.
//!
//! # Invariants
//!
//! - **Allocation never collects.** When the nursery is full, objects go straight to the old
//!   space and the heap asks for a collection, which the VM runs at its next safe point. So the
//!   reader, the compiler and the builtins hold plain values, and root nothing.
//! - Every old slot that holds a young object is in `remembered`, or its object in `touched`.
//!   All writes to existing objects go through [`Heap::store`] for that reason.
//! - Small allocations cannot fail. A loop that makes them must [`Heap::spend`] steps, which
//!   also enforces the memory cap; large ones [`Heap::reserve`] first. The same two calls report
//!   that the system has no more.

mod budget;
mod cap;
mod chunk;
mod collect;
mod construct;
mod equality;
mod namespaces;
mod native;
mod old;
mod record;
mod requests;
pub(crate) mod stream;
mod strings;
mod symbols;
mod table;
mod weak;

pub(crate) use chunk::Supplier;
pub(crate) use collect::{Roots, Survivors, Tracer};
pub(crate) use construct::ListBuilder;
pub(crate) use namespaces::{Link, Namespaces};
pub(crate) use native::Native;
pub(crate) use stream::{Cursor, Input, Stream};
pub(crate) use symbols::{Symbols, flag};
pub(crate) use weak::WeakMap;

use crate::allocator;
use crate::value::{Lossy, Pair, Position, Slots, Symbol, Value};
use budget::Budget;
use chunk::Chunk;
use old::OldSpace;
use std::mem::offset_of;

/// A process may reach twice its cap, and a 32-bit one may have only 2 GiB of addresses.
pub(crate) const DEFAULT_MEMORY_LIMIT: usize = if usize::BITS < 64 { 512 << 20 } else { 1 << 30 };
/// An idle interpreter stays this small; a busy one doubles its nursery at each collection.
const FIRST_NURSERY: usize = 32 << 10;
/// Half of a typical second-level cache.
const USUAL_NURSERY: usize = 512 << 10;
/// Room to finish an operation in the nursery after a collection has been asked for.
const NURSERY_SLACK: usize = 4 << 10;
/// The least growth between two major collections.
const MAJOR_INTERVAL: usize = 1 << 20;

pub(crate) struct Heap {
    nursery: Nursery,
    old: OldSpace,
    remembered: Vec<*mut Value>,
    /// Every native object, so that the dead ones can be dropped.
    natives: Vec<Value>,
    /// Native objects and new vectors that may hold young values.
    touched: Vec<Value>,
    requests: requests::Requests,
    /// Bytes held outside the heap on behalf of Lisp objects: exact after a major collection,
    /// an upper bound in between.
    external: usize,
    /// The size of the VM's stacks in progress, which count against the cap too.
    pub stack_bytes: usize,
    limit: usize,
    major_threshold: usize,
    /// The most that was in use since memory last went back to the system.
    peak: usize,
    /// The system's shortages, and the pieces of its reserve, at the last full collection.
    shortages: usize,
    stock: usize,
    /// When collecting at every allocation: the minor collections left before a major one.
    stress: Option<usize>,
    budget: Budget,
    /// A vector of the ASCII characters as strings, or `nil` until one is needed.
    characters: Value,
    last_identity: u32,
    /// Whether an integer is `eq` to the double of its value.
    pub numbers_are_doubles: bool,
    pub symbols: Symbols,
    pub namespaces: Namespaces,
    /// Where lists were read, for those that came from source files.
    pub positions: WeakMap<Position>,
}

struct Nursery {
    next: usize,
    /// Allocation past this point asks for a collection.
    soft_end: usize,
    start: usize,
    size: usize,
    _memory: Chunk,
    /// Room for the survivors, if they could be too many for the allocator's reserve.
    cushion: Vec<u8>,
}

impl Nursery {
    fn new(size: usize, supplier: &Supplier) -> Nursery {
        let size = size / 8 * 8;
        let memory = Chunk::new(size, 8, supplier, &mut Vec::new());
        let start = memory.address;
        Nursery {
            next: start,
            soft_end: start + size - NURSERY_SLACK,
            start,
            size,
            _memory: memory,
            cushion: Vec::new(),
        }
    }

    #[inline(always)]
    fn holds(&self, value: Value) -> bool {
        value.is_heap_object() && self.contains(value.payload())
    }

    #[inline(always)]
    fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.start) < self.size
    }
}

impl Heap {
    /// For native code: where the nursery's `next`, `soft_end`, `start` and `size` are.
    pub const NURSERY_OFFSETS: [usize; 4] = [
        offset_of!(Heap, nursery.next),
        offset_of!(Heap, nursery.soft_end),
        offset_of!(Heap, nursery.start),
        offset_of!(Heap, nursery.size),
    ];

    pub fn new() -> Heap {
        Heap::supplied_by(None)
    }

    pub fn supplied_by(supplier: Supplier) -> Heap {
        let mut old = OldSpace::default();
        old.supplier = supplier;
        Heap {
            nursery: Nursery::new(FIRST_NURSERY, &old.supplier),
            old,
            remembered: Vec::new(),
            natives: Vec::new(),
            touched: Vec::new(),
            requests: Default::default(),
            external: 0,
            stack_bytes: 0,
            limit: DEFAULT_MEMORY_LIMIT,
            major_threshold: MAJOR_INTERVAL / 2,
            peak: 0,
            shortages: allocator::shortages(),
            stock: allocator::restock(),
            stress: None,
            budget: Budget::new(),
            characters: Value::NIL,
            last_identity: 0,
            numbers_are_doubles: false,
            symbols: Symbols::new(),
            namespaces: Namespaces::default(),
            positions: WeakMap::default(),
        }
    }

    /// Asks for a collection after every allocation, to flush out missing roots.
    pub fn collect_at_every_allocation(&mut self) {
        self.stress = Some(0);
        self.nursery.soft_end = self.nursery.start;
    }

    /// Makes the next safe point collect both generations.
    pub fn request_full_collection(&mut self) {
        self.requests.collect_if(true);
        self.major_threshold = 0;
    }

    #[inline(always)]
    pub fn is_young(&self, value: Value) -> bool {
        self.nursery.holds(value)
    }

    /// Whether a native object, such as code, may hold a young value.
    pub fn has_young_constants(&self) -> bool {
        !self.touched.is_empty() || self.is_young(self.characters)
    }

    /// Right after a collection: lets `bytes` be bumped, even when collecting at every allocation.
    pub fn make_room(&mut self, bytes: usize) {
        self.nursery.soft_end = self.nursery.soft_end.max(self.nursery.next + bytes);
    }

    /// `size` bytes of the nursery, unless it is time to collect.
    #[inline(always)]
    fn bump(&mut self, size: usize) -> Option<usize> {
        let address = self.nursery.next;
        // On 32 bits the sum could wrap.
        (address as u64 + size as u64 <= self.nursery.soft_end as u64).then(|| {
            self.nursery.next = address + size;
            address
        })
    }

    #[inline(always)]
    fn allocate(&mut self, size: usize) -> usize {
        match self.bump(size) {
            Some(address) => address,
            None => self.allocate_past_soft_end(size),
        }
    }

    #[cold]
    #[inline(never)]
    fn allocate_past_soft_end(&mut self, size: usize) -> usize {
        let address = self.nursery.next;
        if !self.nursery.contains(address.wrapping_add(size)) {
            self.requests.collect_if(size < NURSERY_SLACK);
            return self.allocate_old(size);
        }
        self.requests.collect_if(true);
        self.nursery.next += size;
        address
    }

    fn allocate_old(&mut self, size: usize) -> usize {
        let address = self.old.allocate(size);
        self.note_growth();
        address
    }

    /// Asks for a collection if one is due.
    pub fn note_growth(&mut self) {
        if self.used() > self.major_threshold || self.is_short() {
            self.request_full_collection();
        }
        self.requests.collect_if(self.stress.is_some());
    }

    /// Writes a slot of a new object.
    ///
    /// # Safety
    /// `slot` lies in an object of this heap.
    #[inline(always)]
    unsafe fn initialize(&mut self, slot: *mut Value, value: Value) {
        if !self.nursery.contains(slot as usize) && self.is_young(value) {
            self.remember_slot(slot);
        }
        // SAFETY: by contract.
        unsafe { slot.write(value) }
    }

    /// Overwrites a slot: the write barrier.
    ///
    /// # Safety
    /// `slot` is an initialized slot in an object of this heap.
    #[inline(always)]
    pub unsafe fn store(&mut self, slot: *mut Value, value: Value) {
        // SAFETY: by contract.
        let previous = unsafe { slot.replace(value) };
        // An old slot that held a young object is remembered already.
        if self.is_young(value) && !self.nursery.contains(slot as usize) && !self.is_young(previous)
        {
            self.remember_slot(slot);
        }
    }

    #[cold]
    #[inline(never)]
    pub fn remember_slot(&mut self, slot: *mut Value) {
        allocator::push(&mut self.remembered, slot);
        self.requests.collect_if(self.remembered.len() * 8 > self.nursery.size);
    }

    /// For pairs that Lisp has seen, use `Vm::set_car`, which also tells the host.
    #[inline]
    pub fn set_car(&mut self, pair: Pair, value: Value) {
        // SAFETY: the first slot of a pair.
        unsafe { self.store(Value::from(pair).payload() as *mut Value, value) }
    }

    /// For pairs that Lisp has seen, use `Vm::set_cdr`, which also tells the host.
    #[inline(always)]
    pub fn set_cdr(&mut self, pair: Pair, value: Value) {
        // SAFETY: the second slot of a pair.
        unsafe { self.store((Value::from(pair).payload() as *mut Value).add(1), value) }
    }

    #[inline]
    pub fn set_slot(&mut self, slots: Slots, index: usize, value: Value) {
        assert!(index < slots.len());
        // SAFETY: within the object, as just checked.
        unsafe { self.store(slots.address(index), value) }
    }

    pub fn intern(&mut self, name: &[u8]) -> Symbol {
        self.symbols.find(name).unwrap_or_else(|| {
            let symbol = self.symbols.add(name);
            self.note_growth();
            symbol
        })
    }

    /// A new symbol that no text reads as.
    pub fn uninterned(&mut self, name: &[u8]) -> Symbol {
        self.note_growth();
        self.symbols.add_uninterned(name)
    }

    /// A symbol's name, for a message.
    pub fn name(&self, symbol: Symbol) -> Lossy<'_> {
        Lossy(self.symbols.name(symbol))
    }

    /// The name of a value's type, for a message.
    pub fn type_name(&self, value: Value) -> Lossy<'_> {
        self.name(value.type_of().symbol())
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.release();
    }
}
