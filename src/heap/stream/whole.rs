//! Reading and copying whole files, a piece at a time, so that the limits apply to one without end.

use super::Stream;
use crate::heap::Heap;
use crate::os::replace::PIECE;
use crate::os::{Interrupter, Reading, replace_file, wait};
use crate::value::Result;
use std::ffi::CString;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// A file that is open for reading, and that nobody else sees.
pub(crate) struct Original {
    stream: Stream,
    mode: u32,
    interrupter: Interrupter,
}

impl Original {
    pub fn open(path: &Path, interrupter: Interrupter) -> io::Result<Original> {
        let found = path.metadata()?;
        if found.is_dir() {
            return Err(io::Error::from_raw_os_error(libc::EISDIR));
        }
        let name = CString::new(path.as_os_str().as_bytes())?;
        let stream = Stream::open_heeding(&name, c"r", &interrupter)?;
        Ok(Original { stream, mode: found.mode(), interrupter })
    }

    /// The next piece, which is empty at the end.
    fn read<'a>(&self, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
        let Some((file, descriptor)) = self.stream.file().zip(self.stream.descriptor()) else {
            return Ok(&[]);
        };
        // Opening a FIFO may have left something in the stream.
        let mut reading = Reading::new(file);
        let held = reading.buffered().len().min(buffer.len());
        if held > 0 {
            buffer[..held].copy_from_slice(&reading.buffered()[..held]);
            reading.consume(held);
            return Ok(&buffer[..held]);
        }
        wait::read(descriptor, buffer, &self.interrupter).map(|length| &buffer[..length])
    }

    /// The outer error is a limit's, and the inner one the system's.
    pub fn contents(&self, heap: &mut Heap) -> Result<io::Result<Vec<u8>>> {
        let (mut contents, mut buffer) = (Vec::new(), vec![0; PIECE]);
        loop {
            match self.read(&mut buffer) {
                Ok([]) => return Ok(Ok(contents)),
                Ok(piece) => heap.append(&mut contents, piece)?,
                Err(reason) => return heap.check_interrupt().map(|()| Err(reason)),
            }
        }
    }

    /// A new file gets the original's permissions, and its owner may write it. Errors as above.
    pub fn copy_to(&self, heap: &mut Heap, path: &Path) -> Result<io::Result<()>> {
        let (mut limits, mut buffer) = (Ok(()), vec![0; PIECE]);
        let copied =
            replace_file(path, self.mode & 0o777 | 0o200, &self.interrupter, &mut |sink| {
                while let piece @ [_, ..] = self.read(&mut buffer)? {
                    limits = heap.spend_on_bytes(piece.len());
                    if limits.is_ok() { sink(piece)? } else { return Err(wait::cancelled()) }
                }
                Ok(())
            });
        limits.and_then(|()| heap.check_interrupt()).map(|()| copied)
    }
}
