//! The C library's ways to open a `FILE`, and to close it. Each gives one that its caller owns.

use super::file::{File, Raw, check};
use super::platform;
use std::cell::UnsafeCell;
use std::ffi::{CStr, c_char};
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};
use std::ptr;

fn opened(raw: Raw) -> io::Result<Raw> {
    check(raw.is_null()).map(|()| raw)
}

pub(crate) fn path(path: &CStr, mode: &CStr) -> io::Result<Raw> {
    // "e": child processes do not inherit the descriptor.
    let mode = [mode.to_bytes(), b"e\0"].concat();
    // SAFETY: two C strings.
    opened(unsafe { platform::fopen(path.as_ptr(), mode.as_ptr().cast()) })
}

pub(crate) fn descriptor(end: OwnedFd, writing: bool) -> io::Result<Raw> {
    // SAFETY: an open descriptor, which is given up if the stream takes it.
    let raw = unsafe { libc::fdopen(end.as_raw_fd(), if writing { c"w" } else { c"r" }.as_ptr()) };
    opened(raw).inspect(|_| _ = end.into_raw_fd())
}

pub(crate) fn duplicate(descriptor: i32) -> io::Result<OwnedFd> {
    // SAFETY: any number may be tried as a descriptor, and the duplicate is ours to close.
    unsafe {
        let duplicate = libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3);
        check(duplicate < 0).map(|()| OwnedFd::from_raw_fd(duplicate))
    }
}

/// # Safety
/// `text` stays in place until the stream is closed.
pub(crate) unsafe fn text(text: &mut [u8]) -> io::Result<Raw> {
    // SAFETY: as required of the caller.
    opened(unsafe { platform::open_text(text) })
}

/// # Safety
/// `file` is not used again.
pub(crate) unsafe fn close(file: File) -> io::Result<()> {
    // SAFETY: an open stream.
    file.guarded(|| check(unsafe { libc::fclose(file.raw()) } == -1))
}

/// What has been written to a memory stream. The C library updates both fields at every flush.
pub(crate) struct Written {
    start: UnsafeCell<*mut c_char>,
    length: UnsafeCell<usize>,
}

impl Written {
    pub fn new() -> Written {
        Written { start: ptr::null_mut::<c_char>().into(), length: 0.into() }
    }

    /// # Safety
    /// `self` stays in place until the stream is closed.
    pub unsafe fn open(&self) -> io::Result<Raw> {
        // SAFETY: as required of the caller.
        opened(unsafe { libc::open_memstream(self.start.get(), self.length.get()) })
    }

    /// After a seek this is the position, however much lies beyond it.
    pub fn length(&self) -> usize {
        // SAFETY: only the C library writes it, and not at this moment.
        unsafe { *self.length.get() }
    }

    /// # Safety
    /// The stream has just been flushed, and is left alone while the result is in use.
    pub unsafe fn bytes(&self) -> &[u8] {
        // SAFETY: the flush has made both fields current.
        unsafe { std::slice::from_raw_parts((*self.start.get()).cast(), self.length()) }
    }

    /// # Safety
    /// The stream has just been closed.
    pub unsafe fn free(&self) {
        // SAFETY: closing has left the buffer to us.
        unsafe { libc::free((*self.start.get()).cast()) }
    }
}
