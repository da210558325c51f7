//! `--format`: indents source text.

mod indenter;
mod lines;
mod styles;

pub(super) use lines::next_indentation;

use super::outline::Outline;
use super::sources::read_script;
use super::stop::{Flow, Stop, cannot, output_failed};
use crate::builtins::loading::sources::{as_path, folder_of, library_path};
use crate::heap::{self, Cursor, Heap};
use crate::os::{Interrupter, replace_file};
use crate::reader::{self, Syntax};
use crate::value::{Lossy, Result};
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use styles::Styles;

const STANDARD_INPUT: &str = "-";

/// A file that fails does not keep the others from being done.
pub(super) fn run(mut paths: Vec<&Path>, syntax: &Syntax, only_reports: bool) -> Flow {
    if paths.is_empty() {
        paths.push(Path::new(STANDARD_INPUT));
    }
    let mut all_passed = true;
    for path in paths {
        all_passed &= Stop::forgive(format_file(path, syntax, only_reports))?;
    }
    all_passed.then_some(()).ok_or(Stop::Failure)
}

fn format_file(path: &Path, syntax: &Syntax, only_reports: bool) -> Flow {
    let is_standard_input = path == Path::new(STANDARD_INPUT);
    let name = if is_standard_input { Path::new("<stdin>") } else { path }.display();
    let old = read_script(path)?;
    let new = formatted(&old, path, syntax).map_err(|error| {
        let (line, column) = error.position.map_or((1, 1), |place| (place.line, place.column));
        // There is nowhere else to say it.
        let _ = writeln!(io::stderr(), "{name}:{line}:{column}: {}", Lossy(&error.message));
        Stop::Failure
    })?;
    if only_reports {
        let Some((line, column)) = first_difference(&old, &new) else { return Ok(()) };
        // The status tells it too, whoever has stopped reading.
        let _ = writeln!(io::stdout(), "{name}:{line}:{column}: not formatted");
        Err(Stop::Failure)
    } else if is_standard_input || !path.is_file() {
        io::stdout().write_all(&new).and_then(|()| io::stdout().flush()).map_err(output_failed)
    } else if new == old {
        Ok(())
    } else {
        replace_file(path, 0o666, &Interrupter::default(), &mut |sink| sink(&new))
            .map_err(|reason| cannot("write", path, &reason))
    }
}

/// The indented text of the file at `path`, or else its first syntax error.
pub(super) fn formatted(text: &[u8], path: &Path, syntax: &Syntax) -> Result<Vec<u8>> {
    read_all(text, syntax)?;
    let indented = |text: &[u8]| {
        let outline = Outline::try_from(text, 0, syntax)?;
        Ok(lines::indented(&outline, imported_styles(&outline, path, syntax)))
    };
    match text {
        [0xFF, 0xFE, ..] => as_utf16(text, u16::from_le_bytes, u16::to_le_bytes, indented),
        [0xFE, 0xFF, ..] => as_utf16(text, u16::from_be_bytes, u16::to_be_bytes, indented),
        _ => indented(text),
    }
}

fn read_all(text: &[u8], syntax: &Syntax) -> Result<()> {
    let (mut heap, mut cursor) = (Heap::new(), Cursor::default());
    let mut input = heap::Input::from_text(text, &mut cursor);
    while reader::read(&mut heap, &mut input, syntax)?.is_some() {}
    Ok(())
}

/// Only what is beside the file counts, so that it is indented alike on every machine.
fn imported_styles(outline: &Outline, path: &Path, syntax: &Syntax) -> Styles {
    let real_path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = folder_of(real_path.as_os_str().as_bytes());
    let imports = outline.forms().filter(|(head, _)| matches!(*head, "import" | "require"));
    let names: BTreeSet<&[u8]> =
        imports.filter_map(|(_, mut operands)| Some(outline.spelling(operands.next()?))).collect();
    let mut styles = Styles::default();
    for name in names {
        let unquoted = name.strip_prefix(b"\"").and_then(|name| name.strip_suffix(b"\""));
        let library = library_path(folder, unquoted.unwrap_or(name));
        let file = Some(as_path(&library)).filter(|path| path.is_file());
        if let Some(text) = file.and_then(|path| fs::read(path).ok()) {
            styles.learn(&Outline::of(&text, syntax));
        }
    }
    styles
}

/// Applies `change` to UTF-16 that the reader has accepted.
fn as_utf16(
    text: &[u8],
    decode: fn([u8; 2]) -> u16,
    encode: fn(u16) -> [u8; 2],
    change: impl Fn(&[u8]) -> Result<Vec<u8>>,
) -> Result<Vec<u8>> {
    let (units, odd_byte) = text.as_chunks();
    let units: Vec<u16> = units.iter().copied().map(decode).collect();
    let changed = change(String::from_utf16_lossy(&units).as_bytes())?;
    let changed = String::from_utf8_lossy(&changed);
    Ok(changed.encode_utf16().flat_map(encode).chain(odd_byte.iter().copied()).collect())
}

/// Its line and column, as the reader counts them.
fn first_difference(old: &[u8], new: &[u8]) -> Option<(u32, u32)> {
    let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let mut cursor = Cursor::default();
    let mut input = heap::Input::from_text(&old[..same], &mut cursor);
    let mut start = Vec::new();
    while let Ok(Some(byte)) = input.take() {
        if start.len() < 3 {
            start.push(byte);
            input.accept_byte_order_mark(&start);
        }
    }
    (old != new).then(|| input.place())
}
