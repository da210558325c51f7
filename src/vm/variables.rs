//! Globals, and variables that are found by name at run time.

use super::Vm;
use crate::heap::flag;
use crate::value::{Cause, Env, Error, Pair, Result, Slots, Symbol, Value, error};

/// Where a local variable is kept.
enum Place {
    Slot(Slots, usize),
    /// The cdr of this pair.
    Added(Pair),
}

fn place_in(env: Env, name: Symbol) -> Option<Place> {
    let slot = Env::position(env.names(), name)
        .map(|index| Place::Slot(env.slots(), Env::FIRST_VARIABLE + index));
    slot.or_else(|| {
        env.added()
            .elements()
            .find(|entry| entry.first() == name.value())?
            .as_pair()
            .map(Place::Added)
    })
}

impl Vm {
    #[cold]
    pub fn unbound(name: Symbol) -> Box<Error> {
        error!(INVALID_VALUE, name, "has no value").because(Cause::Unbound)
    }

    /// The value of a global, if it has one.
    pub fn global(&mut self, name: Symbol) -> Result<Option<Value>> {
        let value = self.heap.symbols.value(name);
        if value != Value::UNBOUND {
            return Ok(Some(value));
        } else if let Some(holder) = self.heap.namespaces.chain(name).skip(1).last() {
            return self.global(holder);
        }
        Ok(self.initial_value(name)?.inspect(|&value| self.heap.symbols.set_value(name, value)))
    }

    pub fn set_global(&mut self, name: Symbol, value: Value) -> Result<()> {
        let name = self.assigned_global(name, value);
        if self.heap.symbols.has(name, flag::CONSTANT) {
            return Err(Error::constant(name));
        }
        self.replace_global(name, value);
        Ok(())
    }

    /// Sets a global, even a constant one, and forbids Lisp to change it.
    pub fn define_constant(&mut self, name: Symbol, value: Value) {
        self.replace_global(name, value);
        self.heap.symbols.set(name, flag::CONSTANT);
    }

    /// Sets a global, even a constant one. `Value::UNBOUND` gives it its initial value back.
    pub fn replace_global(&mut self, name: Symbol, value: Value) {
        let is_change = self.heap.namespaces.unlink(name) || self.heap.symbols.value(name) != value;
        if self.heap.symbols.has(name, flag::ASSUMED) && is_change {
            self.heap.symbols.forget_assumptions(name);
            self.retire_code_depending_on(name);
        }
        self.heap.symbols.set_value(name, value);
    }

    /// The value of the variable that `name` means in `env`, if there is one.
    pub fn lookup(&mut self, env: Value, name: Symbol) -> Result<Option<Value>> {
        match self.search(env, name)? {
            Some(Place::Slot(slots, index)) => Ok(slots.get(index)),
            Some(Place::Added(entry)) => Ok(Some(entry.cdr())),
            None => self.global(self.heap.namespaces.global(Env::module(env), name)),
        }
    }

    /// The value of the innermost local variable called `name` among the calls in progress, for
    /// dynamic scope. Shipped code keeps its own to itself, and a tail call has left none behind.
    #[cfg(feature = "languages")]
    pub fn caller_variable(&mut self, name: Symbol) -> Result<Option<Value>> {
        let mut frame = self.stack.frame;
        while !frame.is_entry() {
            self.heap.spend(1)?;
            let is_shipped = self.stack.function(frame).proto().is(crate::value::Proto::SHIPPED);
            let env = if is_shipped { Value::NIL } else { self.variables_of(frame) };
            if self.search(env, name)?.is_some() {
                return self.lookup(env, name);
            }
            frame = self.stack.caller(frame);
        }
        Ok(None)
    }

    /// Sets the variable that `name` means in `env`.
    pub fn assign(&mut self, env: Value, name: Symbol, value: Value) -> Result<()> {
        let Some(place) = self.search(env, name)? else {
            let global = self.global_to_assign(Env::module(env), name)?;
            return self.set_global(global, value);
        };
        self.store(place, value);
        Ok(())
    }

    /// Sets a variable of `env` itself, which is added if need be.
    pub fn bind(&mut self, env: Value, name: Symbol, value: Value) -> Result<()> {
        let Some(env) = env.as_env().filter(|_| !Env::is_top_level(env)) else {
            let global = self.own_global(Env::module(env), name)?;
            return self.set_global(global, value);
        };
        self.heap.spend(env.added().elements().count() / 4)?;
        if let Some(place) = place_in(env, name) {
            self.store(place, value);
            return Ok(());
        }
        let entry = self.heap.cons(name.value(), value);
        let added = self.heap.cons(entry, env.added());
        self.heap.set_slot(env.slots(), Env::ADDED, added);
        if !self.heap.symbols.has(name, flag::BOUND_LATE) {
            self.heap.symbols.set(name, flag::BOUND_LATE);
            self.retire_code_depending_on(name);
        }
        Ok(())
    }

    fn search(&mut self, env: Value, name: Symbol) -> Result<Option<Place>> {
        for env in Env::chain(env) {
            if let Some(place) = place_in(env, name) {
                return Ok(Some(place));
            }
            self.heap.spend(1)?;
        }
        Ok(None)
    }

    fn store(&mut self, place: Place, value: Value) {
        match place {
            Place::Slot(slots, index) => self.heap.set_slot(slots, index, value),
            Place::Added(entry) => self.heap.set_cdr(entry, value),
        }
    }
}
