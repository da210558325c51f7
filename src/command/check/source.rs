//! A file as the checker reads it: its forms, and where each list and each name stands, which
//! the forms alone do not tell. A broken form is read as far as it goes.

use super::ruler::Ruler;
use crate::command::outline::after_blanks_and_comments;
use crate::heap::{Cursor, Heap, Input};
use crate::reader::{self, Lexer, Syntax, Token};
use crate::value::{Error, Symbol, Value, char_width, error, sym};
use std::ops::Range;
use std::rc::Rc;

#[derive(Default)]
pub(super) struct Source {
    /// Stands after the last form that has been read.
    ruler: Ruler,
    /// In the order of their starts. Around each top-level form there is one more.
    pub lists: Vec<List>,
    pub names: Vec<Name>,
    /// Each string, with the list that it is in.
    pub strings: Vec<(Range<usize>, usize)>,
    pub colons: Vec<Colon>,
}

pub(super) struct TopLevel {
    /// `nil` if nothing can be made of it.
    pub form: Value,
    pub list: usize,
    pub error: Option<(Range<usize>, Box<Error>)>,
}

pub(super) struct List {
    pub bytes: Range<usize>,
    pub parent: Option<usize>,
    /// Its first element, if that is a name.
    pub head: Option<Symbol>,
    /// How often the walk has come by.
    pub visits: u8,
    line_and_column: (u32, u32),
    /// The index after the last list inside it.
    after: usize,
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

impl Source {
    pub fn new(path: &[u8], text: Rc<[u8]>) -> Source {
        Source { ruler: Ruler::new(text, Cursor::in_file(path)), ..Source::default() }
    }

    /// Reads one more form. The earlier ones may have changed the syntax.
    pub fn read(&mut self, heap: &mut Heap, syntax: &Syntax) -> Option<TopLevel> {
        let (Ruler { text, offset, mut cursor }, list) = (self.ruler.clone(), self.lists.len());
        let mut input = Input::from_text(&text[offset..], &mut cursor);
        let outcome = reader::read(heap, &mut input, syntax).transpose()?;
        let end = text.len() - input.bytes_left();
        drop(input);
        let mut error = match outcome {
            Ok(expression) => {
                self.outline(heap, syntax, end);
                self.ruler = Ruler { text, offset: end, cursor };
                return Some(TopLevel { form: expression.value, list, error: None });
            }
            Err(error) => error,
        };
        let place = error.position.as_ref().map(|at| (at.line, at.column));
        let mut at = self.ruler.clone().offset_of(place.unwrap_or_default());
        let (end, runaway) = self.end_of_broken_form(heap, syntax);
        if let Some(start) = runaway.filter(|&start| start < at) {
            (at, error) = (start, error!(READ_INCOMPLETE, Value::NIL, "this string is not closed"));
        }
        let width = if at < text.len() { char_width(&text[at..]) } else { 0 };
        let form = self.salvage(heap, syntax, end);
        Some(TopLevel { form, list, error: Some((at..at + width, error)) })
    }

    /// The list that `form` was read from, if that is inside the list `around`.
    pub fn list_of(&self, heap: &Heap, form: Value, around: usize) -> Option<usize> {
        let inner = &self.lists[around + 1..self.lists[around].after];
        let file = self.ruler.cursor.file.as_ref().filter(|_| !inner.is_empty())?;
        let position = heap.positions.get(form).filter(|at| Rc::ptr_eq(&at.file, file))?;
        let place = (position.line, position.column);
        Some(around + 1 + inner.binary_search_by_key(&place, |list| list.line_and_column).ok()?)
    }

    /// The next parenthesis that starts a line, outside strings. Also gives the start of a string
    /// that has swallowed one, and has only been ended by the start of the next string.
    fn end_of_broken_form(&self, heap: &mut Heap, syntax: &Syntax) -> (usize, Option<usize>) {
        let Ruler { text, offset, mut cursor } = self.ruler.clone();
        let mut input = Input::from_text(&text[offset..], &mut cursor);
        let mut lexer = Lexer::new(heap, &mut input, syntax);
        let (mut ruler, mut is_first) = (self.ruler.clone(), true);
        loop {
            let token = lexer.next();
            let (start, end) =
                (ruler.offset_of(lexer.place), text.len() - lexer.input.bytes_left());
            let is_joined =
                text.get(end).is_some_and(|&it| !it.is_ascii_whitespace() && it != b')');
            let is_runaway = match token {
                Ok(Token::Open) if lexer.place.1 == 1 && !is_first => return (start, None),
                Ok(Token::Atom(atom)) => atom.as_string().is_some() && is_joined,
                _ => false,
            };
            if is_runaway || matches!(token, Ok(Token::End) | Err(_)) {
                let is_break = |pair: &[u8]| matches!(pair, [b'\n' | b'\r', b'(']);
                let next = text[start..].windows(2).position(is_break);
                let next = next.map_or(text.len(), |at| start + at + 1);
                return (next, (is_runaway && next < end).then_some(start));
            }
            is_first = false;
        }
    }

    /// The good start of the broken form that reaches to `end`, with its lists closed.
    fn salvage(&mut self, heap: &mut Heap, syntax: &Syntax, end: usize) -> Value {
        let (good, depth) = self.outline(heap, syntax, end);
        let Ruler { text, offset, mut cursor } = self.ruler.clone();
        let mended = [&text[offset..good], &b")".repeat(depth)].concat();
        self.ruler.line_and_column(end);
        let read = reader::read(heap, &mut Input::from_text(&mended, &mut cursor), syntax);
        read.ok().flatten().map_or(Value::NIL, |expression| expression.value)
    }

    /// Notes the parts of the next form, up to `limit` at most. Gives the last offset at which
    /// parentheses could end it, and how many.
    fn outline(&mut self, heap: &mut Heap, syntax: &Syntax, limit: usize) -> (usize, usize) {
        let Ruler { text, offset, mut cursor } = self.ruler.clone();
        let mut input = Input::from_text(&text[offset..limit], &mut cursor);
        let mut lexer = Lexer::new(heap, &mut input, syntax);
        let (mut good, mut end, mut open) = ((offset, 0), offset, Vec::new());
        // What holds for the next element, and for a colon right before that.
        let (mut quoting, mut colon) = (Quoting::default(), None);
        let (mut is_first, mut starts_template) = (false, false);
        while let Ok(token) = lexer.next() {
            let start = after_blanks_and_comments(&text[..limit], end);
            end = (limit - lexer.input.bytes_left()).max(start);
            let new_list = |parent| List {
                bytes: start..limit,
                parent,
                head: None,
                visits: 0,
                line_and_column: lexer.place,
                after: 0,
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
                    (self.lists[list].bytes.end, self.lists[list].after) = (end, self.lists.len());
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
        for (list, _) in open {
            self.lists[list].after = self.lists.len();
        }
        good
    }
}
