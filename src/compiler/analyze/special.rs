//! The special forms.

use super::{Analyzer, Tail, parameters};
use crate::compiler::rewrite::rewrite;
use crate::compiler::tree::{Assignment, Clause, Element, Home, Node, Tree};
use crate::compiler::{copy_parameters, forms};
use crate::heap::{Heap, flag};
use crate::value::{Error, Form, Inline, Proto, Result, Signature, Symbol, Value, error};

/// A longer form is checked as its evaluation gets there.
const ARGUMENTS_CHECKED: usize = 256;

pub(crate) fn check_arguments(builtin: &'static Signature, args: Value) -> Result<()> {
    let mut elements = args.elements();
    let count = elements.by_ref().take(ARGUMENTS_CHECKED).count();
    if !elements.rest.is_nil() && !elements.rest.is_pair() {
        let name = builtin.name;
        return Err(Error::not_a_list(
            elements.rest,
            format_args!("({name} args) - args is not a list: arg {count}"),
        ));
    }
    if builtin.arity.accepts(count) {
        Ok(())
    } else {
        Err(Error::arity(builtin.value(), builtin.arity, count))
    }
}

/// `clauses` are the operands of a `cond`, or the last of them.
pub(crate) fn check_first_clause(clauses: Value) -> Result<()> {
    let clause = clauses.first();
    if !clauses.is_pair() || !clause.is_list() {
        let culprit = if clauses.is_pair() { clause } else { clauses };
        Err(Error::not_a_list(culprit, format_args!("(cond clause ..) - is not a list: clause")))
    } else if !clause.rest().is_list() {
        Err(Error::not_a_list(clause, format_args!("(cond (pred action) ..) action is not a list")))
    } else {
        Ok(())
    }
}

/// The name that `bind` is to set.
pub(crate) fn assignable(heap: &Heap, target: Value) -> Result<Symbol> {
    let Some(name) = target.as_symbol() else {
        let found = heap.type_name(target);
        let complaint = "(bind symbol object[ globalp]) - symbol expected type-symbol, got: ";
        return Err(error!(WRONG_TYPE_ARGUMENT, target, "{complaint}{found}"));
    };
    if heap.symbols.has(name, flag::CONSTANT) { Err(Error::constant(name)) } else { Ok(name) }
}

impl Analyzer<'_> {
    pub(super) fn special_form(
        &mut self,
        builtin: &'static Signature,
        form: Form,
        args: Value,
        tail: Tail,
    ) -> Result<Node> {
        if form == Form::List {
            return self.inline_call(builtin, Inline::List, args);
        }
        check_arguments(builtin, args)?;
        let (first, rest) = (args.first(), args.rest());
        if form == Form::Let
            && first.is_true()
            && first.as_symbol().is_some()
            && let Some(node) = self.named_let(first, rest, tail)?
        {
            return Ok(node);
        }
        let tree = match form {
            Form::Quote => Tree::Constant(first),
            Form::Progn => return self.sequence(args, tail),
            Form::Spread => return self.expression(first, tail),
            Form::IfLocal => {
                let is_local =
                    first.as_symbol().is_some_and(|name| self.resolve(name).home != Home::Global);
                return self.expression(if is_local { rest } else { rest.rest() }.first(), tail);
            }
            Form::Cond => self.cond(args, tail)?,
            Form::Lambda | Form::Macro => self.closure(first, rest, form == Form::Macro)?,
            Form::Loop => {
                self.capture();
                let names = parameters(self.heap(), rest.first())?;
                Tree::Closure { proto: self.loop_proto(first, names, rest.rest()), is_macro: false }
            }
            Form::Escape => return self.escapable(first, rest.first(), rest.rest(), tail),
            Form::Bind => self.bind(first, rest)?,
            Form::Catch | Form::Attempt => {
                let outer = std::mem::replace(&mut self.outside_catch, self.open.len());
                let body = self.operand(first);
                self.outside_catch = outer;
                Tree::Catch { body: Box::new(body?), attempt: form == Form::Attempt }
            }
            _ => {
                let rewritten = rewrite(self.context, builtin, args)?;
                return self.expression(rewritten, tail);
            }
        };
        Ok(tree.into())
    }

    fn cond(&mut self, mut source: Value, tail: Tail) -> Result<Tree> {
        let mut clauses = Vec::new();
        while source.is_true() {
            let (clause, others) = (source.first(), source.rest());
            let last_resort = if let Err(error) = check_first_clause(source) {
                self.failure(error)?
            } else if self.nodes >= super::MAX_NODES {
                let remainder = self.heap().cons(forms::COND.value(), source);
                self.defer(remainder)
            } else {
                let test = self.element(clause)?;
                let body =
                    if test.rest.is_nil() { None } else { Some(self.sequence(test.rest, tail)?) };
                let always = matches!(test.node.tree, Tree::Constant(value) if value.is_true());
                clauses.push(Clause { test, body, others });
                source = if always { Value::NIL } else { others };
                continue;
            };
            let test = Element { node: Tree::Constant(Value::T).into(), rest: Value::NIL };
            clauses.push(Clause { test, body: Some(last_resort), others: Value::NIL });
            break;
        }
        Ok(Tree::Cond(clauses))
    }

    fn closure(&mut self, names: Value, body: Value, is_macro: bool) -> Result<Tree> {
        let marking = self.marking(names);
        let names = copy_parameters(self.heap(), names, marking)?;
        self.capture();
        let cache = self.cache.for_body(self.context.heap(), body);
        let flags = self.function.proto().flags() & Proto::SHIPPED
            | marking
            | if is_macro { Proto::EXPANDER } else { 0 };
        Ok(Tree::Closure {
            proto: self.heap().proto(names, body, Value::NIL, cache.into(), flags),
            is_macro,
        })
    }

    fn bind(&mut self, target: Value, rest: Value) -> Result<Tree> {
        let name = assignable(self.heap(), target)?;
        let variable = self.assigned_variable(name, rest.rest().first().is_true());
        let value = self.element(rest)?;
        // A function is known by the first name that it is given.
        if let Tree::Closure { proto, .. } = value.node.tree
            && let Some(proto) = proto.as_proto()
        {
            self.heap().set_slot(proto.slots(), Proto::NAME, target);
        }
        Ok(Tree::Set(Box::new(Assignment { variable, value })))
    }
}
