//! Starting a program, and waiting for it. C's `system` and `pclose` cannot be interrupted, and
//! `std::process` takes far more room in the library.

use super::file::check;
use super::interrupter::Interrupter;
use super::keys::outlasting_keys;
use super::platform;
use super::signals::{signal_set, with_blocked};
use super::wait::heed;
use std::ffi::{CStr, CString, c_char};
use std::fs::File;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, OwnedFd};
use std::ptr;
use std::sync::Mutex;
use std::time::Duration;

const SHORTEST_NAP: Duration = Duration::from_micros(20);
const LONGEST_NAP: Duration = Duration::from_millis(10);
/// Long enough for a program to finish its work, once its pipe is closed or it is told to end.
const PATIENCE: Duration = Duration::from_millis(100);

/// Programs that were left running. The start of another clears away those that have ended.
static LEFT_RUNNING: Mutex<Vec<libc::pid_t>> = Mutex::new(Vec::new());

/// Dropped before its end, it is given a moment and then left running.
pub(crate) struct Process {
    /// `None` once it has been waited for.
    pid: Option<libc::pid_t>,
    waited: Duration,
}

/// The reading and the writing end. Neither takes the number of a standard stream that is closed.
pub(crate) fn pipe() -> io::Result<(File, File)> {
    let raised = |end: OwnedFd| if end.as_raw_fd() > 2 { Ok(end) } else { end.try_clone() };
    let (reader, writer) = io::pipe()?;
    Ok((raised(reader.into())?.into(), raised(writer.into())?.into()))
}

/// Runs a shell command line, and returns its wait status. As in a shell, a key that ends the
/// command also interrupts its caller, and one that the command handles does not.
pub(crate) fn system(command: &CStr, interrupter: &Interrupter) -> io::Result<i32> {
    let run = || Process::shell(command, [None; 3])?.wait(interrupter);
    // Or a host's handler might take the status.
    let (status, was_pressed) = outlasting_keys(|| with_blocked(&[libc::SIGCHLD], run));
    if was_pressed && status.as_ref().is_ok_and(|&status| libc::WIFSIGNALED(status)) {
        interrupter.interrupt();
    }
    status
}

/// The wait status of a child that has ended.
fn reap(pid: libc::pid_t) -> io::Result<Option<i32>> {
    let mut status = 0;
    // SAFETY: room for the status.
    let ended = unsafe { libc::waitpid(pid, &mut status, libc::WNOHANG) };
    check(ended == -1).map(|()| (ended != 0).then_some(status))
}

impl Process {
    pub fn shell(command: &CStr, streams: [Option<&File>; 3]) -> io::Result<Process> {
        Process::spawn(c"/bin/sh", &[c"sh", c"-c", command].map(CString::from), streams)
    }

    /// `program` is looked for on `PATH`. It starts with no signal blocked, and with `streams` in
    /// place of our standard ones.
    pub fn spawn(
        program: &CStr,
        arguments: &[CString],
        streams: [Option<&File>; 3],
    ) -> io::Result<Process> {
        if let Ok(mut left) = LEFT_RUNNING.try_lock() {
            left.retain(|&pid| matches!(reap(pid), Ok(None)));
        }
        let words = arguments.iter().map(|word| word.as_ptr().cast_mut());
        let argv: Vec<*mut c_char> = words.chain([ptr::null_mut()]).collect();
        let (mut actions, mut attributes) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        let (actions, attributes, mut pid) = (actions.as_mut_ptr(), attributes.as_mut_ptr(), 0);
        let flags = libc::POSIX_SPAWN_SETSIGMASK | libc::POSIX_SPAWN_SETSIGDEF;
        // SAFETY: both structures are initialized before their use and destroyed after it, and
        // `argv` holds C strings up to a null.
        let code = unsafe {
            libc::posix_spawn_file_actions_init(actions);
            libc::posix_spawnattr_init(attributes);
            libc::posix_spawnattr_setsigmask(attributes, &signal_set(&[]));
            libc::posix_spawnattr_setsigdefault(attributes, &signal_set(&[libc::SIGPIPE]));
            libc::posix_spawnattr_setflags(attributes, flags as i16);
            let redirect = |(to, from): (i32, Option<&File>)| {
                Some(libc::posix_spawn_file_actions_adddup2(actions, from?.as_raw_fd(), to))
            };
            let refusal = (0..).zip(streams).filter_map(redirect).find(|&code| code != 0);
            let (program, argv) = (program.as_ptr(), argv.as_ptr());
            let environ = platform::environment();
            let code = refusal.unwrap_or_else(|| {
                libc::posix_spawnp(&mut pid, program, actions, attributes, argv, environ)
            });
            libc::posix_spawnattr_destroy(attributes);
            libc::posix_spawn_file_actions_destroy(actions);
            code
        };
        match code {
            0 => Ok(Process { pid: Some(pid), waited: Duration::ZERO }),
            _ => Err(io::Error::from_raw_os_error(code)),
        }
    }

    /// Its wait status, the first time that it is found to have ended.
    pub fn status(&mut self) -> io::Result<Option<i32>> {
        let pid = self.pid.take().ok_or_else(|| io::Error::from_raw_os_error(libc::ECHILD))?;
        reap(pid).inspect(|status| self.pid = status.is_none().then_some(pid))
    }

    /// Sleeps for a small part of the time waited so far, and says for how long.
    pub fn nap(&mut self) -> Duration {
        let nap = (self.waited / 16).clamp(SHORTEST_NAP, LONGEST_NAP);
        std::thread::sleep(nap);
        self.waited += nap;
        nap
    }

    /// Gives its wait status. An interrupt ends it.
    pub fn wait(mut self, interrupter: &Interrupter) -> io::Result<i32> {
        loop {
            if let Some(status) = self.status()? {
                return Ok(status);
            }
            heed(interrupter).inspect_err(|_| self.end())?;
            self.nap();
        }
    }

    fn linger(&mut self) {
        self.waited = Duration::ZERO;
        while self.waited < PATIENCE && matches!(self.status(), Ok(None)) {
            self.nap();
        }
    }

    /// Asks first, so that it can put the terminal back.
    pub fn end(&mut self) {
        for signal in [libc::SIGTERM, libc::SIGKILL] {
            if let (Ok(None), Some(pid)) = (self.status(), self.pid) {
                // SAFETY: our own child, not waited for, so the number is still its own.
                unsafe { libc::kill(pid, signal) };
                self.linger();
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.linger();
        if let Some(pid) = self.pid
            && let Ok(mut left) = LEFT_RUNNING.lock()
            && left.try_reserve(1).is_ok()
        {
            left.push(pid);
        }
    }
}
