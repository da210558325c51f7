//! The findings, in a form that outlives the sandbox.

use super::defining::has_no_body;
use super::findings::{Definition, Diagnostic, Findings, Kind};
use super::program::{Checker, Role};
use super::sandbox::{Held, Map};
use crate::printer::Mode;
use crate::value::{Lossy, Symbol};

impl Checker<'_> {
    /// A call with the parameters of `(params . body)` for its arguments.
    pub fn shape(&mut self, name: Symbol, source: Held) -> String {
        let (params, mut text) = (self.sandbox.get(source).first(), Vec::new());
        let call = self.sandbox.vm.heap.cons(name.value(), params);
        // Where printing fails, what it has printed by then must do.
        let _ = self.sandbox.within_budget(|vm| vm.print(call, Mode::Exact, &mut text));
        Lossy(&text).to_string()
    }

    /// A string alone is the value of a function, except in a declaration.
    fn documentation(&self, source: Held, file: usize) -> Option<String> {
        let source = self.sandbox.get(source);
        let text = self.sandbox.vm.heap.text(source.rest().first())?;
        let text = Lossy(text).to_string();
        let lines: Vec<&str> = text.trim().lines().map(str::trim).collect();
        (self.units[file].declares || !has_no_body(source)).then(|| lines.join("\n"))
    }

    pub fn into_findings(mut self) -> Findings {
        let mut findings = Findings::default();
        let mentions = std::mem::take(&mut self.mentions);
        // By binding. A macro may make several of one name in the text.
        let mut indices = vec![None; self.bindings.len()];
        let mut by_place = Map::default();
        let mut binders =
            Vec::from_iter(mentions.iter().filter(|it| matches!(it.role, Role::Binds)));
        binders.sort_by_key(|mention| (mention.binding, mention.context.site));
        binders.dedup_by_key(|mention| mention.binding);
        for mention in binders {
            let index = mention.binding.expect("known at once");
            let (binding, place) = (&self.bindings[index], self.place_of_mention(mention));
            let kind = if binding.global.is_some() { binding.kind } else { Kind::Local };
            let (name, source) = (binding.name, binding.source);
            if kind == Kind::Local && mention.written.is_none() {
                continue;
            }
            let next = findings.definitions.len();
            indices[index] = Some(*by_place.entry((place.clone(), name)).or_insert(next));
            if indices[index] == Some(next) {
                findings.definitions.push(Definition {
                    name: self.sandbox.name(name),
                    kind,
                    shape: source.map(|source| self.shape(name, source)),
                    documentation: source.and_then(|source| self.documentation(source, place.file)),
                    form: self.place_of(mention.context).bytes,
                    place,
                });
            }
        }
        for mention in mentions.iter().filter(|it| it.context.file == 0 && it.written.is_some()) {
            let global = || self.sandbox.global(mention.context.module, mention.name);
            let binding = mention.binding.or_else(|| self.definition_for(global(), 0));
            let index = binding.and_then(|binding| indices[binding]);
            findings.references.extend(index.map(|index| (self.place_of_mention(mention), index)));
        }
        for (name, global) in self.spellings(self.units.first().and_then(|unit| unit.module)) {
            let index = self.definition_for(global, 0).and_then(|binding| indices[binding]);
            findings.globals.extend(index.map(|index| (self.sandbox.name(name), index)));
        }
        let lists = self.units.iter().take(1).flat_map(|unit| &unit.source.lists);
        findings.starts =
            lists.filter(|list| list.parent.is_none()).map(|list| list.bytes.start).collect();
        self.diagnostics.sort_by(|a, b| {
            let key = |it: &Diagnostic| (it.place.file, it.place.bytes.start);
            key(a).cmp(&key(b)).then_with(|| a.message.cmp(&b.message))
        });
        self.diagnostics.dedup();
        findings.diagnostics = self.diagnostics;
        findings.files = self.units.into_iter().map(|unit| unit.file).collect();
        findings
    }
}
