//! A program that runs with all three standard streams on pipes. It never blocks for long, so its
//! caller can stop it.

use super::file::check;
use super::process::{Process, pipe};
use super::signals::without_write_signals;
use std::ffi::CString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::time::Duration;

/// Dropped before its end, it is killed.
pub(crate) struct Child {
    process: Process,
    /// Our ends of its input, output and errors, for as long as they are open.
    pipes: [Option<File>; 3],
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
            process: Process::spawn(
                &arguments[0],
                arguments,
                [&input.0, &output.1, &errors.1].map(Some),
            )?,
            pipes: [input.1, output.0, errors.0].map(Some),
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
            return self.await_end();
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

    fn await_end(&mut self) -> io::Result<Progress> {
        let Some(status) = self.process.status()? else {
            return Ok(Progress::Waited(self.process.nap()));
        };
        Ok(Progress::Ended(match libc::WIFSIGNALED(status) {
            true => 128 + libc::WTERMSIG(status),
            false => libc::WEXITSTATUS(status),
        }))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.process.end();
    }
}
