//! fLisp 0.5: classic, with an `eval` that sees its caller's variables.

use super::classic::streams::{expect_stream, fread};
use super::classic::{self, CLASSIC};
use crate::builtins::streams::close;
use crate::builtins::{self, CORE, help};
use crate::libraries;
use crate::value::Value;
use crate::vm::{Language, Module, builtins, packed};

pub(crate) static V0_5: Language = Language {
    name: "0.5",
    modules: &[
        &MODULE,
        &classic::MODULE,
        &CORE,
        &builtins::LIBRARY,
        &help::MODULE,
        &libraries::MODULE,
    ],
    ..CLASSIC
};

pub(super) static MODULE: Module =
    Module { builtins: &[BUILTINS], sources: &[packed!("lisp/languages/v0_5/functions.lsp")] };

builtins! { static BUILTINS;
    /// (fclose stream)
    /// Closes `stream`, and gives 0.
    "fclose" |vm, stream: Value| {
        expect_stream("fclose", stream)?;
        close(vm, stream).map(|_| Value::double(0.0))
    }

    /// (fread [stream [end]])
    /// The next expression of `stream`. After the last it gives `end`, or if that is `nil` fails.
    "fread" |vm, stream: Option<Value>, end: Option<Value>, _ignored: Option<Value>| {
        fread(vm, stream, end).map_err(|mut error| {
            if error.is_end_of_file() {
                error.message = b"(fread [..]) input exhausted".into();
            }
            error
        })
    }
}
