//! Native code does what the interpreter does. The input makes the choices of a random program.
#![no_main]

#[path = "../../tests/reference/generator.rs"]
mod generator;
#[path = "../../tests/native/modes.rs"]
mod modes;
#[path = "../../tests/support/random.rs"]
#[expect(dead_code, reason = "the fuzzer needs no seeds")]
mod random;

use libfuzzer_sys::fuzz_target;
use random::Random;

fuzz_target!(|input: &[u8]| {
    let Some((&seed, choices)) = input.split_first_chunk() else { return };
    let random = Random::guided(u16::from_le_bytes(seed).into(), choices);
    let program = generator::program(random, 0, true);
    modes::agreed(&format!("{}\n{program}", generator::SUPPORT));
});
