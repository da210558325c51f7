#![doc = include_str!("../docs/rust.md")]
// Parts of the engine serve only the command, and the linker leaves them out of libflisp.
#![cfg_attr(not(feature = "command"), allow(dead_code, unused_imports))]

mod api;
mod builtins;
mod capi;
#[cfg(feature = "command")]
#[doc(hidden)]
pub mod command;
mod compiler;
#[cfg(feature = "command")]
mod console;
#[cfg(feature = "command")]
mod dialects;
mod embedding;
mod heap;
mod printer;
mod reader;
mod stream;
mod value;
mod vm;

pub use api::{
    Bytes, Context, Error, FromArguments, FromLisp, Interpreter, Interrupter, IntoArguments,
    IntoLisp, Position, Result, Symbol, Value,
};
