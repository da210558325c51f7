//! Macro calls, and the shipped functions that define or evaluate.

use super::agenda::Task;
use super::context::{Context, Tolerance};
use super::findings::{Kind, Severity};
use super::program::{Checker, Role, Site};
use super::sandbox::{Held, Set, names_in, names_in_code};
use super::walk::takes_source;
use crate::command::report::headline;
use crate::value::{Cause, Env, Error, Form, Proto, Result, Symbol, Value, sym};

/// A macro is expanded when it is reached, so it may call itself behind a test for ever.
const MAX_GUARDED_EXPANSIONS: usize = 300;
const MAX_EXPANSIONS: usize = 10_000;
/// How many of the forms around a name are looked at for a macro that may bind it.
const MAX_FORMS_AROUND: usize = 32;
/// With one of these, a macro depends on the state of the running program.
const STATEFUL: [&[u8]; 6] =
    [b"yield", b"get", b"boundp", b"symbol-value", b"symbol-plist", b"eval"];

impl Checker<'_> {
    pub fn macro_call(&mut self, macro_: Value, form: Value, mut at: Context) -> Result<()> {
        if !self.may_expand(macro_, at) {
            self.leave_unexpanded(form.rest(), at);
            return Ok(());
        }
        let held = (self.sandbox.hold(macro_), self.sandbox.hold(form));
        let expansion = self.sandbox.expand(macro_, form, at.module);
        let (macro_, args) = (self.sandbox.get(held.0), self.sandbox.get(held.1).rest());
        let expansion = match expansion {
            Ok(expansion) => expansion,
            Err(error) => {
                self.cannot_expand(held.0, &error, at);
                self.leave_unexpanded(args, at);
                return Ok(());
            }
        };
        match self.sandbox.shipped_name(macro_) {
            b"module" => return self.open_module(args, at),
            b"import" => return self.import(args, at),
            b"defvar" => {
                let name = args.first().as_symbol().expect("the macro has checked it");
                return self.global_assignment(name, args.rest().first(), at);
            }
            b"case" => self.check_choices(args.rest(), at),
            b"errors" => at.tolerance = Tolerance::Expected,
            _ => {}
        }
        self.next(Task::Form, expansion, at);
        Ok(())
    }

    /// At top level, such a call may well define its first operand.
    pub fn leave_unexpanded(&mut self, operands: Value, at: Context) {
        self.pass_over(operands, at);
        if !at.is_in_function {
            self.doubts.excused.extend(names_in(operands.first()).next());
        }
    }

    fn may_expand(&mut self, macro_: Value, at: Context) -> bool {
        let site = &mut self.sites[at.site];
        site.expansions += 1;
        let (expansions, is_guarded) = (site.expansions, at.branches > site.outside.branches);
        if !self.sandbox.shipped_name(macro_).is_empty() {
            return true;
        } else if self.sandbox.is_spent() {
            if !std::mem::replace(&mut self.doubts.has_spent_all_steps, true) {
                self.doubts.may_define.push(Context::default());
                self.warn(
                    at,
                    "macros have taken too long, and are not expanded from here on".to_owned(),
                );
            }
            return false;
        } else if expansions >= MAX_EXPANSIONS && !is_guarded {
            self.error(at, "the expansion of this form does not end".to_owned());
        }
        expansions < if is_guarded { MAX_GUARDED_EXPANSIONS } else { MAX_EXPANSIONS }
            && !self.doubts.endless.iter().any(|&it| self.sandbox.get(it) == macro_)
    }

    /// What to call a function or a macro in a message.
    pub fn name_of(&self, callee: Value) -> String {
        let in_lisp = || Some(self.sandbox.name(callee.closure_or_expander()?.proto().name()?));
        let builtin = callee.as_builtin().map(|builtin| builtin.name.to_owned());
        builtin.or_else(in_lisp).unwrap_or_else(|| "the function".to_owned())
    }

    fn cannot_expand(&mut self, held: Held, error: &Error, at: Context) {
        let macro_ = self.sandbox.get(held);
        if is_over_budget(error) {
            self.doubts.endless.push(held);
        } else if !self.sandbox.shipped_name(macro_).is_empty() {
            return self.malformed(error, at);
        }
        let may_work = error.cause == Cause::Unbound
            || error.kind == sym::PERMISSION_DENIED
            || self.depends_on_state(macro_);
        self.doubts.may_define.extend((may_work && !at.is_in_function).then_some(at));
        let (name, reason) = (self.name_of(macro_), headline(&mut self.sandbox.vm, error));
        let (severity, message) = match may_work {
            true => (
                Severity::Warning,
                format!("cannot expand {name} before the program runs: {reason}"),
            ),
            false => (Severity::Error, format!("cannot expand {name}: {reason}")),
        };
        self.report(self.place_of(at), at, severity, message);
    }

    /// Whether `at` is in a call of a macro that may expand differently in the running program.
    pub fn is_in_unsure_expansion(&mut self, mut at: Context) -> bool {
        for _ in 0..MAX_FORMS_AROUND {
            let Site { list, form, outside, expansions, .. } = self.sites[at.site];
            let head = self.meaning(self.sandbox.get(form).first(), outside);
            if expansions > 0 && head.is_some_and(|macro_| self.depends_on_state(macro_)) {
                return true;
            } else if self.units[at.file].source.lists[list].parent.is_none() {
                break;
            }
            at = outside;
        }
        false
    }

    /// Whether the macro, or a function that it uses, uses a variable of the program's.
    fn depends_on_state(&self, macro_: Value) -> bool {
        let (mut pending, mut seen) = (vec![macro_], Set::default());
        while let Some(function) = pending.pop() {
            let function = function.closure_or_expander();
            let Some(function) = function.filter(|it| !it.proto().is(Proto::SHIPPED)) else {
                continue;
            };
            for name in names_in_code(function.body()) {
                let global = self.sandbox.global(Env::module(function.env()), name);
                let definitions = self.definitions_of(global).iter().map(|&it| &self.bindings[it]);
                if STATEFUL.contains(&self.sandbox.vm.heap.symbols.name(name))
                    || definitions.clone().any(|it| it.kind == Kind::Variable)
                {
                    return true;
                } else if seen.insert(global) {
                    pending.extend(definitions.filter_map(|it| Some(self.sandbox.get(it.value?))));
                }
            }
        }
        false
    }

    /// For an error of the compiler's or of a shipped macro's.
    pub fn malformed(&mut self, error: &Error, at: Context) {
        let head = self.sandbox.get(self.sites[at.site].form).first();
        let mut message = headline(&mut self.sandbox.vm, error);
        if let Some(form) = self.meaning(head, at).filter(|&it| takes_source(it))
            && error.cause != Cause::NotAFunction
            && !is_over_budget(error)
        {
            message = format!("malformed {}: {message}", self.name_of(form));
        }
        self.error(at, message);
    }

    /// The datum that `form` quotes.
    pub fn quoted(&mut self, form: Value, at: Context) -> Option<Value> {
        (self.form_of(form.first(), at) == Some(Form::Quote)).then(|| form.rest().first())
    }

    /// Notes what a call does besides giving a value. Its arguments are on the agenda.
    pub fn shipped_call(&mut self, callee: Value, args: Value, at: Context) -> Result<()> {
        let (first, second) = (args.first(), args.rest().first());
        let quoted_name =
            |this: &mut Self| -> Option<Symbol> { this.quoted(first, at)?.as_symbol() };
        match self.sandbox.shipped_name(callee) {
            _ if self.is_shipped => {}
            b"boundp" => match quoted_name(self) {
                Some(name) => {
                    self.pass_over(first, at);
                    self.doubts.excused.insert(name);
                }
                None => self.doubts.tests_any = true,
            },
            b"set" => match quoted_name(self) {
                Some(name) => self.define_by_call(name, Some(second), at).map(drop)?,
                None => self.doubts.may_define.push(at),
            },
            b"autoload" => {
                if let Some(name) = quoted_name(self) {
                    let binding = self.define_by_call(name, None, at)?;
                    let is_macro = args.rest().rest().first().is_true();
                    self.bindings[binding].kind =
                        if is_macro { Kind::Macro } else { Kind::Function };
                }
                self.autoload(second, Context { branches: at.branches + 1, ..at })?;
            }
            b"eval" => match self.quoted(first, at) {
                Some(code) => self.next(Task::Form, code, at),
                None => {
                    for local in Vec::from_iter(self.locals_in(at.scope)) {
                        self.bindings[local].is_used = true;
                    }
                    self.doubts.may_define.push(at);
                }
            },
            b"write-file" => self.doubts.writes_files = true,
            b"open" | b"fopen" => {
                let mode = self.sandbox.vm.heap.text(second).unwrap_or_default();
                self.doubts.writes_files |= matches!(mode, [b'w' | b'a', ..]);
            }
            b"fload" => self.doubts.may_define.push(at),
            b"provide" => {
                let name = quoted_name(self);
                self.doubts.provided.extend(name);
            }
            b"require" => self.require(first, at)?,
            b"load" => self.load(first, at),
            _ => {}
        }
        Ok(())
    }

    fn define_by_call(&mut self, name: Symbol, value: Option<Value>, at: Context) -> Result<usize> {
        let is_own =
            at.module.and_then(|it| self.sandbox.vm.heap.namespaces.own(it, name)).is_some();
        let at = Context { module: at.module.filter(|_| is_own), ..at };
        let binding = self.define(name, value.map(|value| self.sandbox.hold(value)), at)?;
        self.mention(name, Role::Binds, Some(binding), at);
        Ok(binding)
    }
}

fn is_over_budget(error: &Error) -> bool {
    error.kind == sym::INTERRUPTED || error.is_exhaustion()
}
