//! The ways to open a stream.

use super::{MemoryBuffer, Origin, Stream};
use crate::os::open::{self, Written};
use crate::os::process::{Process, pipe};
use crate::os::{Interrupter, wait};
use std::cell::RefCell;
use std::ffi::{CStr, OsStr};
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;

impl Stream {
    pub fn open(path: &CStr, mode: &CStr) -> io::Result<Stream> {
        Ok(Stream::new(open::path(path, mode)?, Origin::File, path.to_bytes()))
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
        Ok(Stream::new(open::descriptor(end, writing)?, origin, path))
    }

    pub fn from_descriptor(descriptor: i32, writing: bool, path: &[u8]) -> io::Result<Stream> {
        Stream::owning(open::duplicate(descriptor)?, writing, Origin::Descriptor(descriptor), path)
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
        let raw = unsafe { open::text(&mut text) }?;
        Ok(Stream::new(raw, Origin::Text(RefCell::new(text)), path))
    }

    pub fn to_memory() -> io::Result<Stream> {
        let buffer = Box::new(MemoryBuffer { written: Written::new(), extent: 0.into() });
        // SAFETY: the box keeps it in place until the stream is closed.
        let raw = unsafe { buffer.written.open() }?;
        Ok(Stream::new(raw, Origin::Memory(buffer), b">STRING"))
    }
}
