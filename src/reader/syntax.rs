//! What differs between the languages' readers, and their numbers. No locale plays a part.

use super::{Lexer, Token};
use crate::heap::Heap;
use crate::value::{Lossy, Result, Value, error};

pub(crate) struct Syntax {
    /// Splits the text into tokens.
    pub token: fn(&mut Lexer) -> Result<Token>,
    /// The number that a word spells, if any.
    pub number: fn(&mut Heap, &[u8]) -> Result<Option<Value>>,
    /// `#` starts special syntax, and no symbol.
    pub reserves_hash: bool,
    /// How the message about a stray character begins.
    pub unexpected: &'static str,
}

pub(crate) static CURRENT_SYNTAX: Syntax = Syntax {
    token: |lexer| lexer.next(),
    number: parse_number,
    reserves_hash: true,
    unexpected: "unexpected character: '",
};

pub(crate) static CLASSIC_SYNTAX: Syntax = Syntax {
    token: CURRENT_SYNTAX.token,
    number: parse_classic_number,
    reserves_hash: false,
    unexpected: "unexpected character, `",
};

fn all_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|digit| digit.is_digit(radix))
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

/// Digits with at most one point, and a digit after that.
fn is_decimal(text: &str) -> bool {
    match text.split_once('.') {
        Some((whole, fraction)) => {
            (whole.is_empty() || all_digits(whole, 10)) && all_digits(fraction, 10)
        }
        None => all_digits(text, 10),
    }
}

/// The word, if it starts as numbers do.
fn numeral(word: &[u8]) -> Option<&str> {
    matches!(word, [b'0'..=b'9' | b'.', ..] | [b'+' | b'-', b'0'..=b'9' | b'.', ..])
        .then(|| str::from_utf8(word).ok())?
}

fn parse_double(text: &str) -> Result<Option<Value>> {
    match text.parse::<f64>() {
        Ok(x) if x.is_finite() => Ok(Some(Value::double(x))),
        _ => Err(error!(RANGE_ERROR, Value::NIL, "double out of range: {text}")),
    }
}

/// Integers as in C, with `0x` for hexadecimal and a leading zero for octal, and doubles.
pub(crate) fn parse_number(heap: &mut Heap, word: &[u8]) -> Result<Option<Value>> {
    let Some(text) = numeral(word) else { return Ok(None) };
    let magnitude = unsigned(text);
    let (digits, radix) = match magnitude.strip_prefix("0x") {
        Some(hexadecimal) => (hexadecimal, 16),
        None if magnitude.starts_with('0') && all_digits(magnitude, 8) => (magnitude, 8),
        None => (magnitude, 10),
    };
    if all_digits(digits, radix) {
        let negative = text.starts_with('-');
        let signed =
            |n| if negative { 0i64.checked_sub_unsigned(n) } else { i64::try_from(n).ok() };
        return match u64::from_str_radix(digits, radix).ok().and_then(signed) {
            Some(n) => Ok(Some(heap.integer(n))),
            None => Err(error!(RANGE_ERROR, Value::NIL, "integer out of range,: {}", Lossy(word))),
        };
    }
    let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unwrap_or((magnitude, "0"));
    if is_decimal(mantissa) && all_digits(unsigned(exponent), 10) {
        parse_double(text)
    } else {
        Ok(None)
    }
}

/// Every number is a decimal double.
fn parse_classic_number(_: &mut Heap, word: &[u8]) -> Result<Option<Value>> {
    numeral(word).filter(|text| is_decimal(unsigned(text))).map_or(Ok(None), parse_double)
}
