//! Results and errors as text.

use super::{Standard, Vm};
use crate::os::{File, Reason};
use crate::printer::{Mode, print_at_most};
use crate::value::{Error, Result, Value, error};

/// The object at fault is cut short at this many bytes: it may be what filled the memory.
const LONGEST_CULPRIT: usize = 64 << 10;

/// Writes `value` readably to the output, on a line.
pub(crate) fn echo(vm: &mut Vm, value: Value) -> Result<()> {
    match vm.stream(Standard::Output).file() {
        Some(_) => vm.print_line(value, Mode::Readable),
        None => Ok(()),
    }
}

/// Writes `value` to a host's file. Outside an evaluation it has a budget of its own.
pub(crate) fn write_object(vm: &mut Vm, file: File, value: Value, mode: Mode) -> Result<()> {
    vm.start_evaluation();
    let mut text = Vec::new();
    vm.print(value, mode, &mut text)?;
    file.write_through(&text).map_err(|reason| {
        error!(IO_ERROR, Value::NIL, "failed to write string {}", Reason(&reason))
    })
}

/// `error: 'OBJECT', MESSAGE`, or `error: MESSAGE` if there is no culprit.
pub(crate) fn error_line(vm: &mut Vm, culprit: Option<Value>, message: &[u8]) -> Vec<u8> {
    error_line_within(vm, culprit, LONGEST_CULPRIT, message)
}

/// The same, with `...` for all of the object past its first `room` bytes.
pub(crate) fn error_line_within(
    vm: &mut Vm,
    culprit: Option<Value>,
    room: usize,
    message: &[u8],
) -> Vec<u8> {
    let mut line = b"error: ".to_vec();
    if let Some(culprit) = culprit {
        append_culprit(vm, culprit, room, &mut line);
    }
    [&line, message, b"\n"].concat()
}

/// The report of the original's REPL: `error: KIND: 'OBJECT', MESSAGE`.
pub(crate) fn error_line_with_kind(vm: &mut Vm, error: &Error) -> Vec<u8> {
    error_line_after(vm, "error: ", error, LONGEST_CULPRIT)
}

/// The same, with another start and other room for the object.
pub(crate) fn error_line_after(vm: &mut Vm, start: &str, error: &Error, room: usize) -> Vec<u8> {
    let mut line = format!("{start}{}: ", vm.heap.name(error.kind)).into_bytes();
    append_culprit(vm, error.object, room, &mut line);
    [
        &line[..],
        &error.message,
        b"
",
    ]
    .concat()
}

fn append_culprit(vm: &mut Vm, culprit: Value, room: usize, line: &mut Vec<u8>) {
    vm.start_evaluation();
    line.push(b'\'');
    let (style, end) = (vm.language.style, line.len() + room);
    // Whatever could be printed is better than no report.
    let _ = print_at_most(&mut vm.heap, style, culprit, Mode::Readable, end, line);
    if line.len() > end {
        let starts_character = |&index: &usize| line[index] & 0xC0 != 0x80;
        line.truncate((end - 3..=end).rfind(starts_character).unwrap_or(end));
        line.extend_from_slice(b"...");
    }
    line.extend_from_slice(b"', ");
}
