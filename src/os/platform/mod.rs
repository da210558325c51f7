//! What the systems do differently. Of each pair of modules, both offer the same names.

pub(crate) mod buffer;

// Files, streams, the calendar, and facts about the process.
#[cfg(not(target_os = "linux"))]
mod bsd;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
pub(crate) use bsd::*;
#[cfg(target_os = "linux")]
pub(crate) use linux::*;

// The environment, signals and the stack.
#[cfg(target_os = "macos")]
mod apple;
#[cfg(not(target_os = "macos"))]
mod posix;
#[cfg(target_os = "macos")]
pub(crate) use apple::*;
#[cfg(not(target_os = "macos"))]
pub(crate) use posix::*;
