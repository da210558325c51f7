//! The languages that the command runs.

use crate::languages::{Dialect, classic, clisp, flisp, l1, lips};

static LIPS: Dialect = Dialect {
    repl: Some(super::lips::repl),
    shell: Some(super::lips::shell),
    ..lips::dialect::DIALECT
};

/// The first is the default.
pub(crate) static DIALECTS: &[&Dialect] = &[
    &flisp::dialect::DIALECT,
    &classic::dialect::DIALECT,
    &l1::dialect::DIALECT,
    &LIPS,
    &clisp::dialect::DIALECT,
];
