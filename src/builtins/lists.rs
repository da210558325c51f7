//! Pairs and lists.

use super::equality::eq;
use super::numbers::combine;
use crate::heap::{Heap, ListBuilder};
use crate::value::{Error, Inline, Operator, Result, Value, error};
use crate::vm::{Integer, Rest, Vm, builtins};

builtins! { pub(super) static LISTS;
    /// (cons a b)
    /// A new pair of `a` and `b`.
    /// (cons 1 '(2)) => (1 2)
    "cons" [inline(Inline::Cons)] |vm, a: Value, b: Value| { Ok(vm.heap.cons(a, b)) }

    /// (car list)
    /// The first element of `list`, or `nil` if there is none.
    /// (car '(1 2)) => 1
    "car" [inline(Inline::Car)] |vm, list: Value| { follow(vm, list, "a") }

    /// (cdr list)
    /// `list` without its first element.
    /// (cdr '(1 2)) => (2)
    "cdr" [inline(Inline::Cdr)] |vm, list: Value| { follow(vm, list, "d") }

    /// (cadr list)
    /// The second element.
    /// (cadr '(1 2 3)) => 2
    "cadr" [inline(Inline::Path("ad")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "ad")
    }

    /// (cddr list)
    /// `list` without its first two elements.
    /// (cddr '(1 2 3)) => (3)
    "cddr" [inline(Inline::Path("dd")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "dd")
    }

    /// (caddr list)
    /// The third element.
    /// (caddr '(1 2 3)) => 3
    "caddr" [inline(Inline::Path("add")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "add")
    }

    /// (caar list)
    /// The `car` of the `car`.
    /// (caar '((1 2) 3)) => 1
    "caar" [inline(Inline::Path("aa")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "aa")
    }

    /// (cdar list)
    /// The `cdr` of the `car`.
    /// (cdar '((1 2) 3)) => (2)
    "cdar" [inline(Inline::Path("da")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "da")
    }

    /// (caaar list)
    /// The `car` of the `caar`.
    /// (caaar '(((1 2)))) => 1
    "caaar" [inline(Inline::Path("aaa")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "aaa")
    }

    /// (cdaar list)
    /// The `cdr` of the `caar`.
    /// (cdaar '(((1 2)))) => (2)
    "cdaar" [inline(Inline::Path("daa")), as_lambda("(l)")] |vm, list: Value| {
        follow(vm, list, "daa")
    }

    /// (list object..)
    /// A new list of the arguments.
    /// (list 1 'a) => (1 a)
    "list" [inline(Inline::List), as_lambda("args")] |vm, objects: Rest| {
        Ok(vm.heap.list(objects))
    }

    /// (length sequence)
    /// The number of elements in a list or a vector, or of characters in a string.
    /// (length "añb") => 3
    "length" [as_lambda("(o)")] |vm, sequence: Value| {
        if sequence.is_list() {
            return Ok(proper_length(vm, sequence)?.into());
        }
        let length = sequence.as_string().map(|text| text.char_count());
        length.or_else(|| Some(sequence.as_vector()?.len())).map(Value::from).ok_or_else(|| {
            error!(
                WRONG_TYPE_ARGUMENT,
                sequence, "(length object) - expected type-cons or type-string"
            )
        })
    }

    /// (append list.. [tail])
    /// The elements of all lists in one. The last argument is shared, and may be any object.
    /// (append '(1) nil '(2 3)) => (1 2 3)
    "append" [as_lambda("lists")] |vm, lists: Rest| {
        let Some((&tail, lists)) = lists.split_last() else { return Ok(Value::NIL) };
        let mut result = ListBuilder::new();
        for &list in lists {
            let (_, ending) = measure(&mut vm.heap, list)?;
            if ending.is_true() {
                let found = vm.heap.type_name(ending);
                return Err(error!(
                    INVALID_VALUE,
                    Value::NIL,
                    "(append lists) - list expected type-list, got {found}"
                ));
            }
            list.elements().try_for_each(|element| result.push(&mut vm.heap, element))?;
        }
        Ok(result.finish_with(&mut vm.heap, tail))
    }

    /// (reverse list)
    /// A new list of the elements in the opposite order.
    /// (reverse '(1 2 3)) => (3 2 1)
    "reverse" [as_lambda("(l)")] |vm, list: Value| {
        let length = proper_length(vm, list)?;
        vm.heap.reserve(length * size_of::<[Value; 2]>())?;
        Ok(list.elements().fold(Value::NIL, |reversed, element| vm.heap.cons(element, reversed)))
    }

    /// (nreverse list)
    /// Like `reverse`, but reuses the pairs of `list`.
    /// (nreverse (list 1 2 3)) => (3 2 1)
    "nreverse" |vm, list: Value| {
        if measure(&mut vm.heap, list)?.1.is_true() {
            return Err(error!(INVALID_VALUE, list, "(nreverse l) - l is not a proper list"));
        }
        let (mut rest, mut reversed) = (list, Value::NIL);
        while let Some(pair) = rest.as_pair() {
            rest = pair.cdr();
            vm.set_cdr(pair, reversed);
            reversed = pair.into();
        }
        Ok(reversed)
    }

    /// `nreverse` of a list that its caller has just made, which no host can have seen.
    "%nreverse" |vm, list: Value| {
        let (mut rest, mut reversed) = (list, Value::NIL);
        while let Some(pair) = rest.as_pair() {
            rest = pair.cdr();
            vm.heap.set_cdr(pair, reversed);
            reversed = pair.into();
        }
        Ok(reversed)
    }

    /// (memq object list)
    /// The tail of `list` from the first element that is `eq` to `object`, or `nil`.
    /// (memq "b" '("a" "b" "c")) => ("b" "c")
    "memq" [as_lambda("(o l)")] |vm, object: Value, list: Value| {
        let (mut rest, mut guard) = (list, CycleGuard::new());
        while let Some(pair) = rest.as_pair() {
            if eq(vm, object, pair.car())? {
                return Ok(rest);
            }
            guard.pass(&mut vm.heap, rest)?;
            rest = pair.cdr();
        }
        follow(vm, rest, "a")
    }

    /// (nthcdr index list)
    /// `list` without its first `index` elements.
    /// (nthcdr 2 '(a b c)) => (c)
    "nthcdr" [as_lambda("(i l)")] |vm, index: Value, list: Value| { nthcdr(vm, index, list) }

    /// (nth index list)
    /// The element at `index`, counting from 0, or `nil`.
    /// (nth 1 '(a b)) => b
    "nth" [as_lambda("(n list)")] |vm, index: Value, list: Value| {
        nthcdr(vm, index, list).and_then(|rest| follow(vm, rest, "a"))
    }

    /// (iota count [start [step]])
    /// A list of `count` numbers. They start at 0 and rise by 1, unless told otherwise.
    /// (iota 3 1 2) => (1 3 5)
    "iota" [as_lambda("(count . args)")]
    |vm, count: Integer, start: Option<Value>, step: Option<Value>| {
        let or = |given: Option<Value>, default: i32| {
            given.filter(|value| value.is_true()).unwrap_or(default.into())
        };
        let (mut number, step, mut numbers) = (or(start, 0), or(step, 1), ListBuilder::new());
        for index in 0..count {
            if index > 0 {
                number = combine(vm, Operator::Add, number, step)?;
            }
            numbers.push(&mut vm.heap, number)?;
        }
        Ok(numbers.finish())
    }
}

/// Applies `car` for each `a` and `cdr` for each `d` in `path`, from right to left.
pub(crate) fn follow(vm: &Vm, list: Value, path: &str) -> Result {
    path.bytes().rev().try_fold(list, |list, letter| match (list.as_pair(), letter) {
        (Some(pair), b'a') => Ok(pair.car()),
        (Some(pair), _) => Ok(pair.cdr()),
        _ if list.is_nil() => Ok(list),
        _ => Err(vm.wrong_argument(
            if letter == b'a' { "car" } else { "cdr" },
            &[list],
            0,
            "type-cons",
        )),
    })
}

fn nthcdr(vm: &mut Vm, index: Value, mut list: Value) -> Result {
    let count: Integer = vm.expect(index, "(nthcdr i l) - i")?;
    if count < 0 {
        return Err(error!(RANGE_ERROR, index, "negative index"));
    }
    for _ in 0..count {
        list = match list.as_pair() {
            Some(pair) => pair.cdr(),
            None if list.is_nil() => break,
            None => return Err(vm.wrong_type(list, "(nthcdr i l) - l", "type-cons")),
        };
        vm.heap.spend(1)?;
    }
    Ok(list)
}

/// Stops a walk along a circular list (Brent's method), and spends its steps.
pub(crate) struct CycleGuard {
    passed: usize,
    landmark: Value,
}

impl CycleGuard {
    pub fn new() -> CycleGuard {
        CycleGuard { passed: 0, landmark: Value::NIL }
    }

    /// To be called for each pair in turn.
    #[inline]
    pub fn pass(&mut self, heap: &mut Heap, pair: Value) -> Result<()> {
        if pair == self.landmark {
            return Err(circular(pair));
        }
        self.passed += 1;
        if self.passed.is_power_of_two() {
            self.landmark = pair;
        }
        heap.spend(1)
    }
}

#[cold]
fn circular(list: Value) -> Box<Error> {
    error!(INVALID_VALUE, list, "is a circular list")
}

/// The number of pairs in `list`, and the atom that ends it. A circular list is an error.
pub(crate) fn measure(heap: &mut Heap, mut list: Value) -> Result<(usize, Value)> {
    let mut guard = CycleGuard::new();
    while let Some(pair) = list.as_pair() {
        guard.pass(heap, list)?;
        list = pair.cdr();
    }
    Ok((guard.passed, list))
}

/// A dotted list gets the error that taking the `car` of its end would give.
fn proper_length(vm: &mut Vm, list: Value) -> Result<usize> {
    let (length, ending) = measure(&mut vm.heap, list)?;
    follow(vm, ending, "a").map(|_| length)
}
