//! From instructions to machine code, along one path.
//!
//! The translator runs ahead of the program with a *sample* of each register: its real value at the
//! start of the path, and then what the instructions would make of those. Samples only choose what
//! to guard on and which way to go, so a wrong one costs time and nothing else.

mod allocation;
mod arithmetic;
mod branches;
mod builtins;
mod calls;
mod guards;
mod joins;
mod numbers;
mod objects;
mod registers;
mod tables;

use super::machine::{
    A, Assembler, Branch, CACHE, Condition, FLOAT_CACHE_SIZE, FUEL, JUMP_SIZE, Register, VM,
};
use super::memory::{Block, MARGIN};
use super::plan::Plan;
use super::routines::Routines;
use super::state::{Fact, Point, SLOTS, Slot, members, snapshot, span};
use super::unit::{Exit, Parts, Reason, Unit};
use crate::compiler::{Instruction, Op};
use crate::value::Value;
use crate::vm::{Vm, offset};
use std::rc::Rc;

/// Stands for a sample that is not known.
const UNSEEN: Value = Value::UNBOUND;

/// Where a path starts.
#[derive(Clone, Copy)]
pub(super) struct Start<'a> {
    pub point: Point,
    pub slots: &'a [Slot],
    /// The exit that the path is to replace, unless the interpreter enters it.
    pub exit: Option<&'a Exit>,
}

/// Why an instruction has not been translated in its usual way.
enum Stop {
    /// That needs samples.
    Defer,
    /// Its operands are unusual, so its builtin is to be called.
    Unusual,
    Interpret,
    /// It has been translated, and nothing follows it on this path.
    End,
}

type Flow<T = ()> = Result<T, Stop>;

/// An operand of an instruction.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Slot(usize),
    Constant(Value),
}

struct Translator<'a> {
    vm: &'a mut Vm,
    unit: &'a Unit,
    parts: &'a mut Parts,
    routines: Routines,
    hot: Assembler,
    cold: Assembler,
    slots: [Slot; SLOTS],
    samples: [Value; SLOTS],
    /// The slot that each is an unchanged copy of, which gains from what is learnt of it.
    originals: [Option<u8>; SLOTS],
    /// How many elements each vector is known to have at least.
    least_lengths: [u8; SLOTS],
    /// Nothing is known of the slots from this one on.
    extent: usize,
    /// The instruction in hand, its plan and the first slot of its frame.
    point: Point,
    plan: Rc<Plan>,
    base: usize,
    /// Where the path goes after it, and how it gets there.
    next: Point,
    arrival: joins::Arrival,
    /// Whether the samples are real, and how often this instruction's guards have failed.
    is_first: bool,
    failures: u8,
    /// When each machine register was last used, counted in `clock`. Those in use by the
    /// instruction in hand are newer than `pinned_since`.
    uses: [[u32; max(CACHE.len(), FLOAT_CACHE_SIZE)]; 2],
    clock: u32,
    pinned_since: u32,
    /// A register that stays pinned to the end of the instruction.
    reserved: Option<Register>,
    /// Whether a branch may go straight to where the path leads, if that needs no code, and where it does.
    may_cut_short: bool,
    shortcut: Option<usize>,
}

const fn max(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

/// Makes code for a path whose frames are on the stack from `base`, and gives its address. `None`
/// if the system refuses.
pub(super) fn path(
    vm: &mut Vm,
    unit: &Unit,
    base: usize,
    start: Start,
    routines: Routines,
    block: &Rc<Block>,
) -> Option<usize> {
    let mut parts = unit.parts.borrow_mut();
    let (branch, reason) = start.exit.map(|exit| (exit.branch, exit.reason)).unzip();
    let (hot, cold) = block.assemblers(branch.filter(|_| reason == Some(Reason::Deferred)));
    let (mut slots, mut samples) = ([Slot::default(); SLOTS], [UNSEEN; SLOTS]);
    slots[..start.slots.len()].copy_from_slice(start.slots);
    members(parts.live_at(start.point))
        .for_each(|slot| samples[slot] = vm.stack.slots[base + slot]);
    let failures = if let Some(Reason::Unexplored { failures }) = reason { failures } else { 0 };
    let has_arrived = failures > 0 || reason == Some(Reason::Deferred);
    let bytes_before = parts.bytes;
    let mut translator = Translator {
        vm,
        unit,
        parts: &mut parts,
        routines,
        hot,
        cold,
        slots,
        samples,
        originals: [None; SLOTS],
        least_lengths: [0; SLOTS],
        extent: start.slots.len(),
        point: start.point,
        plan: unit.plan.clone(),
        base: 0,
        next: start.point,
        arrival: if has_arrived { joins::Arrival::Done } else { joins::Arrival::Forward },
        is_first: true,
        failures,
        uses: [[0; _]; 2],
        clock: 0,
        pinned_since: 0,
        reserved: None,
        may_cut_short: matches!(reason, Some(Reason::Unexplored { .. })),
        shortcut: None,
    };
    translator.follow_path(block);
    let Translator { hot, cold, shortcut, .. } = translator;
    vm.heap.count(parts.bytes - bytes_before);

    let address = shortcut.unwrap_or(hot.origin);
    if !parts.blocks.iter().any(|known| Rc::ptr_eq(known, block)) {
        parts.blocks.push(block.clone());
    }
    // A jump that the new code has replaced needs nothing more.
    let branch = branch.filter(|branch| branch.0 - JUMP_SIZE != hot.origin);
    let near = branch.filter(|branch| block.contains(branch.0 - 1) && shortcut.is_none());
    if shortcut.is_none() {
        block.add(&hot, &cold, near)?;
        super::perf::note(vm, unit, &hot);
    }
    if let Some(branch) = branch.filter(|_| near.is_none()) {
        parts
            .blocks
            .iter()
            .find(|block| block.contains(branch.0 - 1))?
            .redirect(branch, address)?;
    }
    start.exit.inspect(|exit| exit.target.set(address));
    Some(address)
}

impl Translator<'_> {
    fn follow_path(&mut self, block: &Block) {
        loop {
            self.move_on();
            if self.join().is_err() {
                return;
            }
            let mut flow = match block.room(&self.hot, &self.cold) < MARGIN {
                true => Err(Stop::Defer),
                false => self.instruction(),
            };
            if let Err(Stop::Unusual) = flow {
                // A guess is no reason to settle for the slow way.
                flow = if self.is_first { self.call_inlined() } else { Err(Stop::Defer) };
            }
            match flow {
                Ok(()) => (self.is_first, self.failures) = (false, 0),
                Err(Stop::Defer) if !self.is_first => return self.leave(Reason::Deferred),
                Err(Stop::End) => return,
                Err(_) => return self.leave(Reason::Interpret),
            }
        }
    }

    /// Takes the next instruction in hand, and forgets what is dead there.
    fn move_on(&mut self) {
        self.point = self.next;
        self.next = self.point.at(usize::from(self.point.index) + 1);
        let activation = &self.parts.activations[usize::from(self.point.activation)];
        (self.plan, self.base) = (activation.plan.clone(), activation.base);
        let live = self.parts.live_at(self.point);
        members(!live & span(0, self.extent)).for_each(|slot| self.slots[slot] = Slot::default());
        self.extent = self.extent.max(self.base + self.plan.code().frame_size);
        self.unpin();
    }

    fn index(&self) -> usize {
        self.point.index.into()
    }

    fn current(&self) -> Instruction {
        self.plan.instructions[self.index()]
    }

    fn slot(&self, register: u16) -> usize {
        self.base + usize::from(register)
    }

    fn source(&self, slot: usize) -> Source {
        match self.slots[slot].fact {
            Fact::Constant(index) => Source::Constant(self.parts.constants[usize::from(index)]),
            _ => Source::Slot(slot),
        }
    }

    /// Operand `a`, `b` or `c` of the instruction in hand, which is a register or a constant.
    fn operand(&self, position: usize) -> Source {
        let Instruction { op, a, b, c, .. } = self.current();
        let operand = [a, b, c][position];
        match op.takes_constant(position) {
            true => Source::Constant(self.plan.constant(self.index(), operand)),
            false => self.source(self.slot(operand)),
        }
    }

    fn instruction(&mut self) -> Flow {
        let Instruction { op, a, b, .. } = self.current();
        match op {
            Op::Move | Op::Constant => self.assign(self.slot(a), self.operand(1)),
            Op::MoveTwo => {
                self.copy(self.slot(a), self.operand(1), false);
                self.copy(self.slot(a + 1), self.operand(2), false);
            }
            Op::Count | Op::CountConstant | Op::Switch => {}
            Op::Jump => self.next = self.point.at(self.plan.target(self.index())),
            Op::Loop => {
                self.take_steps(1);
                self.next = self.point.at(self.plan.target(self.index()));
                self.arrival = joins::Arrival::Round;
                self.assign(self.slot(a), self.source(self.slot(b)));
            }
            Op::Return | Op::ReturnConstant => {
                self.offer_sample();
                self.finish(self.operand(usize::from(op == Op::ReturnConstant)))?
            }
            Op::Callee => self.check_callee()?,
            Op::Checked if self.failures == 0 => {
                self.expect(self.operand(1), Fact::Fixnum)?;
                self.assign(self.slot(a), self.operand(1));
            }
            Op::Checked => return Err(Stop::Unusual),
            _ if op.is_call() => self.call()?,
            _ if op.jumps_on().is_some() => self.test()?,
            _ => return self.on_numbers().unwrap_or_else(|| self.on_objects()),
        }
        Ok(())
    }

    /// Like `copy`, for an instruction that does nothing else.
    fn assign(&mut self, to: usize, from: Source) {
        let live = self.parts.live_at(self.next);
        if live >> to & 1 == 1 {
            self.copy(to, from, matches!(from, Source::Slot(slot) if live >> slot & 1 == 0));
        }
    }

    fn take_steps(&mut self, count: u8) {
        self.hot.subtract(FUEL, FUEL, i64::from(count));
        self.leave_if(Condition::NEGATIVE, Reason::Steps(count));
    }

    /// Comes before control passes to another function, so that a profiler's tick is noticed in the
    /// one that it fell in.
    fn offer_sample(&mut self) {
        if cfg!(feature = "command") && self.vm.sampler.is_some() {
            self.hot.compare(VM, VM.at(offset::REQUESTS));
            self.leave_if(Condition::BELOW, Reason::Sample);
        }
    }

    /// Goes on only under `condition`. Otherwise the instruction gets another translation.
    fn guard(&mut self, condition: Condition) {
        self.leave_if(condition.negated(), Reason::Unexplored { failures: self.failures + 1 });
    }

    /// Ends a piece of cold code as a failed guard does.
    fn fail_from_cold(&mut self) {
        let branch = self.cold.jump(self.cold.here() + JUMP_SIZE);
        let reason = Reason::Unexplored { failures: self.failures + 1 };
        self.add_exit(branch, reason, self.point, snapshot(&self.slots[..self.extent]));
    }

    fn leave_if(&mut self, condition: Condition, reason: Reason) {
        let branch = self.hot.branch(condition, self.cold.here());
        self.add_exit(branch, reason, self.point, snapshot(&self.slots[..self.extent]));
    }

    fn leave(&mut self, reason: Reason) {
        let branch = self.hot.jump(self.cold.here());
        self.add_exit(branch, reason, self.point, snapshot(&self.slots[..self.extent]));
    }

    fn add_exit(&mut self, branch: Branch, reason: Reason, point: Point, slots: Box<[Slot]>) {
        const OVERHEAD: usize = 40;
        self.parts.bytes += size_of::<Exit>() + size_of_val(&*slots) + OVERHEAD;
        let (target, unit) = (self.routines.leave.into(), std::ptr::from_ref(self.unit));
        let exit = Box::new(Exit { target, unit, reason, point, slots, branch, hits: 0.into() });
        self.cold.constant(A, &raw const *exit as u64);
        self.cold.jump_through_a();
        self.parts.exits.push(exit);
    }

    /// The number of `value` among the unit's constants, which keep it alive.
    fn keep(&mut self, value: Value) -> u16 {
        debug_assert!(!self.vm.heap.is_young(value));
        let constants = &mut self.parts.constants;
        constants.iter().position(|&known| known == value).unwrap_or_else(|| {
            constants.push(value);
            constants.len() - 1
        }) as u16
    }

    fn sample(&self, source: Source) -> Option<Value> {
        match source {
            Source::Constant(value) => Some(value),
            Source::Slot(slot) => Some(self.samples[slot]).filter(|&sample| sample != UNSEEN),
        }
    }

    /// What is certain of an operand. It is never a constant.
    fn known(&self, source: Source) -> Fact {
        match source {
            Source::Constant(value) => Fact::of(value),
            Source::Slot(slot) => self.slots[slot].fact,
        }
    }

    /// The same, or else what its sample suggests.
    fn likely(&self, source: Source) -> Flow<Fact> {
        match self.known(source) {
            Fact::Unknown => self.sample(source).map(Fact::of).ok_or(Stop::Defer),
            fact => Ok(fact),
        }
    }
}
