//! The languages, a folder each. Its `mod.rs` has the `Language`: a syntax, a printing style and
//! modules of definitions. Its `dialect.rs` says how the command runs it.

pub(crate) mod classic;
#[cfg(feature = "languages")]
pub(crate) mod clisp;
#[cfg(feature = "languages")]
mod core_forms;
mod dialect;
mod embedded;
pub(crate) mod flisp;
#[cfg(feature = "languages")]
pub(crate) mod l1;
#[cfg(feature = "languages")]
pub(crate) mod lips;
#[cfg(feature = "languages")]
mod names;
#[cfg(feature = "languages")]
mod support;
mod v0_10;
mod v0_12;
mod v0_13;
mod v0_4;
mod v0_5;

pub(crate) use classic::CLASSIC;
pub(crate) use dialect::{Dialect, Loop, Origin, StartupFile};
pub(crate) use embedded::{EMBEDDED_FLISP, embeddable};
pub(crate) use flisp::CURRENT;
pub(crate) use v0_4::V0_4;
pub(crate) use v0_5::V0_5;
pub(crate) use v0_10::V0_10;
pub(crate) use v0_12::V0_12;
pub(crate) use v0_13::V0_13;
