//! How C-lisp is read and printed. Brackets make a list, and parentheses a vector.

use super::numbers::number;
use super::values::{Kind, boolean, function_text};
use crate::builtins::prelude::*;
use crate::languages::names;
use crate::printer::{Style, print_double};
use crate::reader::{CURRENT_SYNTAX, Lexer, Literal, Syntax, Token};

pub(super) static SYNTAX: Syntax = Syntax { token, ..CURRENT_SYNTAX };

pub(super) static STYLE: Style =
    Style { special: print_special, list: [b"[", b"]"], vector: [b"(", b")"], is_exact: false };

fn token(lexer: &mut Lexer) -> Result<Token> {
    loop {
        lexer.heap.spend(1)?;
        lexer.place = lexer.input.place();
        let Some(byte) = lexer.input.take()? else { return Ok(Token::End) };
        let before_digit = |lexer: &mut Lexer| {
            lexer.input.peek().map(|next| next.is_some_and(|next| next.is_ascii_digit()))
        };
        return Ok(match byte {
            b'[' => Token::Open,
            b'(' => Token::OpenLiteral(Literal::Vector),
            b']' | b')' if lexer.in_vector == (byte == b')') => Token::Close,
            b'"' => Token::Atom(lexer.string()?),
            b'#' if lexer.skip(b't')? => Token::Atom(boolean(lexer.heap, true)),
            b'#' if lexer.skip(b'f')? => Token::Atom(boolean(lexer.heap, false)),
            b'#' | b';' if byte == b';' || lexer.skip(b'!')? => {
                lexer.skip_line()?;
                continue;
            }
            b'0'..=b'9' => Token::Atom(numeral(lexer, byte)?),
            b'-' if before_digit(lexer)? => Token::Atom(numeral(lexer, byte)?),
            _ if is_constituent(&byte) => {
                lexer.text.clear();
                gather(lexer, byte, is_constituent)?;
                Token::Atom(names::intern(lexer.heap, &lexer.text).value())
            }
            _ if byte.is_ascii_whitespace() => continue,
            0xEF | 0xFE | 0xFF if skip_byte_order_mark(lexer, byte)? => continue,
            _ => return Err(lexer.unexpected(byte)),
        });
    }
}

/// Whether `first` and the bytes after it are a byte-order mark, which is then obeyed.
fn skip_byte_order_mark(lexer: &mut Lexer, first: u8) -> Result<bool> {
    let mut mark = vec![first];
    for _ in 0..if first == 0xEF { 2 } else { 1 } {
        mark.extend(lexer.input.take()?);
    }
    Ok(lexer.input.accept_byte_order_mark(&mark))
}

fn is_constituent(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || br"_+-*/\=<>!&^%?".contains(byte)
}

/// Keeps `first`, and the bytes after it for as long as they belong.
fn gather(lexer: &mut Lexer, first: u8, belongs: fn(&u8) -> bool) -> Result<()> {
    lexer.keep(first)?;
    while let Some(byte) = lexer.input.peek()?.filter(belongs) {
        lexer.input.advance();
        lexer.keep(byte)?;
    }
    Ok(())
}

fn numeral(lexer: &mut Lexer, first: u8) -> Result {
    lexer.text.clear();
    gather(lexer, first, u8::is_ascii_digit)?;
    if lexer.skip(b'.')? {
        gather(lexer, b'.', u8::is_ascii_digit)?;
    }
    let text = String::from_utf8_lossy(&lexer.text);
    let parsed = text.parse().ok().filter(|&x: &f64| (x as f32).is_finite());
    parsed.map(number).ok_or_else(|| error!(INVALID_READ_SYNTAX, Value::NIL, "Invalid number"))
}

fn print_special(heap: &Heap, value: Value, _: Mode, out: &mut Vec<u8>) -> bool {
    match (Kind::of(heap, value), value.as_symbol(), value.as_number()) {
        (Kind::Nil, ..) => {}
        (Kind::List, Some(_), _) => out.extend_from_slice(b"[]"),
        (Kind::Function, ..) => {
            out.extend_from_slice(function_text(heap, value).unwrap_or(b"<builtin>"))
        }
        (_, Some(symbol), _) => return names::print_marked(heap, symbol, out),
        (_, _, Some(x)) => print_double(x, 6, out),
        _ => return false,
    }
    true
}
