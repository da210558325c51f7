//! Tests. The path goes the way that the samples do, and the other way is an exit.

use super::registers::LENGTH;
use super::{Flow, Source, Stop, Translator};
use crate::compiler::Op;
use crate::native::machine::{A, B, Condition, Shift, Width};
use crate::native::routines::{call_rust, strings_are_eq};
use crate::native::state::{Fact, Slot, members, snapshot, span};
use crate::native::unit::Reason;
use crate::value::{Operator, Str, Value, tag};
use crate::vm::shallow_eq;

/// The outcome of a comparison that has been emitted.
#[derive(Clone, Copy)]
pub(super) enum Truth {
    Known(bool),
    /// It holds under the condition. The samples suggest that it does, or not.
    Flags(Condition, Option<bool>),
}

impl Translator<'_> {
    pub(super) fn test(&mut self) -> Flow {
        let (instruction, subject) = (self.current(), self.operand(0));
        let op = if instruction.op.jumps_on() == Some(true) {
            Some(instruction.op)
        } else {
            instruction.op.negated()
        };
        let mut lesson = Fact::Unknown;
        let truth = match op.ok_or(Stop::Interpret)? {
            Op::IfEqual | Op::IfEqualConstant => self.compare_numbers(Operator::Equal)?,
            Op::IfLess | Op::IfLessConstant => self.compare_numbers(Operator::Less)?,
            Op::IfAtMost | Op::IfAtMostConstant => self.compare_numbers(Operator::LessOrEqual)?,
            Op::IfGreaterConstant => self.compare_numbers(Operator::Greater)?,
            Op::IfAtLeastConstant => self.compare_numbers(Operator::GreaterOrEqual)?,
            Op::IfEq | Op::IfEqConstant => self.eq(subject, self.operand(1))?,
            Op::IfSame | Op::IfSameConstant => self.same(subject, self.operand(1)),
            Op::IfNil => self.same(subject, Source::Constant(Value::NIL)),
            Op::IfPair => {
                lesson = Fact::Pair;
                self.has_tag(subject, 1 << tag::PAIR)
            }
            _ => {
                self.refuse_objects(subject)?;
                let sure = [Fact::Fixnum, Fact::String, Fact::Symbol];
                let is_it = |fact: &Fact| fact.tag().is_some_and(|tag| 1 << tag == instruction.b);
                lesson = sure.into_iter().find(is_it).unwrap_or_default();
                self.has_tag(subject, instruction.b as u8)
            }
        };
        self.fork(truth, lesson);
        Ok(())
    }

    /// Ends a test. Where it holds, `lesson` is true of its first operand.
    pub(super) fn fork(&mut self, truth: Truth, lesson: Fact) {
        let (index, instruction) = (self.index(), self.current());
        let ways = [index + 1, self.plan.target(index)];
        let way = |holds: bool| ways[usize::from(Some(holds) == instruction.op.jumps_on())];
        let (condition, sample) = match truth {
            Truth::Known(holds) => return self.next = self.point.at(way(holds)),
            Truth::Flags(condition, sample) => (condition, sample),
        };
        // Whatever this round does, most stay in their loop.
        let holds = match [true, false].map(|holds| self.plan.stays_in_loop(index, way(holds))) {
            [stays, other_stays] if stays != other_stays => stays,
            _ => sample.unwrap_or(way(true) == index + 1),
        };
        let (subject, other) = (self.slot(instruction.a), self.point.at(way(!holds)));
        let teaches = lesson != Fact::Unknown && self.slots[subject].fact == Fact::Unknown;
        let mut slots = self.slots;
        if teaches && holds {
            self.learn(subject, lesson);
        } else if teaches {
            slots[subject].fact = lesson;
        }
        members(!self.parts.live_at(other) & span(0, self.extent))
            .for_each(|slot| slots[slot] = Slot::default());
        let branch =
            self.hot.branch(if holds { condition.negated() } else { condition }, self.cold.here());
        self.add_exit(
            branch,
            Reason::Unexplored { failures: 0 },
            other,
            snapshot(&slots[..self.extent]),
        );
        self.next = self.point.at(way(holds));
    }

    /// Gives `slot` the value `t` or `nil`.
    pub(super) fn define_truth(
        &mut self,
        slot: usize,
        test: impl FnOnce(&mut Self) -> Flow<Truth>,
    ) -> Flow {
        match test(self)? {
            Truth::Known(holds) => self.copy(slot, Source::Constant(holds.into()), false),
            Truth::Flags(condition, sample) => {
                // To get a register may change the flags, so the stack has it meanwhile.
                self.hot.constant(A, Value::NIL.bits());
                self.hot.constant(B, Value::T.bits());
                self.hot.copy_if(condition, A, B);
                self.hot.store(super::registers::home(slot), A);
                self.clobber(slot);
                self.samples[slot] = sample.map_or(super::UNSEEN, Value::from);
            }
        }
        Ok(())
    }

    pub(super) fn same(&mut self, left: Source, right: Source) -> Truth {
        let tags = [left, right].map(|side| self.known(side).tag());
        let sample = self.sample(left).zip(self.sample(right)).map(|(left, right)| left == right);
        if left == right || matches!((left, right), (Source::Constant(_), Source::Constant(_))) {
            return Truth::Known(left == right);
        } else if tags[0].zip(tags[1]).is_some_and(|(left, right)| left != right) {
            return Truth::Known(false);
        }
        let left = self.boxed_register(left);
        match right {
            Source::Constant(value) => {
                self.keep(value);
                self.hot.compare(left, value.bits() as i64);
            }
            Source::Slot(_) => {
                let right = self.boxed_register(right);
                self.hot.compare(left, right);
            }
        }
        Truth::Flags(Condition::EQUAL, sample)
    }

    /// Guards that a value has a tag of its own.
    fn refuse_objects(&mut self, source: Source) -> Flow {
        match self.known(source) {
            Fact::Integer if self.failures == 0 => self.expect(source, Fact::Fixnum),
            Fact::Unknown if self.failures == 0 && matches!(source, Source::Slot(_)) => {
                let value = self.boxed_register(source);
                self.hot.compare_tag(value, tag::OBJECT);
                self.guard(Condition::EQUAL.negated());
                Ok(())
            }
            fact => fact.tag().filter(|&tag| tag != tag::OBJECT).map(drop).ok_or(Stop::Unusual),
        }
    }

    /// Whether the tag of `source` is in a set.
    pub(super) fn has_tag(&mut self, source: Source, tags: u8) -> Truth {
        let is_in = |tag: u16| tags >> tag.min(tag::FIRST_DOUBLE) & 1 == 1;
        if let Some(tag) = self.known(source).tag() {
            return Truth::Known(is_in(tag));
        }
        let (value, sample) =
            (self.boxed_register(source), self.sample(source).map(|it| is_in(it.tag())));
        let (single, is_inverse) =
            if tags.count_zeros() == 1 { (!tags, true) } else { (tags, false) };
        let condition = if single.is_power_of_two() {
            let tag = single.trailing_zeros() as u16;
            self.hot.compare_tag(value, tag);
            if tag == tag::FIRST_DOUBLE { Condition::BELOW.negated() } else { Condition::EQUAL }
        } else {
            self.hot.constant(B, tag::FIRST_DOUBLE.into());
            self.hot.compare_tag(value, tag::FIRST_DOUBLE);
            // A shift looks only at the lowest six bits of its count.
            self.hot.copy_if(Condition::BELOW, B, value);
            self.hot.constant(A, tags.into());
            self.hot.shift_by_b(Shift::Right, A, A);
            self.hot.and(A, A, 1);
            Condition::EQUAL.negated()
        };
        Truth::Flags(if is_inverse { condition.negated() } else { condition }, sample)
    }

    /// See `Inline::Eq`.
    pub(super) fn eq(&mut self, left: Source, right: Source) -> Flow<Truth> {
        let is_unique = |fact: Fact| matches!(fact, Fact::Symbol | Fact::Pair);
        let known = [left, right].map(|side| self.known(side));
        if known.into_iter().any(is_unique) {
            return Ok(self.same(left, right));
        } else if self.failures >= 4 {
            return Err(Stop::Unusual);
        }
        let has_own_tag =
            self.sample(left).is_some_and(|it| it.tag() != tag::OBJECT && it.as_double().is_none());
        if known == [Fact::Unknown, Fact::Fixnum] && has_own_tag && self.failures > 0 {
            // Only a double or a large number could be the same number in another form.
            let value = self.boxed_register(left);
            self.hot.compare_tag(value, tag::FIRST_DOUBLE);
            self.guard(Condition::BELOW);
            self.hot.compare_tag(value, tag::OBJECT);
            self.guard(Condition::EQUAL.negated());
            return Ok(self.same(left, right));
        }
        let likely = [self.likely(left)?, self.likely(right)?];
        let is_string = |fact: Fact| fact.tag() == Some(tag::STRING);
        if let Some(side) = likely.into_iter().position(is_unique) {
            self.expect([left, right][side], likely[side])?;
        } else if likely.into_iter().all(is_string) {
            self.expect(left, Fact::String)?;
            self.expect(right, Fact::String)?;
            return self.compare_strings(left, right);
        } else if likely == [Fact::Fixnum; 2] || self.failures == 0 {
            self.expect(left, Fact::Fixnum)?;
            self.expect(right, Fact::Fixnum)?;
        } else {
            return Err(Stop::Unusual);
        }
        Ok(self.same(left, right))
    }

    fn compare_strings(&mut self, left: Source, right: Source) -> Flow<Truth> {
        let sample = self
            .sample(left)
            .zip(self.sample(right))
            .and_then(|(left, right)| shallow_eq(left, right));
        let constant = if let Source::Constant(value) = right { value.as_string() } else { None };
        let short = constant.filter(|string| string.len() <= size_of::<u64>());
        match (self.known(left), self.known(right), short) {
            (Fact::Character, Fact::Character, _) => {
                let [left, right] =
                    [self.get(left, Fact::Character)?, self.get(right, Fact::Character)?];
                self.hot.compare(left, right);
            }
            (Fact::Character, _, Some(string)) => {
                let &[code] = string.bytes() else { return Ok(Truth::Known(false)) };
                let left = self.get(left, Fact::Character)?;
                self.hot.compare(left, i64::from(code));
            }
            (_, _, Some(string)) => {
                let left = self.get(left, Fact::String)?;
                self.hot.shift(Shift::Right, B, left, 16);
                self.compare_text_at_b(string);
            }
            _ if self.failures > 0 && sample.is_none() => return Err(Stop::Unusual),
            _ => {
                self.evict_all();
                self.box_into(A, left);
                self.box_into(B, right);
                call_rust(&mut self.hot, strings_are_eq as _, &[A, B]);
                self.hot.compare(A, 0);
                self.guard(Condition::EQUAL.negated());
                self.hot.compare(A, Value::T.bits() as i64);
            }
        }
        Ok(Truth::Flags(Condition::EQUAL, sample))
    }

    /// Compares the string whose address is in `B` with one of at most 16 bytes.
    pub(super) fn compare_text_at_b(&mut self, string: Str) {
        self.hot.load_as(Width::Half, A, B.at(LENGTH));
        self.hot.compare(A, string.len() as i64);
        let mut differences = Vec::new();
        for (index, chunk) in string.bytes().chunks(8).enumerate() {
            differences.push(self.hot.skip_if(Condition::EQUAL.negated()));
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            self.hot.load(A, B.at(Str::TEXT_OFFSET + 8 * index));
            self.hot.compare(A, i64::from_ne_bytes(word));
        }
        differences.into_iter().for_each(|branch| self.hot.bind(branch));
    }
}
