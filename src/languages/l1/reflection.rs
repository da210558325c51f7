//! What a program can ask about functions: their source, their `doc`, and the list of them all.
//! For the library the answers come from its doc strings.

use super::errors::refuse;
use super::syntax::{self, SYNTAX, native_name};
use super::{FUNCTIONS, SPECIAL_FORMS, numbers};
use crate::builtins::prelude::*;
use crate::languages::names::spelling;
use crate::reader::read_first;

/// The operands of the `doc` form that a program's function starts with.
fn own_doc(function: Closure) -> Option<Value> {
    let first = function.body().first();
    let is_doc = first.first().as_builtin().is_some_and(|head| head.name == "%doc");
    is_doc.then(|| first.rest().first().rest().first())
}

fn doc_string(value: Value) -> Option<String> {
    match value.closure_or_expander() {
        Some(function) => Some(Lossy(function.body().first().as_bytes()?).to_string()),
        None => Some(Builtin::of(value.as_builtin()?)?.doc.text().to_owned()),
    }
}

/// `(params . body)` without the doc, for a function that is not native.
fn definition(heap: &mut Heap, value: Value) -> Result<Option<Value>> {
    if let Some(builtin) = value.as_builtin()
        && let ApparentType::Lambda(params) = builtin.apparent_type()
        && let Some((_, body)) = numbers::BODIES.iter().find(|(name, _)| *name == builtin.name)
    {
        return first_form(heap, &format!("({params} {body})")).map(Some);
    }
    let Some(function) = value.closure_or_expander().filter(|_| native_name(heap, value).is_none())
    else {
        return Ok(None);
    };
    let is_documented = own_doc(function).is_some() || doc_string(value).is_some();
    let params = written(heap, function.params());
    Ok(Some(
        heap.cons(params, if is_documented { function.body().rest() } else { function.body() }),
    ))
}

/// A parameter list as l1 writes it: a lone rest parameter is `(() . rest)`.
fn written(heap: &mut Heap, params: Value) -> Value {
    if syntax::as_atom(params).is_some() { heap.cons(Value::NIL, params) } else { params }
}

fn first_form(heap: &mut Heap, text: &str) -> Result {
    Ok(read_first(heap, text.as_bytes(), &SYNTAX)?.into())
}

struct Description {
    params: Value,
    /// `((word ...) (examples form ...))`, or `()`.
    doc: Value,
}

impl Description {
    fn of(heap: &mut Heap, function: Value) -> Result<Description> {
        let Some(text) = doc_string(function) else {
            let function = function.closure_or_expander();
            let doc = function.and_then(own_doc).filter(|doc| doc.first().is_true());
            return Ok(Description {
                params: function.map(Closure::params).into(),
                doc: doc.into(),
            });
        };
        let mut lines = text.lines().map(str::trim);
        let params = first_form(heap, lines.next().unwrap_or_default())?.rest();
        let (examples, prose): (Vec<&str>, Vec<&str>) =
            lines.partition(|line| line.contains(" => "));
        let prose = prose.join(" ").replace('`', "");
        let mut doc = vec![syntax::words(heap, prose.trim_end_matches(['.', ' ']).as_bytes())?];
        if !examples.is_empty() {
            let forms = ["examples"].into_iter().chain(examples).map(|line| first_form(heap, line));
            let forms = forms.collect::<Result<Vec<Value>>>()?;
            doc.push(heap.list(&forms));
        }
        Ok(Description { params, doc: heap.list(&doc) })
    }

    /// How many arguments it needs, and whether it takes more.
    fn arity(&self) -> (usize, bool) {
        let mut params = self.params.elements();
        (params.by_ref().count(), params.rest.is_true())
    }
}

/// A row of `forms` and of `help`.
struct Entry {
    name: Symbol,
    kind: &'static str,
    description: Description,
}

/// The special forms, the native functions, and the global functions that have a `doc`, by name.
fn catalogue(vm: &mut Vm) -> Result<Vec<Entry>> {
    let mut found = Vec::new();
    for name in SPECIAL_FORMS.names() {
        let name = vm.heap.intern(name.as_bytes());
        found.push((name, "special-form", vm.keyword(name)?.into()));
    }
    for name in FUNCTIONS.names() {
        let name = vm.heap.intern(name.as_bytes());
        vm.global(name)?;
    }
    for name in vm.heap.symbols.interned() {
        let value = vm.heap.symbols.value(name);
        if value == Value::UNBOUND {
            continue;
        }
        let kind = match native_name(&vm.heap, value) {
            Some(native) if native == vm.heap.symbols.name(name) => "native-function",
            None if value.macro_expander().is_some() => "macro",
            None if value.is_callable() => "function",
            _ => continue,
        };
        found.push((name, kind, value));
    }
    found.sort_by_key(|&(name, ..)| spelling(&vm.heap, name));
    let mut entries = Vec::new();
    for (name, kind, function) in found {
        let description = Description::of(&mut vm.heap, function)?;
        if description.doc.is_true() {
            entries.push(Entry { name, kind, description });
        }
    }
    Ok(entries)
}

const LEGEND: &str = "\
l1, on flisp. Type is S for a special form, M for a macro, N for a native function
and F for a function in Lisp.

          Name Type Arity  Description
          ---- ---  ----  -----------
";

fn help(vm: &mut Vm) -> Result<Vec<u8>> {
    let mut text = LEGEND.to_owned();
    for Entry { name, kind, description } in catalogue(vm)? {
        let mut summary = description.doc.first();
        if !summary.is_pair() {
            summary = vm.heap.list(&[summary]);
        }
        let summary = syntax::unwrapped(&mut vm.heap, summary)?;
        let (required, takes_more) = description.arity();
        let name = Lossy(spelling(&vm.heap, name)).to_string();
        let (kind, more) = (kind[..1].to_uppercase(), if takes_more { '+' } else { ' ' });
        text += &format!("{name:>14} {kind:>2} {required:>4}{more}  {}\n", Lossy(&summary));
    }
    Ok(text.into_bytes())
}

builtins! { pub(super) static TABLE;
    /// (eval x)
    /// The value of the form `x`, among the caller's variables.
    /// (let ((n 6)) (eval '(* n 7))) => 42
    "eval" [role(Role::Evaluator { scoped: true })] |vm, x: Value| {
        let env = vm.take_caller_env();
        Ok(vm.thunk(x, env, 0))
    }
    /// (doc x)
    /// What the `doc` form of a function holds. For a native function, one list of words.
    "doc" |vm, x: Value| {
        if !x.is_callable() {
            return Err(refuse(vm, "doc", "'{}' is not a function", &[x]));
        }
        let doc = Description::of(&mut vm.heap, x)?.doc;
        Ok(if native_name(&vm.heap, x).is_some() { doc.first() } else { doc })
    }
    /// (source form)
    /// The `lambda` form of a function, without its `doc`.
    /// (source inc) => (lambda (n) (+ n 1))
    "source" |vm, form: Value| {
        if native_name(&vm.heap, form).is_some() {
            return Err(refuse(vm, "source", "cannot get source of builtin function {}", &[form]));
        }
        let Some(definition) = definition(&mut vm.heap, form)? else {
            return Err(refuse(vm, "source", "'{}' is not a function", &[form]));
        };
        let head = vm.heap.intern(b"lambda");
        Ok(vm.heap.cons(head.value(), definition))
    }
    /// (body f)
    /// The forms of a function, without its `doc`.
    /// (body inc) => ((+ n 1))
    "body" |vm, f: Value| {
        let body = definition(&mut vm.heap, f)?.map(Value::rest);
        body.ok_or_else(|| refuse(vm, "body", "expected lambda function, got '{}'", &[f]))
    }
    /// (forms)
    /// For each operator: its name, type, arity, whether it takes more, parameters and doc.
    "forms" |vm, _ignored: Rest| {
        let entries = catalogue(vm)?;
        list_of(&mut vm.heap, entries, |heap, Entry { name, kind, description }| {
            let ((required, takes_more), doc) = (description.arity(), description.doc);
            let kind = syntax::atom(heap, kind.as_bytes());
            let params = written(heap, description.params);
            Ok(heap.list(&[name.value(), kind, required.into(), takes_more.into(), params, doc]))
        })
    }
    /// (help)
    /// Prints a line about each operator.
    "help" |vm, _ignored: Rest| {
        let text = help(vm)?;
        vm.write_output(&text).map(|()| Value::NIL)
    }
    /// (version)
    /// The version of l1 that this follows, as a list of numbers.
    /// (version) => (0 0 57)
    "version" |vm, _ignored: Rest| { Ok(vm.heap.list(&[0.into(), 0.into(), 57.into()])) }
}
