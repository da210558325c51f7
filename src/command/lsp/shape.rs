//! The parameters in a call shape, such as `(pad text [width])` or `(pad text &key width)`.

use crate::command::outline::{Kind, Outline};
use crate::reader::CURRENT_SYNTAX;
use std::ops::Range;

#[derive(Default)]
pub(super) struct Shape {
    /// Where each stands in the shape.
    pub parameters: Vec<Range<usize>>,
    /// The parameters that take any number of arguments, in turn.
    repeated: Option<Range<usize>>,
    /// The names of the last parameters, which follow `&key`.
    keys: Vec<Vec<u8>>,
}

impl Shape {
    pub fn of(text: &str) -> Shape {
        let outline = Outline::of(text.as_bytes(), &CURRENT_SYNTAX);
        let (mut shape, mut marker) = (Shape::default(), &b""[..]);
        // The first parameter of what a `..` would repeat.
        let (mut group, mut open_groups) = (0, Vec::new());
        let mut at = 2;
        while let Some(token) = outline.tokens.get(at) {
            let (spelling, count) = (outline.spelling(at), shape.parameters.len());
            match spelling {
                b"[" => open_groups.push(count),
                b"]" => group = open_groups.pop().unwrap_or(group),
                b")" => break,
                b".." => shape.repeated = shape.repeated.or(Some(group..count)),
                b"." | b"&rest" | b"&optional" | b"&key" => marker = spelling,
                _ => {
                    if marker == b"&key" {
                        let name = outline.elements(at).next().unwrap_or(at);
                        shape.keys.push(outline.spelling(name).to_vec());
                    } else if matches!(marker, b"." | b"&rest") || spelling.ends_with(b"..") {
                        shape.repeated = shape.repeated.or(Some(count..count + 1));
                    }
                    at = outline.last_of(at);
                    shape.parameters.push(token.span.start..outline.tokens[at].span.end);
                    group = count;
                }
            }
            at += 1;
        }
        shape
    }

    /// The parameter that takes the argument at `index`. `arguments` are tokens of `call`.
    pub fn parameter_for(
        &self,
        call: &Outline,
        arguments: &[usize],
        index: usize,
    ) -> Option<usize> {
        let positional = self.parameters.len() - self.keys.len();
        match self.repeated.clone().filter(|repeated| !repeated.is_empty()) {
            _ if !self.keys.is_empty() && index >= positional => {
                let keyword = *arguments.get(index - (index - positional) % 2)?;
                let is_named = |key: &Vec<u8>| key == call.spelling(keyword);
                let key = self.keys.iter().position(is_named)?;
                (call.kind(keyword - 1) == Kind::Quote).then_some(positional + key)
            }
            Some(repeated) if index >= repeated.start => {
                Some(repeated.start + (index - repeated.start) % repeated.len())
            }
            _ => (index < positional).then_some(index),
        }
    }
}
