//! The builtin macros. Each is rewritten by one level, into special forms or into itself.

mod quasiquote;

use super::{Context, forms};
use crate::heap::{Heap, ListBuilder};
use crate::value::{ApparentType, Form, Result, Role, Signature, Value, error};

/// What `macroexpand-1` shows for a call of `builtin`: the rewritten form, spelled with names.
pub(crate) fn expand_builtin_macro(
    context: &mut dyn Context,
    builtin: &'static Signature,
    args: Value,
) -> Result {
    super::analyze::check_arguments(builtin, args)?;
    Rewriter { context, builtin, with_names: true }.rewrite(args)
}

/// The number of `args` has been checked.
pub(crate) fn rewrite(
    context: &mut dyn Context,
    builtin: &'static Signature,
    args: Value,
) -> Result {
    Rewriter { context, builtin, with_names: false }.rewrite(args)
}

/// The names and the values in the bindings of a `let`.
pub(crate) fn split_bindings(heap: &mut Heap, bindings: Value) -> Result<(Value, Value)> {
    let (mut names, mut values) = (ListBuilder::new(), ListBuilder::new());
    let mut elements = bindings.elements();
    for binding in &mut elements {
        names.push(heap, expect_list(heap, binding)?.first())?;
        values.push(heap, expect_list(heap, binding.rest())?.first())?;
    }
    expect_list(heap, elements.rest)?;
    Ok((names.finish(), values.finish()))
}

fn expect_list(heap: &Heap, value: Value) -> Result {
    if value.is_list() {
        return Ok(value);
    }
    Err(error!(
        WRONG_TYPE_ARGUMENT,
        value,
        "(car args) - arg 1 expected type-cons, got: {}",
        heap.type_name(value)
    ))
}

struct Rewriter<'a> {
    context: &'a mut dyn Context,
    builtin: &'static Signature,
    with_names: bool,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, args: Value) -> Result {
        let Role::Form(form) = self.builtin.role else { return Ok(self.builtin.value()) };
        let (first, second, rest, others) =
            (args.first(), args.rest().first(), args.rest(), args.rest().rest());
        let (nil, t) = (Value::NIL, Value::T);
        Ok(match form {
            Form::If if others.is_nil() => self.cond(&[(&[first, second], nil)]),
            Form::If => self.cond(&[(&[first, second], nil), (&[t], others)]),
            Form::IfNot if others.is_nil() => {
                self.cond(&[(&[first, nil], nil), (&[t, second], nil)])
            }
            Form::IfNot => self.cond(&[(&[first], others), (&[t, second], nil)]),
            Form::When | Form::Unless if rest.is_nil() => nil,
            Form::When => self.cond(&[(&[first], rest)]),
            Form::Unless => self.cond(&[(&[first, nil], nil), (&[t], rest)]),
            Form::And | Form::Or if args.is_nil() => (form == Form::And).into(),
            Form::And | Form::Or if rest.is_nil() => first,
            Form::And => {
                let others = self.form(self.builtin, &[], rest);
                self.cond(&[(&[first, others], nil)])
            }
            Form::Or => {
                let others = self.form(self.builtin, &[], rest);
                self.cond(&[(&[first], nil), (&[t, others], nil)])
            }
            Form::Defun | Form::Defmacro => {
                let maker = if form == Form::Defun { &forms::LAMBDA } else { &forms::MACRO };
                let function = self.form(maker, &[], rest);
                self.form(&forms::BIND, &[first, function, t], nil)
            }
            Form::Setq | Form::Define => self.assignments(args, form == Form::Setq)?,
            Form::Let => self.let_(first, rest)?,
            Form::LetStar => self.let_star(first, rest)?,
            Form::Quasiquote => self.quasiquote(first, second.as_fixnum().unwrap_or(0) as usize)?,
            Form::Macroexpand => {
                let (expand, operands) =
                    (self.shipped("%macroexpand")?, self.form(&forms::QUOTE, &[rest], nil));
                self.heap().list(&[expand, first, operands])
            }
            _ => self.form(self.builtin, &[], args),
        })
    }

    fn heap(&mut self) -> &mut Heap {
        self.context.heap()
    }

    fn shipped(&mut self, name: &str) -> Result {
        let name = self.heap().intern(name.as_bytes());
        Ok(self.context.shipped(name)?.unwrap_or(name.value()))
    }

    /// `(head operands... . tail)`
    fn form(&mut self, head: &'static Signature, operands: &[Value], tail: Value) -> Value {
        let head = if self.with_names {
            self.heap().intern(head.name.as_bytes()).value()
        } else {
            head.value()
        };
        let operands = self.heap().list_with_tail(operands, tail);
        self.heap().cons(head, operands)
    }

    /// Each clause is given as its first elements and its tail.
    fn cond(&mut self, clauses: &[(&[Value], Value)]) -> Value {
        let heap = self.heap();
        let clauses = clauses.iter().rev().fold(Value::NIL, |others, &(elements, tail)| {
            let clause = heap.list_with_tail(elements, tail);
            heap.cons(clause, others)
        });
        self.form(&forms::COND, &[], clauses)
    }

    fn assignments(&mut self, args: Value, outwards: bool) -> Result {
        let (name, value, others) = (args.first(), args.rest().first(), args.rest().rest());
        if args.is_nil() {
            return Ok(Value::NIL);
        } else if !args.rest().is_pair() {
            return Err(error!(
                WRONG_NUMBER_OF_ARGUMENTS,
                Value::NIL,
                "(setq [s v ..]) expects a multiple of 2 arguments"
            ));
        }
        // Where it is a primitive, it has words of its own for what `bind` would refuse.
        if self.builtin.apparent_type() == ApparentType::Primitive {
            if name.as_symbol().is_none() {
                return Err(error!(
                    WRONG_TYPE_ARGUMENT,
                    name, "(setq name value) - name is not a symbol"
                ));
            } else if name.is_nil() || name == Value::T {
                return Err(error!(
                    WRONG_TYPE_ARGUMENT,
                    name, "(setq name value) name is a constant and cannot be set"
                ));
            }
        }
        if others.is_nil() {
            return Ok(self.form(&forms::BIND, &[name, value, outwards.into()], Value::NIL));
        }
        let steps = [
            self.form(self.builtin, &[name, value], Value::NIL),
            self.form(self.builtin, &[], others),
        ];
        Ok(self.form(&forms::PROGN, &steps, Value::NIL))
    }

    /// The analyzer makes a better job of most named `let`s.
    fn let_(&mut self, first: Value, rest: Value) -> Result {
        if first.is_list() {
            let (names, values) = split_bindings(self.heap(), first)?;
            let function = self.form(&forms::LAMBDA, &[names], rest);
            return Ok(if rest.is_nil() { Value::NIL } else { self.heap().cons(function, values) });
        }
        if first.as_symbol().is_none() {
            let found = self.heap().type_name(first);
            let complaint =
                "(let bindings body) - bindings expected type-consp or type-symbol, got: ";
            return Err(error!(WRONG_TYPE_ARGUMENT, first, "{complaint}{found}"));
        }
        let (names, values) = split_bindings(self.heap(), rest.first())?;
        let function = self.form(&forms::LAMBDA, &[names], rest.rest());
        let steps = [
            Value::NIL,
            self.form(&forms::BIND, &[first, function], Value::NIL),
            self.heap().cons(first, values),
        ];
        let scope = self.form(&forms::LAMBDA, &steps, Value::NIL);
        Ok(self.heap().list(&[scope]))
    }

    fn let_star(&mut self, bindings: Value, body: Value) -> Result {
        let binding = bindings.first();
        if bindings.is_nil() {
            let function = self.form(&forms::LAMBDA, &[Value::NIL], body);
            return Ok(self.heap().list(&[function]));
        } else if !binding.is_pair() {
            let complaint = "(let* bindings[ body]) - bindings: does not start with a binding";
            return Err(error!(WRONG_TYPE_ARGUMENT, bindings, "{complaint}"));
        }
        let (names, inner) = (
            self.heap().list(&[binding.first()]),
            self.form(self.builtin, &[bindings.rest()], body),
        );
        let function = self.form(&forms::LAMBDA, &[names, inner], Value::NIL);
        Ok(self.heap().cons(function, binding.rest()))
    }
}
