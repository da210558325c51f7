//! Making objects in the nursery.

use super::registers::field;
use super::{Flow, Source, Translator, UNSEEN};
use crate::native::machine::{A, Address, Condition, Register, VM};
use crate::native::state::Fact;
use crate::native::unit::Reason;
use crate::value::{Env, Header, Kind, Value, tag};
use crate::vm::offset;

pub(super) const LONGEST_RECORD: usize = 16;
pub(super) const PAIR_SIZE: usize = size_of::<[Value; 2]>();

impl Translator<'_> {
    /// Makes sure that the nursery has `bytes` left, and puts their end in `A`.
    pub(super) fn make_room(&mut self, bytes: usize) {
        let retry = self.hot.here();
        self.hot.load(A, VM.at(offset::NURSERY_NEXT));
        self.hot.add(A, A, bytes as i64);
        self.hot.compare(A, VM.at(offset::NURSERY_END));
        self.leave_if(Condition::ABOVE, Reason::Nursery { retry, bytes });
    }

    /// A new register with the address of `bytes` in the nursery, which are to hold `contents`.
    pub(super) fn allocate(
        &mut self,
        bytes: usize,
        contents: &[Source],
        may_leave: bool,
    ) -> Register {
        let object = self.fresh();
        contents.iter().for_each(|&source| self.prepare_box(source));
        if may_leave {
            self.make_room(bytes);
            self.hot.subtract(object, A, bytes as i64);
        } else {
            self.hot.load(object, VM.at(offset::NURSERY_NEXT));
            self.hot.add(A, object, bytes as i64);
        }
        self.hot.store(VM.at(offset::NURSERY_NEXT), A);
        object
    }

    pub(super) fn initialize(&mut self, to: Address, source: Source) {
        match source {
            Source::Constant(value) => {
                self.keep(value);
                self.hot.store_constant(to, value.bits());
            }
            Source::Slot(_) => {
                let value = self.boxed(source, A);
                self.hot.store(to, value);
            }
        }
    }

    fn samples_of(&self, sources: &[Source]) -> Vec<Value> {
        sources.iter().map(|&source| self.sample(source).unwrap_or(UNSEEN)).collect()
    }

    /// Unless it `may_leave`, the room has been made.
    pub(super) fn make_list(
        &mut self,
        to: usize,
        elements: &[Source],
        tail: Source,
        may_leave: bool,
    ) {
        if elements.is_empty() {
            return self.copy(to, tail, false);
        }
        self.prepare_box(tail);
        let list = self.allocate(elements.len() * PAIR_SIZE, elements, may_leave);
        for (index, &element) in elements.iter().enumerate() {
            self.initialize(list.at(index * PAIR_SIZE), element);
            let cdr = list.at(index * PAIR_SIZE + size_of::<Value>());
            if index + 1 == elements.len() {
                self.initialize(cdr, tail);
            } else {
                self.hot.address(A, list.at((index + 1) * PAIR_SIZE));
                self.tag_address(A, A, tag::PAIR);
                self.hot.store(cdr, A);
            }
        }
        self.tag_address(list, list, tag::PAIR);
        let (samples, tail) = (self.samples_of(elements), self.sample(tail).unwrap_or(UNSEEN));
        let sample = self.vm.heap.list_with_tail(&samples, tail);
        self.define(to, Fact::Pair, list, Some(sample));
    }

    /// The address of a new object whose last slots are `slots`, after so many `others`.
    fn make_object(&mut self, kind: Kind, others: usize, slots: &[Source]) -> Register {
        let header = Header::new(kind, (others + slots.len()) as u32);
        let object = self.allocate(header.size(), slots, true);
        self.hot.store_constant(object.at(0), header.bits());
        for (index, &source) in slots.iter().enumerate() {
            self.initialize(object.at(field(others + index)), source);
        }
        object
    }

    /// A closure or an environment, whose first slot is the environment `env(a)`.
    pub(super) fn make_in_env(&mut self, kind: Kind, slots: &[Source]) -> Flow {
        let object = self.make_object(kind, 1, slots);
        // Only now, since a collection would not know of this register.
        let (source, env, parent) = self.boxed_env(self.current().n);
        match source {
            Source::Constant(_) => self.initialize(object.at(field(Env::PARENT)), source),
            Source::Slot(_) => self.hot.store(object.at(field(Env::PARENT)), env),
        }
        let (samples, parent) = (self.samples_of(slots), parent.unwrap_or(UNSEEN));
        let (fact, sample) = match kind {
            Kind::Closure => (Fact::Closure, self.vm.heap.closure(samples[0], parent)),
            _ => (Fact::Unknown, self.vm.heap.env(parent, samples[0], &samples[2..])),
        };
        self.tag_address(object, object, sample.tag());
        self.define(self.slot(self.current().c), fact, object, Some(sample));
        Ok(())
    }

    pub(super) fn make_vector(&mut self, to: usize, elements: &[Source]) {
        let vector = self.make_object(Kind::Vector, 0, elements);
        let samples = self.samples_of(elements);
        let sample = self.vm.heap.vector_from(&samples).ok();
        self.define(to, Fact::Vector, vector, sample);
        self.least_lengths[to] = elements.len().min(LONGEST_RECORD) as u8;
    }

    /// `slots` start with the descriptor.
    pub(super) fn make_record(&mut self, to: usize, slots: &[Source]) {
        let record = self.make_object(Kind::Record, 0, slots);
        self.tag_address(record, record, tag::OBJECT);
        self.define(to, Fact::Unknown, record, None);
    }
}
