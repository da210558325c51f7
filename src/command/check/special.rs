//! The special forms, by the compiler's rules, and the scopes that they open.

use super::agenda::Task;
use super::context::{Context, Tolerance};
use super::findings::Kind;
use super::program::{Binding, Checker, Scope};
use super::sandbox::{names_in, proper_elements};
use super::walk::special_form_of;
use crate::compiler::{ExpansionCache, copy_parameters, forms, marking, rules};
use crate::value::{Arity, Env, Form, Proto, Result, Signature, Symbol, Value, error};

/// A test that names one of these guards code which needs what may be absent.
const PROBES: [&[u8]; 3] = [b"boundp", b"require", b"features"];
/// How many of a test's names are looked at for those.
const NAMES_OF_A_PROBE: usize = 8;

const CATCHERS: [&[u8]; 4] = [b"catch", b"try", b"ignore-errors", b"errors"];

impl Checker<'_> {
    pub fn special_form(
        &mut self,
        builtin: &'static Signature,
        form: Form,
        args: Value,
        at: Context,
    ) -> Result<()> {
        rules::check_arguments(builtin, args)?;
        let (first, rest) = (args.first(), args.rest());
        match form {
            Form::Quote => {}
            Form::Progn | Form::Spread | Form::Attempt => self.next(Task::Body, args, at),
            Form::IfLocal => self.next(Task::Body, rest, at),
            Form::Cond => self.next(Task::Clauses, args, at),
            Form::Lambda | Form::Macro => self.closure(args, at)?,
            Form::Bind => {
                let name = rules::assignable(&self.sandbox.vm.heap, first)?;
                self.assignment(name, rest.first(), rest.rest().first().is_true(), at)?;
            }
            Form::Catch => {
                let is_single =
                    !self.is(first.first(), "progn", at) || first.rest().rest().is_nil();
                let tolerance = Tolerance::for_catching(is_single, at);
                self.next(Task::Form, first, Context { tolerance, ..at });
            }
            Form::Escape => {
                let inside = self.open_label(rest.first(), Arity::between(0, 1), at)?;
                self.next(Task::Body, rest.rest(), inside);
                self.name_label(inside);
            }
            Form::Let if first.is_true() && first.as_symbol().is_some() => {
                self.check_bindings(rest.first(), at)?;
                let vm = &mut self.sandbox.vm;
                let (names, values) = rules::split_bindings(&mut vm.heap, rest.first())?;
                let count = names.elements().count() as u32;
                let inside = self.open_label(first, Arity::between(count, count), at)?;
                self.let_(names, values, rest.rest(), inside)?;
                self.name_label(inside);
            }
            // Only the compiler makes one.
            Form::Loop => self.pass_over(args, at),
            _ => {
                if matches!(form, Form::Let | Form::LetStar) {
                    self.check_bindings(first, at)?;
                }
                if form == Form::Let && rest.is_nil() {
                    self.let_without_body(args, at);
                }
                let rewritten =
                    self.sandbox.within_budget(|vm| rules::rewrite(vm, builtin, args))?;
                self.next(Task::Form, rewritten, at);
            }
        }
        Ok(())
    }

    /// For the commonest slips in a `let`, about which the compiler is obscure or silent.
    fn check_bindings(&mut self, bindings: Value, at: Context) -> Result<()> {
        if !bindings.is_pair() {
            return Ok(());
        }
        let complaint = "is not a binding: write ((name value) ..)";
        let all = proper_elements(bindings);
        for binding in all.ok_or_else(|| error!(WRONG_TYPE_ARGUMENT, bindings, "{complaint}"))? {
            if !binding.is_pair() || !binding.rest().is_list() {
                return Err(error!(WRONG_TYPE_ARGUMENT, binding, "{complaint}"));
            } else if let Some(name) = binding.first().as_symbol()
                && binding.rest().rest().is_true()
            {
                let name = self.sandbox.name(name);
                self.warn(at, format!("the binding of {name} has more than one value"));
                self.pass_over(binding.rest().rest(), at);
            }
        }
        Ok(())
    }

    /// It evaluates nothing. Where a macro has not made it, the body has become one more binding.
    fn let_without_body(&mut self, args: Value, at: Context) {
        self.pass_over(args, at);
        if self.sandbox.get(self.sites[at.site].form).rest() == args {
            self.warn(at, "the let has no body: do its bindings lack a parenthesis?".to_owned());
        }
    }

    pub fn clauses(&mut self, clauses: Value, at: Context) -> Result<()> {
        if clauses.is_nil() {
            return Ok(());
        }
        rules::check_first_clause(clauses)?;
        let (test, body) = (clauses.first().first(), clauses.first().rest());
        let symbols = &self.sandbox.vm.heap.symbols;
        let is_probe = |name| PROBES.contains(&symbols.name(name));
        let is_guard = names_in(test).take(NAMES_OF_A_PROBE).any(is_probe);
        let mut inside = Context { branches: at.branches + 1, ..at };
        if is_guard && at.tolerance == Tolerance::None {
            inside.tolerance = Tolerance::Prepared;
        }
        self.next(Task::Clauses, clauses.rest(), inside);
        self.next(Task::Body, body, inside);
        self.next(Task::Form, test, at);
        Ok(())
    }

    /// A function that catches errors may be given a `lambda` in order to see it fail.
    pub fn tolerance_for_arguments(
        &mut self,
        callee: Value,
        args: Value,
        at: Context,
    ) -> Tolerance {
        let function = callee.as_closure().filter(|it| !it.proto().is(Proto::SHIPPED));
        let Some(function) = function else { return at.tolerance };
        let mut arguments = args.elements().take(function.proto().arity().min as usize);
        let has_lambda = arguments.any(|it| self.form_of(it.first(), at) == Some(Form::Lambda));
        let catches = |name| CATCHERS.contains(&self.sandbox.vm.heap.symbols.name(name));
        match has_lambda && names_in(function.body()).any(catches) {
            true => Tolerance::for_catching(true, at),
            false => at.tolerance,
        }
    }

    /// The special form that `head` stands for.
    pub fn form_of(&mut self, head: Value, at: Context) -> Option<Form> {
        special_form_of(self.meaning(head, at)?)
    }

    /// The proto of the function with this `(params . body)`.
    pub fn proto(&mut self, source: Value, kind: Kind) -> Result<Proto> {
        let heap = &mut self.sandbox.vm.heap;
        let flags = marking(source.first()) | if kind == Kind::Macro { Proto::EXPANDER } else { 0 };
        let (params, cache) =
            (copy_parameters(heap, source.first(), flags)?, ExpansionCache::new(heap));
        let proto = heap.proto(params, source.rest(), Value::NIL, cache.into(), flags);
        Ok(proto.as_proto().expect("just made"))
    }

    fn closure(&mut self, source: Value, at: Context) -> Result<()> {
        let proto = self.proto(source, Kind::Function)?;
        self.sites[at.site].makes_function = true;
        let mut inside = Context { is_in_function: true, branches: at.branches + 1, ..at };
        if self.is_probed(at) {
            inside.tolerance = Tolerance::for_catching(source.rest().rest().is_nil(), at);
        }
        let task = Task::Function(self.sandbox.hold(proto.slots().into()));
        self.agenda.functions.push_back((task, inside));
        Ok(())
    }

    pub fn function(&mut self, proto: Value, at: Context) -> Result<()> {
        let proto = proto.as_proto().expect("held as a proto");
        let (names, body) = rules::lowered(&mut self.sandbox.vm, proto)?;
        self.let_(names, Value::NIL, body, at)
    }

    /// Walks a call of a `lambda` form as a `let`, if its parameters pair off with `args`.
    pub fn is_let(&mut self, head: Value, args: Value, at: Context) -> Result<bool> {
        if self.form_of(head.first(), at) != Some(Form::Lambda) || !head.rest().is_pair() {
            return Ok(false);
        }
        let (names, is_rewritten) = (head.rest().first(), head.first() == forms::LAMBDA.value());
        let length = |list| proper_elements(list).map(|elements| elements.len());
        let is_plain = (is_rewritten || marking(names) == 0) && length(names).is_some();
        if is_plain && length(names) == length(args) {
            let names = copy_parameters(&mut self.sandbox.vm.heap, names, 0)?;
            return self.let_(names, args, head.rest().rest(), at).map(|()| true);
        }
        let arity = self.proto(head.rest(), Kind::Function)?.arity();
        match length(args).filter(|&count| !arity.accepts(count)) {
            Some(count) => Err(error!(
                WRONG_NUMBER_OF_ARGUMENTS,
                Value::NIL,
                "the lambda {}",
                arity.complaint(count)
            )),
            None => Ok(false),
        }
    }

    /// Each name is met before its value, as in the text.
    fn let_(&mut self, names: Value, values: Value, body: Value, at: Context) -> Result<()> {
        let names = copy_parameters(&mut self.sandbox.vm.heap, names, 0)?;
        let (inside, mut values) = (self.open_scope(at)?, values.elements());
        let mut pairs = Vec::new();
        for name in Env::variables(names).filter_map(Value::as_symbol) {
            let (local, value) = (self.add_local(name, inside), Value::from(values.next()));
            self.describe(local, value, at);
            pairs.push((local, value));
        }
        self.next(Task::Body, body, inside);
        for (local, value) in pairs.into_iter().rev() {
            self.next(Task::Form, value, at);
            self.agenda.start_with([(Task::Name(local), at)]);
        }
        Ok(())
    }

    fn open_scope(&mut self, at: Context) -> Result<Context> {
        let depth = at.scope.map_or(0, |scope| self.scopes[scope].depth + 1);
        if depth > rules::MAX_SCOPES {
            let most = rules::MAX_SCOPES;
            return Err(error!(
                STACK_OVERFLOW,
                Value::NIL,
                "scopes are nested more than {most} deep"
            ));
        }
        self.scopes.push(Scope { parent: at.scope, depth, bindings: Vec::new() });
        Ok(Context { scope: Some(self.scopes.len() - 1), ..at })
    }

    /// A label is no variable, and need not be used.
    fn open_label(&mut self, label: Value, arity: Arity, at: Context) -> Result<Context> {
        let name = rules::assignable(&self.sandbox.vm.heap, label)?;
        let inside = self.open_scope(at)?;
        let local = self.add_local(name, inside);
        (self.bindings[local].arity, self.bindings[local].is_used) = (Some(arity), true);
        self.bindings[local].kind = Kind::Function;
        Ok(inside)
    }

    fn name_label(&mut self, inside: Context) {
        let label = self.locals_in(inside.scope).next().expect("just added");
        self.agenda.start_with([(Task::Name(label), inside)]);
    }

    /// `at` has a scope.
    pub fn add_local(&mut self, name: Symbol, at: Context) -> usize {
        self.local_names.insert(name);
        self.bindings.push(Binding::new(name, at));
        let local = self.bindings.len() - 1;
        self.scopes[at.scope.expect("a local is in a scope")].bindings.push(local);
        local
    }
}
