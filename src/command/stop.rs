//! Ending the work early, and telling the user why.

use crate::os::Reason;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// Why the work ends early. The user has already been told.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    Failure,
    Exit(u8),
    /// Whatever reads the output has had enough, as `head` does.
    OutputClosed,
}

pub(super) type Flow<T = ()> = std::result::Result<T, Stop>;

impl Stop {
    pub fn status(self) -> u8 {
        match self {
            Stop::Failure => 1,
            Stop::Exit(status) => status,
            Stop::OutputClosed => 0,
        }
    }

    /// Lets the work go on after a failure, and says whether there was none.
    pub fn forgive(flow: Flow) -> Flow<bool> {
        match flow {
            Err(Stop::Failure) => Ok(false),
            _ => flow.map(|()| true),
        }
    }
}

/// For what goes wrong outside Lisp.
pub(super) fn complain(message: impl Display) -> Stop {
    // There is nowhere else to say it.
    let _ = writeln!(io::stderr(), "flisp: {message}");
    Stop::Failure
}

pub(super) fn cannot(action: &str, path: &Path, reason: &io::Error) -> Stop {
    complain(format_args!("cannot {action} {}: {}", path.display(), Reason(reason)))
}

pub(super) fn output_failed(reason: io::Error) -> Stop {
    match reason.kind() {
        ErrorKind::BrokenPipe => Stop::OutputClosed,
        _ => cannot("write", "the output".as_ref(), &reason),
    }
}
