//! The shape of text that is being typed, which the reader would refuse. It guides highlighting,
//! indentation and completion, and never decides what the text means.

/// The parentheses of a text, outside strings and comments, by their byte offsets.
pub(super) struct Outline {
    pairs: Vec<(usize, usize)>,
    unclosed: Vec<usize>,
    pub ends_in_string: bool,
}

impl Outline {
    pub fn of(text: &str) -> Outline {
        let mut outline = Outline { pairs: vec![], unclosed: vec![], ends_in_string: false };
        let mut bytes = text.bytes().enumerate();
        while let Some((offset, byte)) = bytes.next() {
            match byte {
                b'\\' => _ = bytes.next(),
                b'"' => outline.ends_in_string ^= true,
                _ if outline.ends_in_string => {}
                b';' => _ = bytes.find(|&(_, byte)| byte == b'\n'),
                b'(' | b'[' => outline.unclosed.push(offset),
                b')' | b']' => outline.pairs.extend(outline.unclosed.pop().zip(Some(offset))),
                _ => {}
            }
        }
        outline
    }

    /// The partner of the parenthesis that closes just before `cursor`, or else is under it.
    pub fn partner(&self, cursor: usize) -> Option<usize> {
        let find = |test: &dyn Fn(usize, usize) -> Option<usize>| {
            self.pairs.iter().find_map(|&(open, close)| test(open, close))
        };
        find(&|open, close| (close + 1 == cursor).then_some(open))
            .or_else(|| find(&|open, close| (open == cursor).then_some(close)))
    }
}

/// How far to indent a line that follows `text`, which starts in column `margin`.
pub(super) fn indentation(text: &str, margin: usize) -> usize {
    let outline = Outline::of(text);
    let Some(&open) = outline.unclosed.last().filter(|_| !outline.ends_in_string) else { return 0 };
    let column = match text[..open].rsplit_once('\n') {
        Some((_, line)) => line.chars().count(),
        None => margin + text[..open].chars().count(),
    };
    // The elements of a list of lists line up; a body is set in.
    column + if text[open + 1..].starts_with('(') { 1 } else { 2 }
}

/// Where the name at the end of `text` starts.
pub(super) fn word_start(text: &str) -> usize {
    text.trim_end_matches(|c: char| !c.is_whitespace() && !"()[]'`,@\"".contains(c)).len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_comments_hold_no_parentheses() {
        let text = "(a \"\\\")\" ; )\n b)";
        assert_eq!(Outline::of(text).partner(text.len()), Some(0));
        assert_eq!(Outline::of(text).partner(0), Some(text.len() - 1));
        assert_eq!(Outline::of(text).partner(7), None);
    }

    #[test]
    fn lines_are_indented_from_the_open_list() {
        assert_eq!(indentation("(defun f (x)", 2), 4);
        assert_eq!(indentation("(f\n (let ((a 1)", 2), 7);
        assert_eq!(indentation("(f \"text", 2), 0);
    }
}
