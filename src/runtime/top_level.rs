//! The read-evaluate-print loop. A host's text, a script, a pipe, a terminal and lips's shell
//! differ only in the parts that they give it.

use crate::value::{Error, Result, Value};
use std::ops::ControlFlow;

pub(crate) trait TopLevel {
    /// Why it stops before the end of its input.
    type Stop;

    /// Comes before each form is read.
    fn begin(&mut self) -> ControlFlow<Self::Stop> {
        ControlFlow::Continue(())
    }

    /// `None` at the end of the input.
    fn read(&mut self) -> Result<Option<Value>>;
    fn evaluate(&mut self, form: Value) -> Result;
    fn print(&mut self, value: Value) -> Result<()>;
    /// Gets the failure of any of those three.
    fn recover(&mut self, error: Box<Error>) -> ControlFlow<Self::Stop>;

    fn run(&mut self) -> ControlFlow<Self::Stop> {
        loop {
            self.begin()?;
            let Some(form) = self.read().transpose() else { return ControlFlow::Continue(()) };
            let value = form.and_then(|form| self.evaluate(form));
            if let Err(error) = value.and_then(|value| self.print(value)) {
                self.recover(error)?;
            }
        }
    }
}
