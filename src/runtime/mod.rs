//! What every host needs, in safe Rust: making an interpreter, evaluating text in it, and sharing
//! data with it. The C interfaces, the Rust API and the command are built on this.

pub(crate) mod callbacks;
mod create;
pub(crate) mod data;
mod evaluate;
pub(crate) mod limits;
pub(crate) mod objects;
pub(crate) mod script;
mod top_level;

pub(crate) use create::{create, create_for_host, name_streams};
pub(crate) use evaluate::{evaluate_input, evaluate_text, load};
pub(crate) use top_level::TopLevel;
