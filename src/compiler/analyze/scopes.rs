//! Scopes and variables.

use super::Analyzer;
use crate::compiler::tree::{Home, Jump, Node, Scope, ScopeId, Tree, Variable};
use crate::heap::flag;
use crate::value::{Env, Proto, Result, Symbol, Value, sym};

/// A larger scope lives on the heap.
const MAX_VARIABLES_IN_REGISTERS: usize = u64::BITS as usize;

impl Analyzer<'_> {
    pub(super) fn open_scope(&mut self, names: Value) -> ScopeId {
        let size = Env::variables(names).count();
        self.open.push(self.scopes.len());
        self.scopes.push(Scope { names, size, captured: false, assigned: 0, jump: None });
        match size {
            0..=MAX_VARIABLES_IN_REGISTERS => self.registers += size,
            _ => self.capture(),
        }
        self.scopes.len() - 1
    }

    pub(super) fn open_label(&mut self, label: Value, jump: Option<Jump>) -> ScopeId {
        let names = self.heap().list(&[label]);
        let scope = self.open_scope(names);
        self.scopes[scope].jump = jump;
        scope
    }

    /// Notes that code which is not known yet will see all open scopes.
    pub(super) fn capture(&mut self) {
        self.open.iter().for_each(|&scope| self.scopes[scope].captured = true);
    }

    pub(super) fn resolve(&mut self, name: Symbol) -> Variable {
        let local = self.open.iter().rev().find_map(|&scope| {
            Env::position(self.scopes[scope].names, name).map(|index| Home::Local { scope, index })
        });
        let outer = || {
            let mut chain = Env::chain(self.function.env()).enumerate();
            chain.find_map(|(hops, env)| {
                Env::position(env.names(), name).map(|index| Home::Outer { hops, index })
            })
        };
        let home = local.or_else(outer).unwrap_or(Home::Global);
        // A `bind` in a scope on the way may hide this variable later.
        if !matches!(home, Home::Local { scope, .. } if Some(&scope) == self.open.last()) {
            self.dependencies.push(name);
        }
        let mut global = name;
        if home == Home::Global {
            let namespaces = &self.context.heap().namespaces;
            for link in namespaces.chain(namespaces.global(self.module, name)) {
                self.dependencies.extend((link != name).then_some(link));
                global = link;
            }
        }
        Variable { name, home, global }
    }

    pub(super) fn variable(&mut self, name: Symbol) -> Result<Node> {
        if matches!(name, sym::NIL | sym::T) {
            return Ok(Tree::Constant(name.value()).into());
        }
        let variable = self.resolve(name);
        match variable.home {
            // A label that is used as a value needs to be a function.
            Home::Local { scope, .. } if self.scopes[scope].jump.is_some() => self.capture(),
            Home::Global => {
                if let Some(value) = self.shipped(name)? {
                    return Ok(Tree::Constant(value).into());
                }
            }
            _ => {}
        }
        Ok(Tree::Get(variable).into())
    }

    /// The variable that `bind` sets: the nearest if it looks `outwards`, or else one in the
    /// innermost scope.
    pub(super) fn assigned_variable(&mut self, name: Symbol, outwards: bool) -> Variable {
        let mut variable = self.resolve(name);
        let is_innermost = match (variable.home, self.open.last()) {
            (Home::Local { scope, .. }, Some(&innermost)) => scope == innermost,
            (Home::Outer { hops, .. }, None) => hops == 0,
            (Home::Global, None) => self.function.env().is_nil(),
            _ => false,
        };
        if !outwards && !is_innermost {
            self.capture();
            variable.home = Home::Added;
        }
        if variable.home == Home::Global {
            // An import is not followed here, since the assignment may end it.
            match self.module.map_or(Some(name), |module| self.heap().namespaces.own(module, name))
            {
                Some(global) => variable.global = global,
                None => variable.home = Home::Undefined,
            }
        }
        if let Home::Local { scope, index } = variable.home {
            let is_own_label = scope == 0 && self.function.proto().is(Proto::LOOP);
            if is_own_label || self.scopes[scope].jump.is_some() {
                self.capture();
            }
            self.scopes[scope].assigned |= 1u64.unbounded_shl(index as u32);
        }
        variable
    }

    /// Shipped code is bound early to the rest of the library.
    fn shipped(&mut self, name: Symbol) -> Result<Option<Value>> {
        if self.is_shipped() { self.context.shipped(name) } else { Ok(None) }
    }

    /// The value of a global in the head of a call, if the code may count on it.
    pub(super) fn assume(&mut self, variable: Variable) -> Result<Option<Value>> {
        let Variable { name, global, .. } = variable;
        if let Some(value) = self.shipped(name)? {
            self.dependencies.pop();
            return Ok(Some(value));
        }
        let value = self.context.global(global)?;
        let symbols = &mut self.heap().symbols;
        let is_changing_function =
            symbols.is_volatile(global) && !value.is_some_and(Value::needs_source);
        if is_changing_function || symbols.has(name, flag::BOUND_LATE) {
            return Ok(None);
        }
        // Also if it has no value yet: that may become a macro.
        symbols.set(global, flag::ASSUMED);
        Ok(value)
    }
}
