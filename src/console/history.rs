//! Where entries are kept between runs. The format is the line editor's: a line `#V2`, then one
//! entry a line, with `\n` for a line end and `\\` for a backslash.

use std::env;
use std::fs::DirBuilder;
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

pub(super) const MAX_ENTRIES: usize = 2000;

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
