//! Records: what `defrecord` is made of, and the functions that take a record of any kind.

use super::arguments::Arg;
use super::help::tracing::untraced;
use crate::builtins::prelude::*;
use crate::compiler::field_read_by;

fn field_named(record: Record, field: Value) -> Option<Value> {
    record.fields().find(|&(name, _)| name == field).map(|(_, value)| value)
}

builtins! { pub(super) static LIBRARY;
    /// A constructor's body.
    "%record" [inline(Inline::Intrinsic(Intrinsic::Record))] |vm, descriptor: Slots, fields: Rest| {
        vm.heap.record(descriptor, fields)
    }

    /// A predicate's body.
    "%record-p" [inline(Inline::Intrinsic(Intrinsic::IsRecord))] |vm, descriptor: Slots, value: Value| {
        Ok(vm.heap.record_of(descriptor, value).is_some().into())
    }

    /// An accessor's body.
    "%field" [inline(Inline::Field)] |vm, descriptor: Slots, index: Integer, record: Value| {
        vm.heap.field(descriptor, index.try_into().unwrap_or(0), record)
    }

    /// Writes the field that `accessor` reads.
    "%set-field" [inline(Inline::SetField)] |vm, accessor: Value, record: Value, value: Value| {
        let (descriptor, index) = field_read_by(untraced(accessor))
            .ok_or_else(|| Arg("setf", 1).wrong_type(vm, accessor, "a variable or a place"))?;
        vm.heap.set_field(descriptor, index, record, value).map(|()| value)
    }

    /// Whether `value` is a record with the name of `pattern`, and with at least its fields.
    "%record-fits" |vm, pattern: Record, value: Value| {
        let Some(record) = value.as_record().filter(|it| it.name() == pattern.name()) else {
            return Ok(Value::NIL);
        };
        vm.heap.spend_on_bytes(pattern.slots().len().saturating_mul(record.slots().len()))?;
        Ok(pattern.fields().all(|(name, _)| field_named(record, name).is_some()).into())
    }

    /// (recordp value)
    /// True for a record of any kind.
    /// (recordp #s(point x 1 y 2)) => t
    "recordp" |_, value: Value| { Ok(value.as_record().is_some().into()) }

    /// (record-name record)
    /// The name of the kind of `record`.
    /// (record-name #s(point x 1 y 2)) => point
    "record-name" |_, record: Record| { Ok(record.name()) }

    /// (record-ref record field)
    /// The field called `field` of a record of any kind. An accessor is faster.
    /// (record-ref #s(point x 1 y 2) 'y) => 2
    "record-ref" |vm, record: Record, field: Value| {
        vm.heap.spend_on_bytes(record.slots().len())?;
        field_named(record, field)
            .ok_or_else(|| Arg("record-ref", 2).invalid(field, "is not a field of the record"))
    }

    /// (record->alist record)
    /// The names and values of the fields, in order.
    /// (record->alist #s(point x 1 y 2)) => ((x . 1) (y . 2))
    "record->alist" |vm, record: Record| {
        let mut fields = ListBuilder::new();
        for (name, value) in record.fields() {
            let field = vm.heap.cons(name, value);
            fields.push(&mut vm.heap, field)?;
        }
        Ok(fields.finish())
    }

    /// (copy-record record)
    /// A new record of the same kind, with the same values in its fields.
    /// (copy-record #s(point x 1 y 2)) => #s(point x 1 y 2)
    "copy-record" |vm, record: Record| {
        let mut fields = Vec::new();
        vm.heap.grow(&mut fields, record.slots().len())?;
        fields.extend(record.slots().iter().skip(1));
        vm.heap.record(record.descriptor(), &fields)
    }
}
