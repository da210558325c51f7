//! The values of symbols, and their property lists.

use super::checks::variable;
use super::globals::value_named;
use super::predicates::{eq, equal};
use super::{bindings, files, subrs};
use crate::builtins::prelude::*;
use crate::builtins::symbols::{properties, set_properties};
use crate::languages::lips;

/// The engine's error names evaluate to themselves, but to lips they are names like any other.
fn value(vm: &mut Vm, name: Symbol) -> Result<Option<Value>> {
    let is_engine_name =
        (sym::T.index() + 1..=sym::LAST_SELF_EVALUATING.index()).contains(&name.index());
    Ok(vm.global(name)?.filter(|&value| !is_engine_name || value != name.value()))
}

/// Says so if `new` replaces another value, outside all functions.
fn announce_reset(vm: &mut Vm, name: Symbol, new: Value) -> Result<()> {
    let Some(old) = value(vm, name)? else { return Ok(()) };
    if bindings::depth(vm) > 0
        || vm.heap.symbols.name(name) == b"verbose"
        || equal(&mut vm.heap, old, new)?
    {
        return Ok(());
    }
    let words = [name.value(), vm.heap.intern(b"reset").value()];
    let message = vm.heap.list(&words);
    files::print(vm, message, Value::NIL, Mode::Readable, b"\n").map(drop)
}

/// Where a property is in its list.
struct Property {
    /// The pair that holds the value of the property before it.
    previous: Option<Pair>,
    value: Pair,
}

fn find_property(vm: &mut Vm, symbol: Symbol, key: Value) -> Result<Option<Property>> {
    let (mut rest, mut previous) = (properties(vm, symbol)?, None);
    while let Some(value) = rest.rest().as_pair() {
        if eq(rest.first(), key) {
            return Ok(Some(Property { previous, value }));
        }
        vm.heap.spend(1)?;
        (rest, previous) = (value.cdr(), Some(value));
    }
    Ok(None)
}

subrs! { SYMBOLS;
    /// (set symbol x)
    /// Gives the innermost binding of the symbol the value x.
    /// (set 'a 1) => 1
    "set" |vm, name: Value, x: Value| {
        let name = variable(vm, name)?;
        if value_named(vm, "verbose")?.is_true() {
            announce_reset(vm, name, x)?;
        }
        vm.set_global(name, x).map(|()| x)
    }
    /// (boundp symbol)
    /// t if the symbol has a value.
    /// (boundp 'car) => t
    "boundp" |vm, x: Value| {
        Ok(x.as_symbol().map(|name| value(vm, name)).transpose()?.flatten().is_some().into())
    }
    /// (getplist symbol)
    /// The properties of the symbol, each followed by its value.
    /// (getplist 'new) => nil
    "getplist" |vm, symbol: Symbol| { properties(vm, symbol) }
    /// (setplist symbol list)
    /// Replaces all properties of the symbol, and gives the list.
    /// (setplist 'owl '(legs 2)) => (legs 2)
    "setplist" |vm, symbol: Symbol, list: Value| { set_properties(vm, symbol, list).map(|()| list) }
    /// (getprop symbol property)
    /// The value of a property, or nil.
    /// (progn (putprop 'owl 'legs 2) (getprop 'owl 'legs)) => 2
    "getprop" |vm, symbol: Symbol, key: Value| {
        Ok(find_property(vm, symbol, key)?.map(|property| property.value.car()).into())
    }
    /// (putprop symbol property x)
    /// Gives a property the value x. A new property goes to the front.
    /// (putprop 'owl 'legs 2) => 2
    "putprop" |vm, symbol: Symbol, key: Value, x: Value| {
        if let Some(property) = find_property(vm, symbol, key)? {
            vm.set_car(property.value, x);
            return Ok(x);
        }
        let others = properties(vm, symbol)?;
        let all = vm.heap.list_with_tail(&[key, x], others);
        set_properties(vm, symbol, all).map(|()| x)
    }
    /// (remprop symbol property)
    /// Removes a property, and gives the value that it had.
    /// (progn (putprop 'owl 'legs 2) (remprop 'owl 'legs)) => 2
    "remprop" |vm, symbol: Symbol, key: Value| {
        let Some(Property { previous, value }) = find_property(vm, symbol, key)? else {
            return Ok(Value::NIL);
        };
        match previous {
            Some(previous) => vm.set_cdr(previous, value.cdr()),
            None => set_properties(vm, symbol, value.cdr())?,
        }
        Ok(value.car())
    }
    /// (obarray)
    /// A list of all symbols in use, the names of the primitives included.
    "obarray" |vm| {
        for name in lips::LANGUAGE_MODULE.names() {
            vm.heap.intern(name.as_bytes());
        }
        let mut symbols: Vec<Symbol> = vm.heap.symbols.interned().collect();
        symbols.retain(|&symbol| !vm.heap.symbols.name(symbol).starts_with(b"%"));
        symbols.sort_by_key(|symbol| symbol.index());
        vm.heap.list_from(&mut symbols.into_iter().map(Value::from))
    }
    /// (freecount)
    /// How many more pairs would fit under the memory limit.
    /// (typeof (freecount)) => integer
    "freecount" |vm| {
        let room = vm.heap.limit().saturating_sub(vm.heap.used()) / (2 * size_of::<Value>());
        Ok(vm.heap.integer(room as i64))
    }

    "%announce-reset" |vm, name: Symbol, x: Value| {
        announce_reset(vm, name, x).map(|()| Value::NIL)
    }
    /// The value of a variable, or nil. Shipped code needs this where a name has a shipped
    /// definition, since it would be bound to that.
    "%value" |vm, name: Symbol| { Ok(vm.global(name)?.into()) }
}
