//! fLisp 0.10, which lies between classic and the current language.

use super::classic::objects::STYLE as CLASSIC_STYLE;
use super::classic::streams::cannot_open;
use super::classic::{COMMON, OLDER_SOURCE};
use super::flisp::CURRENT;
use crate::builtins::prelude::*;
use crate::builtins::processes::shell::{getenv, system};
use crate::builtins::streams::{bytes, open};
use crate::builtins::strings::substring;
use crate::builtins::{self, CORE, help};
use crate::libraries;
use crate::printer::{BASIC_STYLE, Style};
use crate::reader::{CLASSIC_SYNTAX, CURRENT_SYNTAX, Syntax};

pub(crate) static V0_10: Language = Language {
    name: "0.10",
    syntax: &SYNTAX,
    style: &STYLE,
    modules: &[&ONLY_0_10, &MODULE, &CORE, &builtins::LIBRARY, &help::MODULE, &libraries::MODULE],
    // That version had no room for the whole word.
    respellings: &[(sym::WRONG_NUMBER_OF_ARGUMENTS, "wrong-num-of-arguments")],
    ends_at_end_of_file: false,
    cannot_open,
    ..CURRENT
};

static ONLY_0_10: Module = Module { builtins: &[STRINGS], sources: &[] };

/// What 0.12 has too.
pub(super) static MODULE: Module =
    Module { builtins: &[COMMON, BUILTINS, OPEN, bytes::POSIX], sources: &[OLDER_SOURCE] };

pub(super) static STYLE: Style = Style {
    special: |heap, value, mode, out| {
        value.as_native::<Stream>().is_some() && (CLASSIC_STYLE.special)(heap, value, mode, out)
    },
    ..BASIC_STYLE
};

pub(super) static SYNTAX: Syntax = Syntax { number: CURRENT_SYNTAX.number, ..CLASSIC_SYNTAX };

builtins! { static BUILTINS;
    /// (define [name value]..)
    /// Sets the variable `name` of the current scope, and adds it if need be.
    "define" [form(Form::Define), in_pairs()] |_, pairs: Rest|

    /// (os.getenv name)
    /// The value of an environment variable, or `nil`.
    "os.getenv" |vm, name: Str| { getenv(vm, "os.getenv", name) }

    /// (system command)
    /// Runs a shell command, and gives its wait status.
    "system" |vm, command: Str| { system(vm, command).map(Value::from) }
}

builtins! { pub(super) static OPEN;
    /// (open path [mode])
    /// A stream, as in the current language. A file that cannot be opened is an `io-error`.
    "open" |vm, path: Str, mode: Option<Str>| {
        let mode = mode.as_ref().map_or(&b"r"[..], Str::bytes);
        open(vm, "open", path, mode)?
            .map_err(|reason| (vm.language.cannot_open)(path, mode, &reason))
    }
}

builtins! { static STRINGS;
    /// (substring string [start [end]])
    /// The characters from `start` to just before `end`. Negative positions count from the end.
    "substring" |vm, string: Value, start: Option<Value>, end: Option<Value>| {
        let text = vm.expect(string, "(substring str [start [end]]) - arg 1")?;
        substring(vm, "(substring str [start [end]])", text, start, end)
    }
}
