//! Print then read gives the same object.

use crate::random::{Random, seeds};
use flisp::{Bytes, Interpreter, Symbol, Value};

const OBJECTS_PER_SEED: usize = 200;
const ROUND_TRIP: &str = r#"
    (defun round-trip (object)
      (let ((out (open "" ">")))
        (print object out)
        (let* ((in (open (cadr (file-info out)) "<")) (copy (read in)))
          (and (equal object copy) (same (read in 'end) 'end)))))"#;

fn integer(random: &mut Random) -> i64 {
    let near_a_power = (1i64 << random.below(64)).wrapping_sub(random.below(2) as i64);
    let magnitude =
        if random.one_in(2) { near_a_power } else { random.bits() as i64 >> random.below(64) };
    if random.one_in(2) { magnitude } else { magnitude.wrapping_neg() }
}

/// Doubles print with six digits, and the whole ones below a million as integers.
fn double(random: &mut Random) -> f64 {
    loop {
        let (sign, digits, exponent) =
            (random.pick(&["", "-"]), random.below(1_000_000), random.below(600));
        let exponent =
            if random.one_in(2) { exponent as i32 - 300 } else { exponent as i32 % 12 - 9 };
        let x: f64 = format!("{sign}{digits}e{exponent}").parse().unwrap();
        if x.fract() != 0.0 || x.abs() >= 1e6 {
            return x;
        }
    }
}

fn string(random: &mut Random) -> Vec<u8> {
    let awkward: [&[u8]; 14] = [
        b"\"",
        b"\\",
        b"\n",
        b"\r",
        b"\r\n",
        b"\t",
        b"\0",
        b"n",
        b";",
        b"\xEF\xBB\xBF",
        b"\xFF\xFE",
        "é".as_bytes(),
        "“".as_bytes(),
        "😀".as_bytes(),
    ];
    let piece = |random: &mut Random| match random.one_in(2) {
        true => random.pick(&awkward).to_vec(),
        false => vec![random.bits() as u8],
    };
    (0..random.below(12)).flat_map(|_| piece(random)).collect()
}

/// There is no syntax for a name with spaces, or one that spells a number.
fn name(random: &mut Random) -> String {
    let start = random
        .pick(&["a", "Z", "*", "<", "%", "&", "é", "λ", "日", "1+", "-x", "..", "1e-x", "0x_"]);
    let others: Vec<char> = "abeXZ019+-*/<=>!?$%&^_|~.:#@éλ😀".chars().collect();
    start.chars().chain((0..random.below(5)).map(|_| random.pick(&others))).collect()
}

fn object(lisp: &mut Interpreter, random: &mut Random, depth: usize) -> Value {
    let marks = ["nil", "t", "quote", "quasiquote", "unquote", "splice-unquote", "+", "-"];
    let made = match random.below(if depth == 0 { 5 } else { 10 }) {
        0 => lisp.value(integer(random)),
        1 => lisp.value(double(random)),
        2 => lisp.value(Bytes(string(random))),
        3 => lisp.value(Symbol(name(random))),
        4 => lisp.value(Symbol(random.pick(&marks).to_owned())),
        _ => {
            let parts: Vec<Value> =
                (0..=random.below(4)).map(|_| object(lisp, random, depth - 1)).collect();
            lisp.call(random.pick(&["list", "list", "list*", "vector"]), parts)
        }
    };
    made.unwrap()
}

#[test]
fn print_then_read_gives_the_same_object() {
    for seed in seeds(50) {
        let (mut lisp, mut random) = (Interpreter::new(), Random::new(seed));
        lisp.run(ROUND_TRIP).unwrap();
        for _ in 0..OBJECTS_PER_SEED {
            let object = object(&mut lisp, &mut random, 4);
            let outcome = lisp.call::<bool>("round-trip", (object.clone(),));
            assert!(
                matches!(outcome, Ok(true)),
                "seed {seed}: {outcome:?} for {:?}",
                lisp.print(&object)
            );
        }
    }
}
