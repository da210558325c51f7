//! Goes through a text, to turn the reader's lines and columns into offsets and back.

use crate::heap::{Cursor, Input};
use std::rc::Rc;

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

#[derive(Clone, Default)]
pub(super) struct Ruler {
    pub text: Rc<[u8]>,
    pub offset: usize,
    /// What the reader knows at `offset`.
    pub cursor: Cursor,
}

impl Ruler {
    pub fn new(text: Rc<[u8]>, cursor: Cursor) -> Ruler {
        let offset = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        Ruler { text, offset, cursor }
    }

    pub fn offset_of(&mut self, wanted: (u32, u32)) -> usize {
        self.seek(|_, place| place >= wanted);
        self.offset
    }

    pub fn line_and_column(&mut self, wanted: usize) -> (u32, u32) {
        self.seek(|offset, _| offset >= wanted)
    }

    /// Moves on to the first character for whose offset and place `is_there` holds.
    fn seek(&mut self, is_there: impl Fn(usize, (u32, u32)) -> bool) -> (u32, u32) {
        let mut input = Input::from_text(&self.text[self.offset..], &mut self.cursor);
        loop {
            let byte = input.peek().unwrap_or_default();
            self.offset = self.text.len() - input.bytes_left();
            match byte {
                Some(0x80..=0xBF) => input.advance(),
                Some(_) if !is_there(self.offset, input.place()) => input.advance(),
                _ => return input.place(),
            }
        }
    }
}
