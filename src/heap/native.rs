//! Lisp objects that are Rust values: streams, compiled code, a host's own objects.

use super::construct::NEGLIGIBLE;
use super::{Heap, Tracer};
use crate::allocator;
use crate::value::{Header, Kind, Symbol, Value, sym, tag};
use std::any::Any;

/// So many are allocated as large objects are, which spares an idle interpreter its first block.
const NATIVES_ALONE: usize = 16;

/// A native object never moves, and is dropped once a major collection finds it dead, or with
/// its heap. `Drop` must not look at Lisp values: they may be gone.
pub(crate) trait Native: Any {
    /// What `type-of` answers. If that is not a well-known symbol, `trace` must keep it alive.
    fn type_symbol(&self) -> Symbol {
        sym::TYPE_INTERNAL
    }

    /// Writes the printed form, usually `#<...>`. The default is for what no program gets hold of.
    fn print(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"#<Internal>");
    }

    /// Visits the values that it holds. After changing one, call [`Heap::touch`].
    fn trace(&self, _tracer: &mut Tracer) {}

    /// The memory that it owns, for the cap.
    fn footprint(&self) -> usize {
        size_of_val(self)
    }

    /// For values, such as big numbers, that are `eq` to others with the same contents.
    fn equals(&self, _other: Value) -> bool {
        false
    }

    /// Agrees with `equals`. Without one, what equals itself is hashed by its printed form.
    fn hash(&self) -> Option<u64> {
        None
    }

    /// `None` for data. For a function, whether it wants its arguments evaluated.
    fn evaluates_arguments(&self) -> Option<bool> {
        None
    }
}

#[repr(C)]
struct NativeCell {
    header: Header,
    object: Box<dyn Native>,
}

impl Value {
    #[inline]
    pub fn as_any_native<'a>(self) -> Option<&'a dyn Native> {
        // SAFETY: the kind says that this is a `NativeCell`.
        let object = || unsafe { &*(*(self.payload() as *const NativeCell)).object };
        (self.kind() == Some(Kind::Native)).then(object)
    }

    /// Whether it can stand at the head of a form.
    pub fn is_callable(self) -> bool {
        matches!(self.tag(), tag::CLOSURE | tag::BUILTIN)
            || self.macro_expander().is_some()
            || self.as_any_native().is_some_and(|native| native.evaluates_arguments().is_some())
    }

    /// Whether a call of it depends on more than the values of its arguments: on their source,
    /// or on the caller's variables.
    pub fn needs_source(self) -> bool {
        self.as_builtin()
            .is_some_and(|builtin| !builtin.is_plain_function() && !builtin.is_switch())
            || self.macro_expander().is_some()
            || self
                .as_any_native()
                .is_some_and(|native| native.evaluates_arguments() == Some(false))
    }

    /// The reference is good for as long as the object is reachable, even across collections.
    #[inline(always)]
    pub fn as_native<'a, T: Native>(self) -> Option<&'a T> {
        (self.as_any_native()? as &dyn Any).downcast_ref()
    }
}

impl Heap {
    pub fn native(&mut self, object: impl Native) -> Value {
        self.boxed_native(Box::new(object))
    }

    fn boxed_native(&mut self, object: Box<dyn Native>) -> Value {
        let footprint = object.footprint();
        self.external += footprint;
        // Or one slice of steps could make any number of large objects before the cap is looked at.
        self.owe_for_bytes(footprint.saturating_sub(NEGLIGIBLE));
        let is_alone = self.natives.len() < NATIVES_ALONE && self.old.has_no_blocks();
        let address = match is_alone {
            true => self.old.allocate_large(size_of::<NativeCell>()),
            false => self.old.allocate(size_of::<NativeCell>()),
        };
        self.note_growth();
        let cell = NativeCell { header: Header::new(Kind::Native, is_alone.into()), object };
        // SAFETY: just allocated with this size.
        unsafe { (address as *mut NativeCell).write(cell) };
        let value = Value::tagged(tag::OBJECT, address);
        allocator::push(&mut self.natives, value);
        allocator::push(&mut self.touched, value);
        value
    }

    /// The write barrier for a native object that now holds other values.
    pub fn touch(&mut self, native: Value) {
        if self.touched.last() != Some(&native) {
            allocator::push(&mut self.touched, native);
            self.requests.collect_if(self.touched.len() * 8 > self.nursery.size);
        }
    }

    pub(super) fn drop_natives(&mut self, is_dead: impl Fn(Value) -> bool) {
        self.natives.retain(|&native| {
            let dead = is_dead(native);
            if dead {
                // SAFETY: it leaves this list now, so it is dropped once, and nothing reaches it.
                unsafe { (native.payload() as *mut NativeCell).drop_in_place() }
            }
            !dead
        });
        self.natives.shrink_to(4 * self.natives.len());
    }
}
