//! Reading and changing objects and variables.

use super::allocation::LONGEST_RECORD;
use super::registers::{LENGTH, field};
use super::{Flow, Source, Stop, Translator, UNSEEN};
use crate::compiler::{Instruction, Op};
use crate::heap::{Symbols, flag};
use crate::native::machine::{A, Address, B, Condition, Register, Shift, VM, Width};
use crate::native::routines::compare_with_nursery;
use crate::native::state::Fact;
use crate::native::unit::Reason;
use crate::value::{Closure, Env, Kind, Str, Unary, Value, tag};
use crate::vm::offset;

impl Translator<'_> {
    pub(super) fn on_objects(&mut self) -> Flow {
        let Instruction { op, n, a, b, c } = self.current();
        let number = |n: u16| Source::Constant(i32::from(n).into());
        let constant = |distance: u16| self.plan.constant(self.index(), distance);
        match op {
            Op::GetGlobal | Op::SetGlobal => self.global(constant(b), op == Op::SetGlobal),
            Op::GetSlot | Op::GetOuter => {
                let (env, sample) = self.env(if op == Op::GetSlot { 0 } else { n });
                let sample =
                    sample.and_then(Value::as_env).and_then(|env| env.slots().get(b.into()));
                self.load_into(self.slot(c), env.at(field(b.into())), sample);
                Ok(())
            }
            Op::SetSlot => {
                let (env, _) = self.env(n);
                self.store(env.at(field(b.into())), self.operand(2));
                Ok(())
            }
            Op::MakeEnv => {
                let (names, count) = (constant(b), constant(b + 1).payload());
                let variables = (0..count).map(|index| self.source(self.slot(c) + index));
                let slots: Vec<Source> = [names, Value::NIL]
                    .map(Source::Constant)
                    .into_iter()
                    .chain(variables)
                    .collect();
                self.make_in_env(Kind::Env, &slots)
            }
            Op::MakeClosure => self.make_in_env(Kind::Closure, &[Source::Constant(constant(b))]),
            Op::Cons | Op::ConsConstant => {
                self.make_list(self.slot(a), &[self.operand(1)], self.operand(2), true);
                Ok(())
            }
            Op::Succeed => {
                let outcome = [Value::NIL, self.vm.empty_string()].map(Source::Constant);
                let outcome = [outcome[0], outcome[1], self.operand(2)];
                self.make_list(
                    self.slot(c),
                    &outcome[2 * usize::from(n)..],
                    Source::Constant(Value::NIL),
                    true,
                );
                Ok(())
            }
            Op::Field | Op::SetField => self.record_field(op == Op::SetField),
            Op::Entry | Op::EntryOr | Op::EntryConstant => self.entry(false),
            Op::SetEntry | Op::SetEntryConstant => self.entry(true),
            Op::Character => self.character(self.slot(a)),
            Op::Car | Op::Cdr | Op::Path if self.failures > 0 => self.of_nil(),
            Op::Element | Op::ElementAt | Op::SetElement | Op::SetElementAt
                if self.failures > 1 =>
            {
                Err(Stop::Unusual)
            }
            Op::Car => self.follow(0b10),
            Op::Cdr => self.follow(0b11),
            Op::Path => self.follow(c),
            Op::Element | Op::ElementAt => {
                let (vector, index) =
                    (self.operand(1), if op == Op::Element { self.operand(2) } else { number(c) });
                let sample = || {
                    self.sample(vector)?
                        .as_vector()?
                        .get(self.sample(index)?.as_fixnum()?.try_into().ok()?)
                };
                let sample = sample();
                let element = self.element(vector, index)?;
                self.load_into(self.slot(a), element, sample);
                Ok(())
            }
            Op::SetElement | Op::SetElementAt => {
                let element = self.element(
                    self.operand(0),
                    if op == Op::SetElement { self.operand(1) } else { number(b) },
                )?;
                self.store(element, self.operand(2));
                Ok(())
            }
            _ => Err(Stop::Interpret),
        }
    }

    /// `car` and `cdr` of `nil` are common, and give the same each time.
    fn of_nil(&mut self) -> Flow {
        let Instruction { op, n, a, .. } = self.current();
        let is_nil =
            matches!(op, Op::Car | Op::Cdr) && self.sample(self.operand(1)) == Some(Value::NIL);
        let value =
            if is_nil && self.failures == 1 { self.vm.try_inlined(n, &[Value::NIL]) } else { None };
        let value = value.filter(|value| value.is_nil()).ok_or(Stop::Unusual)?;
        let list = self.boxed_register(self.operand(1));
        self.hot.compare(list, Value::NIL.bits() as i64);
        self.guard(Condition::EQUAL);
        self.copy(self.slot(a), Source::Constant(value), false);
        Ok(())
    }

    /// `from` uses neither `A` nor `B`.
    pub(super) fn load_into(&mut self, to: usize, from: Address, sample: Option<Value>) {
        let value = self.fresh();
        self.hot.load(value, from);
        self.define(to, Fact::Unknown, value, sample);
    }

    /// The write barrier. `to` uses neither `A` nor `B`.
    pub(super) fn store(&mut self, to: Address, source: Source) {
        let fact = self.known(source);
        let is_never_young =
            matches!(fact, Fact::Fixnum | Fact::Double | Fact::Symbol | Fact::Character);
        if is_never_young || matches!(source, Source::Constant(_)) {
            return self.initialize(to, source);
        }
        let value = self.boxed_register(source);
        self.hot.shift(Shift::Right, A, value, 16);
        compare_with_nursery(&mut self.hot, A);
        self.hot.branch(Condition::BELOW, self.cold.here());
        self.cold.address(A, to);
        self.cold.call_routine(self.routines.barrier);
        self.cold.jump(self.hot.here());
        self.hot.store(to, value);
    }

    fn global(&mut self, name: Value, is_set: bool) -> Flow {
        let symbol = name.as_symbol().ok_or(Stop::Interpret)?;
        let [value, flags] = Symbols::offsets(symbol).ok_or(Stop::Interpret)?;
        if is_set {
            self.prepare_box(self.operand(2));
            self.hot.load(B, VM.at(offset::GLOBALS));
            self.hot.load_as(Width::Byte, A, B.at(flags));
            self.hot.and(A, A, i64::from(flag::CONSTANT | flag::ASSUMED));
            self.leave_if(Condition::EQUAL.negated(), Reason::Interpret);
            self.initialize(B.at(value), self.operand(2));
        } else {
            let register = self.fresh();
            self.hot.load(register, VM.at(offset::GLOBALS));
            self.hot.load(register, register.at(value));
            self.hot.compare(register, Value::UNBOUND.bits() as i64);
            self.leave_if(Condition::EQUAL, Reason::Interpret);
            let sample = self.vm.heap.symbols.value(symbol);
            self.define(self.slot(self.current().c), Fact::Unknown, register, Some(sample));
        }
        Ok(())
    }

    /// The environment `hops` levels out from operand `a`, boxed, and its sample.
    pub(super) fn boxed_env(&mut self, hops: u8) -> (Source, Register, Option<Value>) {
        let parent = |inner: Value| {
            Some(inner.as_closure().map(Closure::env))
                .flatten()
                .or_else(|| inner.as_env()?.slots().get(Env::PARENT))
        };
        let start = self.operand(0);
        let sample = (0..hops).fold(self.sample(start), |inner, _| {
            inner.and_then(parent).filter(|&env| env != UNSEEN)
        });
        // No environment ever gets another parent.
        if let (Source::Constant(_), Some(env)) = (start, sample) {
            return (Source::Constant(env), self.fresh(), sample);
        }
        let (mut env, outer) = (self.boxed_register(start), self.fresh());
        for _ in 0..hops {
            self.hot.shift(Shift::Right, outer, env, 16);
            self.hot.load(outer, outer.at(field(Env::PARENT)));
            env = outer;
        }
        self.hot.copy(outer, env);
        (start, outer, sample)
    }

    /// The same as an address.
    fn env(&mut self, hops: u8) -> (Register, Option<Value>) {
        let (source, register, sample) = self.boxed_env(hops);
        match source {
            Source::Constant(env) => self.hot.constant(register, env.payload() as u64),
            Source::Slot(_) => self.hot.shift(Shift::Right, register, register, 16),
        }
        (register, sample)
    }

    /// See `Op::Path`.
    fn follow(&mut self, mut path: u16) -> Flow {
        let (mut sample, mut list) =
            (self.sample(self.operand(1)), self.get(self.operand(1), Fact::Pair)?);
        let part = self.fresh();
        loop {
            self.hot.shift(Shift::Right, part, list, 16);
            self.hot.load(part, part.at(usize::from(path & 1) * size_of::<Value>()));
            let pair = sample.and_then(Value::as_pair);
            sample = pair.map(|pair| if path & 1 == 0 { pair.car() } else { pair.cdr() });
            (list, path) = (part, path >> 1);
            if path == 1 {
                self.define(self.slot(self.current().a), Fact::Unknown, part, sample);
                return Ok(());
            }
            self.hot.compare_tag(part, tag::PAIR);
            self.guard(Condition::EQUAL);
        }
    }

    /// Guards that an index lies below the length of an object, and gives its plain bits.
    fn index_into(&mut self, object: Register, index: Source) -> Flow<Register> {
        let (index, plain) = (self.get(index, Fact::Fixnum)?, self.fresh());
        self.hot.shift(Shift::Right, plain, index, 16);
        self.hot.load_as(Width::Half, A, object.at(LENGTH));
        self.hot.compare(plain, A);
        self.guard(Condition::BELOW);
        Ok(plain)
    }

    fn element(&mut self, vector: Source, index: Source) -> Flow<Address> {
        let (source, vector) = (vector, self.get(vector, Fact::Vector)?);
        if let Source::Constant(index) = index
            && let Some(index @ 0..0x1_0000) = index.as_fixnum()
        {
            self.guard_length(source, vector, index as usize + 1);
            return Ok(vector.at(field(index as usize)));
        }
        Ok(vector.indexed(self.index_into(vector, index)?, field(0)))
    }

    /// A short vector is likely a record, so one guard for its whole length serves all its fields.
    fn guard_length(&mut self, source: Source, vector: Register, least: usize) {
        let slot = if let Source::Slot(slot) = source { Some(slot) } else { None };
        if slot.is_some_and(|slot| usize::from(self.least_lengths[slot]) >= least) {
            return;
        }
        let usual = self.sample(source).and_then(Value::as_vector).map(|sample| sample.len());
        let usual =
            usual.filter(|&usual| (least..=LONGEST_RECORD).contains(&usual) && self.failures == 0);
        self.hot.load_as(Width::Half, A, vector.at(LENGTH));
        self.hot.compare(A, usual.unwrap_or(least) as i64);
        self.guard(Condition::BELOW.negated());
        slot.into_iter().for_each(|slot| {
            self.least_lengths[slot] = usual.unwrap_or(least).min(LONGEST_RECORD) as u8
        });
    }

    fn record_field(&mut self, is_set: bool) -> Flow {
        let Instruction { n, a, .. } = self.current();
        let [record, descriptor] =
            if is_set { [0, 1] } else { [1, 2] }.map(|position| self.operand(position));
        let (Source::Constant(mut descriptor), sample) =
            (descriptor, self.sample(record).and_then(Value::as_record))
        else {
            return Err(Stop::Interpret);
        };
        if self.failures > 0 {
            // A record that was read, or made before a reload, has an equal descriptor of its own.
            let own =
                sample.filter(|record| descriptor.as_vector().is_some_and(|it| record.is_of(it)));
            let own = own
                .map(|record| record.descriptor().into())
                .filter(|&own| !self.vm.heap.is_young(own));
            descriptor = own.filter(|_| self.failures < 3).ok_or(Stop::Interpret)?;
        }
        let (value, address) = (self.boxed_register(record), self.fresh());
        self.guard_object(value, tag::OBJECT, Kind::Record);
        self.hot.copy(address, A);
        self.box_into(A, Source::Constant(descriptor));
        self.hot.compare(A, address.at(field(0)));
        self.guard(Condition::EQUAL);
        let slot = address.at(field(n.into()));
        match is_set {
            true => self.store(slot, self.operand(2)),
            false => self.load_into(
                self.slot(a),
                slot,
                sample.and_then(|record| record.slots().get(n.into())),
            ),
        }
        Ok(())
    }

    fn character(&mut self, to: usize) -> Flow {
        let (string, index) = (self.operand(1), self.operand(2));
        let sample = || {
            self.sample(string)?
                .as_string()
                .filter(|it| it.is_narrow())?
                .byte(self.sample(index)?.as_fixnum()?.try_into().ok()?)
        };
        let sample = sample().and_then(|code| self.vm.heap.known_character(code));
        let is_shared =
            self.sample(string).and_then(Value::as_string).is_some_and(|it| it.buffer().is_some());
        let (text, offset) = match self.failures {
            0 => {
                let text = self.get(string, Fact::Text)?;
                (text, self.index_into(text, index)?)
            }
            1 if is_shared && sample.is_some() => {
                let (value, text) = (self.get(string, Fact::String)?, self.fresh());
                self.guard_object(value, tag::STRING, Kind::SharedString);
                self.hot.copy(text, A);
                self.hot.load_as(Width::Half, A, text.at(LENGTH));
                self.hot.load_as(Width::Half, B, text.at(Str::CHARS_OFFSET));
                self.hot.compare(A, B);
                self.guard(Condition::EQUAL);
                let offset = self.index_into(text, index)?;
                self.hot.load(text, text.at(Str::TEXT_OFFSET));
                self.hot.shift(Shift::Right, text, text, 16);
                (text, offset)
            }
            _ => return Err(Stop::Unusual),
        };
        self.load_ascii(offset, text.indexed(offset, Str::TEXT_OFFSET));
        self.define(to, Fact::Character, offset, sample);
        Ok(())
    }

    fn load_ascii(&mut self, to: Register, from: Address) {
        self.hot.load_as(Width::Byte, to, from);
        self.hot.compare(to, 0x80);
        self.guard(Condition::BELOW);
    }

    /// The functions of `Op::Unary` that are not on numbers.
    pub(super) fn measure(
        &mut self,
        to: usize,
        function: Unary,
        source: Source,
        sample: Option<Value>,
    ) -> Flow {
        let fact = match function {
            _ if self.failures > 1 || self.failures > 0 && sample.is_none() => {
                return Err(Stop::Unusual);
            }
            Unary::Length => self.likely(source)?,
            Unary::VectorLength => Fact::Vector,
            _ => self.known(source),
        };
        let fact = match (function, fact) {
            (Unary::Code, Fact::Character)
            | (Unary::Length | Unary::VectorLength, Fact::Vector)
            | (_, Fact::Text) => fact,
            (Unary::Code, _) => Fact::Text,
            (Unary::Length, _) if fact.tag() != Some(tag::STRING) => return Err(Stop::Unusual),
            _ => Fact::String,
        };
        let (object, result) = (self.get(source, fact)?, self.fresh());
        match fact {
            Fact::Character => self.hot.copy(result, object),
            Fact::String => {
                self.hot.shift(Shift::Right, result, object, 16);
                self.hot.load_as(Width::Half, result, result.at(Str::CHARS_OFFSET));
            }
            _ => self.hot.load_as(Width::Half, result, object.at(LENGTH)),
        }
        if function == Unary::Code && fact == Fact::Text {
            self.hot.compare(result, 0);
            self.guard(Condition::ABOVE);
            self.load_ascii(result, object.at(Str::TEXT_OFFSET));
        }
        self.hot.shift(Shift::Left, result, result, 16);
        self.define(to, Fact::Fixnum, result, sample);
        Ok(())
    }
}
