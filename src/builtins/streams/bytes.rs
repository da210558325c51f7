//! Working on an open stream, byte by byte.

use crate::builtins::prelude::*;
use crate::heap::stream::{Line, read_line};
use crate::os::{File, Reading, Reason};
use std::io;

builtins! { pub(crate) static POSIX;
    /// (fflush [stream])
    /// Flushes `stream` or the output; all streams of the process for `t`. Gives `t`.
    /// (fflush (open "" ">")) => t
    "fflush" |vm, stream: Option<Value>| {
        let flushed = match stream {
            Some(Value::T) => {
                vm.permit(Capabilities::WRITE_FILES, "fflush").map(|()| File::flush_all())?
            }
            _ => {
                let given = expect_stream(vm, stream, "(fflush[ stream]) - stream")?;
                file_of(vm, given, Standard::Output, "(fflush[ stream])")?.flush()
            }
        };
        flushed
            .map(|()| Value::T)
            .map_err(|reason| failed(vm, "(fflush[ stream]) - fflush()", &reason))
    }

    /// (fseek stream offset [relativep])
    /// Moves to the byte `offset`: from the start, from the end if it is negative, or from the
    /// present position if `relativep`. Gives the new position. `nil` stands for the input.
    /// (fseek (open "abc" "<") -1) => 2
    "fseek" |vm, stream: Value, offset: Value, relativep: Option<bool>| {
        let given = stream.is_true().then_some(stream);
        let given = expect_stream(vm, given, "(fseek stream offset) - stream")?;
        let context = if given.is_some() { "(fseek stream)" } else { "(fseek stream offset)" };
        input(vm, given, context)?;
        let offset: Integer = vm.expect(offset, "(fseek stream offset) - offset")?;
        let whence = match relativep {
            Some(true) => libc::SEEK_CUR,
            _ if offset < 0 => libc::SEEK_END,
            _ => libc::SEEK_SET,
        };
        let stream = or_input(vm, given);
        stream.charge(&mut vm.heap, to_size(offset.max(0)))?;
        let position = stream.seek(offset, whence);
        let position =
            position.map_err(|reason| failed(vm, "(fseek stream offset) - fseeko()", &reason))?;
        Ok(vm.heap.integer(position))
    }

    /// (ftell [stream])
    /// The position in `stream` or the input, in bytes.
    /// (ftell (open "abc" "<")) => 0
    "ftell" |vm, stream: Option<&Stream>| {
        let position = input(vm, stream, "(ftell[ stream])")?.tell();
        let position =
            position.map_err(|reason| failed(vm, "(ftell[ stream]) - ftello()", &reason))?;
        Ok(vm.heap.integer(position))
    }

    /// (feof [stream])
    /// `end-of-file` if a read has met the end of `stream` or the input, and otherwise `nil`.
    /// (feof (open "" "<")) => nil
    "feof" |vm, stream: Option<&Stream>| {
        Ok(input(vm, stream, "(feof[ stream])")?.is_at_end().then_some(sym::END_OF_FILE).into())
    }

    /// (fgetc [stream])
    /// The next byte of `stream` or the input as a string, or `end-of-file`.
    /// (fgetc (open "ab" "<")) => "a"
    "fgetc" |vm, stream: Option<Value>| {
        Ok(next_byte(vm, stream)?.unwrap_or(sym::END_OF_FILE.value()))
    }

    /// (fungetc byte [stream])
    /// Makes the integer `byte` the next that is read from `stream` or the input.
    /// (let ((in (open "b" "<"))) (fungetc 97 in) (fgets in)) => "ab"
    "fungetc" |vm, byte: Value, stream: Option<Value>| {
        let code: Integer = vm.expect(byte, "(fungetc char[ stream] - char)")?;
        let stream = expect_stream(vm, stream, "(fungetc char[ stream] - stream)")?;
        let file = input(vm, stream, "(fungetc char [ stream])")?;
        let refused = || error!(IO_ERROR, Value::NIL, "(fungetc char [ stream]) - ungetc() failed");
        or_input(vm, stream).charge_for_push_back(&mut vm.heap)?;
        (code != -1 && file.push_back(code as u8)).then_some(byte).ok_or_else(refused)
    }

    /// (fgets [stream])
    /// The next line of `stream` or the input, with its newline, or `end-of-file`.
    /// (fgets (open "a\nb" "<")) => "a\n"
    "fgets" |vm, stream: Option<Value>| {
        let stream = expect_stream(vm, stream, "(fgets[ stream] - stream)")?;
        let (file, stream) = (input(vm, stream, "(fgets[ stream])")?, or_input(vm, stream));
        let failure = |reason: &io::Error| call_failed("fgets()", reason);
        let line = read_line(&mut vm.heap, file, &mut stream.cursor(), Line::Raw, &failure)?;
        stream.note_read(line.and_then(Value::as_string).map_or(0, |line| line.bytes().len()));
        Ok(line.unwrap_or(sym::END_OF_FILE.value()))
    }

    /// (fttyp [stream])
    /// Whether `stream` or the input is a terminal.
    /// (fttyp (open "" "<")) => nil
    "fttyp" |vm, stream: Option<&Stream>| {
        Ok(or_input(vm, stream).file().is_some_and(File::is_terminal).into())
    }
}

/// The next byte as a string.
pub(crate) fn next_byte(vm: &mut Vm, stream: Option<Value>) -> Result<Option<Value>> {
    let stream = expect_stream(vm, stream, "(fgetc[ stream] - stream)")?;
    let file = input(vm, stream, "(fgetc[ stream])")?;
    let byte = Reading::new(file).byte(Some(&vm.heap.interrupter()));
    let byte = byte.map_err(|reason| failed(vm, "(fgetc[ stream]) - fgetc()", &reason))?;
    or_input(vm, stream).note_read(1);
    byte.map(|byte| vm.heap.string_of(&[&[byte]], Some(1))).transpose()
}

fn expect_stream<'a>(vm: &Vm, given: Option<Value>, context: &str) -> Result<Option<&'a Stream>> {
    given.map(|value| vm.expect(value, context)).transpose()
}

fn or_input<'a>(vm: &Vm, stream: Option<&'a Stream>) -> &'a Stream {
    stream.unwrap_or(vm.stream(Standard::Input))
}

fn input(vm: &Vm, stream: Option<&Stream>, context: &str) -> Result<File> {
    file_of(vm, stream, Standard::Input, context)
}

fn file_of(vm: &Vm, given: Option<&Stream>, default: Standard, context: &str) -> Result<File> {
    let stream = given.unwrap_or(vm.stream(default));
    vm.flush_output_before(stream);
    stream.file().ok_or_else(|| {
        let complaint = match (given, default) {
            (Some(_), _) => "stream already closed",
            (None, Standard::Input) => "input stream not set",
            (None, _) => "output stream not set",
        };
        error!(INVALID_VALUE, Value::NIL, "{context} - {complaint}")
    })
}

/// A signal that is meant to interrupt Lisp shows up as a failed call first.
#[cold]
pub(crate) fn failed(vm: &mut Vm, call: &str, reason: &io::Error) -> Box<Error> {
    vm.heap.check_interrupt().err().unwrap_or_else(|| call_failed(call, reason))
}

fn call_failed(call: &str, reason: &io::Error) -> Box<Error> {
    error!(IO_ERROR, Value::NIL, "{call} failed: {}", Reason(reason)).after(reason)
}
