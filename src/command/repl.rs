//! The read-eval-print loop.

use super::console::{self, Entry};
use super::options::Input;
use super::session::{OnError, Session};
use super::stop::{Flow, Stop};
use crate::builtins::{VERSION, interrupt_on_ctrl_c};
use crate::heap::{self, Cursor};
use crate::languages::{Dialect, Loop, Origin};
use crate::os::File;
use crate::value::{Result, Value, sym};
use crate::vm::{Kept, Standard, Vm};
use std::env;
use std::path::PathBuf;

/// The name of all the entries together, as one text.
const TRANSCRIPT: &[u8] = b"<repl>";
/// The variable that holds the last value.
const LAST_VALUE: &[u8] = b"_";

/// Runs `first`, then reads standard input to its end.
pub(super) fn run(session: &mut Session, first: &[Input]) -> Flow {
    let is_terminal = console::is_terminal();
    session.vm.keeps_failing_variables = is_terminal || !first.is_empty();
    if is_terminal {
        interrupt_on_ctrl_c(&session.vm);
        Stop::forgive(
            init_file(session.dialect).map_or(Ok(()), |path| session.run(&Input::File(path))),
        )?;
    }
    Stop::forgive(first.iter().try_for_each(|input| session.run(input)))?;
    match session.dialect.repl {
        Some(own) => run_own_loop(session, own),
        None if is_terminal => {
            Repl { session, transcript: Vec::new(), cursor: Cursor::in_file(TRANSCRIPT) }.run()
        }
        None => session.run_input(OnError::GoOn),
    }
}

pub(super) fn run_own_loop(session: &mut Session, own: Loop) -> Flow {
    let origin = if console::is_terminal() { Origin::Terminal } else { Origin::Pipe };
    if session.vm.stream(Standard::Input).file().is_some_and(File::is_terminal) {
        interrupt_on_ctrl_c(&session.vm);
    }
    Err(own(&mut session.vm).map_or_else(|error| session.report(&error, origin), Stop::Exit))
}

fn init_file(dialect: &Dialect) -> Option<PathBuf> {
    let path = PathBuf::from(env::var_os("HOME")?).join(".config").join(dialect.init_file?);
    path.exists().then_some(path)
}

struct Repl<'a> {
    session: &'a mut Session,
    transcript: Vec<u8>,
    cursor: Cursor,
}

/// What the REPL has last put in [`LAST_VALUE`].
type LastValue = Kept<Repl<'static>>;

impl Repl<'_> {
    fn run(&mut self) -> Flow {
        let dialect = self.session.dialect;
        self.greet().map_err(|error| self.session.report(&error, Origin::Terminal))?;
        loop {
            let is_complete = |text: &str| is_complete(dialect, text);
            match console::read_entry(&mut self.session.vm, dialect.prompt, is_complete) {
                Ok(Entry::Text(text)) => _ = Stop::forgive(self.evaluate_entry(text))?,
                Ok(Entry::Cancelled) => {}
                Ok(Entry::End) => return Ok(()),
                Err(error) => return Err(self.session.report(&error, Origin::Terminal)),
            }
        }
    }

    fn greet(&mut self) -> Result<()> {
        let (name, vm) = (self.session.dialect.name, &mut self.session.vm);
        let help = vm.heap.intern(b"help");
        let help = if vm.global(help)?.is_some() { "(help) shows the way, and " } else { "" };
        let dialect = if name == "flisp" { String::new() } else { format!(", as {name}") };
        let greeting = format!("{VERSION}{dialect}. {help}Ctrl-D ends.\n");
        vm.write_output(greeting.as_bytes())
    }

    /// The first error drops the rest of the entry.
    fn evaluate_entry(&mut self, mut text: Vec<u8>) -> Flow {
        text.push(b'\n');
        self.transcript.extend(&text);
        let session = &mut *self.session;
        session.remember_source(TRANSCRIPT, &self.transcript);
        let mut input = heap::Input::from_text(&text, &mut self.cursor);
        let flow = evaluate_forms(session, &mut input);
        // The cursor counts the lines of the transcript.
        while let Ok(Some(_)) = input.take() {}
        flow
    }
}

fn evaluate_forms(session: &mut Session, input: &mut heap::Input) -> Flow {
    loop {
        session.vm.start_evaluation();
        let Some(form) = session.read(input, Origin::Terminal)? else { return Ok(()) };
        let outcome = session.evaluate(form, input.cursor).and_then(|value| {
            name_last_value(&mut session.vm, value)?;
            session.show(value, Origin::Terminal)
        });
        outcome.map_err(|error| session.report(&error, Origin::Terminal))?;
    }
}

/// A program that has given the variable a value of its own keeps it.
fn name_last_value(vm: &mut Vm, value: Value) -> Result<()> {
    let name = vm.heap.intern(LAST_VALUE);
    if vm.global(name)?.is_some_and(|present| present != LastValue::get(vm)) {
        return Ok(());
    }
    LastValue::set(vm, value);
    vm.set_global(name, value)
}

/// A text with a syntax error is complete: no further line would mend it.
fn is_complete(dialect: &Dialect, text: &str) -> bool {
    let (mut spare, mut cursor) = (Vm::new(dialect.language), Cursor::default());
    let mut input = heap::Input::from_text(text.as_bytes(), &mut cursor);
    loop {
        match (dialect.read)(&mut spare, &mut input) {
            Ok(Some(_)) => {}
            Ok(None) => return true,
            Err(error) => return error.kind != sym::READ_INCOMPLETE,
        }
    }
}
