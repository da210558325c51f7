//! Where paths join. A join has a few *versions*, each for what is known on the paths that use it.

use super::registers::home;
use super::{Flow, Source, Stop, Translator};
use crate::native::machine::{A, CACHE, FLOAT_A, cached_float};
use crate::native::state::{Fact, Slot, snapshot};
use crate::native::unit::Version;
use crate::value::Value;

/// A join gets a version for each new state until it has so many. After that each is more general
/// than all before it, and at last knows nothing.
const VERSIONS: usize = 3;
const VERSIONS_OF_LOOP: usize = 6;
const GENERAL_VERSIONS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrival {
    Forward,
    /// From the end of a round of a loop.
    Round,
    /// From an inlined call, which may have other ways out.
    Return,
    /// The path starts within an instruction.
    Done,
}

fn slot_of(slots: &[Slot], index: usize) -> Slot {
    slots.get(index).copied().unwrap_or_default()
}

impl Translator<'_> {
    /// Ends the path if there is a version for it to go to.
    pub(super) fn join(&mut self) -> Flow {
        let arrival = std::mem::replace(&mut self.arrival, Arrival::Forward);
        if arrival == Arrival::Done
            || arrival != Arrival::Return && !self.plan.is_join(self.index())
        {
            return Ok(());
        }
        let is_loop = self.plan.is_loop(self.index());
        self.forget_constants(is_loop);
        let rivals: Vec<usize> = (0..self.parts.versions.len())
            .filter(|&it| self.parts.versions[it].point == self.point)
            .collect();
        let limit = if is_loop { VERSIONS_OF_LOOP } else { VERSIONS };
        // A loop's first round is apart from the others, so that it takes the guards and the loads.
        let is_steady = arrival == Arrival::Round;
        let choice = rivals.iter().filter_map(|&rival| {
            let version = &self.parts.versions[rival];
            let lost = self.facts_lost(&version.slots)?;
            let is_best = lost == 0 && (version.is_steady || !is_steady);
            (is_best || rivals.len() >= limit).then_some((lost, !version.is_steady, rival))
        });
        if let Some((_, _, chosen)) = choice.min() {
            let Version { slots, address, .. } = &self.parts.versions[chosen];
            let (slots, address) = (slots.clone(), *address);
            self.conform_to(&slots);
            match self.hot.bytes.is_empty() && self.may_cut_short {
                true => self.shortcut = Some(address),
                false => self.hot.jump_far(address),
            }
            return Err(Stop::End);
        }
        if rivals.len() >= limit {
            self.generalize(&rivals, rivals.len() >= limit + GENERAL_VERSIONS);
        }
        // Other paths know nothing of which slots are copies, or of the lengths of vectors.
        self.originals.fill(None);
        self.least_lengths.fill(0);
        self.may_cut_short = false;
        let slots = snapshot(&self.slots[..self.extent]);
        self.parts.bytes += size_of::<Version>() + size_of_val(&*slots);
        self.parts.versions.push(Version {
            point: self.point,
            slots,
            address: self.hot.here(),
            is_steady,
        });
        self.unpin();
        Ok(())
    }

    /// Only functions stay constant, and truth values that a test may soon use.
    fn forget_constants(&mut self, is_loop: bool) {
        for slot in 0..self.extent {
            let Source::Constant(value) = self.source(slot) else { continue };
            if value.is_callable() || !is_loop && (value.is_nil() || value == Value::T) {
                continue;
            }
            // A list is as likely to be `nil` as not.
            let fact = Some(Fact::of(value))
                .filter(|fact| !matches!(fact, Fact::Symbol | Fact::Pair | Fact::Integer));
            let fact = fact.unwrap_or_default();
            self.unpin();
            if fact.is_boxed() && self.slots[slot].is_dirty {
                let register = self.boxed_register(Source::Constant(value));
                self.define(slot, fact, register, Some(value));
            } else {
                self.spill(slot);
                self.slots[slot].fact = fact;
            }
        }
    }

    /// How much less a version knows than this path. `None` if it assumes too much.
    fn facts_lost(&self, version: &[Slot]) -> Option<usize> {
        self.slots[..self.extent].iter().enumerate().try_fold(0, |lost, (index, here)| {
            let there = slot_of(version, index);
            if there.fact == here.fact {
                // An integer that has a box must not get a second.
                return (here.fact != Fact::Integer || here.is_dirty || !there.is_dirty)
                    .then_some(lost);
            }
            let kind = self.known(self.source(index));
            let follows = there.fact == Fact::Unknown
                || there.fact == kind && kind != Fact::Integer
                || there.fact == Fact::String && kind.tag() == there.fact.tag();
            follows.then_some(lost + 1)
        })
    }

    /// Forgets whatever any of `rivals` does not know too.
    fn generalize(&mut self, rivals: &[usize], forgets_all: bool) {
        for index in 0..self.extent {
            let fact = self.slots[index].fact;
            let differs =
                |&rival: &usize| slot_of(&self.parts.versions[rival].slots, index).fact != fact;
            if forgets_all || rivals.iter().any(differs) {
                self.weaken(index, Fact::Unknown);
            }
        }
    }

    fn weaken(&mut self, slot: usize, to: Fact) {
        let from = self.slots[slot].fact;
        if from != to && !(from.is_boxed() && to.is_boxed() && from.constant().is_none()) {
            self.evict(slot);
        }
        self.slots[slot].fact = to;
    }

    /// Puts every value where a version expects it.
    fn conform_to(&mut self, version: &[Slot]) {
        let mut moves: [Vec<(u8, u8)>; 2] = Default::default();
        for index in 0..self.extent {
            let there = slot_of(version, index);
            self.weaken(index, there.fact);
            if !there.is_dirty {
                self.spill(index);
            }
            if let Some((to, from)) =
                there.cache.zip(self.slots[index].cache).filter(|(to, from)| to != from)
            {
                moves[usize::from(there.fact == Fact::Double)].push((to, from));
            }
        }
        let [words, floats] = moves;
        let register = |cache: u8| CACHE.get(usize::from(cache)).copied().unwrap_or(A);
        move_together(words, &mut |to, from| self.hot.copy(register(to), register(from)));
        let float = |cache: u8| if cache == SCRATCH { FLOAT_A } else { cached_float(cache.into()) };
        move_together(floats, &mut |to, from| self.hot.copy_float(float(to), float(from)));
        for (index, there) in version.iter().enumerate() {
            match there.cache.filter(|_| self.slots[index].cache.is_none()) {
                Some(cache) if there.fact == Fact::Double => {
                    self.hot.load(A, home(index));
                    self.unbox_double(float(cache), A);
                }
                Some(cache) => self.unbox(register(cache), index, there.fact),
                None => {}
            }
        }
    }
}

const SCRATCH: u8 = u8::MAX;

/// Does moves, each `(to, from)`, as if they all happened at once.
fn move_together(mut moves: Vec<(u8, u8)>, copy: &mut dyn FnMut(u8, u8)) {
    while let Some(&(blocked, _)) = moves.first() {
        match moves.iter().position(|&(to, _)| moves.iter().all(|&(_, from)| from != to)) {
            Some(ready) => {
                let (to, from) = moves.swap_remove(ready);
                copy(to, from);
            }
            None => {
                copy(SCRATCH, blocked);
                moves
                    .iter_mut()
                    .filter(|(_, from)| *from == blocked)
                    .for_each(|(_, from)| *from = SCRATCH);
            }
        }
    }
}
