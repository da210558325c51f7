//! What translating needs to know of a function as a whole: where its paths join, and which
//! registers matter where.

use super::state::{SLOTS, SlotSet, span};
use crate::compiler::{Action, Code, Instruction, Op, Operand, frame};
use crate::value::{Env, Value};

pub(super) struct Plan {
    /// The native object of the code, which keeps its constants alive.
    pub owner: Value,
    /// As they were before any was changed to enter native code, and without pairs.
    pub instructions: Box<[Instruction]>,
    /// The registers that each instruction, or whatever may follow it, reads.
    pub live: Box<[SlotSet]>,
    /// The registers that each instruction itself reads.
    reads: Box<[SlotSet]>,
    /// How many instructions lead to each.
    arrivals: Box<[u8]>,
    /// The first and the last instruction of each loop.
    loops: Vec<(usize, usize)>,
}

impl Plan {
    /// `None` for a function whose frame is too large.
    pub fn new(owner: Value, errors_show_variables: bool) -> Option<Plan> {
        let code: &Code = owner.as_native()?;
        let instructions: Box<[Instruction]> = code.plain_instructions().collect();
        let count = instructions.len();
        let mut plan = Plan {
            owner,
            instructions,
            live: vec![0; count].into(),
            reads: Box::default(),
            arrivals: vec![0; count].into(),
            loops: Vec::new(),
        };
        plan.reads = (0..count).map(|index| plan.own_reads(index)).collect();
        if code.frame_size >= SLOTS || plan.reads.iter().any(|read| read >> code.frame_size != 0) {
            return None;
        }
        plan.arrivals[0] = 1;
        for index in 0..count {
            if plan.instructions[index].op == Op::Loop {
                plan.loops.push((plan.target(index), index));
            }
            for next in plan.successors(index) {
                plan.arrivals[next] = plan.arrivals[next].saturating_add(1);
            }
        }
        let reads: Vec<SlotSet> = (0..count)
            .map(|index| plan.reads[index] | plan.shown(index, errors_show_variables))
            .collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for index in (0..count).rev() {
                let after = plan.successors(index).fold(0, |live, next| live | plan.live[next]);
                let live = after & !plan.writes(index) | reads[index];
                has_changed |= std::mem::replace(&mut plan.live[index], live) != live;
            }
        }
        Some(plan)
    }

    pub fn code<'a>(&self) -> &'a Code {
        self.owner.as_native().expect("a plan is made of code")
    }

    pub fn constant(&self, index: usize, distance: u16) -> Value {
        self.code().constant(index + 1 + usize::from(distance))
    }

    pub fn target(&self, index: usize) -> usize {
        (index as u16 + 1).wrapping_add(self.instructions[index].c).into()
    }

    pub fn is_join(&self, index: usize) -> bool {
        self.arrivals[index] > 1
    }

    pub fn is_loop(&self, index: usize) -> bool {
        self.loops.iter().any(|&(start, _)| start == index)
    }

    /// Whether the way from the instruction `from` to `to` stays in the innermost loop around it.
    pub fn stays_in_loop(&self, from: usize, to: usize) -> bool {
        self.loop_around(from).is_some_and(|(start, end)| self.reaches(to, start..=end))
    }

    /// Whether the plain jumps and instructions from `index` on do not leave `range`.
    fn reaches(&self, mut index: usize, range: std::ops::RangeInclusive<usize>) -> bool {
        while range.contains(&index) {
            match self.instructions[index].op {
                Op::Jump => index = self.target(index),
                op if op == Op::Loop || op.jumps_on().is_some() => return true,
                op if op.falls_through() => index += 1,
                _ => break,
            }
        }
        false
    }

    pub fn has_one_return(&self) -> bool {
        let ends = self
            .instructions
            .iter()
            .filter(|it| !it.op.falls_through() && !matches!(it.op, Op::Jump | Op::Loop));
        ends.count() == 1
    }

    pub fn footprint(&self) -> usize {
        size_of::<Plan>()
            + self.instructions.len() * (size_of::<Instruction>() + 2 * size_of::<SlotSet>() + 1)
    }

    /// Native code takes no short cuts, so it passes over them.
    fn successors(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let op = self.instructions[index].op;
        let jumps = op.jumps_on().is_some() || matches!(op, Op::Jump | Op::Loop);
        op.falls_through().then_some(index + 1).into_iter().chain(jumps.then(|| self.target(index)))
    }

    /// Whatever is not listed here counts as read, which is safe.
    fn writes(&self, index: usize) -> SlotSet {
        use Op::*;
        let Instruction { op, a, c, .. } = self.instructions[index];
        match op {
            MoveTwo => span(a.into(), 2),
            Move | Constant | Loop | Unary | Checked | Car | Cdr | Path | Cons | ConsConstant
            | Add | AddConstant | Subtract | SubtractConstant | Multiply | MultiplyConstant
            | Divide | DivideConstant | Remainder | RemainderConstant | Modulo | Minimum
            | Maximum | And | Or | Xor | ShiftLeft | ShiftRight | Element | ElementAt
            | Character | Entry | EntryConstant => span(a.into(), 1),
            GetGlobal | GetSlot | GetOuter | Lookup | MakeClosure | Call | CallClosure
            | CallSelf | CallBuiltin | CallSpread => span(c.into(), 1),
            _ => 0,
        }
    }

    fn own_reads(&self, index: usize) -> SlotSet {
        let Instruction { op, n, a, b, c } = self.instructions[index];
        let one = |register: u16| span(register.into(), 1);
        let is_register = |position: usize| op.operands()[position] == Operand::Register;
        let operand =
            |position: usize| if is_register(position) { one([a, b, c][position]) } else { 0 };
        match op {
            _ if op.is_call() => {
                operand(1) | span(usize::from(a + frame::FIRST_ARGUMENT), n.into())
            }
            Op::MakeEnv => one(a) | span(c.into(), self.constant(index, b + 1).payload()),
            Op::GetGlobal | Op::GetSlot | Op::GetOuter | Op::Lookup | Op::MakeClosure => operand(0),
            _ if self.writes(index) != 0 => operand(1) | operand(2),
            _ => operand(0) | operand(1) | operand(2),
        }
    }

    /// What a frame must have at an instruction, whether or not its code uses it. If it leaves that
    /// code or is paused there, its source may see any variable.
    fn shown(&self, index: usize, errors_show_variables: bool) -> SlotSet {
        let op = self.instructions[index].op;
        let may_leave = op.may_rebind()
            || op.is_call()
            || matches!(op, Op::Callee | Op::Expand | Op::Succeed | Op::Lookup);
        let shows_all = may_leave || self.is_loop(index) || errors_show_variables;
        let shown = self.code().continuations(index).map(|outer| match outer.action {
            Action::Variables(first) if shows_all => {
                span(first.into(), Env::variables(outer.value()).count())
            }
            Action::AfterRegister(register) | Action::Env(register) => span(register.into(), 1),
            Action::Catch { result, .. } => span(0, result.into()),
            _ => 0,
        });
        shown.fold(span(0, frame::FIRST_ARGUMENT.into()), |live, shown| live | shown)
    }

    /// How many instructions after `index` a register is read, roughly: going on to the end of the
    /// innermost loop, and then from its start.
    pub fn distance_to_use(&self, index: usize, register: usize) -> usize {
        let (start, end) = self.loop_around(index).unwrap_or((index, self.instructions.len() - 1));
        let mut ahead = (index..=end).chain(start..index);
        ahead.position(|at| self.reads[at] >> register & 1 == 1).unwrap_or(usize::MAX)
    }

    fn loop_around(&self, index: usize) -> Option<(usize, usize)> {
        self.loops.iter().copied().filter(|&(start, end)| (start..=end).contains(&index)).max()
    }
}
