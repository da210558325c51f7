//! Calls: of functions, of macros, and of a `lambda` or a label that need not become a function.

use super::{Analyzer, Tail, known_field, parameters};
use crate::compiler::forms;
use crate::compiler::rewrite::split_bindings;
use crate::compiler::tree::{
    Call, Callee, Element, Home, InlineCall, Jump, Let, Node, ScopeId, Tree, spreads,
};
use crate::value::{Form, Inline, Operator, Proto, Result, Role, Signature, Value, sym};

/// Further arguments are passed as one list.
const MAX_ARGUMENTS: usize = 32;
/// The code after a macro call is compiled anew when that is expanded. This weight keeps a long
/// run of such calls from taking quadratic time.
const NODES_PER_UNEXPANDED_CALL: usize = 40;

/// The length of `list`, if it is a proper list that fits in registers.
pub(super) fn short_length(list: Value) -> Option<usize> {
    let mut elements = list.elements();
    let length = elements.by_ref().take(MAX_ARGUMENTS).count();
    elements.rest.is_nil().then_some(length)
}

fn is_inlined(inline: Inline, arguments: &[Element]) -> bool {
    match inline {
        Inline::List => true,
        Inline::Intrinsic(_) => false,
        _ if spreads(arguments) => false,
        Inline::Number(operator) | Inline::Integer(operator) if !operator.is_comparison() => {
            arguments.len() >= 2
                || inline == Inline::Number(Operator::Subtract) && arguments.len() == 1
        }
        Inline::Checked => match arguments {
            [function, position, _] => {
                [function, position].iter().all(|at| matches!(at.node.tree, Tree::Constant(_)))
            }
            _ => false,
        },
        Inline::Field | Inline::SetField => known_field(inline, arguments).is_some(),
        Inline::Minimum | Inline::Maximum => arguments.len() >= 2,
        Inline::Entry => matches!(arguments.len(), 2 | 3),
        Inline::SetElement | Inline::SetEntry => arguments.len() == 3,
        Inline::Car | Inline::Cdr | Inline::Path(_) | Inline::Against(..) => arguments.len() == 1,
        Inline::Null | Inline::Consp | Inline::Tags(_) | Inline::Unary(_) => arguments.len() == 1,
        _ => arguments.len() == 2,
    }
}

impl Analyzer<'_> {
    pub(super) fn compound(&mut self, form: Value, tail: Tail) -> Result<Node> {
        let (head, args) = (form.first(), form.rest());
        if let Some(function) = self.known_function(head)? {
            return self.known_call(function, form, tail);
        } else if let Some(label) = self.loop_to_repeat(head, args, tail) {
            return Ok(Tree::Repeat { label, arguments: self.arguments(args)? }.into());
        } else if let Some(scope) = self.scope_to_leave(head, args) {
            return Ok(Tree::Escape { scope, arguments: self.arguments(args)? }.into());
        } else if self.is_let(head, args)? {
            let names = parameters(self.heap(), head.rest().first())?;
            return Ok(Tree::Let(self.scope(head, names, args, head.rest().rest(), tail)?).into());
        }
        let head = self.operand(head)?;
        match head.tree {
            Tree::Constant(function) if function.is_callable() => {
                self.known_call(function, form, tail)
            }
            _ => self.call(Callee::Unknown { head, form }, args),
        }
    }

    pub(super) fn known_function(&mut self, head: Value) -> Result<Option<Value>> {
        if let Some(name) = head.as_symbol().filter(|_| !self.is_shipped())
            && let Some(keyword) = self.context.keyword(name)?
        {
            return Ok(Some(keyword));
        }
        let value = match head.as_symbol() {
            Some(sym::NIL | sym::T) => None,
            Some(name) => match self.resolve(name) {
                variable if variable.home == Home::Global => self.assume(variable)?,
                _ => Some(head),
            },
            None => Some(head),
        };
        Ok(value.filter(|value| value.is_callable()))
    }

    fn known_call(&mut self, function: Value, form: Value, tail: Tail) -> Result<Node> {
        let args = form.rest();
        if function.macro_expander().is_some() {
            return self.macro_call(function, form, tail);
        } else if let Some(call) = self.unwrapped(function, args) {
            return self.known_call(call.first(), call, tail);
        }
        let Some(builtin) = function.as_builtin() else {
            if !function.needs_source() {
                return self.call(Callee::Constant(function), args);
            }
            // A host's form may evaluate its arguments, where its caller would have.
            self.capture();
            let args = forms::quoted_arguments(self.heap(), args);
            return self.call(Callee::Scoped(function), args);
        };
        match builtin.role {
            Role::Form(special) => self.special_form(builtin, special, args, tail),
            Role::Inline(Inline::SetField) => {
                let args = self.with_known_accessor(args)?;
                self.inline_call(builtin, Inline::SetField, args)
            }
            Role::Inline(inline) => self.inline_call(builtin, inline, args),
            Role::Scoped | Role::Evaluator { scoped: true } if !self.is_shipped() => {
                self.capture();
                self.call(Callee::Scoped(function), args)
            }
            _ => self.call(Callee::Constant(function), args),
        }
    }

    fn call(&mut self, callee: Callee, args: Value) -> Result<Node> {
        Ok(Tree::Call(Box::new(Call { callee, arguments: self.arguments(args)? })).into())
    }

    pub(super) fn inline_call(
        &mut self,
        builtin: &'static Signature,
        inline: Inline,
        args: Value,
    ) -> Result<Node> {
        let arguments = self.arguments(args)?;
        let is_numbered = !matches!(inline, Inline::List | Inline::Intrinsic(_));
        let index = if is_numbered { self.context.inline_index(builtin) } else { Some(0) };
        let fits = inline == Inline::List || builtin.arity.accepts(arguments.len());
        Ok(match index.filter(|_| fits && is_inlined(inline, &arguments)) {
            Some(index) => {
                Tree::Inline(Box::new(InlineCall { builtin, inline, index, arguments })).into()
            }
            None => {
                Tree::Call(Box::new(Call { callee: Callee::Constant(builtin.value()), arguments }))
                    .into()
            }
        })
    }

    fn arguments(&mut self, mut args: Value) -> Result<Vec<Element>> {
        let mut arguments = Vec::new();
        while args.is_true() {
            self.registers += 1;
            let further = if !args.is_pair() {
                args
            } else if args.first().first() == forms::SPREAD.value() {
                args.first().rest().first()
            } else if arguments.len() == MAX_ARGUMENTS {
                self.heap().cons(forms::LIST.value(), args)
            } else {
                arguments.push(self.element(args)?);
                args = args.rest();
                continue;
            };
            let node = Tree::Spread(Box::new(self.operand(further)?)).into();
            arguments.push(Element { node, rest: Value::NIL });
            break;
        }
        Ok(arguments)
    }

    fn macro_call(&mut self, macro_: Value, form: Value, tail: Tail) -> Result<Node> {
        let Some((expansion, cache)) = self.cache.expansion(form, macro_) else {
            let is_shipped =
                macro_.macro_expander().is_some_and(|it| it.proto().is(Proto::SHIPPED));
            if let Some(calls) = self.ahead.filter(|_| is_shipped && self.cache.awaits(form)) {
                let call = self.context.heap().list(&[macro_, form, self.cache.into()]);
                self.ahead = Some(self.heap().cons(call, calls));
            } else {
                self.nodes += NODES_PER_UNEXPANDED_CALL;
            }
            return Ok(Tree::Expand { macro_, form }.into());
        };
        let outer = std::mem::replace(&mut self.cache, cache);
        let body = Box::new(self.expression(expansion, tail)?);
        self.cache = outer;
        Ok(Tree::Expansion { body, cache: cache.into() }.into())
    }

    /// Whether `head` is a `lambda` form whose parameters pair off with `args`.
    fn is_let(&mut self, head: Value, args: Value) -> Result<bool> {
        let count = short_length(args);
        if !head.rest().is_pair() || count.is_none() || count != short_length(head.rest().first()) {
            return Ok(false);
        }
        // What a `let` is rewritten to has only names, however they are spelled.
        if head.first() != forms::LAMBDA.value() && self.marking(head.rest().first()) != 0 {
            return Ok(false);
        }
        let maker = self.known_function(head.first())?.and_then(Value::as_builtin);
        Ok(maker.is_some_and(|maker| maker.role == Role::Form(Form::Lambda)))
    }

    fn scope(
        &mut self,
        head: Value,
        names: Value,
        values: Value,
        body: Value,
        tail: Tail,
    ) -> Result<Box<Let>> {
        let registers = self.registers;
        let values = self.arguments(values)?;
        self.registers = registers;
        let scope = self.open_scope(names);
        let body = self.sequence(body, tail)?;
        self.open.pop();
        Ok(Box::new(Let { head, values, scope, body, label: None }))
    }

    /// The loop that a call starts over, if it can be a jump.
    fn loop_to_repeat(&mut self, head: Value, args: Value, tail: Tail) -> Option<ScopeId> {
        let Home::Local { scope, .. } = self.resolve(head.as_symbol()?).home else { return None };
        let fits = self.scopes[scope].jump? == Jump::Repeat(short_length(args)?);
        (fits && self.open[tail.0..].contains(&scope)).then_some(scope)
    }

    /// The scope that a call leaves, if it can be a jump.
    fn scope_to_leave(&mut self, head: Value, args: Value) -> Option<ScopeId> {
        let Home::Local { scope, .. } = self.resolve(head.as_symbol()?).home else { return None };
        let is_plain = short_length(args)? <= 1 && args.first().first() != forms::SPREAD.value();
        let fits = self.scopes[scope].jump? == Jump::Escape && is_plain;
        (fits && self.open[self.outside_catch..].contains(&scope)).then_some(scope)
    }

    /// See [`Form::Escape`].
    pub(super) fn escapable(
        &mut self,
        runner: Value,
        name: Value,
        body: Value,
        tail: Tail,
    ) -> Result<Node> {
        let source = self.heap().list(&[runner, name]);
        parameters(self.heap(), source.rest())?;
        let before = (self.nodes, self.registers);
        let scope = self.open_label(name, Some(Jump::Escape));
        let attempt = Box::new(self.sequence(body, Tail(self.open.len()))?);
        self.open.pop();
        if !self.scopes[scope].captured {
            return Ok(Tree::Escapable { scope, source, body: attempt }.into());
        }
        self.give_up_attempt(before);
        let function = self.heap().list_with_tail(&[forms::LAMBDA.value(), source.rest()], body);
        let call = self.heap().list(&[runner, function]);
        self.expression(call, tail)
    }

    /// It still counts for a little, or a function full of such attempts would have no bound on
    /// its cost.
    fn give_up_attempt(&mut self, (nodes, registers): (usize, usize)) {
        (self.nodes, self.registers) = (nodes + (self.nodes - nodes) / 16, registers);
    }

    /// A loop if the label is only ever called from its tail, and otherwise a function.
    /// `None` if it has too many variables for either.
    pub(super) fn named_let(
        &mut self,
        label: Value,
        rest: Value,
        tail: Tail,
    ) -> Result<Option<Node>> {
        let Some(size) = short_length(rest.first()) else { return Ok(None) };
        let (names, values) = split_bindings(self.heap(), rest.first())?;
        let (names, body) = (parameters(self.heap(), names)?, rest.rest());
        let label_list = self.heap().list(&[label]);
        parameters(self.heap(), label_list)?;

        let before = (self.nodes, self.registers);
        let label_scope = self.open_label(label, Some(Jump::Repeat(size)));
        let mut attempt = self.scope(label, names, values, body, tail)?;
        self.open.pop();
        if !self.scopes[label_scope].captured {
            attempt.label = Some((label_scope, self.loop_proto(label, names, body)));
            return Ok(Some(Tree::Let(attempt).into()));
        }

        // `((lambda (label) (label . values)) (loop label names . body))`
        self.give_up_attempt(before);
        let heap = self.heap();
        let call = heap.cons(label, values);
        let caller = heap.list(&[forms::LAMBDA.value(), label_list, call]);
        let function = heap.list_with_tail(&[forms::LOOP.value(), label, names], body);
        let arguments = heap.list(&[function]);
        let calls = heap.list(&[call]);
        Ok(Some(Tree::Let(self.scope(caller, label_list, arguments, calls, tail)?).into()))
    }

    /// It shares the present cache, since the same source may also be compiled in place.
    pub(super) fn loop_proto(&mut self, label: Value, names: Value, body: Value) -> Value {
        let (cache, flags) = (self.cache.into(), self.function.proto().flags() & Proto::INHERITED);
        self.heap().proto(names, body, label, cache, flags | Proto::LOOP)
    }
}
