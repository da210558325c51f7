//! The builtins, and the languages that they make up together with the Lisp in `lisp/`.
//!
//! Message texts are the original's, oddities included: programs and test suites compare them.

pub(crate) mod characters;
pub(crate) mod control;
pub(crate) mod conversions;
mod equality;
#[cfg(feature = "command")]
mod exit;
mod forms;
pub(crate) mod help;
mod introspection;
pub(crate) mod library;
pub(crate) mod lists;
pub(crate) mod loading;
mod modules;
pub(crate) mod numbers;
mod objects;
pub(crate) mod pattern;
pub(crate) mod posix;
pub(crate) mod posix_streams;
pub(crate) mod streams;
pub(crate) mod strings;
mod typed_numbers;

pub(crate) use equality::{eq, equal};
#[cfg(feature = "command")]
pub(crate) use exit::{exit, exit_status, interrupt_on_ctrl_c};
pub(crate) use introspection::VERSION;
pub(crate) use modules::{CORE, POSIX};
pub(crate) use strings::compare_strings;
