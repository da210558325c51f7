//! The builtins, and the languages that they make up together with the Lisp in `lisp/`.
//!
//! Message texts are the original's, oddities included: programs and test suites compare them.

mod characters;
mod control;
mod conversions;
mod equality;
mod forms;
pub(crate) mod help;
mod introspection;
mod languages;
pub(crate) mod library;
pub(crate) mod lists;
pub(crate) mod loading;
pub(crate) mod numbers;
mod objects;
mod older;
pub(crate) mod pattern;
mod posix;
mod posix_streams;
pub(crate) mod streams;
mod strings;
mod typed_numbers;

pub(crate) use equality::{eq, equal};
pub(crate) use introspection::VERSION;
pub(crate) use languages::{CLASSIC, CORE, CURRENT, POSIX, V0_10};
pub(crate) use strings::compare_strings;
