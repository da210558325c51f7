//! Source text as the reader sees it: UTF-8 bytes with `\n` for every kind of line end, and a
//! line and column for each.

use super::File;
use super::os::Reason;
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
}

enum Source<'a> {
    Text(&'a [u8]),
    File(File),
}

/// Looks one byte ahead, and gives that byte back to its file when dropped.
pub(crate) struct Input<'a> {
    source: Source<'a>,
    ahead: Option<u8>,
    pub cursor: &'a mut Cursor,
}

impl<'a> Input<'a> {
    pub fn from_text(text: &'a [u8], cursor: &'a mut Cursor) -> Input<'a> {
        Input { source: Source::Text(text), ahead: None, cursor }
    }

    pub fn from_file(file: File, cursor: &'a mut Cursor) -> Input<'a> {
        // A new file often has the address of the one just closed.
        let is_other_text = cursor.source.is_some_and(|source| source != file)
            || cursor.utf16.is_some() && file.tell().is_ok_and(|position| position == 0);
        if is_other_text {
            *cursor = Cursor { file: cursor.file.take(), ..Cursor::default() };
        }
        cursor.source = Some(file);
        Input { source: Source::File(file), ahead: None, cursor }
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
        match self.ahead.take() {
            Some(end @ (b'\n' | b'\r')) => {
                cursor.after_carriage_return = end == b'\r';
                (cursor.line, cursor.column) = (cursor.line.saturating_add(1), 0);
            }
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

    /// If `bytes`, which were just taken, are a byte-order mark, obeys it and returns true.
    pub fn accept_byte_order_mark(&mut self, bytes: &[u8]) -> bool {
        match bytes {
            [0xEF, 0xBB, 0xBF] => {}
            [0xFF, 0xFE] => self.cursor.utf16 = Some(u16::from_le_bytes),
            [0xFE, 0xFF] => self.cursor.utf16 = Some(u16::from_be_bytes),
            _ => return false,
        }
        self.cursor.column = 0;
        true
    }

    #[inline]
    fn fetch(&mut self) -> Result<Option<u8>> {
        let byte = self.decode()?;
        if std::mem::take(&mut self.cursor.after_carriage_return) && byte == Some(b'\n') {
            return self.decode();
        }
        Ok(byte)
    }

    #[inline]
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

    #[inline]
    fn raw_byte(&mut self) -> Result<Option<u8>> {
        match &mut self.source {
            Source::Text(text) => Ok(text.split_off_first().copied()),
            Source::File(file) => file.read_byte().map_err(|reason| {
                error!(IO_ERROR, Value::NIL, "failed to fgetc, errno: {}", Reason(&reason))
            }),
        }
    }
}

impl Drop for Input<'_> {
    fn drop(&mut self) {
        match (self.ahead, &self.source) {
            (Some(byte), _) if self.cursor.utf16.is_some() => self.cursor.decoded.push(byte),
            (Some(byte), Source::File(file)) => _ = file.unread_byte(byte),
            _ => {}
        }
    }
}
