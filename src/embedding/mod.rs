//! What every host needs, in safe Rust: making an interpreter, evaluating text, and showing
//! results and errors. The C interfaces and the command are built on this.

mod create;
mod evaluate;
pub(crate) mod limits;
mod show;

pub(crate) use create::{create, name_streams};
pub(crate) use evaluate::{evaluate_input, evaluate_text, load};
pub(crate) use show::{echo, error_line, error_line_with_kind, error_line_within, write_object};
