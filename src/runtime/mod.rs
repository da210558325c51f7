//! What every host needs, in safe Rust: making an interpreter, and evaluating text in it. The C
//! interfaces, the Rust API and the command are built on this.

mod create;
mod evaluate;
pub(crate) mod limits;
mod top_level;

pub(crate) use create::{create, name_streams};
pub(crate) use evaluate::{evaluate_input, evaluate_text, load};
pub(crate) use top_level::TopLevel;
