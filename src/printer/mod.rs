//! The printer: from Lisp data to text. Unfinished containers wait on a stack of its own, and
//! a structure that contains itself is cut short.

mod layout;
mod number;

pub(crate) use layout::{USUAL_WIDTH, lay_out};
pub(crate) use number::{
    Digits, digits_of, print_double, print_exact_double, print_integer, scientific,
};

use crate::heap::Heap;
use crate::reader::is_symbol_spelling;
use crate::value::{ApparentType, Env, Proto, Record, Result, Slots, Symbol, Table, Value};

/// What differs between the languages' printers.
pub(crate) struct Style {
    /// Prints the objects that the language writes in its own way, and returns true for those.
    pub special: fn(&Heap, Value, Mode, &mut Vec<u8>) -> bool,
    /// What opens and what closes each.
    pub list: [&'static [u8]; 2],
    pub vector: [&'static [u8]; 2],
    /// Without it, [`Mode::Exact`] is the same as [`Mode::Readable`].
    pub is_exact: bool,
}

/// What the other languages' styles start from.
pub(crate) static BASIC_STYLE: Style = Style {
    special: |_, _, _, _| false,
    list: [b"(", b")"],
    vector: [b"#(", b")"],
    is_exact: false,
};

pub(crate) static CURRENT_STYLE: Style = Style { is_exact: true, ..BASIC_STYLE };

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    /// Strings appear as they are.
    Plain,
    /// Strings are quoted and escaped. It is how the original shows results, which hosts compare.
    Readable,
    /// So that the reader gives the same data back: doubles have all their digits, tables their
    /// entries, and symbols quotes where they need them.
    Exact,
}

const CYCLE: &[u8] = b"#<Cycle>";

/// Appends `value` to `out`. After an error, `out` holds what had been printed.
pub(crate) fn print(
    heap: &mut Heap,
    style: &Style,
    value: Value,
    mode: Mode,
    out: &mut Vec<u8>,
) -> Result<()> {
    print_at_most(heap, style, value, mode, usize::MAX, out)
}

/// Like [`print`], but ends with `...` once `out` has passed `limit` bytes.
pub(crate) fn print_at_most(
    heap: &mut Heap,
    style: &Style,
    value: Value,
    mode: Mode,
    limit: usize,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mode = if mode == Mode::Exact && !style.is_exact { Mode::Readable } else { mode };
    let mut printer = Printer { heap, style, mode, out, open: Vec::new() };
    let mut next = Some(value);
    while let Some(value) = next {
        if printer.out.len() > limit {
            printer.out.extend_from_slice(b"...");
            break;
        }
        printer.begin(value)?;
        next = printer.next_element();
    }
    Ok(())
}

struct Printer<'a> {
    heap: &'a mut Heap,
    style: &'a Style,
    mode: Mode,
    out: &'a mut Vec<u8>,
    open: Vec<Open>,
}

/// A container whose opening has been printed.
struct Open {
    container: Value,
    printed: usize,
    remainder: Remainder,
    closing: &'static [u8],
}

enum Remainder {
    /// `landmark` is an earlier tail. Meeting it again reveals a cycle (Brent's method).
    List {
        rest: Value,
        landmark: Value,
    },
    Slots {
        slots: Slots,
        first: usize,
    },
    /// Its name, and then the name and the value of each field.
    Record(Record),
    /// The slot of the next key or value among the entries.
    Table(Table, usize),
    One(Value),
}

impl Printer<'_> {
    /// Prints an atom, or opens a container.
    fn begin(&mut self, value: Value) -> Result<()> {
        self.heap.spend(1)?;
        self.heap.grow(self.out, 64)?;
        if (self.style.special)(self.heap, value, self.mode, self.out) {
            return Ok(());
        }
        let function = value.closure_or_expander();
        if value.is_pair() {
            let [opening, closing] = self.style.list;
            self.open(
                value,
                opening,
                Remainder::List { rest: value, landmark: Value::NIL },
                closing,
            )
        } else if let Some(slots) = value.as_vector() {
            let [opening, closing] = self.style.vector;
            self.open(value, opening, Remainder::Slots { slots, first: 0 }, closing)
        } else if let Some(record) = value.as_record() {
            self.open(value, b"#s(", Remainder::Record(record), b")")
        } else if let Some(table) = value.as_table().filter(|_| self.mode == Mode::Exact) {
            self.open(value, b"#h(", Remainder::Table(table, 0), b")")
        } else if let Some(function) = function {
            let opening: &[u8] =
                if function.proto().is(Proto::EXPANDER) { b"#<Macro " } else { b"#<Lambda " };
            self.open(value, opening, Remainder::One(function.params()), b">")
        } else if let Some(env) = value.as_env() {
            let mut opening = b"<#Env ".to_vec();
            print(self.heap, self.style, env.names(), self.mode, &mut opening)?;
            opening.extend_from_slice(b" - (");
            self.open(
                value,
                &opening,
                Remainder::Slots { slots: env.slots(), first: Env::FIRST_VARIABLE },
                b")>",
            )
        } else {
            self.atom(value)
        }
    }

    fn open(
        &mut self,
        container: Value,
        opening: &[u8],
        remainder: Remainder,
        closing: &'static [u8],
    ) -> Result<()> {
        // Brent's method again, on the way down.
        let landmark = self.open.len().checked_ilog2().map(|log| &self.open[(1 << log) - 1]);
        if landmark.is_some_and(|outer| outer.container == container) {
            self.out.extend_from_slice(CYCLE);
            return Ok(());
        }
        self.out.extend_from_slice(opening);
        self.heap.push(&mut self.open, Open { container, printed: 0, remainder, closing })
    }

    /// Closes the containers that are exhausted, and prints what precedes the next element.
    fn next_element(&mut self) -> Option<Value> {
        loop {
            let open = self.open.last_mut()?;
            let mut separator: &[u8] = if open.printed == 0 { b"" } else { b" " };
            let element = match &mut open.remainder {
                Remainder::One(value) => (open.printed == 0).then_some(*value),
                Remainder::Slots { slots, first } => slots.get(*first + open.printed),
                Remainder::Record(record) => match open.printed {
                    at if at == 0 || at % 2 == 1 => record.descriptor().get(at.div_ceil(2)),
                    at => record.slots().get(at / 2),
                },
                Remainder::Table(table, next) => {
                    let is_used = |&slot: &usize| table.at(slot & !1) != Table::VACANT;
                    (*next..2 * table.used()).find(is_used).map(|slot| {
                        *next = slot + 1;
                        table.at(slot)
                    })
                }
                Remainder::List { rest, .. } if rest.is_nil() => None,
                Remainder::List { rest, landmark } if rest == landmark => {
                    self.out.extend_from_slice(b" . ");
                    self.out.extend_from_slice(CYCLE);
                    None
                }
                Remainder::List { rest, landmark } => match std::mem::replace(rest, rest.rest()) {
                    pair if pair.is_pair() => {
                        if (open.printed + 1).is_power_of_two() {
                            *landmark = pair;
                        }
                        Some(pair.first())
                    }
                    tail => {
                        separator = b" . ";
                        Some(tail)
                    }
                },
            };
            if element.is_some() {
                open.printed += 1;
                self.out.extend_from_slice(separator);
                return element;
            }
            self.out.extend_from_slice(open.closing);
            self.open.pop();
        }
    }

    fn atom(&mut self, value: Value) -> Result<()> {
        if let Some(string) = value.as_string() {
            return self.string(string.bytes());
        } else if let Some(symbol) = value.as_symbol() {
            return self.symbol(symbol);
        } else if let Some(n) = value.as_integer() {
            print_integer(n, self.out);
        } else if let Some(x) = value.as_double() {
            match self.mode {
                Mode::Exact => number::print_literal_double(x, self.out),
                _ => print_double(x, 6, self.out),
            }
        } else if let Some(table) = value.as_table() {
            self.out.extend_from_slice(b"#<Hash-table ");
            print_integer(table.count() as i64, self.out);
            self.out.push(b'>');
        } else if let Some(native) = value.as_any_native() {
            native.print(self.out);
        } else if let Some(builtin) = value.as_builtin() {
            let (kind, detail) = match builtin.apparent_type() {
                ApparentType::Primitive => ("#<Primitive ", builtin.name),
                ApparentType::Lambda(params) => ("#<Lambda ", params),
                ApparentType::Macro(params) => ("#<Macro ", params),
            };
            [kind, detail, ">"].iter().for_each(|part| self.out.extend_from_slice(part.as_bytes()));
        }
        Ok(())
    }

    fn symbol(&mut self, symbol: Symbol) -> Result<()> {
        let (name, start) = (self.heap.symbols.name(symbol), self.out.len());
        self.heap.grow(self.out, name.len())?;
        self.out.extend_from_slice(name);
        self.heap.spend_on_bytes(name.len())?;
        if self.mode != Mode::Exact || is_symbol_spelling(self.heap, &self.out[start..])? {
            return Ok(());
        }
        let mut name = Vec::new();
        self.heap.append(&mut name, &self.out[start..])?;
        self.out.truncate(start);
        self.out.push(b'#');
        self.string(&name)
    }

    fn string(&mut self, text: &[u8]) -> Result<()> {
        self.heap.spend_on_bytes(text.len())?;
        self.heap.grow(self.out, text.len() + 2)?;
        if self.mode == Mode::Plain {
            self.out.extend_from_slice(text);
            return Ok(());
        }
        self.out.push(b'"');
        for &byte in text {
            self.heap.grow(self.out, 3)?;
            match byte {
                b'"' | b'\\' => self.out.extend_from_slice(&[b'\\', byte]),
                b'\n' => self.out.extend_from_slice(b"\\n"),
                b'\r' => self.out.extend_from_slice(b"\\r"),
                b'\t' => self.out.extend_from_slice(b"\\t"),
                _ => self.out.push(byte),
            }
        }
        self.out.push(b'"');
        Ok(())
    }
}
