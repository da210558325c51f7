//! Which builtins and which shipped Lisp each module binds. A topic has a table for each module
//! that it adds to, under the name of that module.

use super::control::{self, forms, keys};
use super::files::{self, pattern, status};
use super::help::introspection;
use super::lists::{self, pairs, parts, ranges, search, sort};
use super::loading::{self, hygiene, imports, sources};
use super::numbers::{self, doubles, integers, math, random};
use super::processes::{self, shell};
use super::streams::{self, bytes};
use super::strings::{self, characters, conversions, editing, format, letter_case};
use super::{arguments, coroutines, equality, records, symbols, tables, time, types, vectors};
use crate::vm::Module;

/// The primitives of 0.14 to 0.16, and all their libraries. What is used most is searched first.
pub(crate) static CORE: Module = Module {
    builtins: &[
        forms::CORE,
        numbers::CORE,
        lists::CORE,
        pairs::CORE,
        search::CORE,
        types::CORE,
        equality::CORE,
        symbols::CORE,
        strings::CORE,
        conversions::CORE,
        integers::CORE,
        control::CORE,
        streams::CORE,
        characters::CORE,
        doubles::CORE,
        loading::CORE,
        sources::CORE,
        hygiene::CORE,
        introspection::CORE,
        keys::CORE,
    ],
    sources: &[
        include_str!("../../lisp/builtins/types.lsp"),
        include_str!("../../lisp/builtins/loading/load.lsp"),
        include_str!("../../lisp/builtins/lists/mapping.lsp"),
        include_str!("../../lisp/builtins/control/calls.lsp"),
        include_str!("../../lisp/builtins/numbers/coercion.lsp"),
        include_str!("../../lisp/builtins/strings.lsp"),
        include_str!("../../lisp/builtins/files/paths.lsp"),
        include_str!("../../lisp/builtins/lists/parts.lsp"),
    ],
};

/// What the original lacks. It is always bound: a name costs nothing until a program uses it.
pub(crate) static LIBRARY: Module = Module {
    builtins: &[
        arguments::LIBRARY,
        characters::LIBRARY,
        control::LIBRARY,
        conversions::LIBRARY,
        coroutines::LIBRARY,
        editing::LIBRARY,
        format::LIBRARY,
        imports::LIBRARY,
        letter_case::LIBRARY,
        lists::LIBRARY,
        math::LIBRARY,
        pairs::LIBRARY,
        parts::LIBRARY,
        random::LIBRARY,
        ranges::LIBRARY,
        records::LIBRARY,
        search::LIBRARY,
        sort::LIBRARY,
        sources::LIBRARY,
        streams::LIBRARY,
        strings::LIBRARY,
        symbols::LIBRARY,
        tables::LIBRARY,
        time::LIBRARY,
        types::LIBRARY,
        vectors::LIBRARY,
    ],
    sources: &[
        include_str!("../../lisp/builtins/control/macros.lsp"),
        include_str!("../../lisp/builtins/control/errors.lsp"),
        include_str!("../../lisp/builtins/control/functions.lsp"),
        include_str!("../../lisp/builtins/control/match.lsp"),
        include_str!("../../lisp/builtins/lists/sequences.lsp"),
        include_str!("../../lisp/builtins/lists/sort.lsp"),
        include_str!("../../lisp/builtins/records.lsp"),
        include_str!("../../lisp/builtins/streams.lsp"),
        include_str!("../../lisp/builtins/loading/autoload.lsp"),
        include_str!("../../lisp/builtins/loading/modules.lsp"),
        include_str!("../../lisp/builtins/numbers/math.lsp"),
    ],
};

/// The extension that 0.14 calls "file". An interpreter has it once its host asks for it.
pub(crate) static POSIX: Module = Module {
    builtins: &[
        bytes::POSIX,
        files::POSIX,
        pattern::POSIX,
        processes::POSIX,
        shell::POSIX,
        status::POSIX,
    ],
    sources: &[include_str!("../../lisp/builtins/files/pattern.lsp")],
};
