//! A `FILE *` whose text goes to a function.

use super::file::Raw;
use super::platform;
use std::rc::Rc;

/// Tells whether it has taken the text. It must not panic.
pub(crate) type Writer = Box<dyn Fn(&[u8]) -> bool>;

pub(crate) struct Sink {
    raw: Raw,
    _writer: Rc<Writer>,
}

impl Sink {
    /// `None` if memory is short.
    pub fn new(writer: Writer) -> Option<Sink> {
        let writer = Rc::new(writer);
        // SAFETY: the sink keeps the writer in place until it has closed the stream.
        let raw = unsafe { platform::open_writer(Rc::as_ptr(&writer)) };
        (!raw.is_null()).then(|| Sink { raw, _writer: writer })
    }

    pub fn raw(&self) -> Raw {
        self.raw
    }

    /// # Safety
    /// `writer` is that of an open sink, and `text` has `length` bytes.
    pub(super) unsafe fn deliver(writer: *const Writer, text: *const u8, length: usize) -> bool {
        // SAFETY: as required of the caller, and this thread's `errno`.
        unsafe {
            let is_taken = length == 0 || (*writer)(std::slice::from_raw_parts(text, length));
            if !is_taken {
                *platform::errno() = libc::EIO;
            }
            is_taken
        }
    }
}

impl Drop for Sink {
    fn drop(&mut self) {
        // SAFETY: opened in `new`, and only ever lent.
        unsafe { libc::fclose(self.raw) };
    }
}
