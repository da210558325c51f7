#![doc = include_str!("../docs/rust.md")]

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
