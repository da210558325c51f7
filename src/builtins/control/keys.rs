//! What a function with `&optional` or `&key` calls on entry: see `compiler/parameters.rs`.

use crate::builtins::prelude::*;

/// The name that an argument gives. A macro gets `:name` as it was read, which is `(quote name)`.
fn key_in(argument: Value) -> Value {
    if argument.first() == sym::QUOTE.value() { argument.rest().first() } else { argument }
}

builtins! { pub(in crate::builtins) static CORE;
    /// What follows the first `key` among keys and values, or `nil`.
    "%key" |vm, arguments: Value, key: Value| {
        let mut rest = arguments;
        while rest.is_pair() && key_in(rest.first()) != key {
            vm.heap.spend(1)?;
            rest = rest.rest().rest();
        }
        Ok(rest.rest())
    }

    /// Fails unless `arguments` are some of `keys`, each with a value.
    "%check-keys" |vm, arguments: Value, keys: Value| {
        let mut rest = arguments;
        while rest.is_true() {
            let position = keys.elements().position(|key| key == key_in(rest.first()));
            if position.is_none() || !rest.rest().is_pair() {
                return Err(refusal(vm, rest, keys));
            }
            vm.heap.spend(1 + position.unwrap_or(0) / 8)?;
            rest = rest.rest().rest();
        }
        Ok(Value::NIL)
    }
}

/// Why the arguments from `rest` on do not suit the calling function.
#[cold]
fn refusal(vm: &Vm, rest: Value, keys: Value) -> Box<Error> {
    let function = vm.calling_function();
    if let Some(function) = function.filter(|it| keys.is_nil() && it.proto().is(Proto::MARKED)) {
        return vm.wrong_count(function, function.proto().arity().max as usize + 1);
    }
    let name = function.and_then(|function| function.proto().name());
    let name = name.map_or("lambda".to_owned(), |name| vm.heap.name(name).to_string());
    let key = if rest.is_pair() { key_in(rest.first()) } else { rest };
    if keys.is_nil() {
        return error!(WRONG_NUMBER_OF_ARGUMENTS, key, "({name} args) - is one argument too many");
    } else if keys.elements().any(|known| known == key) {
        return error!(WRONG_NUMBER_OF_ARGUMENTS, key, "({name} args) - the key has no value");
    }
    let keys = keys.elements().filter_map(Value::as_symbol);
    let keys: String = keys.map(|key| format!(" :{}", vm.heap.name(key))).collect();
    error!(INVALID_VALUE, key, "({name} args) - expected one of the keys{keys}")
}
