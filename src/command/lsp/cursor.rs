//! The answers about a place in a text: hover, completion, signatures and definitions.

use super::Server;
use super::positions::Lines;
use super::shape::Shape;
use crate::command::check::{self, Definition, Findings};
use crate::command::outline::{Kind, Outline};
use serde_json::{Value, json};
use std::collections::HashSet;
use std::path::Path;

/// The protocol's numbers for kinds of completion.
const FUNCTION: u8 = 3;
const VARIABLE: u8 = 6;
/// Each takes a search for its head, and a text may nest without limit.
const MAX_CALLS_AROUND: usize = 32;

pub(super) struct Cursor<'a> {
    pub server: &'a Server,
    pub findings: &'a Findings,
    pub outline: Outline<'a>,
    pub lines: Lines<'a>,
    pub offset: usize,
}

/// What there is to tell of a name.
struct Description<'a> {
    shape: Option<&'a str>,
    text: &'a str,
}

impl<'a> Description<'a> {
    fn of_own(definition: &'a Definition) -> Self {
        let text = definition.documentation.as_deref().unwrap_or_default();
        // A doc string may give a better call shape than the parameters do.
        let after_name = text.strip_prefix('(').and_then(|it| it.strip_prefix(&definition.name));
        match after_name.is_some_and(|rest| rest.starts_with([' ', ')', '['])) {
            true => Description::of_text(text),
            false => Description { shape: definition.shape.as_deref(), text },
        }
    }

    fn of_text(documentation: &'a str) -> Self {
        match documentation.split_once('\n').unwrap_or((documentation, "")) {
            (shape, text) if shape.starts_with('(') => Description { shape: Some(shape), text },
            _ => Description { shape: None, text: documentation },
        }
    }
}

impl Cursor<'_> {
    pub fn hover(&self) -> Option<Value> {
        let name = self.name()?;
        let Description { shape, text } = self.description(name)?;
        let value = format!("{}\n\n{text}", shape.or(self.outline.symbol(name))?);
        Some(json!({
            "contents": { "kind": "plaintext", "value": value.trim_end() },
            "range": self.lines.range(&self.outline.tokens[name].span),
        }))
    }

    pub fn completion(&self) -> Option<Value> {
        let start = match self.token_before() {
            Some(token) if self.is_in_text(token) => return None,
            Some(token) if matches!(self.outline.kind(token), Kind::Symbol | Kind::Other) => {
                self.outline.tokens[token].span.start
            }
            _ => self.offset,
        };
        let (typed, range) = (&self.outline.text[start..self.offset], start..self.offset);
        let range = self.lines.range(&range);
        let own = self.findings.visible_at(start).map(|(name, it)| (name, Description::of_own(it)));
        let shipped = self.server.shipped.iter();
        let shipped = shipped.map(|(name, text)| (name.as_str(), Description::of_text(text)));
        let mut seen = HashSet::new();
        let fitting = own.chain(shipped).filter(|(name, _)| name.as_bytes().starts_with(typed));
        let items = fitting.filter(|(name, _)| seen.insert(*name)).map(|(name, description)| {
            json!({
                "label": name,
                "kind": if description.shape.is_some() { FUNCTION } else { VARIABLE },
                "detail": description.shape.unwrap_or_default(),
                "documentation": description.text,
                // Editors have their own ideas of where a word starts.
                "textEdit": { "range": range, "newText": name },
            })
        });
        Some(items.collect())
    }

    /// That of the innermost call with a known shape.
    pub fn signature(&self) -> Option<Value> {
        let tokens = &self.outline.tokens;
        let before = tokens.partition_point(|token| token.span.end <= self.offset);
        let is_around = |&open: &usize| {
            tokens[open].kind == Kind::Open && tokens[open].partner.is_none_or(|end| end >= before)
        };
        let is_data = |open: usize| open > 0 && tokens[open - 1].kind == Kind::Quote;
        let calls = (0..before).rev().filter(is_around).filter(|&open| !is_data(open));
        calls.take(MAX_CALLS_AROUND).find_map(|open| self.signature_of(open))
    }

    fn signature_of(&self, open: usize) -> Option<Value> {
        let (outline, client) = (&self.outline, &self.server.client);
        let elements: Vec<usize> = outline.elements(open).collect();
        let (&head, arguments) = elements.split_first()?;
        let Description { shape, text } = self.description(head)?;
        let (label, shape) = (shape?, Shape::of(shape?));
        let is_finished = |&argument: &usize| {
            let token = &outline.tokens[argument];
            let is_open = token.kind.opens() && token.partner.is_none();
            !is_open && outline.tokens[outline.last_of(argument)].span.end < self.offset
        };
        let active =
            shape.parameter_for(outline, arguments, arguments.partition_point(is_finished));
        let column = |offset| self.server.workspace.encoding.length(&label.as_bytes()[..offset]);
        let parameters = shape.parameters.iter().map(|span| match client.takes_label_offsets {
            true => json!({ "label": [column(span.start), column(span.end)] }),
            false => json!({ "label": label[span.clone()] }),
        });
        let parameters: Value = parameters.collect();
        Some(json!({
            "signatures": [{ "label": label, "documentation": text, "parameters": parameters }],
            "activeSignature": 0,
            "activeParameter": active.unwrap_or(shape.parameters.len()),
        }))
    }

    pub fn definition(&self) -> Option<Value> {
        let token = self.name().or(self.token_before())?;
        let (file, bytes) = match (self.loaded_file(token), self.own_definition(token)) {
            (Some(file), _) => (file, &(0..0)),
            (None, definition) => {
                (&self.findings.files[definition?.place.file], &definition?.place.bytes)
            }
        };
        let workspace = &self.server.workspace;
        let range = Lines::of(&file.text, workspace.encoding).range(bytes);
        Some(json!({ "uri": workspace.uri(&file.path), "range": range }))
    }

    /// The file that `token` names, if it is the operand of an `import` or its like.
    fn loaded_file(&self, token: usize) -> Option<&check::File> {
        let mut loads =
            self.outline.forms().filter(|(head, _)| matches!(*head, "import" | "require" | "load"));
        loads.find_map(|(_, mut operands)| operands.next().filter(|&first| first == token))?;
        let name = Path::new(str::from_utf8(self.outline.spelling(token)).ok()?.trim_matches('"'));
        let is_named = |path: &Path| {
            path.file_name() == name.file_name() || path.file_stem() == name.file_name()
        };
        self.findings.files.iter().skip(1).find(|file| is_named(&file.path))
    }

    /// The symbol that the cursor is on, or just after.
    fn name(&self) -> Option<usize> {
        let tokens = &self.outline.tokens;
        let started = tokens.partition_point(|token| token.span.start <= self.offset);
        let mut touching = (0..started).rev().take_while(|&at| tokens[at].span.end >= self.offset);
        touching.find(|&at| tokens[at].kind == Kind::Symbol)
    }

    /// The token that the byte before the cursor belongs to.
    fn token_before(&self) -> Option<usize> {
        let tokens = &self.outline.tokens;
        let last = tokens.partition_point(|token| token.span.start < self.offset).checked_sub(1)?;
        (tokens[last].span.end >= self.offset).then_some(last)
    }

    fn is_in_text(&self, token: usize) -> bool {
        matches!(self.outline.kind(token), Kind::String | Kind::UnclosedString | Kind::Comment)
    }

    /// A name that the checker has not resolved, as a quoted one, may be that of a global.
    fn own_definition(&self, token: usize) -> Option<&Definition> {
        let (name, start) = (self.outline.symbol(token)?, self.outline.tokens[token].span.start);
        let is_meant =
            |&(other, it): &(&str, &Definition)| other == name && it.kind != check::Kind::Local;
        let by_spelling = || self.findings.visible_at(start).find(is_meant);
        self.findings.definition_at(start).or_else(|| Some(by_spelling()?.1))
    }

    fn description(&self, token: usize) -> Option<Description<'_>> {
        let shipped = || self.server.shipped.get(self.outline.symbol(token)?);
        let own = self.own_definition(token).map(Description::of_own);
        own.or_else(|| Some(Description::of_text(shipped()?)))
    }
}
