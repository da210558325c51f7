//! The library beyond the original's. What calls a function that it is given is written in Lisp,
//! under `lisp/library`; the rest is here.

mod checks;
mod control;
pub(super) mod files;
mod format;
mod hash_tables;
mod letter_case;
mod lists;
mod math;
mod order;
mod pairs;
pub(super) mod process;
mod random;
mod ranges;
mod symbols;
mod table;
mod text;
mod time;
mod vectors;

#[cfg(feature = "command")]
pub(crate) use symbols::{properties, set_properties};

use crate::vm::Module;

/// Always bound: a name costs nothing until a program uses it. [`files`] and [`process`] belong
/// to the POSIX extension instead.
pub(crate) static LIBRARY: Module = Module {
    builtins: &[
        checks::BUILTINS,
        control::BUILTINS,
        format::BUILTINS,
        hash_tables::BUILTINS,
        letter_case::BUILTINS,
        lists::BUILTINS,
        math::BUILTINS,
        order::BUILTINS,
        pairs::BUILTINS,
        random::BUILTINS,
        ranges::BUILTINS,
        symbols::BUILTINS,
        text::BUILTINS,
        time::BUILTINS,
        vectors::BUILTINS,
    ],
    sources: &[
        include_str!("../../../lisp/library/control.lsp"),
        include_str!("../../../lisp/library/errors.lsp"),
        include_str!("../../../lisp/library/functions.lsp"),
        include_str!("../../../lisp/library/match.lsp"),
        include_str!("../../../lisp/library/sequences.lsp"),
        include_str!("../../../lisp/library/sort.lsp"),
        include_str!("../../../lisp/library/system.lsp"),
    ],
};
