//! What a smaller build says of the parts that it lacks.

use crate::value::{Cause, Error, Symbol, error};

pub(crate) const BUILD: &str =
    if cfg!(minimal) { "the minimal build of libflisp" } else { "this build of libflisp" };

/// A part's names begin with its own and a hyphen.
const PARTS: &[&str] = &[
    #[cfg(not(feature = "json"))]
    "json",
    #[cfg(not(feature = "regex"))]
    "regex",
];

/// The error for `name`, which has no value, if it may belong to such a part.
pub(super) fn explain(name: Symbol, text: &[u8]) -> Option<Box<Error>> {
    let rest = |part: &str| text.strip_prefix(part.as_bytes());
    let part = PARTS.iter().find(|part| rest(part).is_some_and(|rest| rest.starts_with(b"-")))?;
    let error = error!(INVALID_VALUE, name, "has no value: {BUILD} leaves out {part}");
    Some(error.because(Cause::Unbound))
}
