//! How the command runs classic.

use crate::languages::classic;
use crate::languages::dialect::{Dialect, StartupFile};
use crate::languages::flisp::dialect::{TESTS, prepare};

pub(crate) static DIALECT: Dialect = Dialect {
    prepare,
    startup_file: StartupFile::ComesFirst,
    tests: Some(TESTS),
    ..Dialect::like_flisp("classic", &classic::CLASSIC)
};
