//! Places as the protocol writes them: lines and characters in a text, and URIs for files.

use crate::builtins::loading::sources::as_path;
use crate::command::outline::end_of_line;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::{Value, json};
use std::cell::Cell;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

const ESCAPED_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// What a position counts within its line.
#[derive(Clone, Copy, Default)]
pub(super) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn named(name: &str) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|it| it.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    pub fn length(self, text: &[u8]) -> usize {
        text.iter().map(|&byte| self.units(byte)).sum()
    }

    /// All units of a character are put down to its first byte.
    fn units(self, byte: u8) -> usize {
        match (self, byte.leading_ones() as usize) {
            (_, 1) => 0,
            (Encoding::Utf8, length @ 2..=4) => length,
            (Encoding::Utf16, 4) => 2,
            _ => 1,
        }
    }
}

/// Converts between positions and offsets in a text.
pub(super) struct Lines<'text> {
    text: &'text [u8],
    encoding: Encoding,
    /// Without their line ends.
    pub spans: Vec<Range<usize>>,
    /// The offset that was last converted, and its character: a long line may have many places.
    last: Cell<(usize, usize)>,
}

impl<'text> Lines<'text> {
    pub fn of(text: &'text [u8], encoding: Encoding) -> Self {
        let next = |line: &Range<usize>| {
            let start = line.end + if text[line.end..].starts_with(b"\r\n") { 2 } else { 1 };
            (start <= text.len()).then(|| start..end_of_line(text, start))
        };
        let spans = std::iter::successors(Some(0..end_of_line(text, 0)), next).collect();
        Lines { text, encoding, spans, last: Cell::default() }
    }

    /// What is beyond the end of its line, or of the text, is at that end.
    pub fn offset(&self, position: &Value) -> Option<usize> {
        let number = |key| position[key].as_u64().map(|n| usize::try_from(n).unwrap_or(usize::MAX));
        let (line, character) = (number("line")?, number("character")?);
        let Some(line) = self.spans.get(line) else { return Some(self.text.len()) };
        let mut units = 0;
        let is_beyond = |&offset: &usize| {
            units += self.encoding.units(self.text[offset]);
            units > character
        };
        Some(line.clone().find(is_beyond).unwrap_or(line.end))
    }

    pub fn range(&self, bytes: &Range<usize>) -> Value {
        json!({ "start": self.position(bytes.start), "end": self.position(bytes.end) })
    }

    fn position(&self, offset: usize) -> Value {
        let line = self.spans.partition_point(|line| line.start <= offset) - 1;
        let (start, offset) = (self.spans[line].start, offset.min(self.spans[line].end));
        let known = Some(self.last.get()).filter(|(last, _)| (start..=offset).contains(last));
        let (from, before) = known.unwrap_or((start, 0));
        let character = before + self.encoding.length(&self.text[from..offset]);
        self.last.set((offset, character));
        json!({ "line": line, "character": character })
    }
}

/// A text that is no file, such as `untitled:1`, gets a name in the working directory.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.replace('/', "-").into() };
    let after_host = rest.strip_prefix("//").and_then(|rest| Some(&rest[rest.find('/')?..]));
    as_path(&Vec::from_iter(percent_decode_str(after_host.unwrap_or(rest)))).into()
}

pub(super) fn uri_of(path: &Path) -> String {
    format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED_IN_PATH))
}
