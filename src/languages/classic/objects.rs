//! The classic primitives on objects and strings. Its strings are measured in bytes.

use super::errors::{complain, number, one_string, signal, string_for, two_strings};
use crate::builtins::control::evaluation;
use crate::builtins::prelude::*;
use crate::builtins::strings::append;
use crate::builtins::strings::characters::first_character;
use crate::builtins::strings::conversions::{concat, print_plainly};
use crate::printer::{BASIC_STYLE, Style, print_double};
use std::io::Write;

pub(crate) static STYLE: Style = Style {
    special: |_, value, _, out| {
        if let Some(integer) = value.as_integer() {
            print_double(integer as f64, 6, out);
        } else if let Some(stream) = value.as_native::<Stream>() {
            match stream.file() {
                Some(file) => {
                    _ = write!(out, "#<Stream {:p}, {}>", file.raw(), Lossy(stream.path()))
                }
                None => out.extend_from_slice(b"#<Stream (nil), <closed>>"),
            }
        } else {
            return false;
        }
        true
    },
    ..BASIC_STYLE
};

builtins! { pub(super) static OBJECTS;
    /// (eval expr)
    /// The value of the value of `expr`. It sees only globals.
    "eval" [role(Role::Evaluator { scoped: false })] |vm, expr: Value| {
        evaluation(vm, expr, Value::NIL)
    }

    /// (signal type data..)
    /// Raises a `user-error` whose message is the name of the symbol `type`.
    "signal" |vm, type_: Value, data: Rest| {
        let complaint =
            || error!(WRONG_TYPE_ARGUMENT, type_, "(signal type data) - type is not a symbol");
        let name = type_.as_symbol().ok_or_else(complaint)?;
        Err(signal(vm, name, data))
    }

    /// (eq a b)
    /// Whether `a` and `b` are one object, or equal strings or numbers.
    "eq" [inline(Inline::Eq)] |vm, a: Value, b: Value| { Ok(vm.heap.eq(a, b)?.into()) }

    /// (symbolp object)
    /// Whether `object` is a symbol.
    "symbolp" [inline(Inline::SYMBOLP)] |_, object: Value| {
        Ok(object.as_symbol().is_some().into())
    }

    /// (stringp object)
    /// Whether `object` is a string.
    "stringp" [inline(Inline::STRINGP)] |_, object: Value| {
        Ok(object.as_string().is_some().into())
    }

    /// (numberp object)
    /// Whether `object` is a number.
    "numberp" [inline(Inline::NUMBERP)] |_, object: Value| {
        Ok(object.as_number().is_some().into())
    }

    /// (symbol-name symbol)
    /// The name of `symbol`, as a string.
    "symbol-name" |vm, symbol: Value| {
        let complaint =
            || error!(WRONG_TYPE_ARGUMENT, symbol, "(symbolp arg) - arg is not a symbol");
        vm.heap.string_of_name(symbol.as_symbol().ok_or_else(complaint)?)
    }

    /// (string.length string)
    /// The number of bytes in `string`.
    "string.length" |_, string: Value| {
        Ok(Value::double(one_string("string.length", string)?.bytes().len() as f64))
    }

    /// (string.append a b)
    /// A string of `a` followed by `b`.
    "string.append" |vm, a: Value, b: Value| {
        let (a, b) = two_strings("string.append", a, b)?;
        append(&mut vm.heap, a, b)
    }

    /// (string.substring string first last)
    /// The bytes from `first` to `last`, both included.
    "string.substring" |vm, string: Value, first: Value, last: Value| {
        let string = string_for(
            string,
            format_args!("(string.substring str start end) str"),
            " (string.substring)",
        )?;
        let text = string.bytes();
        let index = |value: Value| {
            value.as_number().ok_or_else(|| error!(WRONG_TYPE_ARGUMENT, value, "is not a number"))
        };
        let within = |index: f64, value: Value| {
            let index = usize::try_from(index as i64).ok().filter(|&index| index < text.len());
            index.ok_or_else(|| error!(INVALID_VALUE, value, "is out of bounds"))
        };
        let (from, to) = (index(first)?, index(last)?);
        let (from, to) = (within(from, first)?, within(to, last)?);
        if from > to {
            return Err(error!(INVALID_VALUE, first, "start index greater than end index"));
        }
        vm.heap.string(&text[from..=to])
    }

    /// (string-to-number string)
    /// The number that `string` starts with, or else 0.
    "string-to-number" |vm, string: Value| {
        // The misspelling is the original's.
        let string = one_string("strint-to-number", string)?;
        let text = string.bytes();
        vm.heap.spend_on_bytes(text.len())?;
        Ok(Value::double(leading_number(text.trim_ascii_start())))
    }

    /// (number-to-string number)
    /// A whole number in full, and any other with six decimals.
    "number-to-string" |vm, value: Value| {
        number(value, format_args!("(number-to-string num) - num"))?;
        concat(vm, &[value], write_atom)
    }

    /// (string object)
    /// A number, a symbol, a string or a list of those, as text.
    "string" [as_lambda("(s)")] |vm, object: Value| { concat(vm, &[object], write_atom) }

    /// (concat object..)
    /// The `string` of each object, in one.
    "concat" [as_lambda("args")] |vm, objects: Rest| { concat(vm, objects, write_atom) }

    /// (ascii code)
    /// A string of the single byte `code`.
    "ascii" |vm, code: Value| {
        let byte = u8::try_from(number(code, format_args!("(ascii num) - num"))? as i64);
        vm.heap.string(&[byte
            .map_err(|_| error!(INVALID_VALUE, code, "(ascii num) - num is not in range 0-255"))?])
    }

    /// (ascii->number string)
    /// The first byte of `string`.
    "ascii->number" |_, string: Value| {
        let string = one_string("ascii->number", string)?;
        Ok(Value::double(first_character("ascii->number", &string)?[0].into()))
    }
}

/// As C's `strtod`, whatever the locale. Hexadecimal numbers have no fraction.
fn leading_number(text: &[u8]) -> f64 {
    let (sign, unsigned) = match text {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] | rest => (1.0, rest),
    };
    match unsigned {
        [b'0', b'x' | b'X', digits @ ..] => {
            let digits = digits.iter().map_while(|&digit| char::from(digit).to_digit(16));
            sign * digits.fold(0.0, |number, digit| number * 16.0 + f64::from(digit))
        }
        [b'i' | b'I', b'n' | b'N', b'f' | b'F', ..] => sign * f64::INFINITY,
        [b'n' | b'N', b'a' | b'A', b'n' | b'N', ..] => f64::NAN,
        _ => leading_decimal(text),
    }
}

fn leading_decimal(text: &[u8]) -> f64 {
    let sign = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let digits =
        |at: usize| at + text[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = digits(sign(0));
    let mantissa = if text.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    let has_exponent = matches!(text.get(mantissa), Some(b'e' | b'E'));
    let end = if has_exponent { digits(sign(mantissa + 1)) } else { mantissa };
    let parse = |end: usize| str::from_utf8(&text[..end]).ok()?.parse().ok();
    parse(end).or_else(|| parse(mantissa)).unwrap_or(0.0)
}

fn write_atom(vm: &mut Vm, atom: Value, out: &mut Vec<u8>) -> Result<()> {
    if let Some(x) = atom.as_number() {
        let whole = x as i64;
        vm.heap.grow(out, 32)?;
        let _ = if whole as f64 == x { write!(out, "{whole}") } else { write!(out, "{x:.6}") };
        Ok(())
    } else if atom.as_symbol().is_some() {
        print_plainly(vm, atom, out)
    } else {
        complain(vm, "wrong-type-argument", "cannot convert to string", atom)
    }
}
