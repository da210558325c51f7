//! The text of scripts: finding it, reading it, and keeping it for error reports to quote.

use super::stop::{Flow, cannot};
use crate::builtins::loading::sources::{as_path, folder_of, library_path};
use crate::heap::{Cursor, Input};
use crate::value::Position;
use crate::vm::Vm;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

/// The texts that the command has run. Not all can be read again: a pipe, the REPL's entries.
#[derive(Default)]
pub(super) struct Sources {
    texts: Vec<(String, Rc<[u8]>)>,
}

impl Sources {
    pub fn remember(&mut self, name: &str, text: Rc<[u8]>) {
        self.texts.retain(|(other, _)| other != name);
        self.texts.push((name.to_owned(), text));
    }

    /// The lines of the text that `position` is in, as the reader saw them.
    pub fn lines_around(&self, position: &Position) -> Option<Vec<String>> {
        let known = self.texts.iter().find(|(name, _)| **name == *position.file);
        let path = Path::new(&*position.file);
        let read = || fs::read(Some(path).filter(|path| path.is_file())?).ok().map(Rc::from);
        let text = decoded(&known.map(|(_, text)| Rc::clone(text)).or_else(read)?);
        let lines: Vec<String> =
            String::from_utf8_lossy(&text).split('\n').map(str::to_owned).collect();
        (1..=lines.len()).contains(&(position.line as usize)).then_some(lines)
    }
}

/// UTF-8 with `\n` for every line end, and no byte-order mark.
pub(super) fn decoded(text: &[u8]) -> Vec<u8> {
    let mut cursor = Cursor::default();
    let mut input = Input::from_text(text, &mut cursor);
    let mut decoded = Vec::with_capacity(text.len());
    while let Ok(Some(byte)) = input.take() {
        decoded.push(byte);
        if input.accept_byte_order_mark(&decoded) {
            decoded.clear();
        }
    }
    decoded
}

/// The text of a script, where `-` is standard input.
pub(super) fn read_script(path: &Path) -> Flow<Vec<u8>> {
    let mut text = Vec::new();
    let read = match path.as_os_str().as_bytes() {
        b"-" => io::copy(&mut io::stdin(), &mut text).map(|_| text),
        _ => fs::read(path),
    };
    read.map_err(|reason| cannot("read", path, &reason))
}

/// The folders in `load-path`.
pub(super) fn load_path(vm: &mut Vm) -> Vec<Vec<u8>> {
    /// The list may be circular.
    const MAX_FOLDERS: usize = 10_000;
    let name = vm.heap.intern(b"load-path");
    let folders = vm.heap.symbols.value(name).elements().take(MAX_FOLDERS);
    folders.filter_map(|folder| vm.heap.text(folder)).map(Vec::from).collect()
}

/// Where `import` looks for the module `name`: beside `importer`, and then in `folders`.
pub(super) fn module_paths<'a>(
    importer: &'a Path,
    folders: impl Iterator<Item = &'a Vec<u8>>,
    name: &[u8],
) -> impl Iterator<Item = PathBuf> {
    let (beside, name) = (folder_of(importer.as_os_str().as_bytes()), library_path(b"", name));
    let folders = [beside].into_iter().chain(folders.map(Vec::as_slice));
    folders.map(move |folder| as_path(folder).join(as_path(&name)))
}
