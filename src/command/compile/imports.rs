//! Finding modules for `--compile`. Wherever a module is, the executable has it beside the file
//! that imports it. That is where `import` looks first, so `FLISP_PATH` no longer matters.

use super::Need;
use crate::builtins::loading::sources::{as_path, folder_of, library_path};
use crate::vm::Vm;
use std::collections::HashMap;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

pub(super) struct Imports {
    /// Every folder that `load-path` is seen to have.
    pub load_path: Vec<Vec<u8>>,
    /// For a module's path in the executable: its real one, and that of its importer there.
    origins: HashMap<Vec<u8>, (PathBuf, Vec<u8>)>,
}

/// The path that a module has in the executable.
pub(super) fn path_beside(need: &Need) -> Vec<u8> {
    library_path(if need.name.starts_with(b"/") { b"" } else { folder_of(&need.from) }, &need.name)
}

impl Imports {
    pub fn new(vm: &mut Vm) -> Imports {
        let name = vm.heap.intern(b"load-path");
        let folders = vm.heap.symbols.value(name).elements();
        let load_path = folders.filter_map(|folder| vm.heap.text(folder)).map(Vec::from).collect();
        Imports { load_path, origins: HashMap::new() }
    }

    /// The file that the executable has under `path`.
    pub fn real_path(&self, path: &[u8]) -> PathBuf {
        let path = self.origins.get(path).map_or(as_path(path), |(real, _)| real);
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    /// Looks where `import` does.
    pub fn find(&self, need: &Need, script_dirs: &[Vec<u8>]) -> Option<PathBuf> {
        let importer = self.real_path(&need.from);
        let folders = self.load_path.iter().chain(script_dirs.iter().rev()).map(Vec::as_slice);
        let name = library_path(b"", &need.name);
        let folders = [folder_of(importer.as_os_str().as_bytes())].into_iter().chain(folders);
        folders.map(|folder| as_path(folder).join(as_path(&name))).find(|path| path.is_file())
    }

    /// The file to add for `need`. There is none if it leads back to an importer.
    pub fn take_in(&mut self, need: &Need, script_dirs: &[Vec<u8>]) -> Option<PathBuf> {
        let file = self.find(need, script_dirs)?.canonicalize().ok()?;
        let importer_of = |path: &&Vec<u8>| Some(&self.origins.get(*path)?.1);
        let mut importers = std::iter::successors(Some(&need.from), importer_of);
        if importers.any(|importer| self.real_path(importer) == file) {
            return None;
        }
        self.origins.insert(path_beside(need), (file.clone(), need.from.clone()));
        Some(file)
    }
}
