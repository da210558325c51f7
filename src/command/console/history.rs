//! Where entries are kept between runs. The format is the line editor's: a line `#V2`, then one
//! entry a line, with `\n` for a line end and `\\` for a backslash.

use crate::os::{Interrupter, replace_file};
use std::env;
use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

pub(super) const MAX_ENTRIES: usize = 2000;
const HEADER: &str = "#V2\n";

/// Each language has a file of its own. `None` if no history is to be kept.
pub(super) fn path(language: &str) -> Option<PathBuf> {
    if let Some(chosen) = env::var_os("FLISP_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let folder = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = folder("XDG_STATE_HOME").or_else(|| Some(folder("HOME")?.join(".local/state")))?;
    Some(state.join(format!("flisp/{language}.history")))
}

pub(super) fn make_folder(path: &Path) -> io::Result<()> {
    path.parent()
        .map_or(Ok(()), |folder| DirBuilder::new().recursive(true).mode(0o700).create(folder))
}

/// Adds an entry to those of all sessions. The line editor would empty a full file to rewrite it.
pub(super) fn add(path: &Path, entry: &str) -> io::Result<()> {
    let _lock = lock(path)?;
    let old = fs::read_to_string(path)?;
    let escaped = |text: &str| text.replace('\\', r"\\").replace('\n', r"\n");
    let mut lines: Vec<String> = match old.lines().next() == Some(HEADER.trim_end()) {
        true => old.lines().skip(1).map(str::to_owned).collect(),
        false => old.lines().map(escaped).collect(),
    };
    lines.push(escaped(entry));
    let kept = lines[lines.len().saturating_sub(MAX_ENTRIES)..].join("\n");
    let text = [HEADER, &kept, "\n"].concat();
    replace_file(path, 0o600, &Interrupter::default(), &mut |sink| sink(text.as_bytes()))
}

fn lock(path: &Path) -> io::Result<File> {
    loop {
        let file = File::options().append(true).create(true).mode(0o600).open(path)?;
        file.lock()?;
        // The session that held the lock may have put another file in its place.
        if file.metadata()?.ino() == path.metadata()?.ino() {
            return Ok(file);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_file_drops_its_oldest_entry() {
        let folder = tempfile::tempdir().unwrap();
        let (path, kept) = (folder.path().join("history"), "a\\nb\n".repeat(MAX_ENTRIES - 1));
        fs::write(&path, format!("#V2\noldest\n{kept}")).unwrap();
        add(&path, "c\\\nd").unwrap();
        assert_eq!(fs::read_to_string(path).unwrap(), format!("#V2\n{kept}c\\\\\\nd\n"));
    }
}
