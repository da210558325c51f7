//! fLisp, the Lisp of the Femto editor.
#![allow(dead_code, unused_imports)]

mod builtins;
mod capi;
#[cfg(feature = "command")]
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
