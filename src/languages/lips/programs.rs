//! What the shell needs to know of its surroundings: programs, file names, the environment.

use super::checks::name_of;
use super::globals::value_named;
use super::{patterns, reader, subrs};
use crate::builtins::prelude::*;
use crate::libraries::process;
use crate::os::jobs;
use std::cell::RefCell;
use std::collections::HashSet;
use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// The names in the absolute directories of `path`, as of the last `rehash`.
#[derive(Default)]
struct Catalog {
    directories: RefCell<Vec<PathBuf>>,
    names: RefCell<HashSet<OsString>>,
}

impl Native for Catalog {}

impl Catalog {
    fn fill(&self, directories: &[PathBuf]) {
        let listings =
            directories.iter().filter(|it| it.is_absolute()).flat_map(|it| it.read_dir());
        self.names.replace(listings.flatten().flatten().map(|entry| entry.file_name()).collect());
        self.directories.replace(directories.to_vec());
    }
}

/// In `path`, `nil` and `""` stand for the working directory.
fn search_path(vm: &mut Vm) -> Result<Vec<PathBuf>> {
    let mut directories = Vec::new();
    for entry in value_named(vm, "path")?.elements() {
        let name = if entry.is_nil() { Vec::new() } else { name_of(vm, "path", entry)? };
        vm.heap.spend(64)?;
        let name = OsStr::from_bytes(if name.is_empty() { b"." } else { &name });
        vm.heap.push(&mut directories, name.into())?;
    }
    Ok(directories)
}

fn find_program(vm: &mut Vm, name: &OsStr) -> Result<Option<PathBuf>> {
    if name.as_bytes().contains(&b'/') {
        return Ok(Path::new(name).exists().then(|| name.into()));
    }
    let (directories, (catalog, _)) = (search_path(vm)?, vm.state::<Catalog>());
    if *catalog.directories.borrow() != directories {
        catalog.fill(&directories);
    }
    let is_known = catalog.names.borrow().contains(name);
    let searched = directories.iter().filter(|directory| is_known || directory.is_relative());
    Ok(searched
        .map(|directory| directory.join(name))
        .find(|path| path.is_file() && jobs::may_execute(path)))
}

fn strings(vm: &mut Vm, texts: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result {
    list_of(&mut vm.heap, texts, |heap, text| heap.string(text.as_ref().as_bytes()))
}

fn variable_of_environment(vm: &Vm, name: &str) -> Option<OsString> {
    env::var_os(name).filter(|_| vm.may(Capabilities::ENVIRONMENT))
}

/// The first value of the variables that start out as more than a constant.
pub(super) fn initial_value(vm: &mut Vm, name: Symbol) -> Option<Value> {
    match vm.heap.symbols.name(name) {
        b"path" => {
            let path = variable_of_environment(vm, "PATH");
            strings(vm, path.iter().flat_map(env::split_paths)).ok()
        }
        b"home" => strings(vm, variable_of_environment(vm, "HOME")).map(Value::first).ok(),
        b"loadpath" => strings(vm, ["."]).ok(),
        _ => None,
    }
}

subrs! { PROGRAMS;
    "%permit" |vm, function: Str| {
        vm.permit(Capabilities::PROCESSES, &String::from_utf8_lossy(function.bytes())).map(|()| Value::NIL)
    }
    "%may-use-processes" |vm| { Ok(vm.may(Capabilities::PROCESSES).into()) }
    "%rehash" |vm| {
        vm.permit(Capabilities::PROCESSES, "rehash")?;
        let directories = search_path(vm)?;
        vm.state::<Catalog>().0.fill(&directories);
        Ok(Value::NIL)
    }
    /// The file that runs as the command `name`, or nil.
    "%find-program" |vm, name: Str| {
        vm.permit(Capabilities::PROCESSES, "exec")?;
        let path = find_program(vm, path_of("exec", &name)?.as_os_str())?;
        strings(vm, path).map(Value::first)
    }
    "%missing-program" |_, name: Value| {
        Err(error!(NOT_FOUND, name, "Command not found").because(Cause::NotAFunction))
    }
    /// An atom as text for a program.
    "%spelling" |vm, atom: Value| {
        Error::unless_room_to_copy(atom.as_symbol().map_or(0, |name| vm.heap.name(name).0.len()))?;
        let of_symbol = |name| patterns::plain(&patterns::of_symbol(&vm.heap, name));
        let text = reader::spelling(atom).map(String::into_bytes);
        match text.or(atom.as_symbol().map(of_symbol)) {
            Some(text) => vm.heap.string(&text),
            None if atom.as_string().is_some() => Ok(atom),
            None => Err(error!(WRONG_TYPE_ARGUMENT, atom, "Illegal argument")),
        }
    }
    /// The words that a symbol stands for.
    "%expand-pattern" |vm, word: Symbol| {
        vm.permit(Capabilities::PROCESSES, "exec")?;
        let home = value_named(vm, "home")?;
        let pattern = patterns::of_symbol(&vm.heap, word);
        let paths = patterns::expand(&mut vm.heap, &pattern, home.as_bytes())?;
        strings(vm, paths.iter().map(|path| OsStr::from_bytes(path)))
    }
    "%search-path-of" |vm, path: Str| {
        strings(vm, env::split_paths(path_of("setenv", &path)?))
    }
    "%getenv" |vm, name: Str| {
        vm.permit(Capabilities::PROCESSES, "getenv")?;
        strings(vm, env::var_os(path_of("getenv", &name)?)).map(Value::first)
    }
    "%setenv" |vm, name: Str, value: Str| { process::set_variable(vm, name, Some(value)) }
    /// Gives the new working directory.
    "%change-directory" |vm, path: Str| {
        vm.permit(Capabilities::PROCESSES, "cd")?;
        let directory =
            env::set_current_dir(path_of("cd", &path)?).and_then(|()| env::current_dir());
        let failure =
            |reason| system_error(&reason, path.into(), format_args!("Can't change directory"));
        strings(vm, [directory.map_err(failure)?]).map(Value::first)
    }
}
