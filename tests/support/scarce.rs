//! A global allocator that refuses what it is told to. It binds the whole process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

#[global_allocator]
static ALLOCATOR: flisp::Allocator<Scarce> = flisp::Allocator(Scarce);

struct Scarce;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static CEILING: AtomicUsize = AtomicUsize::new(usize::MAX);
/// One more than the requests to grant before the refusal; zero for none.
static COUNTDOWN: AtomicUsize = AtomicUsize::new(0);
static LASTS: AtomicBool = AtomicBool::new(false);
/// Refuses every block of the heap, whatever is freed. No real system does, and the heap panics.
pub static NO_BLOCKS: AtomicBool = AtomicBool::new(false);

/// Refuses the request after the next `granted`. If that `lasts`, only what is freed can be had
/// from then on.
pub fn refuse_after(granted: usize, lasts: bool) {
    LASTS.store(lasts, Relaxed);
    COUNTDOWN.store(granted + 1, Relaxed);
}

/// Grants everything again, and tells whether the refusal had come.
pub fn relent() -> bool {
    CEILING.store(usize::MAX, Relaxed);
    COUNTDOWN.swap(0, Relaxed) == 0
}

fn grants(bytes: usize) -> bool {
    let in_use = IN_USE.load(Relaxed);
    let is_due = COUNTDOWN.try_update(Relaxed, Relaxed, |left| left.checked_sub(1)) == Ok(1);
    if is_due && LASTS.load(Relaxed) {
        CEILING.store(in_use, Relaxed);
    }
    let is_granted = !is_due && in_use + bytes <= CEILING.load(Relaxed);
    IN_USE.fetch_add(if is_granted { bytes } else { 0 }, Relaxed);
    is_granted
}

// SAFETY: a request is either refused or passed on unchanged.
unsafe impl GlobalAlloc for Scarce {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() > 4096 && NO_BLOCKS.load(Relaxed) || !grants(layout.size()) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if size > layout.size() && !grants(size - layout.size()) {
            return std::ptr::null_mut();
        }
        IN_USE.fetch_sub(layout.size().saturating_sub(size), Relaxed);
        // SAFETY: the caller's contract is the same.
        unsafe { System.realloc(memory, layout, size) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(memory, layout) }
    }
}
