//! The line of source that a report quotes, and the part of it that is marked.

use super::Paint;
use crate::value::Position;
use unicode_width::UnicodeWidthStr;

/// Of a longer line, only this many characters on each side of the mark's start are shown.
const CONTEXT: usize = 70;

pub(super) struct Excerpt {
    pub position: Position,
    line: Vec<char>,
    /// The marked characters.
    start: usize,
    end: usize,
}

fn is_delimiter(character: char) -> bool {
    character.is_whitespace() || "()[]'`,\";".contains(character)
}

/// Cuts a line into parentheses, strings, comments, names and single other characters.
fn token_end(line: &[char], start: usize) -> usize {
    let mut rest = line.iter().copied().enumerate().skip(start + 1);
    match line[start] {
        ';' => line.len(),
        '"' => loop {
            match rest.next() {
                Some((_, '\\')) => _ = rest.next(),
                Some((at, '"')) => break at + 1,
                Some(_) => {}
                None => break line.len(),
            }
        },
        first if is_delimiter(first) => start + 1,
        _ => rest.find(|&(_, next)| is_delimiter(next)).map_or(line.len(), |(at, _)| at),
    }
}

/// Each token from `start` on, with the depth of parentheses after it.
fn tokens(
    line: &[char],
    mut start: usize,
    mut depth: i64,
) -> impl Iterator<Item = (usize, usize, i64)> {
    std::iter::from_fn(move || {
        depth += match line.get(start)? {
            '(' => 1,
            ')' => -1,
            _ => 0,
        };
        let end = token_end(line, start);
        Some((std::mem::replace(&mut start, end), end, depth))
    })
}

/// The words of the top-level form that reaches to the last of `lines`. Its variables are among
/// them.
pub(super) fn words_of_last_form(lines: &[String]) -> Vec<String> {
    let start = lines.iter().rposition(|line| line.starts_with('(')).unwrap_or(0);
    let words = |line: &String| {
        let line: Vec<char> = line.chars().collect();
        let words = tokens(&line, 0, 0).filter(|&(start, ..)| !is_delimiter(line[start]));
        words.map(|(start, end, _)| String::from_iter(&line[start..end])).collect::<Vec<_>>()
    };
    lines[start..].iter().flat_map(words).collect()
}

impl Excerpt {
    /// Marks the form at `position`, as far as it is on `line`.
    pub fn of_form(position: &Position, line: &str) -> Excerpt {
        let line: Vec<char> = line.trim_end().chars().collect();
        let start = (position.column.saturating_sub(1) as usize).min(line.len());
        let closed = tokens(&line, start, 0).find(|&(_, _, depth)| depth <= 0);
        let end = closed.map_or(line.len(), |(_, end, _)| end);
        Excerpt { position: position.clone(), line, start, end }
    }

    pub fn of_character(position: &Position, line: &str) -> Excerpt {
        let form = Excerpt::of_form(position, line);
        Excerpt { end: form.end.min(form.start + 1), ..form }
    }

    /// Marks `name` within the form at `position`, which starts on the first of `lines`. The
    /// place where it is least nested is the likeliest to have been evaluated.
    pub fn of_name(position: &Position, lines: &[String], name: &str) -> Option<Excerpt> {
        let (mut from, mut depth) = (position.column.saturating_sub(1) as usize, 0);
        let mut places = Vec::new();
        'form: for (row, line) in lines.iter().enumerate() {
            let line: Vec<char> = line.chars().collect();
            for (start, end, after) in tokens(&line, std::mem::take(&mut from), depth) {
                depth = after;
                if line[start..end].iter().copied().eq(name.chars()) {
                    places.push((depth, row, start));
                }
                if depth <= 0 {
                    break 'form;
                }
            }
        }
        let (_, row, start) = places.into_iter().min()?;
        let (line, column) = (position.line + row as u32, start as u32 + 1);
        Some(Excerpt::of_form(&Position { line, column, ..position.clone() }, &lines[row]))
    }

    /// The line, and under it the mark with `label`.
    pub fn render(&self, label: &str, paint: Paint) -> String {
        let first = self.start.saturating_sub(CONTEXT);
        let last = self.line.len().min(self.start + CONTEXT);
        let end = self.end.min(last);
        let ellipsis = |is_cut| if is_cut { "..." } else { "" };
        let before = ellipsis(first > 0).to_owned() + &visible(&self.line[first..self.start]);
        let marked = visible(&self.line[self.start..end]);
        let after = visible(&self.line[end..last]) + ellipsis(last < self.line.len());
        let number = format!("{:5} |", self.position.line);
        let margin = format!("{:>1$}", "|", number.len());
        let mark = format!("{} {label}", "^".repeat(marked.width().max(1)));
        format!(
            "{} {before}{marked}{after}\n{} {}{}\n",
            paint.faint(&number),
            paint.faint(&margin),
            " ".repeat(before.width()),
            paint.alarm(&mark),
        )
    }
}

/// Control characters in a file must not drive the terminal.
fn visible(characters: &[char]) -> String {
    let text: String = characters.iter().collect();
    text.replace('\t', "    ").replace(char::is_control, "\u{FFFD}")
}
