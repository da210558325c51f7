//! The interpreter's output: printing to it, flushing it, and collecting it for a while.

use super::{Standard, Vm};
use crate::heap::Stream;
use crate::printer::{self, Mode};
use crate::value::{Result, Value};

impl Vm {
    /// Appends `value` to `text`, in the language's style.
    pub fn print(&mut self, value: Value, mode: Mode, text: &mut Vec<u8>) -> Result<()> {
        printer::print(&mut self.heap, self.language.style, value, mode, text)
    }

    pub fn write_output(&mut self, text: &[u8]) -> Result<()> {
        self.stream(Standard::Output).write(&mut self.heap, text)
    }

    /// Writes `value` and a line end to the output.
    pub fn print_line(&mut self, value: Value, mode: Mode) -> Result<()> {
        let mut line = Vec::new();
        self.print(value, mode, &mut line)?;
        self.heap.push(&mut line, b'\n')?;
        self.write_output(&line)
    }

    /// To be called before anything that the world can see or that waits, such as running a
    /// program, since the command holds output back.
    pub fn flush_output(&self) {
        self.stream(Standard::Output).flush_pending();
    }

    /// Keeps the output in order with what is read from or written to `stream`.
    #[inline]
    pub fn flush_output_before(&self, stream: &Stream) {
        if !std::ptr::eq(stream, self.stream(Standard::Output)) && !stream.is_in_memory() {
            self.flush_output();
        }
    }

    /// Sends the output to `stream`, until it is released or the evaluation fails. The VM keeps
    /// track because an interrupt runs no cleanup in Lisp, and must not leave the interpreter mute.
    pub fn capture_output(&mut self, stream: Value) {
        self.held.earlier_outputs.push(self.current_output());
        let output = self.standard(Standard::Output);
        Stream::redirect(&mut self.heap, output, stream);
    }

    pub(super) fn current_output(&self) -> Value {
        self.stream(Standard::Output).redirection().unwrap_or(self.standard(Standard::Output))
    }

    /// Undoes the last capture, if there is one.
    pub fn release_output(&mut self) -> bool {
        let Some(previous) = self.held.earlier_outputs.pop() else { return false };
        let output = self.standard(Standard::Output);
        Stream::redirect(&mut self.heap, output, previous);
        true
    }
}
