//! The memory of all views.

use super::notes::{self, Note};
use super::object::{CONTENTS_OFFSET, OBJECT_SIZE, Ref};
use super::slab::{Slab, shrink_if_room};
use super::view::{Child, Large, View};
use crate::heap::Heap;
use crate::value::{Result, Value};
use foldhash::fast::FixedState;
use hashbrown::HashSet;
use std::cell::Cell;
use std::ptr::NonNull;

/// What a large cell costs beyond its object: malloc's header, and its place in two tables.
const OVERHEAD: usize = size_of::<Large>() + 56;
/// Enough that ordinary calls never reach malloc.
const MOST_SPARE: usize = 256;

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

    /// `view` is a large one.
    pub fn post_note(&self, heap: &Heap, view: View, note: Note) -> Result<()> {
        // SAFETY: its cell starts with a `Large`.
        unsafe { (*view.large()).has_note = true };
        notes::post(view.object(), note).then_some(()).ok_or_else(|| heap.out_of_memory())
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
    pub fn free_if_unused(&mut self, view: View) {
        match view.is_small.get() {
            _ if view.is_in_use() => {}
            true => self.small.free(view),
            false => self.free_large(view),
        }
    }

    #[inline(never)]
    fn free_large(&mut self, view: View) {
        if view.size() == OBJECT_SIZE && self.spare.len() < MOST_SPARE && !view.has_note() {
            return self.spare.push(view);
        }
        self.large_bytes -= view.size() + OVERHEAD;
        self.large.remove(&view.object());
        self.recent.set(None);
        release(view);
    }

    pub fn shrink(&mut self) {
        self.small.shrink();
        shrink_if_room(self.large.len(), |room| self.large.shrink_to(room));
    }

    pub fn bytes(&self) -> usize {
        self.small.bytes() + self.large_bytes
    }
}

/// `view` is large, and nothing will use it again.
fn release(view: View) {
    if view.has_note() {
        notes::withdraw(view.object());
    }
    // SAFETY: it came from calloc.
    unsafe { libc::free(view.large().cast()) }
}

impl Drop for Cells {
    fn drop(&mut self) {
        self.large.drain().map(View::of).for_each(release);
    }
}
