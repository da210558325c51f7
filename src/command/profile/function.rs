//! What a profile calls a function.

use crate::command::sources::Sources;
use crate::value::{Position, Proto, Value};
use crate::vm::Vm;
use std::collections::HashMap;
use std::fmt::{self, Write};
use std::rc::Rc;

/// How many characters of a name or a path are shown.
const LONGEST_TEXT: usize = 300;
/// How much of a body is searched for a form that knows its place.
const PAIRS_SEARCHED: usize = 200;

/// Its name and its place are fit for a terminal, for folded stacks and, once quoted, for XML.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Function {
    pub name: String,
    /// The file, the line and the column where its body starts.
    start: Option<(Rc<str>, u32, u32)>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Program,
    /// A `lambda`, or a loop that is a function to the engine.
    Inner,
    Shipped,
    /// It stands for time that is no function's.
    Other,
}

impl Function {
    pub fn other(name: &str) -> Function {
        Function { name: format!("({name})"), start: None, kind: Kind::Other }
    }

    /// `None` for code that is only a part of its caller, such as a form given to `eval`.
    pub fn of(vm: &Vm, proto: Proto) -> Option<Function> {
        let name = proto.name().map(|name| printable(vm.heap.symbols.name(name)));
        if proto.is(Proto::SHIPPED) {
            let name = name.filter(|_| !proto.is(Proto::LOOP))?;
            return Some(Function { name, start: None, kind: Kind::Shipped });
        }
        let proto = whole(vm, proto);
        let is_written = proto.name().is_some_and(|name| vm.heap.symbols.is_interned(name));
        let (name, kind) = match name {
            None if proto.is(Proto::THUNK) => return None,
            None => ("lambda".to_owned(), Kind::Inner),
            // The number of a `gensym` would tell a reader nothing.
            Some(label) if proto.is(Proto::LOOP | Proto::THUNK) => {
                let is_added = |c: char| c.is_ascii_digit() && !is_written;
                (label.trim_end_matches(is_added).to_owned(), Kind::Inner)
            }
            Some(name) => (name, Kind::Program),
        };
        let start = first_position(vm, proto.body());
        Some(Function { name, start: start.map(|at| (at.file.clone(), at.line, at.column)), kind })
    }

    pub fn place(&self) -> Option<String> {
        let (file, line, column) = self.start.as_ref()?;
        Some(format!("{}:{line}:{column}", printable(file.as_bytes())))
    }
}

/// Adds to the name of each inner function that of the definition around it, which a tail call may
/// have taken off the stack. Only the text knows that: it is the last form to start at the left edge.
pub(super) fn name_inner_functions(functions: &mut [Function], sources: &Sources) {
    let mut texts = HashMap::new();
    for function in functions.iter_mut().filter(|function| function.kind == Kind::Inner) {
        let Some((file, line, column)) = function.start.clone() else { continue };
        let read = || sources.lines_around(&Position { file: file.clone(), line, column });
        let lines = texts.entry(file.clone()).or_insert_with(read).iter().flatten();
        let form = lines.take(line as usize).filter(|line| line.starts_with('(')).last();
        let definition = form.filter(|form| form.starts_with("(def"));
        let words = definition.into_iter().flat_map(|form| form.split([' ', '\t', '(', ')']));
        if let Some(name) = words.filter(|word| !word.is_empty()).nth(1) {
            function.name += &format!(" in {}", printable(name.as_bytes()));
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.name)?;
        self.place().iter().try_for_each(|place| write!(out, " ({place})"))
    }
}

/// A thunk with a name is the rest of a call of that function.
fn whole(vm: &Vm, proto: Proto) -> Proto {
    let name = proto.name().filter(|_| proto.is(Proto::THUNK));
    let global = name.and_then(|name| vm.heap.symbols.value(name).as_closure());
    global.map(|it| it.proto()).filter(|it| it.name() == name).unwrap_or(proto)
}

fn first_position(vm: &Vm, body: Value) -> Option<&Position> {
    let mut pending = vec![body];
    for _ in 0..PAIRS_SEARCHED {
        let list = pending.pop()?;
        if let Some(position) = vm.heap.positions.get(list) {
            return Some(position);
        }
        pending.extend([list.rest(), list.first()].into_iter().filter(|part| part.is_pair()));
    }
    None
}

/// `text`, with `\xNN` for each byte that is not UTF-8 or that means something to a reader of ours.
fn printable(text: &[u8]) -> String {
    let is_special = |c: char| c.is_control() || matches!(c, ';' | '\u{fffe}' | '\u{ffff}');
    let mut shown = String::new();
    let escape = |shown: &mut String, bytes: &[u8]| {
        bytes.iter().for_each(|byte| write!(shown, "\\x{byte:02x}").unwrap_or(()));
    };
    for chunk in text[..text.len().min(4 * LONGEST_TEXT + 4)].utf8_chunks() {
        for c in chunk.valid().chars() {
            match is_special(c) {
                true => escape(&mut shown, c.encode_utf8(&mut [0; 4]).as_bytes()),
                false => shown.push(c),
            }
        }
        escape(&mut shown, chunk.invalid());
    }
    if let Some((end, _)) = shown.char_indices().nth(LONGEST_TEXT) {
        shown.replace_range(end.., "...");
    }
    shown
}
