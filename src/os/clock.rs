//! The system's clocks and its calendar.

use std::mem::MaybeUninit;

#[derive(Clone, Copy)]
pub(crate) enum Clock {
    Calendar = libc::CLOCK_REALTIME as isize,
    Monotonic = libc::CLOCK_MONOTONIC as isize,
}

/// In seconds.
pub(crate) fn read(clock: Clock) -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: a clock that every system has, and room for its time.
    unsafe { libc::clock_gettime(clock as libc::clockid_t, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// The date of a time since 1970, unless its year is too large.
pub(crate) fn calendar(seconds: i64, utc: bool) -> Option<libc::tm> {
    let convert = if utc { libc::gmtime_r } else { libc::localtime_r };
    let mut date = MaybeUninit::uninit();
    // SAFETY: either gives null, or the date that it has filled in.
    unsafe { convert(&seconds, date.as_mut_ptr()).as_ref().copied() }
}
