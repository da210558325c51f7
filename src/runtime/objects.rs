//! A host's own data as Lisp objects. One thing of the host's is one object for as long as that
//! lives, so it is `same` as itself and is finalized once.

use crate::heap::{Heap, Native, Tracer};
use crate::value::{Result, Symbol, Table, Value, error, sym};
use crate::vm::Vm;
use foldhash::fast::FixedState;
use hashbrown::HashMap;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::io::Write;
use std::rc::Rc;

/// The host's side of an object, whose drop finalizes it. None of this may use the interpreter.
pub(crate) trait Payload: Any {
    /// `None` for the usual text.
    fn print(&self) -> Option<Vec<u8>>;
    /// `None` if it is equal only to itself.
    fn hash(&self) -> Option<u64>;
    /// `other` has the same type name.
    fn equals(&self, other: &dyn Payload) -> bool;
}

/// Tells the host's things apart: a number for their type, and an address.
pub(crate) type Identity = (usize, usize);

/// The objects that have not been finalized. They never move, and this keeps none alive.
#[derive(Default)]
struct Living(Rc<RefCell<HashMap<Identity, Value, FixedState>>>);

impl Native for Living {}

pub(crate) struct HostObject {
    type_symbol: Symbol,
    type_name: Box<[u8]>,
    identity: Identity,
    /// `None` once the host has taken it back.
    payload: RefCell<Option<Rc<dyn Payload>>>,
    size: Cell<usize>,
    /// The table of the values that it keeps, or `nil`.
    kept: Cell<Value>,
    living: Living,
}

/// Makes `name` a type's, which evaluates to itself as those of the built-in types do.
pub(crate) fn declare_type(vm: &mut Vm, name: &[u8]) -> Result<Symbol> {
    let symbol = vm.heap.intern(name);
    let is_taken = vm.global(symbol)?.is_some_and(|value| value != symbol.value());
    if is_taken || symbol.index() <= sym::LAST_SELF_EVALUATING.index() {
        return Err(error!(INVALID_VALUE, symbol, "is in use, and cannot name a host's type"));
    }
    vm.heap.symbols.pin(symbol);
    vm.define_constant(symbol, symbol.value());
    Ok(symbol)
}

pub(crate) fn find(vm: &mut Vm, identity: Identity) -> Option<Value> {
    vm.state::<Living>().0.0.borrow().get(&identity).copied()
}

/// The object for `identity`. `payload` is called only if a new one is certain to be made.
pub(crate) fn wrap(
    vm: &mut Vm,
    type_symbol: Symbol,
    identity: Identity,
    size: usize,
    payload: &mut dyn FnMut() -> Rc<dyn Payload>,
) -> Result {
    if let Some(object) = find(vm, identity) {
        return Ok(object);
    }
    let living = Rc::clone(&vm.state::<Living>().0.0);
    allow(&vm.heap, size)?;
    living.borrow_mut().try_reserve(1).map_err(|_| vm.heap.out_of_memory())?;
    let object = HostObject {
        type_symbol,
        type_name: vm.heap.symbols.name(type_symbol).into(),
        identity,
        payload: RefCell::new(Some(payload())),
        size: size.into(),
        kept: Value::NIL.into(),
        living: Living(Rc::clone(&living)),
    };
    let object = vm.heap.native(object);
    living.borrow_mut().insert(identity, object);
    Ok(object)
}

/// The host has the memory already, so only the cap is asked.
fn allow(heap: &Heap, size: usize) -> Result<()> {
    let fits = size <= heap.limit() && heap.used() + size <= heap.limit() + heap.limit() / 2;
    if fits { Ok(()) } else { Err(heap.out_of_memory()) }
}

impl HostObject {
    pub fn identity(&self) -> Identity {
        self.identity
    }

    pub fn payload(&self) -> Option<Rc<dyn Payload>> {
        self.payload.borrow().clone()
    }

    /// Parts the object from the host's thing, whose identity another may then have.
    pub fn detach(&self) -> Option<Rc<dyn Payload>> {
        self.size.set(0);
        self.payload.take().inspect(|_| _ = self.living.0.borrow_mut().remove(&self.identity))
    }

    pub fn resize(&self, heap: &mut Heap, size: usize) -> Result<()> {
        allow(heap, size.saturating_sub(self.size.get()))?;
        heap.recount(self.size.replace(size), size);
        Ok(())
    }

    /// The values that `object` keeps alive, if it is a host's.
    pub(super) fn table(heap: &mut Heap, object: Value) -> Option<Table> {
        let kept = &object.as_native::<HostObject>()?.kept;
        if kept.get().is_nil() {
            kept.set(heap.table(0).into());
            heap.touch(object);
        }
        kept.get().as_table()
    }
}

impl Native for HostObject {
    fn type_symbol(&self) -> Symbol {
        self.type_symbol
    }

    fn print(&self, out: &mut Vec<u8>) {
        if let Some(text) = self.payload().and_then(|payload| payload.print()) {
            return out.extend_from_slice(&text);
        }
        out.extend_from_slice(b"#<");
        out.extend_from_slice(&self.type_name);
        let _ = write!(out, " {:X}>", self.payload().map_or(0, |_| self.identity.1));
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_cell(&self.kept);
    }

    fn footprint(&self) -> usize {
        // Twice, for its payload and its place among the living.
        2 * size_of::<HostObject>() + self.size.get()
    }

    fn equals(&self, other: Value) -> bool {
        let other = other.as_native::<HostObject>().filter(|it| it.type_symbol == self.type_symbol);
        let both = self.payload().zip(other.and_then(HostObject::payload));
        both.is_some_and(|(own, other)| own.equals(&*other))
    }

    fn hash(&self) -> Option<u64> {
        Some(self.payload().and_then(|payload| payload.hash()).unwrap_or(self.identity.1 as u64))
    }
}

impl Drop for HostObject {
    fn drop(&mut self) {
        self.detach();
    }
}
