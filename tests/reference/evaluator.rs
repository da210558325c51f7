//! The language as a plain tree walker: every name is looked up, and every macro call expanded,
//! each time it is reached.

use crate::object::Object::{self, *};
use crate::object::{Closure, Scope};
use crate::outcome::{Outcome, Stop, fail, name_of, proper};
use crate::parameters::Parameters;
use crate::primitives::{PRIMITIVES, is_one};
use crate::{containers, numbers, records};
use std::rc::Rc;

const FORMS: &str = "quote quasiquote progn cond if if-not when unless and or lambda macro defun \
    defmacro setq bind let let* catch while dotimes dolist defrecord setf case";
const SELF_EVALUATING: &str =
    "t wrong-type-argument wrong-number-of-arguments invalid-value arith-error range-error";
const MAX_STEPS: usize = 150_000;
const MAX_DEPTH: usize = 5_000;
const MAX_PRINTED_PAIRS: usize = 5_000;

/// A value, or the form in tail position that gives it.
enum Next {
    Value(Object),
    Tail(Object, Rc<Scope>),
}

#[derive(Default)]
pub struct Evaluator {
    output: String,
    steps: usize,
    depth: usize,
    /// The handler of each `drive` in progress.
    pub drivers: Vec<Object>,
}

/// What the command writes for a list of forms on its standard input, if that is decided.
pub fn output_of(program: &Object) -> Option<String> {
    let (mut evaluator, globals) = (Evaluator::default(), Rc::new(Scope::default()));
    FORMS.split(' ').for_each(|name| globals.bind(&name.into(), Form(name)));
    let primitives = [containers::NAMES, numbers::NAMES, PRIMITIVES]
        .into_iter()
        .flat_map(|names| names.split(' '));
    primitives.for_each(|name| globals.bind(&name.into(), Primitive(name)));
    SELF_EVALUATING.split(' ').for_each(|name| globals.bind(&name.into(), Object::symbol(name)));
    for form in program.split().0 {
        match evaluator.eval(&form, &globals).and_then(|value| evaluator.print(&value, false)) {
            Ok(()) => evaluator.output.push('\n'),
            Err(Stop::Error { .. }) => {}
            Err(Stop::Undecided) => return None,
        }
    }
    // Most cycles of references pass through here.
    globals.variables.take();
    Some(evaluator.output)
}

impl Evaluator {
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps += steps;
        if self.steps > MAX_STEPS || self.depth > MAX_DEPTH { Err(Stop::Undecided) } else { Ok(()) }
    }

    pub fn print(&mut self, value: &Object, is_exact: bool) -> Outcome<()> {
        check_printable(value, &mut 0)?;
        self.output += &if is_exact { format!("{value:#}") } else { value.to_string() };
        Ok(())
    }

    pub fn eval(&mut self, form: &Object, scope: &Rc<Scope>) -> Outcome {
        self.finish(Next::Tail(form.clone(), scope.clone()))
    }

    pub fn call(&mut self, function: &Object, args: &[Object], scope: &Rc<Scope>) -> Outcome {
        let next = self.apply(function, args, scope)?;
        self.finish(next)
    }

    fn finish(&mut self, next: Next) -> Outcome {
        self.depth += 1;
        let mut next = Ok(next);
        let outcome = loop {
            match next {
                Ok(Next::Tail(form, scope)) => next = self.step(&form, &scope),
                Ok(Next::Value(value)) => break Ok(value),
                Err(stop) => break Err(stop),
            }
        };
        self.depth -= 1;
        outcome
    }

    fn step(&mut self, form: &Object, scope: &Rc<Scope>) -> Outcome<Next> {
        self.spend(1)?;
        let pair = match form {
            Pair(pair) => pair,
            Symbol(name) => {
                let value = scope.home(name).own(name);
                return value.map_or_else(|| fail("invalid-value", form), Ok).map(Next::Value);
            }
            _ => return Ok(Next::Value(form.clone())),
        };
        let head = pair.car.borrow().clone();
        let (operands, end) = pair.cdr.split();
        match self.eval(&head, scope)? {
            Form(_) | Macro(_) if end.is_true() => Err(Stop::Undecided),
            Form(name) => self.special_form(name, &operands, scope),
            Macro(expander) => {
                Ok(Next::Tail(self.call(&Lambda(expander), &operands, scope)?, scope.clone()))
            }
            function @ (Lambda(_) | Primitive(_) | OnRecords(..)) => {
                let mut args = self.eval_each(&operands, scope)?;
                args.extend(proper(&self.eval(&end, scope)?)?);
                self.apply(&function, &args, scope)
            }
            other => fail("wrong-type-argument", &other),
        }
    }

    fn eval_each(&mut self, forms: &[Object], scope: &Rc<Scope>) -> Outcome<Vec<Object>> {
        forms.iter().map(|form| self.eval(form, scope)).collect()
    }

    fn apply(&mut self, function: &Object, args: &[Object], scope: &Rc<Scope>) -> Outcome<Next> {
        let closure = match (function, args) {
            (Lambda(closure), _) => closure,
            (Primitive("eval"), [form]) => return Ok(Next::Tail(form.clone(), scope.clone())),
            (Primitive(name), _) => return self.primitive(name, args, scope).map(Next::Value),
            (OnRecords(descriptor, operation), _) => {
                return records::call(descriptor, *operation, args).map(Next::Value);
            }
            _ => return Err(Stop::Undecided),
        };
        let inner = self.bind_arguments(closure, args)?;
        self.body(&proper(&closure.body)?, &inner)
    }

    fn body(&mut self, forms: &[Object], scope: &Rc<Scope>) -> Outcome<Next> {
        let Some((last, others)) = forms.split_last() else { return Ok(Next::Value(Nil)) };
        self.eval_each(others, scope)?;
        Ok(Next::Tail(last.clone(), scope.clone()))
    }

    fn run_body(&mut self, forms: &[Object], scope: &Rc<Scope>) -> Outcome {
        self.body(forms, scope).and_then(|next| self.finish(next))
    }

    /// The forms that have a tail position.
    fn special_form(
        &mut self,
        form: &'static str,
        args: &[Object],
        scope: &Rc<Scope>,
    ) -> Outcome<Next> {
        match (form, args) {
            ("progn", body) => self.body(body, scope),
            ("if" | "if-not", [test, then, otherwise @ ..]) => {
                let takes_first = self.eval(test, scope)?.is_true() == (form == "if");
                self.body(if takes_first { std::slice::from_ref(then) } else { otherwise }, scope)
            }
            ("when" | "unless", [test, body @ ..]) if !body.is_empty() => {
                let runs = self.eval(test, scope)?.is_true() == (form == "when");
                self.body(if runs { body } else { &[] }, scope)
            }
            ("cond", clauses) => {
                for clause in clauses.iter().filter(|clause| clause.is_true()) {
                    let clause = proper(clause)?;
                    match self.eval(&clause[0], scope)? {
                        Nil => {}
                        value if clause.len() == 1 => return Ok(Next::Value(value)),
                        _ => return self.body(&clause[1..], scope),
                    }
                }
                Ok(Next::Value(Nil))
            }
            ("case", [key, clauses @ ..]) => {
                let key = self.eval(key, scope)?;
                for clause in clauses {
                    let clause = proper(clause)?;
                    let [choice, body @ ..] = &clause[..] else { return Err(Stop::Undecided) };
                    for atom in proper(choice).unwrap_or_else(|_| vec![choice.clone()]) {
                        if choice.is_symbol("t") || is_one(&key, &atom, true)? {
                            return self.body(body, scope);
                        }
                    }
                }
                Ok(Next::Value(Nil))
            }
            ("and" | "or", [others @ .., last]) => {
                for operand in others {
                    let value = self.eval(operand, scope)?;
                    if value.is_true() == (form == "or") {
                        return Ok(Next::Value(value));
                    }
                }
                Ok(Next::Tail(last.clone(), scope.clone()))
            }
            ("let", [Symbol(label), bindings, body @ ..]) => {
                let (names, values) = split_bindings(bindings)?;
                let inner = Rc::new(Scope {
                    outer: Some(scope.clone()),
                    is_label: true,
                    ..Scope::default()
                });
                let function = Lambda(closure(&Object::list(&names), body, &inner)?);
                inner.bind(label, function.clone());
                let args = self.eval_each(&values, &inner)?;
                self.apply(&function, &args, &inner)
            }
            ("let", [bindings, body @ ..]) if !body.is_empty() => {
                let (names, values) = split_bindings(bindings)?;
                let function = Lambda(closure(&Object::list(&names), body, scope)?);
                let args = self.eval_each(&values, scope)?;
                self.apply(&function, &args, scope)
            }
            ("let*", [bindings, body @ ..]) => {
                let ((names, values), mut scope) = (split_bindings(bindings)?, scope.clone());
                for (name, value) in names.iter().zip(&values) {
                    let (name, value) = (name_of(name)?, self.eval(value, &scope)?);
                    scope = Scope::inside(&scope);
                    scope.bind(name, value);
                }
                self.body(body, &Scope::inside(&scope))
            }
            _ => self.simple_form(form, args, scope).map(Next::Value),
        }
    }

    fn simple_form(&mut self, form: &'static str, args: &[Object], scope: &Rc<Scope>) -> Outcome {
        match (form, args) {
            ("quote", [object]) => Ok(object.clone()),
            ("quasiquote", [template]) => self.fill(template, scope),
            ("and" | "or", []) => Ok((form == "and").into()),
            ("lambda", [params, body @ ..]) => closure(params, body, scope).map(Lambda),
            ("macro", [params, body @ ..]) => closure(params, body, scope).map(Macro),
            ("defun" | "defmacro", [name, rest @ ..]) if !rest.is_empty() => {
                let maker = if form == "defun" { "lambda" } else { "macro" };
                self.assign(name, &Object::cons(Form(maker), Object::list(rest)), true, scope)
            }
            ("bind", [name, value]) => self.assign(name, value, false, scope),
            ("bind", [name, value, flag]) if flag.is_symbol("t") => {
                self.assign(name, value, true, scope)
            }
            ("setq", pairs) if pairs.len() % 2 == 0 => pairs
                .chunks(2)
                .try_fold(Nil, |_, pair| self.assign(&pair[0], &pair[1], true, scope)),
            ("defrecord", [_, ..]) => records::define(args, scope),
            ("setf", [place, value]) => {
                let [accessor, record] = &proper(place)?[..] else { return Err(Stop::Undecided) };
                let (record, accessor) = (self.eval(record, scope)?, self.eval(accessor, scope)?);
                records::store(&accessor, &record, self.eval(value, &Scope::inside(scope))?)
            }
            ("catch", [body]) => match self.eval(body, scope) {
                Ok(value) => Ok(Object::list(&[Nil, Message, value])),
                Err(Stop::Error { kind, culprit }) => Ok(Object::list(&[kind, Message, culprit])),
                undecided => undecided,
            },
            ("while", [test, body @ ..]) => {
                while self.eval(test, scope)?.is_true() {
                    self.run_body(body, scope)?;
                }
                Ok(Nil)
            }
            ("dotimes" | "dolist", [head, body @ ..]) => {
                let [name, source] = &proper(head)?[..] else { return Err(Stop::Undecided) };
                let values = match (form, self.eval(source, scope)?) {
                    ("dotimes", Integer(count @ 0..10_000)) => (0..count).map(Integer).collect(),
                    ("dolist", list) => proper(&list)?,
                    _ => return Err(Stop::Undecided),
                };
                for value in values {
                    let inner = Scope::inside(scope);
                    inner.bind(name_of(name)?, value);
                    self.run_body(body, &inner)?;
                }
                Ok(Nil)
            }
            ("quote" | "catch" | "if" | "bind" | "lambda", []) => {
                fail("wrong-number-of-arguments", &Form(form))
            }
            _ => Err(Stop::Undecided),
        }
    }

    fn assign(
        &mut self,
        name: &Object,
        value: &Object,
        outwards: bool,
        scope: &Rc<Scope>,
    ) -> Outcome {
        let (name, value) = (name_of(name)?, self.eval(value, scope)?);
        let home = if outwards { scope.home(name) } else { scope };
        if home.is_label {
            return Err(Stop::Undecided);
        }
        home.bind(name, value.clone());
        Ok(value)
    }

    fn fill(&mut self, template: &Object, scope: &Rc<Scope>) -> Outcome {
        let operand_of = |mark: &str, form: &Object| match &form.split() {
            (parts, Nil) if parts.len() == 2 && parts[0].is_symbol(mark) => Some(parts[1].clone()),
            _ => None,
        };
        let Pair(pair) = template else { return Ok(template.clone()) };
        let first = pair.car.borrow().clone();
        if let Some(operand) = operand_of("unquote", template) {
            self.eval(&operand, scope)
        } else if let Some(operand) = operand_of("splice-unquote", &first) {
            let spliced = proper(&self.eval(&operand, scope)?)?;
            self.spend(spliced.len())?;
            Ok(Object::dotted(&spliced, self.fill(&pair.cdr, scope)?))
        } else if first.is_symbol("quasiquote") {
            Err(Stop::Undecided)
        } else {
            Ok(Object::cons(self.fill(&first, scope)?, self.fill(&pair.cdr, scope)?))
        }
    }
}

fn closure(params: &Object, body: &[Object], scope: &Rc<Scope>) -> Outcome<Rc<Closure>> {
    Parameters::parse(params)?;
    Ok(Rc::new(Closure { params: params.clone(), body: Object::list(body), scope: scope.clone() }))
}

fn split_bindings(bindings: &Object) -> Outcome<(Vec<Object>, Vec<Object>)> {
    let split = |binding: &Object| match &proper(binding)?[..] {
        [name, value] => Ok((name.clone(), value.clone())),
        _ => Err(Stop::Undecided),
    };
    proper(bindings)?.iter().map(split).collect()
}

fn check_printable(value: &Object, pairs: &mut usize) -> Outcome<()> {
    match value {
        Pair(pair) if *pairs < MAX_PRINTED_PAIRS => {
            *pairs += 1;
            check_printable(&pair.car.borrow(), pairs)?;
            check_printable(&pair.cdr, pairs)
        }
        Record(record) if *pairs < MAX_PRINTED_PAIRS => {
            *pairs += 1;
            record.fields.borrow().iter().try_for_each(|field| check_printable(field, pairs))
        }
        Vector(elements) if *pairs < MAX_PRINTED_PAIRS => {
            *pairs += 1;
            elements.borrow().iter().try_for_each(|element| check_printable(element, pairs))
        }
        Pair(_) | Record(_) | Vector(_) | Table(_) | Message => Err(Stop::Undecided),
        _ => Ok(()),
    }
}
