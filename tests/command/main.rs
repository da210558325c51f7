//! The `flisp` command, used as people use it.

#[path = "../support/command.rs"]
mod command;
mod compile;
mod dialects;
mod failures;
mod files;
mod format;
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
