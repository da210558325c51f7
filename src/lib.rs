#![doc = include_str!("../docs/rust.md")]
// Parts of the engine serve only the command or native code, and the linker leaves them out.
#![cfg_attr(not(all(feature = "command", native)), allow(dead_code, unused_imports))]
// The modules that may have it say so.
#![deny(unsafe_code)]

#[expect(unsafe_code)]
mod allocator;
mod builtins;
#[expect(unsafe_code)]
mod c_api;
#[cfg(feature = "command")]
#[doc(hidden)]
#[deny(clippy::disallowed_methods)]
pub mod command;
mod compiler;
#[expect(unsafe_code)]
mod heap;
mod languages;
mod libraries;
#[cfg(native)]
#[expect(unsafe_code)]
mod native;
#[expect(unsafe_code)]
mod os;
mod printer;
mod reader;
#[deny(clippy::disallowed_methods)]
mod runtime;
#[deny(clippy::disallowed_methods)]
mod rust_api;
#[expect(unsafe_code)]
mod value;
#[expect(unsafe_code)]
mod vm;

pub use allocator::Allocator;
pub use runtime::data::Kind;
#[cfg(feature = "serde")]
pub use rust_api::Serde;
pub use rust_api::{
    Bytes, Context, Entries, Error, Frame, FromArguments, FromLisp, HostType, Interpreter,
    Interrupter, IntoArguments, IntoLisp, Position, Result, Script, Stream, Symbol, Turn, Value,
};
pub use vm::Capabilities;

/// The version of this crate.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
