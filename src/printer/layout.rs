//! Breaks printed data into indented lines. It changes only the spaces between elements, so the
//! result reads as the text did.

use crate::heap::Heap;
use crate::value::{Result, char_count};

pub(crate) const USUAL_WIDTH: usize = 80;

/// A container that does not fit on its line.
struct Broken {
    indent: usize,
    /// How many of its elements have been written.
    count: usize,
    /// For a table or a record, the index of its first key. Each further key starts a line.
    first_key: Option<usize>,
}

/// Appends `flat`, which is one value as the printer gives it, in lines of `width` where it can.
pub(crate) fn lay_out(heap: &mut Heap, flat: &[u8], width: usize, out: &mut Vec<u8>) -> Result<()> {
    let (mut rest, mut column, mut open) = (flat, 0, Vec::new());
    while !rest.is_empty() {
        let whole = fitting(heap, rest, width.saturating_sub(column))?;
        let (piece, after) = rest.split_at(whole.unwrap_or_else(|| token_length(rest)));
        heap.append(out, piece)?;
        (rest, column) = (after, column + char_count(piece));
        if piece.ends_with(b"(") {
            let first_key = [b"#h(", b"#s("].iter().position(|&opening| piece == opening);
            // Or deep data would take room by the square of its depth.
            let indent = column.min(width / 2);
            heap.push(&mut open, Broken { indent, count: 0, first_key })?;
            continue;
        }
        let closed = rest.iter().take_while(|&&byte| byte == b')').count();
        heap.append(out, &rest[..closed])?;
        open.truncate(open.len().saturating_sub(closed));
        (rest, column) = (&rest[closed..], column + closed);
        let Some(next) = rest.strip_prefix(b" ") else { continue };
        let follows_container = closed > 0 || piece.ends_with(b")");
        let is_short_head = !follows_container && column < width / 2;
        let fits = fitting(heap, next, width.saturating_sub(column + 1))?.is_some();
        let indent = open.last_mut().and_then(|broken| {
            broken.count += 1;
            let starts_line = match broken.first_key {
                Some(first) if broken.count == first => {
                    broken.indent = (column + 1).min(width / 2);
                    false
                }
                Some(first) => broken.count % 2 == first,
                // As in `(let ((a 1)`: what comes after a short head starts beside it.
                None if broken.count == 1 && is_short_head && next.starts_with(b"(") => false,
                None => follows_container || !fits,
            };
            starts_line.then_some(broken.indent)
        });
        heap.grow(out, 1 + indent.unwrap_or(0))?;
        out.push(if indent.is_some() { b'\n' } else { b' ' });
        out.resize(out.len() + indent.unwrap_or(0), b' ');
        (rest, column) = (next, indent.unwrap_or(column + 1));
    }
    Ok(())
}

/// The length of the element that starts `text`, if it fits in `room` columns with the parentheses
/// that close right after it.
fn fitting(heap: &mut Heap, text: &[u8], room: usize) -> Result<Option<usize>> {
    let (mut end, mut depth, mut used) = (0, 0, 0);
    while end < text.len() && used <= room && (end == 0 || depth > 0) {
        let token = &text[end..][..token_length(&text[end..])];
        heap.spend(1 + token.len() / 64)?;
        depth += i64::from(token.ends_with(b"(")) - i64::from(token == b")");
        (end, used) = (end + token.len(), used + char_count(token));
    }
    let closing = text[end..].iter().take(room).take_while(|&&byte| byte == b')').count();
    Ok((used + closing <= room).then_some(end))
}

/// A token is a space, a closing parenthesis, an opening with its mark, or an atom such as `#()`.
fn token_length(text: &[u8]) -> usize {
    if text.starts_with(b"#<") {
        let ends = |two: &[u8]| matches!(two, b"> " | b">)");
        return text.windows(2).position(ends).map_or(text.len(), |last| last + 1);
    }
    let (mut end, mut is_quoted) = (0, false);
    while let Some(&byte) = text.get(end) {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'\\' if is_quoted => end += 1,
            b'(' if !is_quoted => return end + 1 + usize::from(text[end..].starts_with(b"()")),
            b' ' | b')' if !is_quoted => return end.max(1),
            _ => {}
        }
        end += 1;
    }
    text.len()
}
