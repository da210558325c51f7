//! The limits and the other choices that a user makes in the environment, for a host that offers no way to.

use crate::os;
use crate::vm::Vm;
use std::env;
use std::io::{self, Write};

/// A number of bytes with an optional unit, such as `64M`.
pub(crate) fn parse_size(text: &str) -> Option<usize> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let factor = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "k" | "kb" | "kib" => 1 << 10,
        "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        _ => return None,
    };
    let bytes = digits.parse::<u64>().ok()?.checked_mul(factor)?;
    Some(bytes.try_into().unwrap_or(usize::MAX))
}

pub(super) fn limit_from_environment(vm: &mut Vm) {
    if let Some(bytes) = setting("FLISP_MEMORY_LIMIT", "a size such as 64M", parse_size) {
        vm.heap.set_limit(bytes);
        vm.has_users_cap = true;
    }
    if let Some(steps) = setting("FLISP_STEP_LIMIT", "a whole number", |text| text.parse().ok()) {
        vm.heap.set_step_limit(steps);
        vm.users_step_limit = steps;
    }
    #[cfg(native)]
    {
        let parse =
            |text: &str| ["off", "on", "always", "perf"].into_iter().find(|&mode| mode == text);
        let mode = setting("FLISP_NATIVE", "off, on, always or perf", parse);
        vm.native.hook = (mode != Some("off")).then_some(crate::native::run);
        (vm.native.is_eager, vm.native.writes_perf_map) =
            (mode == Some("always"), mode == Some("perf"));
    }
}

/// The complaint about a bad value is for the user, whom no host would pass it on to.
fn setting<T>(name: &str, expected: &str, parse: fn(&str) -> Option<T>) -> Option<T> {
    let text = env::var_os(name).filter(|text| !text.is_empty() && !os::is_privileged())?;
    let text = text.to_string_lossy();
    let value = parse(&text);
    if value.is_none() {
        let _ = writeln!(io::stderr(), "flisp: ignoring {name}: it takes {expected}, not '{text}'");
    }
    value
}
