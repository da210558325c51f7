//! Syntax of sh that this shell lacks. It must not run as something else.
//!
//! Most of it is good Lisp: `'a 'b`, `$x`, `; remark`. So the reader only notes a *doubt*, the list
//! `(complaint head other)`, and `%run-line` refuses the line if `head` and `other` both name
//! commands. For either, `t` stands for one that does.

use super::words::ends_word;
use super::{Line, Opener, Place, Reader};
use crate::value::{Result, Value, error};

const SINGLE_QUOTES: &str = "Single quotes are Lisp's: put the text in double quotes";

const VARIABLES: &str = "This shell has no $NAME: write (getenv NAME), or \\$";

const COMPOUND_COMMANDS: &str = "This shell has no compound commands of sh: write it in Lisp";

#[derive(Default)]
pub(super) struct Doubts {
    pub found: Vec<Value>,
    /// The head before the latest apostrophe. It takes two to quote in sh.
    apostrophe: Option<Value>,
    /// Where the latest word or list ended.
    end_of_piece: Option<Place>,
}

impl Reader<'_, '_> {
    /// Looks at the first byte of a token.
    pub(super) fn look_for_sh(&mut self, byte: u8) -> Result<()> {
        if self.line != Some(Line::Command) {
            return Ok(());
        }
        let starts_piece = !ends_word(byte) || b"([".contains(&byte);
        let touches = self.doubts.end_of_piece == Some(self.place);
        if starts_piece && touches && self.stage().len() > 1 {
            self.doubt("Pieces that touch here cannot be one word: use concat, or a space")?;
        } else if b")]".contains(&byte) {
            self.note_end_of_piece();
        }
        match byte {
            _ if !self.is_outside_parentheses() => Ok(()),
            b'&' | b'<' | b'>' | b'|' => self.look_at_operator(byte),
            b'\n' if self.innermost() == Some(Opener::Quote) => self.refuse(SINGLE_QUOTES),
            b'"' if self.innermost() == Some(Opener::Quote) => self.doubt(SINGLE_QUOTES),
            b'\'' => self.look_at_apostrophe(),
            b';' => self.look_at_comment(touches),
            b'#' if self.place.1 > 1 => self.doubt("A # after a command starts no comment"),
            b')' | b']' => {
                self.skip_while(is_blank)?;
                match (byte, self.input.peek()?) {
                    (b')', None | Some(b'\n' | b';')) => Ok(()),
                    _ => self.doubt("A bracket too many ends the command: quote it"),
                }
            }
            _ => Ok(()),
        }
    }

    /// Looks at a byte of a word that is not quoted.
    pub(super) fn look_for_sh_in_word(&mut self, byte: u8) -> Result<()> {
        match byte {
            _ if !b"'`$*?[".contains(&byte) || !self.is_outside_parentheses() => Ok(()),
            b'\'' => self.look_at_apostrophe(),
            b'`' => self.doubt("This shell has no `command`"),
            b'$' => match self.input.peek()? {
                Some(b'(') => self.doubt("This shell has no $(command)"),
                Some(next) if !ends_word(next) => self.doubt(VARIABLES),
                _ => Ok(()),
            },
            _ if self.last_arrow() == Some(b'>') => self.refuse("Output cannot go to a pattern"),
            _ => Ok(()),
        }
    }

    /// Whether the `$` just taken from a string would make sh expand something.
    pub(super) fn starts_expansion(&mut self) -> Result<bool> {
        Ok(self
            .input
            .peek()?
            .is_some_and(|next| next.is_ascii_alphabetic() || b"_{(".contains(&next)))
    }

    /// For a string in which sh would expand something. One after `-c` or with a `;` is taken for
    /// a program, whose own shell will do that.
    pub(super) fn look_at_expansion(&mut self, text: &[u8]) -> Result<()> {
        let follows_option = self.items.last().is_some_and(|&item| self.name(item) == b"-c");
        let is_program = follows_option || text.contains(&b';');
        if is_program || !self.is_outside_parentheses() { Ok(()) } else { self.doubt(VARIABLES) }
    }

    /// Looks at a whole line.
    pub(super) fn look_for_compound_command(&mut self, items: Value) -> Result<()> {
        let is_keyword = matches!(
            self.name(items.first()),
            b"then" | b"do" | b"for" | b"until" | b"case" | b"{"
        );
        let starts_function =
            self.name(items.rest().rest().first()) == b"{" && items.rest().first().is_nil();
        if !is_keyword && !starts_function {
            return Ok(());
        }
        // A program may have defined the name.
        let is_defined = items
            .first()
            .as_symbol()
            .is_some_and(|name| self.heap.symbols.value(name) != Value::UNBOUND);
        if is_defined { Ok(()) } else { self.record(COMPOUND_COMMANDS, Value::T, Value::T) }
    }

    pub(super) fn look_at_operator(&mut self, byte: u8) -> Result<()> {
        match (byte, self.input.peek()?) {
            _ if self.innermost() != Some(Opener::Line) => Ok(()),
            (b'>', Some(b'>')) => Ok(()),
            (_, Some(next @ (b'&' | b'|'))) | (b'&' | b'<', Some(next @ (b'<' | b'>'))) => {
                self.refuse(&format!("This shell has no {}{}", char::from(byte), char::from(next)))
            }
            (b'<' | b'>', Some(b'(')) => self.refuse("A form after < or > needs a space before it"),
            _ => Ok(()),
        }
    }

    /// For `[a-z]`, which has been read as a call.
    pub(super) fn doubt_brackets(&mut self) -> Result<()> {
        self.doubt("A [ that starts a word opens a list: write ./[a-z] for a pattern")
    }

    pub(super) fn note_end_of_piece(&mut self) {
        self.doubts.end_of_piece = Some(self.input.place());
    }

    fn look_at_apostrophe(&mut self) -> Result<()> {
        let head = self.head();
        let earlier = self.doubts.apostrophe.replace(head);
        earlier.map_or(Ok(()), |head| self.record(SINGLE_QUOTES, head, Value::T))
    }

    /// After a space it is taken for the comment that it is, unless a command follows.
    fn look_at_comment(&mut self, touches: bool) -> Result<()> {
        const COMPLAINT: &str = "A ; starts a comment: put each command on its own line";
        self.skip_while(is_blank)?;
        let mut name = Vec::new();
        while let Some(byte) = self.input.peek()?.filter(|&byte| !ends_word(byte)) {
            self.input.advance();
            self.heap.spend(1)?;
            self.heap.push(&mut name, byte)?;
        }
        let (head, other) = (self.head(), self.heap.intern(&name).value());
        if matches!((self.name(head), &name[..]), (b"if", b"then") | (b"while", b"do")) {
            return self.refuse(COMPOUND_COMMANDS);
        }
        let is_certain = touches || self.doubts.apostrophe.is_some();
        self.record(COMPLAINT, head, if is_certain { Value::T } else { other })
    }

    fn is_outside_parentheses(&self) -> bool {
        let list = self.open.iter().rev().take(3).find(|open| open.opener != Opener::Quote);
        self.line == Some(Line::Command) && list.is_some_and(|open| open.opener == Opener::Line)
    }

    pub(super) fn name(&self, item: Value) -> &[u8] {
        item.as_symbol().map_or(b"", |symbol| self.heap.symbols.name(symbol))
    }

    /// The `<` or `>` whose file is being read.
    fn last_arrow(&self) -> Option<u8> {
        self.name(*self.items.last()?).last().copied().filter(|byte| b"<>".contains(byte))
    }

    /// What has been read of the innermost list since its last `|` or `&`.
    fn stage(&self) -> &[Value] {
        let list = self.open.iter().rfind(|open| open.opener != Opener::Quote);
        &self.items[list.map_or(0, |open| open.stage)..]
    }

    fn head(&self) -> Value {
        let head = Value::from(self.stage().first().copied());
        let starts_with_file =
            matches!(self.name(head), [b'<' | b'>'] | [b'0'..=b'9', b'<' | b'>']);
        if self.is_outside_parentheses() && (starts_with_file || self.last_arrow().is_some()) {
            return Value::T;
        }
        // A clause of `cond` may start with `t`.
        if head == Value::T { Value::NIL } else { head }
    }

    fn doubt(&mut self, complaint: &str) -> Result<()> {
        if self.line != Some(Line::Command) {
            return Ok(());
        }
        self.record(complaint, self.head(), Value::T)
    }

    fn record(&mut self, complaint: &str, head: Value, other: Value) -> Result<()> {
        // Each costs a search for the program, so a long line must not repeat it.
        let is_repeated = |doubt: &Value| doubt.rest().elements().eq([head, other]);
        if self.doubts.found.last().is_some_and(is_repeated) {
            return Ok(());
        }
        let complaint = self.heap.string(complaint.as_bytes())?;
        let doubt = self.heap.list(&[complaint, head, other]);
        self.heap.push(&mut self.doubts.found, doubt)
    }

    /// For what means nothing in Lisp either. The rest of the line is dropped.
    fn refuse(&mut self, complaint: &str) -> Result<()> {
        if self.input.place().0 == self.place.0 {
            self.skip_comment()?;
        }
        Err(error!(INVALID_READ_SYNTAX, Value::NIL, "{complaint}"))
    }
}

fn is_blank(byte: u8) -> bool {
    byte != b'\n' && byte.is_ascii_whitespace()
}
