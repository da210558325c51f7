//! A value that Rust code holds while Lisp runs.

use super::Vm;
use crate::heap::{Native, Tracer};
use crate::value::{Table, Value};
use std::cell::Cell;
use std::marker::PhantomData;

/// An interpreter has one for each `Owner`, and the collector keeps it up to date. It starts as
/// `nil`.
pub(crate) struct Kept<Owner> {
    value: Cell<Value>,
    owner: PhantomData<Owner>,
}

impl<Owner: 'static> Kept<Owner> {
    pub fn get(vm: &mut Vm) -> Value {
        vm.state::<Self>().0.value.get()
    }

    /// For a value that is a table, which is made when it is first wanted.
    pub fn table(vm: &mut Vm) -> Table {
        Self::get(vm).as_table().unwrap_or_else(|| {
            let table = vm.heap.table(0);
            Self::set(vm, table.into());
            table
        })
    }

    pub fn set(vm: &mut Vm, value: Value) {
        let (kept, object) = vm.state::<Self>();
        kept.value.set(value);
        vm.heap.touch(object);
    }
}

impl<Owner> Default for Kept<Owner> {
    fn default() -> Self {
        Kept { value: Cell::new(Value::NIL), owner: PhantomData }
    }
}

impl<Owner: 'static> Native for Kept<Owner> {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_cell(&self.value);
    }
}
