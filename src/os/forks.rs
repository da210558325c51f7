//! Tells a process that it has become a forked child, without a system call each time it asks.

use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static FORKS: AtomicUsize = AtomicUsize::new(0);

extern "C" fn note_fork() {
    FORKS.fetch_add(1, Relaxed);
}

/// The number of forks between the process that first asked and this one.
pub(crate) fn count() -> usize {
    static WATCH: Once = Once::new();
    // SAFETY: the handler only changes an atomic, and is dropped if the library is unloaded.
    WATCH.call_once(|| _ = unsafe { libc::pthread_atfork(None, None, Some(note_fork)) });
    FORKS.load(Relaxed)
}
