//! Blocks of executable memory. The code of several functions may share one, and it goes back to
//! the system with the last of them.

use super::machine::{Assembler, Branch, JUMP_SIZE, retargeted};
use crate::os::executable::Pages;
use std::cell::Cell;
use std::rc::Rc;

pub(super) const BLOCK_SIZE: usize = 64 << 10;
/// Code that usually runs lies together at the start, and the stubs of exits from here on.
const COLD_START: usize = BLOCK_SIZE / 8 * 5;
/// More than one instruction needs, of either kind.
pub(super) const MARGIN: usize = 6 << 10;

pub(super) struct Block {
    pages: Pages,
    /// Where the next code of each kind goes.
    hot: Cell<usize>,
    cold: Cell<usize>,
    /// How many blocks the interpreter has.
    census: Rc<Cell<usize>>,
}

impl Block {
    pub fn new(census: &Rc<Cell<usize>>) -> Option<Rc<Block>> {
        let pages = Pages::new(BLOCK_SIZE)?;
        let (hot, cold) = (pages.start().into(), (pages.start() + COLD_START).into());
        census.update(|count| count + 1);
        Some(Rc::new(Block { pages, hot, cold, census: census.clone() }))
    }

    pub fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.pages.start()) < BLOCK_SIZE
    }

    /// Assemblers for what comes next. If the last thing is `jump`, and that is only to lead to the
    /// new code, the new code takes its place.
    pub fn assemblers(&self, jump: Option<Branch>) -> (Assembler, Assembler) {
        let hot = match jump == Some(Branch(self.hot.get())) {
            true => self.hot.get() - JUMP_SIZE,
            false => self.hot.get().next_multiple_of(16),
        };
        (Assembler::new(hot), Assembler::new(self.cold.get()))
    }

    /// The room that is left after these, for the kind that has less.
    pub fn room(&self, hot: &Assembler, cold: &Assembler) -> usize {
        let start = self.pages.start();
        (start + COLD_START)
            .saturating_sub(hot.here())
            .min((start + BLOCK_SIZE).saturating_sub(cold.here()))
    }

    /// Writes new code, and points a branch in this block to it. After a failure, nothing in the
    /// block may run.
    pub fn add(&self, hot: &Assembler, cold: &Assembler, branch: Option<Branch>) -> Option<()> {
        assert!(self.room(hot, cold) > 0, "the margin holds any instruction");
        self.hot.set(hot.here());
        self.cold.set(cold.here());
        let patch = branch.and_then(|branch| self.patch(branch, hot.origin));
        let patch = patch.as_ref().map_or((hot.origin, &[][..]), |(at, bytes)| (*at, &bytes[..]));
        self.pages.write(&[patch, (hot.origin, &hot.bytes), (cold.origin, &cold.bytes)])
    }

    /// Points a branch to another block, if it reaches that far.
    pub fn redirect(&self, branch: Branch, target: usize) -> Option<()> {
        self.patch(branch, target).map_or(Some(()), |(at, bytes)| self.pages.write(&[(at, &bytes)]))
    }

    fn patch(&self, branch: Branch, target: usize) -> Option<(usize, [u8; 4])> {
        let at = branch.0 - 4;
        // SAFETY: the end of a branch in this block, which is always readable.
        Some((at, retargeted(unsafe { *(at as *const [u8; 4]) }, branch, target)?))
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        self.census.update(|count| count - 1);
    }
}
