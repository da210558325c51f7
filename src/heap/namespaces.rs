//! Which global a name means in a module, and which globals stand for others.
//!
//! A module is known by its name. Each name that it defines is given an ordinary global, such as
//! `geometry/area`, whose symbol is interned only if the module exports it. An import is a *link*:
//! a global without a value, which stands for another. No symbol in here is ever collected.

use super::{Heap, flag};
use crate::value::{Env, Result, Symbol, Value};
use foldhash::fast::FixedState;
use hashbrown::HashMap;

#[derive(Default)]
pub(crate) struct Namespaces {
    /// By module and name.
    globals: HashMap<(Symbol, Symbol), Symbol, FixedState>,
    /// They form no cycle.
    links: HashMap<Symbol, Link, FixedState>,
    /// The shipped value of a name that the program has imported, which modules go on seeing.
    displaced: HashMap<Symbol, Symbol, FixedState>,
    /// The module whose exports have last been given each prefix, for messages.
    pub prefixes: HashMap<Symbol, Symbol, FixedState>,
}

#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub target: Symbol,
    /// Whether defining a function under the linked name ends the link, and spares the target.
    pub gives_way: bool,
}

impl Namespaces {
    /// The global that `module` has for `name`.
    pub fn own(&self, module: Symbol, name: Symbol) -> Option<Symbol> {
        self.globals.get(&(module, name)).copied()
    }

    /// The global that `name` means in `module`, or outside all modules.
    pub fn global(&self, module: Option<Symbol>, name: Symbol) -> Symbol {
        let displaced = || self.link(name).and_then(|_| self.displaced.get(&name).copied());
        module.and_then(|module| self.own(module, name).or_else(displaced)).unwrap_or(name)
    }

    /// Those of all modules.
    pub fn globals(&self) -> impl Iterator<Item = Symbol> {
        self.globals.values().copied()
    }

    pub fn link(&self, global: Symbol) -> Option<Link> {
        self.links.get(&global).copied()
    }

    /// `global`, and each one that it stands for. The last holds the value.
    pub fn chain(&self, global: Symbol) -> impl Iterator<Item = Symbol> {
        std::iter::successors(Some(global), |&global| Some(self.link(global)?.target))
    }

    /// Whether there was a link.
    pub fn unlink(&mut self, global: Symbol) -> bool {
        !self.links.is_empty() && self.links.remove(&global).is_some()
    }

    pub(super) fn bytes(&self) -> usize {
        let by_name = self.displaced.allocation_size() + self.prefixes.allocation_size();
        self.globals.allocation_size() + self.links.allocation_size() + by_name
    }
}

impl Heap {
    /// The environment at the top level of `module`.
    pub fn top_level(&mut self, module: Option<Symbol>) -> Value {
        let Some(module) = module else { return Value::NIL };
        let env = self.env(Value::NIL, Value::NIL, &[]);
        self.set_slot(env.as_env().expect("just made").slots(), Env::ADDED, module.value());
        env
    }

    /// `prefix/name`, as text reads it if `is_public`, and otherwise a new symbol.
    pub fn qualified(&mut self, prefix: Symbol, name: Symbol, is_public: bool) -> Result<Symbol> {
        let parts = [self.symbols.name(prefix), self.symbols.name(name)];
        let length = parts[0].len() + parts[1].len();
        self.reserve(2 * length)?;
        self.spend_on_bytes(length)?;
        let text = [self.symbols.name(prefix), self.symbols.name(name)].join(&b'/');
        Ok(if is_public { self.intern(&text) } else { self.uninterned(&text) })
    }

    /// Compiled code may depend on the old meaning: see `Vm::own_global`.
    pub fn set_own(&mut self, module: Symbol, name: Symbol, global: Symbol) -> Result<()> {
        self.namespaces.globals.try_reserve(1).map_err(|_| self.out_of_memory())?;
        self.symbols.pin(module);
        self.symbols.pin(name);
        self.symbols.set(global, flag::PINNED | flag::OWNED);
        self.namespaces.globals.insert((module, name), global);
        Ok(())
    }

    /// Lets modules see `value` as `name`, for as long as that is a link.
    pub fn displace(&mut self, name: Symbol, value: Value) -> Result<()> {
        self.namespaces.displaced.try_reserve(1).map_err(|_| self.out_of_memory())?;
        let global = self.namespaces.displaced.get(&name).copied();
        let global = global.unwrap_or_else(|| self.namesake(name));
        self.symbols.pin(name);
        self.symbols.set_value(global, value);
        self.namespaces.displaced.insert(name, global);
        Ok(())
    }

    /// A new symbol that is spelled like `name`.
    pub fn namesake(&mut self, name: Symbol) -> Symbol {
        let text = self.symbols.name(name).to_vec();
        self.uninterned(&text)
    }

    pub fn set_prefix(&mut self, prefix: Symbol, module: Symbol) -> Result<()> {
        self.namespaces.prefixes.try_reserve(1).map_err(|_| self.out_of_memory())?;
        self.symbols.pin(prefix);
        self.symbols.pin(module);
        self.namespaces.prefixes.insert(prefix, module);
        Ok(())
    }

    /// Compiled code may depend on the old meaning: see `Vm::link`.
    pub fn set_link(&mut self, global: Symbol, link: Link) -> Result<()> {
        self.namespaces.links.try_reserve(1).map_err(|_| self.out_of_memory())?;
        self.symbols.pin(global);
        self.symbols.pin(link.target);
        self.namespaces.links.insert(global, link);
        Ok(())
    }
}
