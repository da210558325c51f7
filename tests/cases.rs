//! Runs every case in `tests/cases/` against the command, as it is, and with native code for
//! everything and a collection at every allocation. `FLISP_NATIVE` gives both runs another mode.
//! `CONTRIBUTING.md` describes the format.

use libtest_mimic::{Arguments, Failed, Trial};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases");
/// A case that runs longer than this has hung.
const TIMEOUT_SECONDS: &str = "120";

struct CaseFile {
    path: PathBuf,
    /// The comments before the first case.
    head: String,
    cases: Vec<Case>,
}

#[derive(Clone)]
struct Case {
    /// The file's path within [`FOLDER`], without its extension.
    group: String,
    name: String,
    arguments: Vec<String>,
    program: String,
    /// As [`Outcome::transcript`] writes it.
    expected: String,
}

struct Outcome {
    out: String,
    err: String,
    /// `None` after a signal.
    status: Option<i32>,
}

fn main() -> ExitCode {
    let mut arguments = Arguments::from_args();
    let named = env::var("CASES").ok();
    arguments.filter = arguments.filter.or(named.clone());
    let mut files: Vec<CaseFile> = paths_in(Path::new(FOLDER)).map(CaseFile::read).collect();
    if env::var_os("UPDATE_CASES").is_some() {
        let wanted = arguments.filter.as_deref().unwrap_or_default();
        files.iter_mut().for_each(|file| file.complete(wanted));
    }
    let mut trials = vec![Trial::test("runner::is-strict", the_runner_is_strict)];
    for case in files.into_iter().flat_map(|file| file.cases) {
        let stressed = case.clone();
        trials.push(Trial::test(case.title(), move || case.check(false)));
        trials.push(Trial::test(stressed.title() + "::gc-stress", move || stressed.check(true)));
    }
    if let Some(name) = named {
        assert!(
            trials.iter().any(|trial| trial.name().contains(&name)),
            "no case is called {name}"
        );
    }
    libtest_mimic::run(&arguments, trials).exit_code()
}

fn paths_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut paths = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        match path.is_dir() {
            true => paths.extend(paths_in(&path)),
            false => paths.push(path),
        }
    }
    paths.sort();
    paths.into_iter()
}

impl CaseFile {
    fn read(path: PathBuf) -> CaseFile {
        let text = fs::read_to_string(&path).unwrap();
        CaseFile::parse(path, &text)
    }

    fn parse(path: PathBuf, text: &str) -> CaseFile {
        let group = path.strip_prefix(FOLDER).unwrap_or(&path).with_extension("");
        let lines: Vec<&str> = text.split_inclusive('\n').collect();
        let is_heading = |line: &&str| line.starts_with("=== ");
        let (head, body) = lines.split_at(lines.iter().position(is_heading).expect("a case"));
        let arguments = head.iter().find_map(|line| line.strip_prefix("# args:")).unwrap_or("");
        let case = |lines: &[&str]| {
            let name = lines[0]["=== ".len()..].trim().to_owned();
            let rule = lines.iter().position(|line| line.trim_end() == "---");
            let rule = rule.unwrap_or_else(|| panic!("{}: {name} lacks `---`", path.display()));
            Case {
                group: group.display().to_string(),
                name,
                arguments: arguments.split_whitespace().map(str::to_owned).collect(),
                program: lines[1..rule].concat(),
                expected: lines[rule + 1..].concat(),
            }
        };
        let cases = body.chunk_by(|_, next| !is_heading(next)).map(case).collect();
        CaseFile { head: head.concat(), cases, path }
    }

    /// Fills in what the cases whose title contains `wanted` leave out.
    fn complete(&mut self, wanted: &str) {
        let mut text = self.head.clone();
        for case in &mut self.cases {
            if case.title().contains(wanted)
                && let Some(whole) = case.completed()
            {
                println!("{} is now:\n{whole:.1000}", case.title());
                case.expected = whole;
            }
            text += &format!("=== {}\n{}---\n{}", case.name, case.program, case.expected);
        }
        fs::write(&self.path, text).unwrap();
    }
}

impl Case {
    fn title(&self) -> String {
        format!("{}::{}", self.group, self.name)
    }

    fn check(&self, stress: bool) -> Result<(), Failed> {
        let (expected, got) = (&self.expected, self.run(stress).transcript());
        match got == *expected {
            true => Ok(()),
            false => Err(format!("expected:\n{expected}\ngot:\n{got:.2000}").into()),
        }
    }

    /// The whole transcript, if the case gives just the last lines of standard output, or nothing.
    /// So an answer that someone has written down is never replaced.
    fn completed(&self) -> Option<String> {
        let outcome = self.run(false);
        let lines = |text: &str| Vec::from_iter(text.trim_end().lines().map(str::to_owned));
        let agrees = lines(&outcome.out).ends_with(&lines(&self.expected));
        Some(outcome.transcript()).filter(|whole| agrees && *whole != self.expected)
    }

    fn run(&self, stress: bool) -> Outcome {
        let scratch = tempfile::tempdir().unwrap();
        let script = scratch.path().join("case");
        fs::write(&script, &self.program).unwrap();
        let is_script = self.arguments.iter().any(|argument| argument == "{file}");
        let input = if is_script { Path::new("/dev/null") } else { &script };
        let usual_mode = if stress { "always" } else { "on" };
        let output = Command::new("timeout")
            .arg(TIMEOUT_SECONDS)
            .args(command())
            .args(self.arguments.iter().map(|word| word.replace("{file}", "case")))
            .stdin(fs::File::open(input).unwrap())
            .current_dir(scratch.path())
            .env("HOME", scratch.path())
            .env("FLISPLIB", scratch.path().join("library"))
            .env("FLISP_GC_STRESS", if stress { "1" } else { "" })
            .env("FLISP_NATIVE", env::var("FLISP_NATIVE").unwrap_or(usual_mode.into()))
            .env_remove("FLISPRC")
            .output()
            .unwrap();
        let text = |bytes| without_addresses(&String::from_utf8_lossy(bytes));
        Outcome {
            out: text(&output.stdout),
            err: text(&output.stderr),
            status: output.status.code(),
        }
    }
}

impl Outcome {
    /// Standard output, then standard error if there is any, then the status unless it is 0.
    fn transcript(&self) -> String {
        let mut transcript = in_whole_lines(&self.out);
        if !self.err.is_empty() {
            transcript += &format!("--- stderr\n{}", in_whole_lines(&self.err));
        }
        match self.status {
            Some(0) => transcript,
            Some(status) => format!("{transcript}--- status {status}\n"),
            None => transcript + "--- ended by a signal\n",
        }
    }
}

/// The command under test. `make test-cases` names its own, and an emulator if that needs one.
fn command() -> Vec<String> {
    let Ok(path) = env::var("FLISP_TEST_COMMAND") else {
        return vec![env!("CARGO_BIN_EXE_flisp").to_owned()];
    };
    let wrapper = env::var("WRAPPER").unwrap_or_default();
    wrapper.split_whitespace().map(str::to_owned).chain([path]).collect()
}

fn in_whole_lines(text: &str) -> String {
    match text.is_empty() || text.ends_with('\n') {
        true => text.to_owned(),
        false => format!("{text}\n--- no newline\n"),
    }
}

/// Turns `#<Stream 55AF709082A0 x>`, which differs from run to run, into `#<Stream ADDRESS x>`.
fn without_addresses(text: &str) -> String {
    let masked = |object: &str| {
        let (kind, rest) = object.split_once(' ')?;
        let digits = rest.strip_prefix("0x").unwrap_or(rest);
        let after = digits.trim_start_matches(|c: char| c.is_ascii_hexdigit());
        let is_address = digits.len() - after.len() >= 6 && after.starts_with([',', ' ', '>']);
        is_address.then(|| format!("{kind} ADDRESS{after}"))
    };
    let mut parts = text.split("#<");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| text + "#<" + masked(part).as_deref().unwrap_or(part))
}

fn the_runner_is_strict() -> Result<(), Failed> {
    let case = |text: &str| CaseFile::parse("".into(), &format!("=== x\n{text}")).cases.remove(0);
    for (text, completed) in [
        ("1 2\n---\n2\n", Some("1\n2\n")),
        (
            "1 absent\n---\n1\n",
            Some("1\n--- stderr\nerror: invalid-value: 'absent', has no value\n"),
        ),
        ("1 (exit 3) 1\n---\n1\n", Some("1\n--- status 3\n")),
        ("(progn (princ 1) (exit))\n---\n1\n", Some("1\n--- no newline\n")),
        ("12\n---\n2\n", None),
    ] {
        assert!(case(text).check(false).is_err(), "this passes:\n{text}");
        assert_eq!(case(text).completed().as_deref(), completed);
    }
    case("1 2\n---\n1\n2\n").check(false)
}
