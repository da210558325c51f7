//! Asks an interpreter of each language for its names. No list is kept by hand, so a new table or
//! library appears by itself.

use super::files_in;
use super::page::{Entry, Page, Section};
use crate::builtins::POSIX;
use crate::builtins::help::catalog;
use crate::command::dialects::DIALECTS;
use crate::heap::{Cursor, Input};
use crate::languages::flisp::dialect::COMMAND_MODULE;
use crate::languages::{Dialect, V0_4, V0_5, V0_10, V0_12, V0_13};
use crate::runtime;
use crate::value::Value;
use crate::vm::{Definition, Language, Library, Vm};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Doc strings by name.
type Docs = BTreeMap<String, String>;

/// The generations that only a C host gets.
static ADAPTED: [&Language; 5] = [&V0_4, &V0_5, &V0_10, &V0_12, &V0_13];

const VARIABLES: &str = "Variables and constants";

pub(super) fn pages() -> Vec<Page> {
    let flisp = documented(DIALECTS[0], &mut interpreter(DIALECTS[0]));
    let page = |dialect: &Dialect| {
        let (preface, sections) = match dialect.name {
            "flisp" => (FLISP, [by_topic(dialect), libraries(dialect)]),
            "classic" => (CLASSIC, [differences(dialect, &flisp), Vec::new()]),
            "l1" => (L1, [special_forms(dialect), by_kind(dialect)]),
            "clisp" => (CLISP, [by_kind(dialect), source_libraries(dialect)]),
            "lips" => (LIPS, [by_kind(dialect), Vec::new()]),
            older if older.starts_with("0.") => (OLDER, [differences(dialect, &flisp), Vec::new()]),
            other => panic!("{other} has no page"),
        };
        let fence = match DIALECTS.iter().position(|other| other.name == dialect.name) {
            Some(0) => "lisp".to_owned(),
            Some(_) => format!("lisp {}", dialect.name),
            None => "text".to_owned(),
        };
        let sections = sections.into_iter().flatten().filter(|section| !section.entries.is_empty());
        let preface = preface.replace("VERSION", dialect.name);
        Page { name: dialect.name, preface, fence, sections: sections.collect() }
    };
    of_each_language(page)
}

pub(super) fn of_each_language<T>(survey: impl Fn(&Dialect) -> T) -> Vec<T> {
    let adapted = ADAPTED.map(|language| Dialect::like_flisp(language.name, language));
    DIALECTS.iter().copied().chain(&adapted).map(survey).collect()
}

const FLISP: &str = "\
# fLisp

Every name of the current language, by topic. `(doc 'name)` prints the same text.
";
const CLASSIC: &str = "\
# Classic

The names in which fLisp 0.3 differs. It has all others of [fLisp](flisp.md) too.
";
const OLDER: &str = "\
# fLisp VERSION

The names in which the language of this [adapter](../femto.md) differs. For all others, see
[fLisp](flisp.md).
";
const L1: &str = "\
# l1

Every name of [l1](../dialects.md#l1). Besides these, every `c[ad]+r` is a function, and `pi100` is
the first hundred digits of pi. `ATSIGN`, `BANG`, `BQUOTE`, `CHECK`, `COLON`, `COMMA`, `DQUOTE`,
`HASH`, `NEWLINE`, `PERIOD`, `QMARK`, `QUOTE`, `SPACE` and `TAB` are the atoms of those characters,
and printing `UPLINE` moves the cursor up a line.
";
const CLISP: &str = "\
# C-lisp

Every name of [C-lisp](../dialects.md#c-lisp) and its two libraries.
";
const LIPS: &str = "\
# lips

Every name of [lips](../lips.md). Besides these, the variable `path` lists the folders that the
shell searches for programs, `loadpath` those that `load` searches, and `home` is the user's.
";

pub(super) fn interpreter(dialect: &Dialect) -> Vm {
    let mut vm = runtime::create(dialect.language, &[], None).unwrap();
    runtime::name_streams(&mut vm);
    (dialect.prepare)(&mut vm).unwrap();
    vm
}

fn read(dialect: &Dialect, vm: &mut Vm, text: &str) -> Option<Value> {
    let mut cursor = Cursor::default();
    let form = (dialect.read)(vm, &mut Input::from_text(text.as_bytes(), &mut cursor));
    Some(form.ok()??.value)
}

/// Every bound name that a program of the dialect can spell.
fn documented(dialect: &Dialect, vm: &mut Vm) -> Docs {
    let names = vm.bound_names();
    let doc = |name: String| {
        let symbol = vm.heap.intern(name.as_bytes()).value();
        let is_spelled = read(dialect, vm, &name) == Some(symbol);
        is_spelled.then(|| (name, catalog::documentation(vm, symbol).unwrap().unwrap_or_default()))
    };
    names.into_iter().filter_map(doc).collect()
}

fn section(title: &str, docs: impl IntoIterator<Item = (String, String)>) -> Section {
    let entries = docs.into_iter().map(|(name, doc)| Entry { name, doc, note: None });
    Section { title: title.to_owned(), setup: None, entries: entries.collect() }
}

/// A name's topic is the file or folder in `builtins/` or `libraries/` that defines it.
fn by_topic(dialect: &Dialect) -> Vec<Section> {
    let (mut vm, lisp) = (interpreter(dialect), files_in("lisp"));
    let mut topics = BTreeMap::<String, Vec<Entry>>::new();
    for (name, doc) in documented(dialect, &mut vm) {
        let title = match catalog::shipped_definition(&vm, name.as_bytes()) {
            Some(Definition::Builtin(builtin)) => topic_of(Path::new(builtin.file)),
            Some(Definition::Source { source, .. }) => topic_of(path_of(source, &lisp)),
            None => VARIABLES.to_owned(),
        };
        let note =
            [(&POSIX, "*Needs the POSIX extension.*"), (&COMMAND_MODULE, "*Only in the command.*")]
                .into_iter()
                .find_map(|(module, note)| module.find(name.as_bytes()).and(Some(note)));
        topics.entry(title).or_default().push(Entry { name, doc, note });
    }
    topics.into_iter().map(|(title, entries)| Section { title, setup: None, entries }).collect()
}

fn path_of<'a>(source: &str, files: &'a [(PathBuf, String)]) -> &'a Path {
    &files.iter().find(|(_, text)| text == source).expect("a file in lisp/").0
}

fn topic_of(file: &Path) -> String {
    let is_home = |folder: &Path| {
        ["builtins", "src/libraries", "lisp/libraries"].iter().any(|home| folder.ends_with(home))
    };
    let topic = file.ancestors().find(|path| path.parent().is_some_and(is_home));
    match topic.and_then(Path::file_stem).and_then(|stem| stem.to_str()) {
        None => "The command".to_owned(),
        Some("json") => "JSON".to_owned(),
        Some("regex") => "Regular expressions".to_owned(),
        Some("tables") => "Hash tables".to_owned(),
        Some(stem) => stem[..1].to_uppercase() + &stem[1..].replace('_', " "),
    }
}

/// What each `require` binds or replaces.
fn libraries(dialect: &Dialect) -> Vec<Section> {
    let before = documented(dialect, &mut interpreter(dialect));
    let describe = |library: &Library| {
        let (mut vm, setup) = (interpreter(dialect), format!("(require '{})", library.name));
        let form = read(dialect, &mut vm, &setup).unwrap();
        assert!(vm.eval(form).unwrap().is_true(), "{setup} has failed");
        let changed = changes(documented(dialect, &mut vm), &before);
        Section { setup: Some(setup), ..section(&format!("Library {}", library.name), changed) }
    };
    interpreter(dialect)
        .libraries()
        .filter(|library| library.module.is_some())
        .map(describe)
        .collect()
}

fn changes(mut docs: Docs, before: &Docs) -> Docs {
    docs.retain(|name, doc| before.get(name) != Some(doc));
    docs
}

fn differences(dialect: &Dialect, flisp: &Docs) -> Vec<Section> {
    split_by_kind(changes(documented(dialect, &mut interpreter(dialect)), flisp), dialect)
}

fn by_kind(dialect: &Dialect) -> Vec<Section> {
    split_by_kind(documented(dialect, &mut interpreter(dialect)), dialect)
}

fn split_by_kind(docs: Docs, dialect: &Dialect) -> Vec<Section> {
    let mut vm = interpreter(dialect);
    let (operators, variables): (Docs, Docs) = docs.into_iter().partition(|(name, _)| {
        let name = vm.heap.intern(name.as_bytes());
        vm.global(name).unwrap().is_some_and(Value::is_callable)
    });
    vec![section("Functions and macros", operators), section(VARIABLES, variables)]
}

fn special_forms(dialect: &Dialect) -> Vec<Section> {
    let (mut vm, keywords) = (interpreter(dialect), dialect.language.keywords.unwrap());
    let doc = |name: &str| {
        let definition = keywords.find(name.as_bytes()).unwrap();
        (name.to_owned(), catalog::of_definition(&mut vm, definition).unwrap().unwrap_or_default())
    };
    vec![section("Special forms", Docs::from_iter(keywords.names().map(doc)))]
}

/// C-lisp has no doc strings, so its libraries have a comment above each definition.
fn source_libraries(dialect: &Dialect) -> Vec<Section> {
    let describe = |library: &Library| {
        let mut docs = Docs::new();
        for (start, definer) in library.source.match_indices("\n(def (") {
            let shape = library.source[start + definer.len()..].split(')').next().unwrap();
            let name = shape.split(' ').next().unwrap();
            let comment = catalog::comment_above(library.source, start).unwrap_or_default();
            docs.extend(
                (!name.starts_with('%')).then(|| (name.into(), format!("({shape})\n{comment}"))),
            );
        }
        let setup = Some(format!("(load \"{}\")", library.name));
        Section { setup, ..section(&format!("Library {}", library.name), docs) }
    };
    interpreter(dialect).libraries().map(describe).collect()
}
