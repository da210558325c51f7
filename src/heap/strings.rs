//! Making strings.

use super::Heap;
use super::construct::NEGLIGIBLE;
use crate::value::{
    Header, Kind, Result, Str, Symbol, Value, char_count, continues_character, tag, total_size,
};

impl Heap {
    pub fn string(&mut self, text: &[u8]) -> Result {
        self.counted_string(text, char_count(text))
    }

    /// The name of `symbol`, as a string.
    pub fn string_of_name(&mut self, symbol: Symbol) -> Result {
        self.reserve(self.symbols.name(symbol).len())?;
        let name = self.symbols.name(symbol).to_vec();
        self.string(&name)
    }

    /// A string of `text`, which has `chars` characters.
    #[inline]
    pub fn counted_string(&mut self, text: &[u8], chars: usize) -> Result {
        let string = self.blank_string(text.len(), chars != text.len())?;
        // SAFETY: made with room for the text.
        unsafe { copy_text(text, string.text_address()) };
        string.set_char_count(chars);
        Ok(string.into())
    }

    /// The string made of `parts`. `chars` spares counting its characters where they are known.
    pub fn string_of(&mut self, parts: &[&[u8]], chars: Option<usize>) -> Result {
        let length = total_size(parts.iter().map(|part| part.len()));
        let is_wide = match chars {
            Some(chars) => chars != length,
            None => !parts.iter().all(|part| part.is_ascii()),
        };
        let string = self.blank_string(length, is_wide)?;
        // SAFETY: made with room for all parts.
        parts.iter().fold(string.text_address(), |to, part| unsafe { copy_text(part, to) });
        string.set_char_count(chars.unwrap_or_else(|| char_count(string.bytes())));
        Ok(string.into())
    }

    /// The elements of a proper `list` with `separator` between them, if all are strings whose
    /// characters stay apart.
    pub fn joined_strings(&mut self, separator: Str, list: Value) -> Option<Result> {
        let (mut length, mut chars) = (0usize, 0usize);
        for element in list.elements() {
            let part = element.as_string().filter(|part| !continues_character(part.bytes()))?;
            length = length.checked_add(part.len())?.checked_add(separator.len())?;
            chars += part.char_count() + separator.char_count();
        }
        (list.is_pair() && !continues_character(separator.bytes())).then_some(())?;
        let (length, chars) = (length - separator.len(), chars - separator.char_count());
        Some(self.blank_string(length, chars != length).map(|string| {
            let (mut to, mut before): (_, &[u8]) = (string.text_address(), b"");
            for part in list.elements().filter_map(Value::as_string) {
                // SAFETY: made with room for all parts and separators.
                to = unsafe { copy_text(part.bytes(), copy_text(before, to)) };
                before = separator.bytes();
            }
            string.set_char_count(chars);
            string.into()
        }))
    }

    /// `start` followed by `more`. A long string that grows by a little shares a buffer with its
    /// earlier selves, so that growing it in a loop takes linear time.
    #[inline]
    pub fn extended_string(&mut self, start: Str, more: &[u8], more_chars: usize) -> Result {
        let text = start.bytes();
        if continues_character(more) {
            return self.string_of(&[text, more], None);
        }
        let chars = start.char_count() + more_chars;
        match text.len() >= Str::SHORTEST_SHARED && more.len() <= text.len() / 4 {
            true => self.shared_string(start, more, chars),
            false => self.string_of(&[text, more], Some(chars)),
        }
    }

    #[inline(never)]
    fn shared_string(&mut self, start: Str, more: &[u8], chars: usize) -> Result {
        let (used, length) = (start.bytes().len(), start.bytes().len() + more.len());
        let is_wide = chars != length;
        // A buffer counts the bytes in use where a string counts its characters.
        let own = start.buffer().filter(|buffer| buffer.char_count() == used);
        let has_room = |buffer: &Str| {
            buffer.header().length as usize >= length && (!is_wide || buffer.header().indexed)
        };
        let buffer = match own.filter(has_room) {
            Some(buffer) => buffer,
            None => {
                // Room to spare only for a string that has grown before.
                let spare = if own.is_some() { (length / 2).min(self.limit() / 16) } else { 0 };
                let capacity = length.saturating_add(spare).min(Str::MAX_LENGTH).max(length);
                let buffer = self.blank_string(capacity, is_wide)?;
                // SAFETY: made with room for it.
                unsafe { copy_text(start.bytes(), buffer.text_address()) };
                buffer
            }
        };
        self.spend_on_bytes(more.len())?;
        // SAFETY: within the buffer, and beyond what any string shows of it.
        unsafe { copy_text(more, buffer.text_address().add(used)) };
        buffer.set_char_count(length);
        let words = self.object(Header::new(Kind::SharedString, length as u32)) as *mut Value;
        // SAFETY: the two words after the header.
        unsafe {
            words.add(1).cast::<u64>().write(0);
            self.initialize(words.add(2), buffer.into());
        }
        let string = Value::tagged(tag::STRING, words as usize);
        string.as_string().expect("tagged as a string").set_char_count(chars);
        Ok(string)
    }

    /// A string whose text and number of characters are yet to be written.
    #[inline(always)]
    fn blank_string(&mut self, length: usize, is_wide: bool) -> Result<Str> {
        if length > NEGLIGIBLE {
            self.admit_large(length, length.saturating_add(if is_wide { length / 8 } else { 0 }))?;
        }
        let mut header = Header::new(Kind::String, length as u32);
        header.indexed = is_wide && length > Str::LONGEST_UNINDEXED;
        let address = self.allocate(Str::size(header));
        // SAFETY: just allocated with that size.
        Ok(unsafe { Str::blank(address, header) })
    }

    /// The one string that `string-ref` gives for an ASCII character, once there is one.
    #[inline(always)]
    pub fn known_character(&self, byte: u8) -> Option<Value> {
        self.characters.as_vector()?.get(byte.into())
    }

    /// The vector of all those.
    pub fn characters(&self) -> Value {
        self.characters
    }

    /// A string of one character.
    pub fn character(&mut self, text: &[u8]) -> Result {
        let &[byte @ ..0x80] = text else { return self.counted_string(text, 1) };
        if self.characters.is_nil() {
            let characters = self.vector(0x80, Value::NIL)?;
            for code in 0..0x80 {
                let character = self.counted_string(&[code], 1)?;
                self.set_slot(characters, code.into(), character);
            }
            self.characters = characters.into();
        }
        Ok(self.known_character(byte).into())
    }
}

/// Gives the end of the copy. Most texts are so short that a call of `memcpy` would cost more.
///
/// # Safety
/// `to` has room for `text`, apart from it.
#[inline(always)]
pub(super) unsafe fn copy_text(text: &[u8], to: *mut u8) -> *mut u8 {
    let (from, length) = (text.as_ptr(), text.len());
    /// Copies the first and the last so many bytes, which may overlap.
    macro_rules! ends {
        ($count:literal) => {{
            to.copy_from_nonoverlapping(from, $count);
            to.add(length - $count).copy_from_nonoverlapping(from.add(length - $count), $count);
        }};
    }
    // SAFETY: every copy lies within the first `length` bytes.
    unsafe {
        match length {
            0 => {}
            1..4 => {
                (*to, *to.add(length / 2)) = (*from, *from.add(length / 2));
                *to.add(length - 1) = *from.add(length - 1);
            }
            4..8 => ends!(4),
            8..=16 => ends!(8),
            _ => to.copy_from_nonoverlapping(from, length),
        }
        to.add(length)
    }
}
