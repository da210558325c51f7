//! What a language is made of: a syntax, a printing style, and modules of definitions.

use super::{Builtin, Packed, Standard, Vm};
use crate::os;
use crate::printer::Style;
use crate::reader::Syntax;
use crate::value::{Error, Str, Symbol, Value};

/// Whatever differs between languages is a field here.
#[derive(Clone, Copy)]
pub(crate) struct Language {
    pub name: &'static str,
    pub syntax: &'static Syntax,
    pub style: &'static Style,
    /// What programs see, in the order of search.
    pub modules: &'static [&'static Module],
    /// What shipped code sees before that: it is written in the current language.
    pub base: &'static Module,
    /// What `require` finds, in the order of search.
    pub libraries: &'static [&'static [Library]],
    /// The well-known symbols up to this one cannot be assigned.
    pub last_constant: Symbol,
    pub numbers_are_doubles: bool,
    /// Well-known symbols that it spells otherwise. Their usual names evaluate to them.
    pub respellings: &'static [(Symbol, &'static str)],
    /// Globals that hold a standard stream, or `nil` if that is not connected.
    pub stream_names: &'static [(Standard, &'static str)],
    /// Whether raising `end-of-file` tells a host that the program has finished.
    pub ends_at_end_of_file: bool,
    /// The error for a path that the system would not open in a mode.
    pub cannot_open: fn(Str, &[u8], &std::io::Error) -> Box<Error>,
    /// Its shipped macros depend on nothing but their forms, and change nothing as they expand. So a
    /// call of one may be expanded before it is reached. If that fails, it is tried again then.
    pub has_pure_macros: bool,
    /// Whether `&optional`, `&rest` and `&key` are markers among parameters, or just names.
    pub has_parameter_markers: bool,
    /// What a name means at the head of a program's form, whatever variable has that name.
    pub keywords: Option<&'static Module>,
    /// Makes the initial value of a name that no module lists, such as one of an endless family.
    pub derive: Option<fn(&mut Vm, Symbol) -> Option<Value>>,
}

/// A set of definitions. Those whose names are `%` and a word are for shipped code only.
pub(crate) struct Module {
    pub builtins: &'static [&'static [Builtin]],
    /// Texts in which each `(defun name`, `(defmacro name` and `(setq name` at the start of a
    /// line defines that name. The value of a `setq` is an atom, or another shipped name.
    pub sources: &'static [&'static Packed],
}

/// What `require` loads.
pub(crate) struct Library {
    pub name: &'static str,
    /// Definitions that become available, where the program has none of its own.
    pub module: Option<&'static Module>,
    /// A text that is evaluated. It is bound early to the shipped definitions.
    pub source: &'static str,
}

pub(crate) enum Definition {
    Builtin(&'static Builtin),
    /// `start` is at the line end before the definition.
    Source {
        source: &'static str,
        start: usize,
    },
}

impl Module {
    pub fn find(&self, name: &[u8]) -> Option<Definition> {
        let mut builtins = self.builtins.iter().copied().flatten();
        let builtin = builtins.find(|builtin| builtin.signature.name.as_bytes() == name);
        builtin.map(Definition::Builtin).or_else(|| {
            let spaced = [b" ", name, b" "].concat();
            let mut sources = self.sources.iter().filter(|source| source.defines(&spaced));
            sources.find_map(|source| find_definition(source.text(), &spaced))
        })
    }

    /// The names that programs see.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.all_names().filter(|name| !is_private(name.as_bytes()))
    }

    /// The name of each definition, private or not.
    pub fn all_names(&self) -> impl Iterator<Item = &'static str> {
        let builtins =
            self.builtins.iter().copied().flatten().map(|builtin| builtin.signature.name);
        let defined = self.sources.iter().flat_map(|source| source.names());
        builtins.chain(defined)
    }
}

impl Library {
    pub fn find(&self, name: &[u8]) -> Option<Definition> {
        self.module.filter(|_| !is_private(name))?.find(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.module.into_iter().flat_map(Module::names)
    }
}

const DEFINERS: [&str; 3] = ["\n(defun", "\n(defmacro", "\n(setq"];

fn find_definition(source: &'static str, spaced_name: &[u8]) -> Option<Definition> {
    let (text, mut from) = (source.as_bytes(), 0);
    loop {
        let at = from + os::find_bytes(&text[from..], spaced_name)?;
        if let Some(definer) =
            DEFINERS.iter().find(|definer| text[..at].ends_with(definer.as_bytes()))
        {
            return Some(Definition::Source { source, start: at - definer.len() });
        }
        from = at + 1;
    }
}

pub(super) fn is_private(name: &[u8]) -> bool {
    matches!(name, [b'%', b'a'..=b'z', ..])
}
