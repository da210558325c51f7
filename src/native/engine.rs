//! What an interpreter keeps for all its native code. It is made when something first gets hot.

use super::memory::{BLOCK_SIZE, Block, MARGIN};
use super::routines::{Routines, Shared};
use crate::heap::Native;
use crate::vm::Vm;
use std::cell::{Cell, OnceCell, RefCell, UnsafeCell};
use std::rc::{Rc, Weak};

#[derive(Default)]
pub(super) struct Engine {
    shared: UnsafeCell<Shared>,
    /// The routines, in a block that lasts.
    routines: OnceCell<(Routines, Rc<Block>)>,
    /// Where new code goes.
    block: RefCell<Weak<Block>>,
    blocks: Rc<Cell<usize>>,
}

impl Engine {
    /// A block with room for more code. `None` if the system has no memory for now.
    pub fn block(&self, vm: &mut Vm) -> Option<Rc<Block>> {
        let has_room = |block: &Rc<Block>| {
            let (hot, cold) = block.assemblers(None);
            block.room(&hot, &cold) > 2 * MARGIN
        };
        let current = self.block.borrow().upgrade().filter(has_room);
        let block =
            current.or_else(|| Block::new(&self.blocks).inspect(|_| vm.heap.count(BLOCK_SIZE)))?;
        self.block.replace(Rc::downgrade(&block));
        Some(block)
    }

    /// The first call puts them in `block`. `None` if the system refuses to run them.
    pub fn routines(&self, vm: &mut Vm, block: &Rc<Block>) -> Option<Routines> {
        if self.routines.get().is_none() {
            let (mut hot, cold) = block.assemblers(None);
            let routines = Routines::assemble(&mut hot);
            block.add(&hot, &cold, None)?;
            (vm.native.enter, vm.native.shared) = (routines.enter, self.shared.get().cast());
            self.routines.get_or_init(|| (routines, block.clone()));
        }
        Some(self.routines.get()?.0)
    }
}

impl Native for Engine {
    fn footprint(&self) -> usize {
        size_of::<Engine>() + self.blocks.get() * BLOCK_SIZE
    }
}
