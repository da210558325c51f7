//! The top level of lips and of its shell, and the break loop inside either.

use super::console::{self, Entry, Typed};
use crate::heap::{Heap, Input};
use crate::languages::lips::globals::{set_named, value_named};
use crate::languages::lips::{bindings, files, functions, reader, trace};
use crate::libraries::process;
use crate::os::File;
use crate::printer::Mode;
use crate::runtime::TopLevel;
use crate::value::{Cause, Error, Result, Value, error, sym};
use crate::vm::{Standard, Vm};
use std::ops::ControlFlow::{self, Break, Continue};

/// The list is copied at each entry, and a program may have made it circular.
const LONGEST_HISTORY: i64 = 10_000;

/// For syntax of sh that this shell lacks.
const STATUS_AFTER_REFUSAL: u8 = 2;

const BREAK_HELP: &[u8] = b"\
(go)        try the missing variable or function again
(return x)  go on with x in place of what failed
(bt)        show the calls in progress
(reset)     go back to the top level
";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Reads expressions.
    Lisp,
    /// Reads lines.
    Shell,
}

struct Loop<'a> {
    vm: &'a mut Vm,
    kind: Kind,
    is_break: bool,
    /// A shell whose lines nobody is typing.
    is_script: bool,
    typed: Typed,
    /// The evaluation that broke goes on with this value.
    resumed: Option<Value>,
}

pub(crate) fn repl(vm: &mut Vm) -> Result<u8> {
    run(vm, Kind::Lisp)
}

pub(crate) fn shell(vm: &mut Vm) -> Result<u8> {
    run(vm, Kind::Shell)
}

fn run(vm: &mut Vm, kind: Kind) -> Result<u8> {
    let is_typed = is_typed(vm);
    set_named(vm, "helpflag", is_typed.into());
    if kind == Kind::Shell {
        vm.start_evaluation();
        call(vm, "%start-shell", &[is_typed.into()])
            .map(drop)
            .or_else(|error| report(vm, error))?;
    }
    vm.hooks.recover = Some(match kind {
        Kind::Lisp => |vm, error| enter_break(vm, error, Kind::Lisp),
        Kind::Shell => |vm, error| enter_break(vm, error, Kind::Shell),
    });
    let is_script = kind == Kind::Shell && !is_typed;
    Loop { is_script, ..Loop::new(vm, kind, false) }.run().break_value().transpose()?;
    let status = if is_script { value_named(vm, "%status")?.as_integer() } else { None };
    Ok(status.map_or(0, |status| status as u8))
}

/// The exit status of a line that has failed, as in sh.
fn status_after(error: &Error) -> u8 {
    match error.kind {
        sym::INVALID_READ_SYNTAX => STATUS_AFTER_REFUSAL,
        sym::NOT_FOUND if error.cause == Cause::NotAFunction => 127,
        _ => 1,
    }
}

/// Standard input may have been redirected to a file.
fn is_typed(vm: &Vm) -> bool {
    vm.stream(Standard::Input).file().is_some_and(File::is_terminal)
}

fn call(vm: &mut Vm, name: &'static str, args: &[Value]) -> Result {
    let function = vm.shipped_by_name(name)?;
    functions::call(vm, function, args)
}

/// Adds an entry to `history`.
fn remember(vm: &mut Vm, entry: Value) -> Result<()> {
    let number = value_named(vm, "histnum")?.as_integer().unwrap_or(1);
    let most = value_named(vm, "histmax")?.as_integer().unwrap_or(0).clamp(0, LONGEST_HISTORY);
    let [label, next] = [number, number.wrapping_add(1)].map(|n| vm.heap.integer(n));
    let (newest, older) = (vm.heap.cons(label, entry), value_named(vm, "history")?);
    let kept: Vec<Value> =
        [newest].into_iter().chain(older.elements()).take(most as usize).collect();
    let history = vm.heap.list(&kept);
    set_named(vm, "history", history);
    set_named(vm, "histnum", next);
    Ok(())
}

/// Shows an error, or passes it on if it ends the session.
fn report(vm: &mut Vm, error: Box<Error>) -> Result<()> {
    if error.exit_status().is_some() || !error.is_catchable() && error.kind == sym::IO_ERROR {
        return Err(error);
    } else if error.cause != Cause::Reset {
        process::show_error(vm, &error);
    }
    Ok(())
}

/// The engine's hook for an error. Outside all functions there is nothing to look at.
fn enter_break(vm: &mut Vm, error: Box<Error>, kind: Kind) -> Result {
    let offered = value_named(vm, "%retry")?;
    functions::offer_retry(vm, Value::NIL);
    let is_missing_command_or_file = kind == Kind::Shell && error.kind == sym::NOT_FOUND;
    if error.is_exhaustion() || is_missing_command_or_file || value_named(vm, "helpflag")?.is_nil()
    {
        return Err(error);
    }
    let Some(&(source, _)) = bindings::calls(vm, 1).first() else { return Err(error) };
    process::show_error(vm, &error);
    let names = [trace::name_of(vm, source), vm.heap.intern(b"broken").value()];
    let announcement = vm.heap.list(&names);
    trace::show(vm, "", announcement)?;

    let retry = if error.cause == Cause::Unbound { error.object } else { offered };
    let mut outer = value_named(vm, "%go")?;
    set_named(vm, "%go", retry);
    let end = vm.keeping(&mut outer, |vm| Loop::new(vm, kind, true).run());
    set_named(vm, "%go", outer);
    end.break_value().unwrap_or_else(|| Err(functions::reset()))
}

impl Kind {
    fn read(self, heap: &mut Heap, input: &mut Input) -> Result<Option<Value>> {
        match self {
            Kind::Lisp => Ok(reader::expression(heap, input)?.map(|expression| expression.value)),
            Kind::Shell if input.peek()?.is_none() => Ok(None),
            Kind::Shell => reader::command(heap, input).map(Some),
        }
    }
}

impl TopLevel for Loop<'_> {
    type Stop = Result;

    fn begin(&mut self) -> ControlFlow<Result> {
        self.resumed.map_or(Continue(()), |value| Break(Ok(value)))
    }

    /// Gives an expression, or in the shell what [`reader::command`] gives.
    fn read(&mut self) -> Result<Option<Value>> {
        let (kind, vm) = (self.kind, &mut *self.vm);
        loop {
            if !self.typed.text.is_empty()
                && let Some(item) = self.typed.read(|input| kind.read(&mut vm.heap, input))?
            {
                return Ok(Some(item));
            }
            vm.start_evaluation();
            if value_named(vm, "%jobs")?.is_true() {
                // Whatever goes wrong here must not keep the loop from reading.
                call(vm, "%look-after-jobs", &[]).map(drop).or_else(|error| report(vm, error))?;
                vm.start_evaluation();
            }
            if !is_typed(vm) {
                return read_standard_input(vm, kind);
            }
            let prompt = prompt(vm, self.is_break)?;
            let entry = console::read_entry(vm, &prompt, move |text| {
                let mut spare = Heap::new();
                console::is_complete(text, |input| kind.read(&mut spare, input))
            });
            match entry? {
                Entry::Text(text) => self.typed = Typed { text, ..Typed::default() },
                Entry::Cancelled => {}
                Entry::End => return Ok(None),
            }
            vm.start_evaluation();
        }
    }

    /// Gives `UNBOUND` where there is no value to print.
    fn evaluate(&mut self, entry: Value) -> Result {
        let item = if self.kind == Kind::Shell { entry.first() } else { entry };
        if self.kind == Kind::Shell && item.is_nil() {
            return Ok(Value::UNBOUND);
        }
        remember(self.vm, item)?;
        if self.is_break && self.obey_break_command(item)? {
            return Ok(Value::UNBOUND);
        }
        match self.kind {
            Kind::Shell => {
                call(self.vm, "%run-line", &[item, entry.rest()]).map(|_| Value::UNBOUND)
            }
            Kind::Lisp => functions::evaluate(self.vm, item),
        }
    }

    fn print(&mut self, value: Value) -> Result<()> {
        match value {
            Value::UNBOUND => Ok(()),
            _ => files::print(self.vm, value, Value::NIL, Mode::Readable, b"\n").map(drop),
        }
    }

    fn recover(&mut self, error: Box<Error>) -> ControlFlow<Result> {
        self.typed = Typed::default();
        if self.is_break && !error.is_catchable() {
            return Break(Err(error));
        }
        let status = status_after(&error);
        report(self.vm, error).map_or_else(|error| Break(Err(error)), Continue)?;
        if !self.is_break {
            set_named(self.vm, "%status", usize::from(status).into());
        }
        // The next lines may count on this one, or be a part of it.
        match self.is_script && status == STATUS_AFTER_REFUSAL {
            true => Break(Ok(Value::NIL)),
            false => Continue(()),
        }
    }
}

impl Loop<'_> {
    fn new(vm: &mut Vm, kind: Kind, is_break: bool) -> Loop<'_> {
        Loop { vm, kind, is_break, is_script: false, typed: Typed::default(), resumed: None }
    }

    /// False if `item` is not for the break loop itself.
    fn obey_break_command(&mut self, item: Value) -> Result<bool> {
        let vm = &mut *self.vm;
        let form = if item.first().is_pair() && item.rest().is_nil() { item.first() } else { item };
        let Some(head) = form.as_pair().map_or(form, |pair| pair.car()).as_symbol() else {
            return Ok(false);
        };
        match vm.heap.symbols.name(head) {
            b"help" => files::write(vm, vm.stream(Standard::Output), BREAK_HELP)?,
            _ if !form.is_pair() => return Ok(false),
            b"bt" => trace::show_backtrace(vm)?,
            b"reset" => return Err(functions::reset()),
            b"return" => self.resumed = Some(functions::evaluate(vm, form.rest().first())?),
            b"go" => match value_named(vm, "%go")? {
                Value::NIL => {
                    return Err(error!(
                        INVALID_VALUE,
                        Value::NIL,
                        "Nothing to try again: use (return x)"
                    ));
                }
                form => self.resumed = Some(functions::evaluate(vm, form)?),
            },
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn read_standard_input(vm: &mut Vm, kind: Kind) -> Result<Option<Value>> {
    vm.flush_output();
    let stream = vm.stream(Standard::Input);
    let Some(file) = stream.file() else { return Ok(None) };
    let item = kind.read(&mut vm.heap, &mut Input::from_file(file, &mut stream.cursor()));
    item.map_err(|error| if error.kind == sym::IO_ERROR { error.uncatchable() } else { error })
}

fn prompt(vm: &mut Vm, is_break: bool) -> Result<String> {
    let form = value_named(vm, "promptform")?;
    let recover = vm.hooks.recover.take();
    let outcome = if form.is_nil() { Ok(form) } else { functions::evaluate(vm, form) };
    vm.hooks.recover = recover;
    if let Err(error) = outcome {
        set_named(vm, "promptform", Value::NIL);
        set_named(vm, "prompt", Value::UNBOUND);
        report(vm, error)?;
        return Err(error!(INVALID_VALUE, Value::NIL, "Error in promptform, reset to nil"));
    }
    let number = value_named(vm, "histnum")?.as_integer().unwrap_or(0).to_string();
    let template = value_named(vm, if is_break { "brkprompt" } else { "prompt" })?;
    let template = String::from_utf8_lossy(vm.heap.text(template).unwrap_or_default());
    Ok(template.split("\\!").map(|part| part.replace('!', &number)).collect::<Vec<_>>().join("!"))
}
