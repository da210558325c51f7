//! Ctrl-C and Ctrl-\ reach a host along with the program that it waits for. They are meant for the
//! program, so C's `system` ignores them meanwhile. Here a host that has a handler keeps it, since
//! that may be its way to interrupt Lisp.

use super::signals::{action_of, set_handler};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, PoisonError};

static WAITING_THREADS: Mutex<usize> = Mutex::new(0);
static PRESSES: AtomicUsize = AtomicUsize::new(0);
static IS_FATAL: AtomicBool = AtomicBool::new(false);

/// For the command, which ends at these keys as any program does.
#[cfg(feature = "languages")]
pub(crate) fn let_keys_end_the_process() {
    IS_FATAL.store(true, Relaxed);
}

/// A static, so that it has one address to be known by.
static COUNTER: extern "C" fn(i32) = {
    extern "C" fn count_press(_: i32) {
        PRESSES.fetch_add(1, Relaxed);
    }
    count_press
};

/// Runs `wait`, during which neither key ends the process, and says whether one would have.
pub(super) fn outlasting_keys<T>(wait: impl FnOnce() -> T) -> (T, bool) {
    let before = PRESSES.load(Relaxed);
    count_waiting(1);
    let outcome = wait();
    count_waiting(-1);
    (outcome, PRESSES.load(Relaxed) != before)
}

fn count_waiting(change: isize) {
    let mut threads = WAITING_THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    *threads = threads.saturating_add_signed(change);
    for signal in [libc::SIGINT, libc::SIGQUIT] {
        let handler = action_of(signal).sa_sigaction;
        if change > 0 && handler == libc::SIG_DFL && !IS_FATAL.load(Relaxed) {
            set_handler(signal, COUNTER, libc::SA_RESTART);
        } else if *threads == 0 && handler == COUNTER as usize {
            // SAFETY: it has no preconditions.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
    }
}
