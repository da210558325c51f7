//! A file of the program, and how far the walk has come in it.

use super::context::Context;
use super::findings::File;
use super::source::Source;
use crate::value::Symbol;

pub(super) struct Unit {
    pub file: File,
    pub source: Source,
    /// It says what a host provides.
    pub declares: bool,
    /// The module that its forms so far have left open.
    pub module: Option<Symbol>,
    /// What the module exports, and where it says so.
    pub exports: Vec<(Symbol, Context)>,
    pub progress: Progress,
    pub syntax_errors: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    Unread,
    Begun,
    Importing,
    Done,
}
