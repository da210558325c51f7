//! How a language is run, by a host or the command. That gives all of them the same REPL, limits, sandbox and
//! `--compile`.

use crate::builtins::prelude::*;
use crate::reader::{self, Expression};

/// A language, and how its own command behaves. Start from [`Dialect::like_flisp`].
pub(crate) struct Dialect {
    /// What `--dialect` calls it.
    pub name: &'static str,
    /// A file with this extension selects the dialect.
    pub extension: Option<&'static str>,
    pub language: &'static Language,
    /// Runs once, when the streams and `argv` are in place, before the limits and the sandbox.
    pub prepare: fn(&mut Vm) -> Result<()>,
    /// Reads one form. Text that ends too early is a `read-incomplete` error: the REPL tries
    /// each entry on a spare interpreter, to see whether it needs another line.
    pub read: fn(&mut Vm, &mut Input) -> Result<Option<Expression>>,
    /// Evaluates a top-level form that `read` gave.
    pub evaluate: fn(&mut Vm, Value) -> Result,
    /// Makes a form of the engine's from one that `read` gave, for a host to run later.
    pub translate: fn(&mut Vm, Value) -> Result,
    /// Calls a function for a host, where [`Vm::call`] is not enough.
    pub call: Option<Call>,
    /// The head and the operands of a form, as a list, for `--compile` to find what it loads.
    pub parts_of: fn(&mut Vm, Value) -> Value,
    /// Whether a script is read to its end before any of it runs.
    pub reads_script_first: bool,
    pub prompt: &'static str,
    /// Gets the value of each form of the REPL, piped input and `-e`.
    pub show_result: fn(&mut Vm, Value, Origin) -> Result<()>,
    /// `None` for fLisp's reports, on standard error. A spent limit is shown here too.
    pub show_error: Option<ShowError>,
    /// Whether a script goes on after an error that a program could have caught. Otherwise it
    /// ends with status 1.
    pub script_survives_errors: bool,
    /// Takes the place of the command's REPL, on a terminal and on piped input.
    pub repl: Option<Loop>,
    /// What `--shell` runs.
    pub shell: Option<Loop>,
    pub startup_file: StartupFile,
    /// A file in `~/.config` that is loaded when the REPL starts on a terminal.
    pub init_file: Option<&'static str>,
    /// What `--test` evaluates.
    pub tests: Option<Tests>,
    /// What `load` tries after a name, in order. `--compile` does the same.
    pub load_suffixes: &'static [&'static str],
}

/// What becomes of the file that `FLISPRC` names.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum StartupFile {
    Ignored,
    /// It is all that is evaluated.
    TakesOver,
    /// Standard input follows it.
    ComesFirst,
}

/// The forms before and after the files of a test run.
#[derive(Clone, Copy)]
pub(crate) struct Tests {
    pub begin: &'static str,
    /// Gives `nil` if there were no tests.
    pub count_failures: &'static str,
}

pub(crate) type Call = fn(&mut Vm, Value, &[Value]) -> Result;

pub(crate) type ShowError = fn(&mut Vm, &Error, Origin) -> Result<()>;

/// A dialect's own read-eval loop, which gives the exit status. It takes its input from
/// `console::read_entry`, and calls [`Vm::start_evaluation`] for each entry. Ctrl-C interrupts
/// the interpreter while it runs.
pub(crate) type Loop = fn(&mut Vm) -> Result<u8>;

/// Where a form came from.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Origin {
    Script,
    /// The argument of `-e`.
    Expression,
    /// Standard input that is not a terminal.
    Pipe,
    Terminal,
}

impl Dialect {
    /// A dialect that behaves as fLisp does, but for its language.
    pub const fn like_flisp(name: &'static str, language: &'static Language) -> Dialect {
        Dialect {
            name,
            extension: None,
            language,
            prepare: |_| Ok(()),
            read: |vm, input| reader::read(&mut vm.heap, input, vm.language.syntax),
            evaluate: Vm::eval,
            translate: |_, form| Ok(form),
            call: None,
            parts_of: |_, form| form,
            reads_script_first: false,
            prompt: "> ",
            show_result: |vm, value, _| vm.print_line(value, Mode::Readable),
            show_error: None,
            script_survives_errors: false,
            repl: None,
            shell: None,
            startup_file: StartupFile::Ignored,
            init_file: None,
            tests: None,
            load_suffixes: &[""],
        }
    }
}
