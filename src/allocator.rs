//! Memory from the system, which may refuse it below the cap.
//!
//! A request of a size that a script decides is made [`fallibly`], or [`has_room`] asks first.
//! Any other cannot fail, because the process holds a *reserve*: memory that is never touched, and
//! is given up piece by piece until the request is met. That is a *shortage*. A heap answers it
//! with a full collection, and with `out-of-memory` if it then cannot [`restock`].

use std::alloc::{self, GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

/// A request from this size on does not count on the reserve.
pub(crate) const LARGE: usize = 256 << 10;
/// Room to empty the usual nursery.
const PIECE: Layout = Layout::new::<[u8; 1 << 20]>();
pub(crate) const PIECES: usize = 8;

static RESERVE: [AtomicPtr<u8>; PIECES] = [const { AtomicPtr::new(null_mut()) }; PIECES];
static SHORTAGES: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// A global allocator with which interpreters outlast a system that refuses memory.
///
/// The interpreters of a process share a reserve of 8 MiB, which their heaps draw on in any case.
/// This lets all other allocations do so too, where Rust would abort the process. The script then
/// gets `out-of-memory`. It wraps any allocator, and adds one test to a request that succeeds.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: flisp::Allocator = flisp::Allocator(std::alloc::System);
/// ```
#[derive(Debug)]
pub struct Allocator<A = System>(pub A);

#[cfg(libflisp)]
#[global_allocator]
static ALLOCATOR: Allocator = Allocator(System);

// SAFETY: every request goes to `A` unchanged, and a refused one has had no effect.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Allocator<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        insist(layout.size(), move || unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        insist(layout.size(), move || unsafe { self.0.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let growth = size.saturating_sub(layout.size());
        // SAFETY: the caller's contract is the same.
        insist(growth, move || unsafe { self.0.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is the same.
        unsafe { self.0.dealloc(memory, layout) }
    }
}

/// Repeats a request for `bytes` while the reserve can make room for it.
#[inline(always)]
pub(crate) fn insist(bytes: usize, request: impl Fn() -> *mut u8) -> *mut u8 {
    loop {
        let memory = request();
        if !memory.is_null() || !make_room(bytes) {
            return memory;
        }
    }
}

#[cold]
#[inline(never)]
fn make_room(bytes: usize) -> bool {
    if bytes > PIECES * PIECE.size() || MAY_FAIL.get() {
        return false;
    }
    note_shortage();
    give_up_piece()
}

fn give_up_piece() -> bool {
    let mut pieces = RESERVE.iter().map(|slot| slot.swap(null_mut(), AcqRel));
    let Some(piece) = pieces.find(|piece| !piece.is_null()) else { return false };
    // SAFETY: `restock` allocated it, and the swap made it ours alone.
    unsafe { alloc::dealloc(piece, PIECE) };
    true
}

/// Frees the reserve when the library is unloaded.
#[cfg(libflisp)]
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_term_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".fini_array"))]
static UNLOAD: extern "C" fn() = {
    extern "C" fn unload() {
        while give_up_piece() {}
    }
    unload
};

/// Fills the reserve as far as the system allows, and returns the number of its pieces.
pub(crate) fn restock() -> usize {
    for slot in RESERVE.iter().filter(|slot| slot.load(Relaxed).is_null()) {
        // SAFETY: the size is not zero.
        let piece = fallibly(|| unsafe { alloc::alloc(PIECE) });
        if piece.is_null() {
            break;
        } else if slot.compare_exchange(null_mut(), piece, AcqRel, Relaxed).is_err() {
            // SAFETY: just allocated, and another thread has filled the slot.
            unsafe { alloc::dealloc(piece, PIECE) };
        }
    }
    RESERVE.iter().filter(|slot| !slot.load(Relaxed).is_null()).count()
}

/// How many there have been in this process.
#[inline]
pub(crate) fn shortages() -> usize {
    SHORTAGES.load(Relaxed)
}

pub(crate) fn note_shortage() {
    SHORTAGES.fetch_add(1, Relaxed);
}

/// Runs a `try_reserve` or the like, and keeps it from the reserve.
pub(crate) fn fallibly<T>(request: impl FnOnce() -> T) -> T {
    let before = MAY_FAIL.replace(true);
    let outcome = request();
    MAY_FAIL.set(before);
    outcome
}

/// Holds `bytes` without touching them, so that dropping the result makes room for as many.
pub(crate) fn set_aside(bytes: usize) -> Option<Vec<u8>> {
    let mut room = Vec::new();
    fallibly(|| room.try_reserve_exact(bytes)).ok()?;
    // Or the compiler drops the request, and takes it for granted.
    Some(std::hint::black_box(room))
}

/// Whether the system would grant `bytes` now.
#[inline]
pub(crate) fn has_room(bytes: usize) -> bool {
    bytes < LARGE || set_aside(bytes).is_some()
}

/// Makes room for exactly `more` items. Only a large buffer can be refused.
pub(crate) fn try_grow<T>(buffer: &mut Vec<T>, more: usize) -> bool {
    match buffer.len().saturating_add(more).saturating_mul(size_of::<T>()) < LARGE {
        true => buffer.try_reserve_exact(more).is_ok(),
        false => fallibly(|| buffer.try_reserve_exact(more).is_ok()),
    }
}

/// Pushes onto a table that grows with the heap, where failing is no choice. If there is no room
/// to double it, it takes a step that the reserve can pay for.
#[inline]
pub(crate) fn push<T>(table: &mut Vec<T>, item: T) {
    if table.len() == table.capacity() && !try_grow(table, table.len().max(4)) {
        note_shortage();
        table.reserve_exact(LARGE / size_of::<T>());
    }
    table.push(item);
}

/// Has the C library hand its free pages back, which by itself it does only for the highest.
pub(crate) fn trim() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it has no preconditions.
    unsafe {
        libc::malloc_trim(0);
    }
}
