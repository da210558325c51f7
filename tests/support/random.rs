//! Seeded random numbers for property tests (SplitMix64).

use std::ops::Range;

pub struct Random {
    state: u64,
    /// What [`Random::below`] gives first.
    choices: std::vec::IntoIter<u8>,
}

impl Random {
    pub fn new(seed: u64) -> Random {
        Random::guided(seed, &[])
    }

    /// For a fuzzer, which makes the first choices itself.
    pub fn guided(seed: u64, choices: &[u8]) -> Random {
        Random { state: seed, choices: Vec::from(choices).into_iter() }
    }

    pub fn bits(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.choices.next().map_or_else(|| self.bits(), u64::from) % bound as u64) as usize
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// The first `usual` seeds, or those that `SEEDS=from..to` names.
pub fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..usual };
    let (from, to) = range.split_once("..").expect("SEEDS=from..to");
    from.parse().unwrap()..to.parse().unwrap()
}
