//! From values to JSON text.

use super::{ESCAPES, is_plain};
use crate::builtins::arguments::{Arg, proper_list};
use crate::builtins::prelude::*;
use crate::printer::{Digits, digits_of, print_exact_double};

pub(super) fn write(vm: &mut Vm, value: Value, indent: Option<usize>) -> Result {
    let mut writer = Writer { vm, out: Vec::new(), open: Vec::new(), indent };
    writer.value(value)?;
    while let Some(innermost) = writer.open.last_mut() {
        let is_first = !std::mem::replace(&mut innermost.has_parts, true);
        let Some((key, value)) = innermost.rest.next() else {
            let closer = match innermost.rest {
                Rest::List(_) | Rest::Vector(..) => b"]",
                Rest::Table(..) | Rest::Record(..) => b"}",
            };
            writer.open.pop();
            if !is_first {
                writer.break_line()?;
            }
            writer.put(closer)?;
            continue;
        };
        if !is_first {
            writer.put(b",")?;
        }
        writer.break_line()?;
        key.map_or(Ok(()), |key| writer.key(key))?;
        writer.value(value)?;
    }
    writer.vm.heap.string(&writer.out)
}

/// The parts that are yet to be written.
enum Rest {
    List(Value),
    Vector(Slots, usize),
    /// With the position of the next key among the entries.
    Table(Table, usize),
    /// With the slot that was written last.
    Record(Record, usize),
}

impl Rest {
    fn next(&mut self) -> Option<(Option<Value>, Value)> {
        match self {
            Rest::List(list) => {
                let pair = list.as_pair()?;
                *list = pair.cdr();
                Some((None, pair.car()))
            }
            Rest::Vector(vector, index) => {
                *index += 1;
                Some((None, vector.get(*index - 1)?))
            }
            Rest::Record(record, slot) => {
                *slot += 1;
                Some((record.descriptor().get(*slot), record.slots().get(*slot)?))
            }
            Rest::Table(table, position) => {
                let mut keys = (*position..2 * table.used()).step_by(2);
                let key = keys.find(|&key| table.at(key) != Table::VACANT)?;
                *position = key + 2;
                Some((Some(table.at(key)), table.at(key + 1)))
            }
        }
    }
}

struct Open {
    container: Value,
    rest: Rest,
    has_parts: bool,
}

struct Writer<'a> {
    vm: &'a mut Vm,
    out: Vec<u8>,
    open: Vec<Open>,
    indent: Option<usize>,
}

impl Writer<'_> {
    fn put(&mut self, text: &[u8]) -> Result<()> {
        self.vm.heap.append(&mut self.out, text)
    }

    fn break_line(&mut self) -> Result<()> {
        let Some(indent) = self.indent else { return Ok(()) };
        let spaces = indent.saturating_mul(self.open.len());
        self.put(b"\n")?;
        self.vm.heap.grow(&mut self.out, spaces)?;
        self.out.resize(self.out.len() + spaces, b' ');
        self.vm.heap.spend_on_bytes(spaces)
    }

    /// Writes an atom, or opens a container.
    fn value(&mut self, value: Value) -> Result<()> {
        self.vm.heap.spend(1)?;
        let (opener, rest) = if let Some(table) = value.as_table() {
            self.vm.heap.spend(table.used() - table.count())?;
            (b"{", Rest::Table(table, 0))
        } else if let Some(record) = value.as_record() {
            (b"{", Rest::Record(record, Record::DESCRIPTOR))
        } else if let Some(vector) = value.as_vector() {
            (b"[", Rest::Vector(vector, 0))
        } else if value.is_pair() {
            (b"[", Rest::List(proper_list(self.vm, Arg("json-write", 1), value)?.0))
        } else {
            return self.atom(value);
        };
        // A cycle comes round to the container at the last power of two (Brent's method).
        let landmark = self.open.len().checked_ilog2().map(|log| &self.open[(1 << log) - 1]);
        if landmark.is_some_and(|open| open.container == value) {
            return Err(refusal(value, "a structure that contains itself"));
        }
        self.vm.heap.push(&mut self.open, Open { container: value, rest, has_parts: false })?;
        self.put(opener)
    }

    fn atom(&mut self, value: Value) -> Result<()> {
        let heap = &mut self.vm.heap;
        if let Some(n) = value.as_integer() {
            self.put(digits_of(n, &mut Digits::default()))
        } else if let Some(x) = value.as_double() {
            if !x.is_finite() {
                return Err(refusal(value, "a number that is not finite"));
            }
            heap.grow(&mut self.out, 32).map(|()| print_exact_double(x, &mut self.out))
        } else if value == Value::T {
            self.put(b"true")
        } else if value.is_nil() {
            self.put(b"false")
        } else if value.as_symbol().is_some_and(|name| heap.symbols.find(b"null") == Some(name)) {
            self.put(b"null")
        } else {
            self.name(value, "(json-write value) - a part")
        }
    }

    fn key(&mut self, key: Value) -> Result<()> {
        match key.as_integer() {
            Some(n) => {
                quote(&mut self.vm.heap, &mut self.out, digits_of(n, &mut Digits::default()))
            }
            None => self.name(key, "(json-write value) - a key"),
        }?;
        self.put(if self.indent.is_some() { b": " } else { b":" })
    }

    /// Writes a string or a symbol as a string.
    fn name(&mut self, value: Value, context: &str) -> Result<()> {
        let text = match value.as_symbol() {
            Some(symbol) => self.vm.heap.string_of_name(symbol)?,
            None => value,
        };
        let Some(text) = text.as_string() else {
            return Err(self.vm.wrong_type(value, context, "a type that JSON has"));
        };
        if str::from_utf8(text.bytes()).is_err() {
            return Err(refusal(value, "text that is not UTF-8"));
        }
        quote(&mut self.vm.heap, &mut self.out, text.bytes())
    }
}

fn quote(heap: &mut Heap, out: &mut Vec<u8>, mut text: &[u8]) -> Result<()> {
    heap.push(out, b'"')?;
    while let Some(at) = text.iter().position(|&byte| !is_plain(byte)) {
        heap.spend(1)?;
        heap.append(out, &text[..at])?;
        match ESCAPES.iter().find(|&&(_, byte)| byte == text[at]) {
            Some(&(letter, _)) => heap.append(out, &[b'\\', letter])?,
            None => heap.append(out, format!("\\u{:04x}", text[at]).as_bytes())?,
        }
        text = &text[at + 1..];
    }
    heap.append(out, text)?;
    heap.push(out, b'"')
}

#[cold]
fn refusal(culprit: Value, what: &str) -> Box<Error> {
    error!(INVALID_VALUE, culprit, "(json-write value) - JSON cannot hold {what}")
}
