//! Calls in general: from the host, and of anything with any arguments.

use super::stack::Frame;
use super::{Builtin, HostFunction, Vm};
use crate::compiler::{Instruction, frame};
use crate::value::{Arity, Closure, Error, Proto, Result, Role, Signature, Value, error};

/// How deep a host may evaluate from within its primitives.
const MAX_REENTRY: usize = 200;
/// The native stack that one evaluation may need. The compiler makes do with what there is.
const NATIVE_STACK_NEEDED: usize = 24 << 10;

pub(super) const FUNCTION: usize = frame::FUNCTION as usize;
pub(super) const FIRST_ARGUMENT: usize = frame::FIRST_ARGUMENT as usize;

/// A call whose function and arguments are in place on the stack.
#[derive(Clone, Copy)]
pub(super) struct Invocation {
    /// Where its frame starts.
    pub start: usize,
    pub count: usize,
    /// The atom that ended a list of further arguments: `nil`, unless that was dotted.
    pub ending: Value,
    /// It takes the current frame's place.
    pub is_tail: bool,
}

impl Invocation {
    /// Whether `builtin` takes these arguments.
    #[inline(always)]
    pub fn check(self, builtin: &'static Signature) -> Result<()> {
        refuse_dotted(builtin.name, self)?;
        match builtin.arity.accepts(self.count) {
            true => Ok(()),
            false => Err(Error::arity(builtin.value(), builtin.arity, self.count)),
        }
    }
}

impl Vm {
    /// Calls a function, and runs Lisp until it returns. It may collect.
    #[inline(always)]
    pub fn call(&mut self, function: Value, args: &[Value]) -> Result {
        if self.is_running() {
            return self.reenter(function, args);
        }
        self.native_stack.begin();
        self.run_call(function, args)
    }

    #[inline(never)]
    fn run_call(&mut self, function: Value, args: &[Value]) -> Result {
        self.heap.admit_evaluation()?;
        let start = self.top();
        self.stack.reserve(&mut self.heap, start + frame::MAX_SIZE + args.len())?;
        let slots = &mut self.stack.slots[start + FUNCTION..][..=args.len()];
        slots[0] = function;
        copy_few(&mut slots[1..], args);
        self.stack.suspended.push(std::mem::replace(&mut self.stack.frame, Frame::entry(start)));

        let proto = function.as_closure().map(Closure::proto);
        let entered = match proto.filter(|proto| proto.direct_arity() == args.len().into()) {
            Some(proto) => self.heap.spend(1).map(|()| self.begin_frame(proto, start)),
            None => self.invoke(Invocation {
                start,
                count: args.len(),
                ending: Value::NIL,
                is_tail: false,
            }),
        };
        let mut outcome = entered.and_then(|()| self.dispatch());
        loop {
            match outcome {
                Ok(()) if self.is_in_coroutine() => self.finish_coroutine(),
                Ok(()) => break,
                Err(error) => self.unwind(error).map_err(|error| self.abandon(error))?,
            }
            outcome = self.dispatch();
        }
        self.stack.frame = Frame::entry(start);
        // A full heap does not undo the result. Whatever next allocates will be refused.
        let _ = self.safe_point();
        let result = self.stack.slots[start];
        self.resume_host();
        Ok(result)
    }

    /// Enters compiled code whose function and arguments are in place from `base`.
    #[inline(always)]
    fn begin_frame(&mut self, proto: Proto, base: usize) {
        self.stack.slots[base] = Value::address(self.stack.frame.next);
        self.stack.frame = Frame { base, next: proto.entry().bits() as *const Instruction };
    }

    #[inline(always)]
    fn resume_host(&mut self) {
        self.stack.frame = self.stack.suspended.pop().expect("pushed by this call");
    }

    /// Drops the frames of a call that has failed.
    #[cold]
    fn abandon(&mut self, mut error: Box<Error>) -> Box<Error> {
        self.resume_host();
        while !self.is_running() && self.release_output() {}
        // Not at each level of a host's recursion, which would collect hundreds of times.
        if !std::mem::replace(&mut error.has_reached_host, true) || !self.is_running() {
            self.recover_memory(&mut error);
        }
        error
    }

    #[inline(never)]
    fn reenter(&mut self, function: Value, args: &[Value]) -> Result {
        let outer = self.native_stack;
        let nested = outer.nested(NATIVE_STACK_NEEDED);
        let Some(nested) = nested.filter(|_| self.stack.host_calls() < MAX_REENTRY) else {
            return Err(error!(
                STACK_OVERFLOW,
                Value::NIL,
                "stack overflow: primitives evaluate each other too deeply"
            ));
        };
        self.native_stack = nested;
        let outcome = self.run_call(function, args);
        self.native_stack.end_nested(outer);
        outcome
    }

    /// Replaces the last argument by its elements.
    pub(super) fn spread(&mut self, call: &mut Invocation) -> Result<()> {
        call.count -= 1;
        let mut elements = self.stack.slots[call.start + FIRST_ARGUMENT + call.count].elements();
        for element in &mut elements {
            let slot = call.start + FIRST_ARGUMENT + call.count;
            self.stack.reserve(&mut self.heap, slot + 1)?;
            self.heap.spend(1)?;
            self.stack.slots[slot] = element;
            call.count += 1;
        }
        call.ending = elements.rest;
        Ok(())
    }

    /// Enters a closure, or calls anything else and passes on its value.
    #[inline]
    pub(super) fn invoke(&mut self, call: Invocation) -> Result<()> {
        let function = self.stack.slots[call.start + FUNCTION];
        if let Some(closure) = function.as_closure() {
            return self.enter(closure, call);
        } else if function.as_builtin().is_some_and(Signature::is_switch) {
            return self.switch(call);
        }
        self.heap.spend(1)?;
        let value = if let Some(builtin) = function.as_builtin().and_then(Builtin::of) {
            let value = self.call_builtin(builtin, call)?;
            if let (Role::Evaluator { .. }, Some(thunk)) =
                (builtin.signature.role, value.as_closure())
            {
                self.stack.slots[call.start + FUNCTION] = value;
                return self.enter(thunk, Invocation { count: 0, ..call });
            }
            value
        } else {
            self.call_host(function, call)?
        };
        if call.is_tail {
            self.stack.frame = self.stack.caller(self.stack.frame);
        }
        self.stack.set(self.stack.frame.instruction().c, value);
        if self.stack.frame.is_entry() { Ok(()) } else { self.safe_point() }
    }

    #[inline(never)]
    fn enter(&mut self, closure: Closure, mut call: Invocation) -> Result<()> {
        let proto = closure.proto();
        let base = if call.is_tail { self.stack.frame.base } else { call.start };
        self.stack.reserve(&mut self.heap, call.start + frame::MAX_SIZE + call.count)?;
        if proto.direct_arity() != call.count.into() || call.ending.is_true() {
            self.check_arguments(closure, call)?;
            // Shipped code must not wait for a macro whose expander may be calling it.
            let expands_ahead = self.language.has_pure_macros && !proto.is(Proto::SHIPPED);
            if let Some(macro_calls) = self.compile(closure, expands_ahead)? {
                return self.expand_then_enter(macro_calls, call);
            }
            call.count = self.gather_rest(proto, call);
        }
        self.heap.spend(1)?;
        if call.is_tail {
            let arguments_end = call.start + FIRST_ARGUMENT + call.count;
            self.stack.slots.copy_within(call.start + FUNCTION..arguments_end, base + FUNCTION);
        } else {
            self.stack.slots[base] = Value::address(self.stack.frame.next);
        }
        self.stack.frame = Frame { base, next: proto.entry().bits() as *const Instruction };
        Ok(())
    }

    /// Calls `%expand-ahead` instead, which then makes `call`.
    #[cold]
    fn expand_then_enter(&mut self, macro_calls: Value, call: Invocation) -> Result<()> {
        let expand = self.shipped_by_name("%expand-ahead")?;
        let slots = &mut self.stack.slots[call.start + FUNCTION..];
        let whole = self.heap.list_with_tail(&slots[..=call.count], call.ending);
        slots[..3].copy_from_slice(&[expand, macro_calls, whole]);
        self.invoke(Invocation { count: 2, ending: Value::NIL, ..call })
    }

    fn check_arguments(&self, closure: Closure, call: Invocation) -> Result<()> {
        let (arity, count) = (closure.proto().arity(), call.count);
        if call.ending.is_true() && !(arity.max == Arity::UNLIMITED && arity.accepts(count)) {
            Err(Error::not_a_list(call.ending, format_args!("(env) is not a list: val {count}")))
        } else if !arity.accepts(count) {
            Err(self.wrong_count(closure, count))
        } else {
            Ok(())
        }
    }

    /// Puts the arguments for a rest parameter into a list, and returns the new count.
    fn gather_rest(&mut self, compiled: Proto, call: Invocation) -> usize {
        let arity = compiled.direct_arity().as_fixnum();
        let Some(Ok(required)) = arity.map(|arity| usize::try_from(!arity)) else {
            return call.count;
        };
        let arguments = &mut self.stack.slots[call.start + FIRST_ARGUMENT..];
        arguments[required] =
            self.heap.list_with_tail(&arguments[required..call.count], call.ending);
        required + 1
    }

    fn call_builtin(&mut self, builtin: &'static Builtin, call: Invocation) -> Result {
        call.check(&builtin.signature)?;
        self.run_builtin(builtin, call).or_else(|error| self.retry(builtin, call, error))
    }

    fn run_builtin(&mut self, builtin: &Builtin, call: Invocation) -> Result {
        let args = &raw const self.stack.slots[call.start + FIRST_ARGUMENT..][..call.count];
        // SAFETY: a builtin neither writes to the stack nor moves it.
        (builtin.body)(self, unsafe { &*args })
    }

    /// Gives a builtin a second chance after a full collection, if its error asks for that.
    #[cold]
    fn retry(&mut self, builtin: &Builtin, call: Invocation, error: Box<Error>) -> Result {
        if !error.wants_retry() {
            return self.recover(error);
        }
        // Spread arguments and a host's lie beyond the frame, where a collection would lose them.
        let first = call.start + FIRST_ARGUMENT;
        let mut args = self.heap.list(&self.stack.slots[first..first + call.count]);
        self.heap.request_full_collection();
        self.keeping(&mut args, Vm::safe_point)?;
        (builtin.body)(self, &args.elements().collect::<Vec<Value>>())
    }

    fn call_host(&mut self, function: Value, call: Invocation) -> Result {
        let host =
            function.as_native::<HostFunction>().ok_or_else(|| Error::not_a_function(function))?;
        refuse_dotted(&host.name, call)?;
        // The stack may move under a primitive that evaluates.
        let args = &self.stack.slots[call.start + FIRST_ARGUMENT..][..call.count];
        match args.first_chunk::<5>() {
            Some(_) => host.call(self, function, &Box::<[Value]>::from(args)),
            None => {
                let few: [Value; 4] = std::array::from_fn(|index| args.get(index).copied().into());
                host.call(self, function, &few[..call.count])
            }
        }
    }
}

/// For one or two values a call of `memcpy` costs more than the copy.
#[inline(always)]
fn copy_few(to: &mut [Value], from: &[Value]) {
    match (to, from) {
        ([], _) => {}
        ([a], &[x]) => *a = x,
        ([a, b], &[x, y]) => (*a, *b) = (x, y),
        (to, _) => to.copy_from_slice(from),
    }
}

fn refuse_dotted(name: &str, call: Invocation) -> Result<()> {
    match call.ending.is_nil() {
        true => Ok(()),
        false => Err(Error::not_a_list(
            call.ending,
            format_args!("({name} args) - args is not a list: arg {}", call.count),
        )),
    }
}
