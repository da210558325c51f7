//! How much of the host's stack is left. The system tells for a thread's own stack. Nothing tells
//! for a fiber's, which is taken to be small unless the host says otherwise.

use crate::os;

/// A fiber of 64 KiB, less what the host has used of it.
const ASSUMED_SIZE: usize = 56 << 10;

#[derive(Clone, Copy, Default)]
pub(crate) struct NativeStack {
    /// What the host has said lies below its outermost call.
    pub size: Option<usize>,
    /// Where the innermost call from the host began.
    entry: usize,
    /// What the calls around that one take of the same stack.
    used: usize,
}

impl NativeStack {
    #[inline(always)]
    pub(super) fn begin(&mut self) {
        self.entry = os::stack_position();
    }

    /// The state for a call from within a primitive, if there is room for `needed` bytes and for
    /// another round through that primitive.
    pub(super) fn nested(self, needed: usize) -> Option<NativeStack> {
        let entry = os::stack_position();
        // A distance that the stack cannot hold means that the host has switched to another.
        let round = self.entry.checked_sub(entry).filter(|&round| round < self.capacity());
        let nested =
            NativeStack { entry, used: round.map_or(0, |round| self.used + round), ..self };
        (nested.left() >= needed + round.unwrap_or(0)).then_some(nested)
    }

    pub(super) fn end_nested(&mut self, outer: NativeStack) {
        (self.entry, self.used) = (outer.entry, outer.used);
    }

    pub fn left(&self) -> usize {
        let used = self.used.saturating_add(self.entry.saturating_sub(os::stack_position()));
        let counted = self.capacity().saturating_sub(used);
        match os::stack_left() {
            Some(known) if self.size.is_none() => known,
            known => known.map_or(counted, |known| known.min(counted)),
        }
    }

    fn capacity(&self) -> usize {
        self.size.unwrap_or(ASSUMED_SIZE)
    }
}
