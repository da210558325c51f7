//! The system calls behind processes, their groups and the terminal.
//!
//! # Safety
//!
//! Two kinds of thread may run beside Lisp: one listens for keys while a screen is open, and others
//! wait in `pclose`. They share with it only a channel, what the C library keeps whole across a
//! fork, and the environment, which is read and changed under std's lock. So a forked child may go
//! on running Rust. Otherwise every block here passes numbers, C strings, or pointers to its own
//! initialized variables.

#![expect(clippy::undocumented_unsafe_blocks, reason = "the argument above covers them all")]

use super::platform::{fpurge, stdin};
use super::signals::{LAST_SIGNAL, with_blocked};
use libc::{c_int, pid_t};
use std::env;
use std::ffi::{CStr, CString, OsStr};
use std::io;
use std::mem::zeroed;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;

/// What the keyboard and the terminal send, which a shell must outlive.
const JOB_CONTROL_SIGNALS: [c_int; 4] =
    [libc::SIGQUIT, libc::SIGTSTP, libc::SIGTTIN, libc::SIGTTOU];
const TERMINAL: c_int = libc::STDIN_FILENO;

fn check(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

fn with_signals_blocked<T>(work: impl FnOnce() -> T) -> T {
    with_blocked(&Vec::from_iter(1..=LAST_SIGNAL), work)
}

/// Undoes the ignoring of signals, which a new program would inherit. Returns what they did.
fn stop_ignoring_signals() -> Vec<(c_int, libc::sighandler_t)> {
    let signals = JOB_CONTROL_SIGNALS.into_iter().chain([libc::SIGPIPE, libc::SIGXFSZ]);
    signals.map(|signal| (signal, unsafe { libc::signal(signal, libc::SIG_DFL) })).collect()
}

/// The child's id, or `None` in the child. It joins `group` if there is one, where 0 is a new one.
pub(crate) fn fork(group: Option<pid_t>, gets_terminal: bool) -> io::Result<Option<pid_t>> {
    // A key that is pressed meanwhile takes effect once the child has its own dispositions.
    with_signals_blocked(|| unsafe {
        let child = check(libc::fork())?;
        // Both sides do this, since either may run first and need it done.
        if let Some(group) = group {
            libc::setpgid(child, group);
            if gets_terminal {
                libc::tcsetpgrp(TERMINAL, libc::getpgid(child));
            }
        }
        if child == 0 {
            stop_ignoring_signals();
            libc::signal(libc::SIGINT, libc::SIG_DFL);
        }
        Ok((child != 0).then_some(child))
    })
}

/// Ends a forked child. Closing its streams would move the file offsets that its parent shares.
pub(crate) fn exit_child(status: u8) -> ! {
    unsafe { libc::_exit(status.into()) }
}

/// Returns only if it fails.
pub(crate) fn execute(program: &CStr, words: &[CString]) -> io::Error {
    let pointers: Vec<_> = words.iter().map(|word| word.as_ptr()).chain([ptr::null()]).collect();
    let dispositions = stop_ignoring_signals();
    unsafe { libc::execvp(program.as_ptr(), pointers.as_ptr()) };
    let reason = io::Error::last_os_error();
    for (signal, disposition) in dispositions {
        unsafe { libc::signal(signal, disposition) };
    }
    reason
}

/// A child that has ended, stopped or gone on, and its raw status. `None` if there is no news.
pub(crate) fn wait(child: pid_t, blocks: bool) -> io::Result<Option<(pid_t, c_int)>> {
    let options = libc::WUNTRACED | libc::WCONTINUED | if blocks { 0 } else { libc::WNOHANG };
    let mut status = 0;
    let child = check(unsafe { libc::waitpid(child, &mut status, options) })?;
    Ok((child != 0).then_some((child, status)))
}

pub(crate) fn send_signal(target: pid_t, signal: c_int) -> io::Result<()> {
    check(unsafe { libc::kill(target, signal) }).map(drop)
}

pub(crate) fn describe_signal(signal: c_int) -> Vec<u8> {
    // SAFETY: the text is copied before anything can ask for another.
    unsafe {
        libc::strsignal(signal)
            .as_ref()
            .map_or(Vec::new(), |text| CStr::from_ptr(text).to_bytes().to_vec())
    }
}

/// Makes `descriptor` refer to what `source` does. `release` closes `source`, which may be the
/// very same number.
pub(crate) fn replace_descriptor(
    descriptor: c_int,
    source: c_int,
    release: impl FnOnce(),
) -> io::Result<()> {
    unsafe {
        let spare =
            check(libc::fcntl(source, libc::F_DUPFD_CLOEXEC, descriptor.saturating_add(1)))?;
        release();
        let outcome = check(libc::dup2(spare, descriptor));
        libc::close(spare);
        if descriptor == libc::STDIN_FILENO {
            // What was read ahead came from the old input.
            fpurge(stdin);
            libc::clearerr(stdin);
        }
        outcome.map(drop)
    }
}

/// Whether this process has the terminal, and from now on cannot be stopped from the keyboard.
pub(crate) fn control_jobs() -> bool {
    unsafe {
        let owner = || libc::tcgetpgrp(TERMINAL);
        if owner() >= 0 && owner() != libc::getpgrp() {
            // Started in the background: wait for `fg`.
            libc::kill(0, libc::SIGTTIN);
        }
        let has_terminal = owner() == libc::getpgrp();
        for signal in JOB_CONTROL_SIGNALS.into_iter().filter(|_| has_terminal) {
            libc::signal(signal, libc::SIG_IGN);
        }
        has_terminal
    }
}

/// `None` is this process's own group.
pub(crate) fn give_terminal(group: Option<pid_t>) -> io::Result<()> {
    with_signals_blocked(|| unsafe {
        check(libc::tcsetpgrp(TERMINAL, group.unwrap_or_else(|| libc::getpgrp()))).map(drop)
    })
}

pub(crate) fn terminal_modes() -> io::Result<libc::termios> {
    unsafe {
        let mut modes = zeroed();
        check(libc::tcgetattr(TERMINAL, &mut modes)).map(|_| modes)
    }
}

pub(crate) fn set_terminal_modes(modes: &libc::termios) -> io::Result<()> {
    with_signals_blocked(|| {
        check(unsafe { libc::tcsetattr(TERMINAL, libc::TCSADRAIN, modes) }).map(drop)
    })
}

/// `None` removes the variable.
pub(crate) fn set_variable(name: &CStr, value: Option<&CStr>) -> io::Result<()> {
    // What the C library refuses, std would panic at.
    if name.is_empty() || name.to_bytes().contains(&b'=') {
        return Err(io::Error::from_raw_os_error(libc::EINVAL));
    }
    let name = OsStr::from_bytes(name.to_bytes());
    match value {
        Some(value) => unsafe { env::set_var(name, OsStr::from_bytes(value.to_bytes())) },
        None => unsafe { env::remove_var(name) },
    }
    Ok(())
}

pub(crate) fn may_execute(path: &Path) -> bool {
    let path = CString::new(path.as_os_str().as_bytes());
    path.is_ok_and(|path| unsafe { libc::access(path.as_ptr(), libc::X_OK) } == 0)
}

/// The home directory of a user.
pub(crate) fn home_of(user: &[u8]) -> Option<Vec<u8>> {
    let user = CString::new(user).ok()?;
    // SAFETY: the text is copied before anything can ask for another.
    unsafe {
        let directory = libc::getpwnam(user.as_ptr()).as_ref()?.pw_dir.as_ref()?;
        Some(CStr::from_ptr(directory).to_bytes().to_vec())
    }
}
