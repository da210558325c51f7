//! glibc and musl.

use crate::os::{Sink, Writer};
use libc::{FILE, c_char, c_int, c_void};
use std::os::fd::AsRawFd;

pub(crate) use libc::__errno_location as errno;
// On 32 bits, the plain ones stop at 2 GiB.
pub(crate) use libc::{
    fopen64 as fopen, fseeko64 as fseeko, fstat64 as fstat, ftello64 as ftello, stat64 as stat,
};

unsafe extern "C" {
    pub(crate) static mut stdin: *mut FILE;
    pub(crate) static mut stdout: *mut FILE;
    pub(crate) static mut stderr: *mut FILE;

    // From <stdio_ext.h>.
    #[link_name = "__freadable"]
    pub(crate) fn freadable(file: *mut FILE) -> c_int;
    #[link_name = "__fwritable"]
    pub(crate) fn fwritable(file: *mut FILE) -> c_int;
    #[link_name = "__fwriting"]
    pub(crate) fn fwriting(file: *mut FILE) -> c_int;
    #[cfg(feature = "languages")]
    #[link_name = "__fpurge"]
    pub(crate) fn fpurge(file: *mut FILE);

    // On 32 bits, the plain ones stop in 2038.
    #[cfg_attr(target_pointer_width = "32", link_name = "__gmtime64_r")]
    pub(crate) fn gmtime_r(seconds: *const i64, date: *mut libc::tm) -> *mut libc::tm;
    #[cfg_attr(target_pointer_width = "32", link_name = "__localtime64_r")]
    pub(crate) fn localtime_r(seconds: *const i64, date: *mut libc::tm) -> *mut libc::tm;
}

/// A stream that reads `text`.
///
/// # Safety
/// `text` outlives the stream.
pub(crate) unsafe fn open_text(text: &mut [u8]) -> *mut FILE {
    // SAFETY: the text comes with its length.
    unsafe { libc::fmemopen(text.as_mut_ptr().cast(), text.len(), c"r".as_ptr()) }
}

/// A stream that hands its text to [`Sink::deliver`].
///
/// # Safety
/// `writer` outlives the stream.
pub(crate) unsafe fn open_writer(writer: *const Writer) -> *mut FILE {
    type Write = unsafe extern "C" fn(*const c_void, *const u8, usize) -> isize;
    /// To read, write, seek and close.
    #[repr(C)]
    struct Functions(usize, Write, usize, usize);
    unsafe extern "C" {
        fn fopencookie(cookie: *const c_void, mode: *const c_char, with: Functions) -> *mut FILE;
    }
    unsafe extern "C" fn write(writer: *const c_void, text: *const u8, length: usize) -> isize {
        // glibc forbids a negative result, and musl takes no other for an error.
        const FAILED: isize = if cfg!(target_env = "musl") { -1 } else { 0 };
        // SAFETY: the C library passes the cookie, and text with its length.
        if unsafe { Sink::deliver(writer.cast(), text, length) } { length as isize } else { FAILED }
    }
    // SAFETY: as required of the caller.
    unsafe { fopencookie(writer.cast(), c"w".as_ptr(), Functions(0, write, 0, 0)) }
}

/// The running program, even if it has been moved or deleted since it started.
#[cfg(feature = "command")]
pub(crate) fn own_executable() -> std::path::PathBuf {
    "/proc/self/exe".into()
}

/// Whether the process has rights that its user lacks, as when it is set-user-id.
pub(crate) fn is_privileged() -> bool {
    // SAFETY: it only reads what the kernel gave the process.
    unsafe { libc::getauxval(libc::AT_SECURE) != 0 }
}

/// Such as an access list, which a new file would lack. That does get a security label.
pub(crate) fn has_attributes(file: &std::fs::File) -> bool {
    let mut names = [0u8; 1024];
    // SAFETY: the buffer comes with its length.
    let length =
        unsafe { libc::flistxattr(file.as_raw_fd(), names.as_mut_ptr().cast(), names.len()) };
    match usize::try_from(length) {
        Ok(length) => length > 0 && names[..length] != *b"security.selinux\0",
        Err(_) => std::io::Error::last_os_error().raw_os_error() == Some(libc::ERANGE),
    }
}
