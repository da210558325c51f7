//! Conversions by serde. Nothing collects during one, since it holds the context.

mod de;
mod ser;

use super::{Context, FromLisp, IntoLisp, Result, Value};
use crate::value::{self, Lossy, Value as Raw, error};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt;

/// Serde recurses, and Lisp's data may be circular.
const DEEPEST: usize = 128;

/// Converts any type that serde can.
///
/// | Serde | Lisp |
/// |---|---|
/// | a struct | a record of its name; from Lisp any record, or a table |
/// | a map | a hash table |
/// | a sequence, a tuple | a list; from Lisp also a vector |
/// | an enum | the variant's symbol, `(variant value..)`, or a record of the variant's name |
/// | `None`, `()`, `false` | `nil`, so `Some` of an empty list comes back as `None` |
///
/// Data may be nested 128 deep.
///
/// ```
/// use flisp::{Interpreter, Serde};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// #[serde(rename = "point")]
/// struct Point { x: i32, y: i32 }
///
/// let mut lisp = Interpreter::new();
/// lisp.run("(defrecord point x y) (defun flip (p) (hash-table 'x (point-y p) 'y (point-x p)))")?;
/// let Serde(Point { x, y }) = lisp.call("flip", (Serde(Point { x: 1, y: 2 }),))?;
/// assert_eq!((x, y), (2, 1));
/// # Ok::<(), flisp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Serde<T>(pub T);

#[derive(Debug)]
struct Refusal(Box<value::Error>);

type Outcome<T = Raw> = std::result::Result<T, Refusal>;

impl From<Box<value::Error>> for Refusal {
    fn from(error: Box<value::Error>) -> Refusal {
        Refusal(error)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Lossy(&self.0.message).fmt(out)
    }
}

impl std::error::Error for Refusal {}

impl serde::ser::Error for Refusal {
    fn custom<T: fmt::Display>(message: T) -> Refusal {
        error!(INVALID_VALUE, Raw::NIL, "{message}").into()
    }
}

impl serde::de::Error for Refusal {
    fn custom<T: fmt::Display>(message: T) -> Refusal {
        error!(WRONG_TYPE_ARGUMENT, Raw::NIL, "{message}").into()
    }
}

fn deeper(depth: usize) -> Outcome<usize> {
    match depth < DEEPEST {
        true => Ok(depth + 1),
        false => Err(error!(RANGE_ERROR, Raw::NIL, "is nested more than {DEEPEST} deep").into()),
    }
}

// Neither is guarded, or a panic of the host's own code would retire the interpreter.

impl<T: Serialize> IntoLisp for Serde<T> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        lisp.attempt(|_| Ok(()))?;
        let made = self.0.serialize(ser::Maker { vm: lisp.vm(), depth: 0 });
        lisp.make(|_| made.map_err(|Refusal(error)| error))
    }
}

impl<T: DeserializeOwned> FromLisp for Serde<T> {
    fn from_lisp(lisp: &mut Context, value: Value) -> Result<Serde<T>> {
        let value = lisp.attempt(|_| Ok(())).and_then(|()| lisp.raw(&value))?;
        let mut room = lisp.vm().heap.limit();
        let read = T::deserialize(de::Reader { vm: lisp.vm(), value, depth: 0, room: &mut room });
        lisp.attempt(|_| read.map(Serde).map_err(|Refusal(error)| error))
    }
}
