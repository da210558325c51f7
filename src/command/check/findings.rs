//! What the checker has learnt of a program. None of it refers to an interpreter.

use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

#[derive(Default)]
pub(in crate::command) struct Findings {
    /// Those that were given come first, in their order. Then come all that they lead to.
    pub files: Vec<File>,
    /// In the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    /// Those of all files, and the local variables.
    pub definitions: Vec<Definition>,
    /// Each name in the files that means a definition, with its index.
    pub(super) references: Vec<(Place, usize)>,
    /// The global definitions that the first file can use, each as it has to spell it.
    pub(super) globals: Vec<(String, usize)>,
    /// Where each top-level form of the first file starts.
    pub(super) starts: Vec<usize>,
}

#[derive(Clone)]
pub(in crate::command) struct File {
    pub path: PathBuf,
    pub text: Rc<[u8]>,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(in crate::command) struct Place {
    /// An index into [`Findings::files`].
    pub file: usize,
    pub bytes: Range<usize>,
}

#[derive(PartialEq, Debug)]
pub(in crate::command) struct Diagnostic {
    pub place: Place,
    pub severity: Severity,
    /// One line.
    pub message: String,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(in crate::command) enum Severity {
    Error,
    Warning,
}

#[derive(Debug)]
pub(in crate::command) struct Definition {
    pub name: String,
    pub kind: Kind,
    /// A call with the parameters for arguments, such as `(area width &optional height)`.
    pub shape: Option<String>,
    pub documentation: Option<String>,
    /// Its name, or all of `form` if a macro has made the name up.
    pub place: Place,
    /// The form that makes it. A local variable is known within that.
    pub form: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(in crate::command) enum Kind {
    Function,
    Macro,
    Variable,
    Local,
}

/// Offsets are in the first file. Shipped names have no definition here: see `help::catalog`.
impl Findings {
    /// What the name means that is at `offset`, or ends there.
    pub fn definition_at(&self, offset: usize) -> Option<&Definition> {
        let is_there = |place: &Place| place.file == 0 && touches(&place.bytes, offset);
        let &(_, index) = self.references.iter().find(|(place, _)| is_there(place))?;
        Some(&self.definitions[index])
    }

    /// The top-level forms that touch `offset`, up to the next. A broken one has an end here too.
    pub fn forms_at(&self, offset: usize) -> Range<usize> {
        let start = self.starts.iter().rfind(|&&start| start < offset);
        let end = self.starts.iter().find(|&&start| start > offset);
        start.copied().unwrap_or(0)..end.copied().unwrap_or(self.files[0].text.len())
    }

    /// The names that can be written at `offset`: locals from the inside out, then globals.
    pub fn visible_at(&self, offset: usize) -> impl Iterator<Item = (&str, &Definition)> {
        let is_around = |it: &&Definition| {
            it.kind == Kind::Local
                && it.place.file == 0
                && touches(&(it.place.bytes.end..it.form.end), offset)
        };
        let mut locals: Vec<&Definition> = self.definitions.iter().filter(is_around).collect();
        locals.sort_by_key(|local| std::cmp::Reverse(local.place.bytes.start));
        let globals = self.globals.iter().map(|(name, index)| (&**name, &self.definitions[*index]));
        locals.into_iter().map(|local| (&*local.name, local)).chain(globals)
    }
}

fn touches(bytes: &Range<usize>, offset: usize) -> bool {
    (bytes.start..=bytes.end).contains(&offset)
}
