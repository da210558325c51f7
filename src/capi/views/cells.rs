//! The memory of views: a header that C does not see, and then the `Object`.

use super::slab::{SMALL_OBJECT, Slab};
use crate::capi::object::{CONTENTS_OFFSET, OBJECT_SIZE, Ref};
use crate::heap::Heap;
use crate::value::{Result, Value};
use foldhash::fast::FixedState;
use hashbrown::HashSet;
use std::cell::Cell;
use std::ops::Deref;
use std::ptr::NonNull;

/// What a large cell costs beyond its object: malloc's header, and its place in two tables.
const OVERHEAD: usize = size_of::<Large>() + 56;
/// Enough that ordinary calls never reach malloc.
const MOST_SPARE: usize = 256;

#[repr(C)]
pub(in crate::capi) struct Header {
    /// The value that it is linked to, or `UNBOUND`.
    pub(super) value: Cell<Value>,
    /// The two pointers that we last wrote into the object, which reveal a change by C.
    pub(super) children: [Cell<Option<Ref>>; 2],
    /// How many scopes, keeps and parents need it.
    holds: Cell<u32>,
    /// A [`Child`] for each, in two bits.
    kinds: Cell<u8>,
    is_small: Cell<bool>,
    /// The object lags behind the value, and is on the list of those to fill in.
    pub(super) stale: Cell<bool>,
    /// A primitive has received it since the last eviction.
    pub(super) wanted: Cell<bool>,
}

/// What a view knows about one of its children.
#[derive(Clone, Copy)]
pub(super) enum Child {
    Other,
    /// One of ours that has no link, so its parent has a hold on it.
    Held,
    /// The view of a pair.
    Pair,
}

/// The start of a cell that is not in the slab.
#[repr(C)]
struct Large {
    size: usize,
    header: Header,
}

/// A cell that [`Cells`] has not freed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::capi) struct View(NonNull<Header>);

impl Deref for View {
    type Target = Header;

    #[inline(always)]
    fn deref(&self) -> &Header {
        // SAFETY: the cell is allocated, and its header is only ever shared.
        unsafe { self.0.as_ref() }
    }
}

impl View {
    /// # Safety
    /// `header` is a cell's, or zeroed memory with an object's room after it.
    #[inline(always)]
    pub(super) unsafe fn at(header: NonNull<Header>) -> View {
        View(header)
    }

    /// `object` is one of ours.
    #[inline(always)]
    fn of(object: Ref) -> View {
        // SAFETY: its header precedes it, in the same allocation.
        View(unsafe { NonNull::new_unchecked(object.raw().cast::<Header>().sub(1)) })
    }

    /// Makes a cell of zeroed memory.
    pub(super) fn initialize(self, size: usize) {
        self.value.set(Value::UNBOUND);
        self.is_small.set(size == SMALL_OBJECT);
        self.object().set_size(size);
    }

    #[inline(always)]
    pub fn object(self) -> Ref {
        // SAFETY: the object follows the header, so its address is valid and not null.
        unsafe { Ref::new(self.0.as_ptr().add(1).cast()).unwrap_unchecked() }
    }

    #[inline(always)]
    pub fn link(self) -> Option<Value> {
        Some(self.value.get()).filter(|&value| value != Value::UNBOUND)
    }

    #[inline(always)]
    pub(super) fn hold(self) -> View {
        self.holds.set(self.holds.get() + 1);
        self
    }

    #[inline(always)]
    pub(super) fn is_held(self) -> bool {
        self.holds.get() > 0
    }

    #[inline(always)]
    pub(super) fn is_in_use(self) -> bool {
        self.is_held() || self.link().is_some()
    }

    /// The child that we last wrote, if it is of this kind, which is not `Other`.
    #[inline(always)]
    fn child(self, index: usize, kind: Child) -> Option<View> {
        let matches = self.kinds.get() >> (2 * index) & 3 == kind as u8;
        self.children[index].get().filter(|_| matches).map(View::of)
    }

    /// Only while this view is up to date, or has turned stale during the present call.
    #[inline(always)]
    pub(super) fn pair_child(self, index: usize) -> Option<View> {
        self.child(index, Child::Pair)
    }

    /// Free cells are chained through the first word of their object.
    #[inline(always)]
    pub(super) fn next_free(self) -> Option<View> {
        self.object().get(0)
    }

    #[inline(always)]
    pub(super) fn set_next_free(self, next: Option<View>) {
        self.object().set(0, next);
    }

    /// The allocation of a cell that is not small.
    fn large(self) -> *mut Large {
        self.object().raw().cast::<Large>().wrapping_sub(1)
    }

    fn size(self) -> usize {
        // SAFETY: any other cell starts with a `Large`.
        if self.is_small.get() { SMALL_OBJECT } else { unsafe { (*self.large()).size } }
    }

    /// The whole union.
    pub(super) fn contents<'a>(self) -> &'a mut [u8] {
        let length = self.size() - CONTENTS_OFFSET;
        // SAFETY: the cell was allocated with this size and zeroed, and C is not running.
        unsafe { std::slice::from_raw_parts_mut(self.object().word_address(0), length) }
    }
}

#[derive(Default)]
pub(super) struct Cells {
    small: Slab,
    /// Tells our objects from the host's, without reading outside them.
    large: HashSet<Ref, FixedState>,
    /// The one of them last found. A host tends to call the same function again.
    recent: Cell<Option<Ref>>,
    /// Large cells of the least size, which are not in use.
    spare: Vec<View>,
    large_bytes: usize,
}

impl Cells {
    /// An unlinked view without holds, with room for a number or a cons.
    #[inline(always)]
    pub fn allocate_small(&mut self, heap: &mut Heap) -> Result<View> {
        self.small.allocate(heap)
    }

    #[inline(always)]
    pub fn spare_small(&mut self) -> Option<View> {
        self.small.take_free()
    }

    /// An unlinked view without holds, with room for any type, and for `text` bytes and a NUL.
    pub fn allocate(&mut self, heap: &mut Heap, text: usize) -> Result<View> {
        let size = text.saturating_add(CONTENTS_OFFSET + 1).max(OBJECT_SIZE);
        if let Some(view) = self.spare.pop_if(|_| size == OBJECT_SIZE) {
            return Ok(view);
        }
        heap.charge(size.saturating_add(OVERHEAD))?;
        self.large.try_reserve(1).map_err(|_| heap.out_of_memory())?;
        // SAFETY: any size may be asked for.
        let memory = unsafe { libc::calloc(1, size_of::<Large>() + size) }.cast::<Large>();
        if memory.is_null() {
            return Err(heap.out_of_memory());
        }
        // SAFETY: just allocated and zeroed.
        let view = unsafe {
            (*memory).size = size;
            View::at(NonNull::new_unchecked(&raw mut (*memory).header))
        };
        view.initialize(size);
        self.large.insert(view.object());
        self.large_bytes += size + OVERHEAD;
        Ok(view)
    }

    /// `None` for an object of the host's, or of another interpreter.
    #[inline(always)]
    pub fn find(&self, object: Ref) -> Option<View> {
        let is_ours = self.recent.get() == Some(object)
            || self.small.contains(object)
            || self.has_large(object);
        is_ours.then(|| View::of(object))
    }

    #[inline(never)]
    fn has_large(&self, object: Ref) -> bool {
        let found = self.large.get(&object).inspect(|&&found| self.recent.set(Some(found)));
        found.is_some()
    }

    /// Undoes [`View::hold`].
    #[inline(always)]
    pub fn let_go(&mut self, view: View) {
        view.holds.set(view.holds.get() - 1);
        self.free_if_unused(view);
    }

    /// Parts a view from its value.
    pub fn unlink(&mut self, view: View) {
        view.value.set(Value::UNBOUND);
        view.stale.set(false);
        view.wanted.set(false);
        self.set_child(view, 0, None, Child::Other);
        self.set_child(view, 1, None, Child::Other);
        self.free_if_unused(view);
    }

    /// Notes a view's child, and lets go of the one before. A hold passes to `view`.
    pub fn set_child(&mut self, view: View, index: usize, child: Option<Ref>, kind: Child) {
        let previous = view.child(index, Child::Held);
        view.children[index].set(child);
        view.kinds.update(|bits| bits & !(3 << (2 * index)) | (kind as u8) << (2 * index));
        if let Some(previous) = previous {
            self.let_go(previous);
        }
    }

    #[inline(always)]
    fn free_if_unused(&mut self, view: View) {
        match view.is_small.get() {
            _ if view.is_in_use() => {}
            true => self.small.free(view),
            false => self.free_large(view),
        }
    }

    #[inline(never)]
    fn free_large(&mut self, view: View) {
        if view.size() == OBJECT_SIZE && self.spare.len() < MOST_SPARE {
            return self.spare.push(view);
        }
        self.large_bytes -= view.size() + OVERHEAD;
        self.large.remove(&view.object());
        self.recent.set(None);
        // SAFETY: it came from calloc, and nothing holds it.
        unsafe { libc::free(view.large().cast()) }
    }

    pub fn shrink(&mut self) {
        self.small.shrink();
        self.large.shrink_to(self.large.len() * 2);
    }

    pub fn bytes(&self) -> usize {
        self.small.bytes() + self.large_bytes
    }
}

impl Drop for Cells {
    fn drop(&mut self) {
        for object in self.large.drain() {
            // SAFETY: each came from calloc, and is listed once.
            unsafe { libc::free(View::of(object).large().cast()) }
        }
    }
}
