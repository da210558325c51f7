//! The reports that need the whole program: on names without a value, and on the numbers of
//! arguments.

use super::context::{Context, Tolerance};
use super::findings::Severity;
use super::program::{Binding, Checker, Count, Mention, Role};
use super::sandbox::{Map, Set};
use crate::command::report::hints;
use crate::value::{Arity, Lossy, Symbol, Value};

/// What speaks for a name that nothing is seen to define.
struct Excuses {
    /// The top level may define anything.
    is_open: bool,
    /// The names in data, if the program sets, tests or evaluates computed ones.
    in_data: Set<Symbol>,
}

impl Checker<'_> {
    pub fn judge(&mut self) {
        self.forget_guesses();
        for (feature, at, message) in std::mem::take(&mut self.doubts.libraries) {
            if !self.doubts.provided.contains(&feature) {
                self.doubts.may_define.push(at);
                self.warn(at, message);
            }
        }
        let (excuses, mentions) = (self.excuses(), std::mem::take(&mut self.mentions));
        for mention in
            mentions.iter().filter(|it| matches!(it.role, Role::Reads | Role::Calls { .. }))
        {
            let Mention { name, context: at, .. } = *mention;
            if mention.binding.is_none() && !self.is_defined(name, at) {
                self.judge_unbound(mention, &excuses);
            } else if mention.is_early && self.is_only_defined_later(mention, &excuses) {
                let message = format!("{} is used before it is defined", self.sandbox.name(name));
                self.report(self.place_of_mention(mention), at, Severity::Error, message);
            } else if let Role::Calls { count, known } = mention.role {
                self.judge_call(mention, count, known);
            }
        }
        self.judge_locals(&mentions);
        self.judge_exports(&excuses);
        self.mentions = mentions;
    }

    fn excuses(&self) -> Excuses {
        let mut callers: Map<Symbol, Vec<Context>> = Map::default();
        if !self.doubts.may_define.is_empty() {
            for it in self.mentions.iter().filter(|it| it.binding.is_none()) {
                callers
                    .entry(self.sandbox.global(it.context.module, it.name))
                    .or_default()
                    .push(it.context);
            }
        }
        let (mut pending, mut is_open) = (self.doubts.may_define.clone(), false);
        while let Some(at) = pending.pop() {
            // A program that is prepared for its failure cannot count on what it defines.
            if at.tolerance != Tolerance::None {
                continue;
            }
            let global = at.function.and_then(|function| self.bindings[function].global);
            is_open |= global.is_none();
            pending.extend(global.and_then(|global| callers.remove(&global)).unwrap_or_default());
        }
        let computes_names = self.doubts.tests_any || !self.doubts.may_define.is_empty();
        let names = self.units.iter().flat_map(|unit| &unit.source.names);
        let in_data = names.filter(|name| computes_names && name.is_data).map(|name| name.symbol);
        Excuses { is_open, in_data: in_data.collect() }
    }

    fn is_excused(&self, mention: &Mention, excuses: &Excuses) -> bool {
        let text = self.sandbox.vm.heap.symbols.name(mention.name);
        self.doubts.excused.contains(&mention.name)
            || self.doubts.missing_modules.iter().any(|prefix| text.starts_with(prefix))
            || mention.written.is_some() && excuses.in_data.contains(&mention.name)
    }

    fn judge_unbound(&mut self, mention: &Mention, excuses: &Excuses) {
        if self.is_excused(mention, excuses) {
            return;
        }
        let Mention { name, context: at, .. } = *mention;
        let error = self.sandbox.vm.unbound_or_private(name);
        let mut message = format!("{} {}", self.sandbox.name(name), Lossy(&error.message));
        let head = self.units[at.file].source.lists[self.sites[at.site].list].head;
        if let Some(head) = head.filter(|_| mention.written.is_none()) {
            message += &format!(" in the expansion of {}", self.sandbox.name(head));
        }
        message.extend(self.hint_for(name, at).map(|hint| format!("; {hint}")));
        let may_be_bound = excuses.is_open
            || matches!(mention.role, Role::Reads) && self.is_in_unsure_expansion(at);
        let severity = if may_be_bound { Severity::Warning } else { Severity::Error };
        self.report(self.place_of_mention(mention), at, severity, message);
    }

    fn is_only_defined_later(&self, mention: &Mention, excuses: &Excuses) -> bool {
        let at = mention.context;
        let definitions = self.definitions_of(self.sandbox.global(at.module, mention.name));
        let is_later = |&it: &usize| {
            let there = self.bindings[it].context;
            there.file == at.file && there.branches == 0
        };
        let is_sure = !excuses.is_open && !self.is_excused(mention, excuses);
        is_sure && !definitions.is_empty() && definitions.iter().all(is_later)
    }

    /// A call is right if it suits anything that its name ever means.
    fn judge_call(&mut self, mention: &Mention, count: Count, known: Option<Arity>) {
        let Mention { name, context: at, .. } = *mention;
        let global = self.sandbox.global(at.module, name);
        let bindings = match &mention.binding {
            Some(local) => std::slice::from_ref(local),
            None => self.definitions_of(global),
        };
        let arities = bindings.iter().map(|&it| self.bindings[it].arity).chain(known.map(Some));
        if arities.clone().any(|arity| arity.is_none_or(|arity| count.suits(arity))) {
            return;
        }
        let binding = mention.binding.or_else(|| self.definition_for(global, at.file));
        let message = match (binding.map(|it| &self.bindings[it]), known) {
            (Some(binding @ &Binding { arity: Some(arity), .. }), _) => {
                let (source, text) = (binding.source, self.sandbox.name(name));
                wrong_count(&text, arity, count, source.map(|source| self.shape(name, source)))
            }
            (_, Some(arity)) => {
                let callee = self.value_of(name, at).into();
                self.wrong_count(callee, Some(name), arity, count)
            }
            _ => return,
        };
        // A macro may have made the call out of a part of its own.
        let is_own_form = self.sandbox.get(self.sites[at.site].form).first() == name.value();
        let place = if is_own_form { self.place_of(at) } else { self.place_of_mention(mention) };
        self.report(place, at, Severity::Error, message);
    }

    /// The message for a call of `callee` with the wrong number of arguments.
    pub fn wrong_count(
        &mut self,
        callee: Value,
        name: Option<Symbol>,
        arity: Arity,
        count: Count,
    ) -> String {
        let name = name.map_or_else(|| self.name_of(callee), |name| self.sandbox.name(name));
        wrong_count(&name, arity, count, hints::call_shape(&mut self.sandbox.vm, callee))
    }

    fn judge_exports(&mut self, excuses: &Excuses) {
        let exports: Vec<_> = self.units.iter().flat_map(|unit| unit.exports.clone()).collect();
        for (name, at) in exports {
            if !self.is_defined(name, at) {
                let severity = if excuses.is_open { Severity::Warning } else { Severity::Error };
                let message = format!("{} is exported, but not defined", self.sandbox.name(name));
                self.report(self.place_of_name(name, at), at, severity, message);
            }
        }
    }
}

fn wrong_count(name: &str, arity: Arity, count: Count, shape: Option<String>) -> String {
    let (Arity { min, max, multiple }, given) = (arity, count.written);
    let arguments =
        |count| if count == 1 { "1 argument".to_owned() } else { format!("{count} arguments") };
    let wanted = match max {
        _ if multiple > 1 => format!("a multiple of {}", arguments(multiple)),
        Arity::UNLIMITED => format!("at least {}", arguments(min)),
        _ if min == max => arguments(max),
        _ if min == 0 => format!("at most {}", arguments(max)),
        _ => format!("{min} to {max} arguments"),
    };
    let hint = shape.map(|shape| format!("; call it as {shape}")).unwrap_or_default();
    format!("{name} takes {wanted}, not {given}{hint}")
}
