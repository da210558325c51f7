//! Writes a text anew, with other white space at the start and the end of its lines.

use super::indenter::Indenter;
use super::styles::Styles;
use crate::command::outline::{Kind, Outline, is_line_end};
use unicode_width::UnicodeWidthStr;

const TAB_STOP: usize = 8;

/// Everything but spaces and tabs at either end of a line is copied as it is.
pub(super) fn indented(outline: &Outline, imported: Styles) -> Vec<u8> {
    let (mut indenter, mut page) = (Indenter::new(outline, imported), Page::default());
    let mut copied = 0;
    // The column of a comment after code, which the next lines may continue.
    let mut margin_comment = None;
    for (index, token) in outline.tokens.iter().enumerate() {
        let gap = &outline.text[copied..token.span.start];
        let (ended_lines, blanks) = gap.split_at(start_of_last_line(gap));
        let starts_line = index == 0 || !ended_lines.is_empty();
        let spelling = outline.spelling(index);
        let semicolons = spelling.iter().take_while(|&&byte| byte == b';').count();
        page.end_lines(ended_lines);
        margin_comment = margin_comment.filter(|_| semicolons == 1 && is_one_line_end(ended_lines));
        if !starts_line {
            page.write(blanks);
            margin_comment = (token.kind == Kind::Comment).then_some(page.column);
        } else {
            page.write_without_spaces(blanks);
            // As in Emacs, a heading may stay at the left edge.
            let is_heading = semicolons >= 3 && blanks.is_empty();
            let width = margin_comment.unwrap_or_else(|| indenter.indentation(Some(index)));
            page.indent(if is_heading { 0 } else { width });
        }
        indenter.pass(index, page.column, starts_line);
        page.write(spelling);
        copied = token.span.end;
    }
    page.end_lines(&outline.text[copied..]);
    page.text
}

/// How far to indent a line that follows the text, which starts in column `margin`.
pub(in crate::command) fn next_indentation(outline: &Outline, margin: usize) -> usize {
    let mut indenter = Indenter::new(outline, Styles::default());
    let (mut column, mut passed) = (margin, 0);
    for (index, token) in outline.tokens.iter().enumerate() {
        let gap = &outline.text[passed..token.span.start];
        column = column_after(column, gap);
        indenter.pass(index, column, gap.iter().any(is_line_end));
        column = column_after(column, outline.spelling(index));
        passed = token.span.end;
    }
    if outline.ends_in_string() { 0 } else { indenter.indentation(None) }
}

#[derive(Default)]
struct Page {
    text: Vec<u8>,
    column: usize,
}

impl Page {
    fn write(&mut self, text: &[u8]) {
        self.text.extend(text);
        self.column = column_after(self.column, text);
    }

    fn indent(&mut self, width: usize) {
        self.text.resize(self.text.len() + width, b' ');
        self.column = width;
    }

    /// Form feeds and byte-order marks stay.
    fn write_without_spaces(&mut self, blanks: &[u8]) {
        self.text.extend(blanks.iter().filter(|byte| !b" \t".contains(byte)));
    }

    fn end_lines(&mut self, blanks: &[u8]) {
        for line in blanks.split_inclusive(is_line_end) {
            // Without its spaces, this line's end would be a part of the last one's.
            if self.text.ends_with(b"\r") && line.len() > 1 && line.ends_with(b"\n") {
                self.text.extend(line);
            } else {
                self.write_without_spaces(line);
            }
        }
    }
}

fn start_of_last_line(text: &[u8]) -> usize {
    text.iter().rposition(is_line_end).map_or(0, |end| end + 1)
}

fn is_one_line_end(blanks: &[u8]) -> bool {
    let spaces = blanks.iter().take_while(|byte| !is_line_end(byte)).count();
    matches!(&blanks[spaces..], b"\n" | b"\r" | b"\r\n")
}

/// Where a terminal's cursor is after `text`. A byte that is not UTF-8 takes one column.
fn column_after(column: usize, text: &[u8]) -> usize {
    let start = start_of_last_line(text);
    let mut column = if start == 0 { column } else { 0 };
    for chunk in text[start..].utf8_chunks() {
        for piece in chunk.valid().split_inclusive('\t') {
            column = match piece.strip_suffix('\t') {
                Some(before) => (column + before.width() + 1).next_multiple_of(TAB_STOP),
                None => column + piece.width(),
            };
        }
        column += chunk.invalid().len();
    }
    column
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reader::CURRENT_SYNTAX;

    #[test]
    fn an_unfinished_entry_is_indented_as_a_file_would_be() {
        let after =
            |text: &str| next_indentation(&Outline::of(text.as_bytes(), &CURRENT_SYNTAX), 2);
        assert_eq!(after("(defun f (x)"), 4);
        assert_eq!(after("(list 1"), 8);
        assert_eq!(after("(f\n (let ((a 1)"), 7);
        assert_eq!(after("(f \"text"), 0);
    }
}
