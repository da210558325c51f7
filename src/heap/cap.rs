//! How much memory a program gets: what the cap allows, and what the system has.

use super::Heap;
use super::construct::NEGLIGIBLE;
use crate::allocator;
use crate::value::{Error, Result, Value, error};

/// With less of the reserve than this, a shortage does not wait for a collection and is not caught.
const LOW_STOCK: usize = allocator::PIECES / 2;
/// With less than this, no evaluation starts.
const LAST_STOCK: usize = 2;
/// Less is not worth the page faults of getting it again.
const WORTH_RETURNING: usize = 32 << 20;

impl Heap {
    /// Everything that counts against the cap, garbage included.
    pub fn used(&self) -> usize {
        self.nursery.size
            + self.old.bytes()
            + self.external
            + self.stack_bytes
            + self.symbols.bytes()
            + self.namespaces.bytes()
            + self.positions.bytes()
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Zero lifts the cap.
    pub fn set_limit(&mut self, bytes: usize) {
        self.limit = if bytes == 0 { usize::MAX / 4 } else { bytes.min(usize::MAX / 4) };
        self.major_threshold = self.major_threshold.min(self.limit / 2);
        self.note_growth();
    }

    /// Checks that `bytes` more may be held for a while, and that the system has them.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        self.allow(bytes)?;
        if allocator::has_room(bytes) { Ok(()) } else { Err(Error::memory_refused()) }
    }

    /// What is in use may be partly garbage, at most half the cap, so only the next collection
    /// can apply the cap exactly.
    #[inline(always)]
    fn allow(&self, bytes: usize) -> Result<()> {
        if bytes > self.limit || self.used() + bytes > self.limit + self.limit / 2 {
            Err(self.out_of_memory())
        } else if (self.is_short() || self.is_starving() && bytes > NEGLIGIBLE)
            && allocator::restock() < LOW_STOCK
        {
            Err(Error::memory_refused())
        } else {
            Ok(())
        }
    }

    /// A collection finds the cap exceeded only after the fact, and the program may keep what it
    /// has made by then. Past this size it gets no more than the smallest nursery at a time.
    pub fn overdraft_limit(&self) -> usize {
        self.limit + self.limit / 4
    }

    /// Counts memory outside the heap. Its owner reports it through `footprint` from then on.
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.reserve(bytes)?;
        self.count(bytes);
        Ok(())
    }

    /// The same for memory that has been taken already.
    pub fn count(&mut self, bytes: usize) {
        self.external += bytes;
        self.note_growth();
    }

    /// Undoes a charge, or a part of a footprint, for memory that its owner has given up.
    pub fn refund(&mut self, bytes: usize) {
        self.external = self.external.saturating_sub(bytes);
    }

    /// For a footprint that has changed where failing is no choice.
    #[inline]
    pub fn recount(&mut self, before: usize, after: usize) {
        self.external = (self.external + after).saturating_sub(before);
        if after > before {
            self.note_growth();
        }
    }

    /// Makes room in a working buffer whose size a script decides.
    #[inline(always)]
    pub fn grow<T>(&self, buffer: &mut Vec<T>, additional: usize) -> Result<()> {
        if buffer.capacity() - buffer.len() >= additional {
            Ok(())
        } else {
            self.enlarge(buffer, additional)
        }
    }

    #[inline(never)]
    fn enlarge<T>(&self, buffer: &mut Vec<T>, additional: usize) -> Result<()> {
        let more = self.allow_growth(buffer.len(), additional, size_of::<T>())?;
        allocator::try_grow(buffer, more).then_some(()).ok_or_else(Error::memory_refused)
    }

    /// How many more elements of `size` bytes a buffer with `length` of them gets room for.
    #[inline(never)]
    fn allow_growth(&self, length: usize, additional: usize, size: usize) -> Result<usize> {
        let capacity = length.saturating_add(additional).max(length + length / 2).max(16);
        self.allow(capacity.saturating_mul(size)).map(|()| capacity - length)
    }

    /// Pushes onto a working buffer whose size a script decides.
    #[inline]
    pub fn push<T>(&self, buffer: &mut Vec<T>, item: T) -> Result<()> {
        self.grow(buffer, 1)?;
        buffer.push(item);
        Ok(())
    }

    /// Appends to a working text whose size a script decides, and pays for the copy.
    pub fn append(&mut self, text: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
        self.spend_on_bytes(bytes.len())?;
        self.grow(text, bytes.len())?;
        // SAFETY: there is room for the bytes, and they are written before they count.
        unsafe {
            super::strings::copy_text(bytes, text.as_mut_ptr().add(text.len()));
            text.set_len(text.len() + bytes.len());
        }
        Ok(())
    }

    #[cold]
    pub fn out_of_memory(&self) -> Box<Error> {
        error!(OUT_OF_MEMORY, Value::NIL, "out of memory: the limit is {} bytes", self.limit)
    }

    /// Whether the system has refused memory since the last full collection.
    #[inline]
    pub(super) fn is_short(&self) -> bool {
        self.shortages != allocator::shortages()
    }

    /// Whether the reserve has been drawn on, and is not yet whole again.
    pub fn is_pressed(&self) -> bool {
        self.is_short() || self.stock < allocator::PIECES
    }

    /// Whether a program that went on could use up the reserve.
    pub fn is_starving(&self) -> bool {
        self.stock < LOW_STOCK
    }

    /// Refuses to start an evaluation that the reserve could not see to its end.
    #[inline]
    pub fn admit_evaluation(&mut self) -> Result<()> {
        if self.stock < LAST_STOCK {
            self.stock = allocator::restock();
        }
        if self.stock < LAST_STOCK { Err(Error::memory_refused()) } else { Ok(()) }
    }

    /// After a full collection: fails if what is alive is too much for the cap or the system.
    pub(super) fn settle(&mut self, used_before: usize) -> Result<()> {
        let was_short = self.is_short();
        self.peak = self.peak.max(used_before);
        if self.is_pressed() {
            self.old.keep_spare(0);
        }
        if self.peak > WORTH_RETURNING + 4 * self.used() {
            self.peak = 0;
            allocator::trim();
        }
        (self.shortages, self.stock) = (allocator::shortages(), allocator::restock());
        if self.used() > self.limit {
            Err(self.out_of_memory())
        } else if was_short && self.stock < allocator::PIECES {
            Err(Error::memory_refused())
        } else {
            Ok(())
        }
    }

    /// Frees all objects. The heap is of no use afterwards.
    pub(super) fn release(&mut self) {
        let peak = self.peak.max(self.used());
        self.drop_natives(|_| true);
        if peak > WORTH_RETURNING {
            self.old = Default::default();
            allocator::trim();
        }
    }
}
