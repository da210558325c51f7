//! From any objects to a string, and back.

use crate::builtins::arguments::Arg;
use crate::builtins::lists::walk::measure;
use crate::builtins::prelude::*;
use crate::printer::{Digits, digits_of, print_exact_double};
use crate::reader;

builtins! { pub(crate) static CORE;
    /// (string object)
    /// `object` as text. `nil` gives the empty string, and a list the text of its elements.
    /// (string '(1 "b" c)) => "1bc"
    "string" [as_lambda("(o)")] |vm, object: Value| { concat(vm, &[object], print_plainly) }

    /// (concat object..)
    /// The `string` of each object, in one.
    /// (concat "a" 1 nil 'b) => "a1b"
    "concat" [as_lambda("args")] |vm, objects: Rest| { concat(vm, objects, print_plainly) }

    /// (join separator list)
    /// The `string` of each element, with `separator` between them.
    /// (join ", " '(1 2 3)) => "1, 2, 3"
    "join" [as_lambda("(f l)")] |vm, separator: Value, list: Value| {
        let (_, ending) = measure(&mut vm.heap, list)?;
        if ending.is_true() {
            return Err(vm.wrong_type(ending, "(join sep l) - l", "type-cons"));
        }
        if let Some(string) = separator.as_string().and_then(|it| vm.heap.joined_strings(it, list)) {
            return string;
        }
        let mut text = Vec::new();
        for (index, element) in list.elements().enumerate() {
            if index > 0 {
                flatten(vm, separator, print_plainly, &mut text)?;
            }
            flatten(vm, element, print_plainly, &mut text)?;
        }
        vm.heap.string(&text)
    }

    /// (string-to-number string)
    /// The number that `string` starts with, as the reader sees it, or else 0.
    /// (string-to-number "-1.5") => -1.5
    "string-to-number" [as_lambda("(string)")] |vm, string: Str| {
        match reader::read_first(&mut vm.heap, string.bytes(), vm.language.syntax) {
            Ok(Some(number)) if number.as_number().is_some() => Ok(number),
            Err(error) if !error.is_catchable() || error.kind == sym::OUT_OF_MEMORY => Err(error),
            _ => Ok(0.into()),
        }
    }
}

/// Appends the text of an atom that is not `nil` or a string.
pub(super) type AtomWriter = fn(&mut Vm, Value, &mut Vec<u8>) -> Result<()>;

pub(crate) fn print_plainly(vm: &mut Vm, atom: Value, out: &mut Vec<u8>) -> Result<()> {
    vm.print(atom, Mode::Plain, out)
}

pub(crate) fn concat(vm: &mut Vm, objects: &[Value], write_atom: AtomWriter) -> Result {
    if let [only] = objects
        && only.as_string().is_some()
    {
        return Ok(*only);
    } else if let [first, others @ ..] = objects
        && let Some(start) = first.as_string().filter(|start| start.len() >= Str::SHORTEST_SHARED)
    {
        let mut more = Vec::new();
        others.iter().try_for_each(|&object| flatten(vm, object, write_atom, &mut more))?;
        return vm.heap.extended_string(start, &more, char_count(&more));
    } else if let Some(string) = concat_in_place(&mut vm.heap, objects) {
        return string;
    }
    let mut text = Vec::with_capacity(128);
    objects.iter().try_for_each(|&object| flatten(vm, object, write_atom, &mut text))?;
    vm.heap.string(&text)
}

/// A few strings and small integers are copied only once, and not counted again.
fn concat_in_place(heap: &mut Heap, objects: &[Value]) -> Option<Result> {
    const FEW: usize = 8;
    let mut buffers = [Digits::default(); FEW];
    let (mut parts, mut chars): ([&[u8]; FEW], usize) = ([b""; FEW], 0);
    let parts = parts.get_mut(..objects.len())?;
    for ((part, buffer), object) in parts.iter_mut().zip(&mut buffers).zip(objects) {
        let string = object.as_string().filter(|string| !continues_character(string.bytes()));
        *part = string
            .and(object.as_bytes())
            .or_else(|| Some(digits_of(object.as_fixnum()?, buffer)))?;
        chars = usize::saturating_add(chars, string.map_or(part.len(), Str::char_count));
    }
    Some(heap.string_of(parts, Some(chars)))
}

/// Appends the text of each atom in `object`, from left to right.
fn flatten(vm: &mut Vm, object: Value, write_atom: AtomWriter, out: &mut Vec<u8>) -> Result<()> {
    if let Some(string) = object.as_string() {
        return vm.heap.append(out, string.bytes());
    }
    let mut tails = Vec::new();
    let mut next = Some((object, false));
    while let Some((object, is_tail)) = next.take().or_else(|| Some((tails.pop()?, true))) {
        if let Some(string) = object.as_string() {
            vm.heap.append(out, string.bytes())?;
        } else if let Some(pair) = object.as_pair() {
            if !is_tail {
                measure(&mut vm.heap, object)?;
            }
            vm.heap.push(&mut tails, pair.cdr())?;
            next = Some((pair.car(), false));
        } else if object.is_true() {
            write_atom(vm, object, out)?;
        }
    }
    Ok(())
}

builtins! { pub(crate) static LIBRARY;
    /// (parse-number string [radix])
    /// The decimal integer or double that all of `string` spells, or `nil`. With a `radix` from
    /// 2 to 36, the integer in that base.
    /// (parse-number "-1.5e3") => -1500
    /// (parse-number "ff" 16) => 255
    /// (parse-number "12 monkeys") => nil
    "parse-number" |vm, text: Str, radix: Option<Integer>| {
        if let Some(radix) = radix.filter(|radix| !(2..=36).contains(radix)) {
            let radix = vm.heap.integer(radix);
            return Err(Arg("parse-number", 2).out_of_range(radix, "is not from 2 to 36"));
        }
        vm.heap.spend_on_bytes(text.bytes().len())?;
        Ok(parse_number(&mut vm.heap, text.bytes(), radix.map(|radix| radix as u32)).into())
    }

    /// (read-from-string string)
    /// The first expression in `string`, not evaluated.
    /// (read-from-string "(+ 1 2) ignored") => (+ 1 2)
    "read-from-string" |vm, text: Str| {
        reader::read_first(&mut vm.heap, text.bytes(), vm.language.syntax)?.ok_or_else(|| {
            error!(READ_INCOMPLETE, text, "(read-from-string args) - arg 1 holds no expression")
        })
    }

    /// (double-to-string number)
    /// The shortest text that reads back as exactly this double. `princ` shows six digits.
    /// (double-to-string (+ 0.1 0.2)) => "0.30000000000000004"
    /// (double-to-string 2.0) => "2.0"
    "double-to-string" |vm, x: Number| {
        let mut text = Vec::new();
        print_exact_double(x.0, &mut text);
        vm.heap.string(&text)
    }
}

fn parse_number(heap: &mut Heap, text: &[u8], radix: Option<u32>) -> Option<Value> {
    let text = str::from_utf8(text.trim_ascii()).ok()?;
    if let Ok(n) = i64::from_str_radix(text, radix.unwrap_or(10)) {
        return Some(heap.integer(n));
    }
    text.parse().ok().filter(|x: &f64| radix.is_none() && x.is_finite()).map(Value::double)
}
