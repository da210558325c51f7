//! Which builtins and which shipped Lisp each module binds. A topic has a table for each module
//! that it adds to, under the name of that module.

use super::library::{files, process};
use super::{
    characters, control, conversions, forms, introspection, lists, loading, numbers, objects,
    posix, posix_streams, streams, strings, typed_numbers,
};
use crate::vm::Module;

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
        files::BUILTINS,
        process::BUILTINS,
    ],
    sources: &[include_str!("../../lisp/prelude/posix.lsp")],
};
