//! A host's own data as Lisp objects.

use super::handle::Handle;
use super::types::{Callee, Convention, Finalizers, FlispType};
use crate::heap::Native;
use crate::value::Symbol;
use std::cell::Cell;
use std::ffi::c_void;
use std::io::Write;
use std::rc::Rc;

pub(crate) struct HostObject {
    /// Only its address matters, which is the type's identity.
    pub kind: *const FlispType,
    /// Pinned.
    type_symbol: Symbol,
    type_name: Box<[u8]>,
    pub data: *mut c_void,
    /// Set once the host has the object. Until then the data is still the host's.
    pub finalizer: Cell<Option<*const c_void>>,
    finalizers: Rc<Finalizers>,
}

impl HostObject {
    pub fn new(
        kind: *const FlispType,
        type_symbol: Symbol,
        name: &[u8],
        data: *mut c_void,
        finalizers: &Rc<Finalizers>,
    ) -> HostObject {
        HostObject {
            kind,
            type_symbol,
            type_name: name.into(),
            data,
            finalizer: Cell::new(None),
            finalizers: finalizers.clone(),
        }
    }
}

impl Native for HostObject {
    fn type_symbol(&self) -> Symbol {
        self.type_symbol
    }

    fn print(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"#<");
        out.extend_from_slice(&self.type_name);
        let _ = write!(out, " {:X}>", self.data as usize);
    }
}

impl Drop for HostObject {
    fn drop(&mut self) {
        let callee =
            |function| Callee { convention: Convention::Finalizer, function, data: self.data };
        self.finalizers.borrow_mut().extend(self.finalizer.get().map(callee));
    }
}

impl Handle {
    /// The VM must be in use or gone, so that a finalizer cannot reach it.
    #[inline(always)]
    pub fn run_finalizers(&self) {
        if !self.finalizers.borrow().is_empty() {
            self.run_waiting_finalizers();
        }
    }

    #[cold]
    fn run_waiting_finalizers(&self) {
        for finalizer in self.finalizers.take() {
            self.call_c(&finalizer, self.layout.nil);
        }
    }
}
