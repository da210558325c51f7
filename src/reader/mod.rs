//! The reader: from text to Lisp data. Open lists wait on a stack of its own, so nesting is
//! limited by memory alone.

mod literal;
mod syntax;
mod token;

pub(crate) use literal::Literal;
pub(crate) use syntax::{CLASSIC_SYNTAX, CURRENT_SYNTAX, Syntax, parse_number};
pub(crate) use token::{Lexer, Token};

use crate::heap::{Cursor, Heap, Input, ListBuilder};
use crate::value::{Error, Result, Symbol, Value, error, sym};
use literal::Literals;

type Place = (u32, u32);

/// An expression that has begun and not ended.
struct Open {
    place: Place,
    state: State,
}

enum State {
    List(ListBuilder),
    AfterDot(ListBuilder),
    /// A dotted list that lacks only its parenthesis.
    Complete(Value),
    Literal(Literal, ListBuilder),
    Prefix(Symbol),
}

/// An expression, and the line and column where it starts.
pub(crate) struct Expression {
    pub value: Value,
    pub place: Place,
}

/// Reads one expression, and not a byte more. `None` at the end of the input.
pub(crate) fn read(
    heap: &mut Heap,
    input: &mut Input,
    syntax: &Syntax,
) -> Result<Option<Expression>> {
    let mut reader = Reader {
        lexer: Lexer::new(heap, input, syntax),
        open: Vec::new(),
        literals: Literals::default(),
        depth: 0,
        foreign_depth: 0,
    };
    reader.expression().map_err(|mut error| {
        error.position = Some(reader.lexer.input.cursor.position(reader.lexer.place));
        if reader.lexer.input.skips_broken_forms && allows_reading_on(&error) {
            reader.skip_rest();
        }
        // A signal that interrupts a read shows up as a failed read first.
        reader.lexer.heap.check_interrupt().err().unwrap_or(error)
    })
}

/// The first expression in `text`, if there is one.
pub(crate) fn read_first(heap: &mut Heap, text: &[u8], syntax: &Syntax) -> Result<Option<Value>> {
    let first = read(heap, &mut Input::from_text(text, &mut Cursor::default()), syntax)?;
    Ok(first.map(|expression| expression.value))
}

/// Whether `name` as it stands reads as the symbol of that name.
pub(crate) fn is_symbol_spelling(heap: &mut Heap, name: &[u8]) -> Result<bool> {
    let is_plain = |&byte: &u8| byte.is_ascii() && token::is_constituent(byte);
    if name.first().is_some_and(u8::is_ascii_alphabetic) && name.iter().all(is_plain) {
        return Ok(true);
    }
    match read_first(heap, name, &CURRENT_SYNTAX) {
        Ok(first) => {
            Ok(first.and_then(Value::as_symbol).is_some_and(|it| heap.symbols.name(it) == name))
        }
        Err(error) if matches!(error.kind, sym::INTERRUPTED | sym::OUT_OF_MEMORY) => Err(error),
        Err(_) => Ok(false),
    }
}

struct Reader<'a, 'text> {
    lexer: Lexer<'a, 'text>,
    open: Vec<Open>,
    literals: Literals,
    /// How many parentheses are open in the text, whatever has become of their lists.
    depth: usize,
    /// The same for the brackets of other Lisps.
    foreign_depth: usize,
}

impl Reader<'_, '_> {
    #[inline]
    fn token(&mut self) -> Result<Token> {
        let token = (self.lexer.syntax.token)(&mut self.lexer);
        match token {
            Ok(Token::Open | Token::OpenLiteral(_)) => self.depth += 1,
            Ok(Token::Close) => self.depth = self.depth.saturating_sub(1),
            Err(_) if self.lexer.input.skips_broken_forms => self.pass_refused_syntax(),
            _ => {}
        }
        token
    }

    /// Guesses what the syntax that has just been refused means for where the form ends. A
    /// failure here comes again with the next token.
    #[cold]
    fn pass_refused_syntax(&mut self) {
        match self.lexer.input.previous {
            Some(b'\\') => _ = self.lexer.input.take(),
            Some(b'[' | b'{') => self.foreign_depth += 1,
            Some(b']' | b'}') => self.foreign_depth = self.foreign_depth.saturating_sub(1),
            Some(b')') => self.depth = self.depth.saturating_sub(1),
            Some(b'"') => _ = self.lexer.string(),
            // As in `#'(lambda ..)`.
            _ if self.depth == 0 => {
                self.depth += usize::from(self.lexer.skip(b'(').unwrap_or(false))
            }
            _ => {}
        }
    }

    /// Moves to the end of a broken form, so that none of its parts passes for a form.
    #[cold]
    fn skip_rest(&mut self) {
        let is_in_parentheses = self.depth > 0;
        while self.depth > 0 || !is_in_parentheses && self.foreign_depth > 0 {
            match self.token() {
                Ok(Token::End) => break,
                Err(error) if !allows_reading_on(&error) => break,
                _ => {}
            }
        }
    }

    fn expression(&mut self) -> Result<Option<Expression>> {
        loop {
            let token = self.token()?;
            if let Some(Open { state: State::Complete(_), .. }) = self.open.last()
                && !matches!(token, Token::Close | Token::End)
            {
                return Err(invalid("unexpected object at end of dotted list"));
            }
            let place = self.lexer.place;
            let finished = match token {
                Token::End => return self.end_of_input(),
                Token::Atom(value) => Some(Expression { value, place }),
                Token::Close => Some(self.close()?),
                Token::Open => self.begin(State::List(ListBuilder::new()))?,
                Token::OpenLiteral(literal) => {
                    self.begin(State::Literal(literal, ListBuilder::new()))?
                }
                Token::Prefix(symbol) => self.begin(State::Prefix(symbol))?,
                Token::Dot => self.dot()?,
            };
            if let Some(finished) = finished
                && let Some(whole) = self.deliver(finished)?
            {
                return Ok(Some(whole));
            }
        }
    }

    fn begin(&mut self, state: State) -> Result<Option<Expression>> {
        self.lexer.in_vector = matches!(state, State::Literal(..));
        let open = Open { place: self.lexer.place, state };
        self.lexer.heap.push(&mut self.open, open).map(|()| None)
    }

    fn dot(&mut self) -> Result<Option<Expression>> {
        match self.open.last_mut().map(|open| &mut open.state) {
            Some(State::List(list)) if list.is_empty() => {
                Err(invalid("unexpected dot at start of list"))
            }
            Some(state @ &mut State::List(list)) => {
                *state = State::AfterDot(list);
                Ok(None)
            }
            _ => Err(self.lexer.unexpected(b'.')),
        }
    }

    fn close(&mut self) -> Result<Expression> {
        let Some(Open { place, state }) = self.open.pop() else {
            return Err(self.lexer.unexpected(b')'));
        };
        self.lexer.in_vector =
            matches!(self.open.last(), Some(Open { state: State::Literal(..), .. }));
        let heap = &mut *self.lexer.heap;
        let value = match state {
            State::List(list) => list.finish(),
            State::Complete(list) => list,
            State::Literal(literal, list) => self.literals.make(heap, literal, list.finish())?,
            State::AfterDot(_) => return Err(invalid("expected object at end of dotted list")),
            State::Prefix(_) => return Err(self.lexer.unexpected(b')')),
        };
        let cursor = &self.lexer.input.cursor;
        if value.is_pair() && cursor.file.is_some() {
            heap.set_position(value, cursor.position(place));
        }
        Ok(Expression { value, place })
    }

    /// Hands a finished expression to the one around it, or back if there is none.
    fn deliver(&mut self, mut finished: Expression) -> Result<Option<Expression>> {
        let heap = &mut *self.lexer.heap;
        while let Some(open) = self.open.last_mut() {
            match &mut open.state {
                State::Prefix(symbol) => {
                    let value = heap.list(&[symbol.value(), finished.value]);
                    finished = Expression { value, place: open.place };
                    self.open.pop();
                    continue;
                }
                State::List(list) | State::Literal(_, list) => list.push(heap, finished.value)?,
                State::AfterDot(list) => {
                    open.state = State::Complete(list.finish_with(heap, finished.value))
                }
                State::Complete(_) => unreachable!("refused as soon as the expression began"),
            }
            return Ok(None);
        }
        Ok(Some(finished))
    }

    fn end_of_input(&mut self) -> Result<Option<Expression>> {
        let Some(open) = self.open.last() else { return Ok(None) };
        // Point at what was left open, not at the end of the file.
        self.lexer.place = open.place;
        let within = match open.state {
            State::List(_) | State::Literal(..) => "list".to_owned(),
            State::AfterDot(_) | State::Complete(_) => "dotted list".to_owned(),
            State::Prefix(symbol) => format!("readUnary({})", self.lexer.heap.name(symbol)),
        };
        Err(error!(READ_INCOMPLETE, Value::NIL, "unexpected end of stream in {within}"))
    }
}

fn allows_reading_on(error: &Error) -> bool {
    !matches!(error.kind, sym::IO_ERROR | sym::INTERRUPTED | sym::READ_INCOMPLETE)
}

fn invalid(message: &str) -> Box<Error> {
    error!(INVALID_READ_SYNTAX, Value::NIL, "{message}")
}
