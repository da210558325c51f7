//! Regular expressions.
//!
//! The syntax and its parser are those of the `regex` crate. The search is ours, because none of
//! that crate's can be interrupted or held to the cap, and the small one takes only UTF-8.

mod cache;
mod class;
mod compile;
mod program;
mod search;
mod template;

use crate::builtins::arguments::Arg;
use crate::builtins::prelude::*;
use crate::builtins::strings::start_in;
use program::Program;
use search::Search;
use std::ops::Range;
use std::rc::Rc;
use template::Piece;

pub(super) static SOURCE: &Packed = packed!("lisp/libraries/regex.lsp");

builtins! { pub(super) static BUILTINS;
    /// (regex-match pattern string [start])
    /// The first match at or after `start`, as a list of its text and that of each group, or `nil`.
    /// A group that took no part is `nil`. `^` is the start of `string`, whatever `start` is.
    /// (regex-match "(\\d+)-(\\d+)?" "pages 12-") => ("12-" "12" nil)
    /// (regex-match "(?i)é+" "café CAFÉ" 5) => ("É")
    "regex-match" |vm, pattern: Str, text: Str, start: Option<Integer>| {
        let program = cache::program(vm, "regex-match", pattern)?;
        let start = start_in(vm, Arg("regex-match", 3), text, start)?;
        let mut search = Search::new(&program, text.bytes(), text.byte_offset(start));
        match search.next(&mut vm.heap)? {
            Some(_) => groups(&mut vm.heap, &search),
            None => Ok(Value::NIL),
        }
    }

    /// (regex-position pattern string [start])
    /// Where the first match at or after `start` starts and ends, as a pair, or `nil`.
    /// (regex-position "b+" "abbc") => (1 . 3)
    "regex-position" |vm, pattern: Str, text: Str, start: Option<Integer>| {
        let program = cache::program(vm, "regex-position", pattern)?;
        let start = start_in(vm, Arg("regex-position", 3), text, start)?;
        let (bytes, offset) = (text.bytes(), text.byte_offset(start));
        let found = Search::new(&program, bytes, offset).next(&mut vm.heap)?;
        let Some(found) = found else { return Ok(Value::NIL) };
        let first = start + char_count(&bytes[offset..found.start]);
        Ok(vm.heap.cons(first.into(), (first + char_count(&bytes[found])).into()))
    }

    /// (regex-find-all pattern string)
    /// The text of each match. Matches do not overlap, and an empty one right after another does
    /// not count.
    /// (regex-find-all "\\w+" "naïve, or 2?") => ("naïve" "or" "2")
    "regex-find-all" |vm, pattern: Str, text: Str| {
        collect(vm, "regex-find-all", pattern, text, |heap, search, found| {
            heap.string(&search.text[found])
        })
    }

    /// (regex-match-all pattern string)
    /// Each match with its groups, as `regex-match` gives the first.
    /// (regex-match-all "(\\w)=(\\d)" "a=1 b=2") => (("a=1" "a" "1") ("b=2" "b" "2"))
    "regex-match-all" |vm, pattern: Str, text: Str| {
        collect(vm, "regex-match-all", pattern, text, |heap, search, _| groups(heap, search))
    }

    /// (regex-split pattern string)
    /// The parts of `string` between the matches. An empty match at either end splits nothing off.
    /// (regex-split "[,;] *" "a, b;;c") => ("a" "b" "" "c")
    /// (regex-split "" "añ") => ("a" "ñ")
    "regex-split" |vm, pattern: Str, text: Str| {
        let program = cache::program(vm, "regex-split", pattern)?;
        let (heap, text, mut parts) = (&mut vm.heap, text.bytes(), ListBuilder::new());
        let (mut search, mut done) = (Search::new(&program, text, 0), 0);
        while let Some(found) = search.next(heap)? {
            if found.end > 0 && found.start < text.len() {
                push_text(heap, &mut parts, &text[done..found.start])?;
                done = found.end;
            }
        }
        push_text(heap, &mut parts, &text[done..]).map(|()| parts.finish())
    }

    /// (regex-quote string)
    /// A pattern that matches just `string`.
    /// (regex-quote "1+1") => "1\\+1"
    "regex-quote" |vm, text: Str| {
        let mut out = Vec::new();
        for &byte in text.bytes() {
            vm.heap.spend(1)?;
            vm.heap.grow(&mut out, 2)?;
            out.extend(regex_syntax::is_meta_character(byte.into()).then_some(b'\\'));
            out.push(byte);
        }
        vm.heap.string(&out)
    }

    /// Replaces matches by a template.
    "%regex-substitute" |vm, pattern: Value, template: Str, text: Value, count: Value| {
        let (program, text, count) = replacement_arguments(vm, pattern, text, count)?;
        let (heap, text, mut out) = (&mut vm.heap, text.bytes(), Vec::new());
        let pieces = template::parse(heap, &program, &template)?;
        let (mut search, mut done) = (Search::new(&program, text, 0), 0);
        for _ in 0..count {
            let Some(found) = search.next(heap)? else { break };
            heap.spend(pieces.len())?;
            heap.append(&mut out, &text[done..found.start])?;
            for piece in &pieces {
                let bytes = match *piece {
                    Piece::Text(bytes) => bytes,
                    Piece::Group(index) => search.group(index).unwrap_or_default(),
                };
                heap.append(&mut out, bytes)?;
            }
            done = found.end;
        }
        heap.string_of(&[&out, &text[done..]], None)
    }

    /// The text before each match and the match's groups, in turn, and then the rest of the text.
    "%regex-pieces" |vm, pattern: Value, text: Value, count: Value| {
        let (program, text, count) = replacement_arguments(vm, pattern, text, count)?;
        let (heap, text, mut pieces) = (&mut vm.heap, text.bytes(), ListBuilder::new());
        let (mut search, mut done) = (Search::new(&program, text, 0), 0);
        for _ in 0..count {
            let Some(found) = search.next(heap)? else { break };
            push_text(heap, &mut pieces, &text[done..found.start])?;
            let groups = groups(heap, &search)?;
            pieces.push(heap, groups)?;
            done = found.end;
        }
        push_text(heap, &mut pieces, &text[done..]).map(|()| pieces.finish())
    }
}

fn replacement_arguments(
    vm: &mut Vm,
    pattern: Value,
    text: Value,
    count: Value,
) -> Result<(Rc<Program>, Str, usize)> {
    let arg = |position| Arg("regex-replace", position);
    let (pattern, text) = (arg(1).expect(vm, pattern)?, arg(3).expect(vm, text)?);
    let count = if count.is_nil() { Integer::MAX } else { arg(4).expect(vm, count)? };
    Ok((cache::program(vm, "regex-replace", pattern)?, text, arg(4).count(vm, count)?))
}

/// A list of what `describe` makes of each match.
fn collect(
    vm: &mut Vm,
    function: &str,
    pattern: Str,
    text: Str,
    describe: fn(&mut Heap, &Search, Range<usize>) -> Result,
) -> Result {
    let program = cache::program(vm, function, pattern)?;
    let (mut search, mut matches) = (Search::new(&program, text.bytes(), 0), ListBuilder::new());
    while let Some(found) = search.next(&mut vm.heap)? {
        let description = describe(&mut vm.heap, &search, found)?;
        matches.push(&mut vm.heap, description)?;
    }
    Ok(matches.finish())
}

/// The groups of the latest match.
fn groups(heap: &mut Heap, search: &Search) -> Result {
    let mut list = ListBuilder::new();
    for index in 0..search.program.groups.len() {
        match search.group(index) {
            Some(text) => push_text(heap, &mut list, text)?,
            None => list.push(heap, Value::NIL)?,
        }
    }
    Ok(list.finish())
}

fn push_text(heap: &mut Heap, list: &mut ListBuilder, text: &[u8]) -> Result<()> {
    let string = heap.string(text)?;
    list.push(heap, string)
}
