//! Strings: any bytes, counted in characters.
//!
//! A character is a valid UTF-8 sequence, or else a single stray byte. So every string divides
//! into characters, and putting them together again gives back its bytes.
//!
//! After its [`Prefix`] a string has its text, then zeros up to the end of a word, and then an
//! [`Index`] if it is long and not narrow. A *shared* string instead has another string there, its
//! *buffer*, whose text starts with its own.

use super::object::handle;
use super::{Header, Kind, Value, tag};
use std::cell::Cell;

handle!(Str, as_string, |value| value.tag() == tag::STRING);

#[repr(C)]
struct Prefix {
    header: Header,
    chars: Cell<u32>,
    /// Zero until it is known.
    hash: Cell<u32>,
}

/// Leads from characters to bytes in constant time. It is filled in as far as it is used.
#[repr(C)]
struct Index {
    /// The character last looked up and its offset, which make a scan fast.
    cursor: Cell<[u32; 2]>,
    /// How many marks are known after the first.
    known: Cell<u32>,
    /// The offset of every [`STRIDE`]th character. The others follow the first.
    first_mark: Cell<u32>,
}

const STRIDE: usize = 32;

impl Str {
    pub const CHARS_OFFSET: usize = std::mem::offset_of!(Prefix, chars);
    pub const TEXT_OFFSET: usize = size_of::<Prefix>();
    pub const MAX_LENGTH: usize = u32::MAX as usize;
    /// A shorter string is copied faster than it is shared.
    pub const SHORTEST_SHARED: usize = 512;
    pub const LONGEST_UNINDEXED: usize = STRIDE;

    /// Where the text and its zeros end, in a string of `length` bytes.
    #[inline(always)]
    const fn text_end(length: usize) -> usize {
        Str::TEXT_OFFSET + (length & !7) + 8
    }

    /// The size of a string that is not shared.
    #[inline(always)]
    pub fn size(header: Header) -> usize {
        let length = header.length as usize;
        let index = if header.indexed { size_of::<Index>() + length / STRIDE * 4 + 4 } else { 0 };
        Str::text_end(length) + (index & !7)
    }

    /// Starts a string. The caller writes its text, and sets its number of characters.
    ///
    /// # Safety
    /// `address` is a new object of [`Str::size`].
    #[inline(always)]
    pub unsafe fn blank(address: usize, header: Header) -> Str {
        let end = (address + Str::text_end(header.length as usize)) as *mut u64;
        // SAFETY: by contract.
        unsafe {
            (address as *mut Prefix).write(Prefix { header, chars: 0.into(), hash: 0.into() });
            end.sub(1).write(0);
            if header.indexed {
                end.cast::<Index>().write_bytes(0, 1);
            }
        }
        Str(Value::tagged(tag::STRING, address))
    }

    #[inline(always)]
    fn prefix<'a>(self) -> &'a Prefix {
        // SAFETY: a string starts with its prefix.
        unsafe { &*(self.0.payload() as *const Prefix) }
    }

    #[inline(always)]
    pub fn header(self) -> Header {
        self.prefix().header
    }

    /// The number of bytes.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.header().length as usize
    }

    /// The word after the prefix: the start of the text, or the buffer.
    #[inline(always)]
    fn first_word(self) -> u64 {
        // SAFETY: every string has one.
        unsafe { *((self.0.payload() + Str::TEXT_OFFSET) as *const u64) }
    }

    #[inline(always)]
    pub fn buffer(self) -> Option<Str> {
        (self.header().kind == Kind::SharedString).then(|| Str(Value::from_bits(self.first_word())))
    }

    #[inline(always)]
    pub fn text_address(self) -> *mut u8 {
        (self.buffer().unwrap_or(self).0.payload() + Str::TEXT_OFFSET) as *mut u8
    }

    /// For code in which nothing collects, such as a builtin. The rest uses `Heap::text`.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the header gives the length of the text, which never changes.
        unsafe { std::slice::from_raw_parts(self.text_address(), self.len()) }
    }

    #[inline(always)]
    pub fn byte(self, offset: usize) -> Option<u8> {
        self.bytes().get(offset).copied()
    }

    #[inline(always)]
    pub fn char_count(self) -> usize {
        self.prefix().chars.get() as usize
    }

    /// Completes a string whose text has just been written.
    #[inline(always)]
    pub fn set_char_count(self, chars: usize) {
        self.prefix().chars.set(chars as u32);
    }

    /// Whether each character is one byte.
    #[inline(always)]
    pub fn is_narrow(self) -> bool {
        self.char_count() == self.len()
    }

    /// Whether both have the same text.
    #[inline(always)]
    pub fn is_like(self, other: Str) -> bool {
        self.len() == other.len()
            && match self.len() {
                ..=8 => self.first_word() == other.first_word(),
                _ => self.has_long_text_of(other),
            }
    }

    #[inline(never)]
    fn has_long_text_of(self, other: Str) -> bool {
        let (a, b) = (self.bytes(), other.bytes());
        let ends_agree =
            a.last_chunk::<8>() == b.last_chunk() && a.first_chunk::<8>() == b.first_chunk();
        ends_agree && (a.len() <= 16 || a == b)
    }

    /// What `hash` makes of the text. It must be the same function every time.
    #[inline(always)]
    pub fn cached_hash(self, hash: impl Fn(&[u8]) -> u32) -> u32 {
        let cache = &self.prefix().hash;
        if cache.get() == 0 {
            cache.set(hash(self.bytes()));
        }
        cache.get()
    }

    /// Where character `index` starts. `index` is at most the number of characters.
    #[inline(always)]
    pub fn byte_offset(self, index: usize) -> usize {
        if self.is_narrow() { index } else { self.seek(index) }
    }

    #[inline(never)]
    fn seek(self, wanted: usize) -> usize {
        let (text, owner) = (self.bytes(), self.buffer().unwrap_or(self));
        let skip = |offset: usize, count: usize| match text[offset..][..count].is_ascii() {
            true => offset + count,
            false => (0..count).fold(offset, |offset, _| offset + char_width(&text[offset..])),
        };
        if wanted == self.char_count() {
            return text.len();
        } else if !owner.header().indexed {
            return skip(0, wanted);
        }
        let index = (owner.0.payload() + Str::text_end(owner.len())) as *const Index;
        // SAFETY: the index has a mark for every `STRIDE` bytes, and so for every `STRIDE`
        // characters. Only those that are known are read.
        let (index, mark) = unsafe {
            let marks = &raw const (*index).first_mark;
            (&*index, move |number: usize| &*marks.add(number))
        };
        let [cursor, cursor_offset] = index.cursor.get().map(|n| n as usize);
        let offset = if (cursor..=cursor + wanted % STRIDE).contains(&wanted) {
            skip(cursor_offset, wanted - cursor)
        } else {
            for number in index.known.get() as usize..wanted / STRIDE {
                mark(number + 1).set(skip(mark(number).get() as usize, STRIDE) as u32);
                index.known.set(number as u32 + 1);
            }
            skip(mark(wanted / STRIDE).get() as usize, wanted % STRIDE)
        };
        index.cursor.set([wanted as u32, offset as u32]);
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
    match text {
        [0xC2..=0xDF, 0x80..=0xBF, ..] => 2,
        [0xE0, 0xA0..=0xBF, 0x80..=0xBF, ..]
        | [0xED, 0x80..=0x9F, 0x80..=0xBF, ..]
        | [0xE1..=0xEC | 0xEE..=0xEF, 0x80..=0xBF, 0x80..=0xBF, ..] => 3,
        [0xF0, 0x90..=0xBF, 0x80..=0xBF, 0x80..=0xBF, ..]
        | [0xF1..=0xF3, 0x80..=0xBF, 0x80..=0xBF, 0x80..=0xBF, ..]
        | [0xF4, 0x80..=0x8F, 0x80..=0xBF, 0x80..=0xBF, ..] => 4,
        _ => 1,
    }
}

#[inline]
pub(crate) fn char_count(text: &[u8]) -> usize {
    if text.is_ascii() { text.len() } else { count_wide(text) }
}

fn count_wide(text: &[u8]) -> usize {
    let count = |valid: &str| valid.chars().count();
    match str::from_utf8(text) {
        Ok(valid) => count(valid),
        Err(_) => {
            text.utf8_chunks().map(|chunk| count(chunk.valid()) + chunk.invalid().len()).sum()
        }
    }
}

/// Whether `text` could complete a character that stray bytes before it have begun.
pub(crate) fn continues_character(text: &[u8]) -> bool {
    matches!(text, [0x80..=0xBF, ..])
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
