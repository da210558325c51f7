//! Print then read gives the same object.

use crate::random::{Random, seeds};
use flisp::{Bytes, Interpreter, Symbol, Value};

const OBJECTS_PER_SEED: usize = 100;
/// `equal` takes a table for its identity, and 0.0 for -0.0. The text tells those apart.
const ROUND_TRIP: &str = r#"
    (defrecord pair left right)
    (defun without-tables (x)
      (cond ((consp x) (cons (without-tables (car x)) (without-tables (cdr x))))
            ((vectorp x) (vector-map without-tables x))
            ((pair-p x) (make-pair (without-tables (pair-left x)) (without-tables (pair-right x))))
            ((hash-table-p x) (vector 'table (without-tables (hash-table->alist x))))
            (t x)))
    (defun reads-as (object text)
      (let* ((in (open text "<")) (copy (read in)))
        (and (equal (without-tables object) (without-tables copy))
             (equal (format "%S" object) (format "%S" copy))
             (same (read in 'end) 'end))))
    (defun round-trip (object width)
      (and (reads-as object (with-output-to-string (print object)))
           (reads-as object (with-output-to-string (pp object nil width)))))"#;

fn integer(random: &mut Random) -> i64 {
    let near_a_power = (1i64 << random.below(64)).wrapping_sub(random.below(2) as i64);
    let magnitude =
        if random.one_in(2) { near_a_power } else { random.bits() as i64 >> random.below(64) };
    if random.one_in(2) { magnitude } else { magnitude.wrapping_neg() }
}

fn double(random: &mut Random) -> f64 {
    let edges = [0.0, 5e-324, 1e-5, 1e16, 1e17, f64::MAX, f64::INFINITY, f64::NAN];
    let magnitude = match random.below(4) {
        0 => random.pick(&edges),
        1 => integer(random) as f64,
        2 => random.below(1_000_000_000) as f64 / 1e6,
        _ => f64::from_bits(random.bits()),
    };
    if random.one_in(2) { magnitude } else { -magnitude }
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

/// Many of these spell a number, or other syntax.
fn name(random: &mut Random) -> String {
    let start = random.pick(&["", "", "a", "é", "1", "-", ".", "1e", "0x", "#", "#h", "#inf", ":"]);
    let others: Vec<char> = "aeX019+-*<>?|.:#@ ()'`,;\"\\\r\u{A0}\u{FEFF}λ😀".chars().collect();
    start.chars().chain((0..random.below(4)).map(|_| random.pick(&others))).collect()
}

fn object(lisp: &mut Interpreter, random: &mut Random, depth: usize) -> Value {
    let marks = ["nil", "t", "quote", "quasiquote", "unquote", "splice-unquote", "+", "-"];
    let made = match random.below(if depth == 0 { 5 } else { 10 }) {
        0 => lisp.value(integer(random)),
        1 => lisp.value(double(random)),
        2 => lisp.value(Bytes(string(random))),
        3 if random.one_in(4) => lisp.call("intern", (Bytes(string(random)),)),
        3 => lisp.value(Symbol(name(random))),
        4 => lisp.value(Symbol(random.pick(&marks).to_owned())),
        _ => {
            let maker =
                random.pick(&["list", "list", "list*", "vector", "hash-table", "make-pair"]);
            let count = match maker {
                "make-pair" => 2,
                "hash-table" => 2 * random.below(3),
                _ => random.below(5) + usize::from(maker == "list*"),
            };
            let parts: Vec<Value> = (0..count).map(|_| object(lisp, random, depth - 1)).collect();
            lisp.call(maker, parts)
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
            let outcome =
                lisp.call::<bool>("round-trip", (object.clone(), random.below(60) as i64));
            assert!(
                matches!(outcome, Ok(true)),
                "seed {seed}: {outcome:?} for {:?}",
                lisp.print(&object)
            );
        }
    }
}
