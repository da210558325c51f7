//! Moving values between the stack and machine registers, boxing and unboxing on the way.
//!
//! To free a register may spill one, which changes `A`, `B` and the flags. So an instruction gets
//! all its registers first. They stay pinned until the next instruction.

use super::{Source, Translator, UNSEEN};
use crate::native::machine::{
    A, Address, B, BASE, Binary, CACHE, Condition, FLOAT_CACHE_SIZE, Float, Register, Shift, Width,
    cached_float,
};
use crate::native::state::{Fact, Slot};
use crate::value::{Header, Str, Value, tag};
use std::cmp::Reverse;
use std::mem::offset_of;

pub(super) const LENGTH: usize = offset_of!(Header, length);

/// Where slot `index` of an object with a header is.
pub(super) const fn field(index: usize) -> usize {
    size_of::<Header>() + index * size_of::<Value>()
}

pub(super) fn home(slot: usize) -> Address {
    BASE.at(slot * size_of::<Value>())
}

impl Translator<'_> {
    pub(super) fn unpin(&mut self) {
        self.clock += 1;
        self.pinned_since = self.clock;
    }

    fn pin(&mut self, is_float: bool, cache: u8) {
        self.clock += 1;
        self.uses[usize::from(is_float)][usize::from(cache)] = self.clock;
    }

    /// The number of a register that no slot has.
    pub(super) fn vacate(&mut self, is_float: bool) -> u8 {
        let mut owners = [None; 16];
        for (slot, Slot { fact, cache, .. }) in self.slots[..self.extent].iter().enumerate() {
            if let Some(cache) = cache.filter(|_| (*fact == Fact::Double) == is_float) {
                owners[usize::from(cache)] = Some(slot);
            }
        }
        let uses = self.uses[usize::from(is_float)];
        let candidates =
            (0..if is_float { FLOAT_CACHE_SIZE } else { CACHE.len() }).filter(|&cache| {
                uses[cache] < self.pinned_since && (is_float || Some(CACHE[cache]) != self.reserved)
            });
        // A free one, or else the one that is needed last. Those of outer frames are needed late.
        let distance = |slot: usize| {
            slot.checked_sub(self.base)
                .map_or(usize::MAX, |own| self.plan.distance_to_use(self.index(), own))
        };
        let cost = |&cache: &usize| {
            owners[cache].map(|slot| (Reverse(distance(slot)), self.slots[slot].is_dirty))
        };
        let free = candidates.clone().find(|&cache| owners[cache].is_none());
        let cache =
            free.or_else(|| candidates.min_by_key(cost)).expect("no instruction needs them all");
        if let Some(owner) = owners[cache] {
            self.evict(owner);
        }
        self.pin(is_float, cache as u8);
        cache as u8
    }

    pub(super) fn fresh(&mut self) -> Register {
        CACHE[usize::from(self.vacate(false))]
    }

    pub(super) fn fresh_float(&mut self) -> Float {
        cached_float(self.vacate(true).into())
    }

    /// Whether the result of the instruction in hand may take the register of its operand.
    pub(super) fn is_last_use(&self, operand: Source, result: usize) -> bool {
        matches!(operand, Source::Slot(slot) if slot == result || self.parts.live_at(self.next) >> slot & 1 == 0)
    }

    fn forget(&mut self, slot: usize, sample: Option<Value>) {
        self.extent = self.extent.max(slot + 1);
        self.least_lengths[slot] = 0;
        self.originals[..self.extent]
            .iter_mut()
            .filter(|original| **original == Some(slot as u8))
            .for_each(|it| *it = None);
        self.originals[slot] = None;
        self.samples[slot] = sample.unwrap_or(UNSEEN);
    }

    /// Gives `slot` the value in a register from [`Self::fresh`].
    pub(super) fn define(
        &mut self,
        slot: usize,
        fact: Fact,
        register: Register,
        sample: Option<Value>,
    ) {
        self.forget(slot, sample);
        let cache = CACHE.iter().position(|&it| it == register).map(|cache| cache as u8);
        self.slots[slot] = Slot { fact, cache, is_dirty: true };
    }

    pub(super) fn define_float(&mut self, slot: usize, float: Float, sample: Option<f64>) {
        self.forget(slot, sample.map(Value::double));
        let cache = (0..FLOAT_CACHE_SIZE as u8).find(|&cache| cached_float(cache.into()) == float);
        self.slots[slot] = Slot { fact: Fact::Double, cache, is_dirty: true };
    }

    /// For a slot that a callee has had.
    pub(super) fn clobber(&mut self, slot: usize) {
        self.forget(slot, None);
        self.slots[slot] = Slot::default();
    }

    /// With `is_last_use`, `from` may lose its value.
    pub(super) fn copy(&mut self, to: usize, from: Source, is_last_use: bool) {
        let (from, sample) = match from {
            Source::Slot(from) if from == to => return,
            Source::Slot(from) => (from, Some(self.samples[from])),
            Source::Constant(value) => {
                self.forget(to, Some(value));
                self.slots[to] =
                    Slot { fact: Fact::Constant(self.keep(value)), cache: None, is_dirty: true };
                return;
            }
        };
        let (Slot { fact, cache, is_dirty }, original) = (self.slots[from], self.originals[from]);
        self.slots[to] = Slot::default();
        // A box is an object, so an integer that has one, or is to have one, must keep to that.
        if fact == Fact::Integer && !(is_last_use && is_dirty) {
            let register = self.fresh();
            self.spill(from);
            self.hot.load(register, home(from));
            return self.define(to, Fact::Unknown, register, sample);
        } else if is_last_use && cache.is_some() {
            self.forget(to, sample);
            self.slots[to] = Slot { is_dirty: true, ..std::mem::take(&mut self.slots[from]) };
        } else if fact == Fact::Double {
            let (float, copy) = (self.float_of(from), self.fresh_float());
            self.hot.copy_float(copy, float);
            self.define_float(to, copy, sample.and_then(Value::as_double));
        } else {
            let register = cache.map(|_| self.register_of(from));
            let copy = self.fresh();
            match register {
                Some(register) => self.hot.copy(copy, register),
                None => self.unbox(copy, from, fact),
            }
            self.define(to, fact, copy, sample);
        }
        self.originals[to] = if is_last_use { original } else { Some(from as u8) }
            .filter(|&it| usize::from(it) != to);
    }

    /// Makes the stack have the value of `slot`.
    pub(super) fn spill(&mut self, slot: usize) {
        let Slot { fact, cache, is_dirty } = self.slots[slot];
        if !is_dirty {
            return;
        } else if let Some(constant) = fact.constant() {
            self.hot.store_constant(home(slot), self.parts.constants[constant].bits());
        } else if let (Fact::Integer, Some(cache)) = (fact, cache) {
            let integer = CACHE[usize::from(cache)];
            let fits = self.narrow(integer);
            self.hot.branch(fits.negated(), self.cold.here());
            self.cold.copy(A, integer);
            self.cold.call_routine(self.routines.box_integer);
            self.cold.jump(self.hot.here());
            self.hot.store(home(slot), A);
        } else {
            let boxed = self.boxed(Source::Slot(slot), A);
            self.hot.store(home(slot), boxed);
        }
        self.slots[slot].is_dirty = false;
    }

    pub(super) fn evict(&mut self, slot: usize) {
        self.spill(slot);
        self.slots[slot].cache = None;
    }

    /// `A =` a plain integer as a fixnum. Gives the condition under which it fits.
    pub(super) fn narrow(&mut self, integer: Register) -> Condition {
        self.hot.shift(Shift::Left, A, integer, 16);
        self.hot.shift(Shift::RightSigned, B, A, 16);
        self.hot.compare(B, integer);
        Condition::EQUAL
    }

    /// To be called before `A` or `B` is in use, for an operand of [`Self::boxed`].
    pub(super) fn prepare_box(&mut self, source: Source) {
        if let (Source::Slot(slot), Fact::Integer) = (source, self.known(source)) {
            self.spill(slot);
        }
    }

    /// A register with the value as the stack would hold it: its own, or else `scratch`.
    pub(super) fn boxed(&mut self, source: Source, scratch: Register) -> Register {
        let slot = match source {
            Source::Slot(slot) => slot,
            Source::Constant(value) => {
                self.keep(value);
                self.hot.constant(scratch, value.bits());
                return scratch;
            }
        };
        let Slot { fact, cache, is_dirty } = self.slots[slot];
        let (code, cache) = (&mut self.hot, cache.map(usize::from));
        match (fact, cache.filter(|_| is_dirty || fact.is_boxed())) {
            (_, None) => code.load(scratch, home(slot)),
            (Fact::Double, Some(cache)) => {
                code.float_to_bits(scratch, cached_float(cache));
                code.shift(Shift::RotateRight, scratch, scratch, 48);
                code.add(scratch, scratch, i64::from(tag::FIRST_DOUBLE));
            }
            (Fact::Character, Some(cache)) => {
                code.constant(scratch, self.vm.heap.characters().payload() as u64);
                code.load(scratch, scratch.indexed(CACHE[cache], field(0)));
            }
            (_, Some(cache)) if fact.is_address() => {
                self.tag_address(scratch, CACHE[cache], fact.tag().unwrap_or_default())
            }
            (_, Some(cache)) => {
                assert!(fact.is_boxed(), "an integer is prepared first");
                return CACHE[cache];
            }
        }
        scratch
    }

    pub(super) fn box_into(&mut self, to: Register, source: Source) {
        let boxed = self.boxed(source, to);
        self.hot.copy(to, boxed);
    }

    pub(super) fn tag_address(&mut self, to: Register, address: Register, tag: u16) {
        self.hot.shift(Shift::Left, to, address, 16);
        self.hot.binary(Binary::Or, to, to, i64::from(tag).into());
    }

    /// Loads a slot that `fact` is true of, in the form that goes with that. It changes only `to`.
    pub(super) fn unbox(&mut self, to: Register, slot: usize, fact: Fact) {
        let code = &mut self.hot;
        code.load(to, home(slot));
        if fact == Fact::Integer {
            code.compare_tag(to, tag::FIXNUM);
            let is_fixnum = code.skip_if(Condition::EQUAL);
            code.shift(Shift::Right, to, to, 16);
            code.load(to, to.at(field(0)));
            let done = code.skip();
            code.bind(is_fixnum);
            code.shift(Shift::RightSigned, to, to, 16);
            code.bind(done);
        } else if !fact.is_boxed() {
            code.shift(Shift::Right, to, to, 16);
        }
        if fact == Fact::Character {
            code.load_as(Width::Byte, to, to.at(Str::TEXT_OFFSET));
        }
    }

    /// It changes `A`.
    pub(super) fn unbox_double(&mut self, to: Float, boxed: Register) {
        self.hot.decrease(A, boxed, tag::FIRST_DOUBLE as u8);
        self.hot.shift(Shift::RotateRight, A, A, 16);
        self.hot.bits_to_float(to, A);
    }

    /// The register of a slot that is no double and no constant.
    pub(super) fn register_of(&mut self, slot: usize) -> Register {
        let cache = self.slots[slot].cache.unwrap_or_else(|| {
            let cache = self.vacate(false);
            self.unbox(CACHE[usize::from(cache)], slot, self.slots[slot].fact);
            cache
        });
        self.slots[slot].cache = Some(cache);
        self.pin(false, cache);
        CACHE[usize::from(cache)]
    }

    pub(super) fn float_of(&mut self, slot: usize) -> Float {
        let cache = self.slots[slot].cache.unwrap_or_else(|| {
            let cache = self.vacate(true);
            self.hot.load(A, home(slot));
            self.unbox_double(cached_float(cache.into()), A);
            cache
        });
        self.slots[slot].cache = Some(cache);
        self.pin(true, cache);
        cached_float(cache.into())
    }

    /// A pinned register with the value of `source`, boxed.
    pub(super) fn boxed_register(&mut self, source: Source) -> Register {
        match source {
            Source::Slot(slot) if self.slots[slot].fact.is_boxed() => self.register_of(slot),
            _ => {
                let register = self.fresh();
                self.prepare_box(source);
                self.boxed(source, register)
            }
        }
    }

    /// Before a call, which takes all machine registers.
    pub(super) fn evict_all(&mut self) {
        (0..self.extent).for_each(|slot| self.evict(slot));
    }
}
