//! What the walk through a program notes down, to be judged once all of it is known.

use super::agenda::Agenda;
use super::context::{Context, Tolerance};
use super::findings::{Diagnostic, File, Kind, Place, Severity};
use super::sandbox::{Held, Map, Sandbox, Set};
use super::unit::Unit;
use crate::value::{Arity, Symbol, Value};
use std::path::PathBuf;

pub(super) struct Checker<'a> {
    pub sandbox: Sandbox,
    /// The program is a part of fLisp itself, and sees the private names.
    pub is_shipped: bool,
    /// Texts that stand in for their files.
    pub open: &'a [File],
    pub units: Vec<Unit>,
    pub by_real_path: Map<PathBuf, usize>,
    pub agenda: Agenda,
    pub sites: Vec<Site>,
    pub scopes: Vec<Scope>,
    pub bindings: Vec<Binding>,
    /// The bindings of each global, in the order of the walk.
    pub globals: Map<Symbol, Vec<usize>>,
    /// Every name that some scope has, to spare the others a search.
    pub local_names: Set<Symbol>,
    pub mentions: Vec<Mention>,
    pub doubts: Doubts,
    pub spelling: Spelling,
    pub diagnostics: Vec<Diagnostic>,
}

/// What is known of the names that a misspelt one may mean.
#[derive(Default)]
pub(super) struct Spelling {
    /// By module.
    pub known: Map<Option<Symbol>, Vec<String>>,
    pub guesses: Map<(Option<Symbol>, Symbol), Guess>,
}

#[derive(Clone, Default)]
pub(super) struct Guess {
    /// Where the name is to be had, or what it is called here.
    pub advice: Option<String>,
    pub nearest: Option<String>,
    /// What was meant is a macro.
    pub is_macro: bool,
}

/// One visit to a form of the text. A macro may cause several.
pub(super) struct Site {
    pub list: usize,
    pub form: Held,
    /// Its `site` is that of the form around this.
    pub outside: Context,
    /// How many macro calls it has led to, besides those that have sites of their own.
    pub expansions: usize,
    /// How many more tasks it may lead to.
    pub tasks_left: usize,
    /// What it binds are parameters, and not the variables of a `let`.
    pub makes_function: bool,
    /// It evaluates a vector, a table or a record that is written out.
    pub has_literal: bool,
}

pub(super) struct Scope {
    pub parent: Option<usize>,
    pub depth: usize,
    pub bindings: Vec<usize>,
}

/// A local variable, or one definition of a global.
pub(super) struct Binding {
    pub name: Symbol,
    pub kind: Kind,
    pub context: Context,
    /// `None` for a local variable.
    pub global: Option<Symbol>,
    /// What the sandbox has for it.
    pub value: Option<Held>,
    /// `(params . body)`, if it is a function or a macro that is written out.
    pub source: Option<Held>,
    pub arity: Option<Arity>,
    pub is_used: bool,
}

impl Binding {
    pub fn new(name: Symbol, context: Context) -> Binding {
        let (global, value, source, arity) = (None, None, None, None);
        Binding {
            name,
            kind: Kind::Variable,
            context,
            global,
            value,
            source,
            arity,
            is_used: false,
        }
    }

    /// Whether the two say the same about any use of their name.
    pub fn is_like(&self, other: &Binding) -> bool {
        let traits = |Binding { kind, context: at, value, arity, .. }: &Binding| {
            let counts = arity.map(|arity| (arity.min, arity.max, arity.multiple));
            (*kind, counts, value.is_some(), at.file, at.is_in_function, at.branches == 0)
        };
        traits(self) == traits(other)
    }
}

/// A name in code.
pub(super) struct Mention {
    pub name: Symbol,
    pub context: Context,
    pub role: Role,
    /// Known at once for a local variable and for a definition.
    pub binding: Option<usize>,
    /// The program gets here before it has defined the name.
    pub is_early: bool,
    /// An index into the names of its file, once those are matched up. A macro may have made it.
    pub written: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Binds,
    Assigns,
    Reads,
    /// `known` is the arity of what the name meant when the walk came by.
    Calls {
        count: Count,
        known: Option<Arity>,
    },
}

/// How many arguments a call has.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub written: usize,
    /// A list of further ones follows.
    pub is_open: bool,
}

impl Count {
    pub fn suits(self, arity: Arity) -> bool {
        if self.is_open { self.written <= arity.max as usize } else { arity.accepts(self.written) }
    }
}

/// Why a name without a definition may be right all the same.
#[derive(Default)]
pub(super) struct Doubts {
    /// What `boundp` is asked about, or a failed `import` or an unexpanded macro call names.
    pub excused: Set<Symbol>,
    /// `boundp` is asked about a computed name.
    pub tests_any: bool,
    /// Where a computed name is set, or computed code is evaluated or loaded.
    pub may_define: Vec<Context>,
    /// What `require` has not found, with the report to make unless a file provides it.
    pub libraries: Vec<(Symbol, Context, String)>,
    pub provided: Set<Symbol>,
    /// The prefixes of the modules that have not been found.
    pub missing_modules: Vec<Vec<u8>>,
    /// A file that is not there may be one of the program's making.
    pub writes_files: bool,
    /// The expanders that have spent their budget, and are not run again.
    pub endless: Vec<Held>,
    pub has_spent_all_steps: bool,
}

impl<'a> Checker<'a> {
    pub fn new(sandbox: Sandbox, is_shipped: bool, open: &'a [File]) -> Checker<'a> {
        Checker {
            sandbox,
            is_shipped,
            open,
            units: Vec::new(),
            by_real_path: Map::default(),
            agenda: Agenda::default(),
            sites: Vec::new(),
            scopes: Vec::new(),
            bindings: Vec::new(),
            globals: Map::default(),
            local_names: Set::default(),
            mentions: Vec::new(),
            doubts: Doubts::default(),
            spelling: Spelling::default(),
            diagnostics: Vec::new(),
        }
    }

    pub fn local(&self, name: Symbol, at: Context) -> Option<usize> {
        let innermost = at.scope.filter(|_| self.local_names.contains(&name));
        self.locals_in(innermost).find(|&binding| self.bindings[binding].name == name)
    }

    /// From the inside out.
    pub fn locals_in(&self, scope: Option<usize>) -> impl Iterator<Item = usize> {
        let scopes = std::iter::successors(scope, |&scope| self.scopes[scope].parent);
        scopes.flat_map(|scope| self.scopes[scope].bindings.iter().copied())
    }

    pub fn definitions_of(&self, global: Symbol) -> &[usize] {
        self.globals.get(&global).map_or(&[], Vec::as_slice)
    }

    /// The definition that counts for code in `file`. The FILEs may be programs of their own.
    pub fn definition_for(&self, global: Symbol, file: usize) -> Option<usize> {
        let rank = |&index: &usize| {
            let Binding { context, value, .. } = &self.bindings[index];
            (!context.is_in_function || value.is_some(), context.file == file)
        };
        self.definitions_of(global).iter().copied().max_by_key(rank)
    }

    /// What a global name means, as far as that is known without running the program.
    pub fn value_of(&mut self, name: Symbol, at: Context) -> Option<Value> {
        if self.is_shipped
            && let Ok(Some(value)) = self.sandbox.vm.shipped(name)
        {
            return Some(value);
        }
        let global = self.sandbox.global(at.module, name);
        match self.definition_for(global, at.file).map(|index| &self.bindings[index]) {
            Some(Binding { value: Some(value), .. }) => Some(self.sandbox.get(*value)),
            Some(binding) if !binding.context.is_in_function => None,
            _ => self.sandbox.value(global),
        }
    }

    /// What a form's head means, unless that is a local variable or a form itself.
    pub fn meaning(&mut self, head: Value, at: Context) -> Option<Value> {
        match head.as_symbol() {
            Some(name) if self.local(name, at).is_some() => None,
            Some(name) => self.value_of(name, at),
            None => Some(head).filter(|head| head.is_callable()),
        }
    }

    /// Whether `head` means what fLisp ships as `name`.
    pub fn is(&mut self, head: Value, name: &str, at: Context) -> bool {
        let meaning = self.meaning(head, at);
        meaning.is_some_and(|value| self.sandbox.shipped_name(value) == name.as_bytes())
    }

    pub fn mention(&mut self, name: Symbol, role: Role, binding: Option<usize>, at: Context) {
        let is_early = binding.is_none() && at.branches == 0 && !self.is_defined(name, at);
        self.mentions.push(Mention { name, context: at, role, binding, is_early, written: None });
    }

    pub fn is_defined(&mut self, name: Symbol, at: Context) -> bool {
        self.globals.contains_key(&self.sandbox.global(at.module, name))
            || self.value_of(name, at).is_some()
    }

    /// The form of the text that `at` is in.
    pub fn place_of(&self, at: Context) -> Place {
        let list = &self.units[at.file].source.lists[self.sites[at.site].list];
        Place { file: at.file, bytes: list.bytes.clone() }
    }

    /// Whether the form of `at` is all that a `catch` is about.
    pub fn is_probed(&self, at: Context) -> bool {
        let is_near = |site| site == at.site || site == self.sites[at.site].outside.site;
        matches!(at.tolerance, Tolerance::Probing(site) if is_near(site))
    }

    pub fn error(&mut self, at: Context, message: String) {
        self.report(self.place_of(at), at, Severity::Error, message);
    }

    pub fn warn(&mut self, at: Context, message: String) {
        self.report(self.place_of(at), at, Severity::Warning, message);
    }

    pub fn report(&mut self, place: Place, at: Context, severity: Severity, message: String) {
        let severity = match at.tolerance {
            Tolerance::None => severity,
            Tolerance::Expected => return,
            _ if self.is_probed(at) => return,
            _ => Severity::Warning,
        };
        // A message may hold the program's text, which must not drive the terminal.
        let message = message.replace(char::is_control, " ");
        self.diagnostics.push(Diagnostic { place, severity, message });
    }
}
