//! Random numbers, from a SplitMix64 generator for each interpreter. They are not for secrets.

use super::math::Real;
use crate::builtins::arguments::{Arg, elements, proper_list};
use crate::builtins::prelude::*;
use crate::builtins::vectors::from_elements;
use crate::os::forks;
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::time::Instant;

#[derive(Default)]
struct Generator {
    bits: Cell<u64>,
    seed: Cell<Seed>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Seed {
    #[default]
    Missing,
    /// By the program, which expects the same numbers in a forked child too.
    Given,
    /// By chance, after this many forks. A child draws its own.
    Drawn(usize),
}

impl Native for Generator {}

impl Generator {
    fn of<'a>(vm: &mut Vm) -> &'a Generator {
        let generator: &Generator = vm.state().0;
        let drawn = Seed::Drawn(forks::count());
        if ![Seed::Given, drawn].contains(&generator.seed.get()) {
            // A child inherits the keys of `RandomState`, and an id may be used again.
            let chance = RandomState::new().hash_one((std::process::id(), Instant::now()));
            generator.start(chance, drawn);
        }
        generator
    }

    fn start(&self, bits: u64, seed: Seed) {
        self.bits.set(bits);
        self.seed.set(seed);
    }

    fn next(&self) -> u64 {
        let mut bits = self.bits.get().wrapping_add(0x9E37_79B9_7F4A_7C15);
        self.bits.set(bits);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ (bits >> 31)
    }

    /// Draws again past the last whole multiple of `limit`, so that no number is favored.
    fn below(&self, limit: u64) -> u64 {
        loop {
            let bits = self.next();
            if (bits - bits % limit).checked_add(limit).is_some() {
                return bits % limit;
            }
        }
    }

    fn index(&self, length: usize) -> usize {
        self.below(length as u64) as usize
    }

    fn fraction(&self) -> f64 {
        (self.next() >> 11) as f64 / (1u64 << 53) as f64
    }
}

builtins! { pub(crate) static LIBRARY;
    /// (random [limit])
    /// A number from 0 up to `limit`, which is left out: an integer if `limit` is one, or else a
    /// double. Without `limit`, a double below 1. It is not fit for secrets.
    /// (< -1 (random 6) 6) => t
    "random" |vm, limit: Option<Value>| {
        let (arg, generator) = (Arg("random", 1), Generator::of(vm));
        let Some(limit) = limit else { return Ok(Value::double(generator.fraction())) };
        match arg.expect(vm, limit).map(Real::Integer).or_else(|_| arg.expect(vm, limit))? {
            Real::Integer(n @ 1..) => Ok(vm.heap.integer(generator.below(n as u64) as i64)),
            Real::Double(x) if x > 0.0 => Ok(Value::double(generator.fraction() * x)),
            _ => Err(arg.out_of_range(limit, "is not positive")),
        }
    }

    /// (random-seed integer)
    /// Starts the random numbers over. The same seed gives the same numbers.
    /// (= (progn (random-seed 7) (random)) (progn (random-seed 7) (random))) => t
    "random-seed" |vm, seed: Integer| {
        Generator::of(vm).start(seed as u64, Seed::Given);
        Ok(vm.heap.integer(seed))
    }

    /// (random-choice list)
    /// One of the elements, each as likely as the others.
    /// (random-choice '(only)) => only
    "random-choice" |vm, list: Value| {
        let (arg, generator) = (Arg("random-choice", 1), Generator::of(vm));
        if let Some(vector) = list.as_vector().filter(|vector| vector.len() > 0) {
            return Ok(vector.get(generator.index(vector.len())).into());
        }
        match proper_list(vm, arg, list)? {
            (_, 0) => Err(arg.out_of_range(list, "is empty")),
            (list, length) => Ok(list.elements().nth(generator.index(length)).into()),
        }
    }

    /// (shuffle list)
    /// A new list, or vector, of the same elements in a random order.
    /// (sort (shuffle '(1 2 3))) => (1 2 3)
    "shuffle" |vm, list: Value| {
        let (mut items, generator) = (elements(vm, Arg("shuffle", 1), list)?, Generator::of(vm));
        (1..items.len()).for_each(|index| items.swap(index, generator.index(index + 1)));
        if list.as_vector().is_some() {
            return from_elements(&mut vm.heap, items.len(), &mut items.into_iter(), Value::NIL);
        }
        vm.heap.long_list(&items)
    }
}
