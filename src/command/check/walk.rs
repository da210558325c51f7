//! The walk through a program's code. The top level comes first, in the order in which it would
//! run. The bodies of functions follow, when all that they may use has been defined.

use super::agenda::Task;
use super::context::Context;
use super::findings::Kind;
use super::program::{Checker, Count, Role, Site};
use super::sandbox::{Held, names_in};
use crate::compiler::forms;
use crate::value::{self, Error, Form, Result, Symbol, Value, sym};

/// Macros that repeat their operands would make nested calls take exponential time.
const MAX_VISITS: u8 = 4;
/// A macro's expansion may be circular, or share its parts without end.
const MAX_TASKS: usize = 200_000;
const MAX_TASKS_PER_BYTE: usize = 16;

impl Checker<'_> {
    /// Walks the top level of a file, and of all that it loads.
    pub fn walk_file(&mut self, file: usize) {
        self.begin_file(file, Context::default());
        self.work();
    }

    /// Walks all that has been put off.
    pub fn walk_the_rest(&mut self) {
        while !(self.agenda.retries.is_empty() && self.agenda.functions.is_empty()) {
            while let Some(task) = self.agenda.retries.pop_front() {
                self.agenda.start_with([task]);
                self.work();
            }
            while let Some(task) = self.agenda.functions.pop_front() {
                self.agenda.start_with([task]);
                self.work();
            }
        }
    }

    fn work(&mut self) {
        while let Some((task, at)) = self.agenda.now.pop() {
            if (matches!(task, Task::TopLevel) || self.can_afford_task(at))
                && let Err(error) = self.perform(task, at)
            {
                self.malformed(&error, at);
            }
        }
    }

    fn can_afford_task(&mut self, at: Context) -> bool {
        let site = &mut self.sites[at.site];
        let left = site.tasks_left;
        site.tasks_left = left.saturating_sub(1);
        if left == 1 {
            self.warn(at, "the expansion is too large to be checked".to_owned());
        }
        left > 1
    }

    fn perform(&mut self, task: Task, at: Context) -> Result<()> {
        match task {
            Task::TopLevel => {
                self.top_level(at);
                Ok(())
            }
            Task::Form(form) => self.expression(self.sandbox.get(form), at),
            Task::Retry(form) => self.retry(self.sandbox.get(form), at),
            Task::Body(forms) => match self.sequence(Task::Body, self.sandbox.get(forms), at)? {
                Value::NIL => Ok(()),
                end => Err(Error::not_a_list(end, format_args!("a body ends in a dot"))),
            },
            Task::Arguments(forms) => {
                let spread = self.sequence(Task::Arguments, self.sandbox.get(forms), at)?;
                self.expression(spread, at)
            }
            Task::Clauses(clauses) => self.clauses(self.sandbox.get(clauses), at),
            Task::Name(local) => {
                self.mention(self.bindings[local].name, Role::Binds, Some(local), at);
                Ok(())
            }
            Task::Function(proto) => self.function(self.sandbox.get(proto), at),
            Task::Link(import) => self.link(import, at),
        }
    }

    /// Walks `forms` up to the first list, and makes `task` of the rest. If it gets to a dot, it
    /// gives what follows that.
    fn sequence(&mut self, task: fn(Held) -> Task, mut forms: Value, at: Context) -> Result {
        while forms.is_pair() {
            if forms.first().is_pair() {
                self.next(task, forms.rest(), at);
                return self.expression(forms.first(), at).map(|()| Value::NIL);
            }
            self.expression(forms.first(), at)?;
            forms = if self.can_afford_task(at) { forms.rest() } else { Value::NIL };
        }
        Ok(forms)
    }

    /// Makes `task` of `value` the next to be done. There is nothing to do for `nil`.
    pub fn next(&mut self, task: fn(Held) -> Task, value: Value, at: Context) {
        if value.is_true() {
            self.agenda.now.push((task(self.sandbox.hold(value)), at));
        }
    }

    pub fn open_site(&mut self, list: usize, form: Held, outside: Context) -> Context {
        let bytes = self.units[outside.file].source.lists[list].bytes.len();
        self.sites.push(Site {
            list,
            form,
            outside,
            expansions: 0,
            tasks_left: MAX_TASKS + MAX_TASKS_PER_BYTE * bytes,
            makes_function: false,
            has_literal: false,
        });
        Context { site: self.sites.len() - 1, ..outside }
    }

    fn expression(&mut self, form: Value, mut at: Context) -> Result<()> {
        if let Some(name) = form.as_symbol() {
            self.name(name, Role::Reads, at);
            return Ok(());
        } else if !form.is_pair() {
            let is_literal = form.as_vector().is_some()
                || form.as_table().is_some()
                || form.as_record().is_some();
            self.sites[at.site].has_literal |= is_literal && self.sites[at.site].expansions == 0;
            return Ok(());
        }
        let (source, held) = (&mut self.units[at.file].source, self.sandbox.hold(form));
        if let Some(list) = source.list_of(&self.sandbox.vm.heap, form, self.sites[at.site].list) {
            if source.lists[list].visits == MAX_VISITS {
                return Ok(());
            }
            source.lists[list].visits += 1;
            at = self.open_site(list, held, at);
        }
        if let Err(error) = self.compound(form, at) {
            self.malformed(&error, at);
            self.pass_over(self.sandbox.get(held), at);
        }
        Ok(())
    }

    fn name(&mut self, name: Symbol, role: Role, at: Context) -> Option<usize> {
        if matches!(name, sym::NIL | sym::T) {
            return None;
        }
        let local = self.local(name, at);
        local.into_iter().for_each(|local| self.bindings[local].is_used = true);
        self.mention(name, role, local, at);
        local
    }

    /// For a form that cannot be understood: it may use any variable that it names.
    pub fn pass_over(&mut self, form: Value, at: Context) {
        for name in names_in(form) {
            self.local(name, at).into_iter().for_each(|local| self.bindings[local].is_used = true);
        }
    }

    fn compound(&mut self, form: Value, at: Context) -> Result<()> {
        let (head, args) = (form.first(), form.rest());
        if head.is_pair() {
            if !self.is_let(head, args, at)? {
                self.next(Task::Arguments, args, at);
                self.next(Task::Form, head, at);
            }
            return Ok(());
        }
        let Some(name) = head.as_symbol().filter(|name| !matches!(*name, sym::NIL | sym::T)) else {
            return match head.is_callable() {
                true => self.call(head, form, None, at),
                false => Err(Error::not_a_function(head)),
            };
        };
        if !at.is_in_function {
            self.assume_test_run(name, at);
        }
        let callee = self.meaning(head, at).filter(|callee| callee.is_callable());
        let known = callee.filter(|&callee| !takes_source(callee)).and_then(arity_of);
        let role = Role::Calls { count: count(args), known };
        let is_form = callee.is_some_and(takes_source);
        match (self.name(name, if is_form { Role::Reads } else { role }, at), callee) {
            (Some(local), _) if self.bindings[local].kind == Kind::Macro => {
                self.pass_over(args, at)
            }
            (Some(_), _) => self.next(Task::Arguments, args, at),
            (None, Some(callee)) => return self.call(callee, form, Some(name), at),
            (None, None) => {
                // It loses its place in the order of the top level.
                let at = Context { branches: at.branches + 1, ..at };
                self.agenda.retries.push_back((Task::Retry(self.sandbox.hold(form)), at))
            }
        }
        Ok(())
    }

    /// By now a later file, or a function, may have defined the head.
    fn retry(&mut self, form: Value, at: Context) -> Result<()> {
        let name = form.first().as_symbol().expect("only a name can lack a value");
        let global = self.sandbox.global(at.module, name);
        if let Some(callee) = self.value_of(name, at).filter(|callee| callee.is_callable()) {
            return self.call(callee, form, Some(name), at);
        }
        let may_be_macro = match self.definition_for(global, at.file) {
            Some(binding) => self.bindings[binding].kind == Kind::Macro,
            None => self.resembles_macro(name, at),
        };
        match may_be_macro {
            true => self.leave_unexpanded(form.rest(), at),
            false => self.next(Task::Arguments, form.rest(), at),
        }
        Ok(())
    }

    /// Without a `name`, a macro has put the callee itself into its expansion.
    fn call(
        &mut self,
        callee: Value,
        form: Value,
        name: Option<Symbol>,
        at: Context,
    ) -> Result<()> {
        let args = form.rest();
        // A call by name is judged at the end. What a special form is rewritten to needs no count.
        let is_counted =
            if name.is_some() { takes_source(callee) } else { special_form_of(callee).is_none() };
        if let Some(arity) = arity_of(callee).filter(|&it| is_counted && !count(args).suits(it)) {
            let message = self.wrong_count(callee, name, arity, count(args));
            self.error(at, message);
            self.pass_over(args, at);
            Ok(())
        } else if let Some((builtin, special)) = callee.as_builtin().zip(special_form_of(callee)) {
            self.special_form(builtin, special, args, at)
        } else if callee.macro_expander().is_some() {
            self.macro_call(callee, form, at)
        } else {
            let tolerance = self.tolerance_for_arguments(callee, args, at);
            self.next(Task::Arguments, args, Context { tolerance, ..at });
            self.look_for_traps(callee, form, at);
            self.shipped_call(callee, args, at)
        }
    }
}

pub(super) fn special_form_of(callee: Value) -> Option<Form> {
    match callee.as_builtin()?.role {
        value::Role::Form(form) if form != Form::List => Some(form),
        _ => None,
    }
}

/// Whether a call leaves its operands unevaluated.
pub(super) fn takes_source(callee: Value) -> bool {
    special_form_of(callee).is_some() || callee.macro_expander().is_some()
}

pub(super) fn arity_of(callee: Value) -> Option<value::Arity> {
    let in_lisp = || Some(callee.closure_or_expander()?.proto().arity());
    callee.as_builtin().map(|builtin| builtin.arity).or_else(in_lisp)
}

pub(super) fn count(args: Value) -> Count {
    let mut elements = args.elements();
    let is_spread = |argument: &Value| argument.first() == forms::SPREAD.value();
    let is_open = args.elements().take(MAX_TASKS).any(|argument| is_spread(&argument));
    let written = elements.by_ref().take(MAX_TASKS).filter(|it| !is_spread(it)).count();
    Count { written, is_open: is_open || elements.rest.is_true() }
}
