//! Drives a program in a pseudo-terminal, as a user would: type keys, then watch the screen.
//!
//! Include it with `#[path = "support/terminal.rs"] mod terminal;`.

#![allow(dead_code, reason = "each test crate uses a part of this module")]

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use pty_process::blocking::Pty;
use vt100::{Callbacks, Parser, Screen};

/// Only a failing test waits this long, so it allows for a busy machine.
const PATIENCE: Duration = Duration::from_secs(30);

/// A running program and its screen. Dropping it ends the program.
pub struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    parser: Parser<Replies>,
}

impl Terminal {
    /// Starts `command` on an xterm of 24 rows and 80 columns.
    pub fn start(command: Command) -> Self {
        Self::start_sized(command, 24, 80)
    }

    pub fn start_sized(mut command: Command, rows: u16, columns: u16) -> Self {
        if !command.get_envs().any(|(name, _)| name == "TERM") {
            command.env("TERM", "xterm");
        }
        let (pty, pts) = pty_process::blocking::open().expect("open a pseudo-terminal");
        pty.resize(pty_process::Size::new(rows, columns)).expect("size the terminal");
        let child =
            pty_process::blocking::Command::from(command).spawn(pts).expect("start the program");
        let pty = Arc::new(pty);
        Self {
            output: read_in_background(Arc::clone(&pty)),
            parser: Parser::new_with_callbacks(
                extent(rows),
                extent(columns),
                0,
                Replies::default(),
            ),
            pty,
            child,
        }
    }

    /// Types `keys`: `"\r"` is Enter, `"\x03"` Ctrl-C, `"\x1b[A"` the up arrow.
    pub fn send(&mut self, keys: impl AsRef<[u8]>) {
        (&*self.pty).write_all(keys.as_ref()).expect("type keys");
    }

    pub fn resize(&mut self, rows: u16, columns: u16) {
        self.parser.set_size(extent(rows), extent(columns));
        self.pty.resize(pty_process::Size::new(rows, columns)).expect("resize the terminal");
    }

    /// The screen as of the last wait.
    pub fn screen(&self) -> &Screen {
        self.parser.screen()
    }

    /// The rows of the screen as of the last wait, without trailing blanks.
    pub fn lines(&self) -> Vec<String> {
        lines(self.screen())
    }

    /// Waits until `text` is anywhere on the screen.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) {
        self.wait_until(text, |screen| screen.contents().contains(text));
    }

    /// Waits until a whole row reads `line`.
    #[track_caller]
    pub fn wait_for_line(&mut self, line: &str) {
        self.wait_until(line, |screen| lines(screen).iter().any(|row| row == line));
    }

    /// Waits until `ready` holds. `what` names the expectation if it never does.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, ready: impl Fn(&Screen) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !ready(self.screen()) {
            if !self.advance(deadline, what) {
                self.fail("the program ended", what);
            }
        }
    }

    /// Waits until the program has closed the terminal and ended.
    #[track_caller]
    pub fn wait_for_exit(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        while self.advance(deadline, "the program's end") {}
        self.child.wait().expect("collect the exit status")
    }

    /// Puts the next piece of output on the screen. False when there will be no more.
    #[track_caller]
    fn advance(&mut self, deadline: Instant, what: &str) -> bool {
        let Some(left) = deadline.checked_duration_since(Instant::now()) else {
            self.fail("time ran out", what);
        };
        match self.output.recv_timeout(left) {
            Ok(bytes) => self.parser.process(&bytes),
            Err(RecvTimeoutError::Disconnected) => return false,
            Err(RecvTimeoutError::Timeout) => self.fail("time ran out", what),
        }
        let replies = std::mem::take(&mut self.parser.callbacks_mut().0);
        // A program may end without reading the answer to its question.
        let _ = (&*self.pty).write_all(replies.as_bytes());
        true
    }

    #[track_caller]
    fn fail(&self, reason: &str, what: &str) -> ! {
        let screen = self.lines().join("\n");
        panic!("{reason} while waiting for {what:?}; the screen:\n{screen}");
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The rows of `screen`, without trailing blanks.
pub fn lines(screen: &Screen) -> Vec<String> {
    let rows = screen.rows(0, screen.size().1.get());
    rows.map(|row| row.trim_end().to_owned()).collect()
}

fn extent(cells: u16) -> NonZeroU16 {
    NonZeroU16::new(cells).expect("a terminal has at least one row and column")
}

fn read_in_background(pty: Arc<Pty>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let mut buffer = [0; 4096];
        // Linux reports the closing of the other side as an error.
        while let Ok(count @ 1..) = (&*pty).read(&mut buffer) {
            if sender.send(buffer[..count].to_vec()).is_err() {
                break;
            }
        }
    });
    receiver
}

/// Answers to the questions that line editors ask of a terminal, not yet sent.
#[derive(Default)]
struct Replies(String);

impl Callbacks for Replies {
    fn unhandled_csi(
        &mut self,
        screen: &mut Screen,
        prefix: Option<u8>,
        _: Option<u8>,
        parameters: &[&[u16]],
        action: char,
    ) {
        match (prefix, parameters, action) {
            (None, [[6]], 'n') => {
                let (row, column) = screen.cursor_position();
                self.0 += &format!("\x1b[{};{}R", row + 1, column + 1);
            }
            (None, _, 'c') => self.0 += "\x1b[?62c",
            _ => {}
        }
    }
}
