//! The memory of small views, which are the many: numbers and conses.

use super::object::Ref;
use super::view::{Header, SMALL_OBJECT, View};
use crate::allocator;
use crate::heap::Heap;
use crate::value::Result;
use foldhash::fast::FixedState;
use hashbrown::HashMap;
use std::alloc::{self, Layout};
use std::ptr::NonNull;

const CELL: usize = size_of::<Header>() + SMALL_OBJECT;
const CHUNK: usize = 4096;
/// The last cell stays empty, so that a host may copy a whole `Object` from the one before.
const CELLS_PER_CHUNK: usize = CHUNK / CELL - 1;
const LAYOUT: Layout = Layout::new::<[u64; CHUNK / size_of::<u64>()]>();
/// With what a cell takes, on average, in the tables of links and holds.
const CHUNK_FOOTPRINT: usize = CHUNK + CELLS_PER_CHUNK * 28;

#[derive(Default)]
pub(super) struct Slab {
    /// By address divided by [`CHUNK`], which no two share.
    chunks: HashMap<usize, Chunk, FixedState>,
    /// The address of one chunk, or zero. Most hosts never need a second.
    first: usize,
    /// A list through [`View::next_free`].
    free: Option<View>,
}

struct Chunk(NonNull<u8>);

impl Chunk {
    fn address(&self) -> usize {
        self.0.as_ptr() as usize
    }

    fn cells(&self) -> impl DoubleEndedIterator<Item = View> {
        // SAFETY: within the chunk, whose cells `Slab::grow` makes before any other use.
        (0..CELLS_PER_CHUNK).map(|index| unsafe { View::at(self.0.add(index * CELL).cast()) })
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        // SAFETY: allocated with this layout.
        unsafe { alloc::dealloc(self.0.as_ptr(), LAYOUT) }
    }
}

/// A hash table shrinks by a copy, which the system must not refuse.
pub(super) fn shrink_if_room(entries: usize, shrink_to: impl FnOnce(usize)) {
    const MOST_BYTES_PER_ENTRY: usize = 80;
    if allocator::has_room(entries * MOST_BYTES_PER_ENTRY) {
        shrink_to(entries * 2);
    }
}

impl Slab {
    /// An unlinked view without holds.
    #[inline(always)]
    pub fn allocate(&mut self, heap: &mut Heap) -> Result<View> {
        self.take_free().map_or_else(|| self.grow(heap), Ok)
    }

    #[inline(always)]
    pub fn take_free(&mut self) -> Option<View> {
        let view = self.free?;
        self.free = view.next_free();
        Some(view)
    }

    #[inline(always)]
    pub fn free(&mut self, view: View) {
        view.set_next_free(self.free.replace(view));
    }

    /// Adds a chunk, and takes a cell of it.
    #[cold]
    #[inline(never)]
    fn grow(&mut self, heap: &mut Heap) -> Result<View> {
        heap.charge(CHUNK_FOOTPRINT)?;
        self.chunks.try_reserve(1).map_err(|_| heap.out_of_memory())?;
        // SAFETY: the size is not zero.
        let memory = NonNull::new(unsafe { alloc::alloc_zeroed(LAYOUT) });
        let chunk = Chunk(memory.ok_or_else(|| heap.out_of_memory())?);
        for view in chunk.cells().rev() {
            view.initialize(SMALL_OBJECT);
            self.free(view);
        }
        if self.first == 0 {
            self.first = chunk.address();
        }
        self.chunks.insert(chunk.address() / CHUNK, chunk);
        Ok(self.take_free().expect("just filled"))
    }

    #[inline(always)]
    pub fn contains(&self, object: Ref) -> bool {
        let address = object.raw() as usize;
        address.wrapping_sub(self.first) < CHUNK || self.chunks.len() > 1 && self.search(address)
    }

    #[inline(never)]
    fn search(&self, address: usize) -> bool {
        let holds_it = |chunk: &Chunk| address.wrapping_sub(chunk.address()) < CHUNK;
        let page = address / CHUNK;
        [page, page.wrapping_sub(1)].iter().any(|page| self.chunks.get(page).is_some_and(holds_it))
    }

    /// Gives back the chunks in which no cell is in use.
    pub fn shrink(&mut self) {
        let (mut free, first) = (None, self.first);
        self.chunks.retain(|_, chunk| {
            let stays = chunk.address() == first || chunk.cells().any(View::is_in_use);
            for view in chunk.cells().rev().filter(|view| stays && !view.is_in_use()) {
                view.set_next_free(free.replace(view));
            }
            stays
        });
        self.free = free;
        shrink_if_room(self.chunks.len(), |room| self.chunks.shrink_to(room));
    }

    pub fn bytes(&self) -> usize {
        self.chunks.len() * CHUNK_FOOTPRINT
    }
}
