//! The flag by which a signal handler or another thread ends an evaluation, and its waits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops the evaluation in progress, from any thread or a signal handler.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interrupter(pub Arc<AtomicBool>);

impl Interrupter {
    /// Async-signal-safe. Without an evaluation in progress it has no effect.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_pending(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
