//! Pairs and lists.

use super::checks::list;
use super::functions::forget_forms;
use super::predicates::eq;
use super::subrs;
use crate::builtins::prelude::*;

/// `letters` are those between the `c` and the `r`. Any part of an atom is `nil`.
fn follow(letters: &str, value: Value) -> Result {
    let part = |value: Value, letter| if letter == b'a' { value.first() } else { value.rest() };
    Ok(letters.bytes().rev().fold(value, part))
}

fn last_pair(vm: &mut Vm, mut pair: Pair) -> Result<Pair> {
    while let Some(next) = pair.cdr().as_pair() {
        vm.heap.spend(1)?;
        pair = next;
    }
    Ok(pair)
}

fn replace(vm: &mut Vm, pair: Pair, car: Value, cdr: Value) -> Value {
    forget_forms(vm);
    vm.set_car(pair, car);
    vm.set_cdr(pair, cdr);
    pair.into()
}

subrs! { LISTS;
    /// (cons a b)
    /// A new pair of a and b.
    /// (cons 'a 'b) => (a . b)
    "cons" [inline(Inline::Cons)] |vm, a: Value, b: Value| { Ok(vm.heap.cons(a, b)) }
    /// (list x...)
    /// A new list of the arguments.
    /// (list 1 2) => (1 2)
    "list" [inline(Inline::List)] |vm, elements: Rest| { Ok(vm.heap.list(elements)) }
    /// (car x)
    /// The first element of a list, or nil for an atom.
    /// (car '(a b)) => a
    "car" [inline(Inline::Car)] |_, x: Value| { Ok(x.first()) }
    /// (cdr x)
    /// All but the first element of a list, or nil for an atom.
    /// (cdr '(a b)) => (b)
    "cdr" [inline(Inline::Cdr)] |_, x: Value| { Ok(x.rest()) }
    /// (caar x)
    /// Short for (car (car x)).
    "caar" [inline(Inline::path("aa"))] |_, x: Value| { follow("aa", x) }
    /// (cadr x)
    /// Short for (car (cdr x)).
    "cadr" [inline(Inline::path("ad"))] |_, x: Value| { follow("ad", x) }
    /// (cdar x)
    /// Short for (cdr (car x)).
    "cdar" [inline(Inline::path("da"))] |_, x: Value| { follow("da", x) }
    /// (cddr x)
    /// Short for (cdr (cdr x)).
    "cddr" [inline(Inline::path("dd"))] |_, x: Value| { follow("dd", x) }
    /// (caaar x)
    /// Short for (car (car (car x))).
    "caaar" [inline(Inline::path("aaa"))] |_, x: Value| { follow("aaa", x) }
    /// (caadr x)
    /// Short for (car (car (cdr x))).
    "caadr" [inline(Inline::path("aad"))] |_, x: Value| { follow("aad", x) }
    /// (cadar x)
    /// Short for (car (cdr (car x))).
    "cadar" [inline(Inline::path("ada"))] |_, x: Value| { follow("ada", x) }
    /// (caddr x)
    /// Short for (car (cdr (cdr x))).
    "caddr" [inline(Inline::path("add"))] |_, x: Value| { follow("add", x) }
    /// (cdaar x)
    /// Short for (cdr (car (car x))).
    "cdaar" [inline(Inline::path("daa"))] |_, x: Value| { follow("daa", x) }
    /// (cdadr x)
    /// Short for (cdr (car (cdr x))).
    "cdadr" [inline(Inline::path("dad"))] |_, x: Value| { follow("dad", x) }
    /// (cddar x)
    /// Short for (cdr (cdr (car x))).
    "cddar" [inline(Inline::path("dda"))] |_, x: Value| { follow("dda", x) }
    /// (cdddr x)
    /// Short for (cdr (cdr (cdr x))).
    "cdddr" [inline(Inline::path("ddd"))] |_, x: Value| { follow("ddd", x) }
    /// (length list)
    /// The number of elements.
    /// (length '(a (b c))) => 2
    "length" |vm, list: Value| {
        let count = |count: usize, _| vm.heap.spend(1).map(|()| count + 1);
        list.elements().try_fold(0, count).map(Value::from)
    }
    /// (nth list n)
    /// The tail that starts with element n, counted from 1, or nil if there is none.
    /// (nth '(a b c) 2) => (b c)
    "nth" |vm, elements: Value, n: Integer| {
        let mut tail = list(vm, "nth", elements)?;
        for _ in 1..n {
            vm.heap.spend(1)?;
            let Some(pair) = tail.as_pair() else { return Ok(Value::NIL) };
            tail = pair.cdr();
        }
        Ok(tail)
    }
    /// (memb x list)
    /// The first tail that starts with something eq to x, or nil.
    /// (memb 'b '(a b c)) => (b c)
    "memb" |vm, x: Value, list: Value| {
        let mut tail = list;
        while tail.is_pair() && !eq(x, tail.first()) {
            vm.heap.spend(1)?;
            tail = tail.rest();
        }
        Ok(tail.as_pair().into())
    }
    /// (append list...)
    /// A new list of the elements of all lists. The last is copied too.
    /// (append '(a) nil '(b c)) => (a b c)
    "append" |vm, lists: Rest| {
        lists.iter().try_for_each(|&part| list(vm, "append", part).map(drop))?;
        vm.heap.list_from(&mut lists.iter().flat_map(|part| part.elements()))
    }
    /// (nconc list...)
    /// Joins the lists by changing the last pair of each.
    /// (nconc (list 'a) nil (list 'b)) => (a b)
    "nconc" |vm, lists: Rest| {
        let mut ends = Vec::new();
        for &part in lists {
            if let Some(first) = list(vm, "nconc", part)?.as_pair() {
                ends.push((part, last_pair(vm, first)?));
            }
        }
        for (&(_, last), &(next, _)) in ends.iter().zip(ends.iter().skip(1)) {
            replace(vm, last, last.car(), next);
        }
        Ok(ends.first().map(|&(first, _)| first).into())
    }
    /// (rplaca pair x)
    /// Makes x the car of the pair, and gives the pair.
    /// (rplaca (list 1 2) 'a) => (a 2)
    "rplaca" |vm, pair: Pair, x: Value| { Ok(replace(vm, pair, x, pair.cdr())) }
    /// (rplacd pair x)
    /// Makes x the cdr of the pair, and gives the pair.
    /// (rplacd (list 1 2) 'a) => (1 . a)
    "rplacd" |vm, pair: Pair, x: Value| { Ok(replace(vm, pair, pair.car(), x)) }
    /// (attach x list)
    /// Puts x at the front of the list itself, so that all who hold the list see it.
    /// (attach 1 (list 2)) => (1 2)
    "attach" |vm, x: Value, elements: Value| {
        let Some(first) = list(vm, "attach", elements)?.as_pair() else {
            return Ok(vm.heap.list(&[x]));
        };
        let second = vm.heap.cons(first.car(), first.cdr());
        Ok(replace(vm, first, x, second))
    }
    /// (tconc queue x)
    /// Adds x at the end of a queue, which is a list and its last pair. nil stands for a new one.
    /// (tconc (tconc nil 1) 2) => ((1 2) 2)
    "tconc" |vm, queue: Value, x: Value| {
        let end = vm.heap.list(&[x]);
        let Some(queue) = list(vm, "tconc", queue)?.as_pair() else {
            return Ok(vm.heap.cons(end, end));
        };
        if !queue.car().is_pair() {
            return Ok(replace(vm, queue, end, end));
        }
        let last: Pair = vm.expect(queue.cdr(), "(tconc queue x) - the cdr of queue")?;
        replace(vm, last, last.car(), end);
        Ok(replace(vm, queue, queue.car(), end))
    }
}
