//! Calls of closures: of their native code, or in line if they are small.

use super::allocation::PAIR_SIZE;
use super::joins::Arrival;
use super::registers::field;
use super::{Flow, Source, Stop, Translator};
use crate::compiler::{Code, Instruction, Op, frame};
use crate::native::machine::{A, B, BASE, Condition, Operand, Register, Shift, VM};
use crate::native::plan::Plan;
use crate::native::state::{Fact, Point, SLOTS, Slot};
use crate::native::unit::{Reason, Unit};
use crate::value::{Closure, Proto, Value, tag};
use crate::vm::{Builtin, offset, plain_builtin};
use std::rc::Rc;

const FUNCTION: usize = frame::FUNCTION as usize;
pub(super) const FIRST_ARGUMENT: usize = frame::FIRST_ARGUMENT as usize;

/// The most instructions of a function that is inlined, of one that is inlined in itself, and of
/// all that one unit inlines.
const LARGEST_INLINED: usize = 80;
const LARGEST_RECURSIVE: usize = 24;
const MOST_INLINED: usize = 1200;
const DEEPEST_INLINING: usize = 5;
/// So many functions get a guard of their own at one call.
const MOST_CALLEES: u8 = 3;
const LONGEST_SPREAD: usize = 8;

/// A call of a closure, once it is sure to be made.
#[derive(Clone, Copy)]
struct Call {
    callee: Source,
    /// Where its frame starts.
    start: usize,
    /// How many elements the last argument has, if that is a list of further ones.
    spread: Option<usize>,
    count: usize,
    /// How many arguments come before the rest, if the callee takes a rest.
    required: Option<usize>,
}

impl Translator<'_> {
    /// See `Op::Callee`.
    pub(super) fn check_callee(&mut self) -> Flow {
        let callee = self.operand(0);
        let is_plain =
            |value: Value| value.as_builtin().is_some_and(|builtin| builtin.is_plain_function());
        match (callee, self.sample(callee).filter(|&sample| is_plain(sample))) {
            (Source::Constant(_), Some(_)) => Ok(()),
            (Source::Slot(slot), Some(builtin))
                if self.known(callee) == Fact::Unknown && self.failures <= MOST_CALLEES =>
            {
                let value = self.register_of(slot);
                self.hot.compare(value, builtin.bits() as i64);
                self.guard(Condition::EQUAL);
                self.slots[slot] = Slot {
                    fact: Fact::Constant(self.keep(builtin)),
                    cache: None,
                    ..self.slots[slot]
                };
                Ok(())
            }
            _ if self.failures > 0 && self.sample(callee).and_then(Value::as_closure).is_none() => {
                Err(Stop::Interpret)
            }
            _ => self.expect(callee, Fact::Closure).map_err(|_| Stop::Interpret),
        }
    }

    pub(super) fn call(&mut self) -> Flow {
        let Instruction { op, n, a, .. } = self.current();
        let callee =
            if op == Op::CallSelf { self.source(self.base + FUNCTION) } else { self.operand(1) };
        let (start, spreads) = (self.slot(a), matches!(op, Op::CallSpread | Op::TailCallSpread));
        if let Source::Constant(function) = callee
            && function.as_closure().is_none()
        {
            let builtin = if op == Op::CallBuiltin {
                function.as_builtin().and_then(Builtin::of)
            } else {
                plain_builtin(function, n)
            };
            return self.call_builtin(builtin.filter(|_| !spreads).ok_or(Stop::Interpret)?, start);
        }
        let sample = self.sample(callee);
        if op != Op::CallSelf && sample.ok_or(Stop::Defer)?.as_closure().is_none()
            || self.failures > MOST_CALLEES + 2
        {
            return Err(if self.is_first { Stop::Interpret } else { Stop::Defer });
        }
        self.expect(callee, Fact::Closure).map_err(|_| Stop::Interpret)?;
        let spread = spreads
            .then(|| self.check_spread(start + FIRST_ARGUMENT + usize::from(n) - 1))
            .transpose()?;
        let count = usize::from(n) + spread.unwrap_or(1) - 1;
        let proto = if op == Op::CallSelf {
            Some(self.plan.code().proto())
        } else {
            sample.and_then(Value::as_closure).map(Closure::proto)
        };
        let arity = proto.and_then(|proto| proto.direct_arity().as_fixnum());
        let required = arity
            .and_then(|arity| usize::try_from(!arity).ok())
            .filter(|&required| required <= count);
        if start + FIRST_ARGUMENT + count >= SLOTS {
            return Err(Stop::Interpret);
        }
        let call = Call { callee, start, spread, count, required };
        let fits = required.is_some() || arity == Some(count as i64);
        match proto.filter(|_| fits).and_then(|proto| self.plan_to_inline(proto, call)) {
            Some(plan) => self.inline(call, &plan),
            None => self.call_natively(call),
        }
    }

    pub(super) fn is_tail(&self) -> bool {
        !self.current().op.falls_through()
    }

    /// Guards the length of the list in `slot`, and gives it.
    fn check_spread(&mut self, slot: usize) -> Flow<usize> {
        let mut elements = self.sample(self.source(slot)).ok_or(Stop::Defer)?.elements();
        let length = elements.by_ref().take(LONGEST_SPREAD).count();
        if elements.rest.is_true() {
            return Err(if self.is_first { Stop::Interpret } else { Stop::Defer });
        }
        self.prepare_box(self.source(slot));
        self.box_into(A, self.source(slot));
        for _ in 0..length {
            self.hot.compare_tag(A, tag::PAIR);
            self.guard(Condition::EQUAL);
            self.hot.shift(Shift::Right, A, A, 16);
            self.hot.load(A, A.at(size_of::<Value>()));
        }
        self.hot.compare(A, Value::NIL.bits() as i64);
        self.guard(Condition::EQUAL);
        Ok(length)
    }

    fn plan_to_inline(&mut self, proto: Proto, call: Call) -> Option<Rc<Plan>> {
        let code: &Code = proto.code().as_native()?;
        let activation = &self.parts.activations[usize::from(self.point.activation)];
        let outer = std::iter::successors(Some(activation), |inner| {
            Some(&self.parts.activations[usize::from(inner.origin?.activation)])
        });
        let largest = match outer.filter(|outer| outer.plan.owner == proto.code()).count() {
            0 => LARGEST_INLINED,
            1 => LARGEST_RECURSIVE,
            _ => 0,
        };
        let base = if self.is_tail() { self.base } else { call.start };
        let is_worth_it = code.len() <= largest
            && self.failures < MOST_CALLEES
            && activation.depth < DEEPEST_INLINING
            && self.parts.inlined_instructions < MOST_INLINED
            && base + code.frame_size < SLOTS
            // The unit's own frame stays the one that was called.
            && !(self.is_tail() && activation.caller.is_none());
        is_worth_it.then(|| Some(Unit::of(self.vm, proto.code())?.1.plan.clone()))?
    }

    /// Puts the address of the callee's proto into `to`.
    fn load_proto(&mut self, to: Register, callee: Source) {
        if let Source::Constant(function) = callee
            && let Some(closure) = function.as_closure()
        {
            self.keep(function);
            return self.hot.constant(to, Value::from(closure.proto()).payload() as u64);
        }
        let function = self.boxed(callee, to);
        self.hot.shift(Shift::Right, to, function, 16);
        self.hot.load(to, to.at(field(Closure::PROTO)));
        self.hot.shift(Shift::Right, to, to, 16);
    }

    /// Takes the call's steps, and puts the function and the arguments as the callee wants them in
    /// the frame that it will have. That is past the last way out of the instruction.
    fn commit(&mut self, call: Call) -> usize {
        let first = call.start + FIRST_ARGUMENT;
        if self.current().op != Op::CallSelf {
            self.offer_sample();
        }
        self.take_steps(1 + call.spread.unwrap_or(0) as u8);
        if let Some(required) = call.required.filter(|&required| required < call.count) {
            self.make_room((call.count - required) * PAIR_SIZE);
        }
        self.copy(call.start + FUNCTION, call.callee, false);
        if let Some(length) = call.spread {
            let slot = first + call.count - length;
            for slot in slot..slot + length {
                self.unpin();
                let (sample, list) =
                    (self.sample(self.source(slot)), self.boxed_register(self.source(slot)));
                let [element, rest] = [(); 2].map(|()| self.fresh());
                self.hot.shift(Shift::Right, rest, list, 16);
                self.hot.load(element, rest.at(0));
                self.hot.load(rest, rest.at(size_of::<Value>()));
                self.define(slot, Fact::Unknown, element, sample.map(Value::first));
                self.define(slot + 1, Fact::Unknown, rest, sample.map(Value::rest));
            }
        }
        let mut count = call.count;
        if let Some(required) = call.required {
            self.unpin();
            let rest: Vec<Source> =
                (first + required..first + count).map(|slot| self.source(slot)).collect();
            self.make_list(first + required, &rest, Source::Constant(Value::NIL), false);
            count = required + 1;
        }
        let base = if self.is_tail() { self.base } else { call.start };
        for offset in FUNCTION..FIRST_ARGUMENT + count {
            self.unpin();
            self.copy(base + offset, self.source(call.start + offset), true);
        }
        (base + FIRST_ARGUMENT + count..self.extent).for_each(|slot| self.clobber(slot));
        if !self.is_tail() {
            let address = self.keep(Value::address(self.plan.code().address(self.index() + 1)));
            self.clobber(base);
            self.slots[base] =
                Slot { fact: Fact::ReturnAddress(address), cache: None, is_dirty: true };
        }
        base
    }

    fn inline(&mut self, call: Call, plan: &Rc<Plan>) -> Flow {
        if self.current().op != Op::CallSelf {
            self.load_proto(A, call.callee);
            self.box_into(B, Source::Constant(plan.owner));
            self.hot.compare(B, A.at(field(Proto::CODE)));
            self.guard(Condition::EQUAL);
        }
        let base = self.commit(call);
        let caller = self.caller().filter(|_| self.is_tail()).unwrap_or(self.point);
        self.next =
            Point { activation: self.parts.activation(plan, base, caller, self.point), index: 0 };
        Ok(())
    }

    /// The call that the current frame returns to, if that is inlined.
    fn caller(&self) -> Option<Point> {
        self.parts.activations[usize::from(self.point.activation)].caller
    }

    fn call_natively(&mut self, call: Call) -> Flow {
        let entry = self.fresh();
        self.load_proto(entry, call.callee);
        let arity = call.required.map_or(call.count as i32, |required| !(required as i32));
        let is_sure = self.current().op == Op::CallSelf
            || matches!(call.callee, Source::Constant(function)
                if function.as_closure().is_some_and(|it| it.proto().direct_arity() == arity.into()));
        if !is_sure {
            self.hot.load(A, entry.at(field(Proto::DIRECT_ARITY)));
            self.hot.compare(A, Value::from(arity).bits() as i64);
            self.leave_if(Condition::EQUAL.negated(), Reason::Callee);
        }
        self.hot.load(entry, entry.at(field(Proto::NATIVE_ENTRY)));
        self.hot.compare(entry, 0);
        self.leave_if(Condition::EQUAL, Reason::Callee);
        let leaves_unit = self.is_tail() && self.caller().is_none();
        if !leaves_unit {
            let retry = self.hot.here();
            self.hot.compare(BASE, VM.at(offset::LAST_BASE));
            self.leave_if(Condition::ABOVE, Reason::Depth { retry });
        }
        self.reserved = Some(entry);
        let base = self.commit(call);
        self.reserved = None;
        self.evict_all();
        if leaves_unit {
            self.hot.jump_to(entry);
            return Err(Stop::End);
        }
        self.hot.call(Operand::Register(entry), base * size_of::<Value>());
        (base + FUNCTION..self.extent).for_each(|slot| self.clobber(slot));
        self.finish_call(base + FUNCTION)
    }

    /// A register with what a call has left in `A`. No other is in use.
    pub(super) fn take_result(&mut self) -> Register {
        self.unpin();
        let result = self.fresh();
        self.hot.copy(result, A);
        result
    }

    /// Passes on the value of a call, by way of `spare` if that is a tail call.
    pub(super) fn finish_call(&mut self, spare: usize) -> Flow {
        let (to, result) = (self.destination(spare), self.take_result());
        self.define(to, Fact::Unknown, result, None);
        if self.is_tail() { self.finish(Source::Slot(to)) } else { Ok(()) }
    }

    pub(super) fn destination(&self, spare: usize) -> usize {
        if self.is_tail() { spare } else { self.slot(self.current().c) }
    }

    /// Returns from the current frame.
    pub(super) fn finish(&mut self, value: Source) -> Flow {
        let Some(caller) = self.caller() else {
            self.prepare_box(value);
            self.box_into(A, value);
            self.hot.finish_call();
            return Err(Stop::End);
        };
        let activation = &self.parts.activations[usize::from(caller.activation)];
        let to = activation.base
            + usize::from(activation.plan.instructions[usize::from(caller.index)].c);
        let has_one_way_out = self.plan.has_one_return()
            && self.parts.activations[usize::from(self.point.activation)].origin == Some(caller);
        self.arrival = if has_one_way_out && self.parts.callees_at(caller) == 1 {
            Arrival::Forward
        } else {
            Arrival::Return
        };
        self.next = caller.at(usize::from(caller.index) + 1);
        self.copy(to, value, true);
        Ok(())
    }
}
