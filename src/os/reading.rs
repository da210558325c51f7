//! Reading straight from the buffer of a `FILE`, as C's `getc_unlocked` macro does. What is not
//! taken stays there for the host, and only an empty buffer has to wait.

use super::file::{File, Raw, process_slot};
use super::interrupter::Interrupter;
use super::platform::buffer;
use super::wait;
use std::io;

unsafe extern "C" {
    fn flockfile(file: Raw);
    fn funlockfile(file: Raw);
}

/// Keeps other threads from the file.
pub(crate) struct Reading(File);

impl Reading {
    #[inline]
    pub fn new(file: File) -> Reading {
        // SAFETY: an open stream.
        unsafe { flockfile(file.raw()) };
        Reading(file)
    }

    /// The next bytes, as far as they are at hand.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        // SAFETY: an open stream, locked, whose buffer only changes through `&mut self`.
        unsafe {
            match buffer::unread(self.0.raw()) {
                (_, 0) => &[],
                (start, length) => std::slice::from_raw_parts(start, length),
            }
        }
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        // SAFETY: as above, and no more than is there.
        unsafe { buffer::skip(self.0.raw(), count.min(self.buffered().len())) }
    }

    /// The descriptor that the next byte has to come from.
    fn awaited(&self) -> Option<i32> {
        // SAFETY: an open stream, locked.
        let has_more = !self.buffered().is_empty() || unsafe { buffer::has_another(self.0.raw()) };
        self.0.descriptor().filter(|_| !has_more && !self.0.is_at_end() && self.0.is_readable())
    }

    pub fn would_wait(&self) -> bool {
        self.awaited().is_some_and(|descriptor| !wait::has_input(descriptor))
    }

    /// Afterwards the buffer is empty only at the end. Without an `interrupter`, it takes a signal
    /// to end the wait.
    #[cold]
    pub fn refill(&mut self, interrupter: Option<&Interrupter>) -> io::Result<()> {
        if let Some((descriptor, interrupter)) = self.awaited().zip(interrupter)
            && !wait::has_input(descriptor)
        {
            self.show_prompt();
            wait::until_ready(descriptor, libc::POLLIN, interrupter)?;
        }
        self.0.read_byte().map(|byte| _ = byte.map(|byte| self.0.unread_byte(byte)))
    }

    /// The C library would, before it waits for a terminal.
    fn show_prompt(&self) {
        // SAFETY: the C library's own variable.
        let output = unsafe { File::new(*process_slot(1)) };
        if let Some(output) = output.filter(|output| self.0.is_terminal() && output.is_terminal()) {
            // The host's next write meets the same failure.
            let _ = output.flush();
        }
    }

    #[inline]
    pub fn byte(&mut self, interrupter: Option<&Interrupter>) -> io::Result<Option<u8>> {
        if self.buffered().is_empty() {
            self.refill(interrupter)?;
        }
        Ok(self.buffered().first().copied().inspect(|_| self.consume(1)))
    }

    /// Takes back the byte just read.
    pub fn unread(&mut self, byte: u8) {
        self.0.unread_byte(byte);
    }
}

impl Drop for Reading {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: locked by `new`.
        unsafe { funlockfile(self.0.raw()) }
    }
}
