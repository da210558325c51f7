//! Errors as values: what a malformed form compiles to, and what `%attempt` gives.

use crate::heap::{Heap, Native, Tracer};
use crate::value::{Cause, Error, Result, Value};
use std::cell::RefCell;

/// An error kept as a value, to be raised later.
pub(crate) struct Failure(pub RefCell<Box<Error>>);

impl Failure {
    /// A copy of the error, if `value` is a failure.
    pub fn error_in(value: Value) -> Option<Box<Error>> {
        value.as_native::<Failure>().map(|failure| failure.0.borrow().clone())
    }

    /// For an attempt that keeps errors to itself: the closing of its coroutine must go on.
    pub fn pass_on_closing(outcome: Value, heap: &mut Heap) -> Result<()> {
        match outcome.as_native::<Failure>() {
            Some(failure) if failure.0.borrow().cause == Cause::Closing => {
                Err(failure.release(heap))
            }
            _ => Ok(()),
        }
    }

    /// The error, to be raised again. Its backtrace goes along, since a copy for each frame of a
    /// deep recursion would cost too much.
    pub fn release(&self, heap: &mut Heap) -> Box<Error> {
        let (footprint, trace) = (self.footprint(), self.0.borrow_mut().trace.take());
        heap.refund(footprint - self.footprint());
        let error = self.0.borrow();
        match heap.reserve(error.message.len()) {
            Err(refusal) if !error.is_exhaustion() => refusal,
            _ => Box::new(Error { trace, ..(**error).clone() }),
        }
    }
}

impl Native for Failure {
    fn print(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"#<Failure>");
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_error(&mut self.0.borrow_mut());
    }

    fn footprint(&self) -> usize {
        let error = self.0.borrow();
        let calls = error.trace.as_ref().map_or(0, |trace| size_of_val(&*trace.calls));
        size_of::<Error>() + error.message.len() + 2 * calls
    }
}
