//! The three generations of fLisp, and the modules that they are made of.

use super::{
    characters, control, conversions, forms, help, introspection, library, lists, loading, numbers,
    objects, older, posix, posix_streams, streams, strings, typed_numbers,
};
use crate::printer::CURRENT_STYLE;
use crate::reader::{CLASSIC_SYNTAX, CURRENT_SYNTAX};
use crate::value::sym;
use crate::vm::{Language, Library, Module};

/// The primitives of 0.14 to 0.16, and all their libraries.
pub(crate) static CORE: Module = Module {
    builtins: &[
        forms::FORMS,
        numbers::NUMBERS,
        lists::LISTS,
        objects::OBJECTS,
        strings::STRINGS,
        conversions::CONVERSIONS,
        typed_numbers::INTEGERS,
        control::CONTROL,
        streams::STREAMS,
        characters::CHARACTERS,
        typed_numbers::DOUBLES,
        loading::LOADING,
        introspection::INTROSPECTION,
    ],
    sources: &[
        include_str!("../../lisp/prelude/core.lsp"),
        include_str!("../../lisp/prelude/functions.lsp"),
        include_str!("../../lisp/prelude/string.lsp"),
        include_str!("../../lisp/prelude/file.lsp"),
        include_str!("../../lisp/prelude/cl.lsp"),
    ],
};

/// The extension that 0.14 calls "file". An interpreter has it once its host asks for it.
pub(crate) static POSIX: Module = Module {
    builtins: &[
        posix_streams::STREAM_OPERATIONS,
        posix::SYSTEM,
        library::files::BUILTINS,
        library::process::BUILTINS,
    ],
    sources: &[include_str!("../../lisp/prelude/posix.lsp")],
};

/// The original's libraries. Their names are in [`CORE`], so there is nothing left to load.
static LIBRARIES: &[Library] = &[
    Library { name: "core", module: None, source: "" },
    Library { name: "flisp", module: None, source: "" },
    Library { name: "stdlib", module: None, source: "(require 'flisp)" },
    Library { name: "string", module: None, source: "" },
    Library { name: "file", module: None, source: "(require 'string)" },
    Library { name: "cl", module: None, source: "(require 'flisp)" },
];

/// fLisp 0.14 to 0.16.
pub(crate) static CURRENT: Language = Language {
    name: "flisp",
    syntax: &CURRENT_SYNTAX,
    style: &CURRENT_STYLE,
    modules: &[&CORE, &library::MODULE, &help::MODULE],
    base: &CORE,
    libraries: &[LIBRARIES, library::LIBRARIES],
    last_constant: sym::LAST_CONSTANT,
    numbers_are_doubles: false,
    keywords: None,
    derive: None,
};

/// fLisp 0.3. It sees the current names too, where it has none of its own.
pub(crate) static CLASSIC: Language = Language {
    name: "classic",
    syntax: &CLASSIC_SYNTAX,
    style: &older::CLASSIC_STYLE,
    modules: &[&older::CLASSIC, &CORE, &library::MODULE, &help::MODULE],
    last_constant: sym::T,
    numbers_are_doubles: true,
    ..CURRENT
};

/// fLisp 0.10.
pub(crate) static V0_10: Language = Language {
    name: "0.10",
    syntax: &older::V0_10_SYNTAX,
    style: &older::V0_10_STYLE,
    modules: &[&older::V0_10, &CORE, &library::MODULE, &help::MODULE],
    ..CURRENT
};
