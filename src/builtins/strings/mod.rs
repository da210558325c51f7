//! Strings: measuring, cutting, joining and searching. Positions count characters.

pub(crate) mod characters;
pub(crate) mod conversions;
pub(super) mod editing;
pub(super) mod format;
pub(super) mod letter_case;

use super::arguments::Arg;
use crate::builtins::prelude::*;
use crate::os::find_bytes;
use std::cmp::Ordering;
use std::ops::Range;

builtins! { pub(super) static CORE;
    /// (string-length string)
    /// The number of characters. A byte that is not part of any UTF-8 sequence counts as one.
    /// (string-length "añ€") => 3
    "string-length" [inline(Inline::Unary(Unary::StringLength))] |_, string: Str| { Ok(string.char_count().into()) }

    /// (string-append a b)
    /// A string of `a` followed by `b`.
    /// (string-append "a" "b") => "ab"
    "string-append" |vm, a: Str, b: Str| { append(&mut vm.heap, a, b) }

    /// (substring string [start [end]])
    /// The characters from `start` to just before `end`. Negative positions count from the end.
    /// (substring "abcdef" 1 -1) => "bcde"
    "substring" |vm, string: Value, start: Option<Value>, end: Option<Value>| {
        let text = vm.expect(string, "(substring string [start [end]]) - string")?;
        substring(vm, "(substring string [start [end]])", text, start, end)
    }

    /// (string-search needle haystack [start])
    /// The position at which `needle` first occurs in `haystack`, at or after `start`, or `nil`.
    /// (string-search "cd" "abcd") => 2
    /// (string-search "a" "banana" 2) => 3
    "string-search" |vm, needle: Str, haystack: Str, start: Option<Integer>| {
        let start = start_in(vm, Arg("string-search", 3), haystack, start)?;
        let text = &haystack.bytes()[haystack.byte_offset(start)..];
        let count = |offset| if haystack.is_narrow() { offset } else { char_count(&text[..offset]) };
        Ok(search(&mut vm.heap, needle.bytes(), text)?.map(|offset| start + count(offset)).into())
    }

    /// (string-equal a b)
    /// Whether two strings have the same characters.
    /// (string-equal "a" "A") => nil
    "string-equal" |vm, a: Str, b: Str| { Ok(vm.heap.eq(a.into(), b.into())?.into()) }

    /// (string-compare a b)
    /// -1, 0 or 1, as `a` sorts before, with or after `b` by character codes.
    /// (string-compare "a" "b") => -1
    "string-compare" |vm, a: Str, b: Str| { Ok((compare_strings(vm, a, b)? as i32).into()) }

    /// (string-startswith string prefix)
    /// Whether `string` begins with `prefix`.
    /// (string-startswith "abc" "ab") => t
    "string-startswith" [as_lambda("(str search)")] |vm, string: Str, prefix: Str| {
        vm.heap.spend_on_bytes(prefix.bytes().len())?;
        Ok(string.bytes().starts_with(prefix.bytes()).into())
    }

    /// (string-split separator string)
    /// The parts of `string` between the separators; its characters if `separator` is empty.
    /// (string-split "," "a,,b") => ("a" "" "b")
    "string-split" [as_lambda("(f s)")] |vm, separator: Str, string: Str| {
        split(&mut vm.heap, separator.bytes(), string.bytes())
    }

    /// (string-trim-front string)
    /// `string` without the spaces at its start.
    /// (string-trim-front "  a ") => "a "
    "string-trim-front" [as_lambda("(s)")] |vm, string: Str| {
        let text = string.bytes();
        trimmed(&mut vm.heap, text, spaces(text.iter())..text.len())
    }

    /// (string-trim-back string)
    /// `string` without the spaces at its end.
    /// (string-trim-back " a  ") => " a"
    "string-trim-back" [as_lambda("(s)")] |vm, string: Str| {
        let text = string.bytes();
        trimmed(&mut vm.heap, text, 0..text.len() - spaces(text.iter().rev()))
    }
}

/// Where a search of `text` starts, in characters. A negative `start` counts from the end.
pub(crate) fn start_in(vm: &mut Vm, arg: Arg, text: Str, start: Option<Integer>) -> Result<usize> {
    let (length, start) = (text.char_count() as i64, start.unwrap_or(0));
    if !(-length..=length).contains(&start) {
        let complaint = format!("is outside a string of length {length}");
        return Err(arg.out_of_range(vm.heap.integer(start), &complaint));
    }
    Ok(if start < 0 { start + length } else { start } as usize)
}

fn spaces<'a>(bytes: impl Iterator<Item = &'a u8>) -> usize {
    bytes.take_while(|&&byte| byte == b' ').count()
}

fn trimmed(heap: &mut Heap, text: &[u8], kept: Range<usize>) -> Result {
    heap.spend_on_bytes(text.len())?;
    heap.string(&text[kept])
}

/// By bytes, which for UTF-8 is by character codes.
pub(crate) fn compare_strings(vm: &mut Vm, a: Str, b: Str) -> Result<Ordering> {
    vm.heap.spend_on_bytes(a.bytes().len().min(b.bytes().len()))?;
    Ok(a.bytes().cmp(b.bytes()))
}

pub(crate) fn append(heap: &mut Heap, a: Str, b: Str) -> Result {
    heap.extended_string(a, b.bytes(), b.char_count())
}

/// `usage` starts its messages.
pub(crate) fn substring(
    vm: &mut Vm,
    usage: &str,
    text: Str,
    start: Option<Value>,
    end: Option<Value>,
) -> Result {
    let length = text.char_count() as i64;
    if length == 0 {
        return Ok(text.into());
    }
    let refusal = |given: Value, name: &str| {
        vm.wrong_type(given, &format!("{usage} - {name}"), Integer::TYPE)
    };
    let from =
        start.map_or(Ok(0), |it| Integer::convert(vm, it).ok_or_else(|| refusal(it, "start")))?;
    let to =
        end.map_or(Ok(length), |it| Integer::convert(vm, it).ok_or_else(|| refusal(it, "end")))?;
    let from_start = |position: i64| if position < 0 { position + length } else { position };
    let (from, to) = (from_start(from), from_start(to));
    let (culprit, complaint) = if !(0..=length).contains(&from) {
        (start, "start out of range")
    } else if !(0..=length).contains(&to) {
        (end, "end out of range")
    } else if from > to {
        (start, "end > start")
    } else {
        let (from, to) = (from as usize, to as usize);
        let bytes = &text.bytes()[text.byte_offset(from)..text.byte_offset(to)];
        return vm.heap.counted_string(bytes, to - from);
    };
    Err(error!(RANGE_ERROR, culprit, "{usage} - {complaint}"))
}

fn search(heap: &mut Heap, needle: &[u8], haystack: &[u8]) -> Result<Option<usize>> {
    let found = find_bytes(haystack, needle);
    heap.spend_on_bytes(found.unwrap_or(haystack.len())).map(|()| found)
}

fn split(heap: &mut Heap, separator: &[u8], mut rest: &[u8]) -> Result {
    let mut parts = ListBuilder::new();
    loop {
        let end = match separator {
            [] if rest.is_empty() => break,
            [] => Some(char_width(rest)),
            _ => search(heap, separator, rest)?,
        };
        let part = heap.string(&rest[..end.unwrap_or(rest.len())])?;
        parts.push(heap, part)?;
        let Some(end) = end else { break };
        rest = &rest[end + separator.len()..];
    }
    Ok(parts.finish())
}

builtins! { pub(super) static LIBRARY;
    /// (string< a b)
    /// True if the string `a` comes before `b`.
    /// (string< "apple" "pear") => t
    "string<" |vm, a: Str, b: Str| { Ok(compare_strings(vm, a, b)?.is_lt().into()) }

    /// (string> a b)
    /// True if the string `a` comes after `b`.
    /// (string> "apple" "pear") => nil
    "string>" |vm, a: Str, b: Str| { Ok(compare_strings(vm, a, b)?.is_gt().into()) }

    /// (string-endswith string suffix)
    /// True if `string` ends with `suffix`.
    /// (string-endswith "init.lsp" ".lsp") => t
    "string-endswith" |vm, text: Str, suffix: Str| {
        vm.heap.spend_on_bytes(suffix.bytes().len())?;
        Ok(text.bytes().ends_with(suffix.bytes()).into())
    }
}
