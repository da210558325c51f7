//! Input and output.

use super::checks::name_of;
use super::globals::{set_named, value_named};
use super::{printer, reader, subrs};
use crate::builtins::loading;
use crate::builtins::prelude::*;

pub(super) const LOAD_SUFFIXES: &[&str] = &["", ".lisp", ".lsp"];

/// What reading gives at the end of a file.
const END_OF_FILE: &[u8] = b"endoffile";

fn open_in_mode(vm: &mut Vm, name: Value, mode: Value) -> Result {
    let access = match mode.as_symbol().map(|mode| vm.heap.symbols.name(mode)) {
        Some(b"nil" | b"read") => c"r",
        Some(b"write") => c"w",
        Some(b"append") => c"a",
        _ => return Err(error!(INVALID_VALUE, mode, "The mode is not read, write or append")),
    };
    vm.permit(Capabilities::to_open(access.to_bytes()), "open")?;
    let path = path_named(vm, "open", &name_of(vm, "open", name)?)?;
    let stream = Stream::open(&c_string("open", path)?, access)
        .map_err(|reason| system_error(&reason, name, format_args!("Can't open file")))?;
    Ok(vm.heap.native(stream))
}

fn path_named(vm: &mut Vm, function: &str, text: &[u8]) -> Result<Str> {
    let string = vm.heap.string(text)?;
    vm.expect(string, function)
}

/// A compiled executable has its own files, which even a sandbox may load.
fn open_source(vm: &mut Vm, name: Value) -> Result {
    let file = name_of(vm, "load", name)?;
    for directory in value_named(vm, "loadpath")?.elements() {
        vm.heap.spend(1)?;
        let prefix = match &name_of(vm, "load", directory)?[..] {
            directory if directory == b"." || file.starts_with(b"/") => Vec::new(),
            directory => [directory, b"/"].concat(),
        };
        for suffix in LOAD_SUFFIXES {
            let path = path_named(vm, "load", &[&prefix, &file, suffix.as_bytes()].concat())?;
            let is_there = vm.may(Capabilities::READ_FILES)
                && path_of("load", &path)?.metadata().is_ok_and(|it| !it.is_dir());
            if is_there || loading::sources::provided_text(vm, path.bytes()).is_some() {
                return loading::sources::open_source(vm, path);
            }
        }
    }
    vm.permit(Capabilities::READ_FILES, "load").map(|()| Value::NIL)
}

fn open_stream<'a>(vm: &Vm, file: Value) -> Result<&'a Stream> {
    let stream: &Stream = vm.expect(file, "the file argument")?;
    stream.file().map(|_| stream).ok_or_else(|| error!(IO_ERROR, file, "File is closed"))
}

fn output<'a>(vm: &Vm, file: Value) -> Result<&'a Stream> {
    match file {
        Value::NIL => Ok(vm.stream(Standard::Output)),
        Value::T => Ok(vm.stream(Standard::Error)),
        _ => open_stream(vm, file),
    }
}

pub(crate) fn write(vm: &mut Vm, stream: &Stream, text: &[u8]) -> Result<()> {
    vm.flush_output_before(stream);
    stream.write(&mut vm.heap, text)
}

pub(crate) fn print(vm: &mut Vm, value: Value, file: Value, mode: Mode, ending: &[u8]) -> Result {
    let stream = output(vm, file)?;
    let shown = match value_named(vm, "%printlevel")?.as_integer() {
        Some(depth @ 1..) => printer::abridge(&mut vm.heap, value, to_size(depth))?,
        _ => value,
    };
    let mut text = Vec::new();
    vm.print(shown, mode, &mut text)?;
    vm.heap.append(&mut text, ending)?;
    write(vm, stream, &text).map(|()| value)
}

/// What `read` gets from `file`, or `None` at its end.
fn reading(
    vm: &mut Vm,
    file: Value,
    read: impl FnOnce(&mut Vm, &mut Input) -> Result<Option<Value>>,
) -> Result<Option<Value>> {
    let stream = match file {
        Value::NIL | Value::T => vm.stream(Standard::Input),
        _ => open_stream(vm, file)?,
    };
    let Some(source) = stream.file() else { return Ok(None) };
    vm.flush_output_before(stream);
    let outcome = read(
        vm,
        &mut Input::from_file(source, &mut stream.cursor()).heeding(vm.heap.interrupter()),
    );
    outcome.or_else(|error| vm.heap.check_interrupt().and(Err(error)))
}

fn or_end_of_file(vm: &mut Vm, value: Option<Value>) -> Result {
    Ok(value.unwrap_or_else(|| vm.heap.intern(END_OF_FILE).value()))
}

fn expression(vm: &mut Vm, input: &mut Input) -> Result<Option<Value>> {
    Ok(reader::expression(&mut vm.heap, input)?.map(|expression| expression.value))
}

/// A byte that starts no UTF-8 sequence is its own code.
fn character(_: &mut Vm, input: &mut Input) -> Result<Option<Value>> {
    let Some(first) = input.take()? else { return Ok(None) };
    let mut bytes = vec![first];
    while bytes.len() < first.leading_ones().min(4) as usize
        && let Some(next @ 0x80..=0xBF) = input.peek()?
    {
        input.advance();
        bytes.push(next);
    }
    Ok(Some(decode(&bytes).map_or(usize::from(first), |character| character as usize).into()))
}

fn line(vm: &mut Vm, input: &mut Input) -> Result<Option<Value>> {
    if input.peek()?.is_none() {
        return Ok(None);
    }
    let mut text = Vec::new();
    while let Some(byte) = input.take()?.filter(|&byte| byte != b'\n') {
        vm.heap.spend(1)?;
        vm.heap.push(&mut text, byte)?;
    }
    let mut cursor = Cursor::default();
    let items = reader::line(&mut vm.heap, &mut Input::from_text(&text, &mut cursor))?;
    Ok(Some(if items.first().is_pair() && items.rest().is_nil() { items.first() } else { items }))
}

subrs! { FILES;
    /// (print x file)
    /// Prints x so that it can be read back, and a line end. Gives x. Here and in the other output
    /// functions the file nil is standard output, and t is standard error.
    "print" |vm, x: Value, file: Value| { print(vm, x, file, Mode::Readable, b"\n") }
    /// (prin1 x file)
    /// Prints x without quotes and backslashes. Gives x.
    "prin1" |vm, x: Value, file: Value| { print(vm, x, file, Mode::Plain, b"") }
    /// (prin2 x file)
    /// Prints x so that it can be read back. Gives x.
    "prin2" |vm, x: Value, file: Value| { print(vm, x, file, Mode::Readable, b"") }
    /// (terpri file)
    /// Prints a line end.
    "terpri" |vm, file: Value| { write(vm, output(vm, file)?, b"\n").map(|()| Value::NIL) }
    /// (spaces n file)
    /// Prints n spaces.
    "spaces" |vm, n: Integer, file: Value| {
        const SPACES: [u8; 64] = [b' '; 64];
        let (stream, count) = (output(vm, file)?, to_size(n.max(0)));
        for done in (0..count).step_by(SPACES.len()) {
            vm.heap.spend(1)?;
            write(vm, stream, &SPACES[..SPACES.len().min(count - done)])?;
        }
        Ok(Value::NIL)
    }
    /// (printlevel n)
    /// Lists that are nested more than n deep will print as &. 0 lifts the limit, and nil leaves
    /// it. Gives the limit as it was.
    /// (printlevel 2) => 0
    "printlevel" |vm, n: Value| {
        let before = value_named(vm, "%printlevel")?;
        if n.is_true() {
            vm.expect::<Integer>(n, "(printlevel n) - n")?;
            set_named(vm, "%printlevel", n);
        }
        Ok(if before.is_nil() { 0.into() } else { before })
    }
    /// (open name mode)
    /// Opens a file. The mode is read, which is the default, write or append.
    "open" |vm, name: Value, mode: Value| { open_in_mode(vm, name, mode) }
    /// (close file)
    /// Closes a file, and gives t.
    "close" |_, file: &Stream| {
        let context = format_args!("Can't close file {}", Lossy(file.path()));
        file.close().map(|()| Value::T).map_err(|reason| system_error(&reason, Value::NIL, context))
    }
    /// (read file)
    /// The next expression, or endoffile. Here and in the other input functions the files nil and
    /// t are standard input.
    "read" |vm, file: Value| { reading(vm, file, expression).and_then(|it| or_end_of_file(vm, it)) }
    /// (ratom file)
    /// The next atom, or endoffile. A parenthesis counts as one.
    "ratom" |vm, file: Value| {
        let atom = reading(vm, file, |vm, input| reader::atom(&mut vm.heap, input))?;
        or_end_of_file(vm, atom)
    }
    /// (readc file)
    /// The code of the next character, or -1.
    "readc" |vm, file: Value| { Ok(reading(vm, file, character)?.unwrap_or((-1).into())) }
    /// (readline file)
    /// A list of the items on the rest of the line, or endoffile. A line that holds just one list
    /// gives that.
    "readline" |vm, file: Value| { reading(vm, file, line).and_then(|it| or_end_of_file(vm, it)) }

    "%open-file" |vm, name: Value, mode: Value| { open_in_mode(vm, name, mode) }
    /// The source file called `name`, found along `loadpath`, or nil.
    "%find-source" |vm, name: Value| { open_source(vm, name) }
    /// A list of the next expression, or nil.
    "%read-form" |vm, file: Value| {
        Ok(reading(vm, file, expression)?.map(|form| vm.heap.list(&[form])).into())
    }
}
