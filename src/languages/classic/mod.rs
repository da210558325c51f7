//! fLisp 0.3, "classic": what it has in place of the current names.

#[cfg(feature = "command")]
pub(crate) mod dialect;
mod errors;
mod lists;
mod numbers;
pub(super) mod objects;
pub(super) mod streams;

use super::flisp::CURRENT;
use crate::builtins::prelude::*;
use crate::builtins::streams::write;
use crate::builtins::{self, CORE, help};
use crate::libraries;
use crate::reader::CLASSIC_SYNTAX;
use crate::vm::Standard::{Input, Output};

/// It sees the current names too, where it has none of its own.
pub(crate) static CLASSIC: Language = Language {
    name: "classic",
    syntax: &CLASSIC_SYNTAX,
    style: &objects::STYLE,
    modules: &[&MODULE, &CORE, &builtins::LIBRARY, &help::MODULE, &libraries::MODULE],
    last_constant: sym::T,
    numbers_are_doubles: true,
    stream_names: &[(Input, "*INPUT*"), (Input, "INPUT"), (Output, "*OUTPUT*"), (Output, "OUTPUT")],
    ends_at_end_of_file: false,
    cannot_open: streams::cannot_open,
    ..CURRENT
};

/// With [`COMMON`], what the later generations before the current one have too.
pub(super) static OLDER_SOURCE: &Packed = packed!("lisp/languages/classic/functions.lsp");

pub(super) static MODULE: Module = Module {
    builtins: &[numbers::NUMBERS, lists::LISTS, objects::OBJECTS, streams::STREAMS, COMMON],
    sources: &[packed!("lisp/languages/classic/loading.lsp"), OLDER_SOURCE],
};

builtins! { pub(super) static COMMON;
    /// (setq [name value]..)
    /// Sets the nearest variable called `name`, or else a global, and gives the last value.
    "setq" [form(Form::Setq), in_pairs()] |_, pairs: Rest|

    /// (write object [:stream stream] [:readably flag])
    /// Writes `object` to `stream`, or to the output, and gives `object`.
    "write" |vm, object: Value, options: Rest| { write_with_keys(vm, object, options) }
}

fn write_with_keys(vm: &mut Vm, object: Value, options: &[Value]) -> Result {
    let (mut readably, mut stream) = (false, None);
    for option in options.chunks(2) {
        let key = option[0].as_symbol().map(|key| vm.heap.name(key));
        let complaint = match (key.as_ref().map(|key| key.0), option) {
            (None, _) => "key is not a symbol".to_owned(),
            (_, [_]) => "val is missing".to_owned(),
            (Some(b"readably"), _) => {
                readably = option[1].is_true();
                continue;
            }
            (Some(b"stream"), _) if option[1].as_native::<Stream>().is_some() => {
                stream = Some(option[1]);
                continue;
            }
            (Some(b"stream"), _) => "value of key stream is not a stream".to_owned(),
            (Some(other), _) => format!("unknown key: {}", Lossy(other)),
        };
        let options = vm.heap.list(options);
        let args = vm.heap.cons(object, options);
        return Err(error!(
            WRONG_NUMBER_OF_ARGUMENTS,
            args, "(write obj [[key val] ..]) - {complaint}"
        ));
    }
    write(vm, object, readably, stream)
}
