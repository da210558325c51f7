//! What reaches outside the interpreter: text, files, processes, chance, time and the screen.

use super::errors::refuse;
use super::lists;
use super::numbers::number;
use super::syntax::{self, SYNTAX, as_atom};
use crate::builtins::prelude::*;
use crate::builtins::{exit, files::read_line};
use crate::compiler::Failure;
use crate::languages::support::{call_library, read_all, read_file};
use crate::libraries::bignum::Whole;
use crate::libraries::screen::{self, Key};

fn print(vm: &mut Vm, values: &[Value], ending: &[u8]) -> Result {
    let mut text = Vec::new();
    for &value in values {
        syntax::print(&mut vm.heap, value, &mut text)?;
        vm.heap.push(&mut text, b' ')?;
    }
    text.pop();
    text.extend_from_slice(ending);
    vm.write_output(&text).map(|()| Value::NIL)
}

/// Each line of a program's output as a list of atoms.
fn lines(vm: &mut Vm, output: Value) -> Result {
    let mut text = output.as_bytes().unwrap_or_default();
    while let [b'\n', inner @ ..] | [inner @ .., b'\n'] = text {
        text = inner;
    }
    list_of(&mut vm.heap, text.split(|&byte| byte == b'\n'), syntax::words)
}

/// An atom or a number as a string, for fLisp's library.
fn string(vm: &mut Vm, word: Value) -> Result {
    let mut text = Vec::new();
    syntax::print(&mut vm.heap, word, &mut text)?;
    vm.heap.string(&text)
}

fn shell(vm: &mut Vm, command: Value) -> Result {
    vm.permit(Capabilities::PROCESSES, "shell")?;
    let (mut given, mut words) = (command.elements(), ListBuilder::new());
    let is_word = |word| as_atom(word).is_some() || Whole::of(word).is_some();
    if !command.is_pair() || !given.all(is_word) || given.rest.is_true() {
        return Err(refuse(vm, "shell", "shell argument must be a nonempty list of strings", &[]));
    }
    for word in command.elements() {
        let word = string(vm, word)?;
        words.push(&mut vm.heap, word)?;
    }
    let outcome = call_library(vm, "run-program", &[words.finish()]).map_err(|error| {
        let reason = match error.kind {
            _ if !error.is_catchable() => return error,
            sym::NOT_FOUND => "executable file not found in $PATH".to_owned(),
            _ => Lossy(&error.message).to_string(),
        };
        let template = format!("error running shell command: exec: \"{{}}\": {reason}");
        refuse(vm, "shell", &template, &[command.first()])
    })?;
    let (status, outputs) = (outcome.first(), outcome.rest());
    let result = [lines(vm, outputs.first())?, lines(vm, outputs.rest().first())?, status];
    Ok(vm.heap.list(&result))
}

builtins! { pub(super) static TABLE;
    /// (print . xs)
    /// Prints the arguments with spaces between them.
    "print" |vm, xs: Rest| { print(vm, xs, b"") }
    /// (println . xs)
    /// Prints the arguments with spaces between them, and ends the line.
    "println" |vm, xs: Rest| { print(vm, xs, b"\n") }
    /// (printl x)
    /// Prints a list without its outer parentheses, and ends the line.
    "printl" |vm, x: Value| {
        if !x.is_list() {
            return Err(refuse(vm, "printl", "expected list, got '{}'", &[x]));
        }
        let mut line = syntax::unwrapped(&mut vm.heap, x)?;
        line.push(b'\n');
        vm.write_output(&line).map(|()| Value::NIL)
    }
    /// (readlist)
    /// The forms on the next line of standard input, as a list.
    "readlist" |vm, _ignored: Rest| {
        let line = read_line(vm, "readlist", vm.stream(Standard::Input), Value::NIL)?;
        let line = line.ok_or_else(|| refuse(vm, "readlist", "EOF", &[]))?;
        read_all(&mut vm.heap, line.as_bytes().unwrap_or_default(), &SYNTAX)
    }
    /// The forms in the file that the atom `name` names.
    "%read-file" |vm, name: Value| {
        if as_atom(name).is_none() {
            return Err(refuse(vm, "load", "load expects a filename", &[]));
        }
        let path = string(vm, name)?;
        read_file(vm, path)
    }
    /// (exit)
    /// Ends the program, with status 0.
    "exit" |vm, _ignored: Rest| { Err(exit(vm, 0)) }
    /// (shell cmd)
    /// Runs a list of words as a program and its arguments, which no shell interprets. Gives the
    /// lines of its output, those of its errors, and its status.
    /// (shell '(echo two words)) => (((two words)) (()) 0)
    "shell" |vm, cmd: Value| { shell(vm, cmd) }
    /// (sleep ms)
    /// Waits for a number of milliseconds.
    "sleep" |vm, ms: Value| {
        let seconds = number(vm, "sleep", ms)?.saturated().max(0) as f64 / 1000.0;
        call_library(vm, "sleep", &[Value::double(seconds)])
    }
    /// (randint x)
    /// A random integer from 0 up to `x`, which is left out.
    /// (randint 1) => 0
    "randint" |vm, x: Value| {
        match number(vm, "randint", x)? {
            Whole::ZERO => Err(refuse(vm, "randint", "randint expects a non-zero argument", &[])),
            limit if limit < Whole::ZERO => Err(refuse(vm, "randint", "'{}' is negative", &[x])),
            Whole::Small(_) => call_library(vm, "random", &[x]),
            limit => {
                let word_limit = vm.heap.integer(1 << 32);
                let word = |_| Ok(call_library(vm, "random", &[word_limit])?.payload() as u32);
                let words =
                    (0..limit.random_words_needed()).map(word).collect::<Result<Vec<u32>>>()?;
                Ok(limit.random_below(&mut vm.heap, &words))
            }
        }
    }
    /// (shuffle xs)
    /// The elements of a list in a random order.
    "shuffle" |vm, xs: Value| {
        lists::length(vm, "shuffle", xs)?;
        call_library(vm, "shuffle", &[xs])
    }
    /// (screen-start)
    /// Takes over the terminal until `screen-end`.
    "screen-start" |vm, _ignored: Rest| { screen::start(vm).map(|()| Value::NIL) }
    /// (screen-end)
    /// Gives the terminal back as it was.
    "screen-end" |_, _ignored: Rest| {
        screen::restore();
        Ok(Value::NIL)
    }
    /// Ends the screen, and then gives the value or raises the error in an `outcome` of `%attempt`.
    "%leave-screen" |_, outcome: Value| {
        screen::restore();
        Failure::error_in(outcome).map_or(Ok(outcome.first()), Err)
    }
    /// (screen-clear)
    /// Blanks the screen.
    "screen-clear" |_, _ignored: Rest| { screen::clear().map(|()| Value::NIL) }
    /// (screen-size)
    /// The width and the height of the screen, as a list.
    "screen-size" |vm, _ignored: Rest| { screen::size(vm) }
    /// (screen-write x y list)
    /// Shows a list without its outer parentheses, from column `x` of row `y`.
    "screen-write" |vm, x: Value, y: Value, list: Value| {
        let (x, y) = (number(vm, "screen-write", x)?, number(vm, "screen-write", y)?);
        let list = lists::list(vm, "screen-write", list)?;
        let text = syntax::unwrapped(&mut vm.heap, list)?;
        screen::write(x.saturated(), y.saturated(), &text).map(|()| Value::NIL)
    }
    /// (screen-get-key)
    /// Waits for a key, and gives its character or its name as an atom.
    "screen-get-key" |vm| {
        let name = match screen::key(vm)? {
            Key::Character(character) => character.to_string(),
            Key::Named(name) => name.to_owned(),
            Key::Other => String::new(),
        };
        Ok(syntax::atom(&mut vm.heap, name.as_bytes()))
    }
}
