//! The collector. A minor collection promotes whatever is alive in the nursery; a major one
//! then marks the old space. Both use a work list, never recursion, and neither can fail: what
//! the list has no room for is noted in the old space, and room for the survivors is set aside.

use super::old::{self, OldSpace};
use super::{FIRST_NURSERY, Heap, MAJOR_INTERVAL, Nursery, Symbols, USUAL_NURSERY, flag};
use crate::allocator;
use crate::value::{Error, Header, Result, Symbol, Value};
use std::cell::Cell;

/// The longest work list, 8 MiB. A stress run gets a tiny one, to try what happens beyond it.
const MOST_PENDING: usize = 1 << 20;
const MOST_PENDING_IN_STRESS: usize = 4;

/// Whatever holds values outside the heap.
pub(crate) trait Roots {
    /// Visits every value that must survive.
    fn trace(&mut self, tracer: &mut Tracer);
    /// Updates weak references. The dead have not been finalized yet.
    fn sweep(&mut self, survivors: &Survivors);
    /// Bytes held for Lisp's sake, to count against the cap.
    fn footprint(&self) -> usize;
}

pub(crate) struct Tracer<'heap> {
    major: bool,
    nursery: &'heap Nursery,
    old: &'heap mut OldSpace,
    /// Objects that are known to live, but whose contents have not been visited.
    pending: Vec<Value>,
    most_pending: usize,
    /// Whether more such objects wait in the old space.
    has_deferred: bool,
    symbols: &'heap mut Symbols,
    visits: usize,
}

impl Tracer<'_> {
    /// A minor collection needs only the roots that changed since the last collection.
    pub fn is_major(&self) -> bool {
        self.major
    }

    /// Keeps a value alive, and updates it if it moves.
    #[inline]
    pub fn visit(&mut self, value: &mut Value) {
        self.visits += 1;
        if self.major {
            self.mark(*value);
        } else if self.nursery.holds(*value) {
            *value = self.promote(*value);
        }
    }

    pub fn visit_cell(&mut self, cell: &Cell<Value>) {
        let mut value = cell.get();
        self.visit(&mut value);
        cell.set(value);
    }

    pub fn visit_error(&mut self, error: &mut Error) {
        self.visit(&mut error.kind.value());
        self.visit(&mut error.object);
        for call in error.trace.iter_mut().flat_map(|trace| &mut trace.calls) {
            self.visit(&mut call.env);
        }
    }

    #[inline(always)]
    fn mark(&mut self, value: Value) {
        if value.is_heap_object() {
            #[cfg(debug_assertions)]
            assert!(!self.nursery.holds(value) && old::was_allocated(value), "a dangling value");
            if old::mark(value) {
                self.postpone(value);
            }
        } else if let Some(symbol) = value.as_symbol() {
            self.symbols.set(symbol, flag::SEEN);
        }
    }

    #[inline(always)]
    fn postpone(&mut self, object: Value) {
        if self.pending.len() < self.pending.capacity() {
            self.pending.push(object);
        } else {
            self.postpone_when_full(object);
        }
    }

    #[cold]
    #[inline(never)]
    fn postpone_when_full(&mut self, object: Value) {
        let length = self.pending.len();
        let more = length.max(64).min(self.most_pending.saturating_sub(length));
        if more > 0 && allocator::try_grow(&mut self.pending, more) {
            return self.pending.push(object);
        }
        (self.most_pending, self.has_deferred) = (length, true);
        old::defer(object);
    }

    #[inline(always)]
    fn promote(&mut self, young: Value) -> Value {
        let from = young.payload() as *mut Value;
        // SAFETY: a young object is at least two words long. Its first is `MOVED`, a pair's
        // car or a header; the new cell has the size that these imply.
        unsafe {
            if *from == Value::MOVED {
                return *from.add(1);
            }
            let address = if young.is_pair() {
                let address = self.old.allocate(16);
                from.copy_to_nonoverlapping(address as *mut Value, 2);
                address
            } else {
                self.copy_object(from.cast())
            };
            let moved = Value::tagged(young.tag(), address);
            *from = Value::MOVED;
            *from.add(1) = moved;
            self.postpone(moved);
            moved
        }
    }

    /// # Safety
    /// `from` is an object that has not moved.
    #[inline(never)]
    unsafe fn copy_object(&mut self, from: *const Header) -> usize {
        // SAFETY: the header gives the size of the object and of its new cell.
        unsafe {
            let size = (*from).size();
            let address = self.old.allocate(size);
            let (from, to) = (from.cast::<u64>(), address as *mut u64);
            match size / 8 {
                // Volatile, or the few words here become a call of memcpy.
                words @ ..=8 => {
                    (0..words).for_each(|word| to.add(word).write_volatile(*from.add(word)))
                }
                words => from.copy_to_nonoverlapping(to, words),
            }
            address
        }
    }

    fn finish(&mut self) {
        self.drain();
        while std::mem::take(&mut self.has_deferred) {
            let mut search = old::Search::default();
            while let Some(object) = self.old.next_deferred(&mut search) {
                self.pending.push(object);
                self.drain();
            }
        }
    }

    fn drain(&mut self) {
        while let Some(object) = self.pending.pop() {
            let words = object.payload() as *mut Value;
            // SAFETY: pending objects are old and whole, and nothing else refers to their slots
            // during a collection. The car goes last so that it is taken up first: the work
            // list then grows with the depth of a list, not its length.
            let slots = unsafe {
                match object.is_pair() {
                    true => std::slice::from_raw_parts_mut(words, 2),
                    false => {
                        let values = (*words.cast::<Header>()).values();
                        std::slice::from_raw_parts_mut(words.add(values.start), values.len())
                    }
                }
            };
            for slot in slots.iter_mut().rev() {
                if self.major {
                    self.mark(*slot);
                } else if self.nursery.holds(*slot) {
                    *slot = self.promote(*slot);
                }
            }
            if let Some(native) = object.as_any_native() {
                native.trace(self);
            }
        }
    }
}

/// The outcome of a collection, for those who hold values weakly.
pub(crate) struct Survivors<'heap> {
    major: bool,
    nursery: &'heap Nursery,
    symbols: &'heap Symbols,
}

impl Survivors<'_> {
    /// In a minor collection only young objects can move or die.
    pub fn is_major(&self) -> bool {
        self.major
    }

    /// What `value` is now, or `None` if it died.
    pub fn get(&self, value: Value) -> Option<Value> {
        if self.nursery.holds(value) {
            let words = value.payload() as *const Value;
            // SAFETY: the nursery is intact until the collection ends.
            return unsafe { (*words == Value::MOVED).then(|| *words.add(1)) };
        }
        let alive = match value.as_symbol() {
            _ if !self.major => true,
            Some(symbol) => self.symbols.exists(symbol),
            None => !value.is_heap_object() || old::is_marked(value),
        };
        alive.then_some(value)
    }
}

impl Heap {
    /// The text of a string. A collection may move it, and cannot happen while it is borrowed.
    pub fn text(&self, string: Value) -> Option<&[u8]> {
        // SAFETY: only `&mut self` collects.
        string.as_bytes().map(|text| unsafe { &*std::ptr::from_ref(text) })
    }

    /// Collects the nursery, and the old space too if it is due. Tells whether it was. Fails if
    /// what is alive is too much; the heap is in order even then.
    pub fn collect(&mut self, roots: &mut dyn Roots) -> Result<bool> {
        self.old.cushion = std::mem::take(&mut self.nursery.cushion);
        let root_count = self.trace(roots, false);
        self.nursery.cushion = std::mem::take(&mut self.old.cushion);
        self.reset_nursery(root_count);
        let due = self.stress == Some(0) || self.used() > self.major_threshold || self.is_short();
        self.stress = self.stress.map(|countdown| countdown.saturating_sub(1));
        self.requests.note_collection();
        if !due {
            return Ok(false);
        }
        let used = self.used();
        self.collect_old(roots);
        self.settle(used).map(|()| true)
    }

    /// Finds all that is alive in one generation, and returns the number of roots.
    fn trace(&mut self, roots: &mut dyn Roots, major: bool) -> usize {
        let mut tracer = Tracer {
            major,
            nursery: &self.nursery,
            old: &mut self.old,
            pending: std::mem::take(&mut self.touched),
            most_pending: if self.stress.is_some() { MOST_PENDING_IN_STRESS } else { MOST_PENDING },
            has_deferred: false,
            symbols: &mut self.symbols,
            visits: 0,
        };
        roots.trace(&mut tracer);
        tracer.visit(&mut self.characters);
        for symbol in (0..tracer.symbols.len()).map(Symbol::from_index) {
            let mut value = tracer.symbols.value(symbol);
            tracer.visit(&mut value);
            tracer.symbols.set_value(symbol, value);
        }
        let root_count = tracer.visits;
        for slot in self.remembered.drain(..) {
            // SAFETY: remembered slots are in old objects, which only a major collection
            // frees, and that follows a minor one.
            tracer.visit(unsafe { &mut *slot });
        }
        tracer.finish();
        if major {
            self.symbols.sweep();
        }
        let survivors = Survivors { major, nursery: &self.nursery, symbols: &self.symbols };
        self.positions.sweep(&survivors);
        roots.sweep(&survivors);
        root_count
    }

    fn reset_nursery(&mut self, root_count: usize) {
        // A nursery in proportion to the roots keeps the cost of visiting them linear.
        let wanted = (self.nursery.size * 2).min(USUAL_NURSERY).max(root_count * 8);
        let is_tight = self.used() > self.overdraft_limit() || self.is_pressed();
        let most = if is_tight { 0 } else { self.limit / 16 };
        let size = wanted.min(most).max(FIRST_NURSERY);
        if self.stress.is_some() {
            let used = self.nursery.next - self.nursery.start;
            // SAFETY: the nursery holds only garbage now. Stale values will see nonsense.
            unsafe { (self.nursery.start as *mut u8).write_bytes(0x01, used) };
            self.nursery.soft_end = self.nursery.start;
        } else if size > self.nursery.size + self.nursery.size / 2 || size < self.nursery.size / 2 {
            self.resize_nursery(size);
        }
        self.nursery.next = self.nursery.start;
        self.remembered.shrink_to(USUAL_NURSERY / 8);
    }

    /// The nursery is empty. It stays as it is if the system has no room for a larger one.
    fn resize_nursery(&mut self, size: usize) {
        if size < self.nursery.size {
            self.nursery = Nursery::new(FIRST_NURSERY, &self.old.supplier);
        }
        // Cells are up to half as large again as their objects.
        let survivors = if size > USUAL_NURSERY { size + size / 2 } else { 0 };
        if let Some(cushion) = allocator::set_aside(survivors)
            && allocator::has_room(size)
        {
            self.nursery = Nursery { cushion, ..Nursery::new(size, &self.old.supplier) };
        }
    }

    fn collect_old(&mut self, roots: &mut dyn Roots) {
        self.old.clear_marks();
        self.trace(roots, true);
        self.drop_natives(|native| !old::is_marked(native));
        let objects = self.old.release_unmarked();
        self.stress = self.stress.map(|_| objects / 64);
        let natives = self.natives.iter().filter_map(|native| native.as_any_native());
        self.external = roots.footprint() + natives.map(|native| native.footprint()).sum::<usize>();

        // Grow by a factor, but let garbage take at most half of the room under the cap.
        let live = self.used();
        let room = (self.limit.saturating_sub(live) / 2).max(self.limit / 32);
        let growth = live.max(MAJOR_INTERVAL).min(room);
        self.major_threshold = live.min(self.overdraft_limit()) + growth;
        self.old.keep_spare(growth.min(self.limit / 8));
    }
}
