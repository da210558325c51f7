//! Code for scopes, variables and closures.

use super::{Emitter, Operand, Use};
use crate::compiler::tree::{Assignment, Home, Let, ScopeId, Variable};
use crate::compiler::{Action, Op, Register, forms, frame};
use crate::heap::flag;
use crate::value::{Env, Value};

/// How an instruction reaches a variable that is not in a register.
enum Access {
    Slot { from: Register, hops: u8, slot: u16 },
    Global,
    ByName,
}

impl Emitter<'_> {
    pub(super) fn prologue(&mut self) {
        let Some(parameters) = self.parameters else { return };
        let scope = &self.scopes[parameters];
        // The arguments of a captured scope may lie beyond the frame: they are moved at once.
        let is_moved_at_once = scope.captured && self.label.is_none();
        let first = self.reserve(if is_moved_at_once { 1 } else { scope.size.max(1) });
        // Those of a usual function count all the same, so that a collection may come before that.
        self.frame_size = self.frame_size.max(first + scope.size.min(64) as Register);
        if let Some(label) = self.label {
            let home = if self.scopes[label].captured { self.reserve(1) } else { frame::FUNCTION };
            self.code.copy(home, frame::FUNCTION);
            self.enter(label, home);
        }
        self.enter(parameters, first);
    }

    /// Opens a scope whose values are in the registers from `first` on.
    fn enter(&mut self, id: ScopeId, first: Register) {
        let scope = &self.scopes[id];
        self.placements[id].register = first;
        if !scope.captured {
            return self.code.continue_with(Action::Variables(first), scope.names);
        }
        let (parent, hops) = self.current_env();
        let names = self.code.constant(scope.names);
        self.code.constant(scope.size.into());
        self.code.add(Op::MakeEnv, hops, [parent, names, first]);
        self.code.continue_with(Action::Env(first), Value::NIL);
        self.env = Some(first);
    }

    pub(super) fn let_(&mut self, scope: &Let, use_: Use) {
        if let Some((_, proto)) = scope.label {
            self.code.continue_with(Action::Label, proto);
        }
        let first = self.next_register;
        self.consecutive((Action::AfterForm, scope.head), &scope.values);
        if self.scopes[scope.scope].captured {
            self.next_register = first;
            self.reserve(1);
        }
        self.enter(scope.scope, first);
        if let Some((label, _)) = scope.label {
            self.placements[label].restart = Some((self.code.here(), scope.scope));
        }
        self.emit(&scope.body, use_);
    }

    /// The operands that lead to the innermost environment.
    pub(super) fn current_env(&self) -> (Register, u8) {
        self.env.map_or((frame::FUNCTION, 1), |register| (register, 0))
    }

    pub(super) fn closure(&mut self, proto: Value, is_macro: bool, use_: Use) {
        let ((env, hops), proto, to) =
            (self.current_env(), self.code.constant(proto), self.destination(use_));
        self.code.add(Op::MakeClosure, hops, [env, proto, to]);
        if is_macro {
            self.code.add(Op::MakeMacro, 0, [0, 0, to]);
        }
        self.deliver(Operand::Register(to), use_);
    }

    pub(super) fn register_of(&self, home: Home) -> Option<Register> {
        let Home::Local { scope, index } = home else { return None };
        (!self.scopes[scope].captured).then(|| self.placements[scope].register + index as Register)
    }

    pub(super) fn is_assigned(&self, home: Home) -> bool {
        let Home::Local { scope, index } = home else { return false };
        self.scopes[scope].assigned.unbounded_shr(index as u32) & 1 == 1
    }

    fn access(&self, Variable { name, home, .. }: Variable) -> Access {
        let slot = |index: usize| (Env::FIRST_VARIABLE + index) as u16;
        let may_be_hidden = self.heap.symbols.has(name, flag::BOUND_LATE);
        match home {
            Home::Local { scope, index }
                if !may_be_hidden || self.env == Some(self.placements[scope].register) =>
            {
                Access::Slot { from: self.placements[scope].register, hops: 0, slot: slot(index) }
            }
            Home::Outer { hops, index } if !may_be_hidden && hops < usize::from(u8::MAX) => {
                Access::Slot { from: frame::FUNCTION, hops: hops as u8 + 1, slot: slot(index) }
            }
            Home::Global if !may_be_hidden => Access::Global,
            _ => Access::ByName,
        }
    }

    pub(super) fn get(&mut self, variable: Variable, use_: Use) {
        if let Some(register) = self.register_of(variable.home) {
            return self.deliver(Operand::Register(register), use_);
        }
        let to = self.destination(use_);
        match self.access(variable) {
            Access::Slot { from, hops: 0, slot } => self.code.add(Op::GetSlot, 0, [from, slot, to]),
            Access::Slot { from, hops, slot } => {
                self.code.add(Op::GetOuter, hops, [from, slot, to])
            }
            Access::Global => self.with_name(Op::GetGlobal, variable, to),
            Access::ByName => self.with_name(Op::Lookup, variable, to),
        }
        self.deliver(Operand::Register(to), use_);
    }

    pub(super) fn set(&mut self, assignment: &Assignment, use_: Use) {
        let (variable, value, outer) = (assignment.variable, &assignment.value, self.code.context);
        if !value.node.is_quiet {
            self.code.continue_with(Action::AfterForm, forms::BIND.value());
            self.code.continue_with(Action::AfterForm, variable.name.value());
            self.code.continue_with(Action::Before, value.rest);
        }
        if let Some(register) = self.register_of(variable.home) {
            self.emit(&value.node, Use::Register(register));
            self.code.context = outer;
            return self.deliver(Operand::Register(register), use_);
        }
        let operand = self.operand(&value.node, true);
        let from = self.in_register(operand);
        self.code.context = outer;
        match self.access(variable) {
            Access::Slot { from: env, hops, slot } => {
                self.code.add(Op::SetSlot, hops, [env, slot, from])
            }
            Access::Global => self.with_name(Op::SetGlobal, variable, from),
            Access::ByName if variable.home == Home::Added => {
                self.with_name(Op::Bind, variable, from)
            }
            Access::ByName => self.with_name(Op::Assign, variable, from),
        }
        self.deliver(Operand::Register(from), use_);
    }

    fn with_name(&mut self, op: Op, variable: Variable, value: Register) {
        let is_global = matches!(op, Op::GetGlobal | Op::SetGlobal);
        let name = if is_global { variable.global } else { variable.name };
        let ((env, hops), name) = (self.current_env(), self.code.constant(name.value()));
        self.code.add(op, hops, [env, name, value]);
    }
}
