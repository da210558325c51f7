//! Collecting the output for a while. The VM keeps track because an interrupt runs no cleanup in
//! Lisp, and must not leave the interpreter mute.

use super::{Standard, Vm};
use crate::stream::Stream;
use crate::value::Value;

impl Vm {
    /// Sends the output to `stream`, until it is released or the evaluation fails.
    pub fn capture_output(&mut self, stream: Value) {
        let output = self.standard(Standard::Output);
        let previous = self.stream(Standard::Output).redirection().unwrap_or(output);
        self.held.earlier_outputs.push(previous);
        Stream::redirect(&mut self.heap, output, stream);
    }

    /// Undoes the last capture, if there is one.
    pub fn release_output(&mut self) -> bool {
        let Some(previous) = self.held.earlier_outputs.pop() else { return false };
        let output = self.standard(Standard::Output);
        Stream::redirect(&mut self.heap, output, previous);
        true
    }
}
