//! What a script may do outside its interpreter.

use super::Vm;
use crate::value::{Result, Value, error};
use std::ops::BitOr;

/// A set of things that scripts may do outside their interpreter. Sets are joined with `|`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Capabilities(u32);

impl Capabilities {
    /// Nothing at all.
    pub const NONE: Capabilities = Capabilities(0);
    /// Reading and loading files and descriptors, and looking at folders.
    pub const READ_FILES: Capabilities = Capabilities(1);
    /// Writing, making and removing files and folders, and writing to descriptors.
    pub const WRITE_FILES: Capabilities = Capabilities(2);
    /// Running programs, which can do all the rest, and changing this process.
    pub const PROCESSES: Capabilities = Capabilities(4);
    /// Environment variables.
    pub const ENVIRONMENT: Capabilities = Capabilities(8);
    /// Reading the time, and sleeping.
    pub const CLOCK: Capabilities = Capabilities(16);

    pub(crate) const FILES: Capabilities = Capabilities(1 | 2);
    pub(crate) const ALL: Capabilities = Capabilities(u32::MAX);

    pub(crate) const fn from_bits(bits: u32) -> Capabilities {
        Capabilities(bits)
    }

    /// For opening a file in a mode of `fopen`.
    pub(crate) fn to_open(mode: &[u8]) -> Capabilities {
        match mode {
            _ if mode.contains(&b'+') => Capabilities::FILES,
            [b'r', ..] => Capabilities::READ_FILES,
            _ => Capabilities::WRITE_FILES,
        }
    }
}

impl BitOr for Capabilities {
    type Output = Capabilities;

    fn bitor(self, other: Capabilities) -> Capabilities {
        Capabilities(self.0 | other.0)
    }
}

impl Vm {
    /// Every way into the full sandbox ends here. It leaves the clock, and cannot be undone.
    pub fn sandbox(&mut self) {
        self.capabilities.0 &= Capabilities::CLOCK.0;
        self.set_native(false);
    }

    pub fn is_sandboxed(&self) -> bool {
        let system = Capabilities::FILES | Capabilities::PROCESSES | Capabilities::ENVIRONMENT;
        self.capabilities.0 & system.0 == 0
    }

    /// Drops all that is not `allowed`, for good.
    pub fn restrict(&mut self, allowed: Capabilities) {
        self.capabilities.0 &= allowed.0;
        if self.is_sandboxed() {
            self.sandbox();
        }
    }

    pub fn may(&self, needed: Capabilities) -> bool {
        self.capabilities.0 & needed.0 == needed.0
    }

    /// Every builtin that reaches outside the interpreter asks this first.
    pub fn permit(&self, needed: Capabilities, function: &str) -> Result<()> {
        match self.may(needed) {
            true => Ok(()),
            false => Err(error!(
                PERMISSION_DENIED,
                Value::NIL,
                "({function}) - not allowed in a sandbox"
            )),
        }
    }
}
