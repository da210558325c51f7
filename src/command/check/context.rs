//! Where in a program a form stands.

use crate::value::Symbol;

/// The surroundings of a form.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    pub file: usize,
    /// The nearest form that stands in the text.
    pub site: usize,
    pub scope: Option<usize>,
    pub module: Option<Symbol>,
    pub is_in_function: bool,
    /// The binding of the global function that it is in.
    pub function: Option<usize>,
    /// How many tests and functions lie around it, any of which may keep it from running.
    pub branches: usize,
    pub tolerance: Tolerance,
}

/// What the program makes of an error.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Tolerance {
    #[default]
    None,
    /// It is prepared for one, so a fault is only worth a warning.
    Prepared,
    /// The form at this site catches a single call or name, which may be meant to fail.
    Probing(usize),
    /// It wants one, or the text is unfinished.
    Expected,
}

impl Tolerance {
    /// For what the form of `at` catches.
    pub fn for_catching(is_single_form: bool, at: Context) -> Tolerance {
        match at.tolerance {
            Tolerance::Expected => Tolerance::Expected,
            _ if is_single_form => Tolerance::Probing(at.site),
            _ => Tolerance::Prepared,
        }
    }
}
