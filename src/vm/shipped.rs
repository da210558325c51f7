//! Shipped definitions. Nothing is bound until a program asks for it, so an interpreter starts at
//! once, and a program's own definitions always win.

use super::Vm;
use super::language::{Definition, Library, Module, is_private};
use crate::compiler::{self, ExpansionCache};
use crate::heap::Tracer;
use crate::reader::{self, CURRENT_SYNTAX};
use crate::value::{Closure, Error, Proto, Result, Symbol, Value, sym};
use std::collections::BinaryHeap;

#[derive(Default)]
pub(super) struct Shipped {
    extensions: Vec<&'static Module>,
    libraries: Vec<&'static [Library]>,
    /// The definitions that have been read, by the address of their text.
    made: Vec<(*const u8, Value)>,
    /// What [`Vm::shipped`] has found, since a search reads all shipped text.
    by_name: Vec<(Symbol, Value)>,
}

impl Shipped {
    pub fn trace(&mut self, tracer: &mut Tracer) {
        self.made.iter_mut().for_each(|(_, value)| tracer.visit(value));
        for (name, value) in &mut self.by_name {
            tracer.visit(&mut name.value());
            tracer.visit(value);
        }
    }
}

impl Vm {
    /// Makes a module's definitions available, where the program has none of its own.
    pub fn extend(&mut self, module: &'static Module) {
        if !self.modules().any(|known| std::ptr::eq(known, module)) {
            self.shipped.extensions.push(module);
            self.retire_code_with_unbound_names();
        }
    }

    /// Lets `require` find more libraries.
    pub fn add_libraries(&mut self, libraries: &'static [Library]) {
        self.shipped.libraries.push(libraries);
    }

    /// What programs see, in the order of search.
    pub fn modules(&self) -> impl Iterator<Item = &'static Module> {
        self.language.modules.iter().chain(&self.shipped.extensions).copied()
    }

    /// What `require` finds, in the order of search.
    pub fn libraries(&self) -> impl Iterator<Item = &'static Library> {
        self.language.libraries.iter().chain(&self.shipped.libraries).copied().flatten()
    }

    /// The value that a global has until the program gives it another.
    pub(super) fn initial_value(&mut self, name: Symbol) -> Result<Option<Value>> {
        let text = self.heap.symbols.name(name);
        if name.index() <= sym::LAST_SELF_EVALUATING.index() {
            return Ok(Some(name.value()));
        } else if is_private(text) || !self.heap.symbols.is_interned(name) {
            return Ok(None);
        }
        let definition = self.modules().find_map(|module| module.find(text));
        match definition {
            Some(definition) => self.define(definition).map(Some),
            None => Ok(self.language.derive.and_then(|derive| derive(self, name))),
        }
    }

    /// See [`Language::keywords`](super::Language::keywords).
    pub fn keyword(&mut self, name: Symbol) -> Result<Option<Value>> {
        let text = self.heap.symbols.name(name);
        let definition = self.language.keywords.and_then(|keywords| keywords.find(text));
        definition.map(|definition| self.define(definition)).transpose()
    }

    /// What a name means to shipped code, whatever the program has done to it.
    pub fn shipped(&mut self, name: Symbol) -> Result<Option<Value>> {
        if let Some(&(_, value)) = self.shipped.by_name.iter().find(|(known, _)| *known == name) {
            return Ok(Some(value));
        } else if !self.heap.symbols.is_interned(name) {
            return Ok(None);
        }
        let text = self.heap.symbols.name(name);
        let definition = [self.language.base]
            .into_iter()
            .chain(self.modules())
            .find_map(|module| module.find(text));
        let value = definition.map(|definition| self.define(definition)).transpose()?;
        if let Some(value) = value {
            self.shipped.by_name.push((name, value));
        }
        Ok(value)
    }

    /// The error for a call of `closure` with `count` arguments. What has been added to a language
    /// gives its name; everything else is worded as in the original.
    #[cold]
    pub fn wrong_count(&self, closure: Closure, count: usize) -> Box<Error> {
        let (proto, language) = (closure.proto(), &self.language);
        let is_added = |&name: &Symbol| {
            let defines = |module: &Module| module.find(self.heap.symbols.name(name)).is_some();
            !defines(language.base) && self.modules().position(defines).is_some_and(|at| at > 0)
        };
        let Some(name) = proto.name().filter(|name| proto.is(Proto::SHIPPED) && is_added(name))
        else {
            return Error::arity(closure.into(), proto.arity(), count);
        };
        let prefix = format!("({} args) - ", self.heap.name(name));
        Error::wrong_count(closure.into(), &prefix, proto.arity(), count)
    }

    /// The function that has called the builtin in progress, if Lisp has.
    pub fn calling_function(&self) -> Option<Closure> {
        (!self.stack.frame.is_entry()).then(|| self.stack.function(self.stack.frame))
    }

    /// The shipped definition called `name`, which exists.
    pub fn shipped_by_name(&mut self, name: &str) -> Result {
        let name = self.heap.intern(name.as_bytes());
        self.shipped(name)?.ok_or_else(|| Vm::unbound(name))
    }

    fn define(&mut self, definition: Definition) -> Result {
        let text = match definition {
            Definition::Builtin(builtin) => return Ok(builtin.value()),
            Definition::Source { source, start } => &source.as_bytes()[start..],
        };
        if let Some(&(_, value)) =
            self.shipped.made.iter().find(|(address, _)| *address == text.as_ptr())
        {
            return Ok(value);
        }
        let form = reader::read_first(&mut self.heap, text, &CURRENT_SYNTAX)?;
        let operands = form.map_or(Value::NIL, Value::rest);
        let (name, second, body) =
            (operands.first(), operands.rest().first(), operands.rest().rest());
        let value = if text.starts_with(b"\n(setq") {
            second.as_symbol().map_or(Ok(None), |other| self.shipped(other))?.unwrap_or(second)
        } else {
            let is_macro = text.starts_with(b"\n(defmacro");
            let flags = Proto::SHIPPED
                | compiler::marking(second)
                | if is_macro { Proto::EXPANDER } else { 0 };
            let (params, cache) = (
                compiler::copy_parameters(&mut self.heap, second, flags)?,
                ExpansionCache::new(&mut self.heap),
            );
            let proto = self.heap.proto(params, body, name, cache.into(), flags);
            let function = self.heap.closure(proto, Value::NIL);
            if is_macro { self.heap.macro_of(function) } else { function }
        };
        self.shipped.made.push((text.as_ptr(), value));
        Ok(value)
    }

    /// Every global name that has a value, or will have one when it is used, in order.
    pub fn bound_names(&self) -> Vec<String> {
        let symbols = &self.heap.symbols;
        let is_bound = |&name: &Symbol| {
            symbols.value(name) != Value::UNBOUND
                || self.heap.namespaces.link(name).is_some()
                || name.index() <= sym::LAST_SELF_EVALUATING.index()
        };
        let bound =
            symbols.interned().filter(is_bound).map(|name| self.heap.name(name).to_string());
        let shipped = self.modules().flat_map(Module::names).map(str::to_owned);
        in_order(bound.chain(shipped).collect())
    }
}

/// Each name once. A heap sorts in a sixth of the code that `sort_unstable` takes.
pub(crate) fn in_order(names: Vec<String>) -> Vec<String> {
    let mut names = BinaryHeap::from(names).into_sorted_vec();
    names.dedup();
    names
}
