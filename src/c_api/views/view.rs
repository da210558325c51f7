//! One view: a header that C does not see, and then the `Object`.

use super::object::{CONTENTS_OFFSET, Ref};
use crate::value::Value;
use std::cell::Cell;
use std::ops::Deref;
use std::ptr::NonNull;

/// An object with a number or two pointers in its union.
pub(super) const SMALL_OBJECT: usize = CONTENTS_OFFSET + 16;

#[repr(C)]
pub(crate) struct Header {
    /// The value that it is linked to, or `UNBOUND`.
    pub(super) value: Cell<Value>,
    /// The two pointers that we last wrote into the object, which reveal a change by C.
    pub(super) children: [Cell<Option<Ref>>; 2],
    /// How many scopes, keeps and parents need it.
    pub(super) holds: Cell<u32>,
    /// A [`Child`] for each, in two bits.
    pub(super) kinds: Cell<u8>,
    pub(super) is_small: Cell<bool>,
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
pub(super) struct Large {
    pub(super) size: usize,
    /// See `notes.rs`.
    pub(super) has_note: bool,
    pub(super) header: Header,
}

/// A cell that [`Cells`] has not freed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct View(NonNull<Header>);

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
    pub(super) fn of(object: Ref) -> View {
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
    pub(super) fn child(self, index: usize, kind: Child) -> Option<View> {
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
    pub(super) fn large(self) -> *mut Large {
        self.object().raw().cast::<Large>().wrapping_sub(1)
    }

    pub(super) fn has_note(self) -> bool {
        // SAFETY: any other cell starts with a `Large`.
        !self.is_small.get() && unsafe { (*self.large()).has_note }
    }

    pub(super) fn size(self) -> usize {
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
