//! From a tree to instructions. Registers are handed out like a stack.
//!
//! A form that is given a register writes it last, so the register may be a variable that the
//! form itself reads.

mod assembler;
mod calls;
mod inline;
mod variables;

use super::tree::{Clause, Element, Function, Node, Scope, ScopeId, Tree};
use super::{Action, Code, Op, Register, forms, frame};
use crate::heap::Heap;
use crate::value::{Closure, Signature, Value};
use assembler::{Assembler, Label};

/// Fewer tests are as fast in turn.
const SHORTEST_SWITCH: usize = 4;

/// What is to become of a form's value.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Nothing,
    Register(Register),
    Return,
    Branch { yes: Label, no: Label },
}

/// Where a value is, once its form has been evaluated.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Register(Register),
    Constant(Value),
}

/// Where a scope is at run time.
#[derive(Clone, Copy, Default)]
struct Placement {
    /// Its first variable, or its environment. For an escape's label, where the value goes.
    register: Register,
    /// For a label: where a call of it goes, and the scope of a loop's variables.
    restart: Option<(Label, ScopeId)>,
}

struct Emitter<'a> {
    heap: &'a Heap,
    function: Closure,
    code: Assembler,
    scopes: &'a [Scope],
    placements: Vec<Placement>,
    /// The scope in which the function sees itself, and that of its parameters.
    label: Option<ScopeId>,
    parameters: Option<ScopeId>,
    start: Label,
    /// The register of the innermost environment that this code has made.
    env: Option<Register>,
    next_register: Register,
    frame_size: Register,
}

pub(super) fn function(heap: &Heap, function: Closure, tree: Function) -> Code {
    let mut code = Assembler::new();
    let start = code.here();
    let mut emitter = Emitter {
        heap,
        function,
        code,
        scopes: &tree.scopes,
        placements: vec![Placement::default(); tree.scopes.len()],
        label: tree.label,
        parameters: tree.parameters,
        start,
        env: None,
        next_register: frame::FIRST_ARGUMENT,
        frame_size: frame::FIRST_ARGUMENT,
    };
    emitter.prologue();
    emitter.emit(&tree.body, Use::Return);
    emitter.code.finish(function.proto().into(), emitter.frame_size.into(), tree.dependencies)
}

impl Emitter<'_> {
    fn reserve(&mut self, count: usize) -> Register {
        let first = self.next_register;
        self.next_register += count as Register;
        self.frame_size = self.frame_size.max(self.next_register);
        first
    }

    /// The register in which to compute a value for `use_`.
    fn destination(&mut self, use_: Use) -> Register {
        match use_ {
            Use::Register(register) => register,
            _ => self.reserve(1),
        }
    }

    fn emit(&mut self, node: &Node, use_: Use) {
        let saved = (self.code.context, self.next_register, self.env);
        if node.place.is_true() && !matches!(node.tree, Tree::Constant(_)) {
            self.code.continue_with(Action::Place, node.place);
        }
        match &node.tree {
            &Tree::Constant(value) => self.deliver(Operand::Constant(value), use_),
            &Tree::Get(variable) => self.get(variable, use_),
            Tree::Set(assignment) => self.set(assignment, use_),
            Tree::Sequence(elements) => self.sequence(elements, use_),
            Tree::Cond(clauses) => self.cond(clauses, use_),
            &Tree::Closure { proto, is_macro } => self.closure(proto, is_macro, use_),
            Tree::Let(scope) => self.let_(scope, use_),
            Tree::Repeat { label, arguments } => self.repeat(*label, arguments),
            Tree::Escapable { scope, source, body } => self.escapable(*scope, *source, body, use_),
            Tree::Escape { scope, arguments } => self.escape(*scope, arguments),
            Tree::Call(call) => self.call(call, use_),
            Tree::Inline(call) => self.inline(call, use_),
            Tree::Spread(list) => {
                self.within(&forms::SPREAD, Value::NIL);
                self.emit(list, use_);
            }
            Tree::Catch { body, attempt } => self.catch(body, *attempt, use_),
            Tree::Expansion { body, cache } => {
                self.code.continue_with(Action::Expansion, *cache);
                self.emit(body, use_);
            }
            &Tree::Expand { macro_, form } => {
                let operands = [0, self.code.constant(macro_), self.code.constant(form)];
                self.code.add(Op::Expand, 0, operands);
            }
            &Tree::Fail(failure) => {
                let failure = self.code.constant(failure);
                self.code.add(Op::Fail, 0, [0, failure, 0]);
            }
        }
        (self.code.context, self.next_register, self.env) = saved;
    }

    /// Notes that what comes next stands at `_` in `(form _ . rest)`.
    fn within(&mut self, form: &'static Signature, rest: Value) {
        self.code.continue_with(Action::AfterForm, form.value());
        self.code.continue_with(Action::Before, rest);
    }

    /// Evaluates `node`, into a new register if need be. A variable is left where it is if
    /// nothing assigns it before the operand is used, as is certain if `used_next`.
    fn operand(&mut self, node: &Node, used_next: bool) -> Operand {
        self.operand_in_place(node, used_next).unwrap_or_else(|| {
            let register = self.reserve(1);
            self.emit(node, Use::Register(register));
            Operand::Register(register)
        })
    }

    fn operand_in_place(&self, node: &Node, used_next: bool) -> Option<Operand> {
        match &node.tree {
            &Tree::Constant(value) => Some(Operand::Constant(value)),
            Tree::Get(variable) if used_next || !self.is_assigned(variable.home) => {
                self.register_of(variable.home).map(Operand::Register)
            }
            Tree::Expansion { body, .. } => self.operand_in_place(body, used_next),
            _ => None,
        }
    }

    fn in_register(&mut self, operand: Operand) -> Register {
        match operand {
            Operand::Register(register) => register,
            Operand::Constant(_) => {
                let register = self.reserve(1);
                self.deliver(operand, Use::Register(register));
                register
            }
        }
    }

    fn deliver(&mut self, operand: Operand, use_: Use) {
        match (operand, use_) {
            (_, Use::Nothing) => {}
            (Operand::Register(from), Use::Register(to)) => self.code.copy(to, from),
            (Operand::Register(from), Use::Return) => self.code.add(Op::Return, 0, [from, 0, 0]),
            (Operand::Register(from), Use::Branch { yes, no }) => {
                self.code.add(Op::UnlessNil, 0, [from, 0, yes.0]);
                self.code.jump(no);
            }
            (Operand::Constant(value), Use::Register(to)) => {
                let constant = self.code.constant(value);
                self.code.add(Op::Constant, 0, [to, constant, 0]);
            }
            (Operand::Constant(value), Use::Return) => {
                let constant = self.code.constant(value);
                self.code.add(Op::ReturnConstant, 0, [0, constant, 0]);
            }
            (Operand::Constant(value), Use::Branch { yes, no }) => {
                self.code.jump(if value.is_true() { yes } else { no })
            }
        }
    }

    fn sequence(&mut self, elements: &[Element], use_: Use) {
        let Some((last, others)) = elements.split_last() else { return };
        let outer = self.code.context;
        self.code.continue_with(Action::AfterForm, forms::PROGN.value());
        let inside = self.code.context;
        for element in others {
            self.code.continue_with(Action::Before, element.rest);
            self.emit(&element.node, Use::Nothing);
            self.code.context = inside;
        }
        self.code.context = outer;
        self.emit(&last.node, use_);
    }

    fn cond(&mut self, clauses: &[Clause], use_: Use) {
        let (end, outer, registers) = (self.code.label(), self.code.context, self.next_register);
        if let Some(subject) = self.subject_of_switch(clauses) {
            self.code.add(Op::Switch, 0, [subject, 0, 0]);
        }
        for (index, Clause { test, body, others }) in clauses.iter().enumerate() {
            let (chosen, next) = (self.code.label(), self.code.label());
            if !test.node.is_quiet {
                self.within(&forms::COND, *others);
                self.code.continue_with(Action::Before, test.rest);
            }
            let mut value = Operand::Constant(Value::T);
            match (body, use_) {
                (None, Use::Branch { yes, .. }) => {
                    self.emit(&test.node, Use::Branch { yes, no: next })
                }
                (None, Use::Register(_) | Use::Return) => {
                    value = self.operand(&test.node, true);
                    self.deliver(value, Use::Branch { yes: chosen, no: next });
                }
                _ => self.emit(&test.node, Use::Branch { yes: chosen, no: next }),
            }
            self.code.context = outer;
            self.code.bind(chosen);
            match body {
                Some(body) => self.emit(body, use_),
                None => self.deliver(value, use_),
            }
            if use_ != Use::Nothing || index + 1 < clauses.len() {
                self.code.jump(end);
            }
            self.code.bind(next);
            self.next_register = registers;
        }
        self.deliver(Operand::Constant(Value::NIL), use_);
        self.code.bind(end);
    }

    /// The variable that a long `cond` starts by comparing with fixnums and symbols.
    fn subject_of_switch(&self, clauses: &[Clause]) -> Option<Register> {
        let mut subjects =
            clauses.get(..SHORTEST_SWITCH)?.iter().map(|clause| clause.test.node.subject());
        let first = subjects.next()??;
        subjects.all(|subject| subject == Some(first)).then(|| self.register_of(first))?
    }

    fn catch(&mut self, body: &Node, attempt: bool, use_: Use) {
        let (result, handler, outer) = (self.reserve(1), self.code.label(), self.code.context);
        self.code.continue_with(Action::Catch { handler: handler.0, result, attempt }, Value::NIL);
        self.emit(body, Use::Register(result));
        self.code.context = outer;
        // Even if the body never ends normally: a handler takes its context from this instruction.
        self.code.assume_reachable();
        self.code.add(Op::Succeed, attempt.into(), [0, 0, result]);
        self.code.bind_handler(handler);
        self.deliver(Operand::Register(result), use_);
    }
}
