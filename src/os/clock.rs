//! The system's clocks and its calendar.

use super::platform;
use std::mem::MaybeUninit;
use std::time::SystemTime;

#[derive(Clone, Copy)]
pub(crate) enum Clock {
    Calendar,
    Monotonic,
}

/// In seconds.
pub(crate) fn read(clock: Clock) -> f64 {
    match clock {
        // Unlike a `timespec`, this goes beyond 2038 on 32 bits.
        Clock::Calendar => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64(),
        // SAFETY: a clock that every system has, and room for its time.
        Clock::Monotonic => unsafe {
            let mut time: libc::timespec = std::mem::zeroed();
            libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time);
            time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
        },
    }
}

/// The date of a time since 1970, unless its year is too large.
pub(crate) fn calendar(seconds: i64, utc: bool) -> Option<libc::tm> {
    unsafe extern "C" {
        safe fn tzset();
    }
    // Unlike `localtime`, glibc's `localtime_r` keeps the first zone that it has seen.
    if !utc {
        tzset();
    }
    let convert = if utc { platform::gmtime_r } else { platform::localtime_r };
    let mut date = MaybeUninit::uninit();
    // SAFETY: either gives null, or the date that it has filled in.
    unsafe { convert(&seconds, date.as_mut_ptr()).as_ref().copied() }
}
