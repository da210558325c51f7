//! The `process` library: child processes, pipes, process groups and the terminal. The lips
//! shell is written with it.

use crate::builtins::prelude::*;
use crate::os::{File, jobs};
use std::ffi::CString;
use std::io;
use std::os::fd::AsRawFd;

pub(crate) static MODULE: Module = Module { builtins: &[PROCESSES], sources: &[] };
pub(crate) const LIBRARY: Library = Library { name: "process", module: Some(&MODULE), source: "" };

/// The exit status of a child whose function raised an error. Shells give it to a command that
/// could not be run.
const STATUS_AFTER_ERROR: u8 = 126;

const SIGNALS: [(&str, i32); 9] = [
    ("hup", libc::SIGHUP),
    ("int", libc::SIGINT),
    ("quit", libc::SIGQUIT),
    ("kill", libc::SIGKILL),
    ("term", libc::SIGTERM),
    ("stop", libc::SIGSTOP),
    ("cont", libc::SIGCONT),
    ("usr1", libc::SIGUSR1),
    ("usr2", libc::SIGUSR2),
];

struct TerminalModes(libc::termios);

impl Native for TerminalModes {
    fn print(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"#<Terminal modes>");
    }
}

fn failure(function: &str, object: Value) -> impl Fn(io::Error) -> Box<Error> {
    move |reason| system_error(&reason, object, format_args!("({function})"))
}

/// A process id, a group, a signal or a descriptor.
fn small_integer(vm: &Vm, function: &str, value: Value) -> Result<i32> {
    let n: Integer = vm.expect(value, &format!("({function} args) -"))?;
    n.try_into().map_err(|_| error!(RANGE_ERROR, value, "({function} args) - number out of range"))
}

fn optional_integer(vm: &Vm, function: &str, value: Option<Value>) -> Result<Option<i32>> {
    value
        .filter(|value| value.is_true())
        .map(|value| small_integer(vm, function, value))
        .transpose()
}

/// What is still buffered would be written twice after a fork, and never after an exec.
fn flush() {
    // A stream that cannot be written says so again at its next use.
    let _ = File::flush_all();
}

/// Reports an error on standard error, after what the program has printed.
pub(crate) fn show_error(vm: &mut Vm, error: &Error) {
    flush();
    let line = error_line(vm, error.culprit(), &error.message);
    // There is nowhere else to say it.
    let _ = vm.stream(Standard::Error).write(&mut vm.heap, &line);
}

/// A builtin may not run Lisp, because its caller's values would go stale. This one never
/// returns to its caller, whatever happens, so a child cannot fall back into its parent's loop.
fn run_child(vm: &mut Vm, function: Value) -> ! {
    vm.hooks.recover = None;
    let status = match vm.call(function, &[]) {
        Ok(value) => value.as_integer().map_or(0, |status| status as u8),
        Err(error) => error.exit_status().unwrap_or_else(|| {
            show_error(vm, &error);
            STATUS_AFTER_ERROR
        }),
    };
    let is_written = File::flush_all().is_ok();
    jobs::exit_child(if is_written { status } else { status.max(1) })
}

fn execute(vm: &mut Vm, words: Value, program: Option<Str>) -> Result {
    const NAME: &str = "process-exec";
    let mut arguments = Vec::new();
    for word in words.elements() {
        let word: Str = vm.expect(word, "(process-exec words) - each word")?;
        vm.heap.charge(word.bytes().len() + size_of::<CString>())?;
        arguments.push(c_string(NAME, word)?);
    }
    let first: Str = vm.expect(words.first(), "(process-exec words) - the first word")?;
    let program = program.unwrap_or(first);
    flush();
    let reason = jobs::execute(&c_string(NAME, program)?, &arguments);
    Err(system_error(&reason, program.into(), format_args!("cannot be run")))
}

fn wait(vm: &mut Vm, child: Option<i32>, blocks: bool) -> Result {
    let (child, status) = loop {
        vm.heap.check_interrupt()?;
        match jobs::wait(child.unwrap_or(-1), blocks) {
            Ok(Some(news)) => break news,
            Err(reason) if reason.kind() == io::ErrorKind::Interrupted => {}
            // Its one other failure is that there is no such child.
            Ok(None) | Err(_) => return Ok(Value::NIL),
        }
    };
    let (change, code) = match status {
        _ if libc::WIFEXITED(status) => ("exited", libc::WEXITSTATUS(status)),
        _ if libc::WIFSIGNALED(status) => ("killed", libc::WTERMSIG(status)),
        _ if libc::WIFSTOPPED(status) => ("stopped", libc::WSTOPSIG(status)),
        _ => ("continued", libc::SIGCONT),
    };
    let change = vm.heap.intern(change.as_bytes());
    Ok(vm.heap.list(&[child.into(), change.value(), code.into()]))
}

fn signal_number(vm: &Vm, function: &str, signal: Value) -> Result<i32> {
    let Some(name) = signal.as_symbol() else { return small_integer(vm, function, signal) };
    let known = SIGNALS.iter().find(|(known, _)| known.as_bytes() == vm.heap.symbols.name(name));
    Ok(known.ok_or_else(|| error!(INVALID_VALUE, signal, "({function} args) - unknown signal"))?.1)
}

fn pipe() -> io::Result<[Stream; 2]> {
    let (reader, writer) = io::pipe()?;
    let input = Stream::from_descriptor(reader.as_raw_fd(), false, b"pipe")?;
    Ok([input, Stream::from_descriptor(writer.as_raw_fd(), true, b"pipe")?])
}

pub(crate) fn set_variable(vm: &Vm, name: Str, value: Option<Str>) -> Result {
    vm.permit(Capabilities::ENVIRONMENT, "setenv")?;
    let text = value.map(|value| c_string("setenv", value)).transpose()?;
    jobs::set_variable(&c_string("setenv", name)?, text.as_deref())
        .map_err(failure("setenv", name.into()))?;
    Ok(value.into())
}

builtins! { static PROCESSES;
    /// (process-start function [group [foreground]])
    /// Calls the function in a copy of this process, and gives the id of that child. Its exit
    /// status is the function's value if that is an integer, 126 after an error, and otherwise 0.
    /// The group is t for a new one, or the number of one to join; with foreground it gets the
    /// terminal.
    "process-start" |vm, function: Value, group: Option<Value>, foreground: Option<bool>| {
        vm.permit(Capabilities::PROCESSES, "process-start")?;
        if !function.is_callable() {
            return Err(Error::not_a_function(function));
        }
        let group = if group == Some(Value::T) {
            Some(0)
        } else {
            optional_integer(vm, "process-start", group)?
        };
        flush();
        match jobs::fork(group, foreground == Some(true))
            .map_err(failure("process-start", Value::NIL))?
        {
            Some(child) => Ok(child.into()),
            None => run_child(vm, function),
        }
    }
    /// (process-exec words [program])
    /// Replaces this process by a program, which is the first word unless one is given, and is
    /// looked up on PATH. Each string in the list reaches it as one argument.
    "process-exec" |vm, words: Value, program: Option<Str>| {
        vm.permit(Capabilities::PROCESSES, "process-exec").and_then(|()| execute(vm, words, program))
    }
    /// (process-wait [id [poll]])
    /// Waits for news of a child, or of any: (id exited status), (id killed signal),
    /// (id stopped signal) or (id continued signal). nil if there is no such child, or with poll,
    /// no news.
    "process-wait" |vm, id: Option<Value>, poll: Option<bool>| {
        vm.permit(Capabilities::PROCESSES, "process-wait")?;
        wait(vm, optional_integer(vm, "process-wait", id)?, poll != Some(true))
    }
    /// (process-signal id signal)
    /// Sends a signal to a process, or to the group -id. The signal is a number or one of hup, int,
    /// quit, kill, term, stop, cont, usr1 and usr2. Gives nil if there is no such process.
    "process-signal" |vm, id: Value, signal: Value| {
        vm.permit(Capabilities::PROCESSES, "process-signal")?;
        let target = small_integer(vm, "process-signal", id)?;
        // To the system these mean the caller's own group, and every process.
        if matches!(target, 0 | -1) {
            return Err(error!(
                INVALID_VALUE,
                id, "(process-signal id signal) - id names no process or group"
            ));
        }
        let signal = signal_number(vm, "process-signal", signal)?;
        flush();
        match jobs::send_signal(target, signal) {
            Err(reason) if reason.raw_os_error() == Some(libc::ESRCH) => Ok(Value::NIL),
            outcome => outcome.map(|()| Value::T).map_err(failure("process-signal", id)),
        }
    }
    /// (process-signal-text signal)
    /// The system's description of a signal.
    "process-signal-text" |vm, signal: Value| {
        vm.permit(Capabilities::PROCESSES, "process-signal-text")?;
        let text = jobs::describe_signal(signal_number(vm, "process-signal-text", signal)?);
        vm.heap.string(&text)
    }
    /// (process-id)
    /// The id of this process.
    "process-id" |vm| { vm.permit(Capabilities::PROCESSES, "process-id").map(|()| (std::process::id() as usize).into()) }
    /// (process-pipe)
    /// A pair of streams: the car reads what is written to the cdr.
    "process-pipe" |vm| {
        vm.permit(Capabilities::PROCESSES, "process-pipe")?;
        let [input, output] =
            pipe().map_err(failure("process-pipe", Value::NIL))?.map(|end| vm.heap.native(end));
        Ok(vm.heap.cons(input, output))
    }
    /// (process-redirect descriptor stream)
    /// Puts the stream's file or pipe in the place of a descriptor of this process, such as 1 for
    /// standard output, and closes the stream.
    "process-redirect" |vm, descriptor: Value, stream: &Stream| {
        vm.permit(Capabilities::PROCESSES, "process-redirect")?;
        let target = small_integer(vm, "process-redirect", descriptor)?;
        let complaint = || {
            error!(
                INVALID_VALUE,
                Value::NIL,
                "(process-redirect args) - the stream has no open file"
            )
        };
        let source = stream.file().and_then(File::descriptor).ok_or_else(complaint)?;
        flush();
        jobs::replace_descriptor(target, source, || drop(stream.close()))
            .map_err(failure("process-redirect", descriptor))?;
        // Lisp must use that descriptor too, and not a stream that stood in for it.
        if let Some(&which) = [Standard::Input, Standard::Output].get(target as usize) {
            let standard = vm.standard(which);
            Stream::redirect(&mut vm.heap, standard, standard);
        }
        Ok(Value::NIL)
    }
    /// (process-control-jobs)
    /// If standard input is this process's terminal, gives t, and from now on ignores the signals
    /// by which a terminal stops or quits a process. Children do not.
    "process-control-jobs" |vm| {
        vm.permit(Capabilities::PROCESSES, "process-control-jobs").map(|()| jobs::control_jobs().into())
    }
    /// (process-foreground [group])
    /// Gives the terminal to a process group, or takes it back. Gives nil if that cannot be done.
    "process-foreground" |vm, group: Option<Value>| {
        vm.permit(Capabilities::PROCESSES, "process-foreground")?;
        flush();
        Ok(jobs::give_terminal(optional_integer(vm, "process-foreground", group)?).is_ok().into())
    }
    /// (process-terminal-modes [modes])
    /// The settings of the terminal, such as echo, or nil without one. Given the result of an
    /// earlier call, it then puts those back.
    "process-terminal-modes" |vm, modes: Option<Value>| {
        vm.permit(Capabilities::PROCESSES, "process-terminal-modes")?;
        let Ok(present) = jobs::terminal_modes() else { return Ok(Value::NIL) };
        if let Some(modes) = modes.filter(|modes| modes.is_true()) {
            let complaint =
                || vm.wrong_type(modes, "(process-terminal-modes modes) - modes", "terminal modes");
            let TerminalModes(earlier) = modes.as_native().ok_or_else(complaint)?;
            jobs::set_terminal_modes(earlier)
                .map_err(failure("process-terminal-modes", Value::NIL))?;
        }
        Ok(vm.heap.native(TerminalModes(present)))
    }
    /// (setenv name [value])
    /// Sets a variable of the environment, which children inherit. Without a value, removes it.
    /// (setenv "GREETING" "hello") => "hello"
    "setenv" |vm, name: Str, value: Option<Str>| { set_variable(vm, name, value) }
}
