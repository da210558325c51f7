//! The old space: blocks of equal cells, and large objects on their own. Nothing here moves.
//!
//! A block's mark bitmap doubles as its allocation map: a cell is in use if its bit is set. A
//! major collection clears all bits and sets those of live cells, so there is no sweep.

use super::chunk::{Chunk, Supplier};
use crate::allocator;
use crate::value::{Header, Kind, Value, tag};

const BLOCK_ALIGNMENT: usize = 32 << 10;
/// Leaves room for malloc's own header, so that aligned blocks lie side by side.
const BLOCK_SIZE: usize = BLOCK_ALIGNMENT - 16;
const GRANULE: usize = 16;
const CELL_SIZES: [usize; 12] = [16, 32, 48, 64, 80, 96, 144, 192, 256, 320, 384, 512];
const LARGEST_CELL: usize = CELL_SIZES[CELL_SIZES.len() - 1];
/// Which of those is for an object of so many granules.
const CLASSES: [u8; LARGEST_CELL / GRANULE + 1] = {
    let (mut classes, mut granules) = ([0; _], 1);
    while granules < classes.len() {
        let smaller = classes[granules - 1];
        classes[granules] = smaller + (CELL_SIZES[smaller as usize] < granules * GRANULE) as u8;
        granules += 1;
    }
    classes
};

/// One bit for each granule.
type Bitmap = [u64; BLOCK_ALIGNMENT / GRANULE / 64];

/// The start of a block.
#[repr(C)]
struct Bitmaps {
    marks: Bitmap,
    /// The cells that a full work list had no room for: objects with a header, and pairs.
    deferred: [Bitmap; 2],
    /// The marks before the major collection in progress.
    #[cfg(debug_assertions)]
    allocated: Bitmap,
}

#[derive(Default)]
pub(super) struct OldSpace {
    classes: [SizeClass; CELL_SIZES.len()],
    large: Vec<Chunk>,
    /// Empty blocks kept for the growth that is expected before the next major collection.
    spare: Vec<Chunk>,
    /// The nursery's, while that is emptied.
    pub cushion: Vec<u8>,
    pub supplier: Supplier,
    bytes: usize,
}

#[derive(Default)]
struct SizeClass {
    /// The next cell to try, and the end of its block.
    cursor: usize,
    end: usize,
    /// Blocks that the cursor has entered, or that are full.
    visited: Vec<Chunk>,
    with_room: Vec<Chunk>,
}

impl Chunk {
    fn bitmaps(&mut self) -> &mut Bitmaps {
        // SAFETY: only called on blocks, which start with their bitmaps.
        unsafe { &mut *(self.address as *mut Bitmaps) }
    }

    fn header(&mut self) -> &mut Header {
        // SAFETY: only called on large objects, none of which is a pair.
        unsafe { &mut *(self.address as *mut Header) }
    }
}

/// The word of a block's bitmap, and the bit in it, that stand for the cell at `address`.
#[inline(always)]
fn mark_bit(address: usize) -> (*mut u64, u64) {
    let granule = address % BLOCK_ALIGNMENT / GRANULE;
    let bitmap = (address - address % BLOCK_ALIGNMENT) as *mut u64;
    (bitmap.wrapping_add(granule / 64), 1 << (granule % 64))
}

/// Sets a cell's bit, and tells whether it was clear.
///
/// # Safety
/// `address` is a cell of a block.
#[inline(always)]
unsafe fn claim(address: usize) -> bool {
    let (word, bit) = mark_bit(address);
    // SAFETY: the bitmap of the cell's block.
    unsafe { word.replace(*word | bit) & bit == 0 }
}

/// The header of an old object, if that is large.
#[inline(always)]
fn large_header(object: Value) -> Option<*mut Header> {
    let header = object.payload() as *mut Header;
    if object.is_pair() {
        return None;
    }
    // SAFETY: heap objects other than pairs have a header.
    let it = unsafe { *header };
    (it.size() > LARGEST_CELL || it.kind == Kind::Native && it.length > 0).then_some(header)
}

/// Marks an old object, and tells whether it was unmarked.
#[inline(always)]
pub(super) fn mark(object: Value) -> bool {
    // SAFETY: an old object is either large or a cell.
    unsafe {
        match large_header(object) {
            Some(header) => !std::mem::replace(&mut (*header).marked, true),
            None => claim(object.payload()),
        }
    }
}

/// Whether an object that a major collection has reached was in use before it.
#[cfg(debug_assertions)]
pub(super) fn was_allocated(object: Value) -> bool {
    let (word, bit) = mark_bit(object.payload());
    let offset = std::mem::offset_of!(Bitmaps, allocated);
    // SAFETY: an old object is either large or a cell.
    large_header(object).is_some() || unsafe { *word.byte_add(offset) } & bit != 0
}

/// Notes an old object for [`OldSpace::next_deferred`], which takes no memory.
pub(super) fn defer(object: Value) {
    let (word, bit) = mark_bit(object.payload());
    let offset = std::mem::offset_of!(Bitmaps, deferred)
        + usize::from(object.is_pair()) * size_of::<Bitmap>();
    // SAFETY: an old object is either large or a cell.
    unsafe {
        match large_header(object) {
            Some(header) => (*header).deferred = true,
            None => *word.byte_add(offset) |= bit,
        }
    }
}

/// How far a search for deferred objects has come: a list of chunks, and a place in it.
#[derive(Default)]
pub(super) struct Search(usize, usize);

pub(super) fn is_marked(object: Value) -> bool {
    let (word, bit) = mark_bit(object.payload());
    // SAFETY: an old object is either large or a cell.
    unsafe { large_header(object).map_or_else(|| *word & bit != 0, |header| (*header).marked) }
}

impl OldSpace {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn has_no_blocks(&self) -> bool {
        self.bytes < BLOCK_ALIGNMENT
    }

    #[inline(always)]
    pub fn allocate(&mut self, size: usize) -> usize {
        let Some(index) = CLASSES.get(size.div_ceil(GRANULE)).map(|&index| usize::from(index))
        else {
            return self.allocate_large(size);
        };
        let cell_size = CELL_SIZES[index];
        loop {
            let class = &mut self.classes[index];
            while class.cursor + cell_size <= class.end {
                let cell = class.cursor;
                class.cursor += cell_size;
                // SAFETY: the cursor runs over the cells of a block.
                if unsafe { claim(cell) } {
                    return cell;
                }
            }
            self.enter_next_block(index);
        }
    }

    /// Takes the next of the objects that were deferred. One that has a header is tagged `OBJECT`.
    pub fn next_deferred(&mut self, Search(list, place): &mut Search) -> Option<Value> {
        // A block with room holds deferred cells only once the cursor or `clear_marks` has moved
        // it.
        while let Some(class) = self.classes.get_mut(*list) {
            let Some(block) = class.visited.get_mut(*place) else {
                (*list, *place) = (*list + 1, 0);
                continue;
            };
            let start = block.address;
            for (bitmap, tag) in block.bitmaps().deferred.iter_mut().zip([tag::OBJECT, tag::PAIR]) {
                if let Some(index) = bitmap.iter().position(|&word| word != 0) {
                    let granule = 64 * index + bitmap[index].trailing_zeros() as usize;
                    bitmap[index] &= bitmap[index] - 1;
                    return Some(Value::tagged(tag, start + granule * GRANULE));
                }
            }
            *place += 1;
        }
        while let Some(object) = self.large.get_mut(*place) {
            *place += 1;
            if std::mem::take(&mut object.header().deferred) {
                return Some(Value::tagged(tag::OBJECT, object.address));
            }
        }
        None
    }

    #[inline(never)]
    pub fn allocate_large(&mut self, size: usize) -> usize {
        let chunk = Chunk::new(size, 8, &self.supplier, &mut self.cushion);
        let address = chunk.address;
        self.bytes += size + size_of::<Chunk>();
        allocator::push(&mut self.large, chunk);
        address
    }

    #[cold]
    fn enter_next_block(&mut self, index: usize) {
        let class = &mut self.classes[index];
        let block = class.with_room.pop().unwrap_or_else(|| {
            let block = self.spare.pop().unwrap_or_else(|| {
                Chunk::new(BLOCK_SIZE, BLOCK_ALIGNMENT, &self.supplier, &mut self.cushion)
            });
            // SAFETY: the block is ours and larger than its bitmap.
            unsafe { (block.address as *mut Bitmaps).write_bytes(0, 1) };
            self.bytes += BLOCK_ALIGNMENT;
            block
        });
        class.cursor = block.address + size_of::<Bitmaps>();
        class.end = block.address + BLOCK_SIZE;
        class.visited.push(block);
    }

    pub fn clear_marks(&mut self) {
        for class in &mut self.classes {
            class.visited.append(&mut class.with_room);
            for bitmaps in class.visited.iter_mut().map(Chunk::bitmaps) {
                #[cfg(debug_assertions)]
                bitmaps.allocated.copy_from_slice(&bitmaps.marks);
                bitmaps.marks.fill(0);
            }
            (class.cursor, class.end) = (0, 0);
        }
        self.large.iter_mut().for_each(|object| object.header().marked = false);
    }

    /// Gives up whatever holds no marked object, and returns the number of those.
    pub fn release_unmarked(&mut self) -> usize {
        self.large.retain_mut(|object| object.header().marked);
        self.large.shrink_to(4 * self.large.len());
        self.bytes =
            self.large.iter().map(|object| object.layout.size() + size_of::<Chunk>()).sum();
        let mut objects = self.large.len();
        for (class, cell_size) in self.classes.iter_mut().zip(CELL_SIZES) {
            let capacity = (BLOCK_SIZE - size_of::<Bitmaps>()) / cell_size;
            for mut block in std::mem::take(&mut class.visited) {
                let live: usize =
                    block.bitmaps().marks.iter().map(|word| word.count_ones() as usize).sum();
                objects += live;
                match live {
                    0 => self.spare.push(block),
                    _ if live == capacity => class.visited.push(block),
                    _ => class.with_room.push(block),
                }
            }
            self.bytes += (class.visited.len() + class.with_room.len()) * BLOCK_ALIGNMENT;
        }
        objects
    }

    pub fn keep_spare(&mut self, bytes: usize) {
        self.spare.truncate(bytes / BLOCK_ALIGNMENT);
    }
}
