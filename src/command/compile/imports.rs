//! Finding modules for `--compile`. Wherever a module is, the executable has it beside the file
//! that imports it. That is where `import` looks first, so `FLISP_PATH` no longer matters.
//! Beside any further importer there is a link, or the copies would multiply with each layer.

use super::Need;
use crate::builtins::loading::sources::{as_path, folder_of, library_path};
use crate::command::sources::{load_path, module_paths};
use crate::vm::Vm;
use std::collections::BTreeMap;
use std::path::PathBuf;

pub(super) struct Imports {
    /// Every folder that `load-path` is seen to have.
    pub load_path: Vec<Vec<u8>>,
    /// From a path at which a module is looked for to the one that it has in the executable.
    pub links: BTreeMap<Vec<u8>, Vec<u8>>,
    /// For a module's path in the executable, its real one.
    origins: BTreeMap<Vec<u8>, PathBuf>,
}

/// The path that a module has in the executable.
pub(super) fn path_beside(need: &Need) -> Vec<u8> {
    library_path(if need.name.starts_with(b"/") { b"" } else { folder_of(&need.from) }, &need.name)
}

impl Imports {
    pub fn new(vm: &mut Vm) -> Imports {
        Imports { load_path: load_path(vm), links: BTreeMap::new(), origins: BTreeMap::new() }
    }

    /// The file that the executable has under `path`.
    pub fn real_path(&self, path: &[u8]) -> PathBuf {
        let path = self.origins.get(path).map_or(as_path(path), PathBuf::as_path);
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    pub fn find(&self, need: &Need, script_dirs: &[Vec<u8>]) -> Option<PathBuf> {
        let folders = self.load_path.iter().chain(script_dirs.iter().rev());
        module_paths(&self.real_path(&need.from), folders, &need.name).find(|path| path.is_file())
    }

    /// The file to add for `need`. There is none if the executable has it already.
    pub fn take_in(&mut self, need: &Need, script_dirs: &[Vec<u8>]) -> Option<PathBuf> {
        let path = Some(path_beside(need)).filter(|path| !self.links.contains_key(path))?;
        let file = self.find(need, script_dirs)?.canonicalize().ok()?;
        if let Some((first, _)) = self.origins.iter().find(|(_, real)| **real == file) {
            self.links.insert(path, first.clone());
            return None;
        }
        self.origins.insert(path, file.clone());
        Some(file)
    }
}
