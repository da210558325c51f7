//! Splits text into tokens.

use super::{Literal, Place, Syntax};
use crate::heap::{Heap, Input};
use crate::value::{Cause, Error, Result, Symbol, Value, char_width, error, sym};

pub(crate) enum Token {
    Atom(Value),
    Open,
    OpenLiteral(Literal),
    Close,
    Dot,
    /// A mark, such as `'`, that wraps the next expression in a list with this symbol.
    Prefix(Symbol),
    End,
}

pub(crate) struct Lexer<'a, 'text> {
    pub heap: &'a mut Heap,
    pub input: &'a mut Input<'text>,
    pub(super) syntax: &'a Syntax,
    /// For a syntax with two kinds of bracket: whether the next `Close` would end a vector.
    pub in_vector: bool,
    /// Where the last token began.
    pub place: Place,
    /// The word or string in progress.
    pub text: Vec<u8>,
}

impl<'a, 'text> Lexer<'a, 'text> {
    pub fn new(heap: &'a mut Heap, input: &'a mut Input<'text>, syntax: &'a Syntax) -> Self {
        Lexer { heap, input, syntax, in_vector: false, place: (1, 1), text: Vec::new() }
    }

    pub fn next(&mut self) -> Result<Token> {
        loop {
            self.heap.spend(1)?;
            self.place = self.input.place();
            let Some(byte) = self.input.take()? else { return Ok(Token::End) };
            let token = match byte {
                b' ' | b'\t' | b'\n' | b'\x0B' | b'\x0C' => None,
                b';' => self.skip_line()?,
                b'(' => Some(Token::Open),
                b')' => Some(Token::Close),
                b'"' => Some(Token::Atom(self.string()?)),
                b'\'' | b':' => Some(Token::Prefix(sym::QUOTE)),
                b'`' => Some(Token::Prefix(sym::QUASIQUOTE)),
                b',' if self.skip(b'@')? => Some(Token::Prefix(sym::SPLICE_UNQUOTE)),
                b',' => Some(Token::Prefix(sym::UNQUOTE)),
                b'#' if self.skip(b'!')? => self.skip_line()?,
                b'#' if self.syntax.reserves_hash => Some(self.hash_syntax()?),
                _ if is_constituent(byte) => self.word(byte)?,
                _ => return Err(self.unexpected(byte)),
            };
            if let Some(token) = token {
                return Ok(token);
            }
        }
    }

    pub fn skip(&mut self, expected: u8) -> Result<bool> {
        let found = self.input.peek()? == Some(expected);
        if found {
            self.input.advance();
        }
        Ok(found)
    }

    pub fn skip_line(&mut self) -> Result<Option<Token>> {
        while !matches!(self.input.take()?, Some(b'\n') | None) {
            self.heap.spend(1)?;
        }
        Ok(None)
    }

    fn hash_syntax(&mut self) -> Result<Token> {
        match self.input.take()? {
            Some(b'(') => Ok(Token::OpenLiteral(Literal::Vector)),
            Some(b'h') if self.skip(b'(')? => Ok(Token::OpenLiteral(Literal::Table)),
            Some(b's') if self.skip(b'(')? => Ok(Token::OpenLiteral(Literal::Record)),
            Some(b'"') => {
                self.quoted_text()?;
                self.symbol().map(Token::Atom)
            }
            Some(first @ (b'i' | b'n' | b'-')) => self.special_double(first),
            Some(byte) => Err(unknown_macro(byte)),
            None => {
                Err(error!(READ_INCOMPLETE, Value::NIL, "unexpected end of stream in read macro"))
            }
        }
    }

    fn symbol(&mut self) -> Result {
        self.heap.reserve(self.text.len())?;
        Error::unless_room_to_copy(self.text.len())?;
        Ok(self.heap.intern(&self.text).value())
    }

    fn special_double(&mut self, first: u8) -> Result<Token> {
        self.word(first)?;
        let x = match &self.text[..] {
            b"inf" => f64::INFINITY,
            b"-inf" => f64::NEG_INFINITY,
            b"nan" => f64::NAN.abs(),
            b"-nan" => -f64::NAN.abs(),
            _ => return Err(unknown_macro(first)),
        };
        Ok(Token::Atom(Value::double(x)))
    }

    #[inline]
    pub fn keep(&mut self, byte: u8) -> Result<()> {
        if self.text.len() % 64 == 63 {
            self.heap.spend(1)?;
        }
        self.heap.push(&mut self.text, byte)
    }

    /// A number, a symbol or a dot; `None` for a byte-order mark.
    fn word(&mut self, first: u8) -> Result<Option<Token>> {
        self.text.clear();
        self.keep(first)?;
        while let Some(byte) = self.input.peek()?.filter(|&byte| is_constituent(byte)) {
            self.input.advance();
            self.keep(byte)?;
            if byte >= 0x80 && self.input.accept_byte_order_mark(&self.text) {
                return Ok(None);
            }
        }
        if self.text == b"." {
            return Ok(Some(Token::Dot));
        }
        if !self.text.is_ascii() {
            self.refuse_lookalikes()?;
        }
        let value = match (self.syntax.number)(self.heap, &self.text)? {
            Some(number) => number,
            None => self.symbol()?,
        };
        Ok(Some(Token::Atom(value)))
    }

    /// Characters pasted from a page pass for quotes or spaces, and would silently join a symbol.
    #[cold]
    fn refuse_lookalikes(&mut self) -> Result<()> {
        let mut rest = &self.text[..];
        while !rest.is_empty() {
            let (bytes, after) = rest.split_at(char_width(rest));
            let character = match (bytes, str::from_utf8(bytes)) {
                (_, Ok(valid)) => valid.chars().next().unwrap_or_default(),
                // The same characters in Windows-1252.
                (&[byte @ 0x91..=0x94], _) => ['‘', '’', '“', '”'][usize::from(byte - 0x91)],
                _ => char::from(bytes[0]),
            };
            if let Some((name, plain)) = lookalike(character) {
                let (code, line) = (u32::from(character), self.place.0);
                return Err(error!(
                    INVALID_READ_SYNTAX,
                    Value::NIL,
                    "unexpected character: '{character}' (U+{code:04X}, {name}) \
                     on line {line}: {plain}"
                ));
            }
            self.place.1 = self.place.1.saturating_add(1);
            rest = after;
        }
        self.place.1 -= crate::value::char_count(&self.text) as u32;
        Ok(())
    }

    /// The rest of a string, whose opening quote has been taken.
    pub fn string(&mut self) -> Result {
        self.quoted_text()?;
        self.heap.string(&self.text)
    }

    fn quoted_text(&mut self) -> Result<()> {
        self.text.clear();
        loop {
            let byte = match self.string_byte()? {
                b'"' => return Ok(()),
                b'\\' => match self.string_byte()? {
                    b'n' => b'\n',
                    b'r' => b'\r',
                    b't' => b'\t',
                    escaped @ (b'"' | b'\\') => escaped,
                    // An unknown escape keeps its backslash.
                    other => self.keep(b'\\').map(|()| other)?,
                },
                byte => byte,
            };
            self.keep(byte)?;
        }
    }

    fn string_byte(&mut self) -> Result<u8> {
        let unfinished =
            || error!(READ_INCOMPLETE, Value::NIL, "unexpected end of stream in string literal");
        self.input.take()?.ok_or_else(unfinished)
    }

    pub fn unexpected(&self, byte: u8) -> Box<Error> {
        match byte {
            b' '..=b'~' => error!(
                INVALID_READ_SYNTAX,
                Value::NIL,
                "{}{}'",
                self.syntax.unexpected,
                char::from(byte)
            ),
            _ => error!(INVALID_READ_SYNTAX, Value::NIL, "unexpected character: 0x{byte:02X}"),
        }
        .because(Cause::Unexpected(byte))
    }
}

fn unknown_macro(mark: u8) -> Box<Error> {
    error!(INVALID_READ_SYNTAX, Value::NIL, "unknown read macro: #{}", mark.escape_ascii())
}

#[inline]
pub(super) fn is_constituent(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'0'..=b':' | b'<'..=b'Z' | b'#'..=b'&' | b'-'..=b'/' | 0x80..)
        || matches!(byte, b'*' | b'+' | b'!' | b'^' | b'_' | b'|' | b'~')
}

/// What a character is, and what to do about it.
fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '‘' | '’' | '‚' => ("a curly quote", "write a plain '"),
        '“' | '”' | '„' => ("a curly quote", "write a plain \""),
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ("a no-break space", "write a plain space"),
        '\u{2000}'..='\u{200A}' | '\u{3000}' => ("a typographic space", "write a plain space"),
        '\u{200B}' | '\u{2060}' | '\u{FEFF}' => ("a zero-width space", "remove it"),
        _ => return None,
    })
}
