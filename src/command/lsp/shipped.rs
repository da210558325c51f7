//! The doc strings of the names that a language ships.

use crate::builtins::help::catalog;
use crate::command::report::hints;
use crate::languages::Dialect;
use crate::runtime;
use crate::value::Result;
use crate::vm::Library;
use std::collections::BTreeMap;

/// By name. That of a function starts with a line for its call shape.
pub(super) fn documentation(dialect: &'static Dialect) -> Result<BTreeMap<String, String>> {
    let mut vm = runtime::create(dialect.language, &[], None)?;
    runtime::name_streams(&mut vm);
    (dialect.prepare)(&mut vm)?;
    let mut names = vm.bound_names();
    names.extend(vm.libraries().flat_map(Library::names).map(str::to_owned));
    let documented = names.into_iter().map(|name| {
        let symbol = vm.heap.intern(name.as_bytes());
        let text = catalog::documentation(&mut vm, symbol.value())?.unwrap_or_default();
        // That of a constant starts with its name.
        let mut text = text.strip_prefix(&format!("{name}\n")).unwrap_or(&text).to_owned();
        if vm.global(symbol)?.is_none() {
            text.extend(hints::for_missing(&mut vm, &name).map(|hint| format!("\n{hint}.")));
        }
        Ok((name, text))
    });
    documented.collect()
}
