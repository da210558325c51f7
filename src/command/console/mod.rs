//! Entries typed at a prompt.

mod editor;
mod history;

use crate::heap::{Cursor, Input};
use crate::os::{File, Reason};
use crate::value::{Error, Result, Value, error, sym};
use crate::vm::{Standard, Vm};
use std::env;
use std::io::{self, IsTerminal};
use std::sync::Arc;

/// Terminals that cannot move the cursor. The first is what Emacs gives a subprocess.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "emacs", "cons25"];

pub(crate) enum Entry {
    /// One line or more, without the last line end. It is incomplete only where the input ended.
    Text(Vec<u8>),
    /// The user pressed Ctrl-C.
    Cancelled,
    End,
}

/// What has not been read yet of the last entry.
#[derive(Default)]
pub(crate) struct Typed {
    pub text: Vec<u8>,
    pub cursor: Cursor,
}

impl Typed {
    pub fn read<T>(&mut self, read: impl FnOnce(&mut Input) -> T) -> T {
        let mut input = Input::from_text(&self.text, &mut self.cursor);
        let (outcome, left) = (read(&mut input), input.bytes_left());
        drop(input);
        self.text.drain(..self.text.len() - left);
        outcome
    }
}

/// Whether `read` finds an end to each form of `text`. A text with a syntax error is complete: no
/// further line would mend it.
pub(crate) fn is_complete<T>(
    text: &str,
    mut read: impl FnMut(&mut Input) -> Result<Option<T>>,
) -> bool {
    let mut cursor = Cursor::default();
    let mut input = Input::from_text(text.as_bytes(), &mut cursor);
    let failure = std::iter::from_fn(|| read(&mut input).transpose()).find_map(Result::err);
    failure.is_none_or(|error| error.kind != sym::READ_INCOMPLETE)
}

/// Whether someone is typing standard input.
pub(crate) fn is_terminal() -> bool {
    io::stdin().is_terminal()
}

/// Whether text for `stream` may be coloured.
pub(crate) fn allows_colour(stream: impl IsTerminal) -> bool {
    is_capable(stream) && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn is_capable(stream: impl IsTerminal) -> bool {
    let is_plain = |name: String| PLAIN_TERMINALS.contains(&name.to_ascii_lowercase().as_str());
    stream.is_terminal() && !env::var("TERM").is_ok_and(is_plain)
}

/// Reads lines until they make a text that `is_complete`. A capable terminal gets the line
/// editor, a plain one only the prompt, and any other input neither.
pub(crate) fn read_entry(
    vm: &mut Vm,
    prompt: &str,
    is_complete: impl Fn(&str) -> bool + Send + Sync + 'static,
) -> Result<Entry> {
    let Some(input) = vm.stream(Standard::Input).file() else { return Ok(Entry::End) };
    let (output, is_typed) = (vm.stream(Standard::Output), input.is_terminal());
    let is_edited = is_typed && is_capable(io::stdin()) && io::stdout().is_terminal();
    if is_typed {
        input.forget_end();
    }
    if is_typed && !is_edited {
        output.write(&mut vm.heap, prompt.as_bytes())?;
    }
    output.close().map_err(|reason| failure("write", &reason))?;
    if is_edited {
        return editor::read(vm, prompt, Arc::new(is_complete))
            .map_err(|reason| failure("read", &reason));
    }
    let entry = read_plainly(vm, input, is_complete)?;
    if is_typed && !matches!(entry, Entry::Text(_)) {
        output.write(&mut vm.heap, b"\n")?;
    }
    Ok(entry)
}

/// Reads through the C stream, which the program may be reading too.
fn read_plainly(vm: &Vm, input: File, is_complete: impl Fn(&str) -> bool) -> Result<Entry> {
    let mut text = Vec::new();
    loop {
        match input.read_byte() {
            Ok(Some(b'\n')) if is_complete(&String::from_utf8_lossy(&text)) => break,
            Ok(Some(byte)) => vm.heap.push(&mut text, byte)?,
            Ok(None) if text.is_empty() => return Ok(Entry::End),
            Ok(None) => break,
            Err(reason) if reason.kind() == io::ErrorKind::Interrupted => {
                return Ok(Entry::Cancelled);
            }
            Err(reason) => return Err(failure("read", &reason)),
        }
    }
    Ok(Entry::Text(text))
}

fn failure(action: &str, reason: &io::Error) -> Box<Error> {
    error!(IO_ERROR, Value::NIL, "failed to {action} at the prompt: {}", Reason(reason))
        .after(reason)
        .uncatchable()
}
