//! The line editor: rustyline, taught about parentheses and bound names.

use super::{Entry, allows_colour, history};
use crate::command::format::next_indentation;
use crate::command::outline::{Outline, word_start};
use crate::reader::Syntax;
use crate::vm::Vm;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{
    Cmd, ColorMode, CompletionType, ConditionalEventHandler, Config, Context, Event, EventContext,
    EventHandler, Helper, KeyCode, KeyEvent, Modifiers, RepeatCount,
};
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

thread_local! {
    /// There is one terminal, whichever loop asks for an entry.
    static EDITOR: RefCell<Option<Editor>> = const { RefCell::new(None) };
}

type Completeness = Arc<dyn Fn(&str) -> bool + Send + Sync>;

pub(super) fn read(vm: &Vm, prompt: &str, is_complete: Completeness) -> io::Result<Entry> {
    let outcome = EDITOR.with_borrow_mut(|editor| {
        let editor = match editor {
            Some(editor) => editor,
            None => editor.insert(Editor::new(history::path(vm.language.name))?),
        };
        editor.read(prompt, vm, is_complete)
    });
    match outcome {
        Ok(text) => Ok(Entry::Text(text.into_bytes())),
        Err(ReadlineError::Interrupted) => Ok(Entry::Cancelled),
        Err(ReadlineError::Eof) => Ok(Entry::End),
        Err(ReadlineError::Io(reason)) if reason.kind() == io::ErrorKind::InvalidData => {
            let _ = writeln!(io::stderr(), "flisp: the terminal sent text that is not UTF-8");
            Ok(Entry::Cancelled)
        }
        Err(ReadlineError::Io(reason)) => Err(reason),
        Err(ReadlineError::Errno(code)) => Err(code.into()),
        Err(other) => Err(io::Error::other(other)),
    }
}

struct Editor {
    lines: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    fn new(history: Option<PathBuf>) -> rustyline::Result<Editor> {
        let colour = allows_colour(io::stdout());
        let config = Config::builder()
            .max_history_size(history::MAX_ENTRIES)?
            .completion_type(CompletionType::List)
            .color_mode(if colour { ColorMode::Enabled } else { ColorMode::Disabled })
            .build();
        let mut editor = Editor { lines: rustyline::Editor::with_config(config)?, history };
        editor.lines.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
        editor.use_history_file(|lines, path| match path.exists() {
            true => lines.load_history(path),
            false => Ok(history::make_folder(path)?),
        });
        Ok(editor)
    }

    fn read(
        &mut self,
        prompt: &str,
        vm: &Vm,
        is_complete: Completeness,
    ) -> rustyline::Result<String> {
        let (names, syntax) = (vm.bound_names(), vm.language.syntax);
        self.lines.set_helper(Some(Assistant { names, syntax, shows_partner: Cell::new(false) }));
        let margin = prompt.rsplit('\n').next().map_or(0, |line| line.chars().count());
        for key in [KeyEvent(KeyCode::Enter, Modifiers::NONE), KeyEvent::ctrl('J')] {
            let enter = Enter { is_complete: Arc::clone(&is_complete), syntax, margin };
            self.lines.bind_sequence(key, EventHandler::Conditional(Box::new(enter)));
        }
        self.leave_unfinished_line()?;
        let text = self.lines.readline(prompt)?;
        // Saved at once, so that the entry outlives whatever it goes on to do.
        if !text.trim().is_empty() && self.lines.add_history_entry(&text)? {
            self.use_history_file(|_, path| Ok(history::add(path, &text)?));
        }
        Ok(text)
    }

    /// The prompt erases its row. A row's worth of spaces reaches the next one only if the
    /// program's output left the cursor in the middle of this one.
    fn leave_unfinished_line(&mut self) -> io::Result<()> {
        let columns = self.lines.dimensions().map_or(0, |(columns, _)| usize::from(columns));
        write!(io::stdout(), "{:columns$}\r", "")?;
        io::stdout().flush()
    }

    /// A file that fails is reported once, and then left alone.
    fn use_history_file(
        &mut self,
        action: impl FnOnce(
            &mut rustyline::Editor<Assistant, FileHistory>,
            &PathBuf,
        ) -> rustyline::Result<()>,
    ) {
        let Some(path) = self.history.take() else { return };
        match action(&mut self.lines, &path) {
            Ok(()) => self.history = Some(path),
            Err(reason) => {
                let path = path.display();
                let _ = writeln!(io::stderr(), "flisp: no history is kept in {path}: {reason}");
            }
        }
    }
}

/// Hands over a complete entry, and otherwise opens an indented line.
struct Enter {
    is_complete: Completeness,
    syntax: &'static Syntax,
    margin: usize,
}

impl ConditionalEventHandler for Enter {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        if (self.is_complete)(context.line()) {
            return Some(Cmd::AcceptLine);
        }
        let before = &context.line().as_bytes()[..context.pos()];
        let width = next_indentation(&Outline::of(before, self.syntax), self.margin);
        Some(Cmd::Insert(1, format!("\n{:width$}", "")))
    }
}

/// Completes names and marks parentheses.
struct Assistant {
    names: Vec<String>,
    syntax: &'static Syntax,
    shows_partner: Cell<bool>,
}

impl Assistant {
    fn outline<'text>(&self, text: &'text str) -> Outline<'text> {
        Outline::of(text.as_bytes(), self.syntax)
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        text: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &text[..cursor];
        let start = word_start(before);
        let word = &before[start..];
        let in_string = self.outline(before).ends_in_string();
        let names = self.names.iter().filter(|name| !in_string && name.starts_with(word));
        let names: Vec<Pair> =
            names.map(|name| Pair { display: name.clone(), replacement: name.clone() }).collect();
        if in_string || names.is_empty() && word.contains('/') {
            // On its own, since that completer takes a Lisp quote for a shell's.
            let path = before.rfind('"').filter(|_| in_string).unwrap_or(start);
            let (offset, paths) =
                FilenameCompleter::new().complete_path(&before[path..], cursor - path)?;
            return Ok((path + offset, paths));
        } else if before.rsplit('\n').next().is_some_and(|line| line.trim().is_empty()) {
            return Ok((cursor, vec![Pair { display: String::new(), replacement: "  ".into() }]));
        }
        Ok((start, names))
    }
}

impl Highlighter for Assistant {
    fn highlight<'text>(&self, text: &'text str, cursor: usize) -> Cow<'text, str> {
        match self.outline(text).partner(cursor).filter(|_| self.shows_partner.get()) {
            Some(at) => {
                let (before, partner, after) = (&text[..at], &text[at..=at], &text[at + 1..]);
                format!("{before}\x1b[1;36m{partner}\x1b[0m{after}").into()
            }
            None => text.into(),
        }
    }

    /// Whether the entry must be drawn anew, to show a mark or to take one away.
    fn highlight_char(&self, text: &str, cursor: usize, kind: CmdKind) -> bool {
        let shows = kind != CmdKind::ForcedRefresh && self.outline(text).partner(cursor).is_some();
        self.shows_partner.replace(shows) || shows
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {}

impl Helper for Assistant {}
