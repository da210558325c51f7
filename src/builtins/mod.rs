//! The functions that are written in Rust, by topic. [`modules`] puts them together with those in
//! `lisp/builtins`.
//!
//! Message texts are the original's, oddities included: programs and test suites compare them.

pub(crate) mod arguments;
pub(crate) mod control;
mod coroutines;
mod equality;
#[cfg(feature = "languages")]
mod exit;
pub(crate) mod files;
pub(crate) mod help;
pub(crate) mod lists;
pub(crate) mod loading;
pub(crate) mod modules;
pub(crate) mod numbers;
pub(crate) mod prelude;
pub(crate) mod processes;
mod records;
pub(crate) mod streams;
pub(crate) mod strings;
pub(crate) mod symbols;
mod tables;
mod time;
mod types;
mod vectors;

#[cfg(feature = "languages")]
pub(crate) use exit::{exit, interrupt_on_ctrl_c};
pub(crate) use help::introspection::VERSION;
pub(crate) use modules::{CORE, LIBRARY, POSIX};
pub(crate) use strings::compare_strings;
