//! How the reference binds arguments.

use crate::evaluator::Evaluator;
use crate::object::Object::{self, *};
use crate::object::{Closure, Scope};
use crate::outcome::{Outcome, Stop, fail, name_of, proper};
use std::rc::Rc;

/// Each is a name and a default.
type Defaulted = Vec<(Rc<str>, Object)>;

#[derive(Default)]
pub struct Parameters {
    required: Vec<Rc<str>>,
    optional: Defaulted,
    rest: Option<Rc<str>>,
    keys: Defaulted,
}

impl Parameters {
    pub fn parse(params: &Object) -> Outcome<Parameters> {
        let ((params, end), mut parsed, mut marker) = (params.split(), Parameters::default(), "");
        for param in &params {
            match (marker, param) {
                (_, Symbol(name)) if name.starts_with('&') => marker = name,
                ("&optional", _) => parsed.optional.push(defaulted(param)?),
                ("&key", _) => parsed.keys.push(defaulted(param)?),
                ("&rest", _) => parsed.rest = Some(name_of(param)?.clone()),
                _ => parsed.required.push(name_of(param)?.clone()),
            }
        }
        if end.is_true() {
            parsed.rest = Some(name_of(&end)?.clone());
        }
        Ok(parsed)
    }
}

fn defaulted(param: &Object) -> Outcome<(Rc<str>, Object)> {
    let Pair(_) = param else { return Ok((name_of(param)?.clone(), Nil)) };
    let [name, default] = &proper(param)?[..] else { return Err(Stop::Undecided) };
    Ok((name_of(name)?.clone(), default.clone()))
}

/// A macro gets `:name` as `(quote name)`.
fn key_in(argument: &Object) -> Object {
    match &argument.split().0[..] {
        [quote, key] if quote.is_symbol("quote") => key.clone(),
        _ => argument.clone(),
    }
}

fn with(outer: &Rc<Scope>, name: &Rc<str>, value: Object) -> Rc<Scope> {
    let scope = Scope::inside(outer);
    scope.bind(name, value);
    scope
}

impl Evaluator {
    /// The scope of the body. Each parameter after a marker has one of its own, as in `let*`.
    pub fn bind_arguments(&mut self, closure: &Rc<Closure>, args: &[Object]) -> Outcome<Rc<Scope>> {
        let Parameters { required, optional, rest, keys } = Parameters::parse(&closure.params)?;
        let more = args.get(required.len() + optional.len()..).unwrap_or_default();
        if args.len() < required.len() || !more.is_empty() && rest.is_none() && keys.is_empty() {
            return fail("wrong-number-of-arguments", &Lambda(closure.clone()));
        }
        let (mut scope, mut args) = (Scope::inside(&closure.scope), args.iter().cloned());
        required.iter().zip(&mut args).for_each(|(name, value)| scope.bind(name, value));
        for (name, default) in &optional {
            let value = args.next().map_or_else(|| self.eval(default, &scope), Ok)?;
            scope = with(&scope, name, value);
        }
        match rest {
            Some(name) if optional.is_empty() && keys.is_empty() => {
                scope.bind(&name, Object::list(more))
            }
            Some(name) => scope = with(&scope, &name, Object::list(more)),
            None => {}
        }
        for given in more.chunks(2).filter(|_| !keys.is_empty()) {
            let key = key_in(&given[0]);
            if !keys.iter().any(|(name, _)| key.is_symbol(name)) {
                return fail("invalid-value", &key);
            } else if given.len() == 1 {
                return fail("wrong-number-of-arguments", &key);
            }
        }
        for (name, default) in &keys {
            let value = match more.chunks(2).find(|given| key_in(&given[0]).is_symbol(name)) {
                Some(given) => given[1].clone(),
                None => self.eval(default, &Scope::inside(&scope))?,
            };
            scope = with(&scope, name, value);
        }
        Ok(scope)
    }
}
