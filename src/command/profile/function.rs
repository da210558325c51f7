//! What a profile calls a function.

use crate::value::{Position, Proto, Value};
use crate::vm::Vm;
use std::fmt::{self, Write};

/// How many characters of a name or a path are shown.
const LONGEST_TEXT: usize = 300;
/// How much of a body is searched for a form that knows its place.
const PAIRS_SEARCHED: usize = 200;

/// Both texts are fit for a terminal, for folded stacks and, once quoted, for XML.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Function {
    pub name: String,
    /// Where its body starts, if it was read from a file.
    pub place: Option<String>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Program,
    Shipped,
    /// It stands for time that is no function's.
    Other,
}

impl Function {
    pub fn other(name: &str) -> Function {
        Function { name: format!("({name})"), place: None, kind: Kind::Other }
    }

    /// `None` for code that is only a part of its caller, such as a form given to `eval`.
    pub fn of(vm: &Vm, proto: Proto) -> Option<Function> {
        let name = proto.name().map(|name| printable(vm.heap.symbols.name(name)));
        if proto.is(Proto::SHIPPED) {
            let name = name.filter(|_| !proto.is(Proto::LOOP))?;
            return Some(Function { name, place: None, kind: Kind::Shipped });
        }
        let name = name.or_else(|| (!proto.is(Proto::THUNK)).then(|| "lambda".to_owned()))?;
        let place = first_position(vm, whole(vm, proto).body());
        let place = place.map(|place| printable(place.to_string().as_bytes()));
        Some(Function { name, place, kind: Kind::Program })
    }
}

impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.name)?;
        self.place.iter().try_for_each(|place| write!(out, " ({place})"))
    }
}

/// A thunk with a name is the rest of a call of that function.
fn whole(vm: &Vm, proto: Proto) -> Proto {
    let name = proto.name().filter(|_| proto.is(Proto::THUNK));
    let global = name.and_then(|name| vm.heap.symbols.value(name).as_closure());
    global.map(|it| it.proto()).filter(|it| it.cache() == proto.cache()).unwrap_or(proto)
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
