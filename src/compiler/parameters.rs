//! Parameter lists. One with `&optional`, `&rest` or `&key` stays as it is written, for all that
//! shows it. Only for compiling is it lowered, to a rest parameter and forms that take that apart,
//! so calls know nothing of it.

use super::{Context, forms};
use crate::heap::{Heap, ListBuilder};
use crate::value::{Error, Proto, Result, Value, error, sym};

/// A slot of an environment is named by 16 bits, and found by a linear search.
const MAX_PARAMETERS: usize = 10_000;
/// Each parameter after a marker is a scope of its own.
const MAX_MARKED_PARAMETERS: usize = 1000;
const CONTEXT: &str = "(lambda|macro params body)";

/// The parts of a parameter list, in their order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Part {
    Required,
    Optional,
    Rest,
    Key,
}

impl Part {
    fn marked_by(param: Value) -> Option<Part> {
        match param.as_symbol()? {
            sym::OPTIONAL => Some(Part::Optional),
            sym::REST | sym::BODY => Some(Part::Rest),
            sym::KEY => Some(Part::Key),
            _ => None,
        }
    }
}

struct Parameter {
    part: Part,
    name: Value,
    default: Value,
}

fn checked(name: Value) -> Result {
    match name.as_symbol() {
        None => Err(error!(WRONG_TYPE_ARGUMENT, name, "{CONTEXT} - param is not a symbol")),
        Some(sym::NIL | sym::T) => {
            Err(error!(INVALID_VALUE, name, "{CONTEXT} - param cannot be used as a parameter"))
        }
        Some(_) => Ok(name),
    }
}

fn too_many(most: usize) -> Box<Error> {
    error!(RANGE_ERROR, Value::NIL, "{CONTEXT} - more than {most} params")
}

/// A checked copy of a list of names, which the program can no longer change.
pub(super) fn parameters(heap: &mut Heap, source: Value) -> Result {
    let (mut names, mut copy) = (source.elements(), ListBuilder::new());
    for name in names.by_ref().take(MAX_PARAMETERS) {
        copy.push(heap, checked(name)?)?;
    }
    match names.rest {
        rest if rest.is_pair() => Err(too_many(MAX_PARAMETERS)),
        rest if rest.is_nil() => Ok(copy.finish()),
        rest => Ok(copy.finish_with(heap, checked(rest)?)),
    }
}

/// [`Proto::MARKED`] if the list has a marker, and otherwise 0.
pub(crate) fn marking(source: Value) -> usize {
    let mut params = source.elements().take(MAX_PARAMETERS);
    if params.any(|param| Part::marked_by(param).is_some()) { Proto::MARKED } else { 0 }
}

/// A checked copy of the parameters of a function with these `flags`.
pub(crate) fn copy_parameters(heap: &mut Heap, source: Value, flags: usize) -> Result {
    if flags & Proto::MARKED == 0 {
        return parameters(heap, source);
    }
    parse(source)?;
    let (mut params, mut copy) = (source.elements(), ListBuilder::new());
    for param in &mut params {
        let param = if param.is_pair() { heap.list_from(&mut param.elements())? } else { param };
        copy.push(heap, param)?;
    }
    Ok(copy.finish_with(heap, params.rest))
}

fn parse(source: Value) -> Result<Vec<Parameter>> {
    let invalid = |culprit: Value, fault| error!(INVALID_VALUE, culprit, "{CONTEXT} - {fault}");
    let (mut params, mut part, mut parsed) = (source.elements(), Part::Required, Vec::new());
    let is_started = |parsed: &[Parameter], part| parsed.last().is_some_and(|it| it.part == part);
    while let Some(param) = params.next() {
        if let Some(marked) = Part::marked_by(param) {
            if marked <= part {
                return Err(invalid(param, "the order is &optional, &rest, &key, once each"));
            } else if !params.rest.is_pair() || Part::marked_by(params.rest.first()).is_some() {
                return Err(invalid(param, "a name must follow this marker"));
            }
            part = marked;
            continue;
        }
        let (name, default) = match part {
            Part::Rest if is_started(&parsed, part) => {
                return Err(invalid(param, "only one param takes the rest"));
            }
            Part::Optional | Part::Key if param.is_pair() => {
                if !param.rest().is_list() || param.rest().rest().is_true() {
                    return Err(invalid(param, "param is neither a name nor (name default)"));
                }
                (param.first(), param.rest().first())
            }
            _ => (param, Value::NIL),
        };
        if parsed.len() == MAX_MARKED_PARAMETERS {
            return Err(too_many(MAX_MARKED_PARAMETERS));
        }
        parsed.push(Parameter { part, name: checked(name)?, default });
    }
    if params.rest.is_true() {
        if part >= Part::Rest {
            return Err(invalid(params.rest, "a dot cannot follow &rest or &key"));
        }
        parsed.push(Parameter {
            part: Part::Rest,
            name: checked(params.rest)?,
            default: Value::NIL,
        });
    }
    Ok(parsed)
}

/// The variables that the code of `proto` is entered with, and the forms that it evaluates.
pub(crate) fn lowered(context: &mut dyn Context, proto: Proto) -> Result<(Value, Value)> {
    if !proto.is(Proto::MARKED) {
        return Ok((proto.params(), proto.body()));
    }
    let params = parse(proto.params())?;
    let of = |part| params.iter().filter(move |param| param.part == part);
    let names = |part| of(part).map(|param| param.name).collect::<Vec<Value>>();
    let (required, rest, keys) = (names(Part::Required), names(Part::Rest).pop(), names(Part::Key));
    let more = match rest {
        Some(rest) if params.len() == required.len() + 1 => rest,
        _ => context.heap().uninterned(b"arguments").value(),
    };
    let mut shipped = |name: &str| -> Result {
        let name = context.heap().intern(name.as_bytes());
        context.shipped(name).map(Value::from)
    };
    let (car, cdr, key, check) =
        (shipped("car")?, shipped("cdr")?, shipped("%key")?, shipped("%check-keys")?);
    let mut write = Writer { heap: context.heap(), more };

    // From the inside out.
    let mut body = proto.body();
    for param in of(Part::Key).rev() {
        let name = write.quoted(param.name);
        let (tail, value) = (write.call(key, &[name]), write.if_more(car, &[], param.default));
        let value = write.heap.list(&[value]);
        let value = write.let_(&[more], &[tail], value).first();
        body = write.let_(&[param.name], &[value], body);
    }
    if let Some(rest) = rest.filter(|&rest| rest != more) {
        body = write.let_(&[rest], &[more], body);
    }
    // If arguments are left, no default has run, and the error finds the function in the frame.
    if rest.is_none() || !keys.is_empty() {
        let keys = write.heap.list(&keys);
        let keys = write.quoted(keys);
        let checking = write.if_more(check, &[keys], Value::NIL);
        body = write.heap.cons(checking, body);
    }
    for param in of(Part::Optional).rev() {
        let values = [(car, param.default), (cdr, Value::NIL)]
            .map(|(function, otherwise)| write.if_more(function, &[], otherwise));
        body = write.let_(&[param.name, more], &values, body);
    }
    Ok((write.heap.list_with_tail(&required, more), body))
}

/// Writes forms about `more`, the variable that holds the arguments which are left.
struct Writer<'a> {
    heap: &'a mut Heap,
    more: Value,
}

impl Writer<'_> {
    fn quoted(&mut self, value: Value) -> Value {
        forms::wrap(self.heap, &forms::QUOTE, value)
    }

    /// `(function more other..)`
    fn call(&mut self, function: Value, others: &[Value]) -> Value {
        let others = self.heap.list(others);
        self.heap.list_with_tail(&[function, self.more], others)
    }

    /// `(cond (more (function more other..)) (t otherwise))`
    fn if_more(&mut self, function: Value, others: &[Value], otherwise: Value) -> Value {
        let call = self.call(function, others);
        let clauses = [[self.more, call], [Value::T, otherwise]].map(|it| self.heap.list(&it));
        self.heap.list(&[forms::COND.value(), clauses[0], clauses[1]])
    }

    /// A body of one form: `((lambda names . body) . values)`
    fn let_(&mut self, names: &[Value], values: &[Value], body: Value) -> Value {
        let (names, values) = (self.heap.list(names), self.heap.list(values));
        let function = self.heap.list_with_tail(&[forms::LAMBDA.value(), names], body);
        let form = self.heap.cons(function, values);
        self.heap.list(&[form])
    }
}
