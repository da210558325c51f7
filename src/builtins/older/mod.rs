//! What the older languages, 0.3 ("classic") and 0.10, have in place of the current names.

mod classic;
mod classic_errors;
mod classic_lists;
mod classic_numbers;
mod classic_streams;

pub(super) use classic::STYLE as CLASSIC_STYLE;
pub(super) use classic_streams::cannot_open;

use super::posix::{getenv, system};
use super::streams::write;
use super::strings::substring;
use crate::heap::Stream;
use crate::printer::{CURRENT_STYLE, Style};
use crate::reader::{CLASSIC_SYNTAX, CURRENT_SYNTAX, Syntax};
use crate::value::{Form, Lossy, Result, Str, Value, error};
use crate::vm::{Module, Rest, Vm, builtins};

pub(super) static V0_10_STYLE: Style = Style {
    special: |heap, value, mode, out| {
        value.as_native::<Stream>().is_some() && (CLASSIC_STYLE.special)(heap, value, mode, out)
    },
    ..CURRENT_STYLE
};

pub(super) static V0_10_SYNTAX: Syntax = Syntax { number: CURRENT_SYNTAX.number, ..CLASSIC_SYNTAX };

const OLDER_SOURCE: &str = include_str!("../../../lisp/older/common.lsp");

pub(super) static CLASSIC: Module = Module {
    builtins: &[
        classic_numbers::NUMBERS,
        classic_lists::LISTS,
        classic::OBJECTS,
        classic_streams::STREAMS,
        COMMON,
    ],
    sources: &[include_str!("../../../lisp/older/classic.lsp"), OLDER_SOURCE],
};

pub(super) static V0_10: Module = Module {
    builtins: &[COMMON, ONLY_0_10, super::posix_streams::STREAM_OPERATIONS],
    sources: &[OLDER_SOURCE],
};

builtins! { static COMMON;
    /// (setq [name value]..)
    /// Sets the nearest variable called `name`, or else a global, and gives the last value.
    "setq" [form(Form::Setq), in_pairs()] |_, pairs: Rest|

    /// (write object [:stream stream] [:readably flag])
    /// Writes `object` to `stream`, or to the output, and gives `object`.
    "write" |vm, object: Value, options: Rest| { write_with_keys(vm, object, options) }
}

builtins! { static ONLY_0_10;
    /// (define [name value]..)
    /// Sets the variable `name` of the current scope, and adds it if need be.
    "define" [form(Form::Define), in_pairs()] |_, pairs: Rest|

    /// (substring string [start [end]])
    /// The characters from `start` to just before `end`. Negative positions count from the end.
    "substring" |vm, string: Value, start: Option<Value>, end: Option<Value>| {
        vm.expect::<Str>(string, "(substring str [start [end]]) - arg 1")?;
        substring(vm, string, start, end).map_err(|mut error| {
            if let Some(rest) = error.message.strip_prefix(b"(substring string ") {
                error.message = [b"(substring str ", rest].concat();
            }
            error
        })
    }

    /// (os.getenv name)
    /// The value of an environment variable, or `nil`.
    "os.getenv" |vm, name: Str| { getenv(vm, "os.getenv", name) }

    /// (system command)
    /// Runs a shell command, and gives its wait status.
    "system" |vm, command: Str| { system(vm, command).map(Value::from) }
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
