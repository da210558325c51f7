//! Requests that the VM stop between two instructions. They share a word, so that running code
//! makes one test for both.

use super::Heap;

#[derive(Default)]
pub(super) struct Requests(usize);

const COLLECTION: usize = 1;
/// The highest bit: native code finds it by comparing the word with an address.
const SAMPLE: usize = 1 << (usize::BITS - 1);

impl Requests {
    #[inline(always)]
    pub fn collect_if(&mut self, condition: bool) {
        self.0 |= usize::from(condition) * COLLECTION;
    }

    pub fn note_collection(&mut self) {
        self.0 &= !COLLECTION;
    }
}

impl Heap {
    /// For native code.
    pub const REQUESTS_OFFSET: usize = std::mem::offset_of!(Heap, requests.0);

    /// Whether the VM is to stop: for a collection, unless that is only for a profiler's sample.
    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.requests.0 != 0
    }

    pub fn is_collection_due(&self) -> bool {
        self.requests.0 & COLLECTION != 0
    }

    pub fn take_request_for_sample(&mut self) -> bool {
        let is_due = self.requests.0 & SAMPLE != 0;
        self.requests.0 &= !SAMPLE;
        is_due
    }

    /// For a signal handler. The code that it has interrupted may undo either write, which only
    /// puts off the sample.
    ///
    /// # Safety
    ///
    /// `heap` is alive, and belongs to the thread that takes the signal.
    pub unsafe fn request_sample(heap: *mut Heap) {
        // SAFETY: by the contract. Any step may find a request, or the end of its slice.
        unsafe {
            let requests = &raw mut (*heap).requests.0;
            requests.write_volatile(requests.read_volatile() | SAMPLE);
            super::budget::Budget::drop_slice(&raw mut (*heap).budget);
        }
    }
}
