//! Strings: replacing, padding and splitting. A byte that is not UTF-8 passes unchanged.

use crate::builtins::arguments::Arg;
use crate::builtins::prelude::*;
use crate::os;

pub(super) fn repeat(heap: &mut Heap, out: &mut Vec<u8>, bytes: &[u8], times: usize) -> Result<()> {
    if times == 0 {
        return Ok(());
    }
    let length = bytes.len().checked_mul(times).filter(|&length| length <= Str::MAX_LENGTH);
    let length = length.ok_or_else(|| heap.out_of_memory())?;
    heap.grow(out, length)?;
    heap.spend_on_bytes(length)?;
    out.extend(bytes.iter().cycle().take(length));
    Ok(())
}

/// What `text` lacks to be `width` characters long.
fn padding(
    vm: &mut Vm,
    name: &str,
    text: Str,
    width: Integer,
    fill: Option<Str>,
) -> Result<Vec<u8>> {
    if let Some(fill) = fill.filter(|fill| fill.char_count() != 1) {
        return Err(Arg(name, 3).invalid(fill.into(), "is not one character"));
    }
    let missing = Arg(name, 2).count(vm, width)?.saturating_sub(text.char_count());
    let mut out = Vec::new();
    repeat(&mut vm.heap, &mut out, fill.as_ref().map_or(b" ", Str::bytes), missing).map(|()| out)
}

builtins! { pub(crate) static LIBRARY;
    /// (string-ref string index)
    /// The character at `index`, counting from 0. A negative `index` counts from the end. Of the
    /// empty string it gives the empty string.
    /// (string-ref "abc" 1) => "b"
    /// (string-ref "abc" -1) => "c"
    "string-ref" [inline(Inline::Character), as_lambda("(s r)")] |vm, text: Str, index: Integer| {
        let length = text.char_count() as i64;
        let at = if index < 0 { index + length } else { index };
        if length == 0 {
            return Ok(text.into());
        } else if !(0..length).contains(&at) {
            let complaint = format!("is outside a string of length {length}");
            return Err(Arg("string-ref", 2).out_of_range(vm.heap.integer(index), &complaint));
        }
        let rest = &text.bytes()[text.byte_offset(at as usize)..];
        vm.heap.character(&rest[..char_width(rest)])
    }

    /// (replace old new string)
    /// `string` with each occurrence of `old` replaced by `new`.
    /// (replace "a" "o" "banana") => "bonono"
    "replace" |vm, old: Str, new: Str, text: Str| {
        if old.bytes().is_empty() {
            return Err(Arg("replace", 1).invalid(old.into(), "is empty"));
        }
        let (heap, mut rest, mut out) = (&mut vm.heap, text.bytes(), Vec::new());
        heap.spend_on_bytes(rest.len())?;
        while let Some(at) = os::find_bytes(rest, old.bytes()) {
            heap.spend(1)?;
            heap.append(&mut out, &rest[..at])?;
            heap.append(&mut out, new.bytes())?;
            rest = &rest[at + old.bytes().len()..];
        }
        heap.string_of(&[&out, rest], None)
    }

    /// (string-repeat string count)
    /// `count` copies of `string` in one.
    /// (string-repeat "ab" 3) => "ababab"
    "string-repeat" |vm, text: Str, count: Integer| {
        let (count, mut out) = (Arg("string-repeat", 2).count(vm, count)?, Vec::new());
        repeat(&mut vm.heap, &mut out, text.bytes(), count)?;
        vm.heap.string(&out)
    }

    /// (string-reverse string)
    /// The characters of `string` from last to first.
    /// (string-reverse "año") => "oña"
    "string-reverse" |vm, text: Str| {
        vm.heap.spend(text.char_count())?;
        let mut out = Vec::new();
        vm.heap.grow(&mut out, text.bytes().len())?;
        characters(text.bytes()).for_each(|character| out.extend(character.iter().rev()));
        out.reverse();
        vm.heap.string(&out)
    }

    /// (string-pad-left string width [fill])
    /// `string` after as many spaces, or `fill` characters, as make it `width` long.
    /// (string-pad-left "7" 3 "0") => "007"
    "string-pad-left" |vm, text: Str, width: Integer, fill: Option<Str>| {
        let padding = padding(vm, "string-pad-left", text, width, fill)?;
        vm.heap.string_of(&[&padding, text.bytes()], None)
    }

    /// (string-pad-right string width [fill])
    /// `string` before as many spaces, or `fill` characters, as make it `width` long.
    /// (string-pad-right "ab" 4 ".") => "ab.."
    "string-pad-right" |vm, text: Str, width: Integer, fill: Option<Str>| {
        let padding = padding(vm, "string-pad-right", text, width, fill)?;
        vm.heap.string_of(&[text.bytes(), &padding], None)
    }

    /// (string-strip string)
    /// `string` without what `whitespacep` accepts at either end. `string-trim` takes only spaces.
    /// (string-strip "\t a b\r\n") => "a b"
    "string-strip" |vm, text: Str| {
        let text = text.bytes();
        vm.heap.spend_on_bytes(text.len())?;
        let front = text.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let text = &text[front.len() - front.trim_start().len()..];
        let last = text.utf8_chunks().last().filter(|chunk| chunk.invalid().is_empty());
        let back = last.map_or("", |chunk| chunk.valid());
        vm.heap.string(&text[..text.len() - (back.len() - back.trim_end().len())])
    }

    /// (string-lines string)
    /// The lines of `string` without their ends, which are LF or CRLF.
    /// (string-lines "one\ntwo\n") => ("one" "two")
    "string-lines" |vm, text: Str| {
        let lines = text.bytes().split_inclusive(|&byte| byte == b'\n');
        vm.heap.list_of_strings(&mut lines.map(without_line_end))
    }

    /// (string-words string)
    /// The parts of `string` between spaces, tabs and line ends.
    /// (string-words "  to be\tor ") => ("to" "be" "or")
    "string-words" |vm, text: Str| {
        vm.heap.spend_on_bytes(text.bytes().len())?;
        let parts = text.bytes().split(u8::is_ascii_whitespace);
        vm.heap.list_of_strings(&mut parts.filter(|part| !part.is_empty()))
    }
}

fn without_line_end(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r\n").or_else(|| line.strip_suffix(b"\n")).unwrap_or(line)
}
