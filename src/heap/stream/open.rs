//! The ways to open a stream.

use super::{MemoryBuffer, Origin, Stream};
use crate::os::file::{Raw, check};
use crate::os::platform;
use crate::os::process::{Process, pipe};
use crate::os::{Interrupter, wait};
use std::cell::RefCell;
use std::ffi::{CStr, OsStr, c_char};
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::ptr;

impl Stream {
    fn opened(raw: Raw, origin: Origin, path: &[u8]) -> io::Result<Stream> {
        check(raw.is_null()).map(|()| Stream::new(raw, origin, path))
    }

    pub fn open(path: &CStr, mode: &CStr) -> io::Result<Stream> {
        // "e": child processes do not inherit the descriptor.
        let mode = [mode.to_bytes(), b"e\0"].concat();
        // SAFETY: two C strings.
        let raw = unsafe { platform::fopen(path.as_ptr(), mode.as_ptr().cast()) };
        Stream::opened(raw, Origin::File, path.to_bytes())
    }

    /// The same, but an interrupt ends the wait for the other end of a FIFO.
    pub fn open_heeding(path: &CStr, mode: &CStr, interrupter: &Interrupter) -> io::Result<Stream> {
        let name = Path::new(OsStr::from_bytes(path.to_bytes()));
        let is_fifo = || name.metadata().is_ok_and(|found| found.file_type().is_fifo());
        if !matches!(mode.to_bytes(), b"r" | b"w" | b"a") || !is_fifo() {
            return Stream::open(path, mode);
        }
        let writing = mode != c"r";
        let fifo = wait::open_fifo(name, writing, interrupter)?;
        let descriptor = fifo.as_raw_fd();
        let stream = Stream::owning(fifo.into(), writing, Origin::File, path.to_bytes())?;
        if let Some(file) = stream.file().filter(|_| !writing) {
            wait::for_writer(file, interrupter)?;
        }
        wait::make_blocking(descriptor).map(|()| stream)
    }

    fn owning(end: OwnedFd, writing: bool, origin: Origin, path: &[u8]) -> io::Result<Stream> {
        // SAFETY: an open descriptor, which is given up if the stream takes it.
        let raw =
            unsafe { libc::fdopen(end.as_raw_fd(), if writing { c"w" } else { c"r" }.as_ptr()) };
        Stream::opened(raw, origin, path).inspect(|_| _ = end.into_raw_fd())
    }

    pub fn from_descriptor(descriptor: i32, writing: bool, path: &[u8]) -> io::Result<Stream> {
        // SAFETY: any number may be tried as a descriptor, and the duplicate is ours to close.
        let duplicate = unsafe {
            let duplicate = libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3);
            check(duplicate < 0).map(|()| OwnedFd::from_raw_fd(duplicate))?
        };
        Stream::owning(duplicate, writing, Origin::Descriptor(descriptor), path)
    }

    pub fn from_process(command: &CStr, writing: bool) -> io::Result<Stream> {
        let (reader, writer) = pipe()?;
        let (ours, theirs) = if writing { (writer, reader) } else { (reader, writer) };
        let streams = [writing, !writing, false].map(|is_piped| is_piped.then_some(&theirs));
        let origin = Origin::Process(Some(Process::shell(command, streams)?).into());
        Stream::owning(ours.into(), writing, origin, command.to_bytes())
    }

    pub fn from_text(text: &[u8], path: &[u8]) -> io::Result<Stream> {
        let mut text: Box<[u8]> = text.into();
        // SAFETY: the stream owns the text, and keeps it until it is closed.
        let raw = unsafe { platform::open_text(&mut text) };
        Stream::opened(raw, Origin::Text(RefCell::new(text)), path)
    }

    pub fn to_memory() -> io::Result<Stream> {
        let buffer = Box::new(MemoryBuffer {
            start: ptr::null_mut::<c_char>().into(),
            length: 0.into(),
            extent: 0.into(),
        });
        // SAFETY: the box keeps both variables in place until the stream is closed.
        let raw = unsafe { libc::open_memstream(buffer.start.get(), buffer.length.get()) };
        Stream::opened(raw, Origin::Memory(buffer), b">STRING")
    }
}
