//! Runs every file in `tests/cases/` against the command.
//!
//! A case is `=== name`, a program, `---`, and the expected standard output. A line
//! `# args: ...` before the first case gives the command's arguments. If they hold `{file}`,
//! the program is a script and all of its output is compared; otherwise it is standard input,
//! and the last lines are. `CASES=text` picks the cases whose `file: name` contains that text.

use std::fs;
use std::path::Path;
use std::process::Command;

/// A case that runs longer than this has hung.
const TIMEOUT_SECONDS: &str = "120";

struct Case {
    title: String,
    arguments: Vec<String>,
    program: String,
    expected: String,
}

fn parse(path: &Path) -> Vec<Case> {
    if let Ok(entries) = fs::read_dir(path) {
        return entries.flat_map(|entry| parse(&entry.unwrap().path())).collect();
    }
    let text = format!("\n{}", fs::read_to_string(path).unwrap());
    let mut blocks = text.split("\n=== ");
    let head = blocks.next().unwrap();
    let arguments = head.lines().find_map(|line| line.strip_prefix("# args:")).unwrap_or("");
    let case = |block: &str| {
        let block = format!("{block}\n");
        let (name, body) = block.split_once('\n').unwrap();
        let (program, expected) = body.split_once("\n---\n").expect("a line `---` in each case");
        Case {
            title: format!("{}: {name}", path.file_name().unwrap().display()),
            arguments: arguments.split_whitespace().map(str::to_owned).collect(),
            program: format!("{program}\n"),
            expected: expected.trim_end_matches('\n').to_owned(),
        }
    };
    blocks.map(case).collect()
}

/// What is wrong with the command's answer, if anything.
fn check(case: &Case, stress: &str) -> Option<String> {
    let scratch = tempfile::tempdir().unwrap();
    let script = scratch.path().join("case");
    fs::write(&script, &case.program).unwrap();
    let is_script = case.arguments.iter().any(|argument| argument == "{file}");
    let output = Command::new("timeout")
        .args([TIMEOUT_SECONDS, env!("CARGO_BIN_EXE_flisp")])
        .args(case.arguments.iter().map(|word| word.replace("{file}", script.to_str().unwrap())))
        .stdin(fs::File::open(if is_script { Path::new("/dev/null") } else { &script }).unwrap())
        .current_dir(scratch.path())
        .env("HOME", scratch.path())
        .env("FLISPLIB", scratch.path().join("library"))
        .env("FLISP_GC_STRESS", stress)
        .env_remove("FLISPRC")
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let lines: Vec<&str> = text.trim_end_matches('\n').split('\n').collect();
    let compared = if is_script { lines.len() } else { case.expected.split('\n').count() };
    let got = lines[lines.len().saturating_sub(compared)..].join("\n");
    let ended_itself = output.status.code().is_some_and(|code| code < 101);
    (got != case.expected || !ended_itself).then(|| {
        let errors = String::from_utf8_lossy(&output.stderr);
        let Case { title, expected, .. } = case;
        format!(
            "{title}\n  expected {expected:?}\n  got      {got:.400?}\n  {}: {errors:.400}",
            output.status
        )
    })
}

fn run_all(stress: &str) {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let wanted = std::env::var("CASES").unwrap_or_default();
    let mut cases = parse(&directory);
    cases.retain(|case| case.title.contains(&wanted));
    assert!(!cases.is_empty());
    let failures: Vec<String> = cases.iter().filter_map(|case| check(case, stress)).collect();
    assert!(
        failures.is_empty(),
        "{} of {} failed:\n{}",
        failures.len(),
        cases.len(),
        failures.join("\n")
    );
}

#[test]
fn cases_pass() {
    run_all("");
}

#[test]
fn cases_pass_with_a_collection_at_every_allocation() {
    run_all("1");
}
