//! Assignments and definitions. The sandbox gets what takes no running: functions, macros,
//! constants, and other names for those.

use super::agenda::Task;
use super::context::Context;
use super::findings::Kind;
use super::program::{Binding, Checker, Role};
use super::sandbox::{Held, proper_elements};
use super::walk::{arity_of, takes_source};
use crate::value::{Form, Proto, Result, Symbol, Value, sym};

/// Each use of a name looks at all its definitions. Beyond so many, one replaces its like.
const MAX_DEFINITIONS: usize = 8;

impl Checker<'_> {
    /// `(bind name value outwards)`
    pub fn assignment(
        &mut self,
        name: Symbol,
        value: Value,
        outwards: bool,
        at: Context,
    ) -> Result<()> {
        let adds_to = at.scope.filter(|_| !outwards);
        let is_found =
            |&it: &usize| adds_to.is_none() || self.bindings[it].context.scope == adds_to;
        match self.local(name, at).filter(is_found) {
            Some(local) => {
                self.mention(name, Role::Assigns, Some(local), at);
                // It may be either from now on.
                let before = self.bindings[local].kind;
                self.describe(local, value, at);
                self.bindings[local].arity = None;
                if before == Kind::Macro {
                    self.bindings[local].kind = before;
                }
            }
            None if adds_to.is_some() => {
                let local = self.add_local(name, at);
                self.describe(local, value, at);
                self.mention(name, Role::Binds, Some(local), at);
            }
            None => return self.global_assignment(name, value, at),
        }
        self.next(Task::Form, value, at);
        Ok(())
    }

    pub fn global_assignment(&mut self, name: Symbol, value: Value, at: Context) -> Result<()> {
        let (held, mut inside) = (self.sandbox.hold(value), at);
        if self.directs_loading(name, at) {
            // A failure leaves the folders as they were.
            self.sandbox.evaluate(self.sites[at.site].form, at.module);
        } else if self.is_update(name, value, at) {
            self.mention(name, Role::Assigns, None, at);
            // A function may have been wrapped in another.
            let definitions = self.globals.get(&self.sandbox.global(at.module, name));
            definitions.into_iter().flatten().for_each(|&it| self.bindings[it].arity = None);
        } else {
            let binding = self.define(name, Some(held), at)?;
            self.mention(name, Role::Binds, Some(binding), at);
            if self.bindings[binding].source.is_some() && !at.is_in_function {
                inside.function = Some(binding);
            }
        }
        self.agenda.start_with([(Task::Form(held), inside)]);
        Ok(())
    }

    fn directs_loading(&self, name: Symbol, at: Context) -> bool {
        let is_path =
            name == sym::SCRIPT_DIR || self.sandbox.vm.heap.symbols.name(name) == b"load-path";
        is_path && !at.is_in_function && !self.is_shipped
    }

    /// Whether `value` is like `(+ name 1)`, which cannot be the first value of `name`.
    fn is_update(&mut self, name: Symbol, value: Value, at: Context) -> bool {
        proper_elements(value.rest()).is_some_and(|operands| operands.contains(&name.value()))
            && self.meaning(value.first(), at).is_some_and(|callee| !takes_source(callee))
    }

    /// Notes what can be told from the form of a variable's value.
    pub fn describe(&mut self, binding: usize, value: Value, at: Context) {
        let (kind, arity) = match self.form_of(value.first(), at).filter(|_| value.rest().is_pair())
        {
            Some(form @ (Form::Lambda | Form::Macro)) => {
                self.bindings[binding].source = Some(self.sandbox.hold(value.rest()));
                let arity =
                    self.proto(value.rest(), Kind::Function).ok().map(|proto| proto.arity());
                (if form == Form::Macro { Kind::Macro } else { Kind::Function }, arity)
            }
            _ => match self.meaning(value, at).filter(|other| other.is_callable()) {
                Some(other) if takes_source(other) => (Kind::Macro, None),
                Some(other) => (Kind::Function, arity_of(other)),
                None => return,
            },
        };
        (self.bindings[binding].kind, self.bindings[binding].arity) = (kind, arity);
    }

    /// Notes a definition of a global, and gives its binding.
    pub fn define(&mut self, name: Symbol, value: Option<Held>, at: Context) -> Result<usize> {
        let is_programs = at.is_in_function
            && self.sandbox.vm.heap.namespaces.global(at.module, name) == name
            && self.globals.contains_key(&name);
        let own = if is_programs { name } else { self.sandbox.vm.own_global(at.module, name)? };
        self.sandbox.vm.heap.symbols.pin(own);
        let mut index = self.bindings.len();
        self.bindings.push(Binding::new(name, at));
        if let Some(value) = value {
            self.describe(index, self.sandbox.get(value), at);
            self.install(index, own, value, at);
        }
        // Only now, since a function takes the place of an import.
        let global = self.sandbox.global(None, own);
        self.bindings[index].global = Some(global);
        // A variable is defined once in a file. The rest are assignments.
        let is_variable = |&it: &usize| {
            self.bindings[it].kind == Kind::Variable && self.bindings[it].context.file == at.file
        };
        match self.definitions_of(global).iter().copied().rfind(is_variable) {
            Some(first) if is_variable(&index) => {
                let latest = self.bindings.pop().expect("just pushed");
                if !at.is_in_function {
                    self.bindings[first].value = latest.value;
                }
                index = first;
            }
            _ => {
                let all = self.globals.entry(global).or_default();
                if all.len() >= MAX_DEFINITIONS {
                    all.retain(|&other| !self.bindings[other].is_like(&self.bindings[index]));
                }
                all.push(index);
            }
        }
        Ok(index)
    }

    fn install(&mut self, binding: usize, global: Symbol, held: Held, at: Context) {
        let (form, kind) = (self.sandbox.get(held), self.bindings[binding].kind);
        // What a function does to a name that has a meaning may never happen.
        let is_unsure =
            at.is_in_function && (kind == Kind::Variable || self.is_defined(global, at));
        let is_stub = self.units[at.file].declares
            && self.bindings[binding]
                .source
                .is_some_and(|source| has_no_body(self.sandbox.get(source)));
        if is_unsure || self.is_shipped {
            return;
        }
        let value = match self.form_of(form.first(), at) {
            _ if is_stub => return self.sandbox.vm.replace_global(global, Value::UNBOUND),
            Some(Form::Quote) => Some(form.rest().first()),
            Some(Form::Lambda | Form::Macro) if kind != Kind::Variable => {
                self.closure_in_sandbox(form.rest(), kind, at)
            }
            _ if kind != Kind::Variable => self.meaning(form, at),
            _ if form.is_pair()
                || form.as_symbol().is_some() && form.is_true() && form != Value::T =>
            {
                None
            }
            _ => Some(form),
        };
        match value {
            Some(value) => {
                let proto = value.closure_or_expander().map(|function| function.proto());
                if let Some(proto) = proto.filter(|proto| proto.name().is_none()) {
                    let name = self.bindings[binding].name.value();
                    self.sandbox.vm.heap.set_slot(proto.slots(), Proto::NAME, name);
                }
                self.bindings[binding].value = Some(self.sandbox.hold(value));
                // The name is not that of a constant.
                let _ = self.sandbox.vm.set_global(global, value);
            }
            None => {
                self.sandbox.set_when_needed(self.sandbox.global(None, global), held, at.module)
            }
        }
    }

    /// It sees no local variables, so a macro that needs one cannot be expanded.
    fn closure_in_sandbox(&mut self, source: Value, kind: Kind, at: Context) -> Option<Value> {
        let proto = self.proto(source, kind).ok()?;
        let heap = &mut self.sandbox.vm.heap;
        let env = heap.top_level(at.module);
        let function = heap.closure(proto.slots().into(), env);
        Some(if kind == Kind::Macro { heap.macro_of(function) } else { function })
    }
}

/// Whether `(params . body)` has at most a doc string for its body.
pub(super) fn has_no_body(source: Value) -> bool {
    let body = source.rest();
    body.is_nil() || body.rest().is_nil() && body.first().as_string().is_some()
}
