//! JSON, strictly by RFC 8259. Both directions keep a work list, so only the cap bounds the depth.

mod parse;
mod write;

use crate::builtins::arguments::Arg;
use crate::builtins::prelude::*;

/// The letters that may follow a backslash, and what each stands for. `\u` and `\/` come besides.
const ESCAPES: [(u8, u8); 7] = [
    (b'"', b'"'),
    (b'\\', b'\\'),
    (b'n', b'\n'),
    (b'r', b'\r'),
    (b't', b'\t'),
    (b'b', 8),
    (b'f', 12),
];

/// Whether `byte` stands for itself in a string.
fn is_plain(byte: u8) -> bool {
    byte >= b' ' && byte != b'"' && byte != b'\\'
}

builtins! { pub(super) static BUILTINS;
    /// (json-parse string)
    /// The value of a JSON text. An object is a hash table with strings as keys, in which the last
    /// of equal keys wins. An array is a vector, `true` is `t`, `false` is `nil`, and `null` is the
    /// symbol `null`. A number is an integer unless it has a fraction or an exponent.
    /// (json-parse "[1, 2.5, \"é\", true, false, null]") => #(1 2.5 "é" t nil null)
    /// (gethash "a" (json-parse "{\"a\": []}")) => #()
    "json-parse" |vm, text: Str| { parse::parse(&mut vm.heap, text.bytes()) }

    /// (json-write value [indent])
    /// `value` as JSON text, which `json-parse` turns back. A record is an object too and a list an
    /// array, but `nil` is `false`. Other symbols, and keys that are symbols or integers, become
    /// strings. With `indent`, a number of spaces or `t` for two, each element has its own line.
    /// (json-write (hash-table 'id 7 'tags '(a null))) => "{\"id\":7,\"tags\":[\"a\",null]}"
    /// (json-write #(0.1 #()) 1) => "[\n 0.1,\n []\n]"
    "json-write" |vm, value: Value, indent: Option<Value>| {
        let arg = Arg("json-write", 2);
        let indent = match indent {
            None | Some(Value::NIL) => None,
            Some(Value::T) => Some(2),
            Some(width) => Some(arg.expect(vm, width).and_then(|width| arg.count(vm, width))?),
        };
        write::write(vm, value, indent)
    }
}
