//! What a `FlispValue` is.
//!
//! A fixnum, a double, `nil` and `t` are their own bits, with the lowest inverted so that none is
//! zero. Any other token names a slot that the collector knows: a tag for the table, 24 bits of
//! index, and a stamp of 24. The slot holds its whole token, so no number that C makes up reaches
//! anything but a live value, and a stale or foreign token passes once in sixteen million times.

use crate::heap::Tracer;
use crate::value::{Result, Value, error, tag};
use crate::vm::Vm;
use std::cell::{Cell, RefCell};
use std::ffi::c_char;
use std::sync::atomic::{AtomicU32, Ordering};

pub(super) type FlispValue = u64;

pub(super) const NONE: FlispValue = 0;
const _: () = assert!(Value::NIL.bits() ^ 1 == 4 && Value::T.bits() ^ 1 == 0x10004, "released");

/// Tags that no value without a slot has.
const SCOPED: u16 = 2;
const PINNED: u16 = 3;
const MOST_SLOTS: usize = 1 << 24;

struct Slot {
    token: FlispValue,
    value: Value,
    /// Its text with a NUL, if C has asked for that and the heap's own could move.
    text: Option<Box<[u8]>>,
}

#[derive(Default)]
struct Tables {
    /// A stack.
    scoped: Vec<Slot>,
    /// A free slot has no token, and for its value the index of the next.
    pinned: Vec<Slot>,
    first_free: usize,
    stamp: u32,
    text_bytes: usize,
}

pub(super) struct Tokens {
    tables: RefCell<Tables>,
    /// The scoped slots below this are not the running callback's to drop.
    pub floor: Cell<usize>,
}

fn index(token: FlispValue) -> usize {
    (token >> 16) as usize % MOST_SLOTS
}

#[inline(always)]
pub(super) fn immediate_token(value: Value) -> Option<FlispValue> {
    match value.tag() {
        tag::SYMBOL if value != Value::NIL && value != Value::T => None,
        tag::PAIR..=tag::OBJECT | tag::BUILTIN => None,
        _ => Some(value.bits() ^ 1),
    }
}

#[inline(always)]
pub(super) fn fixnum(token: FlispValue) -> Option<i64> {
    Value::from_bits(token ^ 1).as_fixnum()
}

impl Tables {
    fn slot(&mut self, token: FlispValue) -> Option<&mut Slot> {
        let table = if token as u16 == PINNED { &mut self.pinned } else { &mut self.scoped };
        table.get_mut(index(token)).filter(|slot| slot.token == token)
    }

    fn new_slot(&mut self, table: u16, index: usize, value: Value) -> Slot {
        self.stamp = self.stamp.wrapping_add(1);
        let token = u64::from(self.stamp) << 40 | (index as u64) << 16 | u64::from(table);
        Slot { token, value, text: None }
    }
}

#[cold]
fn grow(vm: &mut Vm, table: &mut Vec<Slot>) -> Result<()> {
    let before = table.capacity();
    if table.len() >= MOST_SLOTS / 2 {
        let complaint = "the host holds too many values: see flisp_rewind";
        return Err(error!(OUT_OF_MEMORY, Value::NIL, "out of memory: {complaint}"));
    }
    vm.heap.grow(table, 1)?;
    vm.heap.recount(before * size_of::<Slot>(), table.capacity() * size_of::<Slot>());
    Ok(())
}

impl Tokens {
    pub fn new() -> Tokens {
        /// Each interpreter starts its stamps far from those before it.
        static FIRST_STAMP: AtomicU32 = AtomicU32::new(1);
        let stamp = FIRST_STAMP.fetch_add(0x9E_3779, Ordering::Relaxed);
        Tokens { tables: Tables { stamp, ..Tables::default() }.into(), floor: Cell::new(0) }
    }

    /// A token that lasts as long as the innermost scope.
    #[inline(always)]
    pub fn issue(&self, vm: &mut Vm, value: Value) -> Result<FlispValue> {
        if value.tag() == tag::FIXNUM { Ok(value.bits() ^ 1) } else { self.issue_other(vm, value) }
    }

    /// After this the next token cannot fail.
    #[inline(always)]
    pub fn make_room(&self, vm: &mut Vm) -> Result<()> {
        let scoped = &mut self.tables.borrow_mut().scoped;
        if scoped.len() < scoped.capacity() { Ok(()) } else { grow(vm, scoped) }
    }

    #[inline(never)]
    fn issue_other(&self, vm: &mut Vm, value: Value) -> Result<FlispValue> {
        if let Some(token) = immediate_token(value) {
            return Ok(token);
        }
        self.make_room(vm)?;
        let tables = &mut *self.tables.borrow_mut();
        let slot = tables.new_slot(SCOPED, tables.scoped.len(), value);
        Ok(tables.scoped.push_mut(slot).token)
    }

    #[inline(always)]
    pub fn value(&self, token: FlispValue) -> Option<Value> {
        let value = Value::from_bits(token ^ 1);
        if value.tag() == tag::FIXNUM { Some(value) } else { self.other_value(token) }
    }

    #[inline(never)]
    fn other_value(&self, token: FlispValue) -> Option<Value> {
        if matches!(token as u16, SCOPED | PINNED) {
            let Tables { scoped, pinned, .. } = &*self.tables.try_borrow().ok()?;
            let slot = if token as u16 == PINNED { pinned } else { scoped }.get(index(token))?;
            return (slot.token == token).then_some(slot.value);
        }
        match Value::from_bits(token ^ 1) {
            value @ (Value::NIL | Value::T) => Some(value),
            value => value.as_double().map(Value::double),
        }
    }

    /// The text of a string or the name of a symbol, for as long as `token` lasts.
    pub fn text(&self, vm: &mut Vm, token: FlispValue) -> Result<Option<(*const c_char, usize)>> {
        let tables = &mut *self.tables.borrow_mut();
        let Some(Slot { value, text, .. }) = tables.slot(token) else {
            let name = [(Value::NIL, c"nil"), (Value::T, c"t")];
            let name = name.iter().find(|(value, _)| value.bits() ^ 1 == token);
            return Ok(name.map(|(_, name)| (name.as_ptr(), name.count_bytes())));
        };
        let mut added = 0;
        if text.is_none() {
            let name = value.as_symbol().map(|symbol| vm.heap.symbols.name(symbol));
            let Some(bytes) = name.or(vm.heap.text(*value)) else { return Ok(None) };
            if value.as_string().is_some_and(|it| it.buffer().is_none())
                && !vm.heap.is_young(*value)
            {
                return Ok(Some((bytes.as_ptr().cast(), bytes.len())));
            }
            added = bytes.len() + 1;
            vm.heap.reserve(added)?;
            *text = Some([bytes, b"\0"].concat().into());
            vm.heap.recount(0, added);
        }
        let found = text.as_ref().map(|text| (text.as_ptr().cast(), text.len() - 1));
        tables.text_bytes += added;
        Ok(found)
    }

    #[inline(always)]
    pub fn mark(&self) -> usize {
        self.tables.borrow().scoped.len()
    }

    #[inline(always)]
    pub fn rewind(&self, mark: usize) {
        if self.mark() > mark {
            self.drop_from(mark);
        }
    }

    #[inline(never)]
    fn drop_from(&self, mark: usize) {
        let Tables { scoped, text_bytes, .. } = &mut *self.tables.borrow_mut();
        scoped.drain(mark..).flat_map(|slot| slot.text).for_each(|text| *text_bytes -= text.len());
        if scoped.capacity() > 4 * mark + 1024 {
            scoped.shrink_to(2 * mark + 512);
        }
    }

    pub fn pin(&self, vm: &mut Vm, value: Value) -> Result<FlispValue> {
        if let Some(token) = immediate_token(value) {
            return Ok(token);
        }
        let tables = &mut *self.tables.borrow_mut();
        let free = tables.first_free;
        if free == tables.pinned.len() {
            if free == tables.pinned.capacity() {
                grow(vm, &mut tables.pinned)?;
            }
            tables.pinned.push(Slot { token: NONE, value: (free + 1).into(), text: None });
        }
        tables.first_free = tables.pinned[free].value.payload();
        tables.pinned[free] = tables.new_slot(PINNED, free, value);
        Ok(tables.pinned[free].token)
    }

    /// Whether `token` was pinned, or needs no pin.
    pub fn unpin(&self, token: FlispValue) -> bool {
        if token as u16 != PINNED {
            return token as u16 != SCOPED && self.value(token).is_some();
        }
        let tables = &mut *self.tables.borrow_mut();
        let free = Slot { token: NONE, value: tables.first_free.into(), text: None };
        let Some(slot) = tables.slot(token) else { return false };
        let text = std::mem::replace(slot, free).text;
        tables.text_bytes -= text.map_or(0, |text| text.len());
        tables.first_free = index(token);
        true
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        let Tables { scoped, pinned, .. } = &mut *self.tables.borrow_mut();
        scoped.iter_mut().chain(pinned).for_each(|slot| tracer.visit(&mut slot.value));
    }

    pub fn footprint(&self) -> usize {
        let Tables { scoped, pinned, text_bytes, .. } = &*self.tables.borrow();
        (scoped.capacity() + pinned.capacity()) * size_of::<Slot>() + text_bytes
    }
}
