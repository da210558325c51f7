//! The ways to feed a session forms: a text, its input stream, and entries typed at a prompt.

use super::console::{self, Entry, Typed};
use super::options::Input;
use super::session::Session;
use super::sources::read_script;
use super::stop::{Flow, Stop};
use crate::builtins::loading::sources::cursor_in;
use crate::heap::{self, Cursor, ListBuilder};
use crate::languages::{Origin, StartupFile};
use crate::runtime::TopLevel;
use crate::value::{Error, Position, Result, Symbol, Value, sym};
use crate::vm::{Kept, Standard, Vm};
use std::ops::ControlFlow::{self, Break, Continue};
use std::os::unix::ffi::OsStrExt;

/// The name of all the entries together, as one text.
const TRANSCRIPT: &[u8] = b"<repl>";
/// The variable that holds the last value.
const LAST_VALUE: &[u8] = b"_";

/// What a terminal's forms have last put in [`LAST_VALUE`].
type LastValue = Kept<Typed>;
/// The rest of a script that has been read whole.
type PendingForms = Kept<Session>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnError {
    Stop,
    GoOn,
}

enum Source<'a> {
    Text(heap::Input<'a>),
    Pending,
    Stream(OnError),
    Terminal { typed: Typed, transcript: Vec<u8> },
}

struct Forms<'a> {
    session: &'a mut Session,
    source: Source<'a>,
    origin: Origin,
    /// The module that an earlier form has opened.
    module: Option<Symbol>,
    /// Where the last form stands, if reports can quote its text.
    place: Option<Position>,
    /// Reading has failed, and cannot go on.
    is_unreadable: bool,
}

impl Session {
    pub fn run(&mut self, input: &Input) -> Flow {
        match input {
            Input::File(path) => {
                self.run_text(path.as_os_str().as_bytes(), &read_script(path)?, Origin::Script)
            }
            Input::Expression(text) => {
                self.expressions += 1;
                let name = format!("<eval-{}>", self.expressions);
                self.run_text(name.as_bytes(), text.as_bytes(), Origin::Expression)
            }
        }
    }

    /// Evaluates a whole text, on one budget.
    pub fn run_text(&mut self, name: &[u8], text: &[u8], origin: Origin) -> Flow {
        self.remember_source(name, text);
        self.vm.start_evaluation();
        let mut cursor = cursor_in(&mut self.vm, name);
        let mut input = heap::Input::from_text(text, &mut cursor);
        if !self.dialect.reads_script_first {
            return self.run_forms(Source::Text(input), origin);
        }
        let mut forms = ListBuilder::new();
        while let Some(form) = self.read(&mut input, origin)? {
            let pushed = forms.push(&mut self.vm.heap, form.value);
            pushed.map_err(|error| self.report(&error, origin))?;
        }
        PendingForms::set(&mut self.vm, forms.finish());
        self.run_forms(Source::Pending, origin)
    }

    /// Evaluates the input stream, which a form may redirect, and shows each value.
    pub fn run_input(&mut self, on_error: OnError) -> Flow {
        // As the REPL in the original's start-up file does; its C program does not.
        self.names_error_kinds =
            on_error == OnError::GoOn && self.dialect.startup_file == StartupFile::TakesOver;
        self.run_forms(Source::Stream(on_error), Origin::Pipe)
    }

    pub fn run_terminal(&mut self) -> Flow {
        let typed = Typed { text: Vec::new(), cursor: Cursor::in_file(TRANSCRIPT) };
        self.run_forms(Source::Terminal { typed, transcript: Vec::new() }, Origin::Terminal)
    }

    fn run_forms(&mut self, source: Source, origin: Origin) -> Flow {
        let mut forms = Forms {
            session: self,
            source,
            origin,
            module: None,
            place: None,
            is_unreadable: false,
        };
        forms.run().break_value().unwrap_or(Ok(()))
    }
}

impl TopLevel for Forms<'_> {
    type Stop = Flow;

    fn begin(&mut self) -> ControlFlow<Flow> {
        // Whoever is writing the input may be waiting for the last answer.
        match self.source {
            Source::Stream(_) => {
                self.session.flush().map_or_else(|stop| Break(Err(stop)), Continue)
            }
            _ => Continue(()),
        }
    }

    fn read(&mut self) -> Result<Option<Value>> {
        let (dialect, vm) = (self.session.dialect, &mut self.session.vm);
        let mut read_with_place = |vm: &mut Vm, input: &mut heap::Input| -> Result<_> {
            let form = (dialect.read)(vm, input)?;
            self.place = form.as_ref().map(|form| input.cursor.position(form.place));
            Ok(form.map(|form| form.value))
        };
        match &mut self.source {
            Source::Text(input) => {
                read_with_place(vm, input).inspect_err(|_| self.is_unreadable = true)
            }
            Source::Pending => {
                let forms = PendingForms::get(vm);
                PendingForms::set(vm, forms.rest());
                Ok(forms.as_pair().map(|pair| pair.car()))
            }
            Source::Stream(on_error) => {
                let stream = vm.stream(Standard::Input);
                let (Some(file), mut cursor) = (stream.file(), stream.cursor()) else {
                    return Ok(None);
                };
                let mut input = heap::Input::from_file(file, &mut cursor);
                input.skips_broken_forms = *on_error == OnError::GoOn;
                vm.start_evaluation();
                // Where a limit has stopped the reader, what follows is the middle of a form.
                let form = (dialect.read)(vm, &mut input).inspect_err(|error| {
                    self.is_unreadable = matches!(error.kind, sym::IO_ERROR | sym::INTERRUPTED);
                })?;
                Ok(form.map(|form| form.value))
            }
            Source::Terminal { typed, transcript } => loop {
                let vm = &mut self.session.vm;
                vm.start_evaluation();
                if let Some(form) = typed.read(|input| read_with_place(vm, input))? {
                    return Ok(Some(form));
                }
                let entry = console::read_entry(vm, dialect.prompt, |text| {
                    let mut spare = Vm::new(dialect.language);
                    console::is_complete(text, |input| (dialect.read)(&mut spare, input))
                });
                match entry.inspect_err(|_| self.is_unreadable = true)? {
                    Entry::Text(text) => typed.text = [&text[..], b"\n"].concat(),
                    Entry::Cancelled => continue,
                    Entry::End => return Ok(None),
                }
                transcript.extend(&typed.text);
                self.session.remember_source(TRANSCRIPT, transcript);
            },
        }
    }

    fn evaluate(&mut self, form: Value) -> Result {
        let value = self.session.evaluate(self.module, form, self.place.take())?;
        Ok(Vm::follow_opening(&mut self.module, value))
    }

    fn print(&mut self, value: Value) -> Result<()> {
        match self.origin {
            Origin::Script => return Ok(()),
            Origin::Terminal => name_last_value(&mut self.session.vm, value)?,
            _ => {}
        }
        (self.session.dialect.show_result)(&mut self.session.vm, value, self.origin)
    }

    fn recover(&mut self, error: Box<Error>) -> ControlFlow<Flow> {
        let goes_on = match &mut self.source {
            // As in the original, whose start-up files end so.
            Source::Stream(OnError::Stop) if error.is_end_of_file() => return Break(Ok(())),
            Source::Stream(on_error) => *on_error == OnError::GoOn,
            // The rest of the entry is dropped, but counts among the lines of the transcript.
            Source::Terminal { typed, .. } => {
                typed.read(|input| while let Ok(Some(_)) = input.take() {});
                true
            }
            _ => self.session.dialect.script_survives_errors && error.is_catchable(),
        };
        match self.session.report(&error, self.origin) {
            Stop::Failure if goes_on && !self.is_unreadable => Continue(()),
            stop => Break(Err(stop)),
        }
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
