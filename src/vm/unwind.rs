//! Errors on their way out: finding a `catch`, and noting where they came from.

use super::Vm;
use super::stack::Frame;
use crate::compiler::{Action, Failure, Register, frame::FIRST_ARGUMENT};
use crate::value::{Call, Cause, Error, Position, Proto, Result, Symbol, Trace, Value, sym};
use std::collections::VecDeque;

/// Wording an error and finding its `catch` take about as long as this many calls.
const STEPS_PER_ERROR: usize = 16;

/// A shorter message is too small to check against the cap.
const LONG_MESSAGE: usize = 1024;

/// A `catch` in progress.
struct Handler {
    /// Its frame, as it will go on.
    frame: Frame,
    result: Register,
    attempt: bool,
}

impl Vm {
    /// Makes the innermost `catch` of this call from the host go on with `error`, if there is one.
    /// The coroutines on the way there end.
    pub(super) fn unwind(&mut self, mut error: Box<Error>) -> Result<()> {
        self.held.caller_env = Value::NIL;
        // An overdrawn budget stops the next step.
        let _ = self.heap.spend(STEPS_PER_ERROR);
        loop {
            error = self.blame_recursion(error);
            let only_attempts = error.cause == Cause::Closing;
            let handler =
                error.is_catchable().then(|| self.innermost_handler(only_attempts)).flatten();
            if error.trace.is_none() && handler.as_ref().is_none_or(|handler| handler.attempt) {
                let mut trace = self.backtrace();
                if error.kind == sym::OUT_OF_MEMORY {
                    // They may be what fills the heap.
                    trace.calls.iter_mut().for_each(|call| call.env = Value::NIL);
                }
                error.position = error
                    .position
                    .or_else(|| trace.calls.iter().find_map(|call| call.position.clone()));
                error.trace = Some(trace);
            }
            match handler {
                Some(handler) => match self.enter_handler(handler, error) {
                    Ok(()) => return Ok(()),
                    Err(another) => error = another,
                },
                None if !self.is_in_coroutine() => return Err(error),
                None if self.abort_coroutine(&error) => {}
                None => return Ok(()),
            }
        }
    }

    pub(super) fn is_catching(&self) -> bool {
        self.innermost_handler(false).is_some()
    }

    fn innermost_handler(&self, only_attempts: bool) -> Option<Handler> {
        self.stack.frames_from(self.stack.frame).find_map(|frame| {
            let (code, index) = self.codes.running(&self.stack, frame);
            code.has_handlers.then_some(())?;
            code.continuations(index).find_map(|continuation| {
                let Action::Catch { handler, result, attempt } = continuation.action else {
                    return None;
                };
                (attempt || !only_attempts).then(|| Handler {
                    frame: Frame { next: code.address(handler.into()), ..frame },
                    result,
                    attempt,
                })
            })
        })
    }

    fn enter_handler(
        &mut self,
        Handler { frame, result, attempt }: Handler,
        mut error: Box<Error>,
    ) -> Result<()> {
        self.stack.frame = frame;
        let (code, _) = self.codes.running(&self.stack, frame);
        // The body's registers may be all that holds what filled the heap.
        self.stack.slots[frame.base..][result.into()..code.frame_size].fill(Value::NIL);
        self.recover_memory(&mut error);
        if !error.is_catchable() {
            return Err(error);
        }
        // The handler holds the message from now on, or else learns that there is no room for it.
        if error.message.len() > LONG_MESSAGE {
            error = self.heap.reserve(error.message.len()).err().unwrap_or(error);
        }
        let outcome = match attempt {
            true => self.heap.native(Failure(error.into())),
            false => self.describe(&error)?,
        };
        self.stack.set(result, outcome);
        if code.is_retired() { self.continue_after_instruction() } else { Ok(()) }
    }

    /// What `catch` gives for an error: `(kind message object)`.
    pub fn describe(&mut self, error: &Error) -> Result {
        let message = self.heap.string(&error.message)?;
        Ok(self.heap.list(&[error.kind.value(), message, error.object]))
    }

    /// The calls in progress, on both sides of each `resume`. The private functions of the library
    /// are left out.
    #[cold]
    pub fn backtrace(&mut self) -> Trace {
        let (mut innermost, mut outermost, mut omitted) = (Vec::new(), VecDeque::new(), 0);
        let mut inner: Option<Proto> = None;
        // An overdrawn budget stops the next step.
        let _ =
            self.heap.spend_on_bytes((self.stack.slots_below + self.top()) * size_of::<Value>());
        for (level, frame, proto) in self.calls() {
            // A thunk is a part of the function around it, and has the more exact position.
            let is_same_call = inner
                .is_some_and(|inner| inner.is(Proto::THUNK) && inner.name() == proto.name())
                && (proto.name().is_some()
                    || proto.is(Proto::THUNK)
                        && inner.is_some_and(|inner| inner.cache() == proto.cache()));
            let is_private = proto.is(Proto::SHIPPED)
                && (proto.is(Proto::LOOP)
                    || proto
                        .name()
                        .is_none_or(|name| self.heap.symbols.name(name).starts_with(b"%")));
            inner = Some(proto);
            if is_same_call || is_private {
                continue;
            } else if innermost.len() < Trace::INNERMOST {
                innermost.push((level, frame));
                continue;
            }
            outermost.push_back((level, frame));
            if outermost.len() > Trace::OUTERMOST {
                outermost.pop_front();
                omitted += 1;
            }
        }
        Trace {
            calls: innermost
                .into_iter()
                .chain(outermost)
                .map(|(level, frame)| self.on_stack(level, |vm| vm.describe_call(frame)))
                .collect(),
            omitted,
        }
    }

    /// Innermost first.
    pub fn functions_in_progress(&self) -> impl Iterator<Item = Proto> {
        self.calls().map(|(_, _, proto)| proto)
    }

    /// A list, innermost first. The shipped function `name` must use that argument to its end,
    /// and have no macro call, at which a thunk may take the place of its frame.
    pub fn first_arguments_of(&mut self, name: Symbol) -> Result {
        let (mut found, mut count) = (Vec::new(), 0);
        for stack in self.stacks() {
            for frame in stack.frames() {
                let proto = stack.function(frame).proto();
                if proto.name() == Some(name) && proto.is(Proto::SHIPPED) {
                    found.push(stack.get(frame, FIRST_ARGUMENT));
                }
                count += 1;
            }
        }
        self.heap.spend(count).map(|()| self.heap.list(&found))
    }

    /// Each frame, with the index of its stack and its function.
    fn calls(&self) -> impl Iterator<Item = (usize, Frame, Proto)> {
        self.stacks().enumerate().flat_map(|(level, stack)| {
            stack.frames().map(move |frame| (level, frame, stack.function(frame).proto()))
        })
    }

    fn describe_call(&mut self, frame: Frame) -> Call {
        let proto = self.stack.function(frame).proto();
        let anonymous = || (!proto.is(Proto::THUNK)).then(|| "lambda".to_owned());
        Call {
            function: proto.name().map(|name| self.name_in_trace(name)).or_else(anonymous),
            position: self.position_of(frame),
            env: if self.keeps_failing_variables { self.variables_of(frame) } else { Value::NIL },
        }
    }

    /// Without the number of a `gensym`, such as a loop's label, which would tell a reader nothing.
    fn name_in_trace(&self, name: Symbol) -> String {
        let text = self.heap.name(name).to_string();
        if self.heap.symbols.is_interned(name) {
            return text;
        }
        text.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned()
    }

    fn position_of(&self, frame: Frame) -> Option<Position> {
        let (code, index) = self.codes.running(&self.stack, frame);
        let place =
            code.continuations(index).find(|continuation| continuation.action == Action::Place);
        self.heap.positions.get(place?.value()).cloned()
    }
}
