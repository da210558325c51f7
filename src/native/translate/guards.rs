//! Guards on the types of values, and the facts that are learnt from them.

use super::registers::LENGTH;
use super::{Flow, Source, Stop, Translator};
use crate::native::machine::{A, B, Condition, Register, Shift, Width, cached_float};
use crate::native::state::Fact;
use crate::value::{Header, Kind, Str, tag};
use std::mem::offset_of;

impl Translator<'_> {
    /// Guards that `source` is such a value, and gives a register that has it in that form.
    pub(super) fn get(&mut self, source: Source, fact: Fact) -> Flow<Register> {
        self.expect(source, fact)?;
        let value = match source {
            Source::Slot(_) if !self.known(source).is_boxed() && fact.is_boxed() => {
                return Ok(self.boxed_register(source));
            }
            Source::Slot(slot) => return Ok(self.register_of(slot)),
            Source::Constant(value) => value,
        };
        let register = self.fresh();
        self.keep(value);
        self.hot.constant(
            register,
            if fact.is_address() { value.payload() as u64 } else { value.bits() },
        );
        Ok(register)
    }

    /// Guards that `fact` is true of `source`, unless that is known.
    pub(super) fn expect(&mut self, source: Source, fact: Fact) -> Flow {
        let known = self.known(source);
        let slot = match source {
            _ if known == fact || fact == Fact::String && known.tag() == fact.tag() => {
                return Ok(());
            }
            Source::Constant(value) if fact == Fact::Text => {
                let is_text =
                    value.as_string().is_some_and(|it| it.is_narrow() && it.buffer().is_none());
                return if is_text { Ok(()) } else { Err(Stop::Unusual) };
            }
            Source::Slot(slot) => slot,
            Source::Constant(_) => return Err(Stop::Unusual),
        };
        match (known, fact) {
            (Fact::Unknown, _) | (Fact::String, Fact::Text) => self.discover(slot, fact),
            (Fact::Character, Fact::Text) => {
                self.evict(slot);
                self.slots[slot].fact = Fact::Text;
                return Ok(());
            }
            (Fact::Integer, Fact::Fixnum) => {
                let integer = self.register_of(slot);
                let fits = self.narrow(integer);
                self.guard(fits);
                self.hot.copy(integer, A);
            }
            _ => return Err(Stop::Unusual),
        }
        self.learn(slot, fact);
        Ok(())
    }

    /// Notes a fact of a slot whose machine register, if it has one, is in that form now.
    pub(super) fn learn(&mut self, slot: usize, fact: Fact) {
        self.slots[slot].fact = fact;
        let mut copy = slot;
        while let Some(original) = self.originals[copy].map(usize::from) {
            let known = &mut self.slots[original];
            if known.fact == Fact::Unknown
                && fact.constant().is_none()
                && (fact.is_boxed() || !known.is_dirty)
            {
                (known.fact, known.cache) = (fact, known.cache.filter(|_| fact.is_boxed()));
            }
            copy = original;
        }
    }

    /// Guards a boxed slot, and unboxes it.
    fn discover(&mut self, slot: usize, fact: Fact) {
        let value = self.register_of(slot);
        match fact {
            Fact::Double => {
                let cache = self.vacate(true);
                self.hot.compare_tag(value, tag::FIRST_DOUBLE);
                self.guard(Condition::BELOW.negated());
                self.unbox_double(cached_float(cache.into()), value);
                self.slots[slot].cache = Some(cache);
            }
            Fact::Integer => {
                self.spill(slot);
                self.hot.compare_tag(value, tag::FIXNUM);
                let is_fixnum = self.hot.skip_if(Condition::EQUAL);
                self.guard_object(value, tag::OBJECT, Kind::Integer);
                self.hot.bind(is_fixnum);
                self.slots[slot].cache = None;
            }
            Fact::Text => {
                let length = self.fresh();
                self.guard_object(value, tag::STRING, Kind::String);
                self.hot.load_as(Width::Half, length, A.at(LENGTH));
                self.hot.load_as(Width::Half, B, A.at(Str::CHARS_OFFSET));
                self.hot.compare(B, length);
                self.guard(Condition::EQUAL);
                self.hot.copy(value, A);
            }
            Fact::Vector | Fact::Table => {
                self.guard_object(
                    value,
                    tag::OBJECT,
                    if fact == Fact::Vector { Kind::Vector } else { Kind::Table },
                );
                self.hot.copy(value, A);
            }
            _ => {
                self.hot.compare_tag(value, fact.tag().expect("a fact that a tag tells"));
                self.guard(Condition::EQUAL);
            }
        }
    }

    /// Guards the tag and the kind of a value, and leaves its address in `A`.
    pub(super) fn guard_object(&mut self, value: Register, tag: u16, kind: Kind) {
        self.hot.compare_tag(value, tag);
        self.guard(Condition::EQUAL);
        self.hot.shift(Shift::Right, A, value, 16);
        self.hot.compare_byte(A.at(offset_of!(Header, kind)), kind as u8);
        self.guard(Condition::EQUAL);
    }
}
