//! `--check`: finding a program's faults without running it. The language server asks it too.
//!
//! Each file is read ([`source`]) and its code walked ([`walk`]) by the compiler's rules, with
//! macros expanded in a [`sandbox`]. That notes bindings, and mentions of names ([`program`]).
//! At the end those are matched with the text ([`places`]) and judged ([`judge`]).
//!
//! A false report costs more than a missed one. So what may be right when the program runs is at
//! most a warning.

mod agenda;
mod context;
mod defining;
mod findings;
mod index;
mod judge;
mod loading;
mod locals;
mod macros;
mod places;
mod program;
mod ruler;
mod sandbox;
mod source;
mod special;
mod spelling;
mod traps;
mod unit;
mod walk;

pub(super) use findings::{Definition, Diagnostic, File, Findings, Kind, Severity};

use super::dialects::DIALECTS;
use super::options::{Input, Limits};
use super::sources::read_script;
use super::stop::{Flow, Stop, complain, output_failed};
use crate::heap::Cursor;
use crate::languages::{Dialect, V0_4, V0_5, V0_13};
use crate::value::{Lossy, Result};
use crate::vm::{Module, Vm};
use loading::file_of;
use program::Checker;
use ruler::Ruler;
use sandbox::Sandbox;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Writes a line for each fault, and fails if one is an error.
pub(super) fn run(
    dialect: &'static Dialect,
    inputs: &[Input],
    declarations: &[PathBuf],
    limits: Limits,
) -> Flow {
    let read = |path: &Path| read_script(path).map(|text| file_of(path, text));
    let declarations = declarations.iter().map(|path| read(path)).collect::<Flow<Vec<File>>>()?;
    let (mut files, mut programs, mut is_sound) = (Vec::new(), Vec::new(), true);
    for path in inputs.iter().filter_map(Input::path) {
        match read(path) {
            // It has a language of its own.
            Ok(file) if sandbox_for_shipped(&file, limits).is_some() => programs.push(vec![file]),
            Ok(file) => files.push(file),
            Err(_) => is_sound = false,
        }
    }
    let mut out = BufWriter::new(io::stdout().lock());
    let mut written = Ok(());
    for files in [files].iter().chain(&programs) {
        let findings = examine_within(limits, dialect, files, &[], &declarations);
        let findings = findings.map_err(|error| complain(Lossy(&error.message)))?;
        is_sound &= findings.diagnostics.iter().all(|it| it.severity != Severity::Error);
        written = written.and_then(|()| write(&findings, &mut out));
    }
    let written = written.and_then(|()| out.flush()).map_err(output_failed);
    if is_sound { written } else { Err(Stop::Failure) }
}

fn write(findings: &Findings, out: &mut impl Write) -> io::Result<()> {
    for group in findings.diagnostics.chunk_by(|a, b| a.place.file == b.place.file) {
        let File { path, text } = &findings.files[group[0].place.file];
        let mut ruler = Ruler::new(text.clone(), Cursor::default());
        for Diagnostic { place, severity, message } in group {
            let (line, column) = ruler.line_and_column(place.bytes.start);
            let severity = if *severity == Severity::Error { "error" } else { "warning" };
            writeln!(out, "{}:{line}:{column}: {severity}: {message}", path.display())?;
        }
    }
    Ok(())
}

/// Checks `files` as one program. The texts in `open` stand in for those on the disk. A file of
/// `declarations` that cannot be read declares nothing.
pub(super) fn examine(
    dialect: &'static Dialect,
    files: &[File],
    open: &[File],
    declarations: &[PathBuf],
) -> Findings {
    let read = |path: &PathBuf| match open.iter().find(|file| file.path == *path) {
        Some(file) => Some(file.clone()),
        None => std::fs::read(path).ok().map(|text| file_of(path, text)),
    };
    let declarations: Vec<File> = declarations.iter().filter_map(read).collect();
    examine_within(Limits::default(), dialect, files, open, &declarations)
        .unwrap_or_else(|_| Findings { files: files.to_vec(), ..Findings::default() })
}

fn examine_within(
    limits: Limits,
    dialect: &'static Dialect,
    files: &[File],
    open: &[File],
    declarations: &[File],
) -> Result<Findings> {
    let shipped = if let [file] = files { sandbox_for_shipped(file, limits) } else { None };
    let is_shipped = shipped.is_some();
    let sandbox = shipped.map_or_else(|| Sandbox::new(dialect.language, limits), Ok)?;
    let mut checker = Checker::new(sandbox, is_shipped, open);
    let files: Vec<usize> = files.iter().map(|file| checker.add_file(file.clone())).collect();
    for file in declarations {
        let file = checker.add_file(file.clone());
        checker.units[file].declares = true;
        checker.walk_file(file);
    }
    files.into_iter().for_each(|file| checker.walk_file(file));
    checker.walk_the_rest();

    let owners = checker.owners();
    checker.match_names(&owners);
    checker.judge();
    for (file, owners) in owners.iter().enumerate() {
        checker.look_at_text(file, owners);
    }
    Ok(checker.into_findings())
}

/// If the file is one that this command has compiled into it: an interpreter of its language.
fn sandbox_for_shipped(file: &File, limits: Limits) -> Option<Sandbox> {
    let languages = DIALECTS.iter().map(|dialect| dialect.language);
    languages.chain([&V0_4, &V0_5, &V0_13]).find_map(|language| {
        let mut sandbox = Sandbox::new(language, limits).ok()?;
        let modules = all_modules(&sandbox.vm);
        let mut sources = modules.iter().flat_map(|module| module.sources);
        sources.find(|source| source.text().as_bytes() == &*file.text)?;
        modules.into_iter().for_each(|module| sandbox.vm.extend(module));
        Some(sandbox)
    })
}

fn all_modules(vm: &Vm) -> Vec<&'static Module> {
    let in_libraries = vm.libraries().filter_map(|library| library.module);
    vm.modules().chain([vm.language.base]).chain(vm.language.keywords).chain(in_libraries).collect()
}
