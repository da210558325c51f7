//! The shape of a text that may be unfinished or wrong: the reader's tokens with their offsets,
//! and which of them belong together. It guides the line editor, the formatter and the language
//! server, and never decides what the text means.

use crate::heap::{Cursor, Heap, Input};
use crate::reader::{self, Lexer, Syntax};
use crate::value::{Result, char_width, sym};
use std::ops::Range;

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Kind {
    Open,
    /// Opens a vector, a table or a record.
    OpenLiteral,
    Close,
    /// `'` or `:`.
    Quote,
    Backquote,
    /// Any other mark before an expression.
    Unquote,
    Symbol,
    String,
    UnclosedString,
    /// Without its line end.
    Comment,
    /// A number, a dot, or what the reader refuses.
    Other,
}

impl Kind {
    pub fn opens(self) -> bool {
        matches!(self, Kind::Open | Kind::OpenLiteral)
    }

    pub fn is_prefix(self) -> bool {
        matches!(self, Kind::Quote | Kind::Backquote | Kind::Unquote)
    }
}

pub(super) struct Token {
    pub kind: Kind,
    pub span: Range<usize>,
    /// The index of the matching parenthesis.
    pub partner: Option<usize>,
}

/// Only white space and byte-order marks lie between the tokens.
pub(super) struct Outline<'text> {
    pub text: &'text [u8],
    pub tokens: Vec<Token>,
}

impl<'text> Outline<'text> {
    /// It has no tokens if memory has run out.
    pub fn of(text: &'text [u8], syntax: &Syntax) -> Self {
        Outline::of_part(text, 0..text.len(), syntax)
    }

    /// The tokens in `bytes`, with their offsets in the whole text.
    pub fn of_part(text: &'text [u8], bytes: Range<usize>, syntax: &Syntax) -> Self {
        let text = &text[..bytes.end];
        Outline::try_from(text, bytes.start, syntax).unwrap_or(Outline { text, tokens: Vec::new() })
    }

    pub fn try_from(text: &'text [u8], start: usize, syntax: &Syntax) -> Result<Self> {
        let (mut heap, mut tokens, mut open) = (Heap::new(), Vec::<Token>::new(), Vec::new());
        let (mut start, mut line_end) = (after_blanks(text, start), 0);
        while start < text.len() {
            if line_end <= start {
                line_end = end_of_line(text, start);
            }
            // The lexer passes over comments, so it is shown more than a line only for a string.
            let (kind, length) = match first_token(&mut heap, &text[start..line_end], syntax)? {
                (Kind::UnclosedString, _) => first_token(&mut heap, &text[start..], syntax)?,
                _ if is_utf16(&text[start..]) => (Kind::Other, text.len() - start),
                token => token,
            };
            let (index, partner) = (tokens.len(), open.pop_if(|_| kind == Kind::Close));
            if let Some(partner) = partner {
                let partner: &mut Token = &mut tokens[partner];
                partner.partner = Some(index);
            } else if kind.opens() {
                heap.push(&mut open, index)?;
            }
            heap.push(&mut tokens, Token { kind, span: start..start + length, partner })?;
            start = after_blanks(text, start + length);
        }
        Ok(Outline { text, tokens })
    }

    pub fn kind(&self, index: usize) -> Kind {
        self.tokens[index].kind
    }

    pub fn spelling(&self, index: usize) -> &'text [u8] {
        &self.text[self.tokens[index].span.clone()]
    }

    /// All names that are not UTF-8 are alike here.
    pub fn symbol(&self, index: usize) -> Option<&'text str> {
        let name = || str::from_utf8(self.spelling(index)).unwrap_or("\u{FFFD}");
        (self.kind(index) == Kind::Symbol).then(name)
    }

    /// The token that each element of the list at `open` starts with after its prefixes.
    pub fn elements(&self, open: usize) -> impl Iterator<Item = usize> {
        let mut next = if self.kind(open).opens() { open + 1 } else { self.tokens.len() };
        std::iter::from_fn(move || {
            let is_skipped = |kind: Kind| kind == Kind::Comment || kind.is_prefix();
            let element = (next..self.tokens.len()).find(|&at| !is_skipped(self.kind(at)))?;
            next = self.last_of(element) + 1;
            Some(element)
        })
        .take_while(|&element| self.kind(element) != Kind::Close)
    }

    /// Each list that starts with a name: that name, and the other elements.
    pub fn forms(&self) -> impl Iterator<Item = (&'text str, impl Iterator<Item = usize>)> {
        (0..self.tokens.len()).filter(|&at| self.kind(at) == Kind::Open).filter_map(|open| {
            let mut elements = self.elements(open);
            Some((self.symbol(elements.next()?)?, elements))
        })
    }

    /// The last token of the expression that starts at `index`.
    pub fn last_of(&self, index: usize) -> usize {
        match &self.tokens[index] {
            token if token.kind.opens() => token.partner.unwrap_or(self.tokens.len() - 1),
            _ => index,
        }
    }

    pub fn ends_in_string(&self) -> bool {
        self.tokens.last().is_some_and(|token| token.kind == Kind::UnclosedString)
    }

    /// The offset of the partner of the parenthesis that closes just before `cursor`, or else
    /// opens under it.
    pub fn partner(&self, cursor: usize) -> Option<usize> {
        let ending_at = |end| self.tokens.iter().find(|token| token.span.end == end);
        let closing = ending_at(cursor).filter(|token| token.kind == Kind::Close);
        let token = closing.or_else(|| ending_at(cursor + 1).filter(|token| token.kind.opens()))?;
        Some(self.tokens[token.partner?].span.end - 1)
    }
}

/// The kind and the length of the token at the very start of `text`.
fn first_token(heap: &mut Heap, text: &[u8], syntax: &Syntax) -> Result<(Kind, usize)> {
    let mut cursor = Cursor::default();
    let mut input = Input::from_text(text, &mut cursor);
    let token = (syntax.token)(&mut Lexer::new(heap, &mut input, syntax));
    let taken = &text[..text.len() - input.bytes_left()];
    let kind = match token {
        Ok(reader::Token::Open) => Kind::Open,
        Ok(reader::Token::OpenLiteral(_)) => Kind::OpenLiteral,
        Ok(reader::Token::Close) => Kind::Close,
        Ok(reader::Token::Prefix(sym::QUOTE)) => Kind::Quote,
        Ok(reader::Token::Prefix(_)) if taken == b"`" => Kind::Backquote,
        Ok(reader::Token::Prefix(_)) => Kind::Unquote,
        Ok(reader::Token::Atom(atom)) if atom.as_symbol().is_some() => Kind::Symbol,
        Ok(reader::Token::Atom(atom)) if atom.as_string().is_some() => Kind::String,
        Ok(reader::Token::Atom(_) | reader::Token::Dot) => Kind::Other,
        Ok(reader::Token::End) => Kind::Comment,
        Err(error) if error.kind == sym::OUT_OF_MEMORY => return Err(error),
        Err(error) if error.kind == sym::READ_INCOMPLETE && taken.contains(&b'"') => {
            Kind::UnclosedString
        }
        // What is refused is taken for what it means in other Lisps.
        Err(_) => match taken {
            b"[" => Kind::Open,
            b"]" | b")" => Kind::Close,
            [.., b'\\'] if taken.len() < text.len() => {
                return Ok((Kind::Other, taken.len() + char_width(&text[taken.len()..])));
            }
            [before @ .., b'(' | b')'] => return Ok((Kind::Other, before.len().max(1))),
            _ => Kind::Other,
        },
    };
    Ok((kind, taken.len()))
}

/// The reader decodes what follows such a mark, so no byte there is what it seems.
fn is_utf16(text: &[u8]) -> bool {
    matches!(text, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
}

/// Where the lexer finds its next token, if it goes on from `at`.
pub(super) fn after_blanks_and_comments(text: &[u8], mut at: usize) -> usize {
    loop {
        at = after_blanks(text, at);
        match text[at..] {
            [b';', ..] | [b'#', b'!', ..] => at = end_of_line(text, at),
            _ => return at,
        }
    }
}

fn after_blanks(text: &[u8], mut at: usize) -> usize {
    loop {
        match &text[at..] {
            [b' ' | b'\t'..=b'\r', ..] => at += 1,
            rest if rest.starts_with(BYTE_ORDER_MARK) => at += BYTE_ORDER_MARK.len(),
            _ => return at,
        }
    }
}

pub(super) fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub(super) fn end_of_line(text: &[u8], from: usize) -> usize {
    text[from..].iter().position(is_line_end).map_or(text.len(), |length| from + length)
}

/// Where the name at the end of `text` starts.
pub(super) fn word_start(text: &str) -> usize {
    text.trim_end_matches(|c: char| !c.is_whitespace() && !"()[]'`,@\"".contains(c)).len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reader::CURRENT_SYNTAX;

    #[test]
    fn strings_and_comments_hold_no_parentheses() {
        let text = b"(a \"\\\")\n\" ; )\n #\\) [b] #(c))";
        let outline = Outline::of(text, &CURRENT_SYNTAX);
        assert_eq!(outline.partner(text.len()), Some(0));
        assert_eq!(outline.partner(0), Some(text.len() - 1));
        assert_eq!(outline.partner(7), None);
        assert_eq!(outline.elements(0).count(), 5);
    }
}
