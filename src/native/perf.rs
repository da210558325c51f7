//! The map through which `perf` names native code.

use super::machine::Assembler;
use super::unit::Unit;
use crate::vm::Vm;
use std::fs::OpenOptions;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;

/// Adds a line for new code, if the mode asks for that. A failure costs only the name.
pub(super) fn note(vm: &Vm, unit: &Unit, code: &Assembler) {
    if !vm.native.writes_perf_map {
        return;
    }
    let name = unit.plan.code().proto().name().map(|name| vm.heap.name(name).to_string());
    let name = name.as_deref().unwrap_or("lambda").replace('\n', " ");
    let line = format!("{:x} {:x} lisp:{name}\n", code.origin, code.bytes.len());
    // `perf` looks nowhere else, and anyone may have put a link there.
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let file =
        OpenOptions::new().append(true).create(true).custom_flags(libc::O_NOFOLLOW).open(path);
    let _ = file.and_then(|mut file| file.write_all(line.as_bytes()));
}
