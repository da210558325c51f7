//! What a name without a value was probably meant to be.

use super::context::Context;
use super::program::{Checker, Guess, Spelling};
use super::walk::takes_source;
use crate::builtins::help::catalog;
use crate::command::report::hints;
use crate::value::Symbol;
use crate::vm::Definition;

/// Each takes a look at all known names, and an editor is waiting.
const MAX_GUESSES: usize = 100;

impl Checker<'_> {
    /// The globals that the program defines, each as code in `module` spells it.
    pub fn spellings(&self, module: Option<Symbol>) -> impl Iterator<Item = (Symbol, Symbol)> {
        let names = self.sandbox.vm.heap.symbols.interned();
        let globals = names.map(move |name| (name, self.sandbox.global(module, name)));
        globals.filter(|(_, global)| self.globals.contains_key(global))
    }

    fn guess(&mut self, name: Symbol, at: Context) -> Guess {
        let module = at.module;
        if let Some(guess) = self.spelling.guesses.get(&(module, name)) {
            return guess.clone();
        } else if self.spelling.guesses.len() == MAX_GUESSES {
            return Guess::default();
        } else if !self.spelling.known.contains_key(&module) {
            let own = self.spellings(module).map(|(name, _)| self.sandbox.name(name));
            let names = own.chain(hints::known_names(&self.sandbox.vm)).collect();
            self.spelling.known.insert(module, names);
        }
        let text = self.sandbox.name(name);
        let nearest = hints::nearest(&text, self.spelling.known[&module].iter()).cloned();
        let meant = hints::synonym(&text).or(nearest.as_deref());
        let meant = meant.map(|meant| self.sandbox.vm.heap.intern(meant.as_bytes()));
        let is_macro = match catalog::shipped_definition(&self.sandbox.vm, text.as_bytes()) {
            Some(Definition::Source { source, start }) => {
                source[start..].starts_with("\n(defmacro")
            }
            _ => meant.and_then(|meant| self.value_of(meant, at)).is_some_and(takes_source),
        };
        let advice = hints::for_missing(&mut self.sandbox.vm, &text);
        let guess = Guess { advice, nearest, is_macro };
        self.spelling.guesses.insert((module, name), guess.clone());
        guess
    }

    /// To be called when more names have been defined.
    pub fn forget_guesses(&mut self) {
        self.spelling = Spelling::default();
    }

    pub fn hint_for(&mut self, name: Symbol, at: Context) -> Option<String> {
        let Guess { advice, nearest, .. } = self.guess(name, at);
        let symbols = &self.sandbox.vm.heap.symbols;
        let locals = self.locals_in(at.scope).map(|local| self.bindings[local].name);
        let locals = locals.filter(|&name| symbols.is_interned(name)).take(MAX_GUESSES);
        let locals: Vec<String> = locals.map(|name| self.sandbox.name(name)).collect();
        advice.or_else(|| {
            hints::for_misspelt(&self.sandbox.name(name), locals.iter().chain(&nearest))
        })
    }

    /// If so, its operands are not code, and to report on them would bury the one real fault.
    pub fn resembles_macro(&mut self, name: Symbol, at: Context) -> bool {
        let text = self.sandbox.vm.heap.symbols.name(name);
        text.starts_with(b"def") || text.starts_with(b"with-") || self.guess(name, at).is_macro
    }
}
