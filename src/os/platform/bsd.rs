//! FreeBSD and macOS, whose streams come from one source.

use crate::os::{Sink, Writer};
use libc::{FILE, c_int, c_short, c_void};

pub(crate) use libc::{
    __error as errno, fopen, fseeko, fstat, ftello, gmtime_r, localtime_r, stat,
};

unsafe extern "C" {
    #[link_name = "__stdinp"]
    pub(crate) static mut stdin: *mut FILE;
    #[link_name = "__stdoutp"]
    pub(crate) static mut stdout: *mut FILE;
    #[link_name = "__stderrp"]
    pub(crate) static mut stderr: *mut FILE;
    #[cfg(feature = "languages")]
    pub(crate) fn fpurge(file: *mut FILE) -> c_int;
}

/// How a `FILE` starts. The macros of `<stdio.h>` read it too, so it cannot change.
#[repr(C)]
struct Start {
    _position: *mut u8,
    _room: [c_int; 2],
    flags: c_short,
}

const READING: c_short = 0x04;
const WRITING: c_short = 0x08;
const OPEN_FOR_BOTH: c_short = 0x10;

/// # Safety
/// `file` is open. The same goes for the three functions below.
unsafe fn any_of(file: *mut FILE, flags: c_short) -> c_int {
    // SAFETY: an open stream starts like this.
    c_int::from(unsafe { (*file.cast::<Start>()).flags } & flags)
}

pub(crate) unsafe fn freadable(file: *mut FILE) -> c_int {
    // SAFETY: as required of the caller.
    unsafe { any_of(file, READING | OPEN_FOR_BOTH) }
}

pub(crate) unsafe fn fwritable(file: *mut FILE) -> c_int {
    // SAFETY: as required of the caller.
    unsafe { any_of(file, WRITING | OPEN_FOR_BOTH) }
}

pub(crate) unsafe fn fwriting(file: *mut FILE) -> c_int {
    // SAFETY: as required of the caller.
    unsafe { any_of(file, WRITING) }
}

/// A stream that reads `text`.
///
/// # Safety
/// `text` outlives the stream.
pub(crate) unsafe fn open_text(text: &mut [u8]) -> *mut FILE {
    // SAFETY: the text comes with its length, and for null the C library has a buffer of its own.
    unsafe {
        match text.len() {
            // A size of zero is refused.
            0 => libc::fmemopen(std::ptr::null_mut(), 1, c"w+".as_ptr()),
            length => libc::fmemopen(text.as_mut_ptr().cast(), length, c"r".as_ptr()),
        }
    }
}

/// A stream that hands its text to [`Sink::deliver`].
///
/// # Safety
/// `writer` outlives the stream.
pub(crate) unsafe fn open_writer(writer: *const Writer) -> *mut FILE {
    type Write = unsafe extern "C" fn(*const c_void, *const u8, c_int) -> c_int;
    unsafe extern "C" {
        fn funopen(it: *const c_void, read: usize, to: Write, seek: usize, end: usize)
        -> *mut FILE;
    }
    unsafe extern "C" fn write(writer: *const c_void, text: *const u8, length: c_int) -> c_int {
        // SAFETY: the C library passes the cookie, and text with its length.
        if unsafe { Sink::deliver(writer.cast(), text, length as usize) } { length } else { -1 }
    }
    // SAFETY: as required of the caller.
    unsafe { funopen(writer.cast(), 0, write, 0, 0) }
}

#[cfg(feature = "command")]
pub(crate) fn own_executable() -> std::path::PathBuf {
    std::env::current_exe().unwrap_or_default()
}

/// Whether the process has rights that its user lacks, as when it is set-user-id.
pub(crate) fn is_privileged() -> bool {
    unsafe extern "C" {
        safe fn issetugid() -> c_int;
    }
    issetugid() != 0
}

/// Extended attributes are not looked for here.
pub(crate) fn has_attributes(_: &std::fs::File) -> bool {
    false
}
