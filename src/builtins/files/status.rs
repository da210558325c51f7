//! What the system knows of a file, and making directories.

use crate::builtins::prelude::*;
use crate::builtins::streams::bytes::failed;
use std::fs::{self, DirBuilder, FileType};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt};

builtins! { pub(crate) static POSIX;
    /// (fstat path [linkp])
    /// `(size N mode N uid N gid N type "f")` for a file; with `linkp` for a link itself. The
    /// types are f, d, l, b, c, p and s, as for `find`.
    /// (prop-get (fstat "/") 'type) => "d"
    "fstat" |vm, path: Value, linkp: Option<bool>| {
        let text = vm.expect(path, "(fstat path[ linkp]) - stream")?;
        let name = path_of("fstat", &text)?;
        vm.permit(Capabilities::READ_FILES, "fstat")?;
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
        let text = vm.expect(path, "(fmkdir path[ mode) - path")?;
        let name = path_of("fmkdir", &text)?;
        let mode = mode
            .map_or(Ok(0o775), |mode| vm.expect::<Integer>(mode, "(fmkdir path[ mode) - mode"))?;
        vm.permit(Capabilities::WRITE_FILES, "fmkdir")?;
        DirBuilder::new().mode(mode as u32).create(name).map(|()| Value::T).map_err(|reason| {
            let mut error = system_error(&reason, path, format_args!("(fmkdir path[ mode])"));
            if error.kind == sym::NOT_FOUND {
                error.kind = sym::INVALID_VALUE;
            }
            error
        })
    }

    /// (getcwd)
    /// The working directory.
    /// (substring (getcwd) 0 1) => "/"
    "getcwd" |vm| {
        vm.permit(Capabilities::READ_FILES, "getcwd")?;
        let directory = std::env::current_dir().map_err(|reason| failed(vm, "getcwd()", &reason))?;
        vm.heap.string(directory.as_os_str().as_bytes())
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
