//! The answers about a whole text: its symbols, and the edits that format it.

use super::Server;
use super::positions::Lines;
use crate::command::check::{File, Findings, Kind};
use crate::command::format::formatted;
use serde_json::{Value, json};
use std::ops::Range;

/// The protocol's numbers for kinds of symbol.
const FUNCTION: u8 = 12;
const VARIABLE: u8 = 13;

pub(super) fn symbols(server: &Server, findings: &Findings) -> Value {
    let file = &findings.files[0];
    let (lines, uri) =
        (Lines::of(&file.text, server.workspace.encoding), server.workspace.uri(&file.path));
    let own = findings.definitions.iter().filter(|it| it.place.file == 0 && it.kind != Kind::Local);
    // The protocol forbids a blank name.
    let mut own: Vec<_> = own.filter(|it| !it.name.trim().is_empty()).collect();
    own.sort_by_key(|definition| definition.place.bytes.start);
    let symbols = own.into_iter().map(|definition| {
        let (name, range) = (&definition.name, lines.range(&definition.form));
        let kind = if definition.kind == Kind::Variable { VARIABLE } else { FUNCTION };
        match server.client.takes_symbol_trees {
            true => json!({
                "name": name,
                "kind": kind,
                "detail": definition.shape.as_deref().unwrap_or_default(),
                "range": range,
                "selectionRange": lines.range(&definition.place.bytes),
            }),
            false => {
                json!({ "name": name, "kind": kind, "location": { "uri": uri, "range": range } })
            }
        }
    });
    symbols.collect()
}

/// An edit for each end of a line that changes, so that the editor's cursor and marks stay in
/// place. A text with a syntax error gets none.
pub(super) fn formatting(server: &Server, file: &File) -> Option<Value> {
    let (workspace, old) = (&server.workspace, &*file.text);
    let new = formatted(old, &file.path, workspace.dialect.language.syntax).ok()?;
    let (lines, new_lines) =
        (Lines::of(old, workspace.encoding), Lines::of(&new, workspace.encoding));
    let old_parts = lines.spans.iter().flat_map(|line| parts(old, line));
    let new_parts = new_lines.spans.iter().flat_map(|line| parts(&new, line));
    let edits = old_parts.zip(new_parts).filter_map(|(part, new_part)| {
        let text = &new[new_part];
        (old[part.clone()] != *text).then(
            || json!({ "range": lines.range(&part), "newText": String::from_utf8_lossy(text) }),
        )
    });
    Some(edits.collect())
}

/// The white space at the start of a line, what follows, and the white space at its end.
fn parts(text: &[u8], line: &Range<usize>) -> [Range<usize>; 3] {
    let rest = text[line.clone()].trim_ascii_start();
    let start = line.end - rest.len();
    let end = start + rest.trim_ascii_end().len();
    [line.start..start, start..end, end..line.end]
}
