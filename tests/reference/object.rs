//! The reference's data, with as much of a reader and a printer as the random programs need.

use std::cell::RefCell;
use std::fmt::{self, Display, Formatter};
use std::iter::Peekable;
use std::rc::Rc;
use std::str::SplitWhitespace;

#[derive(Clone)]
pub enum Object {
    Nil,
    Integer(i64),
    Double(f64),
    Symbol(Rc<str>),
    Text(Rc<str>),
    Pair(Rc<Pair>),
    Vector(Rc<RefCell<Vec<Object>>>),
    /// Keys and values, in the order of their arrival.
    Table(Rc<RefCell<Vec<(Object, Object)>>>),
    Lambda(Rc<Closure>),
    Macro(Rc<Closure>),
    Record(Rc<Record>),
    /// A function that `defrecord` has made.
    OnRecords(Descriptor, Operation),
    Primitive(&'static str),
    Form(&'static str),
    /// The empty string, or any other. The reference does not know the wording of errors.
    Message,
}

pub struct Pair {
    pub car: RefCell<Object>,
    pub cdr: Object,
}

/// The name of a kind of record, and those of its fields.
pub type Descriptor = Rc<[Rc<str>]>;

pub struct Record {
    pub descriptor: Descriptor,
    pub fields: RefCell<Vec<Object>>,
}

#[derive(Clone, Copy)]
pub enum Operation {
    Make,
    Recognize,
    Read(usize),
}

pub struct Closure {
    pub params: Object,
    pub body: Object,
    pub scope: Rc<Scope>,
}

#[derive(Default)]
pub struct Scope {
    pub variables: RefCell<Vec<(Rc<str>, Object)>>,
    pub outer: Option<Rc<Scope>>,
    /// It holds the label of a named `let`. What a change here does to other rounds is open.
    pub is_label: bool,
}

impl Scope {
    pub fn inside(outer: &Rc<Scope>) -> Rc<Scope> {
        Rc::new(Scope { outer: Some(outer.clone()), ..Scope::default() })
    }

    pub fn own(&self, name: &str) -> Option<Object> {
        self.variables
            .borrow()
            .iter()
            .rfind(|(own, _)| **own == *name)
            .map(|(_, value)| value.clone())
    }

    /// The nearest scope that has `name`, or else the global one.
    pub fn home(&self, name: &str) -> &Scope {
        self.outer
            .as_ref()
            .filter(|_| self.own(name).is_none())
            .map_or(self, |outer| outer.home(name))
    }

    pub fn bind(&self, name: &Rc<str>, value: Object) {
        let mut variables = self.variables.borrow_mut();
        match variables.iter_mut().rfind(|(own, _)| own == name) {
            Some((_, place)) => *place = value,
            None => variables.push((name.clone(), value)),
        }
    }
}

impl From<bool> for Object {
    fn from(holds: bool) -> Object {
        if holds { Object::symbol("t") } else { Object::Nil }
    }
}

impl Object {
    pub fn symbol(name: &str) -> Object {
        Object::Symbol(name.into())
    }

    pub fn cons(car: Object, cdr: Object) -> Object {
        Object::Pair(Rc::new(Pair { car: car.into(), cdr }))
    }

    pub fn list(elements: &[Object]) -> Object {
        Object::dotted(elements, Object::Nil)
    }

    pub fn dotted(elements: &[Object], end: Object) -> Object {
        elements.iter().cloned().rfold(end, |rest, element| Object::cons(element, rest))
    }

    /// The elements of a list, and the atom that ends it.
    pub fn split(&self) -> (Vec<Object>, Object) {
        let (mut elements, mut rest) = (Vec::new(), self);
        while let Object::Pair(pair) = rest {
            elements.push(pair.car.borrow().clone());
            rest = &pair.cdr;
        }
        (elements, rest.clone())
    }

    pub fn is_true(&self) -> bool {
        !matches!(self, Object::Nil)
    }

    pub fn is_symbol(&self, name: &str) -> bool {
        matches!(self, Object::Symbol(own) if **own == *name)
    }
}

/// The list of all forms in `text`.
pub fn read_all(text: &str) -> Object {
    let mut spaced = format!("({text})").replace(",@", " ~ ");
    for mark in ["(", ")", "'", ":", "`", ","] {
        spaced = spaced.replace(mark, &format!(" {mark} "));
    }
    read(&mut spaced.split_whitespace().peekable())
}

fn read(tokens: &mut Peekable<SplitWhitespace>) -> Object {
    let prefix = match tokens.next().expect("a whole form") {
        "(" => return read_rest_of_list(tokens),
        "'" | ":" => "quote",
        "`" => "quasiquote",
        "," => "unquote",
        "~" => "splice-unquote",
        "nil" => return Object::Nil,
        "\"\"" => return Object::Message,
        word if word.starts_with('"') => return Object::Text(word.trim_matches('"').into()),
        word => {
            let double = word.trim_start_matches('#').parse().map(Object::Double);
            let number = word.parse().map(Object::Integer).or(double);
            return number.unwrap_or_else(|_| Object::symbol(word));
        }
    };
    Object::list(&[Object::symbol(prefix), read(tokens)])
}

fn read_rest_of_list(tokens: &mut Peekable<SplitWhitespace>) -> Object {
    let (mut elements, mut end) = (Vec::new(), Object::Nil);
    while tokens.next_if_eq(&")").is_none() {
        match tokens.next_if_eq(&".") {
            Some(_) => end = read(tokens),
            None => elements.push(read(tokens)),
        }
    }
    Object::dotted(&elements, end)
}

/// `{}` is the interpreter's echo, but with every function as `#<>`. `{:#}` is its `print`.
impl Display for Object {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Object::Nil => write!(out, "nil"),
            Object::Integer(n) => write!(out, "{n}"),
            Object::Double(x) if !x.is_finite() => {
                write!(
                    out,
                    "{}{}",
                    if out.alternate() { "#" } else { "" },
                    x.to_string().to_lowercase()
                )
            }
            Object::Double(x) if out.alternate() => write!(out, "{}", all_digits(*x)),
            Object::Double(x) => write!(out, "{}", six_digits(*x)),
            Object::Symbol(name) => write!(out, "{name}"),
            Object::Message => write!(out, "\"\""),
            Object::Text(text) => write!(out, "\"{text}\""),
            Object::Vector(elements) if elements.borrow().is_empty() => write!(out, "#()"),
            Object::Vector(elements) => {
                out.write_str("#")?;
                Object::list(&elements.borrow()).fmt(out)
            }
            Object::Pair(_) => {
                let (elements, end) = self.split();
                for (index, element) in elements.iter().enumerate() {
                    out.write_str(if index == 0 { "(" } else { " " })?;
                    element.fmt(out)?;
                }
                if end.is_true() {
                    out.write_str(" . ")?;
                    end.fmt(out)?;
                }
                out.write_str(")")
            }
            Object::Record(record) => {
                write!(out, "#s({}", record.descriptor[0])?;
                for (name, value) in record.descriptor[1..].iter().zip(&*record.fields.borrow()) {
                    write!(out, " {name} ")?;
                    value.fmt(out)?;
                }
                out.write_str(")")
            }
            _ => write!(out, "#<>"),
        }
    }
}

/// C's `%g` for a finite number.
fn six_digits(x: f64) -> String {
    let scientific = format!("{x:.5e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap();
    match exponent.parse::<i32>().unwrap() {
        -4..6 => scientific.parse::<f64>().unwrap().to_string(),
        exponent => format!("{}e{exponent:+03}", mantissa.parse::<f64>().unwrap()),
    }
}

fn all_digits(x: f64) -> String {
    match x.abs() {
        size if size != 0.0 && !(1e-5..1e17).contains(&size) => format!("{x:e}"),
        size if size.fract() == 0.0 => format!("{x:.1}"),
        _ => x.to_string(),
    }
}
