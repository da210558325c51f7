//! A thin, safe wrapper of C's `FILE *`.

use super::platform;
use super::signals::without_write_signals;
use std::cell::Cell;
use std::io;
use std::mem::MaybeUninit;
use std::ptr::NonNull;

/// An open `FILE *` that someone else owns, for use within one operation.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct File(NonNull<libc::FILE>);

/// The system's error if a call has `failed`.
pub(crate) fn check(failed: bool) -> io::Result<()> {
    if failed { Err(io::Error::last_os_error()) } else { Ok(()) }
}

pub(crate) fn status_of(descriptor: i32) -> Option<platform::stat> {
    let mut status = MaybeUninit::uninit();
    // SAFETY: it is read only after it has been filled in.
    unsafe { (platform::fstat(descriptor, status.as_mut_ptr()) == 0).then(|| status.assume_init()) }
}

thread_local!(static OUTPUT_BROKE_LAST: Cell<bool> = const { Cell::new(false) });

pub(crate) fn has_output_broken() -> bool {
    OUTPUT_BROKE_LAST.get()
}

/// Passes on the outcome of a write, and remembers whose pipe has broken.
pub(crate) fn note_write<T>(descriptor: i32, outcome: io::Result<T>) -> io::Result<T> {
    let identity = |descriptor| status_of(descriptor).map(|file| (file.st_dev, file.st_ino));
    if outcome.as_ref().is_err_and(|reason| reason.kind() == io::ErrorKind::BrokenPipe) {
        OUTPUT_BROKE_LAST.set(identity(descriptor) == identity(libc::STDOUT_FILENO));
    }
    outcome
}

/// musl sets no `errno` for a stream that is not open for what was asked of it.
fn last_error(was_allowed: bool) -> io::Error {
    if was_allowed { io::Error::last_os_error() } else { io::Error::from_raw_os_error(libc::EBADF) }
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
            let error = last_error(self.is_readable());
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
                unsafe { platform::fseeko(self.raw(), 0, libc::SEEK_CUR) };
            }
            self.write_buffered(bytes).and_then(|()| self.flush_unguarded())
        })
    }

    /// Only for a process that ignores `SIGPIPE` and flushes before it ends.
    pub fn write_buffered(self, bytes: &[u8]) -> io::Result<()> {
        let written = unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.raw()) };
        self.check_write(written < bytes.len())
    }

    fn check_write(self, failed: bool) -> io::Result<()> {
        let reason = failed.then(|| last_error(self.is_writable()));
        reason.map_or(Ok(()), |reason| note_write(self.descriptor().unwrap_or(-1), Err(reason)))
    }

    pub fn flush(self) -> io::Result<()> {
        self.guarded(|| self.flush_unguarded())
    }

    fn flush_unguarded(self) -> io::Result<()> {
        self.check_write(unsafe { libc::fflush(self.raw()) } != 0)
    }

    /// Flushes every stream of the process.
    pub fn flush_all() -> io::Result<()> {
        // The output by itself first, so that a broken pipe there is known for what it is.
        let output = unsafe { File::new(*process_slot(1)) };
        let flushed = output.filter(|output| output.is_writable()).map_or(Ok(()), File::flush);
        without_write_signals(|| check(unsafe { libc::fflush(std::ptr::null_mut()) } != 0))
            .and(flushed)
    }

    /// Memory streams raise no signals, and editors write to one on every key.
    pub fn guarded<T>(self, write: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        match self.descriptor() {
            Some(_) => without_write_signals(write),
            None => write(),
        }
    }

    pub fn seek(self, offset: i64, whence: i32) -> io::Result<()> {
        // It writes out what a host has left in the buffer.
        self.guarded(|| check(unsafe { platform::fseeko(self.raw(), offset, whence) } != 0))
    }

    pub fn tell(self) -> io::Result<i64> {
        let offset = unsafe { platform::ftello(self.raw()) };
        check(offset < 0).map(|()| offset)
    }

    pub fn is_readable(self) -> bool {
        unsafe { platform::freadable(self.raw()) != 0 }
    }

    pub(super) fn is_writable(self) -> bool {
        unsafe { platform::fwritable(self.raw()) != 0 }
    }

    /// Takes back any byte, where [`File::unread_byte`] is for the one just read. It refuses a
    /// stream that is for writing only, as memory streams that can be written are taken to be.
    pub fn push_back(self, byte: u8) -> bool {
        if !self.is_readable() || self.is_writable() && self.descriptor().is_none() {
            return false;
        }
        // A flush does not take glibc out of writing, and a seek does.
        if self.is_writable() && unsafe { platform::fwriting(self.raw()) } != 0 {
            let _ = self.seek(0, libc::SEEK_CUR);
        }
        self.unread_byte(byte)
    }

    /// A terminal has more to give after Ctrl-D, but the C library would not ask it again.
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

pub(crate) type Raw = *mut libc::FILE;

/// Where the C library keeps the process's standard stream 0, 1 or 2.
pub(crate) fn process_slot(descriptor: i32) -> *const Raw {
    use platform::{stderr, stdin, stdout};
    [&raw const stdin, &raw const stdout, &raw const stderr][descriptor as usize]
}
