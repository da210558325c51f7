//! From a word with `~`, `*`, `?` or `[...]` to the names of files.

use crate::builtins::files::pattern::{self, Rules};
use crate::builtins::prelude::*;
use crate::os::jobs;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

/// The pattern that a symbol stands for. Only in the reader's uninterned words does a backslash
/// quote.
pub(super) fn of_symbol(heap: &Heap, symbol: Symbol) -> Vec<u8> {
    let name = heap.symbols.name(symbol);
    match heap.symbols.is_interned(symbol) {
        true => name.split(|&byte| byte == b'\\').collect::<Vec<_>>().join(&b"\\\\"[..]),
        false => name.to_vec(),
    }
}

/// `pattern` without its quoting.
pub(super) fn plain(pattern: &[u8]) -> Vec<u8> {
    let mut bytes = pattern.iter().copied();
    std::iter::from_fn(|| {
        bytes.next().map(|b| if b == b'\\' { bytes.next().unwrap_or(b) } else { b })
    })
    .collect()
}

/// The paths that `pattern` matches, sorted; or else just its text.
pub(super) fn expand(heap: &mut Heap, pattern: &[u8], home: Option<&[u8]>) -> Result<Vec<Vec<u8>>> {
    let (start, rest) = split_home(pattern, home).unwrap_or((Vec::new(), pattern));
    let mut paths = vec![start.clone()];
    for part in rest.split_inclusive(|&byte| byte == b'/') {
        let (name, slash) = part.split_at(part.len() - usize::from(part.ends_with(b"/")));
        let mut longer = Vec::new();
        for directory in &paths {
            for name in names_like(heap, directory, name)? {
                let path = [directory, &name, slash].concat();
                heap.charge(path.len())?;
                heap.push(&mut longer, path)?;
            }
        }
        paths = longer;
    }
    paths.retain(|path| fs::symlink_metadata(OsStr::from_bytes(path)).is_ok());
    paths.sort_unstable();
    Ok(if paths.is_empty() { vec![[start, plain(rest)].concat()] } else { paths })
}

/// The directory that a leading `~` or `~user` stands for, and what follows.
fn split_home<'a>(pattern: &'a [u8], home: Option<&[u8]>) -> Option<(Vec<u8>, &'a [u8])> {
    let named = pattern.strip_prefix(b"~")?;
    let user = named.split(|&byte| byte == b'/').next()?;
    let directory = if user.is_empty() { home?.to_vec() } else { jobs::home_of(user)? };
    Some((directory, &named[user.len()..]))
}

/// Without a wildcard the directory is not listed, since it need not be readable.
fn names_like(heap: &mut Heap, directory: &[u8], wanted: &[u8]) -> Result<Vec<Vec<u8>>> {
    if !wanted.iter().any(|byte| b"*?[".contains(byte)) {
        return Ok(vec![plain(wanted)]);
    }
    let listing =
        fs::read_dir(OsStr::from_bytes(if directory.is_empty() { b"." } else { directory }));
    let (mut names, rules) = (Vec::new(), Rules { period: true, ..Rules::default() });
    for name in listing.into_iter().flatten().flatten().map(|entry| entry.file_name()) {
        if pattern::matches(heap, wanted, name.as_bytes(), rules)? {
            heap.push(&mut names, name.into_encoded_bytes())?;
        }
    }
    Ok(names)
}
