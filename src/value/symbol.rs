//! Symbols, and the ones that every interpreter has at the same index.

use super::{Value, tag};

/// An index into the interpreter's symbol table.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Symbol(u32);

impl Symbol {
    #[inline(always)]
    pub const fn from_index(index: usize) -> Symbol {
        Symbol(index as u32)
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub const fn value(self) -> Value {
        Value::tagged(tag::SYMBOL, self.index())
    }
}

macro_rules! well_known {
    ($($id:ident $name:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Index { $($id),* }
        $(#[allow(dead_code, reason = "some are only for Lisp and C")]
        pub const $id: Symbol = Symbol(Index::$id as u32);)*
        /// The names of the symbols above, by index.
        pub const NAMES: &[&str] = &[$($name),*];
    };
}

pub(crate) mod sym {
    use super::Symbol;

    /// Symbols up to this one are constants in the current language.
    pub const LAST_CONSTANT: Symbol = IS_DIRECTORY;
    /// Symbols up to this one evaluate to themselves until a program binds them.
    pub const LAST_SELF_EVALUATING: Symbol = INTERRUPTED;

    well_known! {
        NIL "nil"
        T "t"
        TYPE_INTEGER "type-integer"
        TYPE_DOUBLE "type-double"
        TYPE_STRING "type-string"
        TYPE_SYMBOL "type-symbol"
        TYPE_CONS "type-cons"
        TYPE_LAMBDA "type-lambda"
        TYPE_MACRO "type-macro"
        TYPE_PRIMITIVE "type-primitive"
        TYPE_STREAM "type-stream"
        END_OF_FILE "end-of-file"
        READ_INCOMPLETE "read-incomplete"
        INVALID_READ_SYNTAX "invalid-read-syntax"
        RANGE_ERROR "range-error"
        WRONG_TYPE_ARGUMENT "wrong-type-argument"
        INVALID_VALUE "invalid-value"
        WRONG_NUMBER_OF_ARGUMENTS "wrong-number-of-arguments"
        ARITH_ERROR "arith-error"
        IO_ERROR "io-error"
        OUT_OF_MEMORY "out-of-memory"
        GC_ERROR "gc-error"
        PERMISSION_DENIED "permission-denied"
        NOT_FOUND "not-found"
        FILE_EXISTS "file-exists"
        READ_ONLY "read-only"
        IS_DIRECTORY "is-directory"

        TYPE_ENV "type-env"
        TYPE_VECTOR "type-vector"
        TYPE_HASH_TABLE "type-hash-table"
        TYPE_RECORD "type-record"
        TYPE_COROUTINE "type-coroutine"
        TYPE_INTERNAL "type-internal"
        STACK_OVERFLOW "stack-overflow"
        INTERRUPTED "interrupted"

        QUOTE "quote"
        QUASIQUOTE "quasiquote"
        UNQUOTE "unquote"
        SPLICE_UNQUOTE "splice-unquote"
        OPTIONAL "&optional"
        REST "&rest"
        BODY "&body"
        KEY "&key"
        FEATURES "features"
        SCRIPT_DIR "script_dir"
    }
}
