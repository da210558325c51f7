//! Errors on their way from Lisp to Rust, and back.

use super::Context;
use crate::runtime::data::culprit;
use crate::value::{self, Call, Lossy, Recovery};
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

/// The result of anything that runs or converts Lisp.
pub type Result<T> = std::result::Result<T, Error>;

/// A Lisp error. It holds only text, so it can outlive its interpreter and cross threads.
///
/// ```
/// let error = flisp::Interpreter::new().run("(throw range-error \"too far\" 9)").unwrap_err();
/// assert_eq!((error.kind(), error.message()), ("range-error", "too far"));
/// assert_eq!(error.object(), Some("9"));
/// assert_eq!(error.to_string(), "range-error: '9', too far");
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: String,
    message: String,
    object: Option<String>,
    position: Option<Position>,
    frames: Vec<Frame>,
    is_catchable: bool,
    /// Tells the errors of all interpreters apart.
    serial: u64,
}

/// A place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The path by which the file was loaded.
    pub file: String,
    /// Counts from 1.
    pub line: u32,
    /// Counts characters from 1.
    pub column: u32,
}

impl Position {
    fn of(place: &Option<value::Position>) -> Option<Position> {
        let place = place.as_ref().filter(|place| !place.file.is_empty())?;
        Some(Position { file: place.file.to_string(), line: place.line, column: place.column })
    }
}

/// A call that was in progress at an error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// `None` outside any function.
    pub function: Option<String>,
    /// How far it had come, if its code has a name.
    pub position: Option<Position>,
}

impl Error {
    /// An error for a Rust function to return. `kind` names the symbol that `catch` sees, such
    /// as `invalid-value` or one of your own.
    pub fn new(kind: &str, message: impl fmt::Display) -> Error {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Error(Box::new(Details {
            kind: kind.to_owned(),
            message: message.to_string(),
            object: None,
            position: None,
            frames: Vec::new(),
            is_catchable: true,
            serial: COUNT.fetch_add(1, Ordering::Relaxed),
        }))
    }

    /// The name of the error's symbol, such as `wrong-type-argument` or `interrupted`.
    pub fn kind(&self) -> &str {
        &self.0.kind
    }

    /// What went wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The object at fault as it is printed, unless that is `nil`.
    pub fn object(&self) -> Option<&str> {
        self.0.object.as_deref()
    }

    /// Where it happened, if that code came from a file.
    pub fn position(&self) -> Option<&Position> {
        self.0.position.as_ref()
    }

    /// The calls that led to it, innermost first. Tail calls leave no frame, and very many frames
    /// lose their middle.
    pub fn frames(&self) -> &[Frame] {
        &self.0.frames
    }

    pub(super) fn uncatchable(mut self) -> Error {
        self.0.is_catchable = false;
        self
    }

    /// Says which argument of a Rust function could not be converted.
    pub(super) fn in_argument(mut self, function: &str, number: usize) -> Error {
        self.0.message = format!("({function} args) - arg {number} {}", self.0.message);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(Position { file, line, column }) = self.position() {
            write!(out, "{file}:{line}:{column}: ")?;
        }
        write!(out, "{}: ", self.kind())?;
        if let Some(object) = self.object() {
            write!(out, "'{object}', ")?;
        }
        out.write_str(self.message())
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Error {
        Error::new("io-error", error)
    }
}

impl Context<'_> {
    #[cold]
    pub(super) fn export_error(&mut self, original: Box<value::Error>) -> Error {
        let vm = self.vm();
        let mut error =
            Error::new(&vm.heap.name(original.kind).to_string(), Lossy(&original.message));
        error.0.is_catchable = original.is_catchable();
        error.0.position = Position::of(&original.position);
        let calls = original.trace.iter().flat_map(|trace| &trace.calls);
        let frame = |call: &Call| Frame {
            function: call.function.clone(),
            position: Position::of(&call.position),
        };
        error.0.frames = calls.map(frame).collect();
        error.0.object = culprit(vm, &original);
        if vm.is_running() {
            self.roots.error.replace(Some((error.0.serial, original)));
        }
        error
    }

    #[cold]
    pub(super) fn import_error(&mut self, Error(details): Error) -> Box<value::Error> {
        let original = self.roots.error.take().filter(|(serial, _)| *serial == details.serial);
        let mut error = original.map(|(_, original)| original).unwrap_or_else(|| {
            let kind = self.vm().heap.intern(details.kind.as_bytes());
            value::Error::new(kind, value::Value::NIL, "")
        });
        if String::from_utf8_lossy(&error.message) != details.message {
            error.message = details.message.into_bytes();
        }
        // Never a retry: the function has had its effects.
        error.recovery = if details.is_catchable { Recovery::Catch } else { Recovery::Abandon };
        error
    }
}
