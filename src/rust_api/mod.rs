//! The Rust interface. It has no `unsafe`: a host holds only values that are rooted, and looks
//! into them only through the [`Context`] that they belong to.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod arguments;
mod containers;
mod context;
mod convert;
mod error;
mod function;
mod interpreter;
mod object;
mod scripts;
#[cfg(feature = "serde")]
mod serde;
mod value;

#[cfg(feature = "serde")]
pub use self::serde::Serde;
pub use arguments::{FromArguments, IntoArguments};
pub use containers::Entries;
pub use context::Context;
pub use convert::{Bytes, FromLisp, IntoLisp, Symbol};
pub use error::{Error, Frame, Position, Result};
pub use interpreter::{Interpreter, Interrupter, Stream};
pub use object::HostType;
pub use scripts::{Script, Turn};
pub use value::Value;
