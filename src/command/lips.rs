//! The top level of lips and of its shell, and the break loop inside either.

use super::console::{self, Entry};
use crate::heap::{Cursor, Heap, Input};
use crate::languages::lips::globals::{set_named, value_named};
use crate::languages::lips::top_level::reset;
use crate::languages::lips::{bindings, files, functions, reader, trace};
use crate::libraries::process;
use crate::os::File;
use crate::printer::Mode;
use crate::value::{Cause, Error, Result, Value, error, sym};
use crate::vm::{Standard, Vm};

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

/// Where a loop goes next.
enum Flow {
    Continue,
    EndOfInput,
    /// The evaluation that broke goes on with this value.
    Resume(Value),
}

#[derive(Clone, Copy)]
struct Loop {
    kind: Kind,
    is_break: bool,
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
    loop {
        vm.start_evaluation();
        match (Loop { kind, is_break: false }).step(vm) {
            Ok(Flow::Continue) => {}
            Ok(_) if is_script => {
                return Ok(value_named(vm, "%status")?.as_integer().map_or(0, |n| n as u8));
            }
            Ok(_) => return Ok(0),
            Err(error) => {
                let status = status_after(&error);
                report(vm, error)?;
                // The next lines may count on this one, or be a part of it.
                if is_script && status == STATUS_AFTER_REFUSAL {
                    return Ok(status);
                }
                set_named(vm, "%status", usize::from(status).into());
            }
        }
    }
}

/// The exit status of a line that has failed, as in sh.
fn status_after(error: &Error) -> u8 {
    match error.kind {
        sym::INVALID_READ_SYNTAX => STATUS_AFTER_REFUSAL,
        sym::NOT_FOUND if *error.message == *b"Command not found" => 127,
        _ => 1,
    }
}

/// Standard input may have been redirected to a file.
fn is_typed(vm: &Vm) -> bool {
    vm.stream(Standard::Input).file().is_some_and(File::is_terminal)
}

fn call(vm: &mut Vm, name: &str, args: &[Value]) -> Result {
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

    let mut retry = if error.cause == Cause::Unbound { error.object } else { offered };
    loop {
        set_named(vm, "%go", retry);
        match vm.keeping(&mut retry, |vm| Loop { kind, is_break: true }.step(vm)) {
            Ok(Flow::Continue) => {}
            Ok(Flow::EndOfInput) => return Err(reset()),
            Ok(Flow::Resume(value)) => return Ok(value),
            Err(error) if error.is_catchable() => report(vm, error)?,
            Err(error) => return Err(error),
        }
    }
}

impl Kind {
    fn read(self, heap: &mut Heap, input: &mut Input) -> Result<Option<Value>> {
        match self {
            Kind::Lisp => Ok(reader::expression(heap, input)?.map(|expression| expression.value)),
            Kind::Shell if input.peek()?.is_none() => Ok(None),
            Kind::Shell => reader::command(heap, input).map(Some),
        }
    }

    fn is_complete(self, text: &str) -> bool {
        let (mut heap, mut cursor) = (Heap::new(), Cursor::default());
        let mut input = Input::from_text(text.as_bytes(), &mut cursor);
        let failure = std::iter::from_fn(|| self.read(&mut heap, &mut input).transpose())
            .find_map(Result::err);
        failure.is_none_or(|error| error.kind != sym::READ_INCOMPLETE)
    }
}

impl Loop {
    /// Reads and obeys one entry.
    fn step(self, vm: &mut Vm) -> Result<Flow> {
        if value_named(vm, "%jobs")?.is_true() {
            // Whatever goes wrong here must not keep the loop from reading.
            call(vm, "%look-after-jobs", &[]).map(drop).or_else(|error| report(vm, error))?;
            vm.start_evaluation();
        }
        if !is_typed(vm) {
            return self
                .read_standard_input(vm)?
                .map_or(Ok(Flow::EndOfInput), |item| self.obey(vm, item));
        }
        let prompt = self.prompt(vm)?;
        let text = match console::read_entry(vm, &prompt, move |text| self.kind.is_complete(text))?
        {
            Entry::Text(text) => text,
            Entry::Cancelled => return Ok(Flow::Continue),
            Entry::End => return Ok(Flow::EndOfInput),
        };
        let mut cursor = Cursor::default();
        let mut input = Input::from_text(&text, &mut cursor);
        vm.start_evaluation();
        while let Some(item) = self.kind.read(&mut vm.heap, &mut input)? {
            if let flow @ Flow::Resume(_) = self.obey(vm, item)? {
                return Ok(flow);
            }
        }
        Ok(Flow::Continue)
    }

    fn read_standard_input(self, vm: &mut Vm) -> Result<Option<Value>> {
        vm.flush_output();
        let stream = vm.stream(Standard::Input);
        let Some(file) = stream.file() else { return Ok(None) };
        let item = self.kind.read(&mut vm.heap, &mut Input::from_file(file, &mut stream.cursor()));
        item.map_err(|error| if error.kind == sym::IO_ERROR { error.uncatchable() } else { error })
    }

    fn prompt(self, vm: &mut Vm) -> Result<String> {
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
        let template = value_named(vm, if self.is_break { "brkprompt" } else { "prompt" })?;
        let template = String::from_utf8_lossy(vm.heap.text(template).unwrap_or_default());
        Ok(template
            .split("\\!")
            .map(|part| part.replace('!', &number))
            .collect::<Vec<_>>()
            .join("!"))
    }

    /// `entry` is an expression, or in the shell what [`reader::command`] gives.
    fn obey(self, vm: &mut Vm, entry: Value) -> Result<Flow> {
        let item = if self.kind == Kind::Shell { entry.first() } else { entry };
        if self.kind == Kind::Shell && item.is_nil() {
            return Ok(Flow::Continue);
        }
        remember(vm, item)?;
        if self.is_break
            && let Some(flow) = self.break_command(vm, item)?
        {
            return Ok(flow);
        }
        if self.kind == Kind::Shell {
            return call(vm, "%run-line", &[item, entry.rest()]).map(|_| Flow::Continue);
        }
        let value = functions::evaluate(vm, item)?;
        files::print(vm, value, Value::NIL, Mode::Readable, b"\n").map(|_| Flow::Continue)
    }

    /// `None` if `item` is not for the break loop itself.
    fn break_command(self, vm: &mut Vm, item: Value) -> Result<Option<Flow>> {
        let form = if item.first().is_pair() && item.rest().is_nil() { item.first() } else { item };
        let Some(head) = form.as_pair().map_or(form, |pair| pair.car()).as_symbol() else {
            return Ok(None);
        };
        let resume = |vm: &mut Vm, form| {
            functions::evaluate(vm, form).map(|value| Some(Flow::Resume(value)))
        };
        match vm.heap.symbols.name(head) {
            b"help" => files::write(vm, vm.stream(Standard::Output), BREAK_HELP)?,
            _ if !form.is_pair() => return Ok(None),
            b"bt" => trace::show_backtrace(vm)?,
            b"reset" => return Err(reset()),
            b"return" => return resume(vm, form.rest().first()),
            b"go" => match value_named(vm, "%go")? {
                Value::NIL => {
                    return Err(error!(
                        INVALID_VALUE,
                        Value::NIL,
                        "Nothing to try again: use (return x)"
                    ));
                }
                form => return resume(vm, form),
            },
            _ => return Ok(None),
        }
        Ok(Some(Flow::Continue))
    }
}
