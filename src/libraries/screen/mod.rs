//! The whole terminal as a screen, for l1 and for fLisp's `(require 'screen)`.

mod keyboard;
mod library;

pub(crate) use keyboard::Key;
pub(crate) use library::LIBRARY;

use crate::builtins::interrupt_on_ctrl_c;
use crate::builtins::prelude::*;
use crate::os::Reason;
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, style};
use keyboard::Keyboard;
use std::fs::File;
use std::io::{self, BufWriter};
use std::sync::{Mutex, MutexGuard, PoisonError};
use unicode_width::UnicodeWidthChar;

/// A process has one terminal.
static SCREEN: Mutex<Option<Screen>> = Mutex::new(None);

/// The terminal is in raw mode, on its alternate screen, for as long as this exists.
struct Screen {
    terminal: BufWriter<File>,
    keyboard: Keyboard,
}

impl Screen {
    fn open(vm: &Vm) -> io::Result<Screen> {
        let terminal = BufWriter::new(File::options().write(true).open("/dev/tty")?);
        let keys = File::open("/dev/tty")?;
        terminal::enable_raw_mode()?;
        let mut screen =
            Screen { terminal, keyboard: Keyboard::listen(keys, vm.heap.interrupter()) };
        execute!(screen.terminal, EnterAlternateScreen, Clear(ClearType::All), cursor::Hide)?;
        Ok(screen)
    }

    /// What falls outside the screen is left out, and a control character shows as a space.
    fn write(&mut self, mut x: i64, y: i64, text: &str) -> io::Result<()> {
        let (columns, rows) = terminal::size()?;
        let (mut start, mut visible) = (None, String::new());
        for character in text.chars().map(|c| if c.is_control() { ' ' } else { c }) {
            let end = x.saturating_add(character.width().unwrap_or(0) as i64);
            if x >= 0 && end <= columns.into() {
                start.get_or_insert(x as u16);
                visible.push(character);
            }
            x = end;
        }
        let Some(column) = start.filter(|_| (0..rows.into()).contains(&y)) else { return Ok(()) };
        execute!(self.terminal, cursor::MoveTo(column, y as u16), style::Print(visible))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // These fail only if the terminal is gone.
        let _ = execute!(self.terminal, cursor::Show, LeaveAlternateScreen);
        let _ = terminal::disable_raw_mode();
    }
}

fn current() -> MutexGuard<'static, Option<Screen>> {
    SCREEN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failure(reason: io::Error) -> Box<Error> {
    error!(IO_ERROR, Value::NIL, "the screen needs a terminal: {}", Reason(&reason))
}

fn with_screen<T>(action: impl FnOnce(&mut Screen) -> io::Result<T>) -> Result<T> {
    match &mut *current() {
        Some(screen) => action(screen).map_err(failure),
        None => Err(error!(IO_ERROR, Value::NIL, "screen not initialized")),
    }
}

pub(crate) fn start(vm: &mut Vm) -> Result<()> {
    vm.permit(Capabilities::PROCESSES, "screen-start")?;
    let mut screen = current();
    if screen.is_some() {
        return Err(error!(IO_ERROR, Value::NIL, "screen already initialized"));
    }
    // What has been printed belongs on the ordinary screen.
    vm.flush_output();
    *screen = Some(Screen::open(vm).map_err(failure)?);
    // Or a SIGINT would end the process with the terminal as it is now.
    interrupt_on_ctrl_c(vm);
    Ok(())
}

/// Gives the terminal back as it was, if a program has taken it.
pub(crate) fn restore() {
    current().take();
}

pub(crate) fn clear() -> Result<()> {
    with_screen(|screen| execute!(screen.terminal, Clear(ClearType::All)))
}

/// `(width height)`
pub(crate) fn size(vm: &mut Vm) -> Result {
    let (columns, rows) = with_screen(|_| terminal::size())?;
    Ok(vm.heap.list(&[columns, rows].map(|count| usize::from(count).into())))
}

/// Columns and rows count from 0.
pub(crate) fn write(x: i64, y: i64, text: &[u8]) -> Result<()> {
    with_screen(|screen| screen.write(x, y, &String::from_utf8_lossy(text)))
}

/// Waits for a key.
pub(crate) fn key(vm: &mut Vm) -> Result<Key> {
    loop {
        vm.heap.check_interrupt()?;
        if let Some(key) = with_screen(|screen| screen.keyboard.next())? {
            return Ok(key);
        }
    }
}
