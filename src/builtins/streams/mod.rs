//! Opening, reading, writing and closing streams.

pub(crate) mod bytes;

use super::arguments::Arg;
use crate::builtins::prelude::*;
use crate::os::Reason;
use crate::printer;
use crate::reader::{self, Expression};
use std::ffi::CString;
use std::io;

/// The original knows no descriptor above this. We take any that is open.
const POSIX_OPEN_MAX: u16 = 20;

/// Even a memory stream takes the C library about as long as this many calls.
const STEPS_PER_STREAM: usize = 64;

builtins! { pub(super) static CORE;
    /// (open path [mode])
    /// A stream on a file, with a mode as for C's `fopen`; `"r"` by default. The paths `"<0"`
    /// and `">1"` read and write a descriptor. The mode `"<"` reads the text `path` itself, and
    /// `">"` collects text in memory. A stream that is dropped is closed in time.
    /// (read (open "(1 2)" "<")) => (1 2)
    "open" |vm, path: Str, mode: Option<Str>| {
        let mode = mode.as_ref().map_or(&b"r"[..], Str::bytes);
        open(vm, "open", path, mode)?.map_err(|reason| cannot_open(path, mode, &reason))
    }

    /// (close stream)
    /// Closes `stream`, and gives 0. The interpreter's own streams are only flushed.
    /// (close (open "" "<")) => 0
    "close" |vm, stream: Value| {
        vm.argument::<&Stream>("close", &[stream], 0)?;
        close(vm, stream).map(|_| 0.into())
    }

    /// (file-info stream)
    /// `(path text descriptor)`. Only a memory stream has a text, and only an open one a
    /// descriptor.
    /// (file-info (open "abc" "<")) => ("<STRING" "abc" -1)
    "file-info" |vm, stream: &Stream| {
        let path = vm.heap.string(stream.path())?;
        let text = stream.contents().map(|text| vm.heap.string(text)).transpose()?;
        Ok(vm.heap.list(&[path, text.into(), stream.descriptor().into()]))
    }

    /// (read [stream [end]])
    /// The next expression of `stream`, or of the input. After the last it gives `end`, or if
    /// that is `nil` raises `end-of-file`.
    /// (read (open "" "<") 'done) => done
    "read" |vm, stream: Option<Value>, end: Option<Value>| {
        read_or(vm, stream, end.into())
    }

    /// (write object [readably [stream]])
    /// Writes `object` to `stream`, or to the output, and gives `object`. If `readably`, it is
    /// written as by `print`.
    /// (let ((out (open "" ">"))) (write '("a") t out) (cadr (file-info out))) => "(\"a\")"
    "write" |vm, object: Value, readably: Option<bool>, stream: Option<Value>| {
        write(vm, object, readably == Some(true), stream)
    }

    /// (print object [stream])
    /// Writes `object` so that it can be read back. No newline follows.
    /// (with-output-to-string (print (list 2.0 (hash-table 'a 1)))) => "(2.0 #h(a 1))"
    /// (print "a" (open "" ">")) => "a"
    "print" [as_lambda("(o . fd)")] |vm, object: Value, stream: Rest| {
        write(vm, object, true, stream.first().copied())
    }

    /// (princ object [stream])
    /// Writes `object` for people: strings appear without quotes and escapes.
    /// (princ "a" (open "" ">")) => "a"
    "princ" [as_lambda("(o . fd)")] |vm, object: Value, stream: Rest| {
        write(vm, object, false, stream.first().copied())
    }
}

/// The inner error is the system's reason for not opening a file, which each language words in
/// its own way.
pub(crate) fn open(
    vm: &mut Vm,
    function: &str,
    path: Str,
    mode: &[u8],
) -> Result<io::Result<Value>> {
    vm.heap.spend(STEPS_PER_STREAM)?;
    let stream = match (path.bytes(), mode) {
        (text, b"<") => {
            vm.heap.reserve(text.len())?;
            vm.heap.spend_on_bytes(text.len())?;
            Stream::from_text(text, b"<STRING")
        }
        (_, b">") => Stream::to_memory(),
        ([direction @ (b'<' | b'>'), number @ ..], _) => {
            vm.permit(
                Capabilities::to_open(if *direction == b'>' { b"w" } else { b"r" }),
                function,
            )?;
            Ok(open_descriptor(number, *direction == b'>', path)?)
        }
        _ => {
            vm.permit(Capabilities::to_open(mode), function)?;
            let path = c_string(function, path)?;
            file_mode(mode)
                .and_then(|mode| Stream::open_heeding(&path, &mode, &vm.heap.interrupter()))
        }
    };
    vm.heap.check_interrupt()?;
    Ok(stream.map(|stream| vm.heap.native(stream)))
}

#[cold]
pub(crate) fn cannot_open(path: Str, mode: &[u8], reason: &io::Error) -> Box<Error> {
    let (path, mode) = (Lossy(path.bytes()), Lossy(mode));
    let context = format_args!("failed to open file '{path}' with mode '{mode}'");
    let mut error = system_error(reason, Value::NIL, context);
    // Femto takes `not-found` for a file that it can create.
    if reason.raw_os_error() == Some(libc::ENOTDIR) {
        error.kind = sym::IO_ERROR;
    }
    error
}

/// Drops what the C library would take for an extension, such as a character set.
fn file_mode(mode: &[u8]) -> io::Result<CString> {
    let [access @ (b'r' | b'w' | b'a'), flags @ ..] = mode else {
        return Err(io::Error::from_raw_os_error(libc::EINVAL));
    };
    let flags = b"+x".iter().filter(|flag| flags.contains(flag));
    Ok(CString::new([access].into_iter().chain(flags).copied().collect::<Vec<u8>>())?)
}

fn open_descriptor(number: &[u8], writing: bool, path: Str) -> Result<Stream> {
    let descriptor = str::from_utf8(number).ok().and_then(|digits| digits.parse::<u16>().ok());
    let invalid =
        || error!(INVALID_VALUE, Value::NIL, "invalid I/O stream number: {}", Lossy(number));
    let descriptor = descriptor.ok_or_else(invalid)?;
    Stream::from_descriptor(descriptor.into(), writing, path.bytes()).map_err(|reason| {
        let purpose = if writing { "writing" } else { "reading" };
        let error =
            error!(IO_ERROR, Value::NIL, "failed to open I/O stream {descriptor} for {purpose}");
        match reason.raw_os_error() {
            Some(libc::EMFILE) => error.retry_after_collection(),
            _ if descriptor > POSIX_OPEN_MAX => invalid(),
            _ => error,
        }
    })
}

/// Gives the wait status of a process, and otherwise 0. `value` is a stream.
pub(crate) fn close(vm: &mut Vm, value: Value) -> Result<i32> {
    let stream = opened(vm, value, "(fclose stream)")?;
    let process = stream.take_process();
    if process.is_some() {
        vm.flush_output();
    }
    let mut status = stream.close().map(|()| 0);
    if let Some(process) = process {
        status = status.and(process.wait(&vm.heap.interrupter()));
        vm.heap.check_interrupt()?;
    }
    status.map_err(|reason| {
        error!(IO_ERROR, value, "(fclose stream) - failed to close: {}", Reason(&reason))
            .after(&reason)
    })
}

/// `value` as a stream that has not been closed.
fn opened<'a>(vm: &Vm, value: Value, context: &str) -> Result<&'a Stream> {
    let stream: &Stream = vm.expect(value, &format!("{context} - stream"))?;
    if stream.is_closed() { Err(already_closed(value, context)) } else { Ok(stream) }
}

#[cold]
fn already_closed(stream: Value, context: &str) -> Box<Error> {
    error!(INVALID_VALUE, stream, "{context} - stream already closed")
}

/// The next expression of a stream. One that is not connected has none.
pub(crate) fn read_expression(vm: &mut Vm, value: Value) -> Result<Option<Expression>> {
    let stream: &Stream = vm.expect(value, "(read [fd ..]) - arg 1").map_err(|mut error| {
        error.kind = sym::INVALID_VALUE;
        error
    })?;
    if stream.is_closed() {
        return Err(already_closed(value, "(read [fd ..])"));
    }
    let Some(file) = stream.file() else { return Ok(None) };
    vm.flush_output_before(stream);
    let mut cursor = stream.cursor();
    let mut input = Input::from_file(file, &mut cursor).heeding(vm.heap.interrupter());
    reader::read(&mut vm.heap, &mut input, vm.language.syntax)
}

/// Reads from `stream` or else from the input.
pub(crate) fn read_or(vm: &mut Vm, stream: Option<Value>, end: Value) -> Result {
    match read_expression(vm, stream.unwrap_or(vm.standard(Standard::Input)))? {
        Some(expression) => Ok(expression.value),
        None if end.is_true() => Ok(end),
        None => Err(error!(END_OF_FILE, stream, "(read [..]) input exhausted")),
    }
}

/// Writes to `stream` or else to the output, and gives `object`.
pub(crate) fn write(vm: &mut Vm, object: Value, readably: bool, stream: Option<Value>) -> Result {
    let stream: &Stream =
        vm.expect(stream.unwrap_or(vm.standard(Standard::Output)), "(write o [p [fd]]) - fd")?;
    if stream.is_closed() {
        return Err(error!(INVALID_VALUE, Value::NIL, "(write o[ p [fd]) - fd already closed"));
    }
    vm.flush_output_before(stream);
    if let Some(text) = object.as_string().filter(|_| !readably) {
        vm.heap.spend_on_bytes(text.bytes().len())?;
        stream.write(&mut vm.heap, text.bytes())?;
    } else {
        let mut text = Vec::new();
        let mode = if readably { Mode::Exact } else { Mode::Plain };
        vm.print(object, mode, &mut text)?;
        stream.write(&mut vm.heap, &text)?;
    }
    Ok(object)
}

/// `object` as `print` writes it, in indented lines of `width` columns.
pub(crate) fn pretty(vm: &mut Vm, object: Value, width: usize) -> Result<Vec<u8>> {
    let (mut flat, mut lines) = (Vec::new(), Vec::new());
    vm.print(object, Mode::Exact, &mut flat)?;
    printer::lay_out(&mut vm.heap, &flat, width, &mut lines)?;
    vm.heap.append(&mut lines, b"\n").map(|()| lines)
}

builtins! { pub(super) static LIBRARY;
    /// (pp object [stream [width]])
    /// Writes `object` as `print` does, but in indented lines of `width` or 80 columns, and with a
    /// newline at the end. A `stream` of `nil` is the output. Gives `nil`.
    /// (with-output-to-string (pp '((a 1) (b 2)) nil 9)) => "((a 1)\n (b 2))\n"
    "pp" |vm, object: Value, stream: Option<Value>, width: Option<Integer>| {
        let stream = stream.filter(|stream| stream.is_true());
        stream.map(|stream| Arg("pp", 2).expect::<&Stream>(vm, stream)).transpose()?;
        let width = width.map_or(Ok(printer::USUAL_WIDTH), |width| Arg("pp", 3).count(vm, width))?;
        let lines = pretty(vm, object, width)?;
        let lines = vm.heap.string(&lines)?;
        write(vm, lines, false, stream).map(|_| Value::NIL)
    }

    /// Sends the output to `stream`.
    "%capture-output" |vm, stream: Value| {
        vm.capture_output(stream);
        Ok(stream)
    }

    /// Sends the output where it went before.
    "%release-output" |vm| { Ok(vm.release_output().into()) }
}
