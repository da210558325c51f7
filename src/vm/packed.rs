//! Shipped text is kept compressed, as `packaging/pack.rs` writes it. Each piece is unpacked when a
//! process first needs it, into static memory, so that cannot be refused and is never freed.

use crate::os;
use miniz_oxide::inflate::core::inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};
use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::sync::{Mutex, PoisonError};

/// Made by [`packed!`].
pub(crate) struct Packed {
    /// What the text defines, with a space on either side of each name.
    names: &'static [u8],
    deflated: &'static [u8],
    room: &'static Room<[u8]>,
}

/// All zeros at first, so it takes no room in the file.
pub(crate) struct Room<Bytes: ?Sized> {
    is_filled: Mutex<bool>,
    bytes: UnsafeCell<Bytes>,
}

// SAFETY: the bytes are written once, under the lock, and read only after that.
unsafe impl<Bytes: ?Sized + Sync> Sync for Room<Bytes> {}

impl<const LENGTH: usize> Room<[u8; LENGTH]> {
    pub const fn empty() -> Self {
        Room { is_filled: Mutex::new(false), bytes: UnsafeCell::new([0; LENGTH]) }
    }
}

/// The file at this path from the project's top, as a `&'static Packed`.
macro_rules! packed {
    ($path:literal) => {{
        use $crate::vm::packed::{Packed, Room};
        const FILE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/", $path));
        static ROOM: Room<[u8; Packed::length(FILE)]> = Room::empty();
        static PACKED: Packed = Packed::new(FILE, &ROOM);
        &PACKED
    }};
}
pub(crate) use packed;

impl Packed {
    pub const fn length(file: &[u8]) -> usize {
        u32::from_le_bytes([file[0], file[1], file[2], file[3]]) as usize
    }

    pub const fn new(file: &'static [u8], room: &'static Room<[u8]>) -> Packed {
        let (rest, mut line_end) = (file.split_at(size_of::<u32>()).1, 0);
        while rest[line_end] != b'\n' {
            line_end += 1;
        }
        Packed { names: rest.split_at(line_end).0, deflated: rest.split_at(line_end + 1).1, room }
    }

    pub fn defines(&self, spaced_name: &[u8]) -> bool {
        os::find_bytes(self.names, spaced_name).is_some()
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        str::from_utf8(self.names).unwrap_or_default().split_ascii_whitespace()
    }

    pub fn text(&self) -> &'static str {
        let mut is_filled = self.room.is_filled.lock().unwrap_or_else(PoisonError::into_inner);
        if !*is_filled {
            // SAFETY: nothing refers to the bytes until they are filled, and the lock is held.
            inflate(self.deflated, unsafe { &mut *self.room.bytes.get() });
            *is_filled = true;
        }
        // SAFETY: they are not written again, and `inflate` has checked them.
        unsafe { str::from_utf8_unchecked(&*self.room.bytes.get()) }
    }
}

#[cold]
#[inline(never)]
fn inflate(deflated: &[u8], text: &mut [u8]) {
    /// Too large for a host's small stack, on which even a `Box` would be made first.
    static STATE: Mutex<MaybeUninit<DecompressorOxide>> = Mutex::new(MaybeUninit::uninit());
    let mut state = STATE.lock().unwrap_or_else(PoisonError::into_inner);
    let state = state.write(DecompressorOxide::default());
    let (.., length) =
        decompress(state, deflated, text, 0, TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF);
    assert!(length == text.len() && str::from_utf8(text).is_ok(), "shipped text is damaged");
}

/// A builtin's doc string. They are packed together, and each is known by its length and hash.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Doc {
    length: u32,
    hash: u32,
}

impl Doc {
    pub const fn of(text: &str) -> Doc {
        let (mut hash, mut rest) = (0u32, text.as_bytes());
        while let [byte, others @ ..] = rest {
            (hash, rest) = (hash.wrapping_mul(31).wrapping_add(*byte as u32), others);
        }
        Doc { length: text.len() as u32, hash }
    }

    /// Empty in the minimal build.
    pub fn text(self) -> &'static str {
        let mut docs = packed!("docs").text().split('\0');
        docs.find(|doc| doc.len() == self.length as usize && Doc::of(doc) == self).unwrap_or("")
    }
}
