//! Taking samples, at a cost that does not grow with the depth of the stack.

use super::function::{Function, Kind};
use super::stacks::{Id, Profile, without_recursion};
use crate::heap::Native;
use crate::os::ticks::processor_time;
use crate::value::Value;
use crate::vm::{Activity, Vm};
use foldhash::fast::FixedState;
use std::cell::RefCell;
use std::collections::HashMap;

/// Every sample looks at so many calls.
const INNERMOST: usize = 1000;
/// The program runs so many times as long as it took to look at all calls, before that is done again.
const REST_FACTOR: u64 = 40;

/// Times are in microseconds.
#[derive(Default)]
pub(super) struct Recorder {
    profile: Profile,
    /// The processor time up to which samples have been taken.
    counted: usize,
    /// What sampling has taken, and has not yet been taken off a sample.
    own_time: u64,
    /// The last stack beyond [`INNERMOST`] calls that was seen whole, and how long it is to serve.
    deep_stack: Vec<Id>,
    rest: u64,
}

impl Native for RefCell<Recorder> {}

impl Recorder {
    fn of<'a>(vm: &mut Vm) -> &'a RefCell<Recorder> {
        vm.state().0
    }

    pub fn begin(vm: &mut Vm) {
        Recorder::of(vm).borrow_mut().counted = processor_time();
    }

    pub fn finish(vm: &mut Vm) -> Profile {
        Recorder::of(vm).take().profile
    }

    pub fn sample(vm: &mut Vm, activity: Activity) {
        let (start, tick) = (processor_time(), vm.time_of_sample());
        let this = &mut *Recorder::of(vm).borrow_mut();
        let passed = tick.wrapping_sub(std::mem::replace(&mut this.counted, tick)) as u64;
        let time = passed.saturating_sub(this.own_time);
        this.own_time -= passed - time;
        if time == 0 {
            return;
        }
        this.rest = this.rest.saturating_sub(time);
        let mut stack = this.stack(vm, start);
        if stack.is_empty() {
            stack.push(this.profile.id_of(Function::other("top level")));
        }
        if activity == Activity::Collecting {
            stack.push(this.profile.id_of(Function::other("collector")));
        }
        *this.profile.times.entry(stack).or_default() += time;
        this.profile.samples += 1;
        this.own_time += processor_time().wrapping_sub(start) as u64;
    }

    /// The functions in progress, from the outermost.
    fn stack(&mut self, vm: &Vm, start: usize) -> Vec<Id> {
        if vm.functions_in_progress().nth(INNERMOST).is_none() {
            return self.innermost(vm, INNERMOST);
        } else if self.rest == 0 {
            self.deep_stack = self.innermost(vm, usize::MAX);
            self.rest = REST_FACTOR * processor_time().wrapping_sub(start) as u64;
            return self.deep_stack.clone();
        }
        let inner = self.innermost(vm, INNERMOST);
        let outer = match self.deep_stack.iter().position(|id| Some(id) == inner.first()) {
            Some(end) => self.deep_stack[..end].to_vec(),
            None => vec![self.profile.id_of(Function::other("deep calls"))],
        };
        without_recursion(outer.into_iter().chain(inner))
    }

    fn innermost(&mut self, vm: &Vm, count: usize) -> Vec<Id> {
        // A function may have moved by the next sample.
        let mut known: HashMap<u64, Option<Id>, FixedState> = HashMap::default();
        let mut calls: Vec<Id> = Vec::new();
        for proto in vm.functions_in_progress().take(count) {
            let find = || Function::of(vm, proto).map(|function| self.profile.id_of(function));
            let Some(id) = *known.entry(Value::from(proto).bits()).or_insert_with(find) else {
                continue;
            };
            // Of the library's functions, only the one that the program has called is shown.
            let is_shipped = |id| self.profile.function(id).kind == Kind::Shipped;
            calls.pop_if(|inner| *inner == id || is_shipped(*inner) && is_shipped(id));
            calls.push(id);
        }
        without_recursion(calls.into_iter().rev())
    }
}
