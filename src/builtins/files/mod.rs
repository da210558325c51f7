//! Whole files and directories.

pub(crate) mod pattern;
pub(super) mod status;

use super::lists::sort::merge_sort;
use crate::builtins::prelude::*;
use crate::heap::stream::{self, Line, Original};
use crate::os::replace_file;
use std::ffi::CStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::{env, fs};

const READ: Capabilities = Capabilities::READ_FILES;
const WRITE: Capabilities = Capabilities::WRITE_FILES;

/// A path that `function` may use.
struct Path<'a> {
    function: &'a str,
    text: Str,
    name: &'a std::path::Path,
}

impl<'a> Path<'a> {
    fn new(vm: &Vm, needed: Capabilities, function: &'a str, text: &'a Str) -> Result<Path<'a>> {
        vm.permit(needed, function)?;
        Ok(Path { function, text: *text, name: path_of(function, text)? })
    }

    #[cold]
    fn failure(&self, error: io::Error) -> Box<Error> {
        system_error(&error, self.text.into(), format_args!("({} args) - failed", self.function))
    }

    /// `t`, or the Lisp error for a failure.
    fn done(&self, outcome: io::Result<()>) -> Result {
        outcome.map(|()| Value::T).map_err(|error| self.failure(error))
    }

    /// Fails if something is there, so that nothing is overwritten by accident.
    fn expect_free(&self) -> Result {
        let taken = io::Error::from_raw_os_error(libc::EEXIST);
        self.done(fs::symlink_metadata(self.name).map_or(Ok(()), |_| Err(taken)))
    }

    /// The outcome of something that an interrupt may have cut short.
    fn waited<T>(&self, vm: &mut Vm, outcome: io::Result<T>) -> Result<T> {
        outcome.or_else(|error| vm.heap.check_interrupt().and(Err(self.failure(error))))
    }

    fn original(&self, vm: &mut Vm) -> Result<Original> {
        let original = Original::open(self.name, vm.heap.interrupter());
        self.waited(vm, original)
    }

    fn open(&self, vm: &mut Vm, mode: &CStr) -> Result<Stream> {
        let name = c_string(self.function, self.text)?;
        let stream = Stream::open_heeding(&name, mode, &vm.heap.interrupter());
        self.waited(vm, stream)
    }
}

/// The two paths of a function that makes a file from another.
fn source_and_target<'a>(
    vm: &Vm,
    function: &'a str,
    (from, to): (&'a Str, &'a Str),
    overwrite: Option<bool>,
) -> Result<(Path<'a>, Path<'a>)> {
    let (from, to) =
        (Path::new(vm, READ | WRITE, function, from)?, Path::new(vm, READ | WRITE, function, to)?);
    from.done(fs::symlink_metadata(from.name).map(drop))?;
    if overwrite != Some(true) {
        to.expect_free()?;
    }
    Ok((from, to))
}

pub(crate) fn read_line(
    vm: &mut Vm,
    function: &str,
    stream: &Stream,
    culprit: Value,
) -> Result<Option<Value>> {
    let closed = || error!(INVALID_VALUE, culprit, "({function} args) - the stream is closed");
    let failure = |error: &io::Error| {
        system_error(error, culprit, format_args!("({function} args) - failed"))
    };
    let file = stream.file().ok_or_else(closed)?;
    vm.flush_output_before(stream);
    stream::read_line(&mut vm.heap, file, &mut stream.cursor(), Line::Text, &failure)
}

builtins! { pub(crate) static POSIX;
    /// (read-file path)
    /// All bytes of a file, as a string.
    /// (read-file "/dev/null") => ""
    "read-file" |vm, path: Str| {
        let path = Path::new(vm, READ, "read-file", &path)?;
        let contents = path.original(vm)?.contents(&mut vm.heap)?;
        vm.heap.string(&contents.map_err(|error| path.failure(error))?)
    }

    /// (read-lines path)
    /// The lines of a file, as `read-line` gives them.
    /// (read-lines "/dev/null") => nil
    "read-lines" |vm, path: Str| {
        let stream = Path::new(vm, READ, "read-lines", &path)?.open(vm, c"r")?;
        let mut lines = ListBuilder::new();
        while let Some(line) = read_line(vm, "read-lines", &stream, path.into())? {
            lines.push(&mut vm.heap, line)?;
        }
        Ok(lines.finish())
    }

    /// (write-file path string)
    /// Makes `string` the contents of a file, which is created if need be. A failure leaves the
    /// file as it was.
    /// (write-file "/dev/null" "gone") => t
    "write-file" |vm, path: Str, text: Str| {
        let path = Path::new(vm, WRITE, "write-file", &path)?;
        vm.heap.spend_on_bytes(text.bytes().len())?;
        vm.flush_output();
        let written =
            replace_file(path.name, 0o666, &vm.heap.interrupter(), &mut |sink| sink(text.bytes()));
        path.waited(vm, written).map(|()| Value::T)
    }

    /// (append-file path string)
    /// Adds `string` to the end of a file, which is created if need be.
    /// (append-file "/dev/null" "gone") => t
    "append-file" |vm, path: Str, text: Str| {
        let path = Path::new(vm, WRITE, "append-file", &path)?;
        vm.heap.spend_on_bytes(text.bytes().len())?;
        vm.flush_output();
        let (stream, interrupter) = (path.open(vm, c"a")?, vm.heap.interrupter());
        let written =
            stream.file().map_or(Ok(()), |file| file.write_heeding(text.bytes(), &interrupter));
        path.waited(vm, written.and_then(|()| stream.close())).map(|()| Value::T)
    }

    /// (read-line [stream])
    /// The next line of `stream` or the input, however long, without its end; `nil` after the last.
    /// LF, CRLF and CR end a line. A byte-order mark is dropped, and UTF-16 after one is decoded.
    /// (read-line (open "one\ntwo" "<")) => "one"
    "read-line" |vm, stream: Option<&Stream>| {
        let stream = stream.unwrap_or(vm.stream(Standard::Input));
        read_line(vm, "read-line", stream, Value::NIL).map(Value::from)
    }

    /// (file-exists-p path)
    /// True if there is a file or a directory at `path`.
    /// (file-exists-p "/") => t
    "file-exists-p" |vm, path: Str| {
        Ok(fs::metadata(Path::new(vm, READ, "file-exists-p", &path)?.name).is_ok().into())
    }

    /// (file-directory-p path)
    /// True if there is a directory at `path`.
    /// (file-directory-p "/dev/null") => nil
    "file-directory-p" |vm, path: Str| {
        let found = fs::metadata(Path::new(vm, READ, "file-directory-p", &path)?.name);
        Ok(found.is_ok_and(|found| found.is_dir()).into())
    }

    /// (directory-files path)
    /// The names in a directory, sorted, without `.` and `..`.
    /// (car (member "null" (directory-files "/dev"))) => "null"
    "directory-files" |vm, path: Str| {
        let (path, mut names) = (Path::new(vm, READ, "directory-files", &path)?, Vec::new());
        for entry in fs::read_dir(path.name).map_err(|error| path.failure(error))? {
            let name = entry.map_err(|error| path.failure(error))?.file_name();
            let name = vm.heap.string(name.as_bytes())?;
            vm.heap.push(&mut names, name)?;
            vm.heap.spend(1)?;
        }
        merge_sort(vm, &mut names, &|_, a, b| Ok(a.as_bytes() < b.as_bytes()))?;
        Ok(vm.heap.list(&names))
    }

    /// (rename-file from to [overwrite])
    /// Moves a file or a directory within its file system. If `to` exists, that is a
    /// `file-exists` error unless `overwrite` is true.
    /// (car (catch (rename-file "/no/such/file" "other"))) => not-found
    "rename-file" |vm, from: Str, to: Str, overwrite: Option<bool>| {
        let (from, to) = source_and_target(vm, "rename-file", (&from, &to), overwrite)?;
        to.done(fs::rename(from.name, to.name))
    }

    /// (copy-file from to [overwrite])
    /// Copies a file. A new file gets the permissions of the original; if `to` exists, that is a
    /// `file-exists` error unless `overwrite` is true.
    /// (car (catch (copy-file "/dev/null" "/"))) => file-exists
    "copy-file" |vm, from: Str, to: Str, overwrite: Option<bool>| {
        let (from, to) = source_and_target(vm, "copy-file", (&from, &to), overwrite)?;
        vm.flush_output();
        to.done(from.original(vm)?.copy_to(&mut vm.heap, to.name)?)
    }

    /// (delete-file path)
    /// Removes a file.
    /// (car (catch (delete-file "/no/such/file"))) => not-found
    "delete-file" |vm, path: Str| {
        let path = Path::new(vm, WRITE, "delete-file", &path)?;
        path.done(fs::remove_file(path.name))
    }

    /// (delete-directory path)
    /// Removes a directory, which must be empty.
    /// (car (catch (delete-directory "/no/such/directory"))) => not-found
    "delete-directory" |vm, path: Str| {
        let path = Path::new(vm, WRITE, "delete-directory", &path)?;
        path.done(fs::remove_dir(path.name))
    }

    /// (change-directory path)
    /// Makes `path` the working directory of the whole process.
    /// (change-directory ".") => t
    "change-directory" |vm, path: Str| {
        let path = Path::new(vm, Capabilities::PROCESSES, "change-directory", &path)?;
        path.done(env::set_current_dir(path.name))
    }
}
