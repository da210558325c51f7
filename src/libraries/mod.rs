//! What `require` adds to the language, and a build can leave out.

pub(crate) mod bignum;
pub(crate) mod process;
pub(crate) mod screen;
