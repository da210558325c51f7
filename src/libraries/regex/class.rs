//! Sets of characters. Unicode comes from the tables that `letterp`, `upcase` and `string-width`
//! have brought already.

use crate::value::{char_width, decode};
use regex_syntax::ast::ClassAsciiKind as Named;
use unicode_width::UnicodeWidthChar;

/// A character's Unicode number. A stray byte is a surrogate, which no character is.
pub(super) type Code = u32;

const STRAY_BYTES: Code = 0xDC00;

/// The first character of `text`, which is not empty, and its length.
pub(super) fn first_code(text: &[u8]) -> (Code, usize) {
    let width = char_width(text);
    (decode(&text[..width]).map_or(STRAY_BYTES + Code::from(text[0]), Code::from), width)
}

/// A part of a formula in postfix order.
#[derive(Clone, Copy)]
pub(super) enum Term {
    Constant(bool),
    Range(Code, Code),
    Property(fn(char) -> bool),
    Not,
    And,
    Or,
    Xor,
}

pub(super) struct Class {
    /// The formula's answers for ASCII.
    ascii: [u64; 2],
    /// No more than [`Class::DEEPEST`] of its operands wait at once.
    pub formula: Vec<Term>,
    ignores_case: bool,
}

impl Class {
    pub const DEEPEST: usize = 512;

    pub fn new(formula: Vec<Term>, ignores_case: bool) -> Class {
        let mut class = Class { ascii: [0; 2], formula, ignores_case };
        for code in 0..0x80 {
            class.ascii[code as usize / 64] |= u64::from(class.has(code)) << (code % 64);
        }
        class
    }

    #[inline(always)]
    pub fn has_ascii(&self, byte: u8) -> bool {
        self.ascii[usize::from(byte >> 6 & 1)] >> (byte & 63) & 1 == 1
    }

    pub fn has(&self, code: Code) -> bool {
        let cases = if self.ignores_case { &cases_of(code)[..] } else { &[code] };
        let (mut stack, mut depth) = ([false; Class::DEEPEST], 0);
        for &term in &self.formula {
            let mut pop = || {
                depth -= 1;
                stack[depth]
            };
            let truth = match term {
                Term::Constant(truth) => truth,
                Term::Range(low, high) => cases.iter().any(|c| (low..=high).contains(c)),
                Term::Property(test) => cases.iter().any(|&c| char::from_u32(c).is_some_and(test)),
                Term::Not => !pop(),
                Term::And => pop() & pop(),
                Term::Or => pop() | pop(),
                Term::Xor => pop() ^ pop(),
            };
            stack[depth] = truth;
            depth += 1;
        }
        stack[0]
    }
}

/// `code`, its capital, and last the small letter that all its cases share. A case that takes
/// several characters, as the capital of `ß` does, is left out.
pub(super) fn cases_of(code: Code) -> [Code; 3] {
    fn single(mut case: impl ExactSizeIterator<Item = char>) -> Option<char> {
        case.next().filter(|_| case.len() == 0)
    }
    let Some(character) = char::from_u32(code) else { return [code; 3] };
    let small = single(character.to_lowercase()).unwrap_or(character);
    let capital = single(small.to_uppercase()).unwrap_or(character);
    [code, capital.into(), single(capital.to_lowercase()).unwrap_or(small).into()]
}

/// Letters, digits, the underscore, and the marks that combine with them.
pub(super) fn is_word(c: char) -> bool {
    let is_invisible =
        matches!(c, '\u{AD}' | '\u{200B}' | '\u{200E}'..='\u{206F}' | '\u{FEFF}' | '\u{FE0F}');
    c.is_alphanumeric() || c == '_' || c.width() == Some(0) && !is_invisible
}

/// What `[:name:]` stands for.
pub(super) fn named(name: &Named) -> Term {
    Term::Property(match name {
        Named::Alnum => char::is_alphanumeric,
        Named::Alpha => char::is_alphabetic,
        Named::Ascii => |c| c.is_ascii(),
        Named::Blank => |c| c == ' ' || c == '\t',
        Named::Cntrl => char::is_control,
        Named::Digit => |c| c.is_ascii_digit(),
        Named::Graph => |c| !c.is_control() && !c.is_whitespace(),
        Named::Lower => char::is_lowercase,
        Named::Print => |c| !c.is_control(),
        Named::Punct => |c| c.is_ascii_punctuation(),
        Named::Space => char::is_whitespace,
        Named::Upper => char::is_uppercase,
        Named::Word => is_word,
        Named::Xdigit => |c| c.is_ascii_hexdigit(),
    })
}

/// What `\p{name}` stands for, if there is a table for it.
pub(super) fn property(name: &str) -> Option<Term> {
    Some(Term::Property(match name {
        "L" | "Alphabetic" => char::is_alphabetic,
        "Ll" | "Lowercase" => char::is_lowercase,
        "Lu" | "Uppercase" => char::is_uppercase,
        "N" => char::is_numeric,
        _ => return None,
    }))
}
