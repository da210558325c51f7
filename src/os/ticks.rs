//! A signal for each stretch of processor time that the process uses. Only for the command.

use super::signals::set_handler;
use std::io;

/// What is asked for. A system gives no more than one tick for each of its own.
const INTERVAL_MICROSECONDS: i16 = 1000;

/// Ticks come until it is dropped. None comes during a wait, and no child inherits them.
pub(crate) struct Ticks(());

impl Ticks {
    /// `handler` must be async-signal-safe.
    pub fn start(handler: extern "C" fn(i32)) -> io::Result<Ticks> {
        set_handler(libc::SIGPROF, handler, libc::SA_RESTART);
        set_interval(INTERVAL_MICROSECONDS).map(Ticks)
    }
}

impl Drop for Ticks {
    fn drop(&mut self) {
        // It fails only for a timer that could not have been started.
        let _ = set_interval(0);
    }
}

fn set_interval(microseconds: i16) -> io::Result<()> {
    // SAFETY: zeroes are a valid timer, and the old one is not asked for.
    let status = unsafe {
        let mut timer: libc::itimerval = std::mem::zeroed();
        (timer.it_value.tv_usec, timer.it_interval.tv_usec) =
            (microseconds.into(), microseconds.into());
        libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut())
    };
    super::file::check(status == -1)
}

/// The processor time that this thread has used, in microseconds. It wraps around, and is
/// async-signal-safe.
pub(crate) fn processor_time() -> usize {
    // SAFETY: a clock that every system has, and room for its time.
    let time = unsafe {
        let mut time: libc::timespec = std::mem::zeroed();
        libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time);
        time
    };
    (time.tv_sec as usize).wrapping_mul(1_000_000).wrapping_add(time.tv_nsec as usize / 1000)
}
