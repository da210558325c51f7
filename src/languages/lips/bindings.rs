//! Dynamic scope by shallow binding.
//!
//! Every lips variable is one of the engine's globals, which holds its innermost binding. A call
//! puts the values that it hides on a stack, and gives them back when it returns. Whoever stops
//! an error calls [`unwind`].
//!
//! A closure keeps each variable in a *cell*, the pair `(name . value)`. While a cell is a name's
//! innermost binding its value is in the global instead, and it is written back as soon as
//! another binding hides it or it ends. So closures can share a cell, and reading or setting a
//! variable never looks for one.

use super::checks::{list, variable};
use super::subrs;
use crate::allocator;
use crate::builtins::prelude::*;
use std::cell::RefCell;
use std::collections::HashMap;
use std::io::Write;

#[derive(Default)]
struct Bindings(RefCell<Stack>);

#[derive(Default)]
struct Stack {
    entries: Vec<Entry>,
    /// How many entries have been there since before the last collection.
    settled: usize,
    /// The cells that are innermost bindings.
    cells: HashMap<Symbol, Value>,
    is_tracing: bool,
}

#[derive(Clone, Copy)]
enum Entry {
    /// Starts the bindings of one call. A closure's have no source.
    Call { source: Value, arguments: Value },
    /// What a binding hides: a value, which may be `UNBOUND`, or else a cell.
    Hidden { name: Symbol, is_cell: bool, content: Value },
}

impl Native for Bindings {
    fn trace(&self, tracer: &mut Tracer) {
        let stack = &mut *self.0.borrow_mut();
        let first = if tracer.is_major() { 0 } else { stack.settled };
        for entry in &mut stack.entries[first..] {
            match entry {
                Entry::Call { source, arguments } => {
                    tracer.visit(source);
                    tracer.visit(arguments);
                }
                Entry::Hidden { name, content, .. } => {
                    tracer.visit(&mut name.value());
                    tracer.visit(content);
                }
            }
        }
        stack.settled = stack.entries.len();
        stack.cells.values_mut().for_each(|cell| tracer.visit(cell));
    }

    fn footprint(&self) -> usize {
        self.0.borrow().entries.capacity() * size_of::<Entry>()
    }
}

/// Runs `work`, which must not collect.
#[inline]
fn with_stack<T>(vm: &mut Vm, work: impl FnOnce(&mut Vm, &mut Stack) -> T) -> T {
    let (bindings, object) = vm.state::<Bindings>();
    vm.heap.touch(object);
    work(vm, &mut bindings.0.borrow_mut())
}

/// A cell without a value holds itself.
fn load(cell: Value) -> Value {
    if cell.rest() == cell { Value::UNBOUND } else { cell.rest() }
}

fn store(vm: &mut Vm, cell: Value, value: Value) {
    if let Some(pair) = cell.as_pair() {
        vm.heap.set_cdr(pair, if value == Value::UNBOUND { cell } else { value });
    }
}

impl Stack {
    #[inline]
    fn make_room(&mut self, vm: &mut Vm) -> Result<()> {
        if self.entries.len() < self.entries.capacity() { Ok(()) } else { self.grow(vm) }
    }

    #[cold]
    fn grow(&mut self, vm: &mut Vm) -> Result<()> {
        let more = (self.entries.len() / 2).max(64);
        let overflow =
            |_| error!(STACK_OVERFLOW, Value::NIL, "stack overflow: recursion is too deep");
        vm.heap.charge(more * size_of::<Entry>()).map_err(overflow)?;
        allocator::try_grow(&mut self.entries, more).then_some(()).ok_or_else(Error::memory_refused)
    }

    fn begin_call(&mut self, vm: &mut Vm, source: Value, arguments: Value) -> Result<()> {
        self.make_room(vm)?;
        self.entries.push(Entry::Call { source, arguments });
        Ok(())
    }

    /// If the innermost binding of `name` is a cell, brings that up to date and gives it up.
    #[inline]
    fn release_cell(&mut self, vm: &mut Vm, name: Symbol) -> Option<Value> {
        if self.cells.is_empty() {
            return None;
        }
        let cell = self.cells.remove(&name)?;
        store(vm, cell, vm.heap.symbols.value(name));
        Some(cell)
    }

    #[inline]
    fn install(&mut self, vm: &mut Vm, name: Symbol, is_cell: bool, content: Value) {
        if is_cell {
            self.cells.insert(name, content);
        }
        vm.replace_global(name, if is_cell { load(content) } else { content });
    }

    #[inline]
    fn bind(&mut self, vm: &mut Vm, name: Value, is_cell: bool, content: Value) -> Result<()> {
        let name = variable(vm, name)?;
        self.make_room(vm)?;
        vm.heap.spend(1)?;
        let cell = self.release_cell(vm, name);
        let hidden = cell.unwrap_or(vm.heap.symbols.value(name));
        self.entries.push(Entry::Hidden { name, is_cell: cell.is_some(), content: hidden });
        self.install(vm, name, is_cell, content);
        Ok(())
    }

    /// Binds the parameters in `source`, which is `(lambda parameters . body)`.
    fn enter(&mut self, vm: &mut Vm, source: Value, mut arguments: Value) -> Result<()> {
        self.begin_call(vm, source, arguments)?;
        let mut parameters = source.rest().first().elements();
        for name in &mut parameters {
            self.bind(vm, name, false, arguments.first())?;
            arguments = arguments.rest();
        }
        if parameters.rest.is_nil() {
            return Ok(());
        }
        self.bind(vm, parameters.rest, false, arguments)
    }

    /// Undoes the bindings of the innermost call, and returns its source.
    fn leave(&mut self, vm: &mut Vm) -> Value {
        let source = loop {
            match self.entries.pop() {
                Some(Entry::Hidden { name, is_cell, content }) => {
                    self.release_cell(vm, name);
                    self.install(vm, name, is_cell, content);
                }
                Some(Entry::Call { source, .. }) => break source,
                None => break Value::NIL,
            }
        };
        self.settled = self.settled.min(self.entries.len());
        source
    }

    /// The calls of functions in progress, innermost first: their source and their arguments.
    fn calls(&self) -> impl Iterator<Item = (Value, Value)> {
        self.entries.iter().rev().filter_map(|entry| match *entry {
            Entry::Call { source, arguments } if source.is_true() => Some((source, arguments)),
            _ => None,
        })
    }
}

/// Binds the parameters for a call, and says whether calls are being traced.
#[inline]
pub(super) fn enter(vm: &mut Vm, source: Value, arguments: Value) -> Result<bool> {
    with_stack(vm, |vm, stack| stack.enter(vm, source, arguments).map(|()| stack.is_tracing))
}

/// Ends the innermost call. Gives its source, if it has one and calls are being traced.
#[inline]
pub(super) fn leave(vm: &mut Vm) -> Option<Value> {
    let (source, is_tracing) = with_stack(vm, |vm, stack| (stack.leave(vm), stack.is_tracing));
    (is_tracing && source.is_true()).then_some(source)
}

/// A mark for [`unwind`]. It is zero outside all functions.
pub(super) fn depth(vm: &mut Vm) -> usize {
    with_stack(vm, |_, stack| stack.entries.len())
}

/// Undoes the bindings that were made since `depth`.
pub(super) fn unwind(vm: &mut Vm, depth: usize) {
    with_stack(vm, |vm, stack| {
        while stack.entries.len() > depth {
            stack.leave(vm);
        }
        if stack.entries.capacity() > 1024.max(4 * depth) {
            stack.entries.shrink_to(2 * depth);
        }
    })
}

/// At most `most` of the calls in progress, innermost first: their source and their arguments.
pub(crate) fn calls(vm: &mut Vm, most: usize) -> Vec<(Value, Value)> {
    with_stack(vm, |_, stack| stack.calls().take(most).collect())
}

pub(super) fn is_tracing(vm: &mut Vm) -> bool {
    with_stack(vm, |_, stack| stack.is_tracing)
}

/// What `topofstack` gives: the list for `destblock`.
pub(super) struct Environ(std::cell::Cell<Value>);

impl Native for Environ {
    fn type_symbol(&self) -> Symbol {
        sym::TYPE_ENV
    }

    fn print(&self, out: &mut Vec<u8>) {
        let _ = write!(out, "#<environ {:x}>", std::ptr::from_ref(self) as usize);
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_cell(&self.0);
    }
}

fn hidden_by_innermost_call(vm: &mut Vm, stack: &mut Stack) -> Result {
    if stack.entries.is_empty() {
        return Ok(Value::NIL);
    }
    let mut pairs = ListBuilder::new();
    for entry in stack.entries.iter().rev() {
        let &Entry::Hidden { name, is_cell, content } = entry else { break };
        let value = match if is_cell { load(content) } else { content } {
            Value::UNBOUND => vm.heap.intern(b"unbound").value(),
            value => value,
        };
        let pair = vm.heap.cons(name.value(), value);
        pairs.push(&mut vm.heap, pair)?;
    }
    Ok(vm.heap.cons(pairs.finish().elements().count().into(), pairs.finish()))
}

subrs! { BINDINGS;
    /// Starts a call of a closure. `%leave` ends it.
    "%enter-cells" |vm, cells: Value| {
        with_stack(vm, |vm, stack| {
            stack.begin_call(vm, Value::NIL, Value::NIL)?;
            cells.elements().try_for_each(|cell| stack.bind(vm, cell.first(), true, cell))?;
            Ok(Value::NIL)
        })
    }
    /// A cell for each name: the one that it is bound to, or else a new one with its value.
    "%cells" |vm, names: Value| {
        let mut cells = ListBuilder::new();
        for name in list(vm, "closure", names)?.elements() {
            let name = variable(vm, name)?;
            let cell = with_stack(vm, |vm, stack| {
                stack.cells.get(&name).copied().unwrap_or_else(|| {
                    let cell = vm.heap.cons(name.value(), Value::NIL);
                    store(vm, cell, vm.heap.symbols.value(name));
                    cell
                })
            });
            cells.push(&mut vm.heap, cell)?;
        }
        Ok(cells.finish())
    }
    /// (topofstack)
    /// The environment of the innermost call, for `destblock`.
    /// (typeof (topofstack)) => environ
    "topofstack" |vm| {
        let block = with_stack(vm, hidden_by_innermost_call)?;
        Ok(vm.heap.native(Environ(block.into())))
    }
    /// (destblock environment)
    /// How many variables that call has bound, then each with the value that it hides, last first.
    /// ((lambda (a) ((lambda (a) (destblock (topofstack))) 2)) 1) => (1 (a . 1))
    "destblock" |vm, environment: Value| {
        let refusal = || vm.wrong_type(environment, "(destblock e) - e", "an environment");
        environment.as_native().map(|Environ(block)| block.get()).ok_or_else(refusal)
    }
    /// (evaltrace n)
    /// While n is above zero, shows evaluated forms, calls and their results on standard error.
    /// Gives t if it did so before.
    /// (evaltrace 0) => nil
    "evaltrace" |vm, level: Value| {
        let is_on = level.as_number().map_or(level.is_true(), |n| n > 0.0);
        Ok(with_stack(vm, |_, stack| std::mem::replace(&mut stack.is_tracing, is_on)).into())
    }
}
