//! The command line.

use super::dialects::DIALECTS;
use crate::languages::Dialect;
use lexopt::Arg::{Long, Short, Value};
use lexopt::{Error, Parser, ValueExt};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const HELP: &str = "\
Usage: flisp [OPTION...] [FILE...] [-- ARG...]
       flisp [OPTION...] --test FILE...
       flisp [OPTION...] --compile FILE... -o OUT
       flisp [OPTION...] --check FILE...
       flisp [OPTION...] --format [--check] [FILE...]
       flisp [OPTION...] --lsp

Runs the FILEs in order; `-` is standard input. With no FILE and no -e it starts a REPL,
or evaluates piped input. What follows `--`, or a FILE that starts with #!, is `argv`.

  -e, --eval EXPR          evaluate EXPR and print its value
  -i, --interactive        go on to the REPL after the FILEs
      --dialect NAME       the language: {dialects}
      --shell              run the dialect's command shell
      --test               run the tests in the FILEs
      --compile            write the FILEs and their libraries as an executable
  -o, --output OUT         where --compile writes
      --check              report the faults in the FILEs, without running them
      --declare FILE       a host's primitives, for --check and --lsp
      --format             indent the FILEs in place, or standard input; --check only reports
      --lsp                be a language server, on standard input and output
      --memory-limit SIZE  bytes, or with K, M or G; 0 for none (default 1G)
      --step-limit STEPS   for each FILE, EXPR or REPL form; 0 for none (default)
      --sandbox            refuse files, processes and the environment
      --no-native          interpret only, and make no machine code
      --profile            report where the processor time went, on standard error
      --profile-output OUT also write folded stacks, or a flame graph if OUT ends in .svg
  -h, --help               print this text
  -V, --version            print the version

In the REPL, (help) says how to find your way. The manual is flisp(1).";

pub(super) enum Request {
    Print(String),
    Work(Options),
}

pub(super) struct Options {
    pub task: Task,
    pub dialect: &'static Dialect,
    pub limits: Limits,
    pub only_interprets: bool,
    pub profiling: Option<Profiling>,
    /// The files that say what a host provides.
    pub declarations: Vec<PathBuf>,
    pub inputs: Vec<Input>,
    pub arguments: Vec<OsString>,
}

#[derive(PartialEq)]
pub(super) enum Task {
    Run,
    /// Run, then start the REPL.
    Interact,
    Shell,
    Test,
    Compile(PathBuf),
    Check,
    Format {
        only_reports: bool,
    },
    Serve,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    /// `None` for the interpreter's own.
    pub memory: Option<usize>,
    pub steps: u64,
    pub sandbox: bool,
}

#[derive(Default)]
pub(super) struct Profiling {
    pub output: Option<PathBuf>,
}

pub(super) enum Input {
    File(PathBuf),
    Expression(OsString),
}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Input::File(path) => Some(path),
            Input::Expression(_) => None,
        }
    }
}

/// `words` does not include the program's name.
pub(super) fn parse(words: impl Iterator<Item = OsString>) -> Result<Request, Error> {
    let mut parser = Parser::from_args(words);
    // `-e=` is the symbol `=`.
    parser.set_short_equals(false);
    let mut profiling: Option<Profiling> = None;
    let (mut task, mut output, mut dialect) = (Task::Run, None, None);
    let (mut limits, mut only_interprets, mut inputs) = (Limits::default(), false, Vec::new());
    let (mut checks, mut declarations) = (false, Vec::new());
    while !skips_separator(&mut parser) {
        let Some(word) = parser.next()? else { break };
        match word {
            Short('h') | Long("help") => {
                return Ok(Request::Print(HELP.replace("{dialects}", &dialect_names())));
            }
            Short('V') | Long("version") => {
                return Ok(Request::Print(format!("flisp {}", env!("CARGO_PKG_VERSION"))));
            }
            Short('e') | Long("eval") => inputs.push(Input::Expression(parser.value()?)),
            Short('i') | Long("interactive") => task.choose(Task::Interact)?,
            Long("shell") => task.choose(Task::Shell)?,
            Long("test") => task.choose(Task::Test)?,
            Long("compile") => task.choose(Task::Compile(PathBuf::new()))?,
            Short('o') | Long("output") => output = Some(parser.value()?.into()),
            Long("format") => task.choose(Task::Format { only_reports: false })?,
            Long("lsp") => task.choose(Task::Serve)?,
            // Some editors add it unasked.
            Long("stdio") if task == Task::Serve => {}
            Long("check") => checks = true,
            Long("declare") => declarations.push(parser.value()?.into()),
            Long("dialect") => dialect = Some(dialect_named(&parser.value()?.string()?)?),
            Long("memory-limit") => limits.memory = Some(size(&parser.value()?.string()?)?),
            Long("step-limit") => limits.steps = steps(&parser.value()?.string()?)?,
            Long("profile") => profiling = profiling.or(Some(Profiling::default())),
            Long("profile-output") => {
                profiling = Some(Profiling { output: Some(parser.value()?.into()) })
            }
            Long("sandbox") => limits.sandbox = true,
            Long("no-native") => only_interprets = true,
            Value(path) => {
                let is_run = !checks && !task.takes_only_files() && !task.is_tool();
                let takes_the_rest = is_run && starts_with_shebang(path.as_ref());
                inputs.push(Input::File(path.into()));
                if takes_the_rest {
                    break;
                }
            }
            _ => return Err(word.unexpected()),
        }
    }
    match &mut task {
        Task::Format { only_reports } => *only_reports = checks,
        _ if checks => task.choose(Task::Check)?,
        _ => {}
    }
    match (&mut task, output) {
        (Task::Compile(path), Some(output)) => *path = output,
        (Task::Compile(_), None) => return Err("--compile needs -o OUT".into()),
        (_, Some(_)) => return Err("-o goes with --compile".into()),
        (_, None) => {}
    }
    let dialect = dialect.map_or_else(|| dialect_of(&inputs), Ok)?;
    let arguments = parser.raw_args()?.collect();
    Options { task, dialect, limits, only_interprets, profiling, declarations, inputs, arguments }
        .checked()
        .map(Request::Work)
}

impl Task {
    fn choose(&mut self, task: Task) -> Result<(), Error> {
        if *self != Task::Run && *self != task {
            return Err("-i, --shell, --test, --compile and the tools exclude each other".into());
        }
        *self = task;
        Ok(())
    }

    /// Whether it works on the text of programs, and runs none.
    fn is_tool(&self) -> bool {
        matches!(self, Task::Check | Task::Format { .. } | Task::Serve)
    }

    fn takes_only_files(&self) -> bool {
        matches!(self, Task::Test | Task::Compile(_))
    }
}

impl Options {
    fn checked(self) -> Result<Options, Error> {
        let has_expression = self.inputs.iter().any(|input| input.path().is_none());
        let name = self.dialect.name;
        Err(match self.task {
            _ if self.task.takes_only_files() && (self.inputs.is_empty() || has_expression) => {
                "--test and --compile need a FILE, and take no -e".into()
            }
            _ if self.task.is_tool() && (has_expression || !self.arguments.is_empty()) => {
                "the tools take no -e, and no arguments after --".into()
            }
            _ if self.task.is_tool() && !matches!(name, "flisp" | "classic") => {
                format!("the tools are for flisp and classic, not for {name}").into()
            }
            Task::Check if self.inputs.is_empty() => {
                "--check needs a FILE, or - for standard input".into()
            }
            Task::Serve if !self.inputs.is_empty() => {
                "--lsp takes no FILE: the editor opens them".into()
            }
            _ if !self.declarations.is_empty()
                && !matches!(self.task, Task::Check | Task::Serve) =>
            {
                "--declare goes with --check or --lsp".into()
            }
            Task::Compile(_) if !self.arguments.is_empty() => {
                "arguments go to the executable when it is run, not to --compile".into()
            }
            Task::Compile(_) if self.only_interprets => {
                "an executable does not keep --no-native: run it with FLISP_NATIVE=off".into()
            }
            _ if self.profiling.is_some() && (self.task != Task::Run || self.inputs.is_empty()) => {
                "--profile needs a FILE or -e to run, and no other task".into()
            }
            Task::Test if self.dialect.tests.is_none() => {
                format!("--test is not for {name}: run its test files as scripts").into()
            }
            Task::Shell if self.dialect.shell.is_none() => {
                format!("{name} has no shell: choose a --dialect that has").into()
            }
            Task::Shell if self.inputs.len() > 1 || has_expression => {
                "--shell takes one FILE at most, and no -e".into()
            }
            _ => return Ok(self),
        })
    }
}

fn skips_separator(parser: &mut Parser) -> bool {
    parser.try_raw_args().is_some_and(|mut words| words.next_if(|word| word == "--").is_some())
}

/// A pipe is not looked into, since what is read from it is gone.
fn starts_with_shebang(path: &Path) -> bool {
    let mut start = [0; 2];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *b"#!"
}

fn dialect_names() -> String {
    DIALECTS.iter().map(|dialect| dialect.name).collect::<Vec<_>>().join(", ")
}

pub(super) fn dialect_named(name: &str) -> Result<&'static Dialect, Error> {
    let found = DIALECTS.iter().copied().find(|dialect| dialect.name == name);
    found.ok_or_else(|| format!("there is no dialect '{name}': try {}", dialect_names()).into())
}

/// The dialect that the files' extensions select.
fn dialect_of(inputs: &[Input]) -> Result<&'static Dialect, Error> {
    let mut selected = inputs.iter().filter_map(|input| {
        let extension = input.path()?.extension().and_then(OsStr::to_str)?;
        DIALECTS.iter().copied().find(|dialect| dialect.extension == Some(extension))
    });
    let first = selected.next().unwrap_or(DIALECTS[0]);
    match selected.find(|other| other.name != first.name) {
        Some(other) => {
            Err(format!("{} and {} files cannot be mixed", first.name, other.name).into())
        }
        None => Ok(first),
    }
}

fn size(text: &str) -> Result<usize, Error> {
    let bytes = crate::runtime::limits::parse_size(text);
    bytes.ok_or_else(|| format!("--memory-limit takes a size such as 64M, not '{text}'").into())
}

fn steps(text: &str) -> Result<u64, Error> {
    let steps =
        text.parse().map_err(|_| format!("--step-limit takes a whole number, not '{text}'"))?;
    // In `Limits`, 0 leaves the environment's limit in force.
    Ok(if steps == 0 { u64::MAX } else { steps })
}
