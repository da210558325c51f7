//! Atoms, strings, and the shell's words, in which pieces that touch are one.
//!
//! A word that is partly quoted and partly a pattern becomes an uninterned symbol. Its name is the
//! pattern, with a backslash before whatever was quoted, and its value is the plain text.

use super::{Line, Opener, Reader, Token, unfinished};
use crate::builtins::prelude::*;

#[derive(Default)]
struct Word {
    text: Vec<u8>,
    pattern: Vec<u8>,
    has_string: bool,
    has_escape: bool,
    has_wildcard: bool,
    has_expansion: bool,
    /// How many of its `[` are not yet closed.
    open_brackets: usize,
}

impl Word {
    fn add_bare(&mut self, heap: &mut Heap, byte: u8) -> Result<()> {
        self.has_wildcard |= b"*?[".contains(&byte);
        self.open_brackets += usize::from(byte == b'[');
        self.open_brackets -= usize::from(byte == b']');
        self.add(heap, byte)
    }

    fn add_quoted(&mut self, heap: &mut Heap, byte: u8) -> Result<()> {
        if b"*?[]\\~".contains(&byte) || self.open_brackets > 0 && b"!^-".contains(&byte) {
            heap.push(&mut self.pattern, b'\\')?;
        }
        self.add(heap, byte)
    }

    fn add(&mut self, heap: &mut Heap, byte: u8) -> Result<()> {
        heap.spend(usize::from(self.text.len() % 64 == 63))?;
        heap.push(&mut self.pattern, byte)?;
        heap.push(&mut self.text, byte)
    }

    /// A `~` means a home only if nothing before the first slash is quoted.
    fn begin_quoting(&mut self, heap: &mut Heap) -> Result<()> {
        if self.pattern.starts_with(b"~") && !self.pattern.contains(&b'/') {
            heap.grow(&mut self.pattern, 1)?;
            self.pattern.insert(0, b'\\');
        }
        Ok(())
    }

    fn is_pattern(&self) -> bool {
        self.has_wildcard || self.pattern.starts_with(b"~")
    }
}

impl Reader<'_, '_> {
    /// `None` for a byte-order mark.
    pub(super) fn word(&mut self, mut byte: u8) -> Result<Option<Token>> {
        let mut word = Word::default();
        let takes_strings =
            self.line == Some(Line::Command) && self.innermost() != Some(Opener::Quote);
        loop {
            let is_string = byte == b'"' && (takes_strings || word.text.is_empty());
            match byte {
                _ if is_string => self.string(&mut word)?,
                b'\\' => self.escape(&mut word)?,
                _ => {
                    self.look_for_sh_in_word(byte)?;
                    word.add_bare(self.heap, byte)?;
                }
            }
            if byte >= 0x80 && self.input.accept_byte_order_mark(&word.text) {
                return Ok(None);
            }
            let next = self.input.peek()?.filter(|&next| self.goes_on(&word, is_string, next));
            let Some(next) = next else { break };
            self.input.advance();
            byte = next;
        }
        if word.has_expansion {
            self.look_at_expansion(&word.text)?;
        }
        self.note_end_of_piece();
        self.finish(word).map(Some)
    }

    fn goes_on(&self, word: &Word, is_after_string: bool, next: u8) -> bool {
        match next {
            // In Lisp a string needs no space after it, so only a pattern or a path joins it.
            _ if is_after_string && !self.is_between_words_of_command() => b"*?/".contains(&next),
            b'[' => self.is_between_words_of_command() && !self.items.is_empty(),
            b']' => word.open_brackets > 0,
            _ => !ends_word(next),
        }
    }

    fn take_within(&mut self, what: &str) -> Result<u8> {
        self.input.take()?.ok_or_else(|| unfinished(what))
    }

    /// A backslash makes the next character stand for itself.
    fn string(&mut self, word: &mut Word) -> Result<()> {
        word.has_string = true;
        word.begin_quoting(self.heap)?;
        loop {
            let byte = match self.take_within("string")? {
                b'"' => return Ok(()),
                b'\\' => self.take_within("string")?,
                b'$' => {
                    word.has_expansion |= self.starts_expansion()?;
                    b'$'
                }
                byte => byte,
            };
            word.add_quoted(self.heap, byte)?;
        }
    }

    fn escape(&mut self, word: &mut Word) -> Result<()> {
        let byte = self.take_within("atom")?;
        if byte == b'\n' && self.is_between_words_of_command() {
            return Ok(());
        }
        word.has_escape = true;
        word.begin_quoting(self.heap)?;
        word.add_quoted(self.heap, byte)
    }

    fn finish(&mut self, word: Word) -> Result<Token> {
        Error::unless_room_to_copy(word.pattern.len())?;
        let is_argument = self.is_between_words_of_command();
        let hides_wildcard = self.line == Some(Line::Command)
            && word.pattern.windows(2).any(|pair| matches!(pair, [b'\\', b'*' | b'?' | b'[']));
        Ok(Token::Atom(if word.has_string || word.has_escape && is_argument || hides_wildcard {
            let text = self.heap.string(&word.text)?;
            if word.is_pattern() { self.spelled(&word.pattern, text) } else { text }
        } else if is_argument {
            self.bare_argument(&word.text)?
        } else if word.text == b"." && !word.has_escape {
            return Ok(Token::Mark(b'.'));
        } else {
            match number(self.heap, &word.text).filter(|_| !word.has_escape) {
                Some(number) => number?,
                None => self.heap.intern(&word.text).value(),
            }
        }))
    }

    fn bare_argument(&mut self, text: &[u8]) -> Result {
        if let (&[digit @ b'0'..=b'9'], Some(arrow @ (b'<' | b'>'))) = (text, self.input.peek()?) {
            self.input.advance();
            self.look_at_operator(arrow)?;
            return Ok(self.heap.intern(&[digit, arrow]).value());
        }
        Ok(match number(self.heap, text) {
            Some(Ok(number)) if spelling(number).is_some_and(|it| it.as_bytes() == text) => number,
            Some(Ok(number)) => self.spelled(text, number),
            _ => self.heap.intern(text).value(),
        })
    }

    /// What is `name` to a program and `value` to a function, as `0644` is.
    fn spelled(&mut self, name: &[u8], value: Value) -> Value {
        let word = self.heap.uninterned(name);
        self.heap.symbols.set_value(word, value);
        word.value()
    }
}

pub(super) fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || b"()[];&<>|".contains(&byte)
}

/// A number as a word for a program.
pub(crate) fn spelling(number: Value) -> Option<String> {
    let float = || number.as_double().map(|x| format!("{x:?}"));
    number.as_integer().map(|n| n.to_string()).or_else(float)
}

/// `None` if the word does not look like a number.
fn number(heap: &mut Heap, word: &[u8]) -> Option<Result> {
    let text = str::from_utf8(word).ok()?;
    let magnitude = text.strip_prefix(['+', '-']).unwrap_or(text);
    // This rules out `inf` and `nan`. Otherwise Rust's floats are spelled as lips's are.
    magnitude.strip_prefix(|first: char| first.is_ascii_digit() || first == '.')?;
    let number = if magnitude.bytes().all(|byte| byte.is_ascii_digit()) {
        text.parse().ok().map(|n| heap.integer(n))
    } else {
        Some(text.parse::<f64>().ok()?).filter(|x| x.is_finite()).map(Value::double)
    };
    Some(
        number
            .ok_or_else(|| error!(RANGE_ERROR, Value::NIL, "number out of range: {}", Lossy(word))),
    )
}
