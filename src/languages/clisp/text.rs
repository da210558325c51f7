//! Strings and output.

use super::syntax::STYLE;
use super::values::{Kind, bytes, check, fault, nothing};
use crate::builtins::prelude::*;
use crate::printer;

/// A string is bare on its own, and quoted in a list.
pub(super) fn print_line(vm: &mut Vm, label: &[u8], value: Value) -> Result {
    let mode = if value.is_pair() { Mode::Readable } else { Mode::Plain };
    let mut line = label.to_vec();
    printer::print(&mut vm.heap, &STYLE, value, mode, &mut line)?;
    vm.heap.push(&mut line, b'\n')?;
    vm.write_output(&line)?;
    Ok(nothing(&mut vm.heap))
}

fn recased(vm: &mut Vm, v: Value, convert: fn(&str) -> String) -> Result {
    check!(vm, String: v);
    Error::unless_room_to_copy(bytes(&v).len())?;
    vm.heap.string(convert(&String::from_utf8_lossy(bytes(&v))).as_bytes())
}

builtins! { pub(super) static TABLE;
    /// (print v)
    /// Prints `v` on a line.
    "print" |vm, v: Value| { print_line(vm, b"", v) }
    /// (println v)
    /// The same as `print`.
    "println" |vm, v: Value| { print_line(vm, b"", v) }
    /// (display v)
    /// Prints the type of `v`, an arrow and `v` on a line.
    "display" |vm, v: Value| {
        let label = format!("{:?} -> ", Kind::of(&vm.heap, v));
        print_line(vm, label.as_bytes(), v)
    }
    /// (string->upper v)
    /// A string in capital letters.
    "string->upper" |vm, v: Value| { recased(vm, v, str::to_uppercase) }
    /// (string->lower v)
    /// A string in small letters.
    "string->lower" |vm, v: Value| { recased(vm, v, str::to_lowercase) }
    /// (string->length v)
    /// How many characters a string has.
    "string->length" |vm, v: Value| {
        check!(vm, String: v);
        Ok(v.as_string().map(|string| string.char_count()).into())
    }
    /// (string->split v separators)
    /// The parts of `v` between any of the characters in `separators`, without the empty ones.
    /// (length (string->split "a,b;;c" ",;")) => 3
    "string->split" |vm, v: Value, separators: Value| {
        check!(vm, String: v, separators);
        Error::unless_room_to_copy(bytes(&v).len().max(bytes(&separators).len()))?;
        let [text, separators] =
            [&v, &separators].map(|string| String::from_utf8_lossy(bytes(string)));
        vm.heap.spend_on_bytes(text.len().saturating_mul(separators.len()))?;
        let parts = text.split(|c| separators.contains(c)).filter(|part| !part.is_empty());
        vm.heap.list_of_strings(&mut parts.map(str::as_bytes))
    }
    /// (string->concat v ...)
    /// One or more strings, joined.
    "string->concat" |vm, strings: Rest| {
        if strings.is_empty() {
            return Ok(fault(vm, "Invalid number of arguments. Got: 0, Excepted: > 0"));
        }
        for &string in strings {
            check!(vm, String: string);
        }
        vm.heap.string_of(&strings.iter().map(bytes).collect::<Vec<_>>(), None)
    }
    /// What a function with these parameters and this body prints as.
    "%function-text" |vm, params: Value, body: Value| {
        let parts = [vm.heap.intern(b"fn").value(), vm.heap.vector_of(params)?, body];
        let (form, mut text) = (vm.heap.vector_from(&parts)?, Vec::new());
        printer::print(&mut vm.heap, &STYLE, form, Mode::Plain, &mut text)?;
        vm.heap.string(&text)
    }
}
