//! Source text as the reader sees it: UTF-8 bytes with `\n` for every kind of line end, and a
//! line and column for each.

use crate::os::{File, Interrupter, Reading, Reason};
use crate::value::{Position, Result, Value, error};
use std::rc::Rc;

/// What the reader remembers about a text from one form to the next.
#[derive(Clone, Default)]
pub(crate) struct Cursor {
    /// The name of a source file. Lists read from one remember their position.
    pub file: Option<Rc<str>>,
    /// Completed lines, and completed characters on the present one.
    line: u32,
    column: u32,
    after_carriage_return: bool,
    /// Turns two bytes into a code unit, once a UTF-16 byte-order mark has been seen.
    utf16: Option<fn([u8; 2]) -> u16>,
    /// The rest of a character decoded from UTF-16, last byte first.
    decoded: Vec<u8>,
    /// The `FILE` that all this is about, since a host may replace its input.
    source: Option<File>,
}

impl Cursor {
    pub fn in_file(name: &[u8]) -> Cursor {
        Cursor { file: Some(String::from_utf8_lossy(name).into()), ..Cursor::default() }
    }

    /// A text without a name has an empty one.
    pub fn position(&self, (line, column): (u32, u32)) -> Position {
        Position { file: self.file.clone().unwrap_or_default(), line, column }
    }

    pub(super) fn restart(&mut self) {
        *self = Cursor { file: self.file.take(), ..Cursor::default() };
    }

    /// Starts afresh if `file` is not the text that was last read.
    #[inline]
    pub(super) fn follow(&mut self, file: File) {
        // A new file often has the address of the one just closed.
        if self.source.is_some_and(|source| source != file)
            || self.is_utf16() && file.tell().is_ok_and(|position| position == 0)
        {
            self.restart();
        }
        self.source = Some(file);
    }

    pub(super) fn is_at_start(&self) -> bool {
        (self.line, self.column) == (0, 0) && !self.is_utf16()
    }

    pub(super) fn is_utf16(&self) -> bool {
        self.utf16.is_some()
    }

    /// After a carriage return, a `\n` belongs to the same line end.
    #[inline]
    pub(super) fn end_line(&mut self, after_carriage_return: bool) {
        self.after_carriage_return = after_carriage_return;
        (self.line, self.column) = (self.line.saturating_add(1), 0);
    }

    #[inline]
    pub(super) fn take_carriage_return(&mut self) -> bool {
        std::mem::take(&mut self.after_carriage_return)
    }

    /// If `bytes`, which were just taken, are a byte-order mark, obeys it and returns true.
    pub(super) fn accept_byte_order_mark(&mut self, bytes: &[u8]) -> bool {
        match bytes {
            [0xEF, 0xBB, 0xBF] => {}
            [0xFF, 0xFE] => self.utf16 = Some(u16::from_le_bytes),
            [0xFE, 0xFF] => self.utf16 = Some(u16::from_be_bytes),
            _ => return false,
        }
        self.column = 0;
        true
    }
}

enum Source<'a> {
    Text(&'a [u8]),
    File(Reading),
}

/// Looks one byte ahead, and gives that byte back to its file when dropped.
pub(crate) struct Input<'a> {
    source: Source<'a>,
    ahead: Option<u8>,
    /// The byte that was last moved past.
    pub previous: Option<u8>,
    interrupter: Option<Interrupter>,
    /// Whether the reader goes on to the end of a form in which it has met a syntax error.
    pub skips_broken_forms: bool,
    pub cursor: &'a mut Cursor,
}

impl<'a> Input<'a> {
    fn new(source: Source<'a>, cursor: &'a mut Cursor) -> Input<'a> {
        Input {
            source,
            ahead: None,
            previous: None,
            interrupter: None,
            skips_broken_forms: false,
            cursor,
        }
    }

    pub fn from_text(text: &'a [u8], cursor: &'a mut Cursor) -> Input<'a> {
        Input::new(Source::Text(text), cursor)
    }

    pub fn from_file(file: File, cursor: &'a mut Cursor) -> Input<'a> {
        cursor.follow(file);
        Input::new(Source::File(Reading::new(file)), cursor)
    }

    /// Lets an interrupt end a wait for input, which otherwise takes a signal.
    pub fn heeding(mut self, interrupter: Interrupter) -> Input<'a> {
        self.interrupter = Some(interrupter);
        self
    }

    /// How many bytes of a text another `Input` would have to start with.
    pub fn bytes_left(&self) -> usize {
        let Source::Text(text) = self.source else { return 0 };
        text.len() + usize::from(self.ahead.is_some() && !self.cursor.is_utf16())
    }

    /// The line and column of the next byte.
    pub fn place(&self) -> (u32, u32) {
        (self.cursor.line.saturating_add(1), self.cursor.column.saturating_add(1))
    }

    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        if self.ahead.is_none() {
            self.ahead = self.fetch()?;
        }
        Ok(self.ahead.map(|byte| if byte == b'\r' { b'\n' } else { byte }))
    }

    /// Moves past the byte that `peek` has shown.
    #[inline]
    pub fn advance(&mut self) {
        let cursor = &mut *self.cursor;
        self.previous = self.ahead.take();
        match self.previous {
            Some(end @ (b'\n' | b'\r')) => cursor.end_line(end == b'\r'),
            Some(0x80..=0xBF) | None => {}
            Some(_) => cursor.column = cursor.column.saturating_add(1),
        }
    }

    #[inline]
    pub fn take(&mut self) -> Result<Option<u8>> {
        let byte = self.peek()?;
        self.advance();
        Ok(byte)
    }

    /// See [`Cursor::accept_byte_order_mark`].
    pub fn accept_byte_order_mark(&mut self, bytes: &[u8]) -> bool {
        self.cursor.accept_byte_order_mark(bytes)
    }

    #[inline]
    fn fetch(&mut self) -> Result<Option<u8>> {
        let byte = self.decode()?;
        if self.cursor.take_carriage_return() && byte == Some(b'\n') {
            return self.decode();
        }
        Ok(byte)
    }

    #[inline(always)]
    fn decode(&mut self) -> Result<Option<u8>> {
        match self.cursor.utf16 {
            None => self.raw_byte(),
            Some(unit) => self.decode_utf16(unit),
        }
    }

    #[cold]
    fn decode_utf16(&mut self, unit: fn([u8; 2]) -> u16) -> Result<Option<u8>> {
        if self.cursor.decoded.is_empty() {
            let mut read_unit = || -> Result<_> {
                Ok(self.raw_byte()?.zip(self.raw_byte()?).map(|(a, b)| unit([a, b])))
            };
            let Some(first) = read_unit()? else {
                self.cursor.utf16 = None;
                return Ok(None);
            };
            let second = if (0xD800..0xDC00).contains(&first) { read_unit()? } else { None };
            let Some(Ok(character)) = char::decode_utf16([first].into_iter().chain(second)).next()
            else {
                return Err(error!(
                    INVALID_READ_SYNTAX,
                    Value::NIL,
                    "broken UTF-16 on line {}",
                    self.place().0
                ));
            };
            self.cursor.decoded.extend(character.encode_utf8(&mut [0; 4]).bytes().rev());
        }
        Ok(self.cursor.decoded.pop())
    }

    #[inline(always)]
    fn raw_byte(&mut self) -> Result<Option<u8>> {
        match &mut self.source {
            Source::Text(text) => Ok(text.split_off_first().copied()),
            Source::File(file) => file.byte(self.interrupter.as_ref()).map_err(|reason| {
                error!(IO_ERROR, Value::NIL, "failed to fgetc, errno: {}", Reason(&reason))
            }),
        }
    }
}

impl Drop for Input<'_> {
    fn drop(&mut self) {
        match (self.ahead, &mut self.source) {
            (Some(byte), _) if self.cursor.utf16.is_some() => self.cursor.decoded.push(byte),
            (Some(byte), Source::File(file)) => file.unread(byte),
            _ => {}
        }
    }
}
