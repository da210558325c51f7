//! A thin, safe face on C's `FILE *`.

use super::signals::without_write_signals;
use std::io;
use std::ptr::NonNull;

/// An open `FILE *` that someone else owns, for use within one operation.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct File(NonNull<libc::FILE>);

/// The system's error if a call has `failed`.
pub(super) fn check(failed: bool) -> io::Result<()> {
    if failed { Err(io::Error::last_os_error()) } else { Ok(()) }
}

// From <stdio_ext.h>.
unsafe extern "C" {
    fn __freadable(file: *mut libc::FILE) -> libc::c_int;
    fn __fwritable(file: *mut libc::FILE) -> libc::c_int;
    fn __fwriting(file: *mut libc::FILE) -> libc::c_int;
}

// SAFETY, for every block below: `File::new` guarantees an open stream, and buffers come with
// their true lengths.
#[expect(clippy::undocumented_unsafe_blocks)]
impl File {
    /// # Safety
    /// `raw` is null, or stays open while the result is in use.
    pub unsafe fn new(raw: *mut libc::FILE) -> Option<File> {
        NonNull::new(raw).map(File)
    }

    pub fn raw(self) -> *mut libc::FILE {
        self.0.as_ptr()
    }

    /// The next byte, or `None` at the end. An error is reported once and does not stick.
    #[inline]
    pub fn read_byte(self) -> io::Result<Option<u8>> {
        unsafe {
            let byte = libc::fgetc(self.raw());
            if byte != libc::EOF {
                return Ok(Some(byte as u8));
            }
            let error = io::Error::last_os_error();
            // Not `ferror`, which an earlier write that failed has left set.
            if self.is_at_end() {
                return Ok(None);
            }
            libc::clearerr(self.raw());
            Err(error)
        }
    }

    /// C promises room for one byte only.
    pub fn unread_byte(self, byte: u8) -> bool {
        unsafe { libc::ungetc(byte.into(), self.raw()) != libc::EOF }
    }

    /// Writes and flushes, so that a failure shows now and the host sees the text.
    pub fn write_through(self, bytes: &[u8]) -> io::Result<()> {
        self.guarded(|| {
            // C wants a seek between reading and writing. Without one, glibc writes over the
            // bytes that were pushed back, and then frees their buffer twice.
            if self.is_readable() && self.descriptor().is_some() {
                unsafe { libc::fseeko(self.raw(), 0, libc::SEEK_CUR) };
            }
            self.write_buffered(bytes).and_then(|()| self.flush_unguarded())
        })
    }

    /// Only for a process that ignores `SIGPIPE` and flushes before it ends.
    pub(super) fn write_buffered(self, bytes: &[u8]) -> io::Result<()> {
        check(
            unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.raw()) }
                < bytes.len(),
        )
    }

    pub fn flush(self) -> io::Result<()> {
        self.guarded(|| self.flush_unguarded())
    }

    fn flush_unguarded(self) -> io::Result<()> {
        check(unsafe { libc::fflush(self.raw()) } != 0)
    }

    /// Flushes every stream of the process.
    pub fn flush_all() -> io::Result<()> {
        without_write_signals(|| check(unsafe { libc::fflush(std::ptr::null_mut()) } != 0))
    }

    /// Memory streams raise no signals, and editors write to one on every key.
    pub(super) fn guarded<T>(self, write: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        match self.descriptor() {
            Some(_) => without_write_signals(write),
            None => write(),
        }
    }

    pub fn seek(self, offset: i64, whence: i32) -> io::Result<()> {
        // It writes out what a host has left in the buffer.
        self.guarded(|| check(unsafe { libc::fseeko(self.raw(), offset, whence) } != 0))
    }

    pub fn tell(self) -> io::Result<i64> {
        let offset = unsafe { libc::ftello(self.raw()) };
        check(offset < 0).map(|()| offset)
    }

    fn is_readable(self) -> bool {
        unsafe { __freadable(self.raw()) != 0 }
    }

    pub(super) fn is_writable(self) -> bool {
        unsafe { __fwritable(self.raw()) != 0 }
    }

    /// Takes back any byte, where [`File::unread_byte`] is for the one just read. It refuses a
    /// stream that is for writing only, as memory streams that can be written are taken to be.
    pub fn push_back(self, byte: u8) -> bool {
        if !self.is_readable() || self.is_writable() && self.descriptor().is_none() {
            return false;
        }
        // A flush does not take glibc out of writing, and a seek does.
        if self.is_writable() && unsafe { __fwriting(self.raw()) } != 0 {
            let _ = self.seek(0, libc::SEEK_CUR);
        }
        self.unread_byte(byte)
    }

    /// A terminal has more to give after Ctrl-D, but the C library would not ask it again.
    #[cfg(feature = "command")]
    pub fn forget_end(self) {
        unsafe { libc::clearerr(self.raw()) }
    }

    pub fn is_at_end(self) -> bool {
        unsafe { libc::feof(self.raw()) != 0 }
    }

    /// `None` for a memory stream.
    pub fn descriptor(self) -> Option<i32> {
        Some(unsafe { libc::fileno(self.raw()) }).filter(|&descriptor| descriptor >= 0)
    }

    pub fn is_terminal(self) -> bool {
        self.descriptor().is_some_and(|descriptor| unsafe { libc::isatty(descriptor) } == 1)
    }
}
