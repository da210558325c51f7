//! The reports on local variables: one that is never used, and one that is bound twice.

use super::defining::has_no_body;
use super::findings::{Kind, Place, Severity};
use super::program::{Binding, Checker, Mention, Role};
use super::sandbox::{Map, Set};
use crate::value::{Value, sym};

impl Checker<'_> {
    pub fn judge_locals(&mut self, mentions: &[Mention]) {
        let functions = self.functions_with_a_choice(mentions);
        // A macro may use a variable in just one of the places where it binds it.
        let mut is_used: Map<Place, bool> = Map::default();
        let (mut named, mut unused) = (Set::default(), Vec::new());
        for mention in mentions.iter().filter(|it| matches!(it.role, Role::Binds)) {
            let Binding { global, context, is_used: is_read, .. } =
                self.bindings[mention.binding.expect("known at once")];
            let (at, name) = (mention.context, mention.name);
            let is_deliberate = self.sandbox.vm.heap.symbols.name(name).starts_with(b"_");
            if global.is_some() || mention.written.is_none() || is_deliberate {
                continue;
            }
            let place = self.place_of_mention(mention);
            if !named.insert((context.scope, name)) {
                let name = self.sandbox.name(name);
                let message = format!("{name} is bound twice here, and only the first counts");
                self.report(place, at, Severity::Warning, message);
                continue;
            }
            *is_used.entry(place.clone()).or_default() |= is_read;
            let site = &self.sites[at.site];
            let is_choice = match site.makes_function {
                _ if is_read => false,
                true => functions.get(&at.site).is_some_and(|&rest| rest != name.value()),
                // A handler has to name the kind in order to name the message.
                false => !self.is(self.sandbox.get(site.form).first(), "try", at),
            };
            if is_choice {
                unused.push((place, at, name));
            }
        }
        for (place, at, name) in unused.into_iter().filter(|(place, ..)| !is_used[place]) {
            let name = self.sandbox.name(name);
            let message = format!("{name} is never used; call it _{name} if that is meant");
            self.report(place, at, Severity::Warning, message);
        }
    }

    /// The functions whose parameters nobody else dictates: they are global, have a body, are
    /// defined once, and are not handed to anything. Gives the rest parameter for the site of each.
    fn functions_with_a_choice(&self, mentions: &[Mention]) -> Map<usize, Value> {
        let read =
            mentions.iter().filter(|it| matches!(it.role, Role::Reads) && it.binding.is_none());
        let quoted = self.units.iter().flat_map(|unit| &unit.source.names).filter(|it| it.is_data);
        let handed: Set<_> = read.map(|it| it.name).chain(quoted.map(|it| it.symbol)).collect();
        let single = self.globals.values().filter(|all| all.len() == 1);
        single
            .map(|all| &self.bindings[all[0]])
            .filter(|it| {
                it.arity.is_some() && (it.kind == Kind::Macro || !handed.contains(&it.name))
            })
            .filter_map(|it| Some((it.context.site, self.sandbox.get(it.source?))))
            .filter(|&(_, source)| !has_no_body(source))
            .map(|(site, source)| (site, rest_parameter(source.first())))
            .collect()
    }
}

/// It may be there just to accept whatever is given.
fn rest_parameter(params: Value) -> Value {
    let mut params = params.elements();
    match params.find(|param| matches!(param.as_symbol(), Some(sym::REST | sym::BODY))) {
        Some(_) => params.rest.first(),
        None => params.rest,
    }
}
