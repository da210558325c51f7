//! The memory of views: a header that C does not see, and then the `Object`.

use crate::capi::object::{CONTENTS_OFFSET, OBJECT_SIZE, Ref};
use crate::heap::Heap;
use crate::value::{Result, Value};
use foldhash::fast::FixedState;
use hashbrown::HashSet;
use std::cell::Cell;
use std::ops::Deref;
use std::ptr::NonNull;

/// What a cell costs beyond its object: the header, malloc's own, and its place in two tables.
const OVERHEAD: usize = size_of::<Header>() + 56;
/// Enough that ordinary calls never reach malloc.
const MOST_SPARE: usize = 512;

#[repr(C)]
pub(in crate::capi) struct Header {
    /// The value that it is linked to, or `UNBOUND`.
    pub(super) value: Cell<Value>,
    /// The two pointers that we last wrote into the object, which reveal a change by C.
    pub(super) children: [Cell<Option<Ref>>; 2],
    size: usize,
    /// How many scopes, keeps and parents need it.
    holds: Cell<u32>,
    /// Whether it has a hold on each child. Only unlinked children need one.
    pub(super) holds_child: [Cell<bool>; 2],
    /// The object lags behind the value, and is on the list of those to fill in.
    pub(super) stale: Cell<bool>,
    /// A primitive has received it since the last eviction.
    pub(super) wanted: Cell<bool>,
}

/// A cell that [`Cells`] has not freed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::capi) struct View(NonNull<Header>);

impl Deref for View {
    type Target = Header;

    #[inline]
    fn deref(&self) -> &Header {
        // SAFETY: the cell is allocated, and its header is only ever shared.
        unsafe { self.0.as_ref() }
    }
}

impl View {
    #[inline]
    pub fn object(self) -> Ref {
        // SAFETY: the object follows the header, so its address is valid and not null.
        unsafe { Ref::new(self.0.as_ptr().add(1).cast()).unwrap_unchecked() }
    }

    #[inline]
    pub fn link(self) -> Option<Value> {
        Some(self.value.get()).filter(|&value| value != Value::UNBOUND)
    }

    #[inline]
    pub(super) fn hold(self) -> View {
        self.holds.set(self.holds.get() + 1);
        self
    }

    pub(super) fn is_held(self) -> bool {
        self.holds.get() > 0
    }

    /// The whole union.
    pub(super) fn contents<'a>(self) -> &'a mut [u8] {
        // SAFETY: the cell was allocated with this size and zeroed, and C is not running.
        unsafe {
            std::slice::from_raw_parts_mut(self.object().word_address(0), self.size - CONTENTS_OFFSET)
        }
    }
}

#[derive(Default)]
pub(super) struct Cells {
    /// Tells our objects from the host's, without reading outside them.
    all: HashSet<Ref, FixedState>,
    spare: Vec<View>,
    bytes: usize,
}

impl Cells {
    /// An unlinked view without holds, with room for `text` bytes and a NUL.
    #[inline]
    pub fn allocate(&mut self, heap: &mut Heap, text: usize) -> Result<View> {
        match (text < OBJECT_SIZE - CONTENTS_OFFSET).then(|| self.spare.pop()).flatten() {
            Some(view) => Ok(view),
            None => self.allocate_fresh(heap, text),
        }
    }

    #[inline(never)]
    fn allocate_fresh(&mut self, heap: &mut Heap, text: usize) -> Result<View> {
        let size = text.saturating_add(CONTENTS_OFFSET + 1).max(OBJECT_SIZE);
        heap.charge(size.saturating_add(OVERHEAD))?;
        self.all.try_reserve(1).map_err(|_| heap.out_of_memory())?;
        // SAFETY: any size may be asked for.
        let memory = unsafe { libc::calloc(1, size_of::<Header>() + size) };
        let header = NonNull::new(memory.cast::<Header>()).ok_or_else(|| heap.out_of_memory())?;
        // SAFETY: just allocated, and zero is a valid and fitting value for every other field.
        unsafe { (*header.as_ptr()).size = size };
        let view = View(header);
        view.value.set(Value::UNBOUND);
        view.object().set_size(size);
        self.all.insert(view.object());
        self.bytes += size + OVERHEAD;
        Ok(view)
    }

    /// `None` for an object of the host's, or of another interpreter.
    #[inline]
    pub fn find(&self, object: Ref) -> Option<View> {
        self.all.contains(&object).then(|| view_of(object))
    }

    /// Undoes [`View::hold`].
    #[inline]
    pub fn let_go(&mut self, view: View) {
        view.holds.set(view.holds.get() - 1);
        self.free_if_unused(view);
    }

    /// Parts a view from its value.
    pub fn unlink(&mut self, view: View) {
        view.value.set(Value::UNBOUND);
        view.stale.set(false);
        view.wanted.set(false);
        self.set_child(view, 0, None, false);
        self.set_child(view, 1, None, false);
        self.free_if_unused(view);
    }

    /// Notes a view's child, and lets go of the one before. With `held`, `child` is one of ours
    /// whose hold passes to `view`.
    pub fn set_child(&mut self, view: View, index: usize, child: Option<Ref>, held: bool) {
        let previous = view.children[index].replace(child);
        if let (true, Some(previous)) = (view.holds_child[index].replace(held), previous) {
            self.let_go(view_of(previous));
        }
    }

    #[inline]
    fn free_if_unused(&mut self, view: View) {
        if view.is_held() || view.link().is_some() {
            return;
        }
        match view.size == OBJECT_SIZE && self.spare.len() < MOST_SPARE {
            true => self.spare.push(view),
            false => self.free(view),
        }
    }

    #[inline(never)]
    fn free(&mut self, view: View) {
        self.bytes -= view.size + OVERHEAD;
        self.all.remove(&view.object());
        // SAFETY: it came from calloc, and nothing holds it.
        unsafe { libc::free(view.0.as_ptr().cast()) }
    }

    pub fn shrink(&mut self) {
        self.all.shrink_to(self.all.len() * 2);
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

/// `object` is one of ours.
#[inline]
fn view_of(object: Ref) -> View {
    // SAFETY: its header precedes it, in the same allocation.
    View(unsafe { NonNull::new_unchecked(object.raw().cast::<Header>().sub(1)) })
}

impl Drop for Cells {
    fn drop(&mut self) {
        for object in self.all.drain() {
            // SAFETY: each came from calloc, and is listed once.
            unsafe { libc::free(view_of(object).0.as_ptr().cast()) }
        }
    }
}
