//! Which name in the text each mention is. A symbol does not tell where it was read, and macros
//! move their operands about. But a list does, so each name belongs to the nearest list around it
//! that has been walked as a form. Within that form, mentions and names are matched in order.

use super::context::Context;
use super::findings::Place;
use super::program::{Checker, Mention, Role};
use crate::value::Symbol;

impl Checker<'_> {
    /// For each list of each file: the first site of the nearest form around it, or itself.
    pub fn owners(&self) -> Vec<Vec<Option<usize>>> {
        let lists = self.units.iter().map(|unit| vec![None; unit.source.lists.len()]);
        let mut owners: Vec<Vec<Option<usize>>> = lists.collect();
        for (index, site) in self.sites.iter().enumerate() {
            owners[site.outside.file][site.list].get_or_insert(index);
        }
        for (unit, owners) in self.units.iter().zip(&mut owners) {
            for (index, list) in unit.source.lists.iter().enumerate() {
                owners[index] = owners[index].or_else(|| owners[list.parent?]);
            }
        }
        owners
    }

    /// Sets [`Mention::written`].
    pub fn match_names(&mut self, owners: &[Vec<Option<usize>>]) {
        // In the order of the text, but for data, which serves only where there is nothing else.
        let mut names = Vec::new();
        for (unit, owners) in self.units.iter().zip(owners) {
            for (index, name) in unit.source.names.iter().enumerate() {
                let key = owners[name.list].map(|site| key(site, name.symbol));
                names.extend(key.map(|key| (key, name.is_data, index)));
            }
        }
        names.sort_unstable();
        // The mentions are large, so they stay where they are.
        let keys = self.mentions.iter().map(|it| key(it.context.site, it.name));
        let mut mentions = Vec::from_iter(keys.zip(0..));
        mentions.sort_unstable();

        for group in mentions.chunk_by(|a, b| a.0 == b.0) {
            let Mention { name, context: Context { file, site, .. }, .. } =
                self.mentions[group[0].1];
            let key = key(owners[file][self.sites[site].list].unwrap_or(site), name);
            let rest = &names[names.partition_point(|it| it.0 < key)..];
            let Some(&(_, is_data, _)) = rest.first().filter(|it| it.0 == key) else { continue };
            let written = rest.iter().take_while(|it| (it.0, it.1) == (key, is_data)).count();
            // Names that no code mentions, such as the choices of a `case`, come before the uses.
            let (mut next, mut surplus) = (0, written.saturating_sub(group.len()));
            for &(_, index) in group {
                let mention = &mut self.mentions[index];
                if !matches!(mention.role, Role::Binds) {
                    next += std::mem::take(&mut surplus);
                }
                mention.written = Some(rest[next.min(written - 1)].2);
                next += 1;
            }
        }
    }

    /// Where a macro has made up the name, this is the macro's call.
    pub fn place_of_mention(&self, mention: &Mention) -> Place {
        let Context { file, .. } = mention.context;
        let written = mention.written.map(|name| self.units[file].source.names[name].bytes.clone());
        written.map_or_else(|| self.place_of(mention.context), |bytes| Place { file, bytes })
    }

    /// The last place where the form of `at` has `symbol`.
    pub fn place_of_name(&self, symbol: Symbol, at: Context) -> Place {
        let (form, names) = (self.place_of(at), &self.units[at.file].source.names);
        let [first, end] = [form.bytes.start, form.bytes.end]
            .map(|offset| names.partition_point(|name| name.bytes.start < offset));
        let name = names[first..end].iter().rfind(|name| name.symbol == symbol);
        Place { bytes: name.map_or(form.bytes, |name| name.bytes.clone()), file: at.file }
    }
}

/// Orders by site, and then by name.
fn key(site: usize, name: Symbol) -> u64 {
    (site as u64) << u32::BITS | name.index() as u64
}
