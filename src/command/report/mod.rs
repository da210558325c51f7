//! The full report of an error, for scripts and terminals. Its first line is a place, as
//! compilers write one and editors follow it, and then the line that a host would get.

mod backtrace;
mod excerpt;
pub(super) mod hints;
mod synonyms;

use super::console;
use super::sources::Sources;
use crate::printer::{Mode, print_at_most};
use crate::value::{Error, Lossy, Position, sym};
use crate::vm::Vm;
use excerpt::Excerpt;
use std::io;

/// How many bytes of the object at fault are shown.
const MAX_OBJECT: usize = 200;

pub(super) fn render(
    vm: &mut Vm,
    error: &Error,
    sources: &Sources,
    can_be_inspected: bool,
) -> String {
    let paint = Paint(console::allows_colour(io::stderr()));
    let position = error.position.as_ref().filter(|position| !position.file.is_empty());
    let lines = position.and_then(|position| sources.lines_around(position));
    let excerpt =
        position.zip(lines.as_deref()).map(|(position, lines)| excerpt(vm, error, position, lines));
    let position = excerpt.as_ref().map(|excerpt| &excerpt.position).or(position);

    let mut text = position.map_or(String::new(), |at| paint.strong(&at.to_string()) + ": ");
    text += &format!("{} {}\n", paint.alarm("error:"), headline(vm, error));
    let mut nearby = Vec::new();
    if let Some((excerpt, lines)) = excerpt.zip(lines) {
        text += &excerpt.render(&label(vm, error), paint);
        nearby = excerpt::words_of_last_form(&lines[..excerpt.position.line as usize]);
    }
    for hint in hints::hints(vm, error, &nearby) {
        text += &format!("{} {hint}\n", paint.strong("hint:"));
    }
    text.extend(error.trace.as_ref().map(|trace| backtrace::render(trace, paint)));
    if can_be_inspected {
        text += &(paint.faint("(locals n) and (in-frame n expr) look into these calls") + "\n");
    }
    text
}

pub(super) fn headline(vm: &mut Vm, error: &Error) -> String {
    let message = Lossy(&error.message);
    if error.culprit().is_none() {
        return message.to_string();
    }
    let (heap, style, mut object) = (&mut vm.heap, vm.language.style, Vec::new());
    // Where printing fails, what it has printed by then must do.
    let _ = print_at_most(heap, style, error.object, Mode::Readable, MAX_OBJECT, &mut object);
    if object.len() > 2 * MAX_OBJECT {
        object.splice(MAX_OBJECT.., *b"...");
    }
    format!("'{}', {message}", Lossy(&object))
}

fn excerpt(vm: &Vm, error: &Error, position: &Position, lines: &[String]) -> Excerpt {
    let lines = &lines[position.line as usize - 1..];
    if error.kind == sym::READ_INCOMPLETE {
        return Excerpt::of_character(position, &lines[0]);
    }
    let name = hints::unbound_name(error).map(|name| vm.heap.name(name).to_string());
    let at_name = name.and_then(|name| Excerpt::of_name(position, lines, &name));
    at_name.unwrap_or_else(|| Excerpt::of_form(position, &lines[0]))
}

/// The kind of error is what a program needs in order to catch it.
fn label(vm: &Vm, error: &Error) -> String {
    let kind = vm.heap.name(error.kind);
    match error.kind {
        sym::READ_INCOMPLETE => format!("{kind}: this begins here and never ends"),
        _ => kind.to_string(),
    }
}

/// Colours text, if the terminal and the user want that.
#[derive(Clone, Copy)]
struct Paint(bool);

impl Paint {
    fn with(self, code: &str, text: &str) -> String {
        if self.0 && !text.is_empty() {
            format!("\x1b[{code}m{text}\x1b[0m")
        } else {
            text.to_owned()
        }
    }

    fn alarm(self, text: &str) -> String {
        self.with("1;31", text)
    }

    fn strong(self, text: &str) -> String {
        self.with("1", text)
    }

    fn faint(self, text: &str) -> String {
        self.with("2", text)
    }
}
