//! A module's macro, used outside it. The names that the macro has brought into its expansion are
//! replaced by the module's globals; those from the call's operands, and quoted data, stay.
//!
//! A symbol does not tell where it came from. So if both sides use one name, the macro is expanded
//! again, on operands in which that name is disguised. This *probe* shows whose each symbol is.

use crate::heap::ListBuilder;
use crate::value::{Env, Form, Pair, Result, Role, Symbol, Value, sym};
use crate::vm::{Vm, builtins};
use foldhash::fast::FixedState;
use hashbrown::HashSet;

type Parts = HashSet<Value, FixedState>;

builtins! { pub(in crate::builtins) static CORE;
    /// Whether the macro with this expander comes from a module.
    "%is-in-module" |_, expander: Value| { Ok(home_of(expander).is_some().into()) }

    /// `(expansion)`, as it is to be evaluated in `site`, or `nil` if that takes a probe.
    "%qualified"
    |vm, expander: Value, site: Symbol, operands: Value, expansion: Value, probe: Option<Value>| {
        let (given, mut is_in_doubt) = (parts_of(vm, operands)?, false);
        let qualified = renamed(vm, expansion, probe.into(), &given, &mut |vm, name, place| {
            let Some(global) = meaning(vm, expander, site, name)? else { return Ok(name) };
            let is_given = given.contains(&name.value());
            is_in_doubt |= is_given && probe.is_none();
            let symbols = &vm.heap.symbols;
            let is_own = !is_given || match place.probe.as_symbol() {
                Some(twin) if symbols.name(twin) == symbols.name(name) => twin == name,
                // The macro has looked at the name, and has done something else for the probe.
                _ => place.is_head,
            };
            Ok(if is_own { global } else { name })
        })?;
        Ok(if is_in_doubt { Value::NIL } else { vm.heap.list(&[qualified]) })
    }

    /// The operands for a probe.
    "%disguised" |vm, expander: Value, site: Symbol, operands: Value| {
        let mut disguised = ListBuilder::new();
        let mut elements = operands.elements();
        for operand in &mut elements {
            let operand = renamed(vm, operand, Value::NIL, &Parts::default(), &mut |vm, name, _| {
                Ok(meaning(vm, expander, site, name)?.map_or(name, |_| vm.heap.namesake(name)))
            })?;
            disguised.push(&mut vm.heap, operand)?;
        }
        Ok(disguised.finish_with(&mut vm.heap, elements.rest))
    }
}

fn home_of(expander: Value) -> Option<Symbol> {
    Env::module(expander.as_closure()?.env())
}

/// What `name` has to be called in the module `site`, if it may mean something else there than to
/// the macro.
fn meaning(vm: &mut Vm, expander: Value, site: Symbol, name: Symbol) -> Result<Option<Symbol>> {
    let namespaces = &vm.heap.namespaces;
    let own = Some(namespaces.global(home_of(expander), name)).filter(|&global| global != name);
    let is_hidden = site != sym::NIL && namespaces.own(site, name).is_some();
    if own.is_none() && is_hidden && vm.global(name)?.is_some_and(Value::is_callable) {
        return vm.outermost_name(name).map(Some);
    }
    Ok(own)
}

/// The pairs and the symbols in `forms`.
fn parts_of(vm: &mut Vm, forms: Value) -> Result<Parts> {
    let (mut parts, mut pending) = (Parts::default(), vec![forms]);
    while let Some(part) = pending.pop() {
        vm.heap.spend(1)?;
        if parts.len() == parts.capacity() {
            vm.heap.reserve(2 * parts.allocation_size())?;
            parts.try_reserve(1).map_err(|_| vm.heap.out_of_memory())?;
        }
        if parts.insert(part) && part.is_pair() {
            vm.heap.push(&mut pending, part.rest())?;
            vm.heap.push(&mut pending, part.first())?;
        }
    }
    Ok(parts)
}

/// Where a part of a form stands.
#[derive(Clone, Copy)]
struct Place {
    /// What the probe has there.
    probe: Value,
    is_head: bool,
    /// It is a clause of `case`, whose first element is data.
    is_clause: bool,
    /// How many backquotes it is in.
    depth: usize,
    /// It is in the definition of a macro, where a backquote holds code.
    is_in_macro: bool,
}

/// A copy of `form` with other names in its code. It shares the pairs that are `kept`.
fn renamed(
    vm: &mut Vm,
    form: Value,
    probe: Value,
    kept: &Parts,
    rename: &mut dyn FnMut(&mut Vm, Symbol, Place) -> Result<Symbol>,
) -> Result {
    let mut atom = |vm: &mut Vm, atom: Value, place: Place| match atom.as_symbol() {
        Some(name) if place.depth == 0 => rename(vm, name, place).map(Symbol::value),
        _ => Ok(atom),
    };
    let is_copied = |part: Value| part.is_pair() && !kept.contains(&part);
    let [case, defmacro, macro_] =
        ["case", "defmacro", "macro"].map(|name| vm.heap.intern(name.as_bytes()).value());
    let whole = new_pair(vm, form)?;
    let mut pending = vec![(
        whole,
        Place { probe, is_head: false, is_clause: false, depth: 0, is_in_macro: false },
    )];
    while let Some((holder, outer)) = pending.pop() {
        let (list, is_code) = (holder.car(), outer.depth == 0 && !outer.is_clause);
        if !is_copied(list) || is_code && is_quote(list.first()) {
            let part = atom(vm, list, outer)?;
            vm.heap.set_car(holder, part);
            continue;
        }
        let is_case = is_code && list.first() == case;
        let is_in_macro = outer.is_in_macro || [defmacro, macro_].contains(&list.first());
        let (mut rest, mut probe, mut depth) = (list, outer.probe, outer.depth);
        let (mut last, mut index) = (holder, 0);
        while is_copied(rest) {
            let pair = new_pair(vm, rest.first())?;
            match index {
                0 => vm.heap.set_car(holder, pair.into()),
                _ => vm.heap.set_cdr(last, pair.into()),
            }
            if index > 0 || !outer.is_clause {
                let (is_head, is_clause) = (index == 0, is_case && index > 1);
                let place = Place { probe: probe.first(), is_head, is_clause, depth, is_in_macro };
                vm.heap.push(&mut pending, (pair, place))?;
            }
            depth = match rest.first().as_symbol() {
                Some(sym::QUASIQUOTE) if !is_in_macro => depth + 1,
                Some(sym::UNQUOTE | sym::SPLICE_UNQUOTE) => depth.saturating_sub(1),
                _ => depth,
            };
            (rest, probe, last, index) = (rest.rest(), probe.rest(), pair, index + 1);
        }
        let end =
            atom(vm, rest, Place { probe, is_head: false, is_clause: false, depth, is_in_macro })?;
        vm.heap.set_cdr(last, end);
        vm.heap.inherit_position(holder.car(), list);
    }
    Ok(whole.car())
}

fn new_pair(vm: &mut Vm, element: Value) -> Result<Pair> {
    let mut list = ListBuilder::new();
    list.push(&mut vm.heap, element)?;
    Ok(list.finish().as_pair().expect("just made"))
}

fn is_quote(head: Value) -> bool {
    head == sym::QUOTE.value()
        || head.as_builtin().is_some_and(|builtin| builtin.role == Role::Form(Form::Quote))
}
