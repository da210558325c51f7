//! The classic primitives on streams and the system.

use super::errors::{one_string, two_strings};
use crate::builtins::prelude::*;
use crate::builtins::processes::shell::{getenv, system};
use crate::builtins::streams::bytes::{failed, next_byte};
use crate::builtins::streams::{close, open, read_or};
use crate::os::File;
use std::io;

builtins! { pub(super) static STREAMS;
    /// (fopen path mode)
    /// A stream, as `open` gives it.
    "fopen" |vm, path: Value, mode: Value| {
        let (path, mode) = two_strings("fopen", path, mode)?;
        open(vm, "fopen", path, mode.bytes())?
            .map_err(|reason| cannot_open(path, mode.bytes(), &reason))
    }

    /// (fclose stream)
    /// Closes `stream`, and gives 0.
    "fclose" |vm, stream: Value| {
        expect_stream("fclose", stream)?;
        open_file("fflush", stream)?;
        close(vm, stream).map(|_| Value::double(0.0))
    }

    /// (fread [stream [end]])
    /// The next expression of `stream`. After the last it gives `end`, or if that is `nil` fails.
    "fread" |vm, stream: Option<Value>, end: Option<Value>, _ignored: Option<Value>| {
        fread(vm, stream, end)
    }

    /// (fflush stream)
    /// Flushes `stream`, and gives 0.
    "fflush" |vm, stream: Value| {
        let flushed = open_file("fflush", stream)?.flush();
        flushed
            .map(|()| Value::double(0.0))
            .map_err(|reason| failed(vm, "(fflush stream) - fflush()", &reason))
    }

    /// (ftell stream)
    /// The position in `stream`, or -1 if it has none.
    "ftell" |_, stream: Value| {
        Ok(Value::double(open_file("ftell", stream)?.tell().unwrap_or(-1) as f64))
    }

    /// (fgetc stream)
    /// The next byte of `stream` as a string, or `nil` at its end.
    "fgetc" |vm, stream: Value| {
        open_file("getc", stream)?;
        Ok(next_byte(vm, Some(stream))?.into())
    }

    /// (os.getenv name)
    /// The value of an environment variable, or `nil`.
    "os.getenv" |vm, name: Value| { getenv(vm, "os.getenv", one_string("os.getenv", name)?) }

    /// (system command)
    /// Runs a shell command, and gives its wait status.
    "system" |vm, command: Value| {
        Ok(Value::double(system(vm, one_string("system", command)?)?.into()))
    }

    /// (gc)
    /// Collects garbage, and gives `t`.
    "gc" |vm| {
        vm.heap.request_full_collection();
        vm.heap.spend_on_bytes(vm.heap.used()).map(|()| Value::T)
    }
}

pub(crate) fn fread(vm: &mut Vm, stream: Option<Value>, end: Option<Value>) -> Result {
    stream.map(|stream| expect_stream("fread", stream)).transpose()?;
    read_or(vm, stream, end.into())
}

#[cold]
pub(crate) fn cannot_open(path: Str, mode: &[u8], reason: &io::Error) -> Box<Error> {
    let (path, mode, code) = (Lossy(path.bytes()), Lossy(mode), reason.raw_os_error().unwrap_or(0));
    let error = error!(
        IO_ERROR,
        Value::NIL,
        "failed to open file '{path}' with mode '{mode}', errno: {code}"
    );
    if code == libc::EMFILE { error.retry_after_collection() } else { error }
}

pub(crate) fn expect_stream<'a>(function: &str, value: Value) -> Result<&'a Stream> {
    value
        .as_native()
        .ok_or_else(|| error!(WRONG_TYPE_ARGUMENT, value, "({function} fd) - fd is not a stream"))
}

fn open_file(function: &str, value: Value) -> Result<File> {
    let closed =
        || error!(INVALID_VALUE, Value::NIL, "({function} stream) - stream already closed");
    expect_stream(function, value)?.file().ok_or_else(closed)
}
