//! The map through which `perf` names native code.

use super::machine::Assembler;
use super::unit::Unit;
use crate::vm::Vm;
use std::fs::{Metadata, OpenOptions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};

/// Adds a line for new code, if the mode asks for that. A failure costs only the name.
pub(super) fn note(vm: &Vm, unit: &Unit, code: &Assembler) {
    if !vm.native.writes_perf_map {
        return;
    }
    let name = unit.plan.code().proto().name().map(|name| vm.heap.name(name).to_string());
    let name = name.as_deref().unwrap_or("lambda").replace('\n', " ");
    let line = format!("{:x} {:x} lisp:{name}\n", code.origin, code.bytes.len());
    // `perf` looks nowhere else, and anyone may have put a link, a pipe or a file there.
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
    let file =
        OpenOptions::new().append(true).create(true).mode(0o600).custom_flags(flags).open(path);
    // SAFETY: it has no conditions.
    let user = unsafe { libc::geteuid() };
    let is_own = |facts: Metadata| facts.is_file() && facts.uid() == user && facts.nlink() == 1;
    if let Ok(mut file) = file
        && file.metadata().is_ok_and(is_own)
    {
        let _ = file.write_all(line.as_bytes());
    }
}
