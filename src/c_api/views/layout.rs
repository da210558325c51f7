//! How each generation shows itself to its hosts. The C files fill these in, since they know
//! their own structs.

use super::object::{Interpreter, OBJECT_SIZE, Object, Ref, Tag, word};

/// From the oldest to the newest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
#[repr(C)]
#[expect(dead_code, reason = "C makes these")]
pub(crate) enum Generation {
    Classic,
    V0_4,
    V0_5,
    V0_10,
    V0_12,
    V0_13,
    Current,
}

/// `Layout` in `calls/internal.h`.
#[repr(C)]
pub(crate) struct Layout {
    pub generation: Generation,
    pub size: usize,
    pub offsets: Offsets,
    pub all: *mut *mut Interpreter,
    pub nil: Ref,
    types: *const Object,
    symbols: *const Object,
    symbol_count: usize,
    object_size: usize,
    pub open: unsafe extern "C" fn(*mut Interpreter),
    pub close: Option<unsafe extern "C" fn(*mut Interpreter)>,
}

/// Where the generation's `Interpreter` has its members.
#[repr(C)]
pub(crate) struct Offsets {
    pub result: usize,
    pub error: usize,
    pub message: usize,
    pub input: usize,
    pub output: usize,
    pub debug: usize,
    pub jump: usize,
    pub next: usize,
}

impl Layout {
    /// Whether types and errors are numbers, and not symbols.
    #[inline]
    pub fn is_classic(&self) -> bool {
        self.generation < Generation::V0_10
    }

    #[inline]
    pub fn tag(&self, object: Ref) -> Tag {
        if self.is_classic() {
            // Classic's types are ours without the integer.
            return Tag::from_index(object.type_field::<u32>() as usize + 1);
        }
        match object.type_field::<usize>() {
            // A host's static symbol has no type until it is registered.
            0 => Tag::Symbol,
            address => Tag::from_index(address.wrapping_sub(self.types as usize) / OBJECT_SIZE),
        }
    }

    /// Classic has no [`Tag::Integer`].
    #[inline]
    pub fn set_tag(&self, object: Ref, tag: Tag) {
        match self.is_classic() {
            true => object.set_type_field(tag as u32 - 1),
            false => object.set_type_field(self.type_symbol(tag)),
        }
    }

    /// Quicker than [`Layout::tag`], for one that is neither a symbol's nor [`Tag::Other`].
    #[inline(always)]
    pub fn has_tag(&self, object: Ref, tag: Tag) -> bool {
        match self.is_classic() {
            true => tag != Tag::Integer && object.type_field::<u32>() == tag as u32 - 1,
            false => object.type_field::<*const Object>() == self.type_symbol(tag),
        }
    }

    #[inline(always)]
    fn type_symbol(&self, tag: Tag) -> *const Object {
        self.types.wrapping_byte_add(tag as usize * OBJECT_SIZE)
    }

    #[inline(always)]
    pub fn write_integer(&self, object: Ref, integer: i64) {
        if self.is_classic() {
            return self.write_double(object, integer as f64);
        }
        self.set_tag(object, Tag::Integer);
        object.set(word::NUMBER, integer);
    }

    #[inline(always)]
    pub fn write_double(&self, object: Ref, double: f64) {
        self.set_tag(object, Tag::Double);
        object.set(word::NUMBER, double);
    }

    /// The symbols that have a variable in C, and so one address for all interpreters.
    pub fn static_symbols(&self) -> impl Iterator<Item = Ref> {
        let address = |index| self.symbols.wrapping_byte_add(index * self.object_size);
        // SAFETY: the elements of a static array.
        (0..self.symbol_count).filter_map(move |index| unsafe { Ref::new(address(index)) })
    }
}
