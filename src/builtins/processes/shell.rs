//! Shell commands, and the environment.

use crate::builtins::prelude::*;
use crate::builtins::streams::bytes::failed;
use crate::builtins::streams::close;
use crate::os::process;
use std::os::unix::ffi::OsStrExt;

builtins! { pub(crate) static POSIX;
    /// (popen command [mode])
    /// Runs a shell command, and gives a stream on its output; on its input if `mode` is `"w"`.
    /// (fgets (popen "echo hi")) => "hi\n"
    "popen" |vm, command: Str, mode: Option<Str>| {
        let mode = mode.as_ref().map_or(&b"r"[..], Str::bytes);
        if !matches!(mode, b"r" | b"w") {
            return Err(error!(
                INVALID_VALUE,
                Value::NIL,
                "(popen path[ mode]) - mode must be \"r\" or \"w\", got: {}",
                Lossy(mode)
            ));
        }
        vm.permit(Capabilities::PROCESSES, "popen")?;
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
}

pub(crate) fn system(vm: &mut Vm, command: Str) -> Result<i32> {
    vm.permit(Capabilities::PROCESSES, "system")?;
    vm.flush_output();
    let status = process::system(&c_string("system", command)?, &vm.heap.interrupter());
    // Ctrl-C reaches the command too, which may have ended first.
    vm.heap.check_interrupt()?;
    status.map_err(|reason| failed(vm, "system()", &reason))
}

pub(crate) fn getenv(vm: &mut Vm, function: &str, name: Str) -> Result {
    vm.permit(Capabilities::ENVIRONMENT, function)?;
    let value = std::env::var_os(path_of(function, &name)?);
    value.map_or(Ok(Value::NIL), |value| vm.heap.string(value.as_bytes()))
}
