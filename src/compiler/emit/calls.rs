//! Code for calls, and for the jumps that stand in for some of them.

use super::assembler::Label;
use super::{Emitter, Operand, Placement, Use};
use crate::compiler::tree::{Call, Callee, Element, Home, Node, ScopeId, Tree, spreads};
use crate::compiler::{Action, Op, Register, frame};
use crate::value::{Env, Role, Signature, Value};

/// The continuation that puts the head of a call in front of its arguments.
type Head = (Action, Value);

/// Evaluates an argument. It gets the operands so far, and whether all later arguments are quiet.
type Evaluate<'a, E> = &'a dyn Fn(&mut E, &Node, &[Operand], bool) -> Operand;

impl Operand {
    fn continuation(self) -> Head {
        match self {
            Operand::Register(register) => (Action::AfterRegister(register), Value::NIL),
            Operand::Constant(value) => (Action::AfterValue, value),
        }
    }
}

impl Emitter<'_> {
    /// Evaluates arguments in order.
    pub(super) fn arguments(
        &mut self,
        head: Head,
        arguments: &[Element],
        evaluate: Evaluate<Self>,
    ) -> Vec<Operand> {
        let outer = self.code.context;
        // Only where the frame can be left does anyone need to know the way out.
        let quiet_from = arguments
            .iter()
            .rposition(|argument| !argument.node.is_quiet)
            .map_or(0, |last| last + 1);
        let mut operands: Vec<Operand> = Vec::with_capacity(arguments.len());
        for (index, argument) in arguments.iter().enumerate() {
            if index < quiet_from {
                let (action, value) =
                    operands.last().map_or(head, |previous| previous.continuation());
                self.code.continue_with(action, value);
            }
            let between = self.code.context;
            if !argument.node.is_quiet {
                self.code.continue_with(Action::Before, argument.rest);
            }
            operands.push(evaluate(self, &argument.node, &operands, index + 1 >= quiet_from));
            self.code.context = between;
        }
        self.code.context = outer;
        operands
    }

    /// Evaluates arguments into the next free registers.
    pub(super) fn consecutive(&mut self, head: Head, arguments: &[Element]) {
        self.arguments(head, arguments, &|this, node, _, _| {
            let register = this.reserve(1);
            this.emit(node, Use::Register(register));
            Operand::Register(register)
        });
    }

    /// Evaluates arguments into a new frame, and returns where that starts.
    fn new_frame(&mut self, head: Head, arguments: &[Element]) -> Register {
        let start = self.reserve(frame::FIRST_ARGUMENT.into());
        self.consecutive(head, arguments);
        start
    }

    pub(super) fn call(&mut self, call: &Call, use_: Use) {
        let arguments = &call.arguments[..];
        if let Some(parameters) = self.parameters.filter(|_| self.is_recursive(call)) {
            return self.call_self(parameters, arguments, use_);
        }
        let free = self.next_register;
        let function = match &call.callee {
            &(Callee::Constant(function) | Callee::Scoped(function)) => Operand::Constant(function),
            Callee::Made(closure) => self.operand(closure, true),
            Callee::Unknown { head, form } => Operand::Register(self.callee(head, *form)),
        };
        let start = self.new_frame(function.continuation(), arguments);
        if let Callee::Scoped(_) = call.callee {
            let (env, hops) = self.current_env();
            self.code.add(Op::Expose, hops, [env, 0, 0]);
        }

        let count = arguments.len();
        let known = match function {
            Operand::Constant(function) if !spreads(arguments) => function,
            _ => Value::NIL,
        };
        // As for other builtins, the caller of a switch stays for a backtrace to show.
        let is_switch = known.as_builtin().is_some_and(Signature::is_switch);
        let is_tail = use_ == Use::Return && !is_switch;
        let is_direct = known.as_builtin().is_some_and(|builtin| {
            builtin.arity.accepts(count)
                && !matches!(builtin.role, Role::Evaluator { .. } | Role::Switch(_))
        });
        let (op, callee) = if is_direct {
            (Op::CallBuiltin, self.code.constant(known))
        } else if known.as_closure().is_some() {
            (if is_tail { Op::TailCallClosure } else { Op::CallClosure }, self.code.constant(known))
        } else {
            let ops = if is_tail {
                [Op::TailCall, Op::TailCallSpread]
            } else {
                [Op::Call, Op::CallSpread]
            };
            let register = match function {
                Operand::Register(register) => register,
                Operand::Constant(_) => start + frame::FUNCTION,
            };
            self.deliver(function, Use::Register(register));
            (ops[usize::from(spreads(arguments))], register)
        };
        self.next_register = free;
        let to = self.destination(use_);
        self.code.add(op, count as u8, [start, callee, to]);
        self.deliver(Operand::Register(to), use_);
    }

    /// Evaluates the head of a call, and makes sure that it wants values for arguments.
    fn callee(&mut self, head: &Node, form: Value) -> Register {
        let outer = self.code.context;
        if !head.is_quiet {
            self.code.continue_with(Action::Before, form.rest());
        }
        let operand = self.operand(head, false);
        self.code.context = outer;
        let register = self.in_register(operand);
        if !matches!(head.tree, Tree::Closure { is_macro: false, .. }) {
            let form = self.code.constant(form);
            self.code.add(Op::Callee, 0, [register, 0, form]);
        }
        register
    }

    /// Whether `call` is of the running closure, with one argument for each parameter.
    fn is_recursive(&self, call: &Call) -> bool {
        let (this, arity) = (self.function, self.function.proto().arity());
        let is_this = match &call.callee {
            // Closures of one proto share this code, and differ only in their environments.
            &Callee::Constant(function) => function == this.into() && Env::is_top_level(this.env()),
            Callee::Unknown { head: Node { tree: Tree::Get(variable), .. }, .. } => {
                self.label.is_some() && self.register_of(variable.home) == Some(frame::FUNCTION)
            }
            _ => false,
        };
        is_this
            && arity.min == arity.max
            && arity.accepts(call.arguments.len())
            && !spreads(&call.arguments)
    }

    fn call_self(&mut self, parameters: ScopeId, arguments: &[Element], use_: Use) {
        let head = Operand::Register(frame::FUNCTION).continuation();
        if use_ == Use::Return {
            return self.restart(head, arguments, parameters, self.start);
        }
        let start = self.new_frame(head, arguments);
        self.next_register = start;
        let to = self.destination(use_);
        self.code.add(Op::CallSelf, arguments.len() as u8, [start, self.start.0, to]);
        self.deliver(Operand::Register(to), use_);
    }

    pub(super) fn repeat(&mut self, label: ScopeId, arguments: &[Element]) {
        let (start, variables) =
            self.placements[label].restart.expect("a loop is repeated from inside");
        self.restart(
            (Action::AfterForm, self.scopes[label].names.first()),
            arguments,
            variables,
            start,
        );
    }

    pub(super) fn escapable(&mut self, scope: ScopeId, source: Value, body: &Node, use_: Use) {
        let (result, end, outer) = (self.reserve(1), self.code.label(), self.code.context);
        self.placements[scope] = Placement { register: result, restart: Some((end, scope)) };
        self.code.continue_with(Action::Escape, source);
        self.emit(body, Use::Register(result));
        self.code.context = outer;
        self.code.bind(end);
        self.deliver(Operand::Register(result), use_);
    }

    pub(super) fn escape(&mut self, scope: ScopeId, arguments: &[Element]) {
        let Placement { register, restart } = self.placements[scope];
        let head = (Action::AfterForm, self.scopes[scope].names.first());
        let value = self.arguments(head, arguments, &|this, node, _, _| this.operand(node, true));
        self.deliver(
            value.first().copied().unwrap_or(Operand::Constant(Value::NIL)),
            Use::Register(register),
        );
        self.code.jump(restart.expect("a scope is left from inside").0);
    }

    /// Gives the variables of `scope` new values, and goes back to `start`.
    fn restart(&mut self, head: Head, arguments: &[Element], scope: ScopeId, start: Label) {
        let first = self.placements[scope].register;
        let operands = self.arguments(head, arguments, &|this, node, earlier, rest_is_quiet| {
            let index = earlier.len();
            let (home, register) = (Home::Local { scope, index }, first + index as Register);
            let old_value_is_dead = !this.scopes[scope].captured
                && (node.is_quiet || index + 1 == arguments.len())
                && !earlier.contains(&Operand::Register(register))
                && arguments[index + 1..].iter().all(|later| later.node.ignores(home));
            match this.operand_in_place(node, rest_is_quiet) {
                Some(operand) => operand,
                None if old_value_is_dead => {
                    this.emit(node, Use::Register(register));
                    Operand::Register(register)
                }
                None => this.operand(node, rest_is_quiet),
            }
        });
        self.next_register = self.next_register.max(first + arguments.len() as Register);
        let spare = self.reserve(1);
        let moves =
            (first..).zip(operands).filter(|&(to, from)| from != Operand::Register(to)).collect();
        let (last_move, outer) = (self.move_together(moves, spare), self.code.context);
        self.note_next_round(head, scope, arguments.len());
        match last_move {
            Some((to, from)) => self.code.add(Op::Loop, 0, [to, from, start.0]),
            None => self.code.repeat(start, (spare, frame::FUNCTION)),
        }
        self.code.context = outer;
    }

    /// A frame may be paused between two rounds. What it has left to do there is the call that
    /// the jump stands for, with the `count` new values of the variables of `scope`.
    fn note_next_round(&mut self, (action, value): Head, scope: ScopeId, count: usize) {
        if self.scopes[scope].captured {
            // The function starts again, and the values have taken its environments' registers.
            self.code.keep_only_place();
        }
        self.code.continue_with(action, value);
        for register in (self.placements[scope].register..).take(count) {
            self.code.continue_with(Action::AfterRegister(register), Value::NIL);
        }
    }

    /// Emits moves as if they all happened at once. The last may be left to the caller.
    fn move_together(
        &mut self,
        mut moves: Vec<(Register, Operand)>,
        spare: Register,
    ) -> Option<(Register, Register)> {
        loop {
            let is_needed =
                |register| moves.iter().any(|&(_, from)| from == Operand::Register(register));
            match moves[..] {
                [] => return None,
                [(to, Operand::Register(from))] => return Some((to, from)),
                [(blocked, _), ..] => match moves.iter().position(|&(to, _)| !is_needed(to)) {
                    Some(ready) => {
                        let (to, from) = moves.remove(ready);
                        self.deliver(from, Use::Register(to));
                    }
                    None => {
                        self.code.copy(spare, blocked);
                        for (_, from) in
                            moves.iter_mut().filter(|(_, from)| *from == Operand::Register(blocked))
                        {
                            *from = Operand::Register(spare);
                        }
                    }
                },
            }
        }
    }
}
