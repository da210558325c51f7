//! Lisp's data as a host reads and changes it: in place, and whatever a script has redefined.

use super::objects::HostObject;
use crate::builtins::lists::walk::{CycleGuard, measure};
use crate::heap::{Native, Tracer};
use crate::printer::{Mode, print_at_most};
use crate::value::{Error, Lossy, Pair, Record, Result, Table, Type, Value, error, to_size};
use crate::vm::{Coroutine, Vm};
use std::cell::Cell;

/// The object at fault is cut short at about this many bytes: it may be what filled the memory.
const LONGEST_CULPRIT: usize = 4 << 10;

/// What a Lisp value is. Later versions may add kinds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Kind {
    /// `nil`, which is false and the empty list.
    Nil = 1,
    /// An integer of up to 64 bits.
    Integer,
    /// A floating-point number.
    Double,
    /// A string of any bytes.
    String,
    /// Any symbol but `nil`.
    Symbol,
    /// A pair, and so any list that is not empty.
    Pair,
    /// A vector.
    Vector,
    /// A hash table.
    Table,
    /// A record.
    Record,
    /// A function or a macro.
    Function,
    /// A coroutine.
    Coroutine,
    /// An object of the host's.
    Object,
    /// Anything else, such as a stream.
    Other,
}

pub(crate) fn kind(value: Value) -> Kind {
    match value.type_of() {
        _ if value.is_nil() => Kind::Nil,
        _ if value.is_callable() => Kind::Function,
        Type::Integer => Kind::Integer,
        Type::Double => Kind::Double,
        Type::String => Kind::String,
        Type::Symbol => Kind::Symbol,
        Type::Pair => Kind::Pair,
        Type::Vector => Kind::Vector,
        Type::Table => Kind::Table,
        Type::Record => Kind::Record,
        _ if value.as_native::<Coroutine>().is_some() => Kind::Coroutine,
        _ if value.as_native::<HostObject>().is_some() => Kind::Object,
        _ => Kind::Other,
    }
}

/// What `type-of` gives, but for a record its own name.
pub(crate) fn type_name(value: Value) -> Value {
    value.as_record().map_or(value.type_of().symbol().value(), Record::name)
}

#[cold]
pub(crate) fn unexpected(vm: &Vm, value: Value, expected: &str) -> Box<Error> {
    error!(WRONG_TYPE_ARGUMENT, value, "expected {expected}, got: {}", vm.heap.type_name(value))
}

/// The object that an error blames, as it prints.
pub(crate) fn culprit(vm: &mut Vm, error: &Error) -> Option<String> {
    let (object, style, mut text) = (error.culprit()?, vm.language.style, Vec::new());
    vm.start_evaluation();
    // Whatever could be printed is better than no report.
    let _ = print_at_most(&mut vm.heap, style, object, Mode::Readable, LONGEST_CULPRIT, &mut text);
    text.truncate(LONGEST_CULPRIT);
    Some(Lossy(&text).to_string())
}

/// A record of the kind that has this name and these fields, in this order.
pub(crate) fn record(vm: &mut Vm, name: &[u8], fields: &[&[u8]], values: &[Value]) -> Result {
    let mut names = vec![vm.heap.intern(name).value()];
    for field in fields {
        let field = vm.heap.intern(field).value();
        if names[1..].contains(&field) {
            return Err(error!(INVALID_VALUE, field, "names two fields of a record"));
        }
        names.push(field);
    }
    let descriptor = vm.heap.vector_from(&names)?.as_vector().expect("made as a vector");
    vm.heap.record(descriptor, values)
}

/// The number of elements, entries or fields.
pub(crate) fn length(vm: &mut Vm, container: Value) -> Result<usize> {
    if let Some(vector) = container.as_vector() {
        Ok(vector.len())
    } else if let Some(record) = container.as_record() {
        Ok(record.fields().count())
    } else if let Some(table) = table_of(vm, container) {
        Ok(table.count())
    } else {
        match measure(&mut vm.heap, container)? {
            (length, Value::NIL) => Ok(length),
            _ => Err(unexpected(vm, container, "a proper list or another container")),
        }
    }
}

/// A host's object has a table for the values that it keeps.
fn table_of(vm: &mut Vm, container: Value) -> Option<Table> {
    container.as_table().or_else(|| HostObject::table(&mut vm.heap, container))
}

fn index(vm: &Vm, key: Value) -> Result<usize> {
    key.as_integer().map(to_size).ok_or_else(|| unexpected(vm, key, "an index"))
}

fn pair_at(vm: &mut Vm, list: Value, key: Value) -> Result<Option<Pair>> {
    if !list.is_list() {
        return Err(unexpected(vm, list, "a container"));
    }
    let (index, mut guard, mut rest) = (index(vm, key)?, CycleGuard::new(), list);
    for _ in 0..index {
        let Some(pair) = rest.as_pair() else { break };
        guard.pass(&mut vm.heap, rest)?;
        rest = pair.cdr();
    }
    Ok(rest.as_pair())
}

/// A string names a field as well as a symbol does.
fn field_slot(vm: &Vm, record: Record, key: Value) -> Option<usize> {
    let symbol = vm.heap.text(key).and_then(|name| vm.heap.symbols.find(name));
    let key = symbol.map_or(key, Value::from);
    record.fields().position(|(name, _)| name == key).map(|position| position + 1)
}

#[cold]
fn absent(container: Value, key: Value) -> Box<Error> {
    match container.as_record() {
        Some(_) => error!(INVALID_VALUE, key, "is not a field of the record"),
        None => error!(RANGE_ERROR, key, "is not an index of the sequence"),
    }
}

/// What is under `key`, if anything.
pub(crate) fn find(vm: &mut Vm, container: Value, key: Value) -> Result<Option<Value>> {
    if let Some(vector) = container.as_vector() {
        Ok(vector.get(index(vm, key)?))
    } else if let Some(record) = container.as_record() {
        Ok(field_slot(vm, record, key).and_then(|slot| record.slots().get(slot)))
    } else if let Some(table) = table_of(vm, container) {
        vm.heap.get(table, key)
    } else {
        Ok(pair_at(vm, container, key)?.map(Pair::car))
    }
}

/// What a table lacks is `nil`. Other containers have a fixed shape, so there it is an error.
pub(crate) fn get(vm: &mut Vm, container: Value, key: Value) -> Result {
    let missing = table_of(vm, container).map(|_| Value::NIL);
    find(vm, container, key)?.or(missing).ok_or_else(|| absent(container, key))
}

pub(crate) fn set(vm: &mut Vm, container: Value, key: Value, value: Value) -> Result<()> {
    let place = if let Some(vector) = container.as_vector() {
        Some((vector, index(vm, key)?)).filter(|&(_, index)| index < vector.len())
    } else if let Some(record) = container.as_record() {
        field_slot(vm, record, key).map(|slot| (record.slots(), slot))
    } else if let Some(table) = table_of(vm, container) {
        return vm.heap.insert(table, key, value);
    } else {
        let pair = pair_at(vm, container, key)?.ok_or_else(|| absent(container, key))?;
        vm.set_car(pair, value);
        return Ok(());
    };
    let (slots, index) = place.ok_or_else(|| absent(container, key))?;
    vm.heap.set_slot(slots, index, value);
    Ok(())
}

pub(crate) fn remove(vm: &mut Vm, container: Value, key: Value) -> Result<()> {
    let table = table_of(vm, container).ok_or_else(|| unexpected(vm, container, "a table"))?;
    vm.heap.remove(table, key).map(drop)
}

/// A place in a container. Whatever happens to that meanwhile, a walk stays within it.
struct Walk {
    /// Of a list, what is left.
    container: Cell<Value>,
    position: Cell<usize>,
    /// Of a list, its length at the start, so that making it circular cannot prolong the walk.
    length: usize,
}

impl Native for Walk {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_cell(&self.container);
    }
}

pub(crate) fn walk(vm: &mut Vm, container: Value) -> Result {
    let length = length(vm, container)?;
    let container = table_of(vm, container).map_or(container, Value::from);
    Ok(vm.heap.native(Walk { container: container.into(), position: 0.into(), length }))
}

/// The next key and value. The key in a sequence is the index.
pub(crate) fn next(vm: &mut Vm, walk: Value) -> Result<Option<(Value, Value)>> {
    let state = walk.as_native::<Walk>().ok_or_else(|| unexpected(vm, walk, "an iterator"))?;
    let container = state.container.get();
    let advance = || state.position.replace(state.position.get().saturating_add(1));
    Ok(if let Some(table) = container.as_table() {
        let entries = std::iter::repeat_with(advance).take_while(|&entry| entry < table.used());
        let mut entries = entries.map(|entry| (table.at(2 * entry), table.at(2 * entry + 1)));
        entries.find(|&(key, _)| key != Table::VACANT)
    } else if let Some(record) = container.as_record() {
        let slot = advance() + 1;
        record.descriptor().get(slot).zip(record.slots().get(slot))
    } else if let Some(vector) = container.as_vector() {
        let index = advance();
        vector.get(index).map(|element| (index.into(), element))
    } else {
        let index = advance();
        container.as_pair().filter(|_| index < state.length).map(|pair| {
            state.container.set(if pair.cdr().is_pair() { pair.cdr() } else { Value::NIL });
            vm.heap.touch(walk);
            (index.into(), pair.car())
        })
    })
}
