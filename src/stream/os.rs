//! The few calls into the system that Rust's library does not offer in the form needed.

use crate::value::{Error, Result, Str, Symbol, Value, error, sym};
use std::ffi::{CStr, CString, OsStr, c_char};
use std::fmt;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// A string that `function` hands to the system, which would cut it short at a NUL.
pub(crate) fn c_string(function: &str, text: Str) -> Result<CString> {
    CString::new(text.bytes()).map_err(|_| contains_nul(function, text))
}

/// The same as a path, valid as long as the string is.
pub(crate) fn path_of<'a>(function: &str, text: Str) -> Result<&'a Path> {
    match text.bytes().contains(&0) {
        true => Err(contains_nul(function, text)),
        false => Ok(Path::new(OsStr::from_bytes(text.bytes()))),
    }
}

fn contains_nul(function: &str, text: Str) -> Box<Error> {
    error!(INVALID_VALUE, text, "({function} args) - string contains a NUL byte")
}

/// Whether both paths lead to one file that exists.
#[cfg(feature = "command")]
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| path.metadata().map(|file| (file.dev(), file.ino())).ok();
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

/// The first place where `needle` occurs, in linear time.
pub(crate) fn find_bytes(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    let start = haystack.as_ptr();
    // SAFETY: both slices come with their lengths.
    let found =
        unsafe { libc::memmem(start.cast(), haystack.len(), needle.as_ptr().cast(), needle.len()) };
    (!found.is_null()).then(|| found as usize - start as usize)
}

/// Whether the process has rights that its user lacks, as when it is set-user-id.
pub(crate) fn is_privileged() -> bool {
    // SAFETY: it only reads what the kernel gave the process.
    unsafe { libc::getauxval(libc::AT_SECURE) != 0 }
}

/// How often the process has had to wait for something.
pub(crate) fn times_blocked() -> libc::c_long {
    // SAFETY: zeroes are a valid record, which the call fills in.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage.ru_nvcsw
    }
}

#[inline(always)]
pub(crate) fn stack_position() -> usize {
    let local = std::mem::MaybeUninit::<u8>::uninit();
    local.as_ptr().expose_provenance()
}

/// How much of the native stack is left, if that is the thread's own.
pub(crate) fn stack_left() -> Option<usize> {
    thread_local!(static STACK: Option<(usize, usize)> = thread_stack());
    let (floor, size) = STACK.with(|stack| *stack)?;
    stack_position().checked_sub(floor).filter(|&left| left < size)
}

/// The lowest address and the size of this thread's stack, if the system tells.
fn thread_stack() -> Option<(usize, usize)> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut floor, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only after they have been filled in.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let known = libc::pthread_attr_getstack(attributes.as_ptr(), &mut floor, &mut size) == 0;
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        known.then_some((floor as usize, size))
    }
}

/// Shows a system error as C's `strerror` does.
pub(crate) struct Reason<'a>(pub &'a io::Error);

impl fmt::Display for Reason<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut text = [0u8; 128];
        let code = self.0.raw_os_error().unwrap_or(libc::EINVAL);
        // SAFETY: the buffer comes with its length, less one byte that stays NUL.
        unsafe { libc::strerror_r(code, text.as_mut_ptr().cast::<c_char>(), text.len() - 1) };
        let text = CStr::from_bytes_until_nul(&text).unwrap_or_default();
        out.write_str(&text.to_string_lossy())
    }
}

fn error_symbol(error: &io::Error) -> Symbol {
    match error.raw_os_error() {
        Some(libc::EACCES | libc::EPERM | libc::EROFS) => sym::PERMISSION_DENIED,
        Some(libc::EEXIST) => sym::FILE_EXISTS,
        Some(libc::ENOENT | libc::ENOTDIR) => sym::NOT_FOUND,
        Some(libc::EISDIR) => sym::IS_DIRECTORY,
        Some(libc::ENAMETOOLONG) => sym::INVALID_VALUE,
        _ => sym::IO_ERROR,
    }
}

/// The Lisp error for a failed operation on a path: `context`, a colon and the system's reason.
#[cold]
pub(crate) fn system_error(
    error: &io::Error,
    object: Value,
    context: fmt::Arguments,
) -> Box<Error> {
    let lisp_error =
        Error::formatted(error_symbol(error), object, format_args!("{context}: {}", Reason(error)));
    match error.raw_os_error() {
        // Streams that nothing refers to may be holding the descriptors.
        Some(libc::EMFILE | libc::ENFILE) => lisp_error.retry_after_collection(),
        _ => lisp_error,
    }
}
