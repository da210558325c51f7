//! What is valid, and hardly ever does what its author meant.

use super::context::Context;
use super::findings::{Place, Severity};
use super::program::Checker;
use super::sandbox::{Set, parts_of, proper_elements};
use super::walk::count;
use crate::reader::{self, CURRENT_SYNTAX};
use crate::value::{Arity, Form, Lossy, Proto, Value, char_width, sym};

impl Checker<'_> {
    /// For a call of a function.
    pub fn look_for_traps(&mut self, callee: Value, form: Value, at: Context) {
        if self.sandbox.shipped_name(callee) == b"sort" {
            self.check_order(form.rest().rest().first(), at);
        }
        self.check_options(callee, form.rest(), at);
        self.check_keys(callee, form, at);
    }

    /// A shipped function with a rest parameter may limit that, by `(%options name least more ..)`.
    fn check_options(&mut self, callee: Value, args: Value, at: Context) {
        let function = callee.as_closure().filter(|it| it.proto().is(Proto::SHIPPED));
        let Some(function) =
            function.filter(|it| count(args).written > it.proto().arity().min as usize + 1)
        else {
            return;
        };
        let options = self.sandbox.vm.heap.intern(b"%options").value();
        let Some(limit) = parts_of(function.body()).find(|part| part.first() == options) else {
            return;
        };
        let mut numbers = limit.elements().filter_map(Value::as_fixnum).map(|it| it as u32);
        let arity = numbers
            .next()
            .zip(numbers.next())
            .map(|(least, more)| Arity::between(least, least + more));
        if let Some(arity) = arity.filter(|&arity| !count(args).suits(arity)) {
            let message = self.wrong_count(callee, None, arity, count(args));
            self.error(at, message);
        }
    }

    fn check_order(&mut self, order: Value, at: Context) {
        let is_lambda = self.form_of(order.first(), at) == Some(Form::Lambda);
        let body = proper_elements(order.rest().rest()).filter(|_| is_lambda);
        let last = body.and_then(|forms| forms.last().copied());
        let name = last.map_or(order, Value::first);
        if self.is(name, "compare", at) {
            let place = name.as_symbol().map_or(self.place_of(at), |it| self.place_of_name(it, at));
            let message = "compare gives -1, 0 or 1, which sort takes all for true; \
                           without an order it sorts as compare does";
            self.report(place, at, Severity::Warning, message.to_owned());
        }
    }

    /// For the clauses of a `case`. A `:name` alone works, as the choices `quote` and `name`.
    pub fn check_choices(&mut self, clauses: Value, at: Context) {
        for choices in proper_elements(clauses).into_iter().flatten().map(Value::first) {
            let (source, heap) = (&self.units[at.file].source, &self.sandbox.vm.heap);
            let Some(list) = source.list_of(heap, choices, self.sites[at.site].list) else {
                continue;
            };
            let mut all = proper_elements(choices).into_iter().flatten();
            let quoted = all.find(|choice| choice.first() == sym::QUOTE.value());
            if let Some(name) = quoted.and_then(|choice| choice.rest().first().as_symbol()) {
                let (bytes, name) = (source.lists[list].bytes.clone(), self.sandbox.name(name));
                let message = format!("this has the choice (quote {name}); write {name}");
                self.report(Place { file: at.file, bytes }, at, Severity::Warning, message);
            }
        }
    }

    /// For a function with `&key` that has a single definition.
    fn check_keys(&mut self, callee: Value, form: Value, at: Context) {
        let Some(params) = callee.as_closure().map(|function| function.params()) else { return };
        let Some(marker) = params.elements().position(|it| it == sym::KEY.value()) else { return };
        let global = form.first().as_symbol().map(|name| self.sandbox.global(at.module, name));
        let is_sure = global.is_some_and(|global| self.definitions_of(global).len() == 1);
        let Some(arguments) = proper_elements(form.rest()).filter(|_| is_sure) else { return };
        let is_rest = |param: &Value| matches!(param.as_symbol(), Some(sym::REST | sym::BODY));
        let positional = params.elements().take(marker).take_while(|param| !is_rest(param));
        let positional = positional.filter(|&param| param != sym::OPTIONAL.value()).count();
        let keys = params.elements().skip(marker + 1);
        let keys = keys.filter_map(|key| key.as_symbol().or(key.first().as_symbol()));
        let (keys, name) = (Vec::from_iter(keys), self.name_of(callee));
        for pair in arguments.get(positional..).unwrap_or_default().chunks(2) {
            let key = self.quoted(pair[0], at).and_then(Value::as_symbol);
            let is_constant = !pair[0].is_pair() && pair[0].as_symbol().is_none();
            if is_constant || key.is_some_and(|key| !keys.contains(&key)) {
                let place = key.map_or(self.place_of(at), |key| self.place_of_name(key, at));
                let known: String =
                    keys.iter().map(|&key| format!(" :{}", self.sandbox.name(key))).collect();
                return self.report(
                    place,
                    at,
                    Severity::Error,
                    format!("{name} expects one of the keys{known}"),
                );
            } else if pair.len() == 1 {
                self.error(at, format!("the last key for {name} has no value"));
            }
        }
    }

    /// For the traps that only the text shows. `owners` are those of the file.
    pub fn look_at_text(&mut self, file: usize, owners: &[Option<usize>]) {
        let source = std::mem::take(&mut self.units[file].source);
        let (text, mut lists) = (self.units[file].file.text.clone(), Set::default());
        for colon in &source.colons {
            let name = &source.names[colon.name];
            let Some(site) = owners[name.list] else { continue };
            let at = Context { site, ..self.sites[site].outside };
            // Quoted code may well have keys.
            let head = source.lists[name.list].head.and_then(|head| self.value_of(head, at));
            let is_data = !colon.is_in_literal || self.sites[site].has_literal;
            if is_data && !head.is_some_and(Value::is_callable) && lists.insert(name.list) {
                let (bytes, name) =
                    (name.bytes.start - 1..name.bytes.end, self.sandbox.name(name.symbol));
                let message =
                    format!(":{name} inside data is the list (quote {name}); write {name}");
                self.report(Place { file, bytes }, at, Severity::Warning, message);
            }
        }
        for (bytes, list) in &source.strings {
            let Some((site, escape)) = owners[*list].zip(self.kept_escape(&text[bytes.clone()]))
            else {
                continue;
            };
            // There the backslash is meant to stay.
            let head = source.lists[*list].head.map(|head| self.sandbox.name(head));
            if !head.is_some_and(|head| head.starts_with("regex-")) {
                let bytes = bytes.start + escape.start..bytes.start + escape.end;
                let shown = Lossy(&text[bytes.clone()]);
                let message = format!(
                    "\"{shown}\" stays two characters: the escapes are \\n, \\r, \\t, \\\" and \\\\"
                );
                let at = Context { site, ..self.sites[site].outside };
                self.report(Place { file, bytes }, at, Severity::Warning, message);
            }
        }
        self.units[file].source = source;
    }

    /// The first of a string's escapes that other languages may have, and that the reader keeps.
    fn kept_escape(&mut self, mut rest: &[u8]) -> Option<std::ops::Range<usize>> {
        let length = rest.len();
        loop {
            let at = rest.iter().position(|&byte| byte == b'\\')?;
            let after = rest.get(at + 1..).filter(|after| !after.is_empty())?;
            let (escape, start) = (&rest[at..=at + char_width(after)], length - rest.len() + at);
            let is_known_elsewhere =
                after[0].is_ascii_alphanumeric() || b"'\n\r".contains(&after[0]);
            let heap = &mut self.sandbox.vm.heap;
            let read = reader::read_first(heap, &[b"\"", escape, b"\""].concat(), &CURRENT_SYNTAX);
            if is_known_elsewhere && heap.text(read.ok()??)?.len() > 1 {
                return Some(start..start + escape.len());
            }
            rest = &rest[at + escape.len()..];
        }
    }
}
