//! The life of compiled code: made at a function's first call, retired when an assumption fails,
//! and collected once no frame runs it.

use super::stack::{Frame, Stack};
use super::{ENTER_NATIVELY, Vm};
use crate::allocator;
use crate::compiler::{self, Code, Compiled, Context, inlined};
use crate::heap::{Heap, Survivors, Tracer, flag};
use crate::value::{Closure, Proto, Result, Signature, Symbol, Value};
use foldhash::fast::FixedState;
use hashbrown::HashMap;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// All collections are weak. Code never moves.
#[derive(Default)]
pub(super) struct Codes {
    /// The code that has been compiled since a name last changed. A program that changes none
    /// never needs more.
    recent: Vec<Value>,
    /// All other code, under each name that it depends on. Both may list retired code.
    dependents: HashMap<Symbol, Vec<Value>, FixedState>,
    /// Shared with each coroutine, which keeps what its own frames run.
    pub retired: Rc<Retired>,
}

/// Code by the address of its first instruction.
#[derive(Default)]
pub(super) struct Retired(RefCell<BTreeMap<usize, Value>>);

impl Retired {
    #[inline(never)]
    fn at(&self, frame: Frame) -> Option<Value> {
        let code = *self.0.borrow().range(..frame.next as usize).next_back()?.1;
        as_code(code).index_before(frame.next).map(|_| code)
    }

    /// Current code is kept by its proto, but retired code only by the frames that run it.
    pub fn trace(&self, stack: &Stack, tracer: &mut Tracer) {
        if tracer.is_major() && !self.0.borrow().is_empty() {
            stack
                .frames()
                .filter_map(|frame| self.at(frame))
                .for_each(|mut code| tracer.visit(&mut code));
        }
    }
}

fn as_code<'a>(value: Value) -> &'a Code {
    value.as_native().expect("made as code")
}

impl Codes {
    /// The code that a Lisp frame is running, and the index of its instruction in progress.
    #[inline]
    pub fn running<'a>(&self, stack: &Stack, frame: Frame) -> (&'a Code, usize) {
        let locate = |code: &'a Code| Some((code, code.index_before(frame.next)?));
        let current = stack.function(frame).proto().code().as_native().and_then(locate);
        current.or_else(|| locate(as_code(self.retired.at(frame)?))).expect("running code is kept")
    }

    pub fn sweep(&mut self, survivors: &Survivors) {
        if survivors.is_major() {
            let is_current =
                |&code: &Value| survivors.get(code).is_some() && !as_code(code).is_retired();
            self.recent.retain(is_current);
            self.recent.shrink_to(4 * self.recent.len());
            self.dependents.retain(|_, codes| {
                codes.retain(is_current);
                !codes.is_empty()
            });
            self.retired.0.borrow_mut().retain(|_, code| survivors.get(*code).is_some());
        }
    }
}

impl Vm {
    /// The current code of a function, which is compiled if it has none.
    pub fn code_of<'a>(&mut self, function: Closure) -> Result<&'a Code> {
        self.compile(function, false)?;
        Ok(as_code(function.proto().code()))
    }

    /// Gives a function code if it has none, or else gives the macro calls to expand first.
    pub(super) fn compile(
        &mut self,
        function: Closure,
        expands_ahead: bool,
    ) -> Result<Option<Value>> {
        let proto = function.proto();
        if proto.code().is_true() {
            return Ok(None);
        }
        let code = match compiler::compile(self, function, expands_ahead)? {
            Compiled::Code(code) => code,
            Compiled::Unexpanded(calls) => return Ok(Some(calls)),
        };
        let entry = if self.native.is_eager { &ENTER_NATIVELY } else { code.address(0) };
        let (entry, arity) = (Value::address(entry), proto.arity());
        let code = self.heap.native(code);
        allocator::push(&mut self.codes.recent, code);
        let required = arity.min as i32;
        let direct_arity = if arity.min == arity.max { required } else { !required };
        self.install(proto, [entry, direct_arity.into(), code]);
        Ok(None)
    }

    fn install(&mut self, proto: Proto, values: [Value; 3]) {
        for (slot, value) in
            [Proto::ENTRY, Proto::DIRECT_ARITY, Proto::CODE].into_iter().zip(values)
        {
            self.heap.set_slot(proto.slots(), slot, value);
        }
    }

    pub(super) fn retire(&mut self, code: &Code) {
        if !code.is_retired() {
            code.retire();
            self.native.retirements += 1;
            self.codes.retired.0.borrow_mut().insert(code.address(0) as usize, code.proto().code());
            self.install(code.proto(), [Value::NIL; 3]);
            self.heap.set_slot(code.proto().slots(), Proto::NATIVE_ENTRY, 0.into());
        }
    }

    #[cold]
    pub(super) fn retire_code_depending_on(&mut self, name: Symbol) {
        self.index_dependents();
        for code in self.codes.dependents.remove(&name).unwrap_or_default() {
            self.retire(as_code(code));
        }
    }

    pub(super) fn retire_code_with_unbound_names(&mut self) {
        self.index_dependents();
        let symbols = &self.heap.symbols;
        let is_unbound = |&name: &Symbol| {
            symbols.has(name, flag::ASSUMED) && symbols.value(name) == Value::UNBOUND
        };
        let names: Vec<Symbol> = self.codes.dependents.keys().copied().filter(is_unbound).collect();
        names.into_iter().for_each(|name| self.retire_code_depending_on(name));
    }

    fn index_dependents(&mut self) {
        let Codes { recent, dependents, .. } = &mut self.codes;
        for code in recent.drain(..).filter(|&code| !as_code(code).is_retired()) {
            for &name in as_code(code).dependencies() {
                let codes = dependents.entry(name).or_default();
                if codes.last() != Some(&code) {
                    allocator::push(codes, code);
                }
            }
        }
    }
}

impl Context for Vm {
    fn stack_left(&self) -> usize {
        self.native_stack.left()
    }

    fn heap(&mut self) -> &mut Heap {
        &mut self.heap
    }

    fn global(&mut self, name: Symbol) -> Result<Option<Value>> {
        Vm::global(self, name)
    }

    fn shipped(&mut self, name: Symbol) -> Result<Option<Value>> {
        Vm::shipped(self, name)
    }

    fn keyword(&mut self, name: Symbol) -> Result<Option<Value>> {
        Vm::keyword(self, name)
    }

    fn has_parameter_markers(&self) -> bool {
        self.language.has_parameter_markers
    }

    fn inline_index(&mut self, builtin: &'static Signature) -> Option<u8> {
        let index =
            self.inlined.iter().position(|&known| std::ptr::eq(known, builtin)).unwrap_or_else(
                || {
                    self.inlined.push(builtin);
                    self.inlined.len() - 1
                },
            );
        u8::try_from(index).ok().filter(|&index| index <= inlined::INDEX)
    }
}
