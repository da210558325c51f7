//! The part of the POSIX extension that reaches files, processes and the environment.

use super::pattern::{Rules, matches};
use super::posix_streams::failed;
use super::streams::close;
use crate::heap::Stream;
use crate::os::process;
use crate::value::{Lossy, Result, Str, Value, c_string, error, path_of, sym, system_error};
use crate::vm::{Integer, Vm, builtins};
use std::fs::{self, DirBuilder, FileType};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt};

builtins! { pub(super) static SYSTEM;
    /// (fstat path [linkp])
    /// `(size N mode N uid N gid N type "f")` for a file; with `linkp` for a link itself. The
    /// types are f, d, l, b, c, p and s, as for `find`.
    /// (prop-get (fstat "/") 'type) => "d"
    "fstat" |vm, path: Value, linkp: Option<bool>| {
        let name = path_of("fstat", vm.expect(path, "(fstat path[ linkp]) - stream")?)?;
        vm.permit("fstat")?;
        let info =
            if linkp == Some(true) { fs::symlink_metadata(name) } else { fs::metadata(name) };
        let info = info
            .map_err(|reason| system_error(&reason, path, format_args!("(fstat path[ linkp])")))?;
        let numbers = [
            ("size", info.size()),
            ("mode", (info.mode() & 0o7777).into()),
            ("uid", info.uid().into()),
            ("gid", info.gid().into()),
        ];
        let heap = &mut vm.heap;
        let mut properties = Vec::new();
        for (name, number) in numbers {
            properties.extend([heap.intern(name.as_bytes()).value(), heap.integer(number as i64)]);
        }
        properties
            .extend([heap.intern(b"type").value(), heap.string(&[type_letter(info.file_type())])?]);
        Ok(heap.list(&properties))
    }

    /// (fmkdir path [mode])
    /// Makes a directory, with the permissions 0775 by default, and gives `t`.
    /// (car (catch (fmkdir "/"))) => file-exists
    "fmkdir" |vm, path: Value, mode: Option<Value>| {
        let name = path_of("fmkdir", vm.expect(path, "(fmkdir path[ mode) - path")?)?;
        let mode = mode
            .map_or(Ok(0o775), |mode| vm.expect::<Integer>(mode, "(fmkdir path[ mode) - mode"))?;
        vm.permit("fmkdir")?;
        DirBuilder::new().mode(mode as u32).create(name).map(|()| Value::T).map_err(|reason| {
            let mut error = system_error(&reason, path, format_args!("(fmkdir path[ mode])"));
            if error.kind == sym::NOT_FOUND {
                error.kind = sym::INVALID_VALUE;
            }
            error
        })
    }

    /// (popen command [mode])
    /// Runs a shell command, and gives a stream on its output; on its input if `mode` is `"w"`.
    /// (fgets (popen "echo hi")) => "hi\n"
    "popen" |vm, command: Str, mode: Option<Str>| {
        let mode = mode.map_or(&b"r"[..], Str::bytes);
        if !matches!(mode, b"r" | b"w") {
            return Err(error!(
                INVALID_VALUE,
                Value::NIL,
                "(popen path[ mode]) - mode must be \"r\" or \"w\", got: {}",
                Lossy(mode)
            ));
        }
        vm.permit("popen")?;
        vm.heap.check_interrupt()?;
        vm.flush_output();
        let stream = Stream::from_process(&c_string("popen", command)?, mode == b"w");
        let context = format_args!("(popen path[ mode]) - popen() failed");
        Ok(vm.heap.native(stream.map_err(|reason| system_error(&reason, Value::NIL, context))?))
    }

    /// (pclose stream)
    /// Closes a stream from `popen`, waits for the command, and gives its wait status.
    /// (pclose (popen "exit 1")) => 256
    "pclose" |vm, stream: Value| {
        vm.argument::<&Stream>("pclose", &[stream], 0)?;
        close(vm, stream).map(Value::from)
    }

    /// (system command)
    /// Runs a shell command, and gives its wait status: 256 times its exit status.
    /// (system "true") => 0
    "system" |vm, command: Str| { system(vm, command).map(Value::from) }

    /// (getenv name)
    /// The value of an environment variable, or `nil`.
    /// (getenv "NO SUCH NAME") => nil
    "getenv" |vm, name: Str| { getenv(vm, "getenv", name) }

    /// (getcwd)
    /// The working directory.
    /// (substring (getcwd) 0 1) => "/"
    "getcwd" |vm| {
        vm.permit("getcwd")?;
        let directory = std::env::current_dir().map_err(|reason| failed(vm, "getcwd()", &reason))?;
        vm.heap.string(directory.as_os_str().as_bytes())
    }

    /// (fnmatch pattern name [flags])
    /// Whether `name` matches a shell pattern. `flags` is a sum of `FNM_PATHNAME`,
    /// `FNM_NOESCAPE` and `FNM_PERIOD`.
    /// (fnmatch "*.lsp" "init.lsp") => t
    "fnmatch" |vm, pattern: Str, name: Str, flags: Option<Integer>| {
        let has = |flag: i32| flags.unwrap_or(0) & i64::from(flag) != 0;
        let rules = Rules {
            pathname: has(libc::FNM_PATHNAME),
            no_escape: has(libc::FNM_NOESCAPE),
            period: has(libc::FNM_PERIOD),
            ignore_case: has(libc::FNM_CASEFOLD),
        };
        matches(&mut vm.heap, pattern.bytes(), name.bytes(), rules).map(Value::from)
    }
}

fn type_letter(file_type: FileType) -> u8 {
    let letters = [
        (file_type.is_file(), b'f'),
        (file_type.is_dir(), b'd'),
        (file_type.is_symlink(), b'l'),
        (file_type.is_block_device(), b'b'),
        (file_type.is_char_device(), b'c'),
        (file_type.is_fifo(), b'p'),
        (file_type.is_socket(), b's'),
    ];
    letters.iter().find(|(applies, _)| *applies).map_or(b'-', |&(_, letter)| letter)
}

pub(crate) fn system(vm: &mut Vm, command: Str) -> Result<i32> {
    vm.permit("system")?;
    vm.flush_output();
    let status = process::system(&c_string("system", command)?, &vm.heap.interrupter());
    // Ctrl-C reaches the command too, which may have ended first.
    vm.heap.check_interrupt()?;
    status.map_err(|reason| failed(vm, "system()", &reason))
}

pub(crate) fn getenv(vm: &mut Vm, function: &str, name: Str) -> Result {
    vm.permit(function)?;
    let value = std::env::var_os(path_of(function, name)?);
    value.map_or(Ok(Value::NIL), |value| vm.heap.string(value.as_bytes()))
}
