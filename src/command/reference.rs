//! `docs/reference.md` is made of the doc strings.
//! `UPDATE_REFERENCE=1 cargo test --lib reference` rewrites it.

use super::dialects::DIALECTS;
use crate::builtins::POSIX;
use crate::builtins::help::catalog;
use crate::languages::flisp::dialect::COMMAND_MODULE;
use crate::runtime;
use crate::vm::{Definition, Library, Vm};
use std::collections::BTreeSet;
use std::{env, fs};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference.md");

const PREFACE: &str = "\
# Reference

Every name that fLisp ships, with the doc string that `(doc 'name)` prints. In a call, `[x]` may
be left out and `x..` is any number of arguments. `=>` gives the printed value.

This page is generated: change the doc string, and run
`UPDATE_REFERENCE=1 cargo test --lib reference`.
";

struct Section {
    title: String,
    /// What follows `lisp` on the fence of an example.
    fence: &'static str,
    /// What goes before the examples of each name.
    setup: String,
    entries: Vec<(&'static str, Option<String>)>,
}

fn interpreter(dialect: &str) -> Vm {
    let dialect = DIALECTS.iter().find(|other| other.name == dialect).unwrap();
    let mut vm = runtime::create(dialect.language, &[], None).unwrap();
    (dialect.prepare)(&mut vm).unwrap();
    vm
}

fn section(
    vm: &mut Vm,
    title: &str,
    names: impl IntoIterator<Item = &'static str>,
    find: impl Fn(&Vm, &[u8]) -> Option<Definition>,
) -> Section {
    let mut entry = |name: &'static str| {
        let definition = find(vm, name.as_bytes()).unwrap();
        (name, catalog::of_definition(vm, definition).unwrap())
    };
    let entries = BTreeSet::from_iter(names).into_iter().map(&mut entry).collect();
    Section { title: title.to_owned(), fence: "", setup: String::new(), entries }
}

fn sections() -> Vec<Section> {
    let (mut vm, mut classic) = (interpreter("flisp"), interpreter("classic"));
    let in_command: BTreeSet<&str> = COMMAND_MODULE.names().collect();
    let everywhere: Vec<&str> =
        vm.language.modules.iter().flat_map(|module| module.names()).collect();
    let posix = "With the POSIX extension, which the command has";
    let mut sections = vec![
        section(&mut vm, "Always bound", everywhere, catalog::shipped_definition),
        section(&mut vm, posix, POSIX.names(), catalog::shipped_definition),
        section(&mut vm, "Only in the command", in_command, catalog::shipped_definition),
    ];
    for library in vm.libraries().collect::<Vec<&Library>>() {
        let title = format!("Library {}", library.name);
        let section = section(&mut vm, &title, library.names(), |_, name| library.find(name));
        sections.push(Section { setup: format!("(require '{})\n", library.name), ..section });
    }
    let own = classic.language.modules[0].names();
    let own = section(&mut classic, "Different in classic", own, catalog::shipped_definition);
    sections.push(Section { fence: " classic", ..own });
    let mut lips = interpreter("lips");
    let own = lips.language.modules[0].names();
    let own = section(&mut lips, "The lips dialect", own, catalog::shipped_definition);
    sections.push(Section { fence: " lips", ..own });
    sections.retain(|section| !section.entries.is_empty());
    sections
}

fn render(sections: &[Section]) -> String {
    let mut page = format!("{PREFACE}\n");
    for Section { title, entries, .. } in sections {
        let anchor = title.to_lowercase().replace(' ', "-");
        page += &format!("- [{title}](#{anchor}): {} names\n", entries.len());
    }
    for Section { title, fence, setup, entries } in sections {
        page += &format!("\n## {title}\n");
        for (name, text) in entries {
            let mut lines = text.as_deref().unwrap_or_default().lines().peekable();
            let shape = lines.next_if(|line| line.starts_with('(')).unwrap_or(name);
            let (examples, prose): (Vec<&str>, Vec<&str>) =
                lines.partition(|line| is_example(line));
            page += &format!("\n### `{shape}`\n\n{}\n", prose.join("\n"));
            if !examples.is_empty() {
                page += &format!("\n```lisp{fence}\n{setup}{}\n```\n", examples.join("\n"));
            }
        }
    }
    page
}

fn is_example(line: &str) -> bool {
    line.contains(" => ")
}

#[test]
fn every_shipped_name_has_a_doc_string() {
    let explains = |text: &String| {
        text.lines().skip(usize::from(text.starts_with('('))).any(|line| !is_example(line))
    };
    let entries = sections().into_iter().flat_map(|section| section.entries);
    let bare: Vec<&str> = entries
        .filter(|(_, text)| !text.as_ref().is_some_and(explains))
        .map(|(name, _)| name)
        .collect();
    assert!(bare.is_empty(), "no doc string: {}", bare.join(" "));
}

#[test]
fn the_committed_reference_is_current() {
    let page = render(&sections());
    if env::var_os("UPDATE_REFERENCE").is_some() {
        fs::write(PATH, &page).unwrap();
    }
    assert!(
        fs::read_to_string(PATH).unwrap() == page,
        "docs/reference.md is out of date: run `UPDATE_REFERENCE=1 cargo test --lib reference`"
    );
}
