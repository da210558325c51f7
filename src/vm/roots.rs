//! Collections, as the VM sees them: when they happen, and what they must keep.

use super::codes::Codes;
use super::coroutine::Coroutines;
use super::recursion::Descent;
use super::shipped::Shipped;
use super::stack::Stack;
use super::{Activity, Host, Vm};
use crate::compiler::frame;
use crate::heap::{Heap, Roots, Stream, Survivors, Tracer};
use crate::value::{Error, Recovery, Result, Value, sym};
use std::rc::Rc;

/// So many frames are a recursion, not a chain of different calls.
const RECURSION_FRAMES: usize = 1000;
const RECURSION_SLOTS: usize = 16 * RECURSION_FRAMES;
/// More than handling an error adds to the heap.
const GROWTH: usize = 16 << 10;

/// The values that the interpreter itself holds.
pub(super) struct Held {
    pub streams: [Value; 4],
    pub empty_string: Value,
    pub caller_env: Value,
    pub states: Vec<Value>,
    /// Where the output went before each capture in progress.
    pub earlier_outputs: Vec<Value>,
    /// What Rust code keeps while it runs Lisp: see [`Vm::keeping`].
    kept: Vec<Option<Value>>,
    /// The top of the stack when memory was last recovered after an error.
    recovered_at: usize,
    /// The memory that was still in use then.
    recovered_bytes: usize,
    pub descent: Descent,
}

impl Held {
    pub fn new(heap: &mut Heap) -> Held {
        let names = ["*standard-input*", "*standard-output*", "*debug-output*", "*error-output*"];
        Held {
            streams: names.map(|name| heap.native(Stream::standard(name))),
            empty_string: heap.string(b"").unwrap_or(Value::NIL),
            caller_env: Value::NIL,
            states: Vec::new(),
            earlier_outputs: Vec::new(),
            kept: Vec::new(),
            recovered_at: 0,
            recovered_bytes: 0,
            descent: Descent::default(),
        }
    }
}

struct AllRoots<'a> {
    stack: &'a mut Stack,
    top: usize,
    coroutines: &'a mut Coroutines,
    codes: &'a mut Codes,
    shipped: &'a mut Shipped,
    held: &'a mut Held,
    hosts: &'a [Rc<dyn Host>],
    error: Option<&'a mut Error>,
}

impl Roots for AllRoots<'_> {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.stack.trace(tracer, self.top);
        self.codes.retired.trace(self.stack, tracer);
        self.coroutines.trace(&self.codes.retired, tracer);
        self.shipped.trace(tracer);
        let Held { streams, empty_string, caller_env, states, earlier_outputs, kept, .. } =
            self.held;
        let held = streams.iter_mut().chain([empty_string, caller_env]).chain(states);
        let held = held.chain(kept.iter_mut().flatten()).chain(earlier_outputs);
        held.for_each(|value| tracer.visit(value));
        if let Some(error) = &mut self.error {
            tracer.visit_error(error);
        }
        for host in self.hosts {
            host.trace(tracer);
        }
    }

    fn sweep(&mut self, survivors: &Survivors) {
        self.codes.sweep(survivors);
        for host in self.hosts {
            host.sweep(survivors);
        }
    }

    fn footprint(&self) -> usize {
        self.hosts.iter().map(|host| host.footprint()).sum()
    }
}

impl Vm {
    /// Collects if that is due. Not for builtins, whose callers hold plain values.
    #[inline]
    pub fn safe_point(&mut self) -> Result<()> {
        if self.heap.wants_collection() { self.serve_requests() } else { Ok(()) }
    }

    #[inline(never)]
    pub(super) fn serve_requests(&mut self) -> Result<()> {
        self.sample_if_due(Activity::Running);
        if self.heap.is_collection_due() { self.collect(None) } else { Ok(()) }
    }

    /// Runs `work`, which may collect, and keeps `value` up to date meanwhile.
    pub fn keeping<T>(&mut self, value: &mut Value, work: impl FnOnce(&mut Vm) -> T) -> T {
        let place = self.held.kept.len();
        self.held.kept.push(Some(*value));
        let result = work(self);
        // On fibers, later work may not have ended.
        *value = self.held.kept[place].take().into();
        while self.held.kept.pop_if(|kept| kept.is_none()).is_some() {}
        result
    }

    /// The end of the slots in use.
    #[inline]
    pub(super) fn top(&self) -> usize {
        let frame = self.stack.frame;
        if !frame.is_entry() {
            return frame.base + self.codes.running(&self.stack, frame).0.frame_size;
        }
        if self.is_running() { frame.base + usize::from(frame::FIRST_ARGUMENT) } else { 0 }
    }

    /// `error` is one that is on its way out.
    #[inline(never)]
    pub fn collect(&mut self, error: Option<&mut Error>) -> Result<()> {
        self.sample_if_due(Activity::Running);
        let top = self.top();
        let Vm { heap, stack, coroutines, codes, shipped, held, hosts, .. } = self;
        stack.trim(heap, top);
        heap.stack_bytes = stack.bytes() + coroutines.tidy(heap);
        let was_full = heap.collect(&mut AllRoots {
            stack,
            top,
            coroutines,
            codes,
            shipped,
            held,
            hosts,
            error,
        });
        self.sample_if_due(Activity::Collecting);
        self.watch_descent(self.stack.slots_below + top, was_full?)
    }

    /// Where a recursion has filled the memory, the error is a stack overflow: some hosts end the
    /// process on `out-of-memory`.
    pub(super) fn blame_recursion(&self, error: Box<Error>) -> Box<Error> {
        let limit = self.heap.limit();
        let is_recursion = error.kind == sym::OUT_OF_MEMORY
            && (self.heap.used() > limit / 2 || self.heap.is_pressed())
            && ((self.stack.slots_below + self.top()) * size_of::<Value>() > limit / 8
                || self.is_deeper_than(RECURSION_FRAMES));
        if is_recursion { Stack::overflow() } else { error }
    }

    pub fn is_deeper_than(&self, frames: usize) -> bool {
        self.stacks().flat_map(Stack::frames).nth(frames).is_some()
    }

    /// Collects what the frames that `error` has left behind were holding, if it matters.
    pub(super) fn recover_memory(&mut self, error: &mut Error) {
        if error.is_exhaustion() {
            let (top, last) = (self.stack.slots_below + self.top(), self.held.recovered_at);
            // Every frame of a recursion may catch the error and raise it again. To collect each
            // time would be quadratic, so that waits until a quarter of the frames are gone.
            let is_passing_through =
                top > RECURSION_SLOTS && (last - last / 4..last).contains(&top);
            if !is_passing_through {
                self.held.recovered_at = top;
                self.stack.shrink(&mut self.heap, top - self.stack.slots_below);
                self.heap.request_full_collection();
                // An overdrawn budget stops the next step.
                let _ = self.heap.spend_on_bytes(self.heap.used());
                let _ = self.collect(Some(error));
                // Or a program could grow by a little for each error that it catches.
                let before = std::mem::replace(&mut self.held.recovered_bytes, self.heap.used());
                let is_creeping =
                    before > self.heap.overdraft_limit() && self.heap.used() > before + GROWTH;
                if is_creeping || self.heap.is_starving() {
                    error.recovery = Recovery::Abandon;
                }
            }
        }
        // A program that only ever collects here must hear of a shortage too.
        if self.heap.is_collection_due()
            && let Err(full) = self.collect(Some(error))
            && error.is_catchable()
            && !error.is_exhaustion()
            && self.heap.is_pressed()
        {
            *error = *full;
        }
    }
}
