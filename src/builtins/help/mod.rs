//! What a programmer asks of a running interpreter: doc strings, sources, backtraces, traces.

pub(crate) mod catalog;
pub(super) mod introspection;
pub(super) mod tracing;

use crate::builtins::prelude::*;
use crate::compiler::copy_parameters;

pub(crate) static MODULE: Module = Module {
    builtins: &[BUILTINS, tracing::BUILTINS],
    sources: &[packed!("lisp/builtins/help/tracing.lsp")],
};

/// The calls that `(help)` shows, where they exist.
const OVERVIEW: [(&str, &str, &str); 8] = [
    ("doc", "'name", "what a name means, with examples"),
    ("apropos", "\"text\"", "the names that contain a text"),
    ("source", "f", "a function's definition"),
    ("trace", "f", "print each call of f and its result, until (untrace f)"),
    ("backtrace", "", "the calls in progress"),
    ("locals", "n", "the variables of call n in the last error"),
    ("in-frame", "n expr", "evaluate among those variables"),
    ("exit", "", "leave"),
];

builtins! { static BUILTINS;
    /// (documentation subject)
    /// The doc string of a function, a macro or a name, or `nil`. A string that is the first of
    /// several forms in a `defun` or `defmacro` is its doc string.
    /// (progn (defun f (x) "Doubles x." (* 2 x)) (documentation 'f)) => "(f x)\nDoubles x."
    "documentation" |vm, subject: Value| {
        let text = catalog::documentation(vm, checked(vm, "documentation", subject)?)?;
        text.map_or(Ok(Value::NIL), |text| vm.heap.string(text.as_bytes()))
    }

    /// (doc subject)
    /// Prints the doc string of a function, a macro or a name, and which library to `require`.
    /// (doc 'car) => nil
    "doc" |vm, subject: Value| { print_doc(vm, checked(vm, "doc", subject)?) }

    /// (help [subject])
    /// Prints the ways to find things out, or else does what `doc` does.
    /// (help) => nil
    "help" |vm, subject: Option<Value>| {
        if let Some(subject) = subject {
            return print_doc(vm, checked(vm, "help", subject)?);
        }
        let mut text = String::new();
        for (name, operands, purpose) in OVERVIEW {
            if catalog::shipped_definition(vm, name.as_bytes()).is_some() {
                let call = format!("({})", format!("{name} {operands}").trim_end());
                text += &format!("{call:19}{purpose}\n");
            }
        }
        let libraries = vm.libraries().filter(|library| library.module.is_some());
        let libraries: Vec<&str> = libraries.map(|library| library.name).collect();
        print_line(vm, &(text + "(require 'name)    load a library: " + &libraries.join(", ")))
    }

    /// (apropos text)
    /// The names that contain `text`, in order and whatever their case: those that have a value,
    /// and those that a shipped library would define.
    /// (apropos "untrac") => (untrace)
    "apropos" |vm, text: Value| {
        let refusal = || vm.wrong_argument("apropos", &[text], 0, "type-string");
        let name = text.as_symbol().map(|name| vm.heap.symbols.name(name));
        let text = name.or(text.as_bytes()).ok_or_else(refusal)?;
        Error::unless_room_to_copy(text.len())?;
        let wanted = Lossy(text).to_string().to_ascii_lowercase();
        let mut names = vm.bound_names();
        names.extend(vm.libraries().flat_map(Library::names).map(str::to_owned));
        vm.heap.spend(names.len())?;
        names.retain(|name| name.to_ascii_lowercase().contains(&wanted));
        list_of(&mut vm.heap, in_order(names), |heap, name| Ok(heap.intern(name.as_bytes()).value()))
    }

    /// (source f)
    /// The `lambda` or `macro` form of a function or macro that is written in Lisp. `f` may be
    /// its name.
    /// (progn (defun twice (x) (* 2 x)) (source twice)) => (lambda (x) (* 2 x))
    "source" |vm, subject: Value| {
        let function = match checked(vm, "source", subject)?.as_symbol() {
            Some(name) => vm.global(name)?.ok_or_else(|| Vm::unbound(name))?,
            None => subject,
        };
        let function = tracing::untraced(function);
        let definition = parameters_and_body(vm, function)?
            .ok_or_else(|| error!(INVALID_VALUE, subject, "(source f) - has no Lisp source"))?;
        let head =
            vm.heap.intern(if function.as_closure().is_some() { b"lambda" } else { b"macro" });
        Ok(vm.heap.cons(head.value(), definition))
    }
}

/// In a module, a name stands for that module's global.
fn checked(vm: &Vm, function: &str, subject: Value) -> Result {
    match subject.as_symbol().is_some() || subject.is_callable() {
        true => Ok(subject.as_symbol().map_or(subject, |name| vm.callers_global(name).value())),
        false => Err(vm.wrong_argument(function, &[subject], 0, "a function or a symbol")),
    }
}

fn print_doc(vm: &mut Vm, subject: Value) -> Result {
    let mut text = catalog::documentation(vm, subject)?;
    if let Some(name) = subject.as_symbol() {
        let value = vm.global(name)?;
        let library = catalog::library_of(vm, vm.heap.symbols.name(name));
        text = Some(match (text, value, library) {
            (Some(text), None, Some(library)) => {
                format!("{text}\nNeeds (require '{}).", library.name)
            }
            (Some(text), ..) => text,
            (None, Some(value), _) => format!("A variable, of {}.", vm.heap.type_name(value)),
            (None, None, _) => return Err(Vm::unbound(name)),
        });
    }
    print_line(vm, text.as_deref().unwrap_or("It has no doc string."))
}

fn print_line(vm: &mut Vm, text: &str) -> Result {
    vm.write_output(format!("{text}\n").as_bytes()).map(|()| Value::NIL)
}

/// What the interpreter trusts is copied, since a program can change any list that it is given.
fn parameters_and_body(vm: &mut Vm, function: Value) -> Result<Option<Value>> {
    let Some(function) = function.closure_or_expander() else { return Ok(None) };
    if !function.proto().is(Proto::SHIPPED) {
        let params = copy_parameters(&mut vm.heap, function.params(), function.proto().flags())?;
        return Ok(Some(vm.heap.cons(params, function.body())));
    }
    let name = function.proto().name().map(|name| vm.heap.symbols.name(name));
    match name.and_then(|name| catalog::shipped_definition(vm, name)) {
        Some(Definition::Source { source, start }) => {
            Ok(Some(catalog::read_form(vm, &source[start..])?.rest().rest()))
        }
        _ => Ok(None),
    }
}
