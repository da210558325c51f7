//! The parts that a build can leave out. `require` finds those of the command.

#[cfg(feature = "languages")]
pub(crate) mod bignum;
#[cfg(feature = "json")]
mod json;
#[cfg(feature = "languages")]
pub(crate) mod process;
#[cfg(feature = "regex")]
mod regex;
#[cfg(feature = "languages")]
pub(crate) mod screen;

use crate::vm::Module;

/// The parts that need no `require`.
pub(crate) static MODULE: Module = Module {
    builtins: &[
        #[cfg(feature = "json")]
        json::BUILTINS,
        #[cfg(feature = "regex")]
        regex::BUILTINS,
    ],
    sources: &[
        #[cfg(feature = "regex")]
        regex::SOURCE,
    ],
};
