//! The lips reader. Super parentheses close any number of lists, and a dot is only known for what
//! it is at the end of its list, so the grammar is not the shared reader's.

mod doubts;
mod words;

pub(crate) use words::spelling;

use crate::builtins::prelude::*;
use crate::reader::Expression;

type Place = (u32, u32);

/// Reads one expression. `None` at the end of the input.
pub(crate) fn expression(heap: &mut Heap, input: &mut Input) -> Result<Option<Expression>> {
    Reader::new(heap, input, None).read()
}

/// Reads up to the first line end outside parentheses, or to a parenthesis too many, as a list.
pub(super) fn line(heap: &mut Heap, input: &mut Input) -> Result {
    Reader::new(heap, input, Some(Line::Data)).read_line()
}

/// Reads a line of the shell, as a pair of that list and its [`doubts`].
pub(crate) fn command(heap: &mut Heap, input: &mut Input) -> Result {
    let mut reader = Reader::new(heap, input, Some(Line::Command));
    let items = reader.read_line()?;
    reader.look_for_compound_command(items)?;
    let doubts = reader.heap.long_list(&reader.doubts.found)?;
    Ok(heap.cons(items, doubts))
}

/// Reads one atom, for which a bracket or a quote mark will do. `None` at the end of the input.
pub(super) fn atom(heap: &mut Heap, input: &mut Input) -> Result<Option<Value>> {
    Ok(match Reader::new(heap, input, None).token()? {
        Token::Atom(value) => Some(value),
        Token::Mark(byte) => Some(heap.intern(&[byte]).value()),
        Token::End => None,
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Line {
    /// Lists that are still open at the end of the input are closed.
    Data,
    /// Words outside parentheses keep their spelling, since a program may get them.
    Command,
}

enum Token {
    Atom(Value),
    /// A bracket, a quote mark, a dot, or the line end that closes an [`Opener::Line`].
    Mark(u8),
    End,
}

#[derive(Clone, Copy, PartialEq)]
enum Opener {
    Round,
    Square,
    Quote,
    Line,
}

struct Open {
    opener: Opener,
    place: Place,
    /// Where its elements start in `Reader::items`.
    first: usize,
    /// Where those after its last `|` or `&` start.
    stage: usize,
    /// Where its last two dots are in there, the later one last.
    dots: [Option<usize>; 2],
}

impl Open {
    fn new(opener: Opener, place: Place, first: usize) -> Open {
        Open { opener, place, first, stage: first, dots: [None; 2] }
    }
}

struct Reader<'a, 'text> {
    heap: &'a mut Heap,
    input: &'a mut Input<'text>,
    line: Option<Line>,
    /// Where the last token began.
    place: Place,
    open: Vec<Open>,
    /// The elements of all open lists.
    items: Vec<Value>,
    doubts: doubts::Doubts,
}

impl<'a, 'text> Reader<'a, 'text> {
    fn new(heap: &'a mut Heap, input: &'a mut Input<'text>, line: Option<Line>) -> Self {
        let place = input.place();
        let (open, items, doubts) = Default::default();
        Reader { heap, input, line, place, open, items, doubts }
    }

    fn read_line(&mut self) -> Result {
        self.begin(Opener::Line)?;
        Ok(self.read()?.map(|line| line.value).into())
    }

    fn read(&mut self) -> Result<Option<Expression>> {
        self.parse().map_err(|mut error| {
            // A signal that interrupts a read shows up as a failed read first.
            if let Err(interrupt) = self.heap.check_interrupt() {
                return interrupt;
            }
            error.position = Some(self.input.cursor.position(self.place));
            error
        })
    }

    fn parse(&mut self) -> Result<Option<Expression>> {
        loop {
            let whole = match self.token()? {
                Token::Atom(value) => self.deliver(value, self.place)?,
                Token::Mark(b'(') => self.begin(Opener::Round)?,
                Token::Mark(b'[') => self.begin(Opener::Square)?,
                Token::Mark(b'\'') => self.begin(Opener::Quote)?,
                Token::Mark(b'.') => self.dot()?,
                Token::Mark(b']') => self.close_through(Opener::Square)?,
                Token::Mark(_) => self.close_round()?,
                Token::End => return self.end_of_input(),
            };
            if whole.is_some() {
                return Ok(whole);
            }
        }
    }

    fn innermost(&self) -> Option<Opener> {
        self.open.last().map(|open| open.opener)
    }

    fn is_between_words_of_command(&self) -> bool {
        self.line == Some(Line::Command) && self.innermost() == Some(Opener::Line)
    }

    fn begin(&mut self, opener: Opener) -> Result<Option<Expression>> {
        let open = Open::new(opener, self.place, self.items.len());
        self.heap.push(&mut self.open, open).map(|()| None)
    }

    fn dot(&mut self) -> Result<Option<Expression>> {
        if let Some(open) = self.open.last_mut().filter(|open| open.opener != Opener::Line) {
            open.dots = [open.dots[1], Some(self.items.len())];
        }
        let dot = self.heap.intern(b".").value();
        self.deliver(dot, self.place)
    }

    /// Hands a finished expression to the one around it, or back if there is none.
    fn deliver(&mut self, mut value: Value, mut place: Place) -> Result<Option<Expression>> {
        while let Some(quote) = self.open.pop_if(|open| open.opener == Opener::Quote) {
            (value, place) = (self.heap.list(&[sym::QUOTE.value(), value]), quote.place);
        }
        let ends_stage = matches!(self.name(value), b"|" | b"&");
        let Some(open) = self.open.last_mut() else { return Ok(Some(Expression { value, place })) };
        if ends_stage {
            open.stage = self.items.len() + 1;
        }
        self.heap.push(&mut self.items, value).map(|()| None)
    }

    /// Where nothing is open to be closed, a closing bracket reads as `nil`.
    fn close(&mut self) -> Result<Option<Expression>> {
        let Some(open) = self.open.pop_if(|open| open.opener != Opener::Quote) else {
            return self.deliver(Value::NIL, self.place);
        };
        let list = match &self.items[open.first..] {
            [elements @ .., _, tail]
                if !elements.is_empty() && open.dots.contains(&Some(self.items.len() - 2)) =>
            {
                self.heap.list_with_tail(elements, *tail)
            }
            elements => self.heap.list(elements),
        };
        self.items.truncate(open.first);
        if open.opener == Opener::Square && list.rest().is_nil() {
            self.doubt_brackets()?;
        }
        if list.is_pair() && self.input.cursor.file.is_some() {
            self.heap.set_position(list, self.input.cursor.position(open.place));
        }
        self.deliver(list, open.place)
    }

    /// A `[` stands for as many `(` as are needed.
    fn close_round(&mut self) -> Result<Option<Expression>> {
        if let Some(&Open { opener: Opener::Square, place, first, .. }) = self.open.last() {
            let again = Open::new(Opener::Square, place, first);
            self.open.insert(self.open.len() - 1, again);
        }
        self.close()
    }

    fn close_through(&mut self, opener: Opener) -> Result<Option<Expression>> {
        loop {
            let is_last = self.innermost() == Some(opener);
            let whole = self.close()?;
            if is_last || whole.is_some() {
                return Ok(whole);
            }
        }
    }

    fn end_of_input(&mut self) -> Result<Option<Expression>> {
        let Some(open) = self.open.last() else { return Ok(None) };
        if open.opener == Opener::Line || self.line == Some(Line::Data) {
            return self.close_through(Opener::Line);
        }
        // Point at what was left open, not at the end of the file.
        self.place = open.place;
        Err(unfinished(if open.opener == Opener::Quote { "quotation" } else { "list" }))
    }

    fn token(&mut self) -> Result<Token> {
        loop {
            self.heap.spend(1)?;
            self.place = self.input.place();
            let Some(byte) = self.input.take()? else { return Ok(Token::End) };
            self.look_for_sh(byte)?;
            let token = match byte {
                b'\n' if self.innermost() == Some(Opener::Line) => Some(Token::Mark(byte)),
                _ if byte.is_ascii_whitespace() => None,
                b';' => self.skip_comment()?,
                b'#' if self.place.1 == 1 => self.skip_comment()?,
                b'#' if self.is_between_words_of_command() && self.items.is_empty() => {
                    self.skip_comment()?
                }
                b'(' | b')' | b'[' | b']' | b'\'' => Some(Token::Mark(byte)),
                b'&' | b'<' | b'>' | b'|' => Some(Token::Atom(self.heap.intern(&[byte]).value())),
                b'\\' if self.line.is_some() && self.input.peek()? == Some(b'\n') => {
                    self.input.advance();
                    None
                }
                _ => self.word(byte)?,
            };
            if let Some(token) = token {
                return Ok(token);
            }
        }
    }

    fn skip_comment(&mut self) -> Result<Option<Token>> {
        self.skip_while(|byte| byte != b'\n').map(|()| None)
    }

    fn skip_while(&mut self, test: fn(u8) -> bool) -> Result<()> {
        while self.input.peek()?.is_some_and(test) {
            self.input.advance();
            self.heap.spend(1)?;
        }
        Ok(())
    }
}

fn unfinished(what: &str) -> Box<Error> {
    error!(READ_INCOMPLETE, Value::NIL, "unexpected end of stream in {what}")
}
