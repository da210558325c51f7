//! Environments: the scopes that do not live in registers.

use super::object::handle;
use super::{Kind, Slots, Symbol, Value};

handle!(
    /// The variables of one scope, on the heap.
    Env, as_env, |value| value.kind() == Some(Kind::Env)
);

impl Env {
    pub const PARENT: usize = 0;
    /// The variables' names, in the shape of a parameter list.
    pub const NAMES: usize = 1;
    /// `(name . value)` for each variable that `bind` added at run time. The top level of a module
    /// is an environment without variables or parent, which has the module's name here.
    pub const ADDED: usize = 2;
    pub const FIRST_VARIABLE: usize = 3;

    #[inline(always)]
    pub fn slots(self) -> Slots {
        Slots::of(self.0)
    }

    pub fn parent(self) -> Option<Env> {
        self.slots().field(Env::PARENT).as_env()
    }

    pub fn names(self) -> Value {
        self.slots().field(Env::NAMES)
    }

    pub fn added(self) -> Value {
        self.slots().field(Env::ADDED)
    }

    /// The name and the value of each variable that it was made with.
    pub fn declared_bindings(self) -> impl Iterator<Item = (Value, Value)> {
        Env::variables(self.names()).zip(self.slots().iter().skip(Env::FIRST_VARIABLE))
    }

    /// The same for those that `bind` has added.
    pub fn added_bindings(self) -> impl Iterator<Item = (Value, Value)> {
        self.added().elements().map(|entry| (entry.first(), entry.rest()))
    }

    /// This environment and those around it, innermost first.
    pub fn chain(env: Value) -> impl Iterator<Item = Env> {
        std::iter::successors(env.as_env(), |env| env.parent())
    }

    /// The module that `env` is in.
    pub fn module(env: Value) -> Option<Symbol> {
        Env::chain(env).last()?.added().as_symbol().filter(|name| name.value().is_true())
    }

    /// Whether no scope is around `env`, but perhaps a module.
    pub fn is_top_level(env: Value) -> bool {
        env.as_env().is_none_or(|env| !env.added().is_list())
    }

    /// The names in a parameter list, the one after the dot included.
    pub fn variables(names: Value) -> impl Iterator<Item = Value> {
        let mut names = names.elements();
        std::iter::from_fn(move || {
            names.next().or_else(|| {
                Some(std::mem::replace(&mut names.rest, Value::NIL)).filter(|rest| rest.is_true())
            })
        })
    }

    /// Which of the variables in `names` is `name`.
    pub fn position(names: Value, name: Symbol) -> Option<usize> {
        Env::variables(names).position(|variable| variable == name.value())
    }
}
