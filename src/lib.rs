//! fLisp, the Lisp of the Femto editor.
#![allow(dead_code, unused_imports)]

mod compiler;
#[cfg(feature = "command")]
mod console;
#[cfg(feature = "command")]
mod dialects;
mod heap;
mod printer;
mod reader;
mod stream;
mod value;
mod vm;
