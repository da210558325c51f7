//! Strings, which are counted in UTF-8 characters.

use super::subrs;
use crate::builtins::compare_strings;
use crate::builtins::prelude::*;

/// Both ends count from 1, or from -1 at the back, and belong to the part.
fn substring(vm: &mut Vm, text: Str, first: i64, last: Option<i64>) -> Result {
    let length = text.char_count() as i64;
    let from_front = |position: i64| if position < 0 { length + 1 + position } else { position };
    let (first, last) = (from_front(first), last.map(from_front));
    if !(1..=length + 1).contains(&first) || last.is_some_and(|last| last < first) {
        return Ok(Value::NIL);
    }
    let start = text.byte_offset(first as usize - 1);
    let end = text.byte_offset(last.map_or(length, |last| last.min(length)) as usize);
    vm.heap.string(&text.bytes()[start..end])
}

subrs! { STRINGS;
    /// (concat string...)
    /// A new string of all the strings in order.
    /// (concat "a" "b") => "ab"
    "concat" |vm, args: Rest| {
        let part = |position| vm.argument("concat", args, position);
        let parts = (0..args.len()).map(part).collect::<Result<Vec<Str>>>()?;
        vm.heap.string_of(&Vec::from_iter(parts.iter().map(Str::bytes)), None)
    }
    /// (strcmp a b)
    /// -1, 0 or 1, as a comes before b, equals it, or comes after it.
    /// (strcmp "a" "b") => -1
    "strcmp" |vm, a: Str, b: Str| { Ok((compare_strings(vm, a, b)? as i32).into()) }
    /// (strequal a b)
    /// t if two strings have the same characters.
    /// (strequal "a" "a") => t
    "strequal" |vm, a: Str, b: Str| { Ok(compare_strings(vm, a, b)?.is_eq().into()) }
    /// (strlen string)
    /// The number of characters.
    /// (strlen "four") => 4
    "strlen" |_, text: Str| { Ok(text.char_count().into()) }
    /// (substring string first last)
    /// The characters from first through last, or to the end. They count from 1, or from -1 at
    /// the back. nil if there is no such part.
    /// (substring "hello" 2 -2) => "ell"
    "substring" |vm, text: Str, first: Integer, last: Value| {
        let last = last.is_true().then(|| vm.expect(last, "(substring args) - arg 3")).transpose()?;
        substring(vm, text, first, last)
    }
    /// (symstr symbol)
    /// The name of a symbol.
    /// (symstr 'a) => "a"
    "symstr" |vm, symbol: Symbol| { vm.heap.string_of_name(symbol) }
}
