//! One interpreter on the process's streams, and its reports.

use super::options::Limits;
use super::report;
use super::sources::Sources;
use super::stop::{Flow, Stop, cannot, complain, output_failed};
use crate::builtins::loading;
use crate::heap::{self, Cursor, Stream};
use crate::languages::flisp::inspect::keep_failed_calls;
use crate::languages::{Dialect, Origin};
use crate::libraries::screen;
use crate::reader::Expression;
use crate::runtime;
use crate::value::{Call, Cause, Error, Lossy, Position, Result, Symbol, Trace, Value};
use crate::vm::{Standard, Vm, error_line, error_line_with_kind};
use std::env;
use std::ffi::{CStr, CString, OsString};
use std::io::{self, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub(super) struct Session {
    pub vm: Vm,
    pub dialect: &'static Dialect,
    pub sources: Sources,
    pub expressions: usize,
    /// Whether the line for an error in piped input names its kind.
    pub names_error_kinds: bool,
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

    pub fn read(&mut self, input: &mut heap::Input, origin: Origin) -> Flow<Option<Expression>> {
        (self.dialect.read)(&mut self.vm, input).map_err(|error| self.report(&error, origin))
    }

    /// The form's place goes to an error that knows none, as that of a bare name, and to a
    /// backtrace from which a tail call has taken it.
    pub fn evaluate(
        &mut self,
        module: Option<Symbol>,
        form: Value,
        place: Option<Position>,
    ) -> Result {
        let outcome = match module {
            Some(_) => self.vm.eval_in(module, form),
            None => (self.dialect.evaluate)(&mut self.vm, form),
        };
        outcome.map_err(|mut error| {
            let Some(place) = place else { return error };
            error.position.get_or_insert_with(|| place.clone());
            if let Some(Trace { calls, .. }) = &mut error.trace
                && calls.last().is_some_and(|outermost| outermost.function.is_some())
            {
                calls.push(Call { function: None, position: Some(place), env: Value::NIL });
            }
            error
        })
    }

    /// The value of one of the dialect's own forms.
    pub fn value_of(&mut self, text: &str) -> Flow<Value> {
        self.vm.start_evaluation();
        let mut cursor = Cursor::default();
        let form =
            self.read(&mut heap::Input::from_text(text.as_bytes(), &mut cursor), Origin::Script)?;
        let value = form.map_or(Ok(Value::NIL), |form| {
            self.evaluate(None, form.value, Some(cursor.position(form.place)))
        });
        value.map_err(|error| self.report(&error, Origin::Script))
    }

    pub fn flush(&mut self) -> Flow {
        self.vm.stream(Standard::Output).close().map_err(output_failed)
    }

    /// Tells the user of an error, unless it only stands for the end of the program.
    pub fn report(&mut self, error: &Error, origin: Origin) -> Stop {
        screen::restore();
        if let Some(status) = error.exit_status() {
            return Stop::Exit(status);
        } else if error.cause == Cause::BrokenOutput {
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
