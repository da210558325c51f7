//! The life of compiled code: made at a function's first call, retired when an assumption fails,
//! and collected once no frame runs it.

use super::Vm;
use super::stack::{Frame, Stack};
use crate::allocator;
use crate::compiler::{self, Code, Context, inlined};
use crate::heap::{Heap, Survivors, Tracer, flag};
use crate::value::{Closure, Proto, Result, Signature, Symbol, Value};
use std::collections::BTreeMap;

/// Both collections are weak. Code never moves.
#[derive(Default)]
pub(super) struct Codes {
    /// May still list code that has been retired.
    current: Vec<Value>,
    /// By the address of the first instruction.
    retired: BTreeMap<usize, Value>,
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
        current.or_else(|| locate(as_code(self.retired_at(frame)?))).expect("running code is kept")
    }

    #[inline(never)]
    fn retired_at(&self, frame: Frame) -> Option<Value> {
        let (_, &code) = self.retired.range(..frame.next as usize).next_back()?;
        as_code(code).index_before(frame.next).map(|_| code)
    }

    /// Current code is kept by its proto, but retired code only by the frames that run it.
    pub fn trace(&self, stack: &Stack, tracer: &mut Tracer) {
        if tracer.is_major() && !self.retired.is_empty() {
            stack
                .frames()
                .filter_map(|frame| self.retired_at(frame))
                .for_each(|mut code| tracer.visit(&mut code));
        }
    }

    pub fn sweep(&mut self, survivors: &Survivors) {
        if survivors.is_major() {
            self.current
                .retain(|&code| survivors.get(code).is_some() && !as_code(code).is_retired());
            self.current.shrink_to(4 * self.current.len());
            self.retired.retain(|_, code| survivors.get(*code).is_some());
        }
    }
}

impl Vm {
    /// The current code of a function, which is compiled if it has none.
    pub fn code_of<'a>(&mut self, function: Closure) -> Result<&'a Code> {
        let proto = function.proto();
        if proto.code().is_nil() {
            let code = compiler::compile(self, function)?;
            let (entry, arity) = (Value::address(code.address(0)), proto.arity());
            let code = self.heap.native(code);
            allocator::push(&mut self.codes.current, code);
            let required = arity.min as i32;
            let direct_arity = if arity.min == arity.max { required } else { !required };
            self.install(proto, [entry, direct_arity.into(), code]);
        }
        Ok(as_code(proto.code()))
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
            self.codes.retired.insert(code.address(0) as usize, code.proto().code());
            self.install(code.proto(), [Value::NIL; 3]);
        }
    }

    pub(super) fn retire_code_depending_on(&mut self, name: Symbol) {
        self.retire_all(&|_, names| names.contains(&name));
    }

    pub(super) fn retire_code_with_unbound_names(&mut self) {
        self.retire_all(&|Heap { symbols, .. }, names| {
            names.iter().any(|&name| {
                symbols.has(name, flag::ASSUMED) && symbols.value(name) == Value::UNBOUND
            })
        });
    }

    #[cold]
    fn retire_all(&mut self, is_affected: &dyn Fn(&Heap, &[Symbol]) -> bool) {
        let mut current = std::mem::take(&mut self.codes.current);
        // An overdrawn budget stops the next step.
        let _ = self.heap.spend(current.len());
        current.retain(|&code| {
            let code = as_code(code);
            if is_affected(&self.heap, code.dependencies()) {
                self.retire(code);
            }
            !code.is_retired()
        });
        self.codes.current = current;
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
