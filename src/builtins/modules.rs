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
use crate::vm::{Module, packed};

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
        packed!("lisp/builtins/types.lsp"),
        packed!("lisp/builtins/loading/load.lsp"),
        packed!("lisp/builtins/lists/mapping.lsp"),
        packed!("lisp/builtins/control/calls.lsp"),
        packed!("lisp/builtins/numbers/coercion.lsp"),
        packed!("lisp/builtins/strings.lsp"),
        packed!("lisp/builtins/files/paths.lsp"),
        packed!("lisp/builtins/lists/parts.lsp"),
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
        packed!("lisp/builtins/control/macros.lsp"),
        packed!("lisp/builtins/control/errors.lsp"),
        packed!("lisp/builtins/control/functions.lsp"),
        packed!("lisp/builtins/control/match.lsp"),
        packed!("lisp/builtins/lists/sequences.lsp"),
        packed!("lisp/builtins/lists/sort.lsp"),
        packed!("lisp/builtins/records.lsp"),
        packed!("lisp/builtins/streams.lsp"),
        packed!("lisp/builtins/loading/autoload.lsp"),
        packed!("lisp/builtins/loading/modules.lsp"),
        packed!("lisp/builtins/numbers/math.lsp"),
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
    sources: &[packed!("lisp/builtins/files/pattern.lsp")],
};
