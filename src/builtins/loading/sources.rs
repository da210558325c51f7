//! Where source is found, for `load`, `require`, `autoload` and `import` alike: in memory, where
//! the host or a compiled executable provides it, and else in a file, unless there is a sandbox.

use crate::heap::{Cursor, Native, Stream};
use crate::value::{Result, Str, Symbol, Value, c_string, error, path_of};
use crate::vm::{Capabilities, Vm, builtins};
use foldhash::fast::FixedState;
use hashbrown::HashMap;
use std::cell::{Cell, RefCell};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{env, io};

/// Files that load each other would otherwise use up the process's descriptors.
const MAX_NESTED_LOADS: usize = 200;

/// Gives the text that stands for the file at a path. It may be asked for one several times.
pub(crate) type Provider = Rc<dyn Fn(&[u8]) -> Option<Rc<[u8]>>>;

#[derive(Default)]
struct Sources {
    provider: RefCell<Option<Provider>>,
    /// Whether a library is asked for as `name.lsp`, before any folder is tried.
    provides_by_name: Cell<bool>,
    /// Gives the path under which the provider has the library that is at another.
    links: RefCell<Option<Provider>>,
    /// By the name that positions have.
    origins: RefCell<HashMap<Rc<str>, Origin, FixedState>>,
}

/// What a position cannot tell of its source.
struct Origin {
    /// It need not be UTF-8.
    path: Vec<u8>,
    /// The working directory when it was opened.
    directory: Option<PathBuf>,
}

impl Native for Sources {}

builtins! { pub(in crate::builtins) static CORE;
    /// A stream on a source file, whose lists remember where they were read.
    "%open-source" |vm, path: Value| {
        let path = vm.argument("load", &[path], 0)?;
        open_for_script(vm, path, "%evaluate-and-close")
    }

    /// The path of the library `name`, or `nil`. Each of `folders` is empty or ends in a slash.
    "%library-file" |vm, name: Str, folders: Value| {
        let by_name = vm.state::<Sources>().0.provides_by_name.get();
        let first = Some(library_path(b"", name.bytes()));
        let mut found = first.filter(|path| by_name && provided_text(vm, path).is_some());
        for folder in folders.elements().filter_map(Value::as_string) {
            let path = library_path(folder.bytes(), name.bytes());
            found = found.or_else(|| linked(vm, &path).or(is_loadable(vm, &path).then_some(path)));
        }
        found.map_or(Ok(Value::NIL), |path| vm.heap.string(&path))
    }
}

builtins! { pub(in crate::builtins) static LIBRARY;
    /// (script-path)
    /// The path of the file in which this call is written, as it was given to the command, `load`
    /// or `import`, or in full once the working directory has changed. Gives `nil` where there is
    /// no such file, as at the REPL.
    /// (progn (write-file "me.lsp" "(script-path)") (load "me.lsp")) => "me.lsp"
    "script-path" |vm| {
        let place = vm.backtrace().calls.into_iter().find_map(|call| call.position);
        let Some(file) = place.map(|place| place.file).filter(|file| is_path(file)) else {
            return Ok(Value::NIL);
        };
        let origins = vm.state::<Sources>().0.origins.borrow();
        let Some(Origin { path, directory }) = origins.get(&file) else {
            return vm.heap.string(file.as_bytes());
        };
        match directory.as_ref().filter(|&then| env::current_dir().ok().as_ref() != Some(then)) {
            Some(then) => vm.heap.string(then.join(as_path(path)).as_os_str().as_bytes()),
            None => vm.heap.string(path),
        }
    }

    /// The folder in which a source file really is, or the working one for `nil`.
    "%folder-of" |vm, path: Value| {
        let path = path.as_bytes().unwrap_or_default();
        let real = real_path(vm, path).filter(|_| as_path(path).is_symlink());
        vm.heap.string(folder_of(real.as_ref().map_or(path, |real| real.as_os_str().as_bytes())))
    }

    /// A string that is equal for all paths of one source. A compiled executable may have a file
    /// under several, so there it is the text.
    "%file-identity" |vm, path: Str| {
        let by_name = vm.state::<Sources>().0.provides_by_name.get();
        if let Some(text) = provided_text(vm, path.bytes()).filter(|_| !by_name) {
            let name = &path.bytes()[folder_of(path.bytes()).len()..];
            return vm.heap.string(&[name, &text].concat());
        }
        let real = real_path(vm, path.bytes());
        real.map_or(Ok(path.into()), |real| vm.heap.string(real.as_os_str().as_bytes()))
    }

    "%is-sandboxed" |vm| { Ok((!vm.may(Capabilities::READ_FILES)).into()) }
}

/// Lets `provider` serve sources before any file, in a sandbox too. With `by_name` it is asked
/// for a library as `name.lsp`, before it is asked with each folder.
pub(crate) fn provide_sources(vm: &mut Vm, provider: Provider, by_name: bool) {
    let sources = vm.state::<Sources>().0;
    sources.provider.replace(Some(provider));
    sources.provides_by_name.set(by_name);
}

/// Lets a library that is looked for at one path be found at the one that `links` gives.
pub(crate) fn link_libraries(vm: &mut Vm, links: Provider) {
    vm.state::<Sources>().0.links.replace(Some(links));
}

fn linked(vm: &mut Vm, path: &[u8]) -> Option<Vec<u8>> {
    Some(vm.state::<Sources>().0.links.borrow().as_ref()?(path)?.to_vec())
}

pub(crate) fn provided_text(vm: &mut Vm, path: &[u8]) -> Option<Rc<[u8]>> {
    let provider = vm.state::<Sources>().0.provider.borrow().clone()?;
    provider(path)
}

/// Where the library `name` would be in `folder`, which is empty or ends in a slash.
pub(crate) fn library_path(folder: &[u8], name: &[u8]) -> Vec<u8> {
    [folder, name, b".lsp"].concat()
}

/// Up to the last slash, which is included.
pub(crate) fn folder_of(path: &[u8]) -> &[u8] {
    &path[..path.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1)]
}

pub(crate) fn as_path(bytes: &[u8]) -> &Path {
    std::ffi::OsStr::from_bytes(bytes).as_ref()
}

/// Texts that come from no file have names such as `<repl>`.
fn is_path(name: &str) -> bool {
    !(name.is_empty() || name == "-" || name.starts_with('<') && name.ends_with('>'))
}

fn is_loadable(vm: &mut Vm, path: &[u8]) -> bool {
    provided_text(vm, path).is_some() || vm.may(Capabilities::READ_FILES) && as_path(path).is_file()
}

fn real_path(vm: &mut Vm, path: &[u8]) -> Option<PathBuf> {
    let is_visible = vm.may(Capabilities::READ_FILES) && provided_text(vm, path).is_none();
    is_visible.then(|| as_path(path).canonicalize().ok()).flatten()
}

/// The start of the source at `path`.
pub(crate) fn cursor_in(vm: &mut Vm, path: &[u8]) -> Cursor {
    let cursor = Cursor::in_file(path);
    let is_file = real_path(vm, path).is_some();
    if let Some(name) = cursor.file.clone().filter(|name| is_file || name.as_bytes() != path) {
        let directory = env::current_dir().ok().filter(|_| is_file);
        let origin = Origin { path: path.to_vec(), directory };
        vm.state::<Sources>().0.origins.borrow_mut().insert(name, origin);
    }
    cursor
}

/// How many calls of functions called `name` are in progress.
fn calls_of(vm: &mut Vm, name: Symbol) -> Result<usize> {
    vm.heap.spend(vm.functions_in_progress().count())?;
    Ok(vm.functions_in_progress().filter(|function| function.name() == Some(name)).count())
}

/// Opens a source file that a script asks for, within the sandbox and the limit on nesting. There
/// is a call of the function `loader` for each file that is being loaded.
pub(crate) fn open_for_script(vm: &mut Vm, path: Str, loader: &str) -> Result {
    if provided_text(vm, path.bytes()).is_none() {
        vm.permit(Capabilities::READ_FILES, "load")?;
    }
    let loader = vm.heap.intern(loader.as_bytes());
    match calls_of(vm, loader)? < MAX_NESTED_LOADS {
        true => open_source(vm, path),
        false => Err(error!(
            STACK_OVERFLOW,
            path, "(load path) - more than {MAX_NESTED_LOADS} files are being loaded"
        )),
    }
}

/// It does not ask the sandbox, which does not bind the host.
pub(crate) fn open_source(vm: &mut Vm, path: Str) -> Result {
    let opened = match provided_text(vm, path.bytes()) {
        Some(text) => Stream::from_text(&text, path.bytes()),
        None if path_of("load", &path)?.is_dir() => Err(io::Error::from_raw_os_error(libc::EISDIR)),
        None => Stream::open_heeding(&c_string("load", path)?, c"r", &vm.heap.interrupter()),
    };
    if opened.is_err() {
        vm.heap.check_interrupt()?;
    }
    let stream = opened.map_err(|reason| (vm.language.cannot_open)(path, b"r", &reason))?;
    *stream.cursor() = cursor_in(vm, path.bytes());
    Ok(vm.heap.native(stream))
}
