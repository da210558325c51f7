//! From JSON text to values.

use super::{ESCAPES, is_plain};
use crate::builtins::prelude::*;
use std::fmt;

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

pub(super) fn parse(heap: &mut Heap, text: &[u8]) -> Result {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    heap.spend_on_bytes(text.len())?;
    Parser { heap, text, at: 0, unescaped: Vec::new(), keys: [None; KNOWN_KEYS] }.document()
}

const KNOWN_KEYS: usize = 64;

struct Parser<'a> {
    heap: &'a mut Heap,
    text: &'a [u8],
    at: usize,
    unescaped: Vec<u8>,
    /// Recent keys, so that objects of one shape share their strings.
    keys: [Option<Value>; KNOWN_KEYS],
}

/// An array or an object whose end is yet to come.
#[derive(Clone, Copy)]
struct Open {
    closer: u8,
    /// Where its parts start among those of all that are open.
    start: usize,
}

impl Parser<'_> {
    fn document(&mut self) -> Result {
        let (mut open, mut parts) = (Vec::<Open>::new(), Vec::new());
        loop {
            self.heap.spend(1)?;
            if open.last().is_some_and(|open| open.closer == b'}') {
                let key = self.key()?;
                self.heap.push(&mut parts, key)?;
            }
            let mut value = match self.next_token() {
                Some(opener @ (b'[' | b'{')) => {
                    let closer = if opener == b'[' { b']' } else { b'}' };
                    self.at += 1;
                    if !self.accept(closer) {
                        self.heap.push(&mut open, Open { closer, start: parts.len() })?;
                        continue;
                    }
                    self.container(closer, &[])?
                }
                Some(b'"') => self.string(false)?,
                Some(b'-' | b'0'..=b'9') => self.number()?,
                _ => self.word()?,
            };
            loop {
                let Some(&Open { closer, start }) = open.last() else {
                    return self.next_token().map_or(Ok(value), |_| Err(self.expected("the end")));
                };
                self.heap.push(&mut parts, value)?;
                if self.accept(b',') {
                    break;
                } else if !self.accept(closer) {
                    return Err(self.expected(if closer == b']' { ", or ]" } else { ", or }" }));
                }
                value = self.container(closer, &parts[start..])?;
                parts.truncate(start);
                open.pop();
            }
        }
    }

    fn container(&mut self, closer: u8, parts: &[Value]) -> Result {
        self.heap.spend(1)?;
        match closer {
            b']' => self.heap.vector_from(parts),
            _ => self.heap.table_of(parts).map(Value::from),
        }
    }

    #[inline(always)]
    fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    /// Passes white space, and gives the byte after it.
    #[inline(always)]
    fn next_token(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\n' | b'\r' | b'\t') = self.peek() {
            self.at += 1;
        }
        self.peek()
    }

    fn accept(&mut self, token: u8) -> bool {
        let is_there = self.next_token() == Some(token);
        self.at += usize::from(is_there);
        is_there
    }

    fn skip(&mut self, text: &[u8]) -> bool {
        let is_there = self.text[self.at..].starts_with(text);
        self.at += if is_there { text.len() } else { 0 };
        is_there
    }

    fn word(&mut self) -> Result {
        if self.skip(b"true") {
            Ok(Value::T)
        } else if self.skip(b"false") {
            Ok(Value::NIL)
        } else if self.skip(b"null") {
            Ok(self.heap.intern(b"null").value())
        } else {
            Err(self.expected("a value"))
        }
    }

    fn digits(&mut self) -> Result<()> {
        let count = self.text[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count > 0 { Ok(()) } else { Err(self.expected("a digit")) }
    }

    fn number(&mut self) -> Result {
        let start = self.at;
        self.at += usize::from(self.peek() == Some(b'-'));
        if self.peek() == Some(b'0') {
            self.at += 1
        } else {
            self.digits()?
        }
        let end_of_whole = self.at;
        if self.peek() == Some(b'.') {
            self.at += 1;
            self.digits()?;
        }
        if let Some(b'e' | b'E') = self.peek() {
            self.at += 1;
            self.at += usize::from(matches!(self.peek(), Some(b'+' | b'-')));
            self.digits()?;
        }
        let text = str::from_utf8(&self.text[start..self.at]).expect("ASCII");
        let is_integer = self.at == end_of_whole;
        if is_integer && let Ok(n) = text.parse() {
            return Ok(self.heap.integer(n));
        }
        let x: f64 = text.parse().expect("a number");
        // Other programs write large doubles without a point. But an identifier must not be rounded.
        if x.is_finite() && (!is_integer || format!("{x}") == text || format!("{x:.0}") == text) {
            return Ok(Value::double(x));
        }
        self.at = start;
        Err(self.fault(sym::RANGE_ERROR, format_args!("the number does not fit in 64 bits")))
    }

    fn key(&mut self) -> Result {
        if self.next_token() != Some(b'"') {
            return Err(self.expected("a string as key"));
        }
        let key = self.string(true)?;
        if self.accept(b':') { Ok(key) } else { Err(self.expected(":")) }
    }

    fn string(&mut self, is_key: bool) -> Result {
        self.at += 1;
        self.unescaped.clear();
        loop {
            let rest = &self.text[self.at..];
            let run = &rest[..rest.iter().take_while(|&&byte| is_plain(byte)).count()];
            let is_ascii = run.is_ascii();
            if !is_ascii && let Err(error) = str::from_utf8(run) {
                self.at += error.valid_up_to();
                return Err(self.expected("UTF-8"));
            }
            self.at += run.len();
            match self.peek() {
                Some(b'"') => self.at += 1,
                Some(b'\\') => {
                    self.heap.append(&mut self.unescaped, run)?;
                    self.escape()?;
                    continue;
                }
                Some(_) => return Err(self.expected("\" or an escape")),
                None => return Err(self.expected("\"")),
            }
            return match run {
                _ if !self.unescaped.is_empty() => {
                    self.heap.string_of(&[&self.unescaped, run], None)
                }
                &[first, .., last] if is_key => {
                    let hash = run.len() * 13 + usize::from(first) * 5 + usize::from(last);
                    let known = &mut self.keys[hash % KNOWN_KEYS];
                    match known {
                        Some(key) if key.as_string().is_some_and(|key| key.bytes() == run) => {
                            Ok(*key)
                        }
                        _ => Ok(*known.insert(self.heap.string(run)?)),
                    }
                }
                _ if is_ascii => self.heap.counted_string(run, run.len()),
                _ => self.heap.string(run),
            };
        }
    }

    fn escape(&mut self) -> Result<()> {
        let start = self.at;
        let character = if self.skip(b"\\u") {
            let mut code = self.code_unit()?;
            if (0xD800..0xDC00).contains(&code)
                && self.skip(b"\\u")
                && let low @ 0xDC00..0xE000 = self.code_unit()?
            {
                code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
            }
            char::from_u32(code).ok_or_else(|| {
                self.at = start;
                self.fault(sym::INVALID_READ_SYNTAX, format_args!("half of a surrogate pair"))
            })?
        } else {
            self.at += 1;
            let mut escapes = ESCAPES.iter().chain(&[(b'/', b'/')]);
            let escape = escapes.find(|&&(letter, _)| Some(letter) == self.peek());
            let &(_, byte) = escape.ok_or_else(|| self.expected("an escape"))?;
            self.at += 1;
            byte.into()
        };
        self.heap.spend(1)?;
        self.heap.append(&mut self.unescaped, character.encode_utf8(&mut [0; 4]).as_bytes())
    }

    fn code_unit(&mut self) -> Result<u32> {
        (0..4).try_fold(0, |code, _| {
            let digit = self.peek().and_then(|byte| char::from(byte).to_digit(16));
            let digit = digit.ok_or_else(|| self.expected("a hexadecimal digit"))?;
            self.at += 1;
            Ok(code * 16 + digit)
        })
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Box<Error> {
        let rest = &self.text[self.at..];
        let found = match rest.first().map(|&byte| (byte, decode(&rest[..char_width(rest)]))) {
            None => "the end".to_owned(),
            Some((byte, None)) => format!("the byte 0x{byte:02X}"),
            Some((_, Some(c))) if c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
            Some((_, Some(c))) => format!("U+{:04X}", u32::from(c)),
        };
        self.fault(sym::INVALID_READ_SYNTAX, format_args!("expected {wanted} but found {found}"))
    }

    #[cold]
    fn fault(&self, kind: Symbol, complaint: fmt::Arguments) -> Box<Error> {
        let (mut line, mut line_start) = (1usize, 0);
        for (at, &byte) in self.text[..self.at].iter().enumerate() {
            if byte == b'\n' || byte == b'\r' && self.text.get(at + 1) != Some(&b'\n') {
                (line, line_start) = (line + 1, at + 1);
            }
        }
        let column = char_count(&self.text[line_start..self.at]) + 1;
        let message =
            format_args!("(json-parse string) - line {line}, column {column}: {complaint}");
        Error::formatted(kind, Value::NIL, message)
    }
}
