//! Files and directories, and the two libraries that programs load as files.

use super::syntax::SYNTAX;
use super::values::{boolean, bytes, check, fault, nothing};
use crate::builtins::loading::sources::provided_text;
use crate::builtins::prelude::*;
use crate::heap::stream::Original;
use crate::languages::support::{read_all, read_file};
use crate::os::replace_file;
use std::ffi::OsStr;
use std::fs;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

const READ: Capabilities = Capabilities::READ_FILES;
const WRITE: Capabilities = Capabilities::WRITE_FILES;

pub(super) static LIBRARIES: &[Library] = &[
    Library {
        name: "stl/prelude.clisp",
        module: None,
        source: include_str!("../../../lisp/languages/clisp/prelude.clisp"),
    },
    Library {
        name: "stl/unittest.clisp",
        module: None,
        source: include_str!("../../../lisp/languages/clisp/unittest.clisp"),
    },
];

fn path(name: &Value) -> &Path {
    Path::new(OsStr::from_bytes(bytes(name)))
}

/// Does `action` if `arguments` are strings and the sandbox allows it.
fn permitted(
    vm: &mut Vm,
    needed: Capabilities,
    function: &str,
    arguments: &[Value],
    action: impl FnOnce(&mut Vm) -> Result,
) -> Result {
    for &argument in arguments {
        check!(vm, String: argument);
    }
    let paths = if function == "file-write" { &arguments[..1] } else { arguments };
    Error::unless_room_to_copy(paths.iter().map(|path| bytes(path).len()).sum())?;
    match vm.permit(needed, function) {
        Ok(()) => action(vm),
        Err(refusal) => Ok(fault(vm, &refusal.message)),
    }
}

fn whether(
    vm: &mut Vm,
    needed: Capabilities,
    function: &str,
    arguments: &[Value],
    test: impl FnOnce() -> bool,
) -> Result {
    permitted(vm, needed, function, arguments, |vm| Ok(boolean(&mut vm.heap, test())))
}

fn describe(
    vm: &mut Vm,
    function: &str,
    name: Value,
    answer: fn(&mut Vm, fs::Metadata) -> Result,
) -> Result {
    permitted(vm, READ, function, &[name], |vm| match fs::metadata(path(&name)) {
        Ok(metadata) => answer(vm, metadata),
        Err(_) => Ok(fault(vm, "File not found.")),
    })
}

fn read(vm: &mut Vm, name: Value) -> Result {
    match original(vm, name)
        .map_or_else(|reason| Ok(Err(reason)), |file| file.contents(&mut vm.heap))?
    {
        Ok(contents) => vm.heap.string(&contents),
        Err(_) => vm.heap.check_interrupt().map(|()| fault(vm, "Invalid filename")),
    }
}

fn original(vm: &Vm, name: Value) -> io::Result<Original> {
    Original::open(path(&name), vm.heap.interrupter())
}

/// As against its text, or a limit.
fn is_about_the_file(error: &Error) -> bool {
    let is_limit =
        matches!(error.kind, sym::STACK_OVERFLOW | sym::OUT_OF_MEMORY | sym::INTERRUPTED);
    !is_limit && error.position.is_none()
}

fn written(vm: &mut Vm, outcome: io::Result<()>) -> Result {
    vm.heap.check_interrupt()?;
    Ok(if outcome.is_ok() { nothing(&mut vm.heap) } else { fault(vm, "Invalid file.") })
}

fn copy(vm: &mut Vm, from: Value, to: Value) -> Result {
    let copied = match original(vm, from) {
        Ok(file) => file.copy_to(&mut vm.heap, path(&to))?,
        Err(reason) => Err(reason),
    };
    written(vm, copied)
}

builtins! { pub(super) static TABLE;
    /// The definitions of the shipped library called `name`, unless a file takes its place.
    "%library-forms" |vm, name: Value| {
        let wanted = path(&name).strip_prefix(".").unwrap_or(path(&name));
        let is_provided = name.as_bytes().and_then(|name| provided_text(vm, name)).is_some();
        let is_file = || is_provided || vm.may(READ) && wanted.is_file();
        match LIBRARIES.iter().find(|library| Path::new(library.name) == wanted && !is_file()) {
            Some(library) => read_all(&mut vm.heap, library.source.as_bytes(), &SYNTAX),
            None => Ok(Value::NIL),
        }
    }
    /// The forms in a file, or an error value.
    "%file-forms" |vm, name: Value| {
        check!(vm, String: name);
        match read_file(vm, name) {
            Err(error) if error.kind == sym::PERMISSION_DENIED && !vm.may(READ) => {
                Ok(fault(vm, &error.message))
            }
            Err(error) if is_about_the_file(&error) => Ok(fault(vm, "Invalid filename")),
            outcome => outcome,
        }
    }
    /// (file-exists? path)
    /// Whether there is anything at `path`.
    "file-exists?" |vm, name: Value| {
        whether(vm, READ, "file-exists?", &[name], || path(&name).exists())
    }
    /// (file-delete path)
    /// Removes a file, and tells whether it could.
    "file-delete" |vm, name: Value| {
        whether(vm, WRITE, "file-delete", &[name], || fs::remove_file(path(&name)).is_ok())
    }
    /// (file-rename from to)
    /// Gives a file another name, and tells whether it could.
    "file-rename" |vm, from: Value, to: Value| {
        let rename = || fs::rename(path(&from), path(&to)).is_ok();
        whether(vm, READ | WRITE, "file-rename", &[from, to], rename)
    }
    /// (file-copy from to)
    /// Copies a file.
    "file-copy" |vm, from: Value, to: Value| {
        permitted(vm, READ | WRITE, "file-copy", &[from, to], |vm| copy(vm, from, to))
    }
    /// (file-read path)
    /// The contents of a file, as a string.
    "file-read" |vm, name: Value| {
        permitted(vm, READ, "file-read", &[name], |vm| read(vm, name))
    }
    /// (file-write path text)
    /// Makes `text` the contents of a file.
    "file-write" |vm, name: Value, text: Value| {
        permitted(vm, WRITE, "file-write", &[name, text], |vm| {
            let interrupter = vm.heap.interrupter();
            let outcome = replace_file(path(&name), 0o666, &interrupter, &mut |to| to(bytes(&text)));
            written(vm, outcome)
        })
    }
    /// (file-size path)
    /// How many bytes a file has.
    "file-size" |vm, name: Value| {
        describe(vm, "file-size", name, |_, metadata| {
            Ok(super::numbers::number(metadata.len() as f64))
        })
    }
    /// (file-or-directory-permission path)
    /// A string such as `#0644`: 1 for a directory or else 0, and the mode in octal.
    "file-or-directory-permission" |vm, name: Value| {
        describe(vm, "file-or-directory-permission", name, |vm, metadata| {
            let mode = metadata.permissions().mode() & 0o777;
            vm.heap.string(format!("#{}{mode:03o}", u8::from(metadata.is_dir())).as_bytes())
        })
    }
    /// (dir-exists? path)
    /// Whether there is a directory at `path`.
    "dir-exists?" |vm, name: Value| {
        whether(vm, READ, "dir-exists?", &[name], || path(&name).is_dir())
    }
    /// (dir-create path)
    /// Makes a directory, and tells whether it could.
    "dir-create" |vm, name: Value| {
        whether(vm, WRITE, "dir-create", &[name], || fs::create_dir(path(&name)).is_ok())
    }
    /// (dir-delete path)
    /// Removes an empty directory, and tells whether it could.
    "dir-delete" |vm, name: Value| {
        whether(vm, WRITE, "dir-delete", &[name], || fs::remove_dir(path(&name)).is_ok())
    }
    /// (dir-rename from to)
    /// Gives a directory another name, and tells whether it could.
    "dir-rename" |vm, from: Value, to: Value| {
        let rename = || fs::rename(path(&from), path(&to)).is_ok();
        whether(vm, READ | WRITE, "dir-rename", &[from, to], rename)
    }
}
