//! The first definition of a name is the only one that is ever found. A module may replace a public
//! name of a later one: that is how languages differ. Any other second definition is a mistake.

use super::survey::{interpreter, of_each_language};
use crate::vm::{Definition, Module};
use std::collections::{HashMap, HashSet};

/// Classic has its own beside that in the text which it shares with 0.10.
const MEANT: [&str; 1] = ["number-to-string"];

fn shadowed(modules: &[&'static Module]) -> Vec<&'static str> {
    let (mut private, mut shadowed) = (HashMap::new(), Vec::new());
    for module in modules {
        let (public, mut seen): (HashSet<_>, _) = (module.names().collect(), HashSet::new());
        for name in module.all_names() {
            // Two modules may share a table or a text.
            let mut has_rival = || {
                let address = address_of(module.find(name.as_bytes()).expect(name));
                *private.entry(name).or_insert(address) != address
            };
            if !seen.insert(name) || !public.contains(name) && has_rival() {
                shadowed.push(name);
            }
        }
    }
    shadowed.retain(|name| !MEANT.contains(name));
    shadowed
}

fn address_of(definition: Definition) -> usize {
    match definition {
        Definition::Builtin(builtin) => std::ptr::from_ref(builtin).addr(),
        Definition::Source { source, start } => source.as_ptr().addr() + start,
    }
}

#[test]
fn no_shipped_definition_hides_another_by_mistake() {
    let mut mistakes = of_each_language(|dialect| {
        let vm = interpreter(dialect);
        let libraries = vm.libraries().filter_map(|library| library.module);
        let modules = [vm.language.base].into_iter().chain(vm.modules()).chain(libraries);
        (dialect.name, shadowed(&modules.collect::<Vec<_>>()))
    });
    mistakes.retain(|(_, names)| !names.is_empty());
    assert_eq!(mistakes, []);
}
