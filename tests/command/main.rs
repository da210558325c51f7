//! The `flisp` command, used as people use it.

mod check;
#[path = "../support/command.rs"]
mod command;
mod compile;
mod dialects;
mod failures;
mod files;
mod format;
#[path = "../frozen/0.16.0-embed/command.rs"]
#[rustfmt::skip]
#[allow(clippy::all, reason = "it is never edited")]
mod frozen;
mod help;
mod lsp;
mod modules;
mod profile;
#[path = "../support/random.rs"]
#[allow(dead_code, reason = "each test crate uses a part of this module")]
mod random;
mod repl;
mod reports;
mod screen;
#[path = "../support/terminal.rs"]
mod terminal;
mod usage;
