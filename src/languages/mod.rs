//! The languages, a folder each. Its `mod.rs` has the `Language`: a syntax, a printing style and
//! modules of definitions. Its `dialect.rs` says how the command runs it.

pub(crate) mod classic;
#[cfg(feature = "command")]
pub(crate) mod clisp;
#[cfg(feature = "command")]
mod core_forms;
#[cfg(feature = "command")]
mod dialect;
pub(crate) mod flisp;
#[cfg(feature = "command")]
pub(crate) mod l1;
#[cfg(feature = "command")]
pub(crate) mod lips;
#[cfg(feature = "command")]
mod names;
#[cfg(feature = "command")]
mod support;
mod v0_10;
mod v0_12;
mod v0_13;
mod v0_4;
mod v0_5;

pub(crate) use classic::CLASSIC;
#[cfg(feature = "command")]
pub(crate) use dialect::{Dialect, Loop, Origin, StartupFile};
pub(crate) use flisp::CURRENT;
pub(crate) use v0_4::V0_4;
pub(crate) use v0_5::V0_5;
pub(crate) use v0_10::V0_10;
pub(crate) use v0_12::V0_12;
pub(crate) use v0_13::V0_13;
