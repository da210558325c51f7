//! Lisp errors on their way to a `catch` or to the host.

use super::{ApparentType, Arity, Symbol, Value, sym};
use crate::allocator;
use std::fmt::{self, Write};
use std::rc::Rc;

pub(crate) type Result<T = Value> = std::result::Result<T, Box<Error>>;

/// Nothing collects while an error travels, so its values need no rooting until it is kept.
#[derive(Clone, Debug)]
pub(crate) struct Error {
    pub kind: Symbol,
    pub cause: Cause,
    pub message: Vec<u8>,
    /// The object at fault, or `nil`.
    pub object: Value,
    pub position: Option<Position>,
    /// Filled in only when no `catch` takes the error.
    pub trace: Option<Trace>,
    pub recovery: Recovery,
    /// It has ended a call from the host before, and a primitive has passed it on.
    pub has_reached_host: bool,
}

/// What the kind is too coarse to tell, so that no code has to read a message.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Cause {
    Other,
    /// The object is a name without a value.
    Unbound,
    /// In the lips shell, no program either.
    NotAFunction,
    /// A form or a part of one is not a proper list.
    NotAList,
    TooFewArguments,
    /// The reader has met this byte where it cannot stand.
    Unexpected(u8),
    /// A program or a host has worded it, and need not have given an object.
    Raised,
    /// A write to the process's output has failed, because its reader has gone.
    BrokenOutput,
    /// The program ends the command with this status.
    Exit(u8),
    /// The program goes back to the top level, and there is nothing to report.
    Reset,
    /// The object is a coroutine that is being closed. Only attempts see this, for their cleanups.
    Closing,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Recovery {
    Catch,
    /// The builtin did nothing, for want of something that garbage may hold: the VM collects
    /// and calls it once more.
    CollectAndRetry,
    /// The evaluation is over: `catch` lets this pass.
    Abandon,
}

/// A place in source text. Lines and columns count from 1, columns in characters.
#[derive(Clone, PartialEq, Debug)]
pub(crate) struct Position {
    pub file: Rc<str>,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The calls in progress, innermost first. Tail calls leave no trace.
#[derive(Clone, Default, Debug)]
pub(crate) struct Trace {
    pub calls: Vec<Call>,
    /// How many calls are left out after the first [`Trace::INNERMOST`].
    pub omitted: usize,
}

impl Trace {
    pub const INNERMOST: usize = 32;
    pub const OUTERMOST: usize = 16;

    /// Each call, with its distance from the innermost.
    #[cfg(feature = "command")]
    pub fn numbered(&self) -> impl Iterator<Item = (usize, &Call)> {
        (0..Trace::INNERMOST).chain(Trace::INNERMOST + self.omitted..).zip(&self.calls)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    /// `None` for code outside any function.
    pub function: Option<String>,
    pub position: Option<Position>,
    /// The call's variables, if the interpreter was asked to keep them.
    pub env: Value,
}

impl Error {
    /// A script may decide the length of a message. Without room for it, this is `out-of-memory`.
    #[cold]
    pub fn new(kind: Symbol, object: Value, message: impl AsRef<[u8]>) -> Box<Error> {
        let mut text = Message(Vec::new());
        match text.append(message.as_ref()) {
            Ok(()) => Error::with_bytes(kind, object, text.0).because(Cause::Raised),
            Err(_) => Error::memory_refused(),
        }
    }

    #[cold]
    #[inline(never)]
    pub fn formatted(kind: Symbol, object: Value, message: fmt::Arguments) -> Box<Error> {
        let mut text = Message(Vec::with_capacity(96));
        match text.write_fmt(message) {
            Ok(()) => Error::with_bytes(kind, object, text.0),
            Err(_) => Error::memory_refused(),
        }
    }

    #[cold]
    pub fn memory_refused() -> Box<Error> {
        let message = b"out of memory: the system has no more";
        Error::with_bytes(sym::OUT_OF_MEMORY, Value::NIL, message.to_vec())
    }

    /// Asks the system before working copies of `bytes` are made by means that cannot fail.
    #[inline]
    pub fn unless_room_to_copy(bytes: usize) -> Result<()> {
        /// Converting a text may triple it, and a buffer that grows doubles.
        const COPIES: usize = 8;
        allocator::has_room(bytes.saturating_mul(COPIES))
            .then_some(())
            .ok_or_else(Error::memory_refused)
    }

    #[inline(never)]
    fn with_bytes(kind: Symbol, object: Value, message: Vec<u8>) -> Box<Error> {
        // A report has no way to fail.
        if let Err(refusal) = Error::unless_room_to_copy(message.len()) {
            return refusal;
        }
        Box::new(Error {
            kind,
            cause: Cause::Other,
            message,
            object,
            position: None,
            trace: None,
            recovery: Recovery::Catch,
            has_reached_host: false,
        })
    }

    /// `function` does not take `count` arguments.
    #[cold]
    pub fn arity(function: Value, arity: Arity, count: usize) -> Box<Error> {
        let written_in_lisp = match function.as_builtin() {
            Some(builtin) => builtin.apparent_type() != ApparentType::Primitive,
            None => function.as_closure().is_some(),
        };
        let prefix = if written_in_lisp { "(env) " } else { "" };
        Error::wrong_count(function, prefix, arity, count)
    }

    #[cold]
    pub fn wrong_count(function: Value, prefix: &str, arity: Arity, count: usize) -> Box<Error> {
        let cause = if count < arity.min as usize { Cause::TooFewArguments } else { Cause::Other };
        error!(WRONG_NUMBER_OF_ARGUMENTS, function, "{prefix}{}", arity.complaint(count))
            .because(cause)
    }

    #[cold]
    pub fn not_a_list(culprit: Value, message: fmt::Arguments) -> Box<Error> {
        Error::formatted(sym::WRONG_TYPE_ARGUMENT, culprit, message).because(Cause::NotAList)
    }

    #[cold]
    pub fn not_a_function(value: Value) -> Box<Error> {
        error!(WRONG_TYPE_ARGUMENT, value, "is not a function").because(Cause::NotAFunction)
    }

    /// The object that a report names. `nil` stands for none, except in the engine's own type
    /// errors, which always have one.
    pub fn culprit(&self) -> Option<Value> {
        let blames_nil = self.kind == sym::WRONG_TYPE_ARGUMENT && self.cause != Cause::Raised;
        (self.object.is_true() || blames_nil).then_some(self.object)
    }

    #[cold]
    pub fn constant(name: Symbol) -> Box<Error> {
        error!(
            WRONG_TYPE_ARGUMENT,
            name, "(bind symbol object[ globalp] - symbol: is a constant and cannot be redefined"
        )
    }

    pub fn because(mut self: Box<Error>, cause: Cause) -> Box<Error> {
        self.cause = cause;
        self
    }

    pub fn retry_after_collection(mut self: Box<Error>) -> Box<Error> {
        self.recovery = Recovery::CollectAndRetry;
        self
    }

    pub fn uncatchable(mut self: Box<Error>) -> Box<Error> {
        self.recovery = Recovery::Abandon;
        self
    }

    pub fn wants_retry(&self) -> bool {
        self.recovery == Recovery::CollectAndRetry
    }

    pub fn is_catchable(&self) -> bool {
        self.recovery != Recovery::Abandon
    }

    /// Whether the heap or the stack is full.
    pub fn is_exhaustion(&self) -> bool {
        matches!(self.kind, sym::OUT_OF_MEMORY | sym::STACK_OVERFLOW)
    }

    pub fn exit_status(&self) -> Option<u8> {
        if let Cause::Exit(status) = self.cause { Some(status) } else { None }
    }

    pub fn is_end_of_file(&self) -> bool {
        self.kind == sym::END_OF_FILE
    }
}

struct Message(Vec<u8>);

impl Message {
    fn append(&mut self, bytes: &[u8]) -> fmt::Result {
        let Message(text) = self;
        let fits = text.capacity() - text.len() >= bytes.len()
            || allocator::try_grow(text, bytes.len() + text.len() / 2);
        fits.then(|| text.extend_from_slice(bytes)).ok_or(fmt::Error)
    }
}

impl Write for Message {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.append(text.as_bytes())
    }
}

/// `error!(KIND, object, "format", ...)`, where `KIND` names a symbol in [`sym`].
macro_rules! error {
    ($kind:ident, $object:expr, $($message:tt)+) => {
        $crate::value::Error::formatted(
            $crate::value::sym::$kind,
            $object.into(),
            format_args!($($message)+),
        )
    };
}
pub(crate) use error;

/// Shows bytes in a message, whatever their encoding.
pub(crate) struct Lossy<'a>(pub &'a [u8]);

impl fmt::Display for Lossy<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.utf8_chunks().try_for_each(|chunk| {
            out.write_str(chunk.valid())?;
            out.write_str(if chunk.invalid().is_empty() { "" } else { "\u{FFFD}" })
        })
    }
}
