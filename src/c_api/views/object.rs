//! C's `Object`, which every generation lays out as a type, a size, and then words.

use std::ffi::CStr;
use std::ptr::{self, NonNull};

/// Opaque, because a host's own objects may be shorter than ours. `calls/internal.h` asserts the
/// layout.
#[repr(C)]
pub struct Object {
    _private: [usize; 0],
}

/// The size of the largest generation's `Object`.
pub(crate) const OBJECT_SIZE: usize = CONTENTS_OFFSET + 48;
/// Where the union begins.
pub(crate) const CONTENTS_OFFSET: usize = 2 * size_of::<usize>();

/// The words of the union.
pub(crate) mod word {
    pub const NUMBER: usize = 0;
    pub const TEXT: usize = 0;
    /// Also a function's parameters.
    pub const CAR: usize = 0;
    /// Also a function's body.
    pub const CDR: usize = 1;
    pub const ENV: usize = 2;
    pub const PATH: usize = 0;
    pub const FD: usize = 1;
    pub const BUF: usize = 2;
    pub const LEN: usize = 3;
    pub const PRIMITIVE: usize = 0;
    /// The name in classic, and `type_check` later.
    pub const PRIMITIVE_DETAIL: usize = 1;
    /// Words that a primitive's view does not need.
    pub const PRIMITIVE_SPARE: usize = 2;
}

/// In the order of the type symbols in `current/shared.h`.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Tag {
    Integer,
    Double,
    String,
    Symbol,
    Cons,
    Lambda,
    Macro,
    Primitive,
    Env,
    Stream,
    /// Any type that the original lacks, and an object whose lifetime is over.
    Other,
}

impl Tag {
    pub fn from_index(index: usize) -> Tag {
        use Tag::*;
        const TAGS: [Tag; 10] =
            [Integer, Double, String, Symbol, Cons, Lambda, Macro, Primitive, Env, Stream];
        TAGS.get(index).copied().unwrap_or(Other)
    }
}

/// A valid object, ours or the host's. Callers touch only the words that its type has.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub(crate) struct Ref(NonNull<Object>);

impl Ref {
    /// # Safety
    /// `object` is null, or valid along with all that it leads to while the result is in use.
    #[inline]
    pub unsafe fn new(object: *const Object) -> Option<Ref> {
        NonNull::new(object.cast_mut()).map(Ref)
    }

    #[inline]
    pub fn raw(self) -> *mut Object {
        self.0.as_ptr()
    }

    /// C's spelling of an optional object.
    #[inline]
    pub fn or_null(object: Option<Ref>) -> *mut Object {
        object.map_or(ptr::null_mut(), Ref::raw)
    }

    #[inline]
    pub fn word_address<T>(self, index: usize) -> *mut T {
        self.raw().cast::<usize>().wrapping_add(2 + index).cast()
    }

    /// `T` is the member's type in C.
    #[inline]
    pub fn get<T: Copy>(self, index: usize) -> T {
        // SAFETY: a word of a valid object.
        unsafe { self.word_address::<T>(index).read() }
    }

    #[inline]
    pub fn set<T: Copy>(self, index: usize, contents: T) {
        // SAFETY: a word of a valid object.
        unsafe { self.word_address::<T>(index).write(contents) }
    }

    /// The object that a word points to.
    #[inline]
    pub fn child(self, index: usize) -> Option<Ref> {
        self.get(index)
    }

    /// `T` is `u32` in classic, and a pointer later.
    #[inline]
    pub fn type_field<T: Copy>(self) -> T {
        // SAFETY: every object starts with its type.
        unsafe { self.raw().cast::<T>().read() }
    }

    #[inline]
    pub fn set_type_field<T: Copy>(self, contents: T) {
        // SAFETY: every object starts with its type.
        unsafe { self.raw().cast::<T>().write(contents) }
    }

    #[inline]
    pub fn set_size(self, size: usize) {
        // SAFETY: the size follows the type.
        unsafe { self.raw().cast::<usize>().add(1).write(size) }
    }

    /// The text of a string or symbol, up to its NUL.
    pub fn text<'a>(self) -> &'a [u8] {
        // SAFETY: such an object holds a C string.
        unsafe { CStr::from_ptr(self.word_address(0)) }.to_bytes()
    }
}

/// C's struct, which differs by generation. A [`Handle`] lies just before it.
#[repr(C)]
pub struct Interpreter {
    _private: [usize; 0],
}
