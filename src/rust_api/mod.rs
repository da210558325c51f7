//! The Rust interface. It has no `unsafe`: a host holds only values that are rooted, and looks
//! into them only through the [`Context`] that they belong to.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod arguments;
mod context;
mod convert;
mod error;
mod function;
mod interpreter;
mod value;

pub use arguments::{FromArguments, IntoArguments};
pub use context::Context;
pub use convert::{Bytes, FromLisp, IntoLisp, Symbol};
pub use error::{Error, Position, Result};
pub use interpreter::{Interpreter, Interrupter};
pub use value::Value;
