//! Values that Rust holds, and the table in which the collector finds them.

use crate::heap::Tracer;
use crate::languages::Dialect;
use crate::value::{Error, Value as Raw};
use crate::vm::Host;
use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

/// Any Lisp object. It stays alive while Rust holds this, and a clone is the same object.
///
/// [`Context::convert`](super::Context::convert) and [`Context::print`](super::Context::print)
/// look into it. Another interpreter than the one that made it refuses it with `invalid-value`.
pub struct Value {
    roots: Rc<Roots>,
    slot: usize,
}

/// What one interpreter keeps for its host.
pub(super) struct Roots {
    pub dialect: &'static Dialect,
    slots: RefCell<Slots>,
    /// The last error that a Rust function was given, and its serial number. If the function
    /// passes it on, Lisp gets it back with its object.
    pub error: RefCell<Option<(u64, Box<Error>)>>,
}

#[derive(Default)]
struct Slots {
    values: Vec<Raw>,
    free: Vec<usize>,
}

impl Roots {
    pub fn new(dialect: &'static Dialect) -> Roots {
        Roots { dialect, slots: RefCell::default(), error: RefCell::default() }
    }
}

impl Host for Roots {
    fn trace(&self, tracer: &mut Tracer) {
        self.slots.borrow_mut().values.iter_mut().for_each(|value| tracer.visit(value));
        if let Some((_, error)) = &mut *self.error.borrow_mut() {
            tracer.visit_error(error);
        }
    }
}

impl Value {
    pub(super) fn new(roots: &Rc<Roots>, raw: Raw) -> Value {
        let Slots { values, free } = &mut *roots.slots.borrow_mut();
        let slot = free.pop().unwrap_or_else(|| {
            values.push(Raw::NIL);
            values.len() - 1
        });
        values[slot] = raw;
        Value { roots: Rc::clone(roots), slot }
    }

    /// Good until the next collection. `None` if these are not the roots that hold it.
    pub(super) fn raw_in(&self, roots: &Rc<Roots>) -> Option<Raw> {
        Rc::ptr_eq(&self.roots, roots).then(|| self.raw())
    }

    /// The heap may be gone, so nothing must follow this as a pointer.
    fn raw(&self) -> Raw {
        self.roots.slots.borrow().values[self.slot]
    }

    /// Whether this is `nil`, which is both false and the empty list.
    pub fn is_nil(&self) -> bool {
        self.raw().is_nil()
    }
}

impl Clone for Value {
    fn clone(&self) -> Value {
        Value::new(&self.roots, self.raw())
    }
}

impl Drop for Value {
    fn drop(&mut self) {
        let Slots { values, free } = &mut *self.roots.slots.borrow_mut();
        values[self.slot] = Raw::NIL;
        free.push(self.slot);
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(if self.is_nil() { "Value(nil)" } else { "Value(..)" })
    }
}
