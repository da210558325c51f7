//! Ends a recursion whose calls hold little of the stack but much of the heap, as those through
//! `eval` do. It would otherwise take the whole cap, and many seconds.

use super::Vm;
use super::stack::Stack;
use crate::value::{Result, Value};

/// Fewer calls may hold whatever the cap allows.
const DEEP: usize = 10_000;
/// What a descent may add to the heap, unless an eighth of the cap is more.
const ALLOWANCE: usize = 128 << 20;

/// The stack's way down, as collections have seen it.
#[derive(Default)]
pub(super) struct Descent {
    deepest: usize,
    /// The size of the heap at the last collection.
    used: usize,
    /// What the heap has gained while the stack was reaching new depths.
    gained: usize,
}

impl Vm {
    /// Follows a collection, at which `top` slots were in use.
    pub(super) fn watch_descent(&mut self, top: usize, was_full: bool) -> Result<()> {
        let (descent, used) = (&mut self.held.descent, self.heap.used() - self.heap.stack_bytes);
        let before = std::mem::replace(&mut descent.used, used);
        if top < DEEP || top < descent.deepest / 2 {
            (descent.deepest, descent.gained) = (top, 0);
        } else if top > descent.deepest || used < before {
            descent.deepest = descent.deepest.max(top);
            descent.gained = (descent.gained + used).saturating_sub(before);
        }
        // The more the stack holds, the less is left for the heap.
        let held = descent.gained + top * size_of::<Value>() / 4;
        let allowance = ALLOWANCE.max(self.heap.limit() / 8);
        if held <= allowance || !self.is_deeper_than(DEEP) {
            return Ok(());
        } else if was_full {
            return Err(Stack::overflow());
        } else if held > allowance + allowance / 8 {
            // Some of it may be garbage.
            self.heap.request_full_collection();
        }
        Ok(())
    }
}
