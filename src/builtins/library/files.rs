//! Whole files and directories.

use super::order::merge_sort;
use super::text::without_line_end;
use crate::stream::{Stream, os};
use crate::value::{Error, Result, Str, Value, error};
use crate::vm::{Standard, Vm, builtins};
use std::ffi::CStr;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::{env, fs};

/// A path that `function` may use.
struct Path<'a> {
    function: &'a str,
    text: Str,
    name: &'a std::path::Path,
}

impl<'a> Path<'a> {
    fn new(vm: &Vm, function: &'a str, text: Str) -> Result<Path<'a>> {
        vm.permit(function)?;
        Ok(Path { function, text, name: os::path_of(function, text)? })
    }

    #[cold]
    fn failure(&self, error: io::Error) -> Box<Error> {
        os::system_error(
            &error,
            self.text.into(),
            format_args!("({} args) - failed", self.function),
        )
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

    fn read(&self, vm: &mut Vm) -> Result<Vec<u8>> {
        let mut file = fs::File::open(self.name).map_err(|error| self.failure(error))?;
        let (mut contents, mut buffer) = (Vec::new(), [0; 8192]);
        loop {
            match file.read(&mut buffer) {
                Ok(0) => return Ok(contents),
                Ok(count) => vm.heap.append(&mut contents, &buffer[..count])?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                    vm.heap.check_interrupt()?;
                }
                Err(error) => return Err(self.failure(error)),
            }
        }
    }

    fn write(&self, vm: &mut Vm, mode: &CStr, contents: &[u8]) -> Result {
        // Paid first: a limit must not stop it between emptying the file and filling it.
        vm.heap.spend_on_bytes(contents.len())?;
        vm.flush_output();
        let name = os::c_string(self.function, self.text)?;
        self.done(Stream::open(&name, mode).and_then(|stream| {
            stream.file().map_or(Ok(()), |file| file.write_through(contents))?;
            stream.close().map(drop)
        }))
    }
}

/// The two paths of a function that makes a file from another.
fn source_and_target<'a>(
    vm: &Vm,
    function: &'a str,
    (from, to): (Str, Str),
    overwrite: Option<bool>,
) -> Result<(Path<'a>, Path<'a>)> {
    let (from, to) = (Path::new(vm, function, from)?, Path::new(vm, function, to)?);
    from.done(fs::symlink_metadata(from.name).map(drop))?;
    if overwrite != Some(true) {
        to.expect_free()?;
    }
    Ok((from, to))
}

fn read_line(vm: &mut Vm, stream: &Stream) -> Result {
    vm.flush_output_before(stream);
    let closed = || error!(INVALID_VALUE, Value::NIL, "(read-line args) - the stream is closed");
    let (file, mut line) = (stream.file().ok_or_else(closed)?, Vec::new());
    while line.last() != Some(&b'\n') {
        match file.read_byte() {
            Ok(Some(byte)) => vm.heap.push(&mut line, byte)?,
            Ok(None) if line.is_empty() => return Ok(Value::NIL),
            Ok(None) => break,
            Err(error) => {
                vm.heap.check_interrupt()?;
                return Err(os::system_error(
                    &error,
                    Value::NIL,
                    format_args!("(read-line args) - failed"),
                ));
            }
        }
        vm.heap.spend(usize::from(line.len() % 64 == 0))?;
    }
    vm.heap.string(without_line_end(&line))
}

builtins! { pub(in crate::builtins) static BUILTINS;
    /// (read-file path)
    /// All bytes of a file, as a string.
    /// (read-file "/dev/null") => ""
    "read-file" |vm, path: Str| {
        let contents = Path::new(vm, "read-file", path)?.read(vm)?;
        vm.heap.string(&contents)
    }

    /// (write-file path string)
    /// Makes `string` the contents of a file, which is created if need be.
    /// (write-file "/dev/null" "gone") => t
    "write-file" |vm, path: Str, text: Str| {
        Path::new(vm, "write-file", path)?.write(vm, c"w", text.bytes())
    }

    /// (append-file path string)
    /// Adds `string` to the end of a file, which is created if need be.
    /// (append-file "/dev/null" "gone") => t
    "append-file" |vm, path: Str, text: Str| {
        Path::new(vm, "append-file", path)?.write(vm, c"a", text.bytes())
    }

    /// (read-line [stream])
    /// The next line of `stream` or the input, however long, without its end; `nil` after the last.
    /// (read-line (open "one\ntwo" "<")) => "one"
    "read-line" |vm, stream: Option<&Stream>| {
        let input = vm.stream(Standard::Input);
        read_line(vm, stream.unwrap_or(input))
    }

    /// (file-exists-p path)
    /// True if there is a file or a directory at `path`.
    /// (file-exists-p "/") => t
    "file-exists-p" |vm, path: Str| {
        Ok(fs::metadata(Path::new(vm, "file-exists-p", path)?.name).is_ok().into())
    }

    /// (file-directory-p path)
    /// True if there is a directory at `path`.
    /// (file-directory-p "/dev/null") => nil
    "file-directory-p" |vm, path: Str| {
        let found = fs::metadata(Path::new(vm, "file-directory-p", path)?.name);
        Ok(found.is_ok_and(|found| found.is_dir()).into())
    }

    /// (directory-files path)
    /// The names in a directory, sorted, without `.` and `..`.
    /// (car (member "null" (directory-files "/dev"))) => "null"
    "directory-files" |vm, path: Str| {
        let (path, mut names) = (Path::new(vm, "directory-files", path)?, Vec::new());
        for entry in fs::read_dir(path.name).map_err(|error| path.failure(error))? {
            let name = entry.map_err(|error| path.failure(error))?.file_name();
            let name = vm.heap.string(name.as_bytes())?;
            vm.heap.push(&mut names, name)?;
            vm.heap.spend(1)?;
        }
        let bytes = |name: Value| name.as_string().map(Str::bytes);
        merge_sort(vm, &mut names, &|_, a, b| Ok(bytes(a) < bytes(b)))?;
        Ok(vm.heap.list(&names))
    }

    /// (rename-file from to [overwrite])
    /// Moves a file or a directory within its file system. If `to` exists, that is a
    /// `file-exists` error unless `overwrite` is true.
    /// (car (catch (rename-file "/no/such/file" "other"))) => not-found
    "rename-file" |vm, from: Str, to: Str, overwrite: Option<bool>| {
        let (from, to) = source_and_target(vm, "rename-file", (from, to), overwrite)?;
        to.done(fs::rename(from.name, to.name))
    }

    /// (copy-file from to [overwrite])
    /// Copies a file. A new file gets the permissions of the original; if `to` exists, that is a
    /// `file-exists` error unless `overwrite` is true.
    /// (car (catch (copy-file "/dev/null" "/"))) => file-exists
    "copy-file" |vm, from: Str, to: Str, overwrite: Option<bool>| {
        let (from, to) = source_and_target(vm, "copy-file", (from, to), overwrite)?;
        let contents = from.read(vm)?;
        let original = fs::metadata(from.name).map_err(|error| from.failure(error))?;
        let mode = original.mode() & 0o777 | 0o200;
        let created = fs::File::options().append(true).create(true).mode(mode).open(to.name);
        to.done(created.map(drop))?;
        to.write(vm, c"w", &contents)
    }

    /// (delete-file path)
    /// Removes a file.
    /// (car (catch (delete-file "/no/such/file"))) => not-found
    "delete-file" |vm, path: Str| {
        let path = Path::new(vm, "delete-file", path)?;
        path.done(fs::remove_file(path.name))
    }

    /// (delete-directory path)
    /// Removes a directory, which must be empty.
    /// (car (catch (delete-directory "/no/such/directory"))) => not-found
    "delete-directory" |vm, path: Str| {
        let path = Path::new(vm, "delete-directory", path)?;
        path.done(fs::remove_dir(path.name))
    }

    /// (change-directory path)
    /// Makes `path` the working directory of the whole process.
    /// (change-directory ".") => t
    "change-directory" |vm, path: Str| {
        let path = Path::new(vm, "change-directory", path)?;
        path.done(env::set_current_dir(path.name))
    }
}
