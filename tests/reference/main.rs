//! Random programs give the same output from the command as from a plain evaluator. Native code
//! agrees with the interpreter in the rest too: messages, backtraces, and what the evaluator leaves
//! open.
//!
//! Each seed is one process with many programs for each mode.
//! `SEEDS=1000..5000` tries others than the usual. A program that disagrees is cut down and shown.

mod containers;
mod evaluator;
mod generator;
mod numbers;
mod object;
mod outcome;
mod parameters;
mod primitives;
#[path = "../support/random.rs"]
mod random;
mod records;
mod shrink;

use object::Object;
use random::Random;
use std::io::{Seek, Write};
use std::process::Command;
use std::time::{Duration, Instant};

const PROGRAMS_PER_PROCESS: u64 = 20;
const TIME_TO_SHRINK: Duration = Duration::from_secs(60);
/// Values of `FLISP_NATIVE`. The others are compared with the first.
const MODES: [&str; 3] = ["off", "always", "on"];
/// It ends the programs that are endless, and a few that are compiled again and again.
const STEP_LIMIT: &str = "200000";
/// A form that follows each program.
const END: &str = "\"end of program\"\n";
/// The reference recurses.
const STACK_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Setting {
    Plain,
    /// With a collection at every allocation.
    Stress,
    Module,
}

fn source(program: &Object) -> String {
    program.split().0.iter().map(|form| format!("{form:#}\n")).collect()
}

/// What the command writes for each program, and at last its errors and how it has ended. The
/// sign of a NaN is open, and left out.
fn outputs(programs: &[Object], setting: Setting, mode: &str, step_limit: &str) -> Vec<String> {
    let mut input = tempfile::tempfile().unwrap();
    let opening = if setting == Setting::Module { "(module random)" } else { "(module)" };
    let sources: String = programs.iter().map(|program| source(program) + END).collect();
    write!(input, "{opening}\n{}\n{END}{sources}", generator::SUPPORT).unwrap();
    input.rewind().unwrap();
    let output = Command::new("timeout")
        .args(["60", env!("CARGO_BIN_EXE_flisp"), "--step-limit", step_limit])
        .env("FLISP_GC_STRESS", if setting == Setting::Stress { "1" } else { "" })
        .env("FLISP_NATIVE", mode)
        .env_remove("FLISPRC")
        .stdin(input)
        .output()
        .unwrap();
    let [text, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    format!("{text}{errors}{}", output.status)
        .replace("-nan", "nan")
        .split(END)
        .skip(1)
        .map(str::to_owned)
        .collect()
}

/// Without notes, and with every function as `#<>`.
fn as_the_reference_writes(output: &str) -> String {
    let text: String = output.split(['«', '»']).step_by(2).collect();
    let mut pieces = text.split("#<");
    let mut plain = pieces.next().unwrap().to_owned();
    for piece in pieces {
        // The defaults among a function's parameters may hold a `>`.
        let mut depth = 0;
        let is_end = |character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            character == '>' && depth == 0
        };
        plain += "#<>";
        plain += piece.split_once(is_end).map_or(piece, |(_, after)| after);
    }
    plain
}

/// Two outputs, from a little before the place where they part.
fn difference(names: [&str; 2], outputs: [&str; 2]) -> String {
    let same = outputs[0].chars().zip(outputs[1].chars()).take_while(|(a, b)| a == b).count();
    let rest =
        |output: &str| String::from_iter(output.chars().skip(same.saturating_sub(200)).take(400));
    let [first, second] =
        [0, 1].map(|side| format!("--- {}\n{}\n", names[side], rest(outputs[side])));
    first + &second
}

/// How many of the programs the reference decides, or else the first disagreement.
fn check(programs: &[Object], setting: Setting) -> Result<usize, String> {
    let interpreted = outputs(programs, setting, MODES[0], STEP_LIMIT);
    let mut decided = 0;
    for (index, program) in programs.iter().enumerate() {
        let Some(expected) = evaluator::output_of(program) else { continue };
        let mut actual = as_the_reference_writes(interpreted.get(index).map_or("", String::as_str));
        if actual != expected && interpreted.last().unwrap().contains("steps is spent") {
            let alone = outputs(std::slice::from_ref(program), setting, MODES[0], "0");
            actual = as_the_reference_writes(&alone[0]);
        }
        if actual != expected {
            return Err(difference(["the reference", "the interpreter"], [&expected, &actual]));
        }
        decided += 1;
    }
    if interpreted.len() != programs.len() + 1 {
        return Err(format!("--- the interpreter ends early\n{:?}", interpreted.last()));
    }
    for mode in &MODES[1..] {
        let native = outputs(programs, setting, mode, STEP_LIMIT);
        if native != interpreted {
            return Err(difference([MODES[0], mode], [&interpreted.concat(), &native.concat()]));
        }
    }
    Ok(decided)
}

fn report(programs: &[Object], setting: Setting) -> String {
    let check_alone = |program: &Object| check(std::slice::from_ref(program), setting);
    let Some(mut program) = programs.iter().find(|program| check_alone(program).is_err()).cloned()
    else {
        let path = format!("{}/disagreement.lsp", env!("CARGO_TARGET_TMPDIR"));
        let sources: String = programs.iter().map(source).collect();
        std::fs::write(&path, format!("{}\n{sources}", generator::SUPPORT)).unwrap();
        return format!("each program agrees when it runs alone, but not in {path}");
    };
    let deadline = Instant::now() + TIME_TO_SHRINK;
    let heading = |program: &Object| {
        check_alone(program).err().and_then(|text| text.lines().next().map(str::to_owned))
    };
    let fault = heading(&program);
    for _ in 0..3 {
        program = shrink::shrink(&program, &mut |smaller| {
            Instant::now() < deadline && heading(smaller) == fault
        });
    }
    source(&program) + &check_alone(&program).err().unwrap_or_default()
}

fn compare(usual_seeds: u64, setting: Setting) {
    let (mut made, mut decided) = (0, 0);
    for seed in random::seeds(usual_seeds) {
        let program = |index| {
            let (number, is_last) =
                (seed * PROGRAMS_PER_PROCESS + index, index == PROGRAMS_PER_PROCESS);
            object::read_all(&generator::program(Random::new(number), number, is_last))
        };
        let programs: Vec<Object> = (1..=PROGRAMS_PER_PROCESS).map(program).collect();
        made += programs.len();
        decided += check(&programs, setting).unwrap_or_else(|difference| {
            eprintln!("SEEDS={seed}..{}\n{difference}", seed + 1);
            panic!("{}", report(&programs, setting))
        });
    }
    println!("{made} programs agree, of which the reference decides {decided}");
    assert!(decided * 2 > made, "the reference decides too few programs");
}

fn compare_on_a_large_stack(usual_seeds: u64, setting: Setting) {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    assert!(thread.spawn(move || compare(usual_seeds, setting)).unwrap().join().is_ok());
}

#[test]
fn random_programs_agree() {
    compare_on_a_large_stack(30, Setting::Plain);
}

#[test]
fn random_programs_agree_with_a_collection_at_every_allocation() {
    compare_on_a_large_stack(6, Setting::Stress);
}

#[test]
fn random_programs_agree_inside_a_module() {
    compare_on_a_large_stack(10, Setting::Module);
}
