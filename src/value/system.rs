//! Strings on their way to the system, and its failures as Lisp errors.

use super::{Cause, Error, Result, Str, Symbol, Value, error, sym};
use crate::os::Reason;
use crate::os::file::has_output_broken;
use std::ffi::{CString, OsStr};
use std::fmt;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// A string that `function` hands to the system, which would cut it short at a NUL.
pub(crate) fn c_string(function: &str, text: Str) -> Result<CString> {
    Error::unless_room_to_copy(text.bytes().len())?;
    CString::new(text.bytes()).map_err(|_| contains_nul(function, text))
}

/// The same as a path.
pub(crate) fn path_of<'a>(function: &str, text: &'a Str) -> Result<&'a Path> {
    Error::unless_room_to_copy(text.bytes().len())?;
    match text.bytes().contains(&0) {
        true => Err(contains_nul(function, *text)),
        false => Ok(Path::new(OsStr::from_bytes(text.bytes()))),
    }
}

fn contains_nul(function: &str, text: Str) -> Box<Error> {
    error!(INVALID_VALUE, text, "({function} args) - string contains a NUL byte")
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
        _ => lisp_error.after(error),
    }
}

impl Error {
    /// Notes what matters about the system's `reason` for this error.
    pub fn after(self: Box<Error>, reason: &io::Error) -> Box<Error> {
        let is_output = reason.kind() == io::ErrorKind::BrokenPipe && has_output_broken();
        if is_output { self.because(Cause::BrokenOutput) } else { self }
    }
}
