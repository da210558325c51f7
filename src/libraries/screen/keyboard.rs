//! Keys from a terminal in raw mode. There Ctrl-C is a key like any other, and sends no signal.
//! So a thread listens, and interrupts a program that does not come for that key.

use crate::os::{Interrupter, hangs_up};
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How long either thread waits before it looks at its flags.
const NAP: Duration = Duration::from_millis(20);
/// How long a program has to read a Ctrl-C, or to give up a terminal that has gone.
const GRACE: Duration = Duration::from_millis(300);

const CTRL_C: Key = Key::Named("INTR");

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Key {
    Character(char),
    Named(&'static str),
    Other,
}

impl Key {
    fn of(KeyEvent { code, modifiers, .. }: KeyEvent) -> Key {
        Key::Named(match code {
            KeyCode::Char(c) if !modifiers.contains(KeyModifiers::CONTROL) => {
                return Key::Character(c);
            }
            KeyCode::Char('c') => return CTRL_C,
            KeyCode::Char('d') => "EOF",
            KeyCode::Char('l') => "CLEAR",
            KeyCode::Char('h') | KeyCode::Backspace => "BSP",
            KeyCode::Char('j') | KeyCode::Enter => "ENTER",
            KeyCode::Delete => "DEL",
            KeyCode::End => "END",
            KeyCode::Esc => "ESC",
            KeyCode::Up => "UPARROW",
            KeyCode::Down => "DOWNARROW",
            KeyCode::Left => "LEFTARROW",
            KeyCode::Right => "RIGHTARROW",
            _ => return Key::Other,
        })
    }
}

#[derive(Default)]
struct Flags {
    closing: AtomicBool,
    ctrl_c_is_unread: AtomicBool,
}

pub(super) struct Keyboard {
    keys: Receiver<Key>,
    flags: Arc<Flags>,
    listener: Option<JoinHandle<()>>,
}

impl Keyboard {
    pub fn listen(terminal: File, interrupter: Interrupter) -> Keyboard {
        let ((sender, keys), flags) = (mpsc::channel(), Arc::<Flags>::default());
        let shared = Arc::clone(&flags);
        let listener = thread::Builder::new().spawn(move || {
            // The program learns of a failure from the channel, which is closed by then.
            if listen(&terminal, sender, &shared, &interrupter).is_err() {
                interrupt_unless_closed(&shared, &interrupter);
            }
        });
        Keyboard { keys, flags, listener: listener.ok() }
    }

    /// `None` if no key comes soon.
    pub fn next(&self) -> io::Result<Option<Key>> {
        match self.keys.recv_timeout(NAP) {
            Ok(key) => {
                self.flags.ctrl_c_is_unread.fetch_and(key != CTRL_C, Relaxed);
                Ok(Some(key))
            }
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(hung_up()),
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        self.flags.closing.store(true, Relaxed);
        self.listener.take().map(JoinHandle::join);
    }
}

fn hung_up() -> io::Error {
    io::Error::from_raw_os_error(libc::EIO)
}

fn interrupt_unless_closed(flags: &Flags, interrupter: &Interrupter) {
    let deadline = Instant::now() + GRACE;
    while !flags.closing.load(Relaxed) {
        if Instant::now() >= deadline {
            return interrupter.interrupt();
        }
        thread::sleep(NAP);
    }
}

fn listen(
    terminal: &File,
    keys: Sender<Key>,
    flags: &Flags,
    interrupter: &Interrupter,
) -> io::Result<()> {
    let (mut deadline, mut has_event) = (Instant::now(), false);
    while !flags.closing.load(Relaxed) {
        // The waiting is done here, since crossterm never returns from a terminal that has gone.
        if hangs_up(terminal, if has_event { Duration::ZERO } else { NAP }) {
            return Err(hung_up());
        }
        has_event = event::poll(Duration::ZERO)?;
        if has_event && let Event::Key(event) = event::read()? {
            let key = Key::of(event);
            if key == CTRL_C && !flags.ctrl_c_is_unread.swap(true, Relaxed) {
                deadline = Instant::now() + GRACE;
            }
            keys.send(key).map_err(io::Error::other)?;
        }
        if Instant::now() >= deadline && flags.ctrl_c_is_unread.swap(false, Relaxed) {
            interrupter.interrupt();
        }
    }
    Ok(())
}
