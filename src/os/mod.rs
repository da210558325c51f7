//! The calls into the system and its C library that Rust's library does not offer in the form
//! needed. Nothing here knows about Lisp.

pub(crate) mod child;
pub(crate) mod clock;
#[cfg(native)]
pub(crate) mod executable;
pub(crate) mod file;
pub(crate) mod forks;
mod interrupter;
#[cfg(feature = "languages")]
pub(crate) mod jobs;
mod keys;
pub(crate) mod open;
pub(crate) mod platform;
pub(crate) mod process;
mod reading;
pub(crate) mod replace;
mod signals;
mod sink;
mod stack;
#[cfg(feature = "command")]
pub(crate) mod ticks;
pub(crate) mod wait;

pub(crate) use file::File;
pub(crate) use interrupter::Interrupter;
#[cfg(feature = "languages")]
pub(crate) use keys::let_keys_end_the_process;
pub(crate) use platform::is_privileged;
pub(crate) use reading::Reading;
pub(crate) use replace::replace_file;
#[cfg(feature = "languages")]
pub(crate) use signals::{interrupt_on_sigint, survive_write_signals};
pub(crate) use sink::{Sink, Writer};
pub(crate) use stack::stack_left;
#[cfg(feature = "languages")]
pub(crate) use wait::hangs_up;

use std::ffi::{CStr, c_char};
use std::fmt;
use std::io;
use std::path::Path;

/// Whether both paths lead to one file that exists.
#[cfg(feature = "languages")]
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| path.metadata().map(|file| (file.dev(), file.ino())).ok();
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

/// The first place where `needle` occurs. That takes linear time, except on macOS.
pub(crate) fn find_bytes(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    match (needle, haystack.len()) {
        // macOS would not find it.
        ([], _) => return Some(0),
        (&[byte], ..32) => return haystack.iter().position(|&other| other == byte),
        _ => {}
    }
    let start = haystack.as_ptr();
    // SAFETY: both slices come with their lengths.
    let found =
        unsafe { libc::memmem(start.cast(), haystack.len(), needle.as_ptr().cast(), needle.len()) };
    (!found.is_null()).then(|| found as usize - start as usize)
}

#[inline]
pub(crate) fn find_byte(bytes: &[u8], byte: u8) -> Option<usize> {
    // SAFETY: the slice comes with its length.
    let found = unsafe { libc::memchr(bytes.as_ptr().cast(), byte.into(), bytes.len()) };
    (!found.is_null()).then(|| found.addr() - bytes.as_ptr().addr())
}

/// How often the process has had to wait for something.
pub(crate) fn times_blocked() -> libc::c_long {
    // SAFETY: zeroes are a valid record, which the call fills in.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage.ru_nvcsw
    }
}

#[inline(always)]
pub(crate) fn stack_position() -> usize {
    let local = std::mem::MaybeUninit::<u8>::uninit();
    local.as_ptr().expose_provenance()
}

/// Shows a system error as C's `strerror` does.
pub(crate) struct Reason<'a>(pub &'a io::Error);

impl fmt::Display for Reason<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut text = [0u8; 128];
        let code = self.0.raw_os_error().unwrap_or(libc::EINVAL);
        // SAFETY: the buffer comes with its length, less one byte that stays NUL.
        unsafe { libc::strerror_r(code, text.as_mut_ptr().cast::<c_char>(), text.len() - 1) };
        let text = CStr::from_bytes_until_nul(&text).unwrap_or_default();
        out.write_str(&text.to_string_lossy())
    }
}
