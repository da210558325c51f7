//! Reading a line. One that lies whole in the C library's buffer is copied once, into its string.

use super::{Cursor, Input};
use crate::heap::Heap;
use crate::os::{File, Reading, find_byte};
use crate::value::{Error, Result, Value};
use std::io;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Line {
    /// The bytes up to and with the next `\n`.
    Raw,
    /// Text as the reader would see it, up to and without a line end of any kind.
    Text,
}

/// Words the system's reason for a failed read.
type Failure<'a> = &'a dyn Fn(&io::Error) -> Box<Error>;

/// `None` after the last line.
pub(crate) fn read_line(
    heap: &mut Heap,
    file: File,
    cursor: &mut Cursor,
    kind: Line,
    failure: Failure,
) -> Result<Option<Value>> {
    cursor.follow(file);
    let mut lines = Lines { heap, file, reading: Reading::new(file), cursor, failure };
    let line = match kind {
        Line::Raw => lines.rest_of_line(Vec::new(), kind),
        Line::Text => lines.text(),
    };
    line.or_else(|error| lines.heap.check_interrupt().and(Err(error)))
}

struct Lines<'a> {
    heap: &'a mut Heap,
    file: File,
    reading: Reading,
    cursor: &'a mut Cursor,
    failure: Failure<'a>,
}

impl Lines<'_> {
    #[inline]
    fn peek(&mut self) -> Result<Option<u8>> {
        if self.reading.buffered().is_empty() {
            let filled = self.reading.refill(Some(&self.heap.interrupter()));
            filled.map_err(|reason| (self.failure)(&reason))?;
        }
        Ok(self.reading.buffered().first().copied())
    }

    fn skip(&mut self, byte: u8) -> Result<bool> {
        let is_next = self.peek()? == Some(byte);
        self.reading.consume(is_next.into());
        Ok(is_next)
    }

    #[inline]
    fn text(&mut self) -> Result<Option<Value>> {
        let start = if self.cursor.is_at_start() { self.byte_order_mark()? } else { Vec::new() };
        if self.cursor.is_utf16() {
            return self.decoded();
        }
        if self.cursor.take_carriage_return() {
            self.skip(b'\n')?;
        }
        self.rest_of_line(start, Line::Text)
    }

    /// Obeys a mark. Gives the bytes that only began like one.
    #[cold]
    fn byte_order_mark(&mut self) -> Result<Vec<u8>> {
        let mut taken = Vec::new();
        while let Some(byte @ 0x80..) = self.peek()?.filter(|_| taken.len() < 3) {
            self.reading.consume(1);
            taken.push(byte);
            if self.cursor.accept_byte_order_mark(&taken) {
                return Ok(Vec::new());
            }
        }
        Ok(taken)
    }

    #[cold]
    fn decoded(&mut self) -> Result<Option<Value>> {
        let mut input = Input::from_file(self.file, self.cursor).heeding(self.heap.interrupter());
        let mut line = Vec::new();
        loop {
            match input.take()? {
                None if line.is_empty() => return Ok(None),
                None | Some(b'\n') => return self.heap.string(&line).map(Some),
                Some(byte) => self.heap.push(&mut line, byte)?,
            }
            self.heap.spend(usize::from(line.len().is_multiple_of(16)))?;
        }
    }

    #[inline]
    fn rest_of_line(&mut self, mut start: Vec<u8>, kind: Line) -> Result<Option<Value>> {
        while self.peek()?.is_some() {
            let bytes = self.reading.buffered();
            let mut end = find_byte(bytes, b'\n');
            if kind == Line::Text {
                end = find_byte(&bytes[..end.unwrap_or(bytes.len())], b'\r').or(end);
            }
            let Some(end) = end else {
                self.heap.append(&mut start, bytes)?;
                self.reading.consume(bytes.len());
                continue;
            };
            let mut text = &bytes[..end + usize::from(kind == Line::Raw)];
            if start.is_empty() {
                self.heap.spend_on_bytes(text.len())?;
            } else {
                self.heap.append(&mut start, text)?;
                text = &start;
            }
            let (line, is_return) = (self.heap.string(text)?, bytes[end] == b'\r');
            self.reading.consume(end + 1);
            // The line is whole: a `\n` that may follow is not worth waiting, or failing, for.
            let is_open = is_return && (self.reading.would_wait() || self.skip(b'\n').is_err());
            self.cursor.end_line(is_open);
            return Ok(Some(line));
        }
        (!start.is_empty()).then(|| self.heap.string(&start)).transpose()
    }
}
