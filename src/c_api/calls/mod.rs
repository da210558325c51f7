//! Calls from C to Lisp and from Lisp to C, for every generation.

mod engine;
pub(super) mod evaluate;
mod fibers;
pub(super) mod handle;
pub(super) mod host_object;
pub(super) mod internal;
pub(super) mod outcome;
pub(super) mod primitive;
mod shown_input;
pub(super) mod types;
