//! The source text that an error report quotes.

use crate::stream::{Cursor, Input};
use crate::value::Position;
use std::fs;
use std::path::Path;
use std::rc::Rc;

/// How far into a form a report looks for the name at fault.
const MAX_LINES: usize = 200;

/// The texts that the command has run. Not all can be read again: a pipe, the REPL's entries.
#[derive(Default)]
pub(super) struct Sources {
    texts: Vec<(String, Rc<[u8]>)>,
}

impl Sources {
    pub fn remember(&mut self, name: &str, text: Rc<[u8]>) {
        self.texts.retain(|(other, _)| other != name);
        self.texts.push((name.to_owned(), text));
    }

    /// The lines from that of `position` on, as the reader saw them.
    pub fn lines_from(&self, position: &Position) -> Option<Vec<String>> {
        let known = self.texts.iter().find(|(name, _)| **name == *position.file);
        let path = Path::new(&*position.file);
        let read = || fs::read(Some(path).filter(|path| path.is_file())?).ok().map(Rc::from);
        let text = decoded(&known.map(|(_, text)| Rc::clone(text)).or_else(read)?);
        let lines = text.split(|&byte| byte == b'\n').skip(position.line.checked_sub(1)? as usize);
        let lines: Vec<String> =
            lines.take(MAX_LINES).map(|line| String::from_utf8_lossy(line).into_owned()).collect();
        (!lines.is_empty()).then_some(lines)
    }
}

/// UTF-8 with `\n` for every line end, and no byte-order mark.
fn decoded(text: &[u8]) -> Vec<u8> {
    let mut cursor = Cursor::default();
    let mut input = Input::from_text(text, &mut cursor);
    let mut decoded = Vec::with_capacity(text.len());
    while let Ok(Some(byte)) = input.take() {
        decoded.push(byte);
        if input.accept_byte_order_mark(&decoded) {
            decoded.clear();
        }
    }
    decoded
}
