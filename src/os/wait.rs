//! Waiting that an interrupt ends. The library has no signal to break a system call with, so it
//! makes one only when that will not block, and looks at the interrupt between naps.

use super::file::{File, check, status_of};
use super::interrupter::Interrupter;
use super::platform;
use super::signals::{restarting_signals, with_blocked};
use std::fs;
use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

const NAP: Duration = Duration::from_millis(50);
/// Most waits are over by then, and need not ask about the host's signals.
const FIRST_NAP: Duration = Duration::from_millis(1);
/// The other end of a FIFO cannot be watched for, so this is also how long it may be kept waiting.
const FIFO_NAP: Duration = Duration::from_millis(5);

/// Fails once an interrupt is pending. Not with `EINTR`, at which Rust's library tries again.
pub(crate) fn heed(interrupter: &Interrupter) -> io::Result<()> {
    if interrupter.is_pending() { Err(cancelled()) } else { Ok(()) }
}

pub(crate) fn cancelled() -> io::Error {
    io::Error::from_raw_os_error(libc::ECANCELED)
}

/// What has happened to `descriptor` within `limit`: some of `events`, a fault, or nothing.
fn try_poll(descriptor: RawFd, events: i16, limit: Duration) -> io::Result<i16> {
    let mut request = libc::pollfd { fd: descriptor, events, revents: 0 };
    // SAFETY: one request.
    let count = unsafe { libc::poll(&mut request, 1, limit.as_millis() as i32) };
    check(count == -1).map(|()| request.revents)
}

fn poll(descriptor: RawFd, events: i16, limit: Duration) -> i16 {
    try_poll(descriptor, events, limit).unwrap_or(0)
}

pub(crate) fn has_input(descriptor: RawFd) -> bool {
    poll(descriptor, libc::POLLIN, Duration::ZERO) != 0
}

/// Waits up to `limit` for a key, and says whether the terminal has gone instead.
#[cfg(feature = "languages")]
pub(crate) fn hangs_up(terminal: &fs::File, limit: Duration) -> bool {
    poll(terminal.as_raw_fd(), libc::POLLIN, limit) & (libc::POLLHUP | libc::POLLERR) != 0
}

/// What can be done at once is done even after an interrupt, such as reporting it. A signal
/// fails the wait as it would the call that follows: if its handler lacks `SA_RESTART`.
pub(crate) fn until_ready(
    descriptor: RawFd,
    events: i16,
    interrupter: &Interrupter,
) -> io::Result<()> {
    let is_ready = |limit| poll(descriptor, events, limit) != 0;
    // A host that has made a descriptor non-blocking wants the failure.
    if is_ready(Duration::ZERO) || flags_of(descriptor) & libc::O_NONBLOCK != 0 {
        return Ok(());
    }
    heed(interrupter)?;
    if is_ready(FIRST_NAP) {
        return Ok(());
    }
    let deferred = restarting_signals();
    while with_blocked(&deferred, || try_poll(descriptor, events, NAP))? == 0 {
        heed(interrupter)?;
    }
    Ok(())
}

/// Reads what `descriptor` has, once it has something.
pub(crate) fn read(
    descriptor: RawFd,
    buffer: &mut [u8],
    interrupter: &Interrupter,
) -> io::Result<usize> {
    until_ready(descriptor, libc::POLLIN, interrupter)?;
    // SAFETY: the buffer comes with its length.
    let length = unsafe { libc::read(descriptor, buffer.as_mut_ptr().cast(), buffer.len()) };
    check(length < 0).map(|()| length as usize)
}

impl File {
    /// As [`File::write_through`], but an interrupt ends a wait for room.
    pub fn write_heeding(self, bytes: &[u8], interrupter: &Interrupter) -> io::Result<()> {
        match self.descriptor().filter(|_| self.is_writable()) {
            Some(descriptor) => {
                write_in_pieces(descriptor, bytes, interrupter, |piece| self.write_through(piece))
            }
            None => self.write_through(bytes),
        }
    }
}

/// Hands `bytes` to `write` in pieces that `descriptor` takes without blocking.
pub(crate) fn write_in_pieces(
    descriptor: RawFd,
    bytes: &[u8],
    interrupter: &Interrupter,
    mut write: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let is_regular = |status: platform::stat| status.st_mode & libc::S_IFMT == libc::S_IFREG;
    if bytes.is_empty()
        || bytes.len() > libc::PIPE_BUF && status_of(descriptor).is_some_and(is_regular)
    {
        return write(bytes);
    }
    bytes.chunks(libc::PIPE_BUF).try_for_each(|piece| {
        until_ready(descriptor, libc::POLLOUT, interrupter).and_then(|()| write(piece))
    })
}

fn flags_of(descriptor: RawFd) -> i32 {
    // SAFETY: any number may be tried as a descriptor.
    unsafe { libc::fcntl(descriptor, libc::F_GETFL) }
}

pub(crate) fn make_blocking(descriptor: RawFd) -> io::Result<()> {
    let flags = flags_of(descriptor) & !libc::O_NONBLOCK;
    // SAFETY: as above.
    check(unsafe { libc::fcntl(descriptor, libc::F_SETFL, flags) } == -1)
}

/// An end of a FIFO, which does not block yet. The writing end waits for a reader.
pub(crate) fn open_fifo(
    path: &Path,
    writing: bool,
    interrupter: &Interrupter,
) -> io::Result<fs::File> {
    let mut options = fs::File::options();
    options.read(!writing).write(writing).custom_flags(libc::O_NONBLOCK);
    loop {
        match options.open(path) {
            Err(reason) if reason.raw_os_error() == Some(libc::ENXIO) => heed(interrupter)?,
            opened => return opened,
        }
        std::thread::sleep(FIFO_NAP);
    }
}

/// Waits until the reading end from [`open_fifo`] has, or has had, a writer.
pub(crate) fn for_writer(fifo: File, interrupter: &Interrupter) -> io::Result<()> {
    let Some(descriptor) = fifo.descriptor() else { return Ok(()) };
    while poll(descriptor, libc::POLLIN, FIFO_NAP) == 0 {
        // Only a read tells a silent writer, for which it would block, from none.
        match fifo.read_byte() {
            Ok(None) => fifo.forget_end(),
            Ok(Some(byte)) => return check(!fifo.unread_byte(byte)),
            Err(_) => break,
        }
        heed(interrupter)?;
    }
    Ok(())
}
