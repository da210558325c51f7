//! The pieces of memory that a heap is made of: its nursery, its blocks and its large objects.

use crate::allocator;
use std::alloc::{GlobalAlloc, Layout, alloc, dealloc};
use std::rc::Rc;

/// A host's allocator. What it refuses comes from the system, since allocation cannot fail.
pub(crate) type Supplier = Option<Rc<dyn GlobalAlloc>>;

pub(super) struct Chunk {
    pub address: usize,
    pub layout: Layout,
    /// Where it came from.
    supplier: Supplier,
}

impl Chunk {
    /// If even the reserve cannot help, the panic retires this interpreter and spares the host.
    pub fn new(size: usize, alignment: usize, from: &Supplier, cushion: &mut Vec<u8>) -> Chunk {
        let layout = Layout::from_size_align(size, alignment).expect("sizes fit the address space");
        // SAFETY: the size is not zero.
        let supplied = from.as_ref().map_or(0, |from| unsafe { from.alloc(layout) } as usize);
        if supplied != 0 {
            return Chunk { address: supplied, layout, supplier: from.clone() };
        }
        // SAFETY: the size is not zero.
        let request = || unsafe { alloc(layout) };
        let mut memory = allocator::fallibly(request);
        if memory.is_null() {
            allocator::note_shortage();
            *cushion = Vec::new();
            memory = allocator::insist(size, request);
        }
        assert!(!memory.is_null(), "the system is out of memory");
        Chunk { address: memory as usize, layout, supplier: None }
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        let memory = self.address as *mut u8;
        // SAFETY: allocated in `new`, from there and with this layout.
        unsafe {
            match &self.supplier {
                Some(supplier) => supplier.dealloc(memory, self.layout),
                None => dealloc(memory, self.layout),
            }
        }
    }
}
