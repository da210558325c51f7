//! A program that runs with all three standard streams on pipes. This takes far less room in the
//! library than `std::process`, and never blocks for long, so its caller can stop it.

use super::file::check;
use super::signals::{signal_set, without_write_signals};
use std::ffi::{CString, c_char};
use std::fs::File;
use std::io::{self, Read, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, OwnedFd};
use std::ptr;
use std::time::Duration;

unsafe extern "C" {
    static environ: *const *mut c_char;
}

/// Dropped before its end, it is killed.
pub(crate) struct Child {
    /// `None` once it has been waited for.
    pid: Option<libc::pid_t>,
    /// Our ends of its input, output and errors, for as long as they are open.
    pipes: [Option<File>; 3],
    /// How long to wait next for a program that has closed its streams.
    patience: Duration,
}

pub(crate) enum Progress {
    /// The buffer holds this much of its output (stream 0) or its errors (stream 1).
    Wrote {
        stream: usize,
        length: usize,
    },
    Waited(Duration),
    /// With this status, as a shell reports it.
    Ended(i32),
}

/// The reading and the writing end. Neither takes the number of a standard stream that is closed.
fn pipe() -> io::Result<(File, File)> {
    let raised = |end: OwnedFd| if end.as_raw_fd() > 2 { Ok(end) } else { end.try_clone() };
    let (reader, writer) = io::pipe()?;
    Ok((raised(reader.into())?.into(), raised(writer.into())?.into()))
}

/// Starts a program with `streams` as its standard ones, and with no signal blocked.
fn spawn(arguments: &[CString], streams: &[File; 3]) -> io::Result<libc::pid_t> {
    let words = arguments.iter().map(|word| word.as_ptr().cast_mut());
    let argv: Vec<*mut c_char> = words.chain([ptr::null_mut()]).collect();
    let (mut actions, mut attributes, mut pid) = (MaybeUninit::uninit(), MaybeUninit::uninit(), 0);
    let (actions, attributes) = (actions.as_mut_ptr(), attributes.as_mut_ptr());
    let flags = libc::POSIX_SPAWN_SETSIGMASK | libc::POSIX_SPAWN_SETSIGDEF;
    // SAFETY: both structures are initialized before their use and destroyed after it, and
    // `argv` holds C strings up to a null.
    let code = unsafe {
        libc::posix_spawn_file_actions_init(actions);
        libc::posix_spawnattr_init(attributes);
        libc::posix_spawnattr_setsigmask(attributes, &signal_set(&[]));
        libc::posix_spawnattr_setsigdefault(attributes, &signal_set(&[libc::SIGPIPE]));
        libc::posix_spawnattr_setflags(attributes, flags as i16);
        let redirect = |(to, from): (i32, &File)| {
            libc::posix_spawn_file_actions_adddup2(actions, from.as_raw_fd(), to)
        };
        let code = (0..).zip(streams).map(redirect).find(|&code| code != 0).unwrap_or_else(|| {
            libc::posix_spawnp(&mut pid, argv[0], actions, attributes, argv.as_ptr(), environ)
        });
        libc::posix_spawnattr_destroy(attributes);
        libc::posix_spawn_file_actions_destroy(actions);
        code
    };
    if code == 0 { Ok(pid) } else { Err(io::Error::from_raw_os_error(code)) }
}

fn is_transient(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EINTR | libc::EAGAIN))
}

impl Child {
    /// The first of `arguments`, which exists, is looked for on `PATH`.
    pub fn spawn(arguments: &[CString]) -> io::Result<Child> {
        let (input, output, errors) = (pipe()?, pipe()?, pipe()?);
        // SAFETY: an open descriptor.
        check(unsafe { libc::fcntl(input.1.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) } == -1)?;
        Ok(Child {
            pid: Some(spawn(arguments, &[input.0, output.1, errors.1])?),
            pipes: [input.1, output.0, errors.0].map(Some),
            patience: Duration::from_micros(50),
        })
    }

    /// Feeds it some of `input`, or takes some of what it wrote, waiting up to `limit` for either.
    pub fn advance(
        &mut self,
        input: &mut &[u8],
        buffer: &mut [u8],
        limit: Duration,
    ) -> io::Result<Progress> {
        if input.is_empty() {
            self.pipes[0] = None;
        }
        if self.pipes.iter().all(Option::is_none) {
            return self.await_end(limit);
        }
        let ready = match self.ready_pipe(limit) {
            Ok(Some(ready)) => ready,
            Err(error) if !is_transient(&error) => return Err(error),
            _ => return Ok(Progress::Waited(limit)),
        };
        let Some(pipe) = &mut self.pipes[ready] else { return Ok(Progress::Waited(limit)) };
        let moved = if ready == 0 {
            without_write_signals(|| pipe.write(input))
        } else {
            pipe.read(buffer)
        };
        match moved {
            Ok(length) if ready == 0 => *input = &input[length..],
            Ok(0) => self.pipes[ready] = None,
            Ok(length) => return Ok(Progress::Wrote { stream: ready - 1, length }),
            Err(error) if is_transient(&error) => {}
            // It does not want the rest of its input.
            Err(_) if ready == 0 => *input = &[],
            Err(error) => return Err(error),
        }
        Ok(Progress::Waited(Duration::ZERO))
    }

    fn ready_pipe(&self, limit: Duration) -> io::Result<Option<usize>> {
        let mut watched: [libc::pollfd; 3] = std::array::from_fn(|index| libc::pollfd {
            fd: self.pipes[index].as_ref().map_or(-1, File::as_raw_fd),
            events: if index == 0 { libc::POLLOUT } else { libc::POLLIN },
            revents: 0,
        });
        // SAFETY: three entries.
        check(unsafe { libc::poll(watched.as_mut_ptr(), 3, limit.as_millis() as i32) } == -1)?;
        Ok(watched.iter().position(|pipe| pipe.revents != 0))
    }

    fn await_end(&mut self, limit: Duration) -> io::Result<Progress> {
        let (pid, mut status) = (self.pid.take().ok_or(io::ErrorKind::NotFound)?, 0);
        // SAFETY: room for the status.
        let ended = unsafe { libc::waitpid(pid, &mut status, libc::WNOHANG) };
        check(ended == -1)?;
        if ended == 0 {
            self.pid = Some(pid);
            self.patience = limit.min(2 * self.patience);
            std::thread::sleep(self.patience);
            return Ok(Progress::Waited(self.patience));
        }
        Ok(Progress::Ended(match libc::WIFSIGNALED(status) {
            true => 128 + libc::WTERMSIG(status),
            false => libc::WEXITSTATUS(status),
        }))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let Some(pid) = self.pid else { return };
        // SAFETY: our own child, which has not been waited for, so the number is still its own.
        unsafe {
            libc::kill(pid, libc::SIGKILL);
            while libc::waitpid(pid, ptr::null_mut(), 0) == -1
                && is_transient(&io::Error::last_os_error())
            {}
        }
    }
}
