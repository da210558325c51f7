//! Where a name is defined, and its doc string. Shipped doc strings are read from the source
//! when someone asks, so they take no room in an interpreter.

use super::tracing::untraced;
use crate::builtins::prelude::*;
use crate::reader::{self, CURRENT_SYNTAX};
use crate::vm::BUILD;

/// The first library that defines `name`.
pub(crate) fn library_of(vm: &Vm, name: &[u8]) -> Option<&'static Library> {
    vm.libraries().find(|library| library.find(name).is_some())
}

/// The definition that `name` has until a program gives it another, or has after a `require`.
pub(crate) fn shipped_definition(vm: &Vm, name: &[u8]) -> Option<Definition> {
    let available = vm.modules().find_map(|module| module.find(name));
    available.or_else(|| library_of(vm, name)?.find(name))
}

/// The doc string of what `subject` is or names. For a function, the first line is its call
/// shape.
pub(crate) fn documentation(vm: &mut Vm, subject: Value) -> Result<Option<String>> {
    let Some(name) = subject.as_symbol() else { return of_value(vm, None, subject) };
    let definition = shipped_definition(vm, vm.heap.symbols.name(name));
    let value = vm.global(name)?;
    let is_own = |value: Value| value.is_callable() && !is_shipped(untraced(value));
    match (value, definition) {
        (Some(value), _) if is_own(value) => of_value(vm, Some(name), value),
        (Some(value), Some(_)) if value.is_callable() && !is_definition_of(vm, value, name)? => {
            of_value(vm, None, value)
        }
        (_, Some(definition)) => of_definition(vm, definition),
        (Some(value), None) if value.is_callable() => of_value(vm, None, value),
        _ => Ok(of_well_known(vm, name).map(str::to_owned)),
    }
}

/// Whether `value` is what fLisp ships as `name`, and not something else that it ships.
fn is_definition_of(vm: &mut Vm, value: Value, name: Symbol) -> Result<bool> {
    Ok(vm.shipped(name)?.is_none_or(|shipped| shipped == untraced(value)))
}

fn is_shipped(value: Value) -> bool {
    value.as_builtin().is_some()
        || value.closure_or_expander().is_some_and(|f| f.proto().is(Proto::SHIPPED))
}

fn of_value(vm: &mut Vm, name: Option<Symbol>, value: Value) -> Result<Option<String>> {
    let value = untraced(value);
    if let Some(builtin) = builtin_of(vm, value) {
        return of_definition(vm, Definition::Builtin(builtin));
    } else if let Some(function) = value.as_native::<HostFunction>() {
        return Ok(Some(format!("({} ...)\nA primitive of the host.", function.name)));
    }
    let Some(function) = value.closure_or_expander() else { return Ok(None) };
    let name = name.or(function.proto().name());
    let name = name.map_or("f".to_owned(), |name| vm.heap.name(name).to_string());
    of_function(vm, &name, function.params(), function.body()).map(Some)
}

fn builtin_of(vm: &Vm, value: Value) -> Option<&'static Builtin> {
    let tables = vm.modules().flat_map(|module| module.builtins);
    let shipped = tables.copied().flatten().find(|builtin| builtin.value() == value);
    shipped.or_else(|| Builtin::of(value.as_builtin()?))
}

/// A doc string that does not start with the call shape gets one from the parameters.
fn of_function(vm: &mut Vm, name: &str, params: Value, body: Value) -> Result<String> {
    let text = body.first().as_string().filter(|_| body.rest().is_pair());
    let text = text.map_or(Ok(String::new()), |text| {
        Error::unless_room_to_copy(text.bytes().len())?;
        vm.heap.spend_on_bytes(text.bytes().len()).map(|()| Lossy(text.bytes()).to_string())
    })?;
    let mut lines: Vec<&str> = text.trim().lines().map(str::trim).collect();
    let (head, mut shape) = (vm.heap.uninterned(name.as_bytes()), Vec::new());
    let call = vm.heap.cons(head.value(), params);
    vm.print(call, Mode::Exact, &mut shape)?;
    let shape = Lossy(&shape).to_string();
    let after_name = text.trim().strip_prefix('(').and_then(|text| text.strip_prefix(name));
    if !after_name.is_some_and(|rest| rest.starts_with([' ', ')', '['])) {
        lines.insert(0, &shape);
    }
    Ok(lines.join("\n"))
}

pub(crate) fn of_definition(vm: &mut Vm, definition: Definition) -> Result<Option<String>> {
    if cfg!(minimal) {
        return Err(error!(NOT_FOUND, Value::NIL, "{BUILD} leaves out doc strings"));
    }
    let (source, start) = match definition {
        Definition::Builtin(Builtin { doc, .. }) => return Ok(unindented(doc.text().lines())),
        Definition::Source { source, start } => (source, start),
    };
    let operands = read_form(vm, &source[start..])?.rest();
    let (name, second) = (operands.first().as_symbol(), operands.rest().first());
    let comment = comment_above(source, start);
    if !source[start..].starts_with("\n(setq") {
        let name = name.map(|name| vm.heap.name(name).to_string()).unwrap_or_default();
        let text = of_function(vm, &name, second, operands.rest().rest())?;
        return Ok(Some(match comment.filter(|_| !text.contains('\n')) {
            Some(comment) => format!("{text}\n{comment}"),
            None => text,
        }));
    }
    let original = second.as_symbol().filter(|other| other.index() > sym::T.index());
    Ok(comment.or_else(|| Some(format!("Another name for `{}`.", vm.heap.name(original?)))))
}

/// The lines of `;;` that end right at `start`. They document what has no doc string.
pub(crate) fn comment_above(source: &str, start: usize) -> Option<String> {
    let above = source[..start].rsplit('\n').map_while(|line| line.strip_prefix(";; "));
    unindented(above.collect::<Vec<_>>().into_iter().rev())
}

/// A fresh copy of a shipped form.
pub(super) fn read_form(vm: &mut Vm, text: &str) -> Result {
    Ok(reader::read_first(&mut vm.heap, text.as_bytes(), &CURRENT_SYNTAX)?.into())
}

fn unindented<'a>(lines: impl Iterator<Item = &'a str>) -> Option<String> {
    Some(lines.map(str::trim).collect::<Vec<_>>().join("\n")).filter(|text| !text.is_empty())
}

/// The names that an interpreter is born with.
fn of_well_known(vm: &Vm, name: Symbol) -> Option<&'static str> {
    const KIND_OF_ERROR: &str = "A kind of error, as `catch` gives it.";
    let is_constant = name.index() <= sym::LAST_SELF_EVALUATING.index();
    Some(match vm.heap.symbols.name(name) {
        b"nil" => "The empty list, and the only false value.",
        b"t" => "The usual true value.",
        b"argv" => "The program's arguments, as a list of strings.",
        b"argv0" => "The name that the program was called by.",
        b"features" => "The libraries that have been loaded, as a list of symbols.",
        b"*standard-input*" | b"*INPUT*" | b"INPUT" => "The stream that `read` uses by default.",
        b"*standard-output*" | b"*OUTPUT*" | b"OUTPUT" => {
            "The stream that printing uses by default."
        }
        b"*debug-output*" => "The stream for the interpreter's log.",
        b"*error-output*" => "The command's standard error.",
        b"script_dir" => "The folder where `require` looks first.",
        text if is_constant && text.starts_with(b"type-") => "A type, as `type-of` gives it.",
        b"wrong-number-of-arguments" => KIND_OF_ERROR,
        _ if is_constant => KIND_OF_ERROR,
        _ => return None,
    })
}
