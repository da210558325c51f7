//! Checks of arguments, for builtins and for shipped Lisp.

use crate::builtins::prelude::*;

/// An argument's place in a call, for messages: a function and a position from 1.
#[derive(Clone, Copy)]
pub(crate) struct Arg<'a>(pub &'a str, pub usize);

impl Arg<'_> {
    #[cold]
    pub fn wrong_type(self, vm: &Vm, value: Value, expected: &str) -> Box<Error> {
        vm.wrong_type(value, &format!("({} args) - arg {}", self.0, self.1), expected)
    }

    #[cold]
    pub fn out_of_range(self, value: Value, complaint: &str) -> Box<Error> {
        error!(RANGE_ERROR, value, "({} args) - arg {} {complaint}", self.0, self.1)
    }

    #[cold]
    pub fn invalid(self, value: Value, complaint: &str) -> Box<Error> {
        error!(INVALID_VALUE, value, "({} args) - arg {} {complaint}", self.0, self.1)
    }

    pub fn expect<'a, T: Argument<'a>>(self, vm: &Vm, value: Value) -> Result<T> {
        T::convert(vm, value).ok_or_else(|| self.wrong_type(vm, value, T::TYPE))
    }

    /// `n` as a number of things.
    pub fn count(self, vm: &mut Vm, n: Integer) -> Result<usize> {
        self.natural(vm, n).map(to_size)
    }

    pub fn natural(self, vm: &mut Vm, n: Integer) -> Result<Integer> {
        if n < 0 { Err(self.out_of_range(vm.heap.integer(n), "is negative")) } else { Ok(n) }
    }
}

/// Walks a list or a vector at a step for each element, and refuses a dotted or circular list.
#[derive(Clone, Copy)]
pub(crate) struct Walk<'a> {
    arg: Arg<'a>,
    list: Value,
    pub rest: Value,
    /// An earlier tail. Meeting it again reveals a cycle (Brent's method).
    landmark: Value,
    refuses_cycles: bool,
    pub taken: usize,
}

impl<'a> Walk<'a> {
    #[inline(always)]
    pub fn new(vm: &mut Vm, arg: Arg<'a>, sequence: Value) -> Result<Walk<'a>> {
        let list = if sequence.is_pair() { sequence } else { as_list(vm, sequence)? };
        Ok(Walk { arg, list, rest: list, landmark: Value::NIL, refuses_cycles: true, taken: 0 })
    }

    /// For a walk that something else bounds: it may go round a circular list.
    pub fn allow_cycles(mut self) -> Walk<'a> {
        self.refuses_cycles = false;
        self
    }

    #[inline(always)]
    pub fn next_pair(&mut self, vm: &mut Vm) -> Result<Option<Pair>> {
        let Some(pair) = self.rest.as_pair().filter(|_| self.rest != self.landmark) else {
            return if self.rest.is_nil() { Ok(None) } else { Err(self.refusal(vm)) };
        };
        self.taken += 1;
        if self.taken.is_power_of_two() && self.refuses_cycles {
            self.landmark = self.rest;
        }
        self.rest = pair.cdr();
        vm.heap.spend(1).map(|()| Some(pair))
    }

    pub fn next(&mut self, vm: &mut Vm) -> Result<Option<Value>> {
        Ok(self.next_pair(vm)?.map(Pair::car))
    }

    /// The next element, or the atom after a dot.
    pub fn next_part(&mut self, vm: &mut Vm) -> Result<Option<Value>> {
        match self.rest.is_list() {
            true => self.next(vm),
            false => Ok(Some(std::mem::replace(&mut self.rest, Value::NIL))),
        }
    }

    /// Goes to the end, and gives the last pair on the way.
    pub fn last_pair(&mut self, vm: &mut Vm) -> Result<Option<Pair>> {
        let mut last = None;
        while let Some(pair) = self.next_pair(vm)? {
            last = Some(pair);
        }
        Ok(last)
    }

    #[cold]
    fn refusal(self, vm: &Vm) -> Box<Error> {
        let Arg(function, position) = self.arg;
        let shape = match self.taken {
            0 => return self.arg.wrong_type(vm, self.list, "a list"),
            _ if self.rest.is_pair() => "circular",
            _ => "dotted",
        };
        error!(
            WRONG_TYPE_ARGUMENT,
            self.list, "({function} args) - arg {position} is a {shape} list"
        )
    }
}

#[inline(never)]
fn as_list(vm: &mut Vm, sequence: Value) -> Result {
    sequence.as_vector().map_or(Ok(sequence), |vector| vm.heap.list_from(&mut vector.iter()))
}

/// So many pairs are counted without a look for cycles.
const COUNTED_BLINDLY: usize = 1 << 18;

/// A list or a vector as a proper list, and its length.
pub(crate) fn proper_list(vm: &mut Vm, arg: Arg, sequence: Value) -> Result<(Value, usize)> {
    let mut elements = sequence.elements();
    let length = elements.by_ref().take(COUNTED_BLINDLY).count();
    if elements.rest.is_nil() {
        return vm.heap.spend(length).map(|()| (sequence, length));
    }
    let mut walk = Walk::new(vm, arg, sequence)?;
    walk.last_pair(vm)?;
    Ok((walk.list, walk.taken))
}

/// The elements of a list or a vector, in a working buffer.
pub(crate) fn elements(vm: &mut Vm, arg: Arg, sequence: Value) -> Result<Vec<Value>> {
    let (list, length) = proper_list(vm, arg, sequence)?;
    let mut buffer = Vec::new();
    vm.heap.grow(&mut buffer, length)?;
    buffer.extend(list.elements());
    Ok(buffer)
}

/// The place of an argument of a function that is written in Lisp.
pub(crate) fn lisp_arg(function: &Str, position: Integer) -> Arg<'_> {
    Arg(str::from_utf8(function.bytes()).unwrap_or_default(), position as usize)
}

builtins! { pub(super) static LIBRARY;
    /// Gives a list or a vector as a proper list.
    "%list-arg" |vm, function: Str, position: Integer, value: Value| {
        Ok(proper_list(vm, lisp_arg(&function, position), value)?.0)
    }

    /// Gives `value` if it can be called.
    "%function-arg" [inline(Inline::Intrinsic(Intrinsic::Function))] |vm, function: Str, position: Integer, value: Value| {
        let refusal = || lisp_arg(&function, position).wrong_type(vm, value, "a function");
        value.is_callable().then_some(value).ok_or_else(refusal)
    }

    /// Gives `value` as an integer.
    "%integer-arg" [inline(Inline::Checked)] |vm, function: Str, position: Integer, value: Value| {
        let n = lisp_arg(&function, position).expect(vm, value)?;
        Ok(vm.heap.integer(n))
    }

    /// Gives `value` if it is a number.
    "%number-arg" [inline(Inline::Checked)] |vm, function: Str, position: Integer, value: Value| {
        lisp_arg(&function, position).expect::<Number>(vm, value).map(|_| value)
    }

    /// Gives `value` if it is a symbol.
    "%symbol-arg" |vm, function: Str, position: Integer, value: Value| {
        lisp_arg(&function, position).expect::<Symbol>(vm, value).map(|_| value)
    }

    /// Fails for a `value` that is not what `expected` describes.
    "%wrong-arg" |vm, function: Str, position: Integer, value: Value, expected: Str| {
        let expected = String::from_utf8_lossy(expected.bytes());
        Err(lisp_arg(&function, position).wrong_type(vm, value, &expected))
    }

    /// Gives the optional arguments of a function if there are no more than `allowed`.
    "%options" |_, function: Str, required: Integer, allowed: Integer, options: Value| {
        if options.elements().nth(allowed as usize).is_none() {
            return Ok(options);
        }
        let (name, most) = (lisp_arg(&function, 0).0, required + allowed);
        Err(error!(
            WRONG_NUMBER_OF_ARGUMENTS,
            Value::NIL, "({name} args) - expects at most {most} arguments"
        ))
    }
}
