//! One interpreter on the process's streams, and the ways to feed it forms.

use super::options::{Input, Limits};
use super::report;
use super::sources::{Sources, read_script};
use super::stop::{Flow, Stop, cannot, complain, output_failed};
use crate::builtins::loading;
use crate::heap::{self, Cursor, ListBuilder, Stream};
use crate::languages::flisp::inspect::keep_failed_calls;
use crate::languages::{Dialect, Origin, StartupFile};
use crate::libraries::screen;
use crate::reader::Expression;
use crate::runtime;
use crate::value::{Call, Error, Lossy, Result, Trace, Value, is_broken_output, sym};
use crate::vm::{Kept, Standard, Vm, error_line, error_line_with_kind};
use std::env;
use std::ffi::{CStr, CString, OsString};
use std::io::{self, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnError {
    Stop,
    GoOn,
}

/// The rest of a script that has been read whole.
type PendingForms = Kept<Session>;

pub(super) struct Session {
    pub vm: Vm,
    pub dialect: &'static Dialect,
    pub sources: Sources,
    expressions: usize,
    /// Whether the line for an error in piped input names its kind.
    names_error_kinds: bool,
}

impl Session {
    /// Lends a new session to `work`, and sees the output written afterwards.
    pub fn with(
        dialect: &'static Dialect,
        arguments: &[OsString],
        script_dir: Option<&[u8]>,
        work: impl FnOnce(&mut Session) -> Flow,
    ) -> Flow {
        let program = env::args_os().next().unwrap_or_default();
        let words: Vec<&[u8]> =
            [&program].into_iter().chain(arguments).map(|word| word.as_bytes()).collect();
        let vm = runtime::create(dialect.language, &words, script_dir);
        let vm = vm.map_err(|error| complain(Lossy(&error.message)))?;
        let mut session = Session {
            vm,
            dialect,
            sources: Sources::default(),
            expressions: 0,
            names_error_kinds: false,
        };
        let flow = session.connect().and_then(|()| work(&mut session));
        screen::restore();
        match (flow, session.flush()) {
            (Ok(()) | Err(Stop::Exit(0)), flushed) => flushed,
            (stopped, _) => stopped,
        }
    }

    fn connect(&mut self) -> Flow {
        let vm = &mut self.vm;
        for (which, descriptor) in
            [(Standard::Input, 0), (Standard::Output, 1), (Standard::Error, 2)]
        {
            vm.stream(which).follow_process(descriptor);
        }
        if !io::stdout().is_terminal() {
            vm.stream(Standard::Output).allow_buffering();
        }
        runtime::name_streams(vm);
        loading::report_broken_libraries(vm, report_broken_library);
        if let Some(path) = env::var_os("FLISP_DEBUG").filter(|path| !path.is_empty()) {
            self.redirect(Standard::Debug, path.as_ref(), c"w")
                .map_err(|reason| cannot("write", path.as_ref(), &reason))?;
        }
        (self.dialect.prepare)(&mut self.vm).map_err(|error| self.report(&error, Origin::Script))
    }

    fn redirect(&mut self, which: Standard, path: &Path, mode: &CStr) -> io::Result<()> {
        let stream = Stream::open(&CString::new(path.as_os_str().as_bytes())?, mode)?;
        let (standard, stream) = (self.vm.standard(which), self.vm.heap.native(stream));
        Stream::redirect(&mut self.vm.heap, standard, stream);
        Ok(())
    }

    /// Lets a file take the place of standard input.
    pub fn read_from(&mut self, path: &Path) -> Flow {
        if path == Path::new("-") {
            return Ok(());
        }
        self.redirect(Standard::Input, path, c"r").map_err(|reason| cannot("read", path, &reason))
    }

    pub fn limit(&mut self, Limits { memory, steps, sandbox }: Limits) {
        memory.into_iter().for_each(|bytes| self.vm.heap.set_limit(bytes));
        if steps != 0 {
            self.vm.heap.set_step_limit(steps);
        }
        if sandbox {
            self.vm.sandbox();
        }
    }

    pub fn remember_source(&mut self, path: &[u8], text: &[u8]) {
        self.sources.remember(&String::from_utf8_lossy(path), text.into());
    }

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
        let mut cursor = Cursor::in_file(name);
        let mut input = heap::Input::from_text(text, &mut cursor);
        if self.dialect.reads_script_first {
            return self.run_after_reading(&mut input, origin);
        }
        while let Some(form) = self.read(&mut input, origin)? {
            let outcome =
                self.evaluate(form, input.cursor).and_then(|value| self.show(value, origin));
            self.settle(outcome, origin)?;
        }
        Ok(())
    }

    fn run_after_reading(&mut self, input: &mut heap::Input, origin: Origin) -> Flow {
        let mut forms = ListBuilder::new();
        while let Some(form) = self.read(input, origin)? {
            forms
                .push(&mut self.vm.heap, form.value)
                .map_err(|error| self.report(&error, origin))?;
        }
        PendingForms::set(&mut self.vm, forms.finish());
        while let Some(pair) = PendingForms::get(&mut self.vm).as_pair() {
            PendingForms::set(&mut self.vm, pair.cdr());
            let value = (self.dialect.evaluate)(&mut self.vm, pair.car());
            let outcome = value.and_then(|value| self.show(value, origin));
            self.settle(outcome, origin)?;
        }
        Ok(())
    }

    pub fn read(&mut self, input: &mut heap::Input, origin: Origin) -> Flow<Option<Expression>> {
        (self.dialect.read)(&mut self.vm, input).map_err(|error| self.report(&error, origin))
    }

    /// The form's place goes to an error that knows none, as that of a bare name, and to a
    /// backtrace from which a tail call has taken it.
    pub fn evaluate(&mut self, form: Expression, cursor: &Cursor) -> Result {
        (self.dialect.evaluate)(&mut self.vm, form.value).map_err(|mut error| {
            let place = cursor.position(form.place);
            error.position.get_or_insert_with(|| place.clone());
            if let Some(Trace { calls, .. }) = &mut error.trace
                && calls.last().is_some_and(|outermost| outermost.function.is_some())
            {
                calls.push(Call { function: None, position: Some(place), env: Value::NIL });
            }
            error
        })
    }

    pub fn show(&mut self, value: Value, origin: Origin) -> Result<()> {
        match origin {
            Origin::Script => Ok(()),
            _ => (self.dialect.show_result)(&mut self.vm, value, origin),
        }
    }

    /// Reports how a form of a text has failed, and says whether the next may follow.
    fn settle(&mut self, outcome: Result<()>, origin: Origin) -> Flow {
        let Err(error) = outcome else { return Ok(()) };
        match self.report(&error, origin) {
            Stop::Failure if self.dialect.script_survives_errors && error.is_catchable() => Ok(()),
            stop => Err(stop),
        }
    }

    /// The value of one of the dialect's own forms.
    pub fn value_of(&mut self, text: &str) -> Flow<Value> {
        self.vm.start_evaluation();
        let mut cursor = Cursor::default();
        let form =
            self.read(&mut heap::Input::from_text(text.as_bytes(), &mut cursor), Origin::Script)?;
        let value = form.map_or(Ok(Value::NIL), |form| self.evaluate(form, &cursor));
        value.map_err(|error| self.report(&error, Origin::Script))
    }

    /// Evaluates the input stream, which a form may redirect, and shows each value.
    pub fn run_input(&mut self, on_error: OnError) -> Flow {
        // As the REPL in the original's start-up file does; its C program does not.
        self.names_error_kinds =
            on_error == OnError::GoOn && self.dialect.startup_file == StartupFile::TakesOver;
        let stream = self.vm.stream(Standard::Input);
        while let Some(file) = stream.file() {
            // Whoever is writing the input may be waiting for the last answer.
            self.flush()?;
            self.vm.start_evaluation();
            let read = {
                let mut cursor = stream.cursor();
                let mut input = heap::Input::from_file(file, &mut cursor);
                input.skips_broken_forms = on_error == OnError::GoOn;
                (self.dialect.read)(&mut self.vm, &mut input)
            };
            // Where a limit has stopped the reader, what follows is the middle of a form.
            let is_unreadable = read
                .as_ref()
                .is_err_and(|error| matches!(error.kind, sym::IO_ERROR | sym::INTERRUPTED));
            let Some(form) = read.transpose() else { break };
            let value = form.and_then(|form| (self.dialect.evaluate)(&mut self.vm, form.value));
            match value.and_then(|value| self.show(value, Origin::Pipe)) {
                Ok(()) => {}
                // As in the original, whose start-up files end so.
                Err(error) if on_error == OnError::Stop && error.is_end_of_file() => break,
                Err(error) => match self.report(&error, Origin::Pipe) {
                    Stop::Failure if on_error == OnError::GoOn && !is_unreadable => {}
                    stop => return Err(stop),
                },
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Flow {
        self.vm.stream(Standard::Output).close().map_err(output_failed)
    }

    /// Tells the user of an error, unless it only stands for the end of the program.
    pub fn report(&mut self, error: &Error, origin: Origin) -> Stop {
        screen::restore();
        if let Some(status) = error.exit_status() {
            return Stop::Exit(status);
        } else if is_broken_output(error) {
            return Stop::OutputClosed;
        }
        // Whatever the error has spent, showing it has steps of its own.
        self.vm.start_evaluation();
        self.vm.flush_output();
        let is_kept = self.vm.keeps_failing_variables && keep_failed_calls(&mut self.vm, error);
        let text = match (self.dialect.show_error, origin) {
            (Some(show), _) => match show(&mut self.vm, error, origin) {
                Ok(()) => return Stop::Failure,
                Err(another) => error_line(&mut self.vm, another.culprit(), &another.message),
            },
            (None, Origin::Pipe) if self.names_error_kinds => {
                error_line_with_kind(&mut self.vm, error)
            }
            // The older originals never name `nil`, and their suites compare this line.
            (None, Origin::Pipe) => {
                let culprit = error.culprit().filter(|culprit| culprit.is_true());
                error_line(&mut self.vm, culprit, &error.message)
            }
            (None, Origin::Expression) if !io::stderr().is_terminal() => {
                error_line(&mut self.vm, error.culprit(), &error.message)
            }
            (None, _) => report::render(&mut self.vm, error, &self.sources, is_kept).into_bytes(),
        };
        // There is nowhere else to say it.
        let _ = io::stderr().write_all(&text);
        Stop::Failure
    }
}

fn report_broken_library(vm: &mut Vm, error: &Error) {
    vm.flush_output();
    let text = report::render(vm, error, &Sources::default(), false);
    // There is nowhere else to say it.
    let _ = io::stderr().write_all(text.as_bytes());
}
