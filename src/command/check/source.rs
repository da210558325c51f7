//! A file as the checker reads it: its forms, and where each list and each name stands, which
//! the forms alone do not tell. A broken form is read as far as it goes.

use super::sandbox::{Held, Sandbox};
use crate::command::report::headline;
use crate::heap::{Cursor, Heap, Input};
use crate::reader::{self, Lexer, Syntax, Token};
use crate::value::{Symbol, Value, char_width, sym};
use std::ops::Range;
use std::rc::Rc;

/// Each may take a look at all the rest of the text.
const MAX_SYNTAX_ERRORS: usize = 20;
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

#[derive(Default)]
pub(super) struct Source {
    pub top_level: Vec<TopLevel>,
    /// In the order of their starts. Around each top-level form there is one more.
    pub lists: Vec<List>,
    pub names: Vec<Name>,
    /// Each string, with the list that it is in.
    pub strings: Vec<(Range<usize>, usize)>,
    pub colons: Vec<Colon>,
    pub errors: Vec<(Range<usize>, String)>,
    /// What the positions of its lists have for a file.
    label: Rc<str>,
}

pub(super) struct TopLevel {
    pub form: Held,
    pub list: usize,
    pub is_broken: bool,
}

pub(super) struct List {
    pub bytes: Range<usize>,
    pub parent: Option<usize>,
    /// Its first element, if that is a name.
    pub head: Option<Symbol>,
    line_and_column: (u32, u32),
}

pub(super) struct Name {
    pub symbol: Symbol,
    pub bytes: Range<usize>,
    pub list: usize,
    pub is_data: bool,
}

/// A `:name` inside data.
pub(super) struct Colon {
    /// An index into [`Source::names`].
    pub name: usize,
    /// The data is only that of a literal such as `#(..)`, which may also be a pattern.
    pub is_in_literal: bool,
}

#[derive(Clone, Copy, Default)]
struct Quoting {
    is_quoted: bool,
    backquotes: usize,
    is_in_literal: bool,
}

impl Quoting {
    fn after(self, prefix: Symbol) -> Quoting {
        match prefix {
            _ if self.is_quoted => self,
            sym::QUOTE => Quoting { is_quoted: self.backquotes == 0, ..self },
            sym::QUASIQUOTE => Quoting { backquotes: self.backquotes + 1, ..self },
            _ => Quoting { backquotes: self.backquotes.saturating_sub(1), ..Quoting::default() },
        }
    }
}

/// Goes through a text, to turn the reader's lines and columns into offsets and back.
pub(super) struct Ruler<'a> {
    text: &'a [u8],
    offset: usize,
    cursor: Cursor,
}

impl<'a> Ruler<'a> {
    pub fn new(text: &'a [u8], cursor: Cursor) -> Ruler<'a> {
        let offset = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        Ruler { text, offset, cursor }
    }

    fn fork(&self) -> Ruler<'a> {
        Ruler { cursor: self.cursor.clone(), ..*self }
    }

    /// Moves on to the first character for whose offset and place `is_there` holds.
    fn seek(&mut self, is_there: impl Fn(usize, (u32, u32)) -> bool) -> (usize, (u32, u32)) {
        let mut input = Input::from_text(&self.text[self.offset..], &mut self.cursor);
        loop {
            let byte = input.peek().unwrap_or_default();
            self.offset = self.text.len() - input.bytes_left();
            match byte {
                Some(0x80..=0xBF) => input.advance(),
                Some(_) if !is_there(self.offset, input.place()) => input.advance(),
                _ => return (self.offset, input.place()),
            }
        }
    }

    fn offset_of(&mut self, wanted: (u32, u32)) -> usize {
        self.seek(|_, place| place >= wanted).0
    }

    pub fn line_and_column(&mut self, wanted: usize) -> (u32, u32) {
        self.seek(|offset, _| offset >= wanted).1
    }
}

impl Source {
    pub fn read(sandbox: &mut Sandbox, syntax: &Syntax, path: &[u8], text: &[u8]) -> Source {
        let mut ruler = Ruler::new(text, Cursor::in_file(path));
        let label = ruler.cursor.file.clone().unwrap_or_default();
        let mut source = Source { label, ..Source::default() };
        while source.errors.len() < MAX_SYNTAX_ERRORS {
            let mut cursor = ruler.cursor.clone();
            let mut input = Input::from_text(&text[ruler.offset..], &mut cursor);
            let outcome = reader::read(&mut sandbox.vm.heap, &mut input, syntax);
            let (end, list) = (text.len() - input.bytes_left(), source.lists.len());
            drop(input);
            let (form, is_broken) = match outcome {
                Ok(None) => break,
                Ok(Some(expression)) => {
                    source.outline(&mut sandbox.vm.heap, syntax, &ruler, end);
                    ruler = Ruler { text, offset: end, cursor };
                    (Some(expression.value), false)
                }
                Err(error) => {
                    let place = error.position.as_ref().map(|at| (at.line, at.column));
                    let at = ruler.fork().offset_of(place.unwrap_or_default());
                    let width = if at < text.len() { char_width(&text[at..]) } else { 0 };
                    source.errors.push((at..at + width, headline(&mut sandbox.vm, &error)));
                    (source.salvage(&mut sandbox.vm.heap, syntax, &mut ruler), true)
                }
            };
            let form = form.map(|form| sandbox.hold(form));
            source.top_level.extend(form.map(|form| TopLevel { form, list, is_broken }));
        }
        source
    }

    /// The list that `form` was read from, if that is in this file.
    pub fn list_of(&self, heap: &Heap, form: Value) -> Option<usize> {
        let position = heap.positions.get(form).filter(|at| Rc::ptr_eq(&at.file, &self.label))?;
        let place = (position.line, position.column);
        self.lists.partition_point(|list| list.line_and_column <= place).checked_sub(1)
    }

    /// The good start of a broken form, with its lists closed. The ruler moves on to the next
    /// parenthesis that starts a line.
    fn salvage(&mut self, heap: &mut Heap, syntax: &Syntax, ruler: &mut Ruler) -> Option<Value> {
        let (text, mut cursor) = (ruler.text, ruler.cursor.clone());
        let mut input = Input::from_text(&text[ruler.offset..], &mut cursor);
        let mut lexer = Lexer::new(heap, &mut input, syntax);
        // Its place is set either way.
        let _ = lexer.next();
        let start = ruler.fork().offset_of(lexer.place);
        let next = text[start..].windows(2).position(|pair| matches!(pair, [b'\n' | b'\r', b'(']));
        let end = next.map_or(text.len(), |at| start + at + 1);

        let (good, depth) = self.outline(heap, syntax, ruler, end);
        let mended = [&text[ruler.offset..good], &b")".repeat(depth)].concat();
        let mut cursor = ruler.cursor.clone();
        ruler.line_and_column(end);
        let read = reader::read(heap, &mut Input::from_text(&mended, &mut cursor), syntax);
        read.ok().flatten().map(|expression| expression.value)
    }

    /// Notes the parts of the form at `from`, up to `limit` at most. Gives the last offset at which
    /// parentheses could end it, and how many.
    fn outline(
        &mut self,
        heap: &mut Heap,
        syntax: &Syntax,
        from: &Ruler,
        limit: usize,
    ) -> (usize, usize) {
        let (mut ruler, mut cursor, text) = (from.fork(), from.cursor.clone(), from.text);
        let mut input = Input::from_text(&text[from.offset..limit], &mut cursor);
        let mut lexer = Lexer::new(heap, &mut input, syntax);
        let (mut good, mut open) = ((from.offset, 0), Vec::new());
        // What holds for the next element, and for a colon right before that.
        let (mut quoting, mut colon) = (Quoting::default(), None);
        let (mut is_first, mut starts_template) = (false, false);
        while let Ok(token) = lexer.next() {
            let end = limit - lexer.input.bytes_left();
            let start = ruler.offset_of(lexer.place).min(end);
            let new_list = |parent| List {
                bytes: start..limit,
                parent,
                head: None,
                line_and_column: lexer.place,
            };
            if open.is_empty() {
                open.push((self.lists.len(), quoting));
                self.lists.push(new_list(None));
            }
            let (list, around) = open[open.len() - 1];
            match token {
                Token::End => break,
                Token::Close if open.len() == 1 => break,
                Token::Dot => continue,
                Token::Prefix(prefix) => {
                    let is_data = quoting.is_quoted || starts_template;
                    let is_trap =
                        text.get(start) == Some(&b':') && (is_data || quoting.is_in_literal);
                    (quoting, colon) = (quoting.after(prefix), is_trap.then_some(!is_data));
                    (is_first, starts_template) = (false, false);
                    continue;
                }
                Token::Open | Token::OpenLiteral(_) => {
                    quoting.is_in_literal |= !matches!(token, Token::Open);
                    open.push((self.lists.len(), quoting));
                    self.lists.push(new_list(Some(list)));
                }
                Token::Close => {
                    self.lists[list].bytes.end = end;
                    open.pop();
                }
                Token::Atom(atom) => match atom.as_symbol() {
                    Some(symbol) => {
                        lexer.heap.symbols.pin(symbol);
                        let (name, bytes) = (self.names.len(), start..end);
                        self.colons
                            .extend(colon.map(|is_in_literal| Colon { name, is_in_literal }));
                        let is_data = quoting.is_quoted || quoting.backquotes > 0;
                        self.names.push(Name { symbol, bytes, list, is_data });
                        if is_first {
                            self.lists[list].head = Some(symbol);
                        }
                        if is_first && symbol == sym::QUOTE {
                            *open.last_mut().expect("never empty") = (list, around.after(symbol));
                        }
                    }
                    None if atom.as_string().is_some() => self.strings.push((start..end, list)),
                    None => {}
                },
            }
            is_first = matches!(token, Token::Open);
            starts_template = is_first && quoting.backquotes > around.backquotes;
            (quoting, colon, good) = (open[open.len() - 1].1, None, (end, open.len() - 1));
            if open.len() == 1 {
                self.lists[open[0].0].bytes.end = end;
                break;
            }
        }
        good
    }
}
