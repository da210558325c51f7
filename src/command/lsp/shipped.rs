//! The doc strings of the names that a language ships.

use crate::builtins::help::catalog;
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
        let mut text = catalog::documentation(&mut vm, symbol.value())?.unwrap_or_default();
        if let (None, Some(library)) =
            (vm.global(symbol)?, catalog::library_of(&vm, name.as_bytes()))
        {
            text += &format!("\nNeeds (require '{}).", library.name);
        }
        Ok((name, text))
    });
    documented.collect()
}
