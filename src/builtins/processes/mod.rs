//! Running a program from a list of words, with no shell to interpret them.

pub(crate) mod shell;

use super::arguments::{Arg, elements};
use super::time::{NAP, spend_waiting};
use crate::builtins::prelude::*;
use crate::os::child::{Child, Progress};

fn run(vm: &mut Vm, command: Value, mut input: &[u8]) -> Result {
    const ARG: Arg = Arg("run-program", 1);
    vm.permit(Capabilities::PROCESSES, ARG.0)?;
    let (words, mut arguments) = (elements(vm, ARG, command)?, Vec::new());
    let program = *words.first().ok_or_else(|| ARG.invalid(command, "names no program"))?;
    let mut size = 0;
    for word in words {
        let word: Str = ARG.expect(vm, word)?;
        size += word.bytes().len();
        vm.heap.reserve(size)?;
        arguments.push(c_string(ARG.0, word)?);
    }
    let failure =
        |error| system_error(&error, program, format_args!("(run-program args) - failed"));
    vm.flush_output();
    let mut child = Child::spawn(&arguments).map_err(failure)?;
    let (mut captured, mut buffer) = ([Vec::new(), Vec::new()], [0; 8192]);
    let status = loop {
        match child.advance(&mut input, &mut buffer, NAP).map_err(failure)? {
            Progress::Wrote { stream, length } => {
                vm.heap.append(&mut captured[stream], &buffer[..length])?;
                vm.heap.spend(1)?;
            }
            Progress::Waited(time) => spend_waiting(&mut vm.heap, time)?,
            Progress::Ended(status) => break status,
        }
    };
    let result = [status.into(), vm.heap.string(&captured[0])?, vm.heap.string(&captured[1])?];
    Ok(vm.heap.list(&result))
}

builtins! { pub(crate) static POSIX;
    /// (run-program words [input])
    /// Runs the program that the first of `words` names, with the others as its arguments and the
    /// string `input` as its standard input. No shell is involved. Gives `(status output errors)`;
    /// after a signal the status is 128 plus its number. A limit or an interrupt kills the program.
    /// (run-program '("echo" "a; b" "$HOME")) => (0 "a; b $HOME\n" "")
    /// (cadr (run-program '("sort") "b\na\n")) => "a\nb\n"
    "run-program" |vm, words: Value, input: Option<Str>| {
        run(vm, words, input.as_ref().map_or(b"", Str::bytes))
    }
}
