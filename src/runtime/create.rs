//! A new interpreter, and the globals that it starts with.

use crate::heap::{Heap, Supplier};
use crate::languages::Dialect;
use crate::os;
use crate::value::{Result, Value, sym};
use crate::vm::{Language, Standard, Vm};
use std::env;
use std::os::unix::ffi::OsStringExt;

/// Where `require` looks if neither the host nor `FLISPLIB` says so.
const LIBRARY_DIRECTORY: &str = match option_env!("FLISP_LIBDIR") {
    Some(directory) => directory,
    None => "/usr/local/share/flisp",
};

/// `arguments` starts with the program's name. The standard streams are not connected yet.
pub(crate) fn create(
    language: &'static Language,
    arguments: &[&[u8]],
    library_path: Option<&[u8]>,
) -> Result<Vm> {
    furnish(Vm::new(language), arguments, library_path)
}

/// An interpreter for a host of today's interfaces, with all its functions. The standard streams
/// are not connected yet.
pub(crate) fn create_for_host(dialect: &'static Dialect, supplier: Supplier) -> Result<Vm> {
    let mut vm = furnish(Vm::with_heap(dialect.language, Heap::supplied_by(supplier)), &[], None)?;
    vm.stream(Standard::Error).follow_process(libc::STDERR_FILENO);
    (dialect.prepare)(&mut vm).map(|()| vm)
}

fn furnish(mut vm: Vm, arguments: &[&[u8]], library_path: Option<&[u8]>) -> Result<Vm> {
    if env::var_os("FLISP_GC_STRESS").is_some_and(|value| !value.is_empty()) {
        vm.heap.collect_at_every_allocation();
    }
    for &(symbol, spelling) in vm.language.respellings {
        let usual = vm.heap.name(symbol).to_string();
        vm.heap.symbols.rename(symbol, spelling);
        define(&mut vm, &usual, symbol.value());
    }
    let heap = &mut vm.heap;
    let arguments =
        arguments.iter().map(|argument| heap.string(argument)).collect::<Result<Vec<Value>>>()?;
    let (program, arguments) =
        (arguments.first().copied(), heap.list(arguments.get(1..).unwrap_or_default()));
    let directory = match library_path {
        Some(path) => heap.string(path)?,
        None => heap.string(
            &env::var_os("FLISPLIB").map_or(LIBRARY_DIRECTORY.into(), OsStringExt::into_vec),
        )?,
    };
    let core = heap.intern(b"core").value();
    let features = heap.list(&[core]);

    vm.replace_global(sym::SCRIPT_DIR, directory);
    vm.replace_global(sym::FEATURES, features);
    if let Some(folders) = env::var_os("FLISP_PATH").filter(|_| !os::is_privileged()) {
        let folders = folders.into_vec();
        let mut folders = folders.split(|&byte| byte == b':').filter(|folder| !folder.is_empty());
        let folders = vm.heap.list_of_strings(&mut folders)?;
        define(&mut vm, "load-path", folders);
    }
    define(&mut vm, "argv0", program.into());
    define(&mut vm, "argv", arguments);
    for which in [Standard::Input, Standard::Output, Standard::Debug] {
        let name = vm.heap.intern(vm.stream(which).path());
        vm.define_constant(name, vm.standard(which));
    }
    super::limits::limit_from_environment(&mut vm);
    Ok(vm)
}

/// Binds the [`Language::stream_names`], once the streams are connected.
pub(crate) fn name_streams(vm: &mut Vm) {
    for &(which, name) in vm.language.stream_names {
        let stream = vm.stream(which).file().map(|_| vm.standard(which)).into();
        define(vm, name, stream);
    }
}

fn define(vm: &mut Vm, name: &str, value: Value) {
    let name = vm.heap.intern(name.as_bytes());
    vm.replace_global(name, value);
}
