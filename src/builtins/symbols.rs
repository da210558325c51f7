//! Symbols: their names, their values, and their properties.

use super::arguments::{Arg, proper_list};
use super::lists::search::{plist_get, plist_put, plist_remove};
use crate::builtins::prelude::*;
use crate::printer::print_integer;
use std::cell::Cell;

/// How many symbols `gensym` has made.
#[derive(Default)]
struct Generated(Cell<i64>);

impl Native for Generated {}

/// The property list of each symbol that has one.
fn property_lists(vm: &mut Vm) -> Table {
    struct PropertyLists;
    Kept::<PropertyLists>::table(vm)
}

pub(crate) fn properties(vm: &mut Vm, symbol: Symbol) -> Result {
    let lists = property_lists(vm);
    Ok(vm.heap.get(lists, symbol.value())?.into())
}

pub(crate) fn set_properties(vm: &mut Vm, symbol: Symbol, plist: Value) -> Result<()> {
    let lists = property_lists(vm);
    match plist.is_nil() {
        true => vm.heap.remove(lists, symbol.value()).map(drop),
        false => vm.heap.insert(lists, symbol.value(), plist),
    }
}

builtins! { pub(super) static LIBRARY;
    /// (gensym [prefix])
    /// A new symbol that is like no other, for the variables that a macro introduces.
    /// (eq (gensym) (gensym)) => nil
    "gensym" |vm, prefix: Option<Str>| {
        let generated = &vm.state::<Generated>().0.0;
        generated.set(generated.get() + 1);
        Error::unless_room_to_copy(prefix.map_or(0, |prefix| prefix.bytes().len()))?;
        let mut name = prefix.as_ref().map_or(&b"g"[..], Str::bytes).to_vec();
        vm.heap.spend_on_bytes(name.len())?;
        print_integer(generated.get(), &mut name);
        Ok(vm.heap.uninterned(&name).value())
    }

    /// (boundp symbol)
    /// True if `symbol` has a value, as a local variable of the caller or as a global.
    /// (boundp 'car) => t
    /// (boundp 'no-such-name) => nil
    "boundp" [role(Role::Scoped)] |vm, symbol: Value| {
        let env = vm.take_caller_env();
        let symbol = Arg("boundp", 1).expect(vm, symbol)?;
        Ok(vm.lookup(env, symbol)?.is_some().into())
    }

    /// (symbol-value symbol)
    /// The global value of `symbol`.
    /// (symbol-value 't) => t
    "symbol-value" |vm, symbol: Symbol| {
        vm.global(vm.callers_global(symbol))?.ok_or_else(|| Vm::unbound(symbol))
    }

    /// (set symbol value)
    /// Sets the global that `symbol` evaluates to, and gives `value`.
    /// (progn (set (intern "answer") 42) answer) => 42
    "set" |vm, symbol: Symbol, value: Value| {
        vm.set_global(vm.callers_global(symbol), value).map(|()| value)
    }

    /// (makunbound symbol)
    /// Takes away the global value that the program gave `symbol`. A shipped name gets its
    /// shipped meaning back.
    /// (progn (setq gone 1) (makunbound 'gone) (boundp 'gone)) => nil
    "makunbound" |vm, symbol: Symbol| {
        if vm.heap.symbols.has(symbol, flag::CONSTANT) {
            return Err(Arg("makunbound", 1).invalid(symbol.value(), "is a constant"));
        }
        vm.replace_global(vm.callers_global(symbol), Value::UNBOUND);
        Ok(symbol.value())
    }

    /// Whether the program or its host has given `symbol` a global value.
    "%defined-p" |vm, symbol: Symbol| { vm.is_defined(symbol).map(Value::from) }

    /// (get symbol key)
    /// The property of `symbol` under `key`, or `nil`.
    /// (progn (put 'sky 'color 'blue) (get 'sky 'color)) => blue
    "get" |vm, symbol: Symbol, key: Value| {
        let plist = properties(vm, symbol)?;
        Ok(plist_get(vm, Arg("get", 1), plist, key)?.into())
    }

    /// (put symbol key value)
    /// Sets the property of `symbol` under `key`, and gives `value`.
    /// (put 'sky 'color 'blue) => blue
    "put" |vm, symbol: Symbol, key: Value, value: Value| {
        let plist = properties(vm, symbol)?;
        let plist = plist_put(vm, Arg("put", 1), plist, key, value)?;
        set_properties(vm, symbol, plist).map(|()| value)
    }

    /// (remprop symbol key)
    /// Removes the property of `symbol` under `key`. True if there was one.
    /// (progn (put 'sea 'depth 9) (remprop 'sea 'depth)) => t
    "remprop" |vm, symbol: Symbol, key: Value| {
        let plist = properties(vm, symbol)?;
        let others = plist_remove(vm, Arg("remprop", 1), plist, key)?;
        set_properties(vm, symbol, others).map(|()| (others != plist).into())
    }

    /// (symbol-plist symbol)
    /// All properties of `symbol`, as a property list.
    /// (progn (put 'ant 'legs 6) (symbol-plist 'ant)) => (legs 6)
    "symbol-plist" |vm, symbol: Symbol| { properties(vm, symbol) }

    /// (setplist symbol plist)
    /// Replaces all properties of `symbol`, and gives `plist`.
    /// (progn (setplist 'bee '(wings 4)) (get 'bee 'wings)) => 4
    "setplist" |vm, symbol: Symbol, plist: Value| {
        let arg = Arg("setplist", 2);
        let (plist, length) = proper_list(vm, arg, plist)?;
        if length % 2 == 1 {
            return Err(arg.invalid(plist, "has a key without a value"));
        }
        set_properties(vm, symbol, plist).map(|()| plist)
    }
}

builtins! { pub(super) static CORE;
    /// (intern name)
    /// The symbol called `name`.
    /// (intern "a") => a
    "intern" |vm, name: Str| {
        vm.heap.reserve(name.bytes().len())?;
        vm.heap.spend_on_bytes(name.bytes().len())?;
        Ok(vm.heap.intern(name.bytes()).into())
    }

    /// (symbol-name symbol)
    /// The name of `symbol`, as a string.
    /// (symbol-name 'a) => "a"
    "symbol-name" |vm, symbol: Symbol| { vm.heap.string_of_name(symbol) }
}
