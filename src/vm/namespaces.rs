//! Evaluating in a module, and changing what its names mean. The compiler resolves names for
//! good, so each change retires the code that has used the name.

use super::{Vm, left_out};
use crate::heap::{Link, Native, flag};
use crate::value::{Cause, Env, Error, Proto, Result, Symbol, Value, error, sym};

/// The variables that direct loading are the program's, whoever assigns them.
const SHARED: [&[u8]; 3] = [b"script_dir", b"load-path", b"features"];

/// What `(module name)` gives: it tells whoever evaluates a text where the following forms belong.
struct Opening(Option<Symbol>);

impl Native for Opening {
    fn print(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"#<Module>");
    }
}

impl Vm {
    /// Evaluates a form at the top level of `module`.
    pub fn eval_in(&mut self, module: Option<Symbol>, form: Value) -> Result {
        let env = self.heap.top_level(module);
        let thunk = self.thunk(form, env, 0);
        self.call(thunk, &[])
    }

    /// Any name will do, and the module need not be known yet.
    pub fn module_called(&mut self, name: &[u8]) -> Symbol {
        let module = self.heap.intern(name);
        self.heap.symbols.pin(module);
        module
    }

    /// The value of a form that opens `module`, or leaves all modules.
    pub fn opening(&mut self, module: Option<Symbol>) -> Value {
        module.into_iter().for_each(|module| self.heap.symbols.pin(module));
        self.heap.native(Opening(module))
    }

    /// Gives the value of a top-level form. If the form has opened a module, that is its name,
    /// and `module` changes.
    pub fn follow_opening(module: &mut Option<Symbol>, value: Value) -> Value {
        let Some(&Opening(opened)) = value.as_native() else { return value };
        *module = opened;
        opened.into()
    }

    /// The global that a definition of `name` in `module` sets. It is private unless exported.
    pub fn own_global(&mut self, module: Option<Symbol>, name: Symbol) -> Result<Symbol> {
        let Some(module) = module else { return Ok(name) };
        if let Some(global) = self.heap.namespaces.own(module, name) {
            return Ok(global);
        } else if self.heap.symbols.has(name, flag::OWNED | flag::CONSTANT)
            || SHARED.contains(&self.heap.symbols.name(name))
        {
            return Ok(name);
        }
        self.declare(module, name, false)
    }

    /// Gives `name` a global in `module`, which takes over from any that it had.
    pub fn declare(&mut self, module: Symbol, name: Symbol, is_public: bool) -> Result<Symbol> {
        if self.heap.symbols.has(name, flag::CONSTANT) {
            return Err(Error::constant(name));
        }
        let old = self.heap.namespaces.own(module, name);
        if let Some(old) = old.filter(|&old| self.heap.symbols.is_interned(old) == is_public) {
            return Ok(old);
        }
        let global = self.heap.qualified(module, name, is_public)?;
        self.heap.set_own(module, name, global)?;
        self.retire_code_depending_on(name);
        if let Some(old) = old {
            match self.heap.namespaces.link(old) {
                Some(link) => self.link(global, link)?,
                None => self.replace_global(global, self.heap.symbols.value(old)),
            }
            // Expansions of the module's macros still have the private one.
            match is_public {
                true => self.link(old, Link { target: global, gives_way: false })?,
                false => self.replace_global(old, Value::UNBOUND),
            }
        }
        Ok(global)
    }

    /// Makes `global` stand for another, unless that already stands for it.
    pub fn link(&mut self, global: Symbol, link: Link) -> Result<()> {
        let namespaces = &self.heap.namespaces;
        if namespaces.chain(link.target).any(|other| other == global)
            || namespaces.link(global).is_some_and(|old| old.target == link.target)
        {
            return Ok(());
        } else if self.heap.symbols.has(global, flag::CONSTANT) {
            return Err(Error::constant(global));
        }
        if !self.is_defined(global)?
            && let Some(shipped) = self.global(global)?
        {
            self.heap.displace(global, shipped)?;
        }
        self.replace_global(global, Value::UNBOUND);
        self.retire_code_depending_on(global);
        // The flag sends each assignment through `set_global`.
        self.heap.symbols.set(global, flag::ASSUMED);
        self.heap.set_link(global, link)
    }

    /// The global that gets `value` when `global` is assigned.
    pub(super) fn assigned_global(&self, mut global: Symbol, value: Value) -> Symbol {
        let namespaces = &self.heap.namespaces;
        while let Some(link) = namespaces.link(global) {
            let holder = namespaces.chain(global).last().unwrap_or(global);
            if link.gives_way
                && value.is_callable()
                && self.heap.symbols.value(holder).is_callable()
            {
                break;
            }
            global = link.target;
        }
        global
    }

    /// The global that the running code sets by `name`. At the top level of a module that is a
    /// definition, whereas a function may also set a variable that the program has.
    pub(super) fn global_to_assign(
        &mut self,
        module: Option<Symbol>,
        name: Symbol,
    ) -> Result<Symbol> {
        let is_top_level =
            self.functions_in_progress().next().is_some_and(|it| it.is(Proto::TOP_LEVEL));
        let is_programs = self.heap.namespaces.global(module, name) == name;
        if module.is_some() && !is_top_level && is_programs && self.is_defined(name)? {
            return Ok(name);
        }
        self.own_global(module, name)
    }

    /// The global that `name` means to the function that is calling a builtin.
    pub fn callers_global(&self, name: Symbol) -> Symbol {
        let caller = self.stack.frames().next().map(|frame| self.stack.function(frame));
        let module = caller.and_then(|caller| Env::module(caller.env()));
        module.and_then(|module| self.heap.namespaces.own(module, name)).unwrap_or(name)
    }

    /// Whether the program or its host has given `global` a value, or has imported one.
    pub fn is_defined(&mut self, global: Symbol) -> Result<bool> {
        let value = self.heap.symbols.value(global);
        Ok(self.heap.namespaces.link(global).is_some()
            || value != Value::UNBOUND && self.shipped(global)? != Some(value))
    }

    /// The error for a name without a value, which may be one that a module keeps to itself.
    #[cold]
    pub fn unbound_or_private(&self, name: Symbol) -> Box<Error> {
        let (symbols, text) = (&self.heap.symbols, self.heap.symbols.name(name));
        let prefixes = (0..text.len()).filter(|&at| text[at] == b'/').map(|at| &text[..at]);
        let mut modules =
            prefixes.filter_map(|prefix| self.heap.namespaces.prefixes.get(&symbols.find(prefix)?));
        match modules.next().filter(|_| !symbols.has(name, flag::OWNED)) {
            Some(&module) => self.not_exported(module, name).because(Cause::Unbound),
            None => left_out::explain(name, text).unwrap_or_else(|| Vm::unbound(name)),
        }
    }

    pub fn not_exported(&self, module: Symbol, name: Symbol) -> Box<Error> {
        error!(INVALID_VALUE, name, "is not exported by module {}", self.heap.name(module))
    }

    /// A name for the program's global `name`, which no module can hide.
    pub fn outermost_name(&mut self, name: Symbol) -> Result<Symbol> {
        if let Some(known) = self.heap.namespaces.own(sym::NIL, name) {
            return Ok(known);
        }
        let global = self.heap.namesake(name);
        self.link(global, Link { target: name, gives_way: false })?;
        self.heap.set_own(sym::NIL, name, global).map(|()| global)
    }
}
