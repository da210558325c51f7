//! Random programs give the same output from the command as from a plain evaluator.
//!
//! Each seed is one process with many programs. `SEEDS=1000..5000` tries others than the usual.
//! A program that disagrees is cut down and shown.

mod evaluator;
mod generator;
mod object;
mod outcome;
mod parameters;
mod primitives;
#[path = "../support/random.rs"]
mod random;
mod records;
mod shrink;

use object::Object;
use std::io::{Seek, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const PROGRAMS_PER_PROCESS: u64 = 20;
const TIME_TO_SHRINK: Duration = Duration::from_secs(60);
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

/// The command's output, with every function as `#<>`, and then how it ended if not by itself.
fn actual_output(source: &str, setting: Setting) -> String {
    let mut input = tempfile::tempfile().unwrap();
    let opening = if setting == Setting::Module { "(module random)" } else { "(module)" };
    write!(input, "{opening}\n(null {})\n{source}", primitives::DRIVE).unwrap();
    input.rewind().unwrap();
    let output = Command::new("timeout")
        .args(["60", env!("CARGO_BIN_EXE_flisp")])
        .env("FLISP_GC_STRESS", if setting == Setting::Stress { "1" } else { "" })
        .env_remove("FLISPRC")
        .stdin(input)
        .stderr(Stdio::null())
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let text = text.splitn(3, '\n').nth(2).unwrap_or_default();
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
    match output.status.code() {
        Some(0 | 1) => plain,
        _ => format!("{plain}\n{}", output.status),
    }
}

fn disagrees(program: &Object, setting: Setting) -> bool {
    evaluator::output_of(program)
        .is_some_and(|expected| actual_output(&source(program), setting) != expected)
}

fn report(programs: &[Object], setting: Setting) -> String {
    let whole =
        Object::list(&programs.iter().flat_map(|program| program.split().0).collect::<Vec<_>>());
    let Some(mut program) = programs.iter().find(|program| disagrees(program, setting)).cloned()
    else {
        let path = format!("{}/disagreement.lsp", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&path, source(&whole)).unwrap();
        return format!("each program agrees when it runs alone, but not in {path}");
    };
    let deadline = Instant::now() + TIME_TO_SHRINK;
    for _ in 0..3 {
        program = shrink::shrink(&program, &mut |smaller| {
            Instant::now() < deadline && disagrees(smaller, setting)
        });
    }
    let (source, expected) = (source(&program), evaluator::output_of(&program).unwrap());
    format!("{source}--- expected\n{expected}--- got\n{}", actual_output(&source, setting))
}

fn compare(usual_seeds: u64, setting: Setting) {
    let (mut made, mut decided) = (0, 0);
    for seed in random::seeds(usual_seeds) {
        let (mut programs, mut expected) = (Vec::new(), String::new());
        for index in 1..=PROGRAMS_PER_PROCESS {
            let text = generator::program(
                seed * PROGRAMS_PER_PROCESS + index,
                index == PROGRAMS_PER_PROCESS,
            );
            let program = object::read_all(&text);
            if let Some(output) = evaluator::output_of(&program) {
                programs.push(program);
                expected += &output;
            }
        }
        let actual = actual_output(&programs.iter().map(source).collect::<String>(), setting);
        assert!(actual == expected, "SEEDS={seed}..{}\n{}", seed + 1, report(&programs, setting));
        made += PROGRAMS_PER_PROCESS as usize;
        decided += programs.len();
    }
    println!("{decided} programs agree, of {made} made");
    assert!(decided * 2 > made, "the reference decides too few programs");
}

fn compare_on_a_large_stack(usual_seeds: u64, setting: Setting) {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    assert!(thread.spawn(move || compare(usual_seeds, setting)).unwrap().join().is_ok());
}

#[test]
fn random_programs_agree() {
    compare_on_a_large_stack(60, Setting::Plain);
}

#[test]
fn random_programs_agree_with_a_collection_at_every_allocation() {
    compare_on_a_large_stack(20, Setting::Stress);
}

#[test]
fn random_programs_agree_inside_a_module() {
    compare_on_a_large_stack(20, Setting::Module);
}
