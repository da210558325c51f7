//! C-lisp's types. A list is pairs, an expression in parentheses is a vector, and the booleans
//! and Nil are symbols that no program can spell. An error is a value like any other.

use crate::builtins::prelude::*;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Kind {
    Nil,
    Boolean,
    Number,
    Symbol,
    String,
    List,
    Expression,
    Function,
    Error,
}

impl Kind {
    pub fn of(heap: &Heap, value: Value) -> Kind {
        match value.as_symbol().map(|symbol| heap.symbols.name(symbol)) {
            _ if value.is_list() => Kind::List,
            Some(b"#t" | b"#f") => Kind::Boolean,
            Some(b"#nil") => Kind::Nil,
            Some(_) => Kind::Symbol,
            None if value.as_number().is_some() => Kind::Number,
            None if value.as_string().is_some() => Kind::String,
            None if value.as_vector().is_some() => Kind::Expression,
            None if value.is_callable() => Kind::Function,
            None => Kind::Error,
        }
    }
}

/// An error, with its message.
struct Fault(Box<[u8]>);

impl Native for Fault {
    fn print(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&[b"Error: ", &*self.0].concat());
    }

    fn footprint(&self) -> usize {
        size_of::<Fault>() + self.0.len()
    }

    fn equals(&self, other: Value) -> bool {
        other.as_native::<Fault>().is_some_and(|other| other.0 == self.0)
    }
}

pub(super) fn fault(vm: &mut Vm, message: impl AsRef<[u8]>) -> Value {
    vm.heap.native(Fault(message.as_ref().into()))
}

#[cold]
pub(super) fn wrong_type(vm: &mut Vm, value: Value, expected: &str) -> Value {
    let found = Kind::of(&vm.heap, value);
    fault(vm, format!("Wrong argument type. Got: {found:?}, Expected: {expected}"))
}

/// `check!(vm, Number: a, b)` returns the error for the first value that is of another kind.
macro_rules! check {
    ($vm:ident, $kind:ident: $($value:expr),+) => {$(
        if $crate::languages::clisp::values::Kind::of(&$vm.heap, $value)
            != $crate::languages::clisp::values::Kind::$kind
        {
            return Ok($crate::languages::clisp::values::wrong_type($vm, $value, stringify!($kind)));
        }
    )+};
}
pub(super) use check;

pub(super) fn boolean(heap: &mut Heap, truth: bool) -> Value {
    heap.intern(if truth { b"#t" } else { b"#f" }).value()
}

/// The value of what is done for its effect.
pub(super) fn nothing(heap: &mut Heap) -> Value {
    heap.intern(b"#nil").value()
}

/// The text of a value that is known to be a string.
pub(super) fn bytes(string: &Value) -> &[u8] {
    string.as_bytes().unwrap_or_default()
}

/// The text of a program's function, which is the first form of its body.
pub(super) fn function_text(heap: &Heap, value: Value) -> Option<&[u8]> {
    let text = heap.text(value.as_closure().map(Closure::body)?.first())?;
    text.starts_with(b"(fn ").then_some(text)
}

fn is(vm: &mut Vm, value: Value, kind: Kind) -> Result {
    let truth = Kind::of(&vm.heap, value) == kind;
    Ok(boolean(&mut vm.heap, truth))
}

/// Functions are equal if they are written alike.
fn equal(vm: &mut Vm, a: Value, b: Value) -> Result<bool> {
    if let Some((a, b)) = function_text(&vm.heap, a).zip(function_text(&vm.heap, b)) {
        return Ok(a == b);
    }
    a.as_number().zip(b.as_number()).map_or_else(|| vm.heap.equal(a, b), |(a, b)| Ok(a == b))
}

fn logic(vm: &mut Vm, a: Value, b: Value, operator: fn(bool, bool) -> bool) -> Result {
    check!(vm, Boolean: a, b);
    let yes = boolean(&mut vm.heap, true);
    Ok(boolean(&mut vm.heap, operator(a == yes, b == yes)))
}

builtins! { pub(super) static TABLE;
    /// (type v)
    /// The name of the type of `v`, as a string.
    /// (type [1]) => List
    "type" |vm, v: Value| {
        let name = format!("{:?}", Kind::of(&vm.heap, v));
        vm.heap.string(name.as_bytes())
    }
    /// (bool? v)
    /// Whether `v` is `#t` or `#f`.
    "bool?" |vm, v: Value| { is(vm, v, Kind::Boolean) }
    /// (number? v)
    /// Whether `v` is a number.
    "number?" |vm, v: Value| { is(vm, v, Kind::Number) }
    /// (string? v)
    /// Whether `v` is a string.
    "string?" |vm, v: Value| { is(vm, v, Kind::String) }
    /// (list? v)
    /// Whether `v` is a list.
    "list?" |vm, v: Value| { is(vm, v, Kind::List) }
    /// (error? v)
    /// Whether `v` is an error.
    "error?" |vm, v: Value| { is(vm, v, Kind::Error) }
    /// (error message)
    /// An error. It is a value, and stops nothing.
    "error" |vm, message: Value| {
        check!(vm, String: message);
        Error::unless_room_to_copy(bytes(&message).len())?;
        Ok(fault(vm, bytes(&message)))
    }
    /// (eq v1 v2)
    /// Whether the two have the same type and contents.
    "eq" |vm, a: Value, b: Value| { equal(vm, a, b).map(|truth| boolean(&mut vm.heap, truth)) }
    /// (ne v1 v2)
    /// Whether the two differ in type or contents.
    "ne" |vm, a: Value, b: Value| { equal(vm, a, b).map(|truth| boolean(&mut vm.heap, !truth)) }
    /// (not v)
    /// The other boolean.
    "not" |vm, v: Value| { logic(vm, v, v, |v, _| !v) }
    /// (and v1 v2)
    /// Whether both booleans are true. Both are evaluated.
    "and" |vm, a: Value, b: Value| { logic(vm, a, b, |a, b| a && b) }
    /// (or v1 v2)
    /// Whether either boolean is true. Both are evaluated.
    "or" |vm, a: Value, b: Value| { logic(vm, a, b, |a, b| a || b) }
    /// (xor v1 v2)
    /// Whether just one of two booleans is true.
    "xor" |vm, a: Value, b: Value| { logic(vm, a, b, |a, b| a != b) }
    /// (nand v1 v2)
    /// Whether either boolean is false.
    "nand" |vm, a: Value, b: Value| { logic(vm, a, b, |a, b| !(a && b)) }
    /// (nor v1 v2)
    /// Whether both booleans are false.
    "nor" |vm, a: Value, b: Value| { logic(vm, a, b, |a, b| !(a || b)) }

    /// `eq`, for a branch of the core's.
    "%eq" [inline(Inline::Integer(Operator::Equal))] |vm, a: Value, b: Value| {
        equal(vm, a, b).map(Value::from)
    }
    "%boolean" |vm, truth: bool| { Ok(boolean(&mut vm.heap, truth)) }
    "%nothing" |vm| { Ok(nothing(&mut vm.heap)) }
    "%is" |vm, value: Value, kind: Value| {
        Ok((format!("{:?}", Kind::of(&vm.heap, value)).as_bytes() == bytes(&kind)).into())
    }
    "%fault" |vm, message: Value| { Ok(fault(vm, bytes(&message))) }
    /// The error for `value` where the type called `expected` is needed. It starts with `verdict`,
    /// since the forms word it in two ways.
    "%mistyped" |vm, verdict: Value, value: Value, expected: Value| {
        let found = format!(" argument type. Got: {:?}, Expected: ", Kind::of(&vm.heap, value));
        let [verdict, expected] = [&verdict, &expected].map(bytes);
        Ok(fault(vm, [verdict, found.as_bytes(), expected].concat()))
    }
}
