//! Collects instructions, constants and continuations, tidies jumps, and lays out the finished
//! code.

use crate::compiler::code::{ContinuationId, OUTERMOST};
use crate::compiler::instruction::Operand;
use crate::compiler::{Action, Code, Continuation, Instruction, Op, frame};
use crate::value::{Symbol, Value};
use std::cell::Cell;

const MAX_SWITCH: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Label(pub u16);

#[derive(Clone, Copy, Default)]
struct LabelState {
    position: u16,
    used: bool,
}

/// Until the end, operands hold the numbers of constants and labels, not distances.
pub(super) struct Assembler {
    instructions: Vec<(Instruction, ContinuationId)>,
    constants: Vec<Value>,
    continuations: Vec<Continuation>,
    labels: Vec<LabelState>,
    /// The last position at which a label is bound. Nothing before it may be merged with
    /// anything from there on.
    barrier: usize,
    reachable: bool,
    /// The innermost continuation for the instructions that are added now.
    pub context: ContinuationId,
}

impl Assembler {
    pub fn new() -> Assembler {
        Assembler {
            instructions: Vec::with_capacity(16),
            constants: Vec::with_capacity(8),
            continuations: Vec::new(),
            labels: Vec::new(),
            barrier: 0,
            reachable: true,
            context: OUTERMOST,
        }
    }

    pub fn add(&mut self, op: Op, n: u8, operands: [u16; 3]) {
        if !self.reachable {
            return;
        }
        if op.operands()[2] == Operand::Target {
            self.labels[usize::from(operands[2])].used = true;
        }
        self.reachable = op.falls_through();
        self.instructions.push((Instruction::new(op, n, operands), self.context));
    }

    pub fn copy(&mut self, to: u16, from: u16) {
        let can_merge = self.reachable && self.barrier < self.instructions.len();
        match self.instructions.last_mut() {
            _ if to == from => {}
            Some((last, _)) if can_merge && last.op == Op::Move && last.a + 1 == to => {
                (last.op, last.c) = (Op::MoveTwo, from);
            }
            _ => self.add(Op::Move, 0, [to, from, 0]),
        }
    }

    pub fn jump(&mut self, label: Label) {
        self.add(Op::Jump, 0, [0, 0, label.0]);
    }

    /// Goes back to `start`. If the last instruction counts towards a test there, a short cut
    /// does all three at once. `idle` is a move that does nothing.
    pub fn repeat(&mut self, start: Label, idle: (u16, u16)) {
        let position = self.labels[usize::from(start.0)].position;
        let last = self.instructions.len().wrapping_sub(1);
        if let Some(&(test, _)) = self.instructions.get(usize::from(position))
            && let Some(&(add, context)) = self.instructions.get(last)
            && self.reachable
            && self.barrier <= last
            && matches!(test.op, Op::IfLess | Op::UnlessLess)
            && matches!(add.op, Op::Add | Op::AddConstant)
            && [add.b, test.a] == [add.a; 2]
            && test.b != add.a
        {
            let body = if test.op == Op::IfLess { Label(test.c) } else { self.label() };
            if test.op == Op::UnlessLess {
                self.labels[usize::from(body.0)] =
                    LabelState { position: position + 1, used: true };
            }
            let op = if add.op == Op::Add { Op::Count } else { Op::CountConstant };
            self.instructions
                .insert(last, (Instruction::new(op, 0, [add.a, test.b, body.0]), context));
        }
        self.add(Op::Loop, 0, [idle.0, idle.1, start.0]);
    }

    /// Lets a jump or a test go straight to where the jumps at its target lead.
    fn shorten_jump(&mut self, index: usize) {
        let op = self.instructions[index].0.op;
        while op == Op::Jump || op.jumps_on().is_some() {
            let label = self.labels[usize::from(self.instructions[index].0.c)];
            let (target, jump) =
                (self.instructions[usize::from(label.position)].0, &mut self.instructions[index].0);
            match target.op {
                // It leads forwards, so this ends.
                Op::Jump => jump.c = target.c,
                Op::Return if op == Op::Jump => return *jump = target,
                _ => return,
            }
        }
    }

    fn fuse_pairs(&mut self) {
        let mut rest = &mut self.instructions[..];
        while let [(first, _), (second, _), ..] = rest {
            let pair = first.op.fused_with(second.op);
            first.op = pair.unwrap_or(first.op);
            rest = &mut rest[1 + usize::from(pair.is_some())..];
        }
    }

    /// Gives the `Switch` at `index` its table, from the run of tests that follows it.
    fn fill_switch(&mut self, index: usize) {
        let (subject, mut next, mut cases) = (self.instructions[index].0.a, index + 1, Vec::new());
        let mut takes_symbols = true;
        while let Some(&(test, _)) =
            self.instructions.get(next).filter(|(test, _)| test.a == subject)
        {
            match test.op {
                Op::IfEqualConstant | Op::UnlessEqualConstant => takes_symbols = false,
                Op::IfEqConstant | Op::UnlessEqConstant => {}
                Op::IfSameConstant | Op::UnlessSameConstant => {}
                _ => break,
            }
            let key = self.constants[usize::from(test.b)];
            if key.as_fixnum().is_none() && !(takes_symbols && key.as_symbol().is_some()) {
                break;
            }
            let target = usize::from(self.labels[usize::from(test.c)].position);
            let jumps = test.op.jumps_on() == Some(true);
            cases.push((key, if jumps { target } else { next + 1 }));
            next = if jumps { next + 1 } else { target };
        }
        let size = (2 * cases.len()).next_power_of_two().min(MAX_SWITCH);
        self.instructions[index].0.b = self.constant((size - 1).into());
        let table = self.constants.len();
        self.constants.extend([[Value::UNBOUND, 0.into()]].repeat(size).as_flattened());
        // The first test of a key wins, and a key that has lost its place is left to the tests.
        for (key, target) in cases.into_iter().rev() {
            let place = table + 2 * (key.payload() & (size - 1));
            self.constants[place..place + 2].copy_from_slice(&[key, (target - index - 1).into()]);
        }
    }

    pub fn constant(&mut self, value: Value) -> u16 {
        self.constants.push(value);
        self.constants.len() as u16 - 1
    }

    pub fn continue_with(&mut self, action: Action, value: Value) {
        self.continuations.push(Continuation {
            parent: self.context,
            action,
            value: Cell::new(value),
        });
        self.context = self.continuations.len() as ContinuationId - 1;
    }

    /// Drops all continuations from the context but the innermost position.
    pub fn keep_only_place(&mut self) {
        let get = |id: ContinuationId| self.continuations.get(usize::from(id));
        let place = std::iter::successors(get(self.context), |inner| get(inner.parent))
            .find(|continuation| continuation.action == Action::Place)
            .map(Continuation::value);
        self.context = OUTERMOST;
        place.into_iter().for_each(|place| self.continue_with(Action::Place, place));
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(LabelState::default());
        Label(self.labels.len() as u16 - 1)
    }

    /// A label at the present position, for jumps from further on.
    pub fn here(&mut self) -> Label {
        let label = self.label();
        self.labels[usize::from(label.0)].used = self.reachable;
        self.bind(label);
        label
    }

    pub fn assume_reachable(&mut self) {
        self.reachable = true;
    }

    /// Binds a label that no instruction names, but an error may lead to.
    pub fn bind_handler(&mut self, label: Label) {
        self.labels[usize::from(label.0)].used = true;
        self.bind(label);
    }

    pub fn bind(&mut self, label: Label) {
        if !self.labels[usize::from(label.0)].used {
            return;
        }
        self.drop_jump_to(label);
        self.barrier = self.instructions.len();
        self.labels[usize::from(label.0)].position = self.barrier as u16;
        self.reachable = true;
    }

    /// Drops a jump to the next instruction, and turns a test that skips a jump into one test.
    fn drop_jump_to(&mut self, next: Label) {
        let length = self.instructions.len();
        match &mut self.instructions[..] {
            [.., (jump, _)] if jump.op == Op::Jump && jump.c == next.0 && self.barrier < length => {
            }
            [.., (test, _), (jump, _)]
                if jump.op == Op::Jump && test.c == next.0 && self.barrier < length - 1 =>
            {
                let Some(opposite) = test.op.negated() else { return };
                (test.op, test.c) = (opposite, jump.c);
            }
            _ => return,
        }
        self.instructions.pop();
    }

    pub fn finish(mut self, proto: Value, frame_size: usize, dependencies: Vec<Symbol>) -> Code {
        let count = self.instructions.len();
        for index in 0..count {
            match self.instructions[index].0.op {
                Op::Switch => self.fill_switch(index),
                _ => self.shorten_jump(index),
            }
        }
        self.fuse_pairs();
        // The VM trusts these, which the analyzer's limits ensure.
        assert!(frame_size <= frame::MAX_SIZE && !self.reachable);
        assert!(
            count + self.constants.len() <= i16::MAX as usize
                && self.continuations.len() < usize::from(OUTERMOST)
        );

        let position = |label: u16| self.labels[usize::from(label)].position;
        let mut words = Vec::with_capacity(count + self.constants.len());
        for (index, (instruction, _)) in self.instructions.iter().enumerate() {
            let Instruction { op, n, a, b, c } = *instruction;
            let (mut operands, next) = ([a, b, c], index as u16 + 1);
            for (operand, kind) in operands.iter_mut().zip(op.operands()) {
                match kind {
                    Operand::Constant => *operand += count as u16 - next,
                    Operand::Target => *operand = position(*operand).wrapping_sub(next),
                    _ => {}
                }
            }
            words.push(Cell::new(Instruction::new(op, n, operands).encode()));
        }
        words.extend(self.constants.iter().map(|constant| Cell::new(constant.bits())));

        let mut has_handlers = false;
        for continuation in &mut self.continuations {
            if let Action::Catch { handler, .. } = &mut continuation.action {
                *handler = position(*handler);
                has_handlers = true;
            }
        }
        Code {
            words: words.into(),
            contexts: self.instructions.iter().map(|&(_, context)| context).collect(),
            continuations: self.continuations.into(),
            dependencies: dependencies.into(),
            proto: Cell::new(proto),
            retired: Cell::new(false),
            unit: Cell::new(Value::NIL),
            has_handlers,
            frame_size,
        }
    }
}
