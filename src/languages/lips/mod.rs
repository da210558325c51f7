//! lips, a Lisp in the manner of Interlisp, and its shell.
//!
//! Calls, conditionals and variables are the engine's own. `lambda` is a macro that binds globals
//! around its body (see [`bindings`]), an nlambda is a macro that quotes its arguments, and any
//! other head of a call reaches `%callable` through the engine's hook. The Lisp is in
//! `lisp/languages/lips`.

pub(crate) mod bindings;
mod checks;
pub(crate) mod dialect;
pub(crate) mod files;
pub(crate) mod functions;
pub(crate) mod globals;
mod kinds;
mod lists;
mod numbers;
mod patterns;
mod predicates;
mod printer;
mod programs;
pub(crate) mod reader;
mod strings;
mod symbols;
pub(crate) mod trace;

use super::flisp::CURRENT;
use crate::builtins::prelude::*;
use crate::libraries::process;

static LANGUAGE: Language = Language {
    has_pure_macros: false,
    has_parameter_markers: false,
    name: "lips",
    style: &printer::STYLE,
    modules: &[&LANGUAGE_MODULE, &process::MODULE],
    libraries: &[],
    last_constant: sym::T,
    derive: Some(programs::initial_value),
    ..CURRENT
};

static LANGUAGE_MODULE: Module = Module {
    builtins: &[
        functions::FUNCTIONS,
        bindings::BINDINGS,
        lists::LISTS,
        numbers::NUMBERS,
        predicates::PREDICATES,
        strings::STRINGS,
        symbols::SYMBOLS,
        files::FILES,
        trace::TRACE,
        programs::PROGRAMS,
    ],
    sources: &[
        packed!("lisp/languages/lips/functions.lsp"),
        packed!("lisp/languages/lips/control.lsp"),
        packed!("lisp/languages/lips/top-level.lsp"),
        packed!("lisp/languages/lips/syntax.lsp"),
        packed!("lisp/languages/lips/commands.lsp"),
        packed!("lisp/languages/lips/jobs.lsp"),
    ],
};

impl Builtin {
    /// Missing arguments are `nil`, and those too many are ignored.
    const fn spread(mut self) -> Builtin {
        self.signature.arity = Arity::at_least(0);
        self
    }
}

/// As `builtins!`, for functions that take any number of arguments, as all of lips's do.
macro_rules! subrs {
    (
        $table:ident;
        $(
            $(#[doc = $doc:literal])*
            $name:literal $([$option:ident($setting:expr)])?
            |$vm:pat_param $(, $parameter:ident: $type:ty)*| $($body:block)?
        )*
    ) => {
        $crate::vm::builtins! { pub(super) static $table;
            $(
                $(#[doc = $doc])*
                $name [spread() $(, $option($setting))?] |$vm $(, $parameter: $type)*| $($body)?
            )*
        }
    };
}
use subrs;
