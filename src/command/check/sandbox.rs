//! The interpreter in which macros are expanded. It can reach nothing, not even the clock or the
//! standard streams. It holds the program's functions, and computes a variable when one needs it.

use crate::builtins::loading::sources::as_path;
use crate::command::options::Limits;
use crate::compiler::forms;
use crate::heap::Tracer;
use crate::languages::flisp::dialect::prepare;
use crate::runtime;
use crate::value::{Cause, Closure, Env, Proto, Result, Symbol, Value, sym};
use crate::vm::{Capabilities, Host, Language, Vm};
use foldhash::fast::FixedState;
use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::rc::Rc;

pub(super) type Map<K, V> = hashbrown::HashMap<K, V, FixedState>;
pub(super) type Set<T> = hashbrown::HashSet<T, FixedState>;

/// For one expansion: a few hundredths of a second.
const STEPS: u64 = 5_000_000;
/// All expansions together get as much as this many, and more for each byte of source.
const BUDGETS: u64 = 20;
const STEPS_PER_BYTE_OF_SOURCE: u64 = 100;
const MEMORY: usize = 256 << 20;
/// The cap also has to cover the program's forms, and their expansions.
const MEMORY_PER_BYTE_OF_SOURCE: usize = 256;
/// How many parts of a form are looked at for its names. A macro may have made it circular.
const MAX_PARTS: usize = 100_000;

pub(super) struct Sandbox {
    pub vm: Vm,
    roots: Rc<Roots>,
    steps: u64,
    /// For all that is still to run.
    steps_left: u64,
    has_fixed_cap: bool,
    /// The names that so many modules have been searched for in vain, which takes long.
    absent: Set<(Symbol, usize)>,
    initializers: Map<Symbol, Initializer>,
}

/// The form that gives a variable its value, and the module that it is in.
type Initializer = (Held, Option<Symbol>);

/// A value that stays valid while macros run.
#[derive(Clone, Copy)]
pub(super) struct Held(usize);

#[derive(Default)]
struct Roots {
    values: RefCell<Vec<Value>>,
    /// So many have been through a collection, and no longer move.
    settled: Cell<usize>,
}

impl Host for Roots {
    fn trace(&self, tracer: &mut Tracer) {
        let mut values = self.values.borrow_mut();
        let settled = self.settled.replace(values.len());
        let first = if tracer.is_major() { 0 } else { settled };
        values[first..].iter_mut().for_each(|value| tracer.visit(value));
    }
}

impl Sandbox {
    pub fn new(language: &'static Language, limits: Limits) -> Result<Sandbox> {
        let mut vm = runtime::create(language, &[b"flisp"], None)?;
        runtime::name_streams(&mut vm);
        prepare(&mut vm)?;
        vm.restrict(Capabilities::NONE);
        vm.heap.set_limit(limits.memory.unwrap_or(MEMORY));
        vm.heap.set_step_limit(0);
        let roots = Rc::new(Roots::default());
        vm.add_host(roots.clone());
        let steps = if limits.steps == 0 { STEPS } else { limits.steps };
        Ok(Sandbox {
            vm,
            roots,
            steps,
            steps_left: steps.saturating_mul(BUDGETS),
            has_fixed_cap: limits.memory.is_some(),
            absent: Set::default(),
            initializers: Map::default(),
        })
    }

    pub fn make_room_for(&mut self, source: &[u8]) {
        self.steps_left =
            self.steps_left.saturating_add(source.len() as u64 * STEPS_PER_BYTE_OF_SOURCE);
        if !self.has_fixed_cap {
            let room = source.len().saturating_mul(MEMORY_PER_BYTE_OF_SOURCE);
            self.vm.heap.set_limit(self.vm.heap.limit().saturating_add(room));
        }
    }

    pub fn hold(&self, value: Value) -> Held {
        let mut values = self.roots.values.borrow_mut();
        values.push(value);
        Held(values.len() - 1)
    }

    pub fn get(&self, held: Held) -> Value {
        self.roots.values.borrow()[held.0]
    }

    pub fn name(&self, name: Symbol) -> String {
        self.vm.heap.name(name).to_string()
    }

    /// The text of a string or a symbol.
    pub fn path_in(&self, value: Value) -> Option<PathBuf> {
        let name = || Some(self.vm.heap.symbols.name(value.as_symbol()?));
        self.vm.heap.text(value).or_else(name).map(|text| as_path(text).to_owned())
    }

    /// What fLisp calls `value`, if it is a shipped function or macro. Otherwise it is empty.
    pub fn shipped_name(&self, value: Value) -> &[u8] {
        let proto = value.closure_or_expander().map(Closure::proto);
        let in_lisp = proto.filter(|proto| proto.is(Proto::SHIPPED)).and_then(Proto::name);
        let builtin = value.as_builtin().map(|builtin| builtin.name.as_bytes());
        builtin.or(in_lisp.map(|name| self.vm.heap.symbols.name(name))).unwrap_or_default()
    }

    /// The global that holds what `name` means in `module`.
    pub fn global(&self, module: Option<Symbol>, name: Symbol) -> Symbol {
        let namespaces = &self.vm.heap.namespaces;
        namespaces.chain(namespaces.global(module, name)).last().unwrap_or(name)
    }

    pub fn value(&mut self, global: Symbol) -> Option<Value> {
        let search = |vm: &Vm| (global, vm.modules().count());
        if self.vm.heap.symbols.value(global) == Value::UNBOUND
            && self.absent.contains(&search(&self.vm))
        {
            return None;
        }
        // Only a definition that exists can fail to be read.
        let value = self.vm.global(global).unwrap_or(Some(Value::NIL));
        if value.is_none() {
            self.absent.insert(search(&self.vm));
        }
        value
    }

    pub fn set_when_needed(&mut self, global: Symbol, form: Held, module: Option<Symbol>) {
        self.vm.replace_global(global, Value::UNBOUND);
        self.initializers.insert(global, (form, module));
    }

    /// Does `work` on one budget.
    pub fn within_budget<T>(&mut self, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
        self.vm.heap.set_step_limit(self.steps);
        let outcome = work(&mut self.vm);
        self.steps_left =
            self.steps_left.saturating_sub(self.steps.saturating_sub(self.vm.heap.steps_left()));
        self.vm.heap.set_step_limit(0);
        outcome
    }

    /// Whether no more of the program's code should run.
    pub fn is_spent(&self) -> bool {
        self.steps_left == 0
    }

    pub fn evaluate(&mut self, form: Held, module: Option<Symbol>) -> Option<Value> {
        (!self.is_spent()).then(|| self.run(form, &|vm, form| vm.eval_in(module, form)).ok())?
    }

    /// Expands `call` once, as the VM does when it reaches that in `module`.
    pub fn expand(&mut self, macro_: Value, call: Value, module: Option<Symbol>) -> Result {
        let both = self.vm.heap.cons(macro_, call.rest());
        self.run(self.hold(both), &|vm, both| {
            let expander = both.first().macro_expander().expect("held as a macro");
            if Env::module(expander.env()).is_some_and(|home| Some(home) != module) {
                let expand = vm.shipped_by_name("%expand-for")?;
                return vm.call(expand, &[module.into(), expander.into(), both.rest()]);
            } else if let Some(operands) = proper_elements(both.rest()) {
                return vm.call(expander.into(), &operands);
            }
            let operands = forms::quoted_arguments(&mut vm.heap, both.rest());
            let call = vm.heap.cons(expander.into(), operands);
            vm.eval(call)
        })
    }

    /// Where `work` stops at a variable that has not been computed, does that and starts over.
    fn run(&mut self, input: Held, work: &dyn Fn(&mut Vm, Value) -> Result) -> Result {
        let mut needed: Vec<(Symbol, Initializer)> = Vec::new();
        loop {
            let (value, missing) = match needed.last() {
                Some(&(global, (form, module))) => (self.get(form), Some((global, module))),
                None => (self.get(input), None),
            };
            let outcome = self.within_budget(|vm| match missing {
                Some((_, module)) => vm.eval_in(module, value),
                None => work(vm, value),
            });
            match (outcome, missing) {
                (Ok(value), None) => return Ok(value),
                (Ok(value), Some((global, _))) => {
                    self.vm.replace_global(global, value);
                    needed.pop();
                }
                (Err(error), _) => {
                    let name = error.object.as_symbol().filter(|_| error.cause == Cause::Unbound);
                    needed.push(name.and_then(|name| self.take_initializer(name)).ok_or(error)?);
                }
            }
        }
    }

    /// An error gives the name as it is written, which in a module is not that of the global.
    fn take_initializer(&mut self, name: Symbol) -> Option<(Symbol, Initializer)> {
        let modules = self.initializers.values().map(|&(_, module)| module);
        let mut globals = modules.chain([None]).map(|module| self.global(module, name));
        let global = globals.find(|global| self.initializers.contains_key(global))?;
        self.initializers.remove_entry(&global)
    }
}

/// The symbols in `form`, quoted or not.
pub(super) fn names_in(form: Value) -> impl Iterator<Item = Symbol> {
    parts_of(form).filter(|part| part.is_true()).filter_map(Value::as_symbol)
}

/// The symbols in `form`, but for those that it only quotes.
pub(super) fn names_in_code(form: Value) -> impl Iterator<Item = Symbol> {
    let mut pending = vec![(form, false)];
    let parts = std::iter::from_fn(move || {
        let (part, is_template) = pending.pop()?;
        let holds_template = match part.first().as_symbol() {
            Some(sym::QUOTE) if !is_template => return Some(None),
            Some(sym::QUASIQUOTE) => true,
            Some(sym::UNQUOTE | sym::SPLICE_UNQUOTE) => false,
            _ => is_template,
        };
        if let Some(pair) = part.as_pair() {
            pending.extend([(pair.cdr(), holds_template), (pair.car(), holds_template)]);
        }
        Some(part.as_symbol().filter(|_| !is_template))
    });
    parts.take(MAX_PARTS).flatten()
}

pub(super) fn parts_of(form: Value) -> impl Iterator<Item = Value> {
    let mut pending = vec![form];
    let parts = std::iter::from_fn(move || {
        let part = pending.pop()?;
        pending.extend(part.as_pair().into_iter().flat_map(|pair| [pair.cdr(), pair.car()]));
        if let Some(vector) = part.as_vector().filter(|_| pending.len() < MAX_PARTS) {
            pending.extend(vector.iter());
        }
        Some(part)
    });
    parts.take(MAX_PARTS)
}

/// `None` for a list that is dotted, endless or very long.
pub(super) fn proper_elements(list: Value) -> Option<Vec<Value>> {
    let mut elements = list.elements();
    let all = elements.by_ref().take(MAX_PARTS).collect();
    elements.rest.is_nil().then_some(all)
}
