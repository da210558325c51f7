//! Errors as l1 has them: a list of lists of words, whose last element is the cause.

use super::syntax;
use crate::builtins::prelude::*;
use crate::compiler::Failure;
use crate::languages::dialect::Origin;
use crate::languages::support::show_place;

/// The kind of an error that l1 itself has raised. Its object is the list.
const RAISED: Symbol = sym::T;

fn raise(vm: &mut Vm, frames: &[Value]) -> Box<Error> {
    Error::new(RAISED, vm.heap.list(frames), "")
}

/// The words of `template`, with the next of `values` printed for each `{}`.
fn sentence(vm: &mut Vm, template: &str, values: &[Value]) -> Result {
    let (mut text, mut values) = (Vec::new(), values.iter());
    for piece in template.split("{}") {
        vm.heap.append(&mut text, piece.as_bytes())?;
        if let Some(&value) = values.next() {
            syntax::print(&mut vm.heap, value, &mut text)?;
        }
    }
    Error::unless_room_to_copy(text.len())?;
    syntax::words(&mut vm.heap, &text)
}

/// An error that is one [`sentence`].
#[cold]
pub(super) fn plain(vm: &mut Vm, template: &str, values: &[Value]) -> Box<Error> {
    sentence(vm, template, values).map_or_else(|error| error, |cause| raise(vm, &[cause]))
}

/// The error of the native `function`, whose cause is a [`sentence`].
#[cold]
pub(super) fn refuse(vm: &mut Vm, function: &str, template: &str, values: &[Value]) -> Box<Error> {
    let frames = sentence(vm, &format!("builtin function {function}"), &[])
        .and_then(|frame| Ok([frame, sentence(vm, template, values)?]));
    frames.map_or_else(|error| error, |frames| raise(vm, &frames))
}

/// What a native function says to the wrong number of arguments.
fn arity_complaint(function: &str) -> String {
    match function {
        "-" | "/" | "=" | "<" | "<=" | ">" | ">=" | "body" | "car" | "cdr" | "cons" | "doc"
        | "eval" | "printl" => "missing argument".to_owned(),
        "apply" => "apply: not enough arguments".to_owned(),
        "downcase" => "downcase requires one argument".to_owned(),
        "gensym" => "gensym expects 0 or 1 arguments".to_owned(),
        "rem" => "rem requires two arguments".to_owned(),
        "screen-get-key" => "getkey expects no arguments".to_owned(),
        "screen-write" => "screen-write expects 3 arguments".to_owned(),
        "sort-by" => "sort-by expects two arguments".to_owned(),
        _ => format!("{function} expects a single argument"),
    }
}

/// An error of the engine's, in l1's words.
fn translated(vm: &mut Vm, error: &Error) -> Box<Error> {
    let (message, object) = (Lossy(&error.message).to_string(), error.object);
    let native = syntax::native_name(&vm.heap, object).map(|name| Lossy(name).to_string());
    let line = error.position.as_ref().map_or(1, |position| position.line);
    match (error.kind, native) {
        (sym::WRONG_NUMBER_OF_ARGUMENTS, Some(name)) => {
            refuse(vm, &name, &arity_complaint(&name), &[])
        }
        (sym::WRONG_NUMBER_OF_ARGUMENTS, _) if error.cause == Cause::TooFewArguments => {
            plain(vm, "not enough arguments for function", &[])
        }
        (sym::WRONG_NUMBER_OF_ARGUMENTS, _) => plain(vm, "too many arguments for function", &[]),
        (sym::READ_INCOMPLETE, _) => plain(vm, "unbalanced parens", &[]),
        _ if error.cause == Cause::Unexpected(b')') => {
            plain(vm, &format!("unexpected right paren on line {line}"), &[])
        }
        _ if error.cause == Cause::Unbound => plain(vm, "unknown symbol: {}", &[object]),
        _ if error.cause == Cause::NotAFunction => plain(vm, "{} is not a function", &[object]),
        _ if error.cause == Cause::NotAList => plain(vm, "expected list, got '{}'", &[object]),
        _ => plain(vm, &message, &[]),
    }
}

/// The list for `error`. It starts with `(lambda name)` for each call that was waiting for
/// another, outermost first, but for the `outer` ones that go on.
fn as_list(vm: &mut Vm, error: &Error, outer: usize) -> Result {
    let own = if error.kind == RAISED { Box::new(error.clone()) } else { translated(vm, error) };
    if own.kind != RAISED {
        return Err(own);
    }
    let Some(trace) = &error.trace else { return Ok(own.object) };
    let left = (trace.calls.len() + trace.omitted).saturating_sub(outer);
    let mut list = own.object;
    for name in trace.calls.iter().take(left).filter_map(|call| call.function.as_ref()).skip(1) {
        let frame = sentence(vm, &format!("lambda {name}"), &[])?;
        list = vm.heap.cons(frame, list);
    }
    Ok(list)
}

fn caught(vm: &mut Vm, error: &Error) -> Result {
    let here = vm.backtrace();
    as_list(vm, error, here.calls.len() + here.omitted)
}

builtins! { pub(super) static TABLE;
    /// What the special form of this name does.
    "error" |vm, cause: Value| { Err(raise(vm, &[cause])) }
    /// The list that `catch` binds, for the outcome of an attempt that failed.
    "%caught" |vm, outcome: Value| {
        Failure::error_in(outcome).map_or(Ok(Value::NIL), |error| caught(vm, &error))
    }
    /// Checks that an attempt at the rest of `forms` has failed with the `expected` words.
    "%expect-error" |vm, expected: Value, outcome: Value, forms: Value| {
        let Some(error) = Failure::error_in(outcome) else {
            return Err(plain(vm, "error not found in {}", &[forms]));
        };
        let (list, mut text) = (caught(vm, &error)?, Vec::new());
        syntax::print(&mut vm.heap, list, &mut text)?;
        let wanted = syntax::unwrapped(&mut vm.heap, expected)?;
        if wanted.is_empty() || crate::os::find_bytes(&text, &wanted).is_some() {
            return Ok(Value::NIL);
        }
        let wanted = syntax::atom(&mut vm.heap, &wanted);
        Err(plain(vm, "error '{}' not found in '{}'", &[wanted, list]))
    }
}

pub(super) fn show(vm: &mut Vm, error: &Error, origin: Origin) -> Result<()> {
    let mut report = if origin == Origin::Expression { Vec::new() } else { b"ERROR:\n".to_vec() };
    let list = as_list(vm, error, 0)?;
    syntax::print(&mut vm.heap, list, &mut report)?;
    vm.heap.push(&mut report, b'\n')?;
    vm.write_output(&report)?;
    show_place(vm, error, origin)
}
