//! The `flisp` command, used as people use it.

#[path = "../support/command.rs"]
mod command;
mod compile;
mod dialects;
mod failures;
mod files;
mod help;
mod modules;
mod repl;
mod reports;
mod screen;
#[path = "../support/terminal.rs"]
mod terminal;
mod usage;
