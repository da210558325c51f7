//! The answers about a whole text: its symbols, and the edits that format it.

use super::Server;
use super::positions::Lines;
use crate::command::check::{File, Findings, Kind};
use crate::command::format::formatted;
use serde_json::{Value, json};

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

/// An edit for each line that changes, so that the editor's cursor and marks stay in place. A
/// text with a syntax error gets none.
pub(super) fn formatting(server: &Server, file: &File) -> Option<Value> {
    let (workspace, old) = (&server.workspace, &*file.text);
    let new = formatted(old, &file.path, workspace.dialect.language.syntax).ok()?;
    let (lines, new_lines) =
        (Lines::of(old, workspace.encoding), Lines::of(&new, workspace.encoding));
    let edits = lines.spans.iter().zip(&new_lines.spans).filter_map(|(span, new_span)| {
        let (old, new) = (&old[span.clone()], &new[new_span.clone()]);
        let tail = old.iter().rev().zip(new.iter().rev()).take_while(|(a, b)| a == b).count();
        (old != new).then(|| {
            let text = String::from_utf8_lossy(&new[..new.len() - tail]);
            json!({ "range": lines.range(&(span.start..span.end - tail)), "newText": text })
        })
    });
    Some(edits.collect())
}
