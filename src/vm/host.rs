//! What the VM knows of the program that embeds it.

use super::Vm;
use super::coroutine::Status;
use super::stack::Frame;
use crate::compiler::{Instruction, Op, frame};
use crate::heap::{Native, Survivors, Tracer};
use crate::value::{Arity, Error, Pair, Result, Symbol, Value, sym};
use std::rc::Rc;

/// Holds values outside the heap. None of these may run Lisp.
pub(crate) trait Host {
    /// Visits every value that must survive.
    fn trace(&self, tracer: &mut Tracer);

    /// Updates weak references.
    fn sweep(&self, _survivors: &Survivors) {}

    /// Whether it needs [`Host::pair_changed`].
    fn watches_pairs(&self) -> bool {
        false
    }

    /// Lisp has changed the car or the cdr of `pair`.
    fn pair_changed(&self, _pair: Pair) {}

    /// Bytes held for Lisp's sake, to count against the cap.
    fn footprint(&self) -> usize {
        0
    }
}

pub(crate) type HostBody = dyn Fn(&mut Vm, &[Value]) -> Result;

/// A primitive of the host's. Unlike a builtin it may run Lisp, after which its arguments are
/// out of date.
pub(crate) struct HostFunction {
    pub name: String,
    pub arity: Arity,
    /// The type that every argument must have.
    pub argument_type: Option<Symbol>,
    pub evaluates_arguments: bool,
    pub body: Box<HostBody>,
}

impl Native for HostFunction {
    fn type_symbol(&self) -> Symbol {
        sym::TYPE_PRIMITIVE
    }

    fn print(&self, out: &mut Vec<u8>) {
        ["#<Primitive ", &self.name, ">"]
            .iter()
            .for_each(|part| out.extend_from_slice(part.as_bytes()));
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&mut self.argument_type.into());
    }

    fn evaluates_arguments(&self) -> Option<bool> {
        Some(self.evaluates_arguments)
    }
}

impl HostFunction {
    /// `this` is the function as a value.
    #[inline(always)]
    pub(super) fn call(&self, vm: &mut Vm, this: Value, args: &[Value]) -> Result {
        if !self.arity.accepts(args.len()) {
            return Err(Error::arity(this, self.arity, args.len()));
        }
        if let Some(expected) = self.argument_type {
            for (position, argument) in args.iter().enumerate() {
                let is_usual = argument.as_fixnum().is_some() && expected == sym::TYPE_INTEGER;
                if !is_usual && argument.type_of().symbol() != expected {
                    return Err(self.wrong_type(vm, args, position, expected));
                }
            }
        }
        let value = (self.body)(vm, args)?;
        // It is one step, however long it has taken.
        vm.heap.check_interrupt().map(|()| value)
    }

    #[cold]
    #[inline(never)]
    fn wrong_type(&self, vm: &Vm, args: &[Value], position: usize, expected: Symbol) -> Box<Error> {
        vm.wrong_argument(&self.name, args, position, &vm.heap.name(expected).to_string())
    }
}

/// How many calls from the host were in progress when a primitive was called.
#[derive(Clone, Copy)]
pub(crate) struct Suspension(usize);

impl Vm {
    #[inline(always)]
    pub fn suspension(&self) -> Suspension {
        Suspension(self.stack.host_calls())
    }

    /// Drops the frames of later calls that have not returned, and tells whether there were any.
    pub fn drop_calls_since(&mut self, Suspension(calls): Suspension) -> bool {
        while self.stack.calls_below > calls {
            self.end_coroutine(Status::Failed);
        }
        let calls = calls - self.stack.calls_below;
        let Some(&frame) = self.stack.suspended.get(calls) else { return false };
        self.stack.suspended.truncate(calls);
        self.stack.frame = frame;
        self.native_stack.end_nested(Default::default());
        self.native_stack.begin();
        true
    }

    /// For a primitive, whose caller is otherwise Lisp.
    pub fn is_failing_dropped_call(&self) -> bool {
        self.stack.frame.is_entry()
    }

    /// Gives such a call an empty frame, from which it must fail with an uncatchable error.
    pub fn stand_in_for_dropped_call(&mut self) {
        let entry = Frame::entry(self.top());
        self.stack.suspended.push(std::mem::replace(&mut self.stack.frame, entry));
    }

    /// Does the instruction in progress, if it is the usual call of a host's primitive.
    #[inline(always)]
    pub(super) fn try_host_call(&mut self) -> Option<Result<()>> {
        let frame = self.stack.frame;
        let Instruction { op: Op::Call, n, a, b, c } = frame.instruction() else { return None };
        let function = self.stack.get(frame, b);
        let host = function.as_native::<HostFunction>()?;
        // A copy, since the stack may move under a primitive that evaluates.
        let first = frame.base + usize::from(a + frame::FIRST_ARGUMENT);
        let few: [Value; 4] = *self.stack.slots.get(first..)?.first_chunk()?;
        let args = few.get(..n.into())?;
        if let Err(error) = self.heap.spend(1) {
            return Some(Err(error));
        }
        let value = host.call(self, function, args);
        Some(value.map(|value| self.stack.set(c, value)))
    }

    /// For what a host does between evaluations.
    #[inline(always)]
    pub fn lift_idle_budget(&mut self) {
        if !self.is_running() {
            self.heap.lift_budget();
        }
    }

    /// The host's limit takes the place of the user's. Zero lifts it.
    pub fn limit_steps_for_host(&mut self, steps: u64) {
        self.users_step_limit = 0;
        self.heap.set_step_limit(steps);
    }

    /// Fails if what is alive is too much.
    pub fn collect_all(&mut self) -> Result<()> {
        self.heap.request_full_collection();
        self.safe_point()
    }

    pub fn add_host(&mut self, host: Rc<dyn Host>) {
        self.hosts.push(host);
    }

    /// Changes a pair that Lisp has seen.
    pub fn set_car(&mut self, pair: Pair, value: Value) {
        self.heap.set_car(pair, value);
        self.hosts.iter().for_each(|host| host.pair_changed(pair));
    }

    /// Changes a pair that Lisp has seen.
    pub fn set_cdr(&mut self, pair: Pair, value: Value) {
        self.heap.set_cdr(pair, value);
        self.hosts.iter().for_each(|host| host.pair_changed(pair));
    }
}
