//! Lisp streams. Each is a real `FILE *`, which hosts may read and write themselves, so
//! nothing is read ahead or held back here.

mod input;
mod lines;
mod open;
mod whole;

pub(crate) use input::{Cursor, Input};
pub(crate) use lines::{Line, read_line};
pub(crate) use whole::Original;

use super::{Heap, Native, Tracer};
use crate::os::file::{Raw, process_slot};
use crate::os::open::{Written, close};
use crate::os::process::Process;
use crate::os::{File, Reason, Sink};
use crate::value::{Result, Symbol, Value, error, sym};
use std::cell::{Cell, RefCell, RefMut};
use std::io::{self, Write};
use std::ptr;

/// What the C library allocates for a stream and its buffer, roughly.
const FILE_FOOTPRINT: usize = 9 << 10;

pub(crate) struct Stream {
    /// Null once closed.
    raw: Cell<Raw>,
    origin: Origin,
    /// The host has replaced `raw`, so `origin` no longer describes it.
    taken_over: Cell<bool>,
    /// At least as many bytes as Lisp has pushed back and not read again.
    pushed_back: Cell<usize>,
    path: Box<[u8]>,
    cursor: RefCell<Cursor>,
}

enum Origin {
    File,
    /// A duplicate of this descriptor, so that closing it leaves the host's open.
    Descriptor(i32),
    /// A pipe to or from this program, until somebody waits for it.
    Process(Cell<Option<Process>>),
    /// Reads this text.
    Text(RefCell<Box<[u8]>>),
    /// Collects what is written.
    Memory(Box<MemoryBuffer>),
    /// The host opened it. Lisp may close it, but the collector does not.
    Lent,
    Standard(Standard),
}

struct MemoryBuffer {
    written: Written,
    /// The farthest position that a seek has left or reached.
    extent: Cell<usize>,
}

impl MemoryBuffer {
    /// How many bytes the C library has had to make room for.
    fn size(&self) -> usize {
        self.extent.get().max(self.written.length())
    }
}

/// The interpreter's input, output or debug stream.
struct Standard {
    /// The host's own field, read at every use; null to use `Stream::raw`.
    slot: Cell<*const Raw>,
    /// The host's function, which comes before both.
    sink: RefCell<Option<Sink>>,
    /// A stream that Lisp has put in its place. The host's field is left alone, so that it never
    /// points to something that Lisp may close.
    redirection: Cell<Value>,
    /// The redirection applies while the host's field still holds this.
    redirected_from: Cell<Raw>,
    buffered: Cell<bool>,
    /// Text has been held back since the last flush.
    pending: Cell<bool>,
    /// Why text that was held back could not be written. The next write or close reports it.
    failure: Cell<Option<io::Error>>,
}

impl Stream {
    fn new(raw: Raw, origin: Origin, path: &[u8]) -> Stream {
        Stream {
            raw: Cell::new(raw),
            origin,
            taken_over: Cell::new(false),
            pushed_back: Cell::new(0),
            path: path.into(),
            cursor: RefCell::default(),
        }
    }

    /// # Safety
    /// `raw` is null, or stays open until Lisp closes it or no longer uses it.
    pub unsafe fn lent(raw: Raw, path: &[u8]) -> Stream {
        Stream::new(raw, Origin::Lent, path)
    }

    /// A standard stream that is not connected to anything yet.
    pub fn standard(path: &str) -> Stream {
        let standard = Standard {
            slot: Cell::new(ptr::null()),
            sink: RefCell::new(None),
            redirection: Cell::new(Value::NIL),
            redirected_from: Cell::new(ptr::null_mut()),
            buffered: Cell::new(false),
            pending: Cell::new(false),
            failure: Cell::new(None),
        };
        Stream::new(ptr::null_mut(), Origin::Standard(standard), path.as_bytes())
    }

    fn as_standard(&self) -> Option<&Standard> {
        match &self.origin {
            Origin::Standard(standard) => Some(standard),
            _ => None,
        }
    }

    pub fn is_lent(&self) -> bool {
        matches!(self.origin, Origin::Lent) || self.taken_over.get()
    }

    /// The host has closed the file, or put another in its place. Both, with their buffers, are
    /// the host's from now on.
    ///
    /// # Safety
    /// As for [`Stream::lent`].
    pub unsafe fn replace_file(&self, raw: Raw) {
        self.taken_over.set(true);
        self.raw.set(raw);
    }

    /// Makes a standard stream use whatever the host keeps in `slot`.
    ///
    /// # Safety
    /// `slot` outlives the stream, and holds null or an open `FILE *` whenever Lisp runs.
    pub unsafe fn follow(&self, slot: *const Raw) {
        if let Some(standard) = self.as_standard() {
            standard.slot.set(slot);
        }
    }

    /// Connects a standard stream to the process's own: 0, 1 or 2.
    pub fn follow_process(&self, descriptor: i32) {
        // SAFETY: the C library's variables last as long as the process.
        unsafe { self.follow(process_slot(descriptor)) }
    }

    /// Sends what a standard stream is given to `sink`, or with `None` where it went before.
    pub fn pour_into(&self, sink: Option<Sink>) {
        if let Some(standard) = self.as_standard() {
            standard.sink.replace(sink);
        }
    }

    /// Lets a standard stream hold text back. Only for a process that ignores `SIGPIPE` and
    /// flushes before it ends.
    #[cfg(feature = "command")]
    pub fn allow_buffering(&self) {
        if let Some(standard) = self.as_standard() {
            standard.buffered.set(true);
        }
    }

    /// Lets `other` stand in for this standard stream; the stream itself undoes that.
    pub fn redirect(heap: &mut Heap, this: Value, other: Value) {
        let Some(stream) = this.as_native::<Stream>() else { return };
        let Some(standard) = stream.as_standard() else { return };
        // One step of indirection only, so redirections cannot form a cycle.
        let other = other
            .as_native::<Stream>()
            .and_then(Stream::redirection)
            .filter(|_| other != this)
            .unwrap_or(other);
        standard.redirection.set(if other == this { Value::NIL } else { other });
        standard.redirected_from.set(stream.own_raw());
        heap.touch(this);
    }

    /// The open stream that stands in for this one, if any.
    pub fn redirection(&self) -> Option<Value> {
        let standard = self.as_standard()?;
        let other = standard.redirection.get();
        let open = !other.as_native::<Stream>()?.own_raw().is_null();
        (open && standard.redirected_from.get() == self.own_raw()).then_some(other)
    }

    fn target(&self) -> &Stream {
        self.redirection().and_then(Value::as_native).unwrap_or(self)
    }

    fn own_raw(&self) -> Raw {
        let Some(standard) = self.as_standard() else { return self.raw.get() };
        match (&*standard.sink.borrow(), standard.slot.get()) {
            (Some(sink), _) => sink.raw(),
            (None, slot) if slot.is_null() => self.raw.get(),
            // SAFETY: by the contract of `follow`.
            (None, slot) => unsafe { *slot },
        }
    }

    /// `None` if it is closed, or a standard stream that is not connected.
    pub fn file(&self) -> Option<File> {
        // SAFETY: the pointer is cleared on closing, and hosts vouch for their own.
        unsafe { File::new(self.target().own_raw()) }
    }

    pub fn path(&self) -> &[u8] {
        &self.path
    }

    pub fn is_standard(&self) -> bool {
        self.as_standard().is_some()
    }

    /// A standard stream never is, even if it is not connected.
    pub fn is_closed(&self) -> bool {
        !self.is_standard() && self.raw.get().is_null()
    }

    /// Whether using it cannot be noticed outside the interpreter.
    pub fn is_in_memory(&self) -> bool {
        matches!(self.target().origin, Origin::Text(_) | Origin::Memory(_))
    }

    /// Lets out the text that a standard stream has held back. A failure sticks to the `FILE`,
    /// and shows at its next flush.
    pub fn flush_pending(&self) {
        if let Some(standard) = self.as_standard().filter(|standard| standard.pending.take())
            // SAFETY: as in `Stream::file`.
            && let Some(file) = unsafe { File::new(self.own_raw()) }
        {
            standard.failure.set(file.flush().err());
        }
    }

    fn deferred_failure(&self) -> io::Result<()> {
        self.as_standard().and_then(|standard| standard.failure.take()).map_or(Ok(()), Err)
    }

    /// The program at the other end, for whoever will wait for it.
    pub fn take_process(&self) -> Option<Process> {
        match &self.origin {
            Origin::Process(process) if !self.is_lent() => process.take(),
            _ => None,
        }
    }

    /// The descriptor as Lisp knows it; -1 for a memory stream.
    pub fn descriptor(&self) -> Option<i32> {
        let file = self.file()?;
        match self.origin {
            Origin::Descriptor(original) => Some(original),
            _ => Some(file.descriptor().unwrap_or(-1)),
        }
    }

    /// Where the reader is in this stream.
    pub fn cursor(&self) -> RefMut<'_, Cursor> {
        self.target().cursor.borrow_mut()
    }

    /// The contents of an open memory stream, valid until it is next written or closed.
    pub fn contents(&self) -> Option<&[u8]> {
        let file = self.file().filter(|_| !self.target().is_lent())?;
        match &self.target().origin {
            // SAFETY: the text is only replaced on closing.
            Origin::Text(text) => Some(unsafe { &*text.as_ptr() }),
            Origin::Memory(buffer) => {
                file.flush().ok()?;
                // SAFETY: just flushed.
                Some(unsafe { buffer.written.bytes() })
            }
            _ => None,
        }
    }

    /// Counts `bytes` against the memory cap if writing them makes this stream grow.
    pub fn charge(&self, heap: &mut Heap, bytes: usize) -> Result<()> {
        match self.target().origin {
            // The C library doubles the buffer.
            Origin::Memory(_) => heap.charge(bytes.saturating_mul(2)),
            _ => Ok(()),
        }
    }

    /// Gives the new position. A memory stream grows to any position that is sought, so
    /// [`Stream::charge`] comes first.
    pub fn seek(&self, offset: i64, whence: i32) -> io::Result<i64> {
        let file = self.file().ok_or_else(|| io::Error::from_raw_os_error(libc::EBADF))?;
        let position = file.seek(offset, whence).and_then(|()| file.tell())?;
        if position == 0 {
            self.cursor().restart();
        }
        if let Origin::Memory(buffer) = &self.target().origin {
            buffer.extent.set(buffer.size().max(position as usize));
        }
        Ok(position)
    }

    /// The C library takes any number of bytes back, in a buffer that it doubles.
    pub fn charge_for_push_back(&self, heap: &mut Heap) -> Result<()> {
        heap.charge(2).map(|()| self.pushed_back.update(|count| count + 1))
    }

    pub fn note_read(&self, bytes: usize) {
        self.pushed_back.update(|count| count.saturating_sub(bytes));
    }

    /// Text for a stream that is not connected is dropped.
    pub fn write(&self, heap: &mut Heap, bytes: &[u8]) -> Result<()> {
        let Some(file) = self.file() else { return Ok(()) };
        self.charge(heap, bytes.len())?;
        let target = self.target();
        let written = target.deferred_failure().and_then(|()| match target.as_standard() {
            Some(standard) if standard.buffered.get() && bytes.len() <= libc::PIPE_BUF => {
                standard.pending.set(true);
                file.write_buffered(bytes)
            }
            _ => file.write_heeding(bytes, &heap.interrupter()),
        });
        // A host's writer may be slow, so an interrupt stops the next step.
        let interrupt = heap.check_interrupt();
        written.or_else(|reason| {
            interrupt?;
            Err(error!(IO_ERROR, Value::NIL, "failed to write string {}", Reason(&reason))
                .after(&reason))
        })
    }

    /// A standard stream is the host's, and is only flushed.
    pub fn close(&self) -> io::Result<()> {
        let Some(file) = self.file() else { return Ok(()) };
        if self.is_standard() {
            return self.deferred_failure().and_then(|()| file.flush());
        }
        self.raw.set(ptr::null_mut());
        // SAFETY: the pointer has just been given up, and with it the buffers that it used.
        unsafe {
            let closed = close(file);
            match &self.origin {
                _ if self.is_lent() => {}
                Origin::Text(text) => drop(text.take()),
                Origin::Memory(buffer) => buffer.written.free(),
                _ => {}
            }
            closed
        }
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        if !self.is_lent() && !self.is_standard() {
            // Every write was flushed and checked, and nobody is left to tell.
            let _ = self.close();
        }
    }
}

impl Native for Stream {
    fn type_symbol(&self) -> Symbol {
        sym::TYPE_STREAM
    }

    fn print(&self, out: &mut Vec<u8>) {
        let _ = write!(out, "#<Stream {:X} ", self.file().map_or(0, |file| file.raw() as usize));
        out.extend_from_slice(&self.path);
        out.push(b'>');
    }

    fn trace(&self, tracer: &mut Tracer) {
        if let Some(standard) = self.as_standard() {
            tracer.visit_cell(&standard.redirection);
        }
    }

    fn footprint(&self) -> usize {
        let buffers = match &self.origin {
            _ if self.raw.get().is_null() => 0,
            Origin::Text(text) => FILE_FOOTPRINT + text.borrow().len(),
            Origin::Memory(buffer) => FILE_FOOTPRINT + 2 * buffer.size(),
            _ => FILE_FOOTPRINT,
        };
        size_of::<Stream>() + self.path.len() + buffers + 2 * self.pushed_back.get()
    }
}
