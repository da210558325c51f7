//! Strings: any bytes, counted in characters.
//!
//! A character is a valid UTF-8 sequence, or else a single stray byte. So every string divides
//! into characters, and putting them together again gives back its bytes.

use super::object::handle;
use super::{Header, Value, tag};
use std::cell::Cell;

handle!(Str, as_string, |value| value.tag() == tag::STRING);

/// What precedes the text, which in turn is followed by a NUL for C's sake.
#[repr(C)]
struct Prefix {
    header: Header,
    chars: Cell<u32>,
    /// The character last looked up and its offset, so that a scan takes linear time. A narrow
    /// string needs neither, and keeps its hash in the first.
    cursor_char: Cell<u32>,
    cursor_byte: Cell<u32>,
}

impl Str {
    pub const TEXT_OFFSET: usize = 20;
    pub const MAX_LENGTH: usize = u32::MAX as usize;

    #[inline(always)]
    fn prefix<'a>(self) -> &'a Prefix {
        // SAFETY: a string starts with its prefix, whose last four bytes are padding and so
        // free for the text.
        unsafe { &*(self.0.payload() as *const Prefix) }
    }

    /// For code in which nothing collects, such as a builtin. The rest uses `Heap::text`.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        let text = (self.0.payload() + Str::TEXT_OFFSET) as *const u8;
        // SAFETY: the header gives the length of the text, which never changes.
        unsafe { std::slice::from_raw_parts(text, self.prefix().header.length as usize) }
    }

    #[inline(always)]
    pub fn char_count(self) -> usize {
        self.prefix().chars.get() as usize
    }

    /// Whether each character is one byte.
    #[inline(always)]
    pub fn is_narrow(self) -> bool {
        self.char_count() == self.bytes().len()
    }

    /// Completes a string whose text has just been written.
    #[inline(always)]
    pub fn set_char_count(self, chars: usize) {
        let prefix = self.prefix();
        prefix.chars.set(chars as u32);
        prefix.cursor_char.set(0);
        prefix.cursor_byte.set(0);
    }

    /// What `hash` makes of the text. It must be the same function every time.
    #[inline(always)]
    pub fn cached_hash(self, hash: impl Fn(&[u8]) -> u32) -> u32 {
        let cache = &self.prefix().cursor_char;
        if !self.is_narrow() {
            return hash(self.bytes());
        } else if cache.get() == 0 {
            cache.set(hash(self.bytes()));
        }
        cache.get()
    }

    /// Where character `index` starts. `index` is at most the number of characters.
    #[inline(always)]
    pub fn byte_offset(self, index: usize) -> usize {
        if self.is_narrow() { index } else { self.seek(index) }
    }

    /// How many characters [`Str::byte_offset`] has to pass.
    #[inline]
    pub fn distance_to(self, index: usize) -> usize {
        if self.is_narrow() { 0 } else { self.nearest_known(index).0.abs_diff(index) }
    }

    /// The cursor or one of the ends, as a character and its offset.
    fn nearest_known(self, index: usize) -> (usize, usize) {
        let prefix = self.prefix();
        let mut nearest = (prefix.cursor_char.get() as usize, prefix.cursor_byte.get() as usize);
        for end in [(0, 0), (self.char_count(), self.bytes().len())] {
            if end.0.abs_diff(index) < nearest.0.abs_diff(index) {
                nearest = end;
            }
        }
        nearest
    }

    #[inline(never)]
    fn seek(self, index: usize) -> usize {
        let (prefix, text) = (self.prefix(), self.bytes());
        let (from, mut offset) = self.nearest_known(index);
        for _ in from..index {
            offset += char_width(&text[offset..]);
        }
        for _ in index..from {
            let ends_here = |&width: &usize| char_width(&text[offset - width..]) == width;
            offset -= (2..=offset.min(4)).find(ends_here).unwrap_or(1);
        }
        // A glance at either end must not cost a scan its place.
        if from == prefix.cursor_char.get() as usize || from.abs_diff(index) > 8 {
            prefix.cursor_char.set(index as u32);
            prefix.cursor_byte.set(offset as u32);
        }
        offset
    }
}

impl Value {
    /// [`Str::bytes`], if this is a string.
    #[inline(always)]
    pub fn as_bytes(&self) -> Option<&[u8]> {
        // SAFETY: the text is in the heap, and not in the copy of the value that lends it.
        self.as_string().map(|string| unsafe { &*std::ptr::from_ref(string.bytes()) })
    }
}

/// The length of the first character of `text`, which is not empty.
#[inline]
pub(crate) fn char_width(text: &[u8]) -> usize {
    let width = match text[0] {
        0xC2..=0xDF => 2,
        0xE0..=0xEF => 3,
        0xF0..=0xF4 => 4,
        _ => return 1,
    };
    match text.get(..width).map(str::from_utf8) {
        Some(Ok(_)) => width,
        _ => 1,
    }
}

#[inline]
pub(crate) fn char_count(text: &[u8]) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    let starts = |valid: &str| valid.bytes().filter(|byte| byte & 0xC0 != 0x80).count();
    text.utf8_chunks().map(|chunk| starts(chunk.valid()) + chunk.invalid().len()).sum()
}

/// The bytes of each character.
pub(crate) fn characters(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        text.first()?;
        text.split_off(..char_width(text))
    })
}

/// What the bytes of one character stand for. `None` for a stray byte.
pub(crate) fn decode(character: &[u8]) -> Option<char> {
    str::from_utf8(character).ok()?.chars().next()
}
