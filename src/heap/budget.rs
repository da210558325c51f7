//! The step budget and the interrupt.
//!
//! Steps are handed out in slices, so that the hot path is one subtraction. The interrupt and
//! the memory cap are looked at between slices.
//!
//! A *turn* is a number of steps after which the VM pauses. Once it is over the slices are empty,
//! so that each call and each loop leaves the hot path until one of them can pause.

use super::Heap;
use crate::os::Interrupter;
use crate::value::{Result, Value, error};
use std::sync::atomic::Ordering;

const SLICE: u64 = 4096;
/// Copying or comparing this many bytes takes about as long as a call.
const BYTES_PER_STEP: usize = 64;
/// More steps than any program takes, with room to add a slice.
const NO_TURN: i64 = i64::MAX / 2;

pub(super) struct Budget {
    /// What is left of the slice; negative when overdrawn.
    fuel: i64,
    /// Steps not yet handed out.
    remaining: u64,
    /// Steps for each evaluation; zero for no limit.
    limit: u64,
    /// Steps of the turn not yet handed out; negative when overdrawn.
    turn: i64,
    interrupter: Interrupter,
}

impl Budget {
    pub fn new() -> Budget {
        Budget {
            fuel: 0,
            remaining: u64::MAX,
            limit: 0,
            turn: NO_TURN,
            interrupter: Interrupter::default(),
        }
    }

    /// Whether it is as good as a new one without a limit.
    #[inline(always)]
    fn is_ample(&self) -> bool {
        self.remaining > u64::MAX / 2 && self.fuel > SLICE as i64 / 2
    }

    /// Ends the slice from a signal handler. Its steps are lost, so it stays if they are limited.
    ///
    /// # Safety
    ///
    /// As for [`Heap::request_sample`].
    pub unsafe fn drop_slice(budget: *mut Budget) {
        // SAFETY: by the contract.
        unsafe {
            let (fuel, remaining) = (&raw mut (*budget).fuel, &raw const (*budget).remaining);
            let is_slice = (1..=SLICE as i64).contains(&fuel.read_volatile());
            if is_slice && remaining.read_volatile() > u64::MAX / 2 {
                fuel.write_volatile(0);
            }
        }
    }

    /// Ends the slice, and hands out the next from `steps`.
    #[inline(never)]
    fn hand_out(&mut self, steps: u64) {
        self.turn += self.fuel;
        self.fuel = (steps.min(SLICE) as i64).min(self.turn.max(0));
        self.remaining = steps - self.fuel as u64;
        self.turn -= self.fuel;
    }
}

impl Heap {
    /// For native code.
    pub const FUEL_OFFSET: usize = std::mem::offset_of!(Heap, budget.fuel);

    pub fn interrupter(&self) -> Interrupter {
        self.budget.interrupter.clone()
    }

    /// Takes effect at once, also for an evaluation in progress. Zero lifts the limit.
    pub fn set_step_limit(&mut self, steps: u64) {
        self.budget.limit = steps;
        self.refill_steps();
    }

    /// Starts an evaluation with all its steps and no pending interrupt.
    #[inline(always)]
    pub fn renew_budget(&mut self) {
        self.budget.interrupter.0.store(false, Ordering::Relaxed);
        if self.budget.limit != 0 || !self.budget.is_ample() {
            self.refill_steps();
        }
    }

    /// For what a host does between evaluations, which no limit and no earlier interrupt stops.
    #[inline(always)]
    pub fn lift_budget(&mut self) {
        self.budget.interrupter.0.store(false, Ordering::Relaxed);
        if !self.budget.is_ample() {
            self.budget.hand_out(u64::MAX);
        }
    }

    #[inline(never)]
    fn refill_steps(&mut self) {
        let budget = &mut self.budget;
        budget.hand_out(if budget.limit == 0 { u64::MAX } else { budget.limit });
    }

    /// Sends the next step the slow way. An overdraft stays, for that step to find.
    pub fn end_slice(&mut self) {
        let (unspent, budget) = (self.budget.fuel.max(0), &mut self.budget);
        budget.fuel -= unspent;
        budget.turn += unspent;
        budget.remaining += unspent as u64;
    }

    /// What is left of the slice.
    #[inline(always)]
    pub fn fuel(&self) -> i64 {
        self.budget.fuel
    }

    /// What is left of the evaluation's steps.
    #[cfg(feature = "command")]
    pub fn steps_left(&self) -> u64 {
        self.budget.remaining.saturating_add_signed(self.budget.fuel)
    }

    /// For work that is no part of the program, and must not change its count of steps.
    pub fn replace_fuel(&mut self, fuel: i64) -> i64 {
        std::mem::replace(&mut self.budget.fuel, fuel)
    }

    /// For `steps` that have overdrawn the slice: hands out the next, if nothing else comes of them.
    /// Otherwise they are given back, to be taken by the interpreter.
    pub fn cover_overdraft(&mut self, steps: u8) -> bool {
        let budget = &self.budget;
        let is_plain = budget.turn + budget.fuel > 0
            && budget.remaining >= budget.fuel.unsigned_abs()
            && !budget.interrupter.is_pending()
            && self.reserve(0).is_ok();
        if !(is_plain && self.next_slice().is_ok()) {
            self.budget.fuel += i64::from(steps);
            return false;
        }
        true
    }

    /// Starts or ends a turn, and gives what was left of the one in progress.
    pub fn replace_turn(&mut self, steps: Option<u64>) -> Option<u64> {
        self.end_slice();
        let budget = &mut self.budget;
        let turn = steps.map_or(NO_TURN, |steps| steps.min(NO_TURN as u64) as i64);
        let left = std::mem::replace(&mut budget.turn, turn - budget.fuel) + budget.fuel;
        (left < NO_TURN / 2).then_some(left.max(0) as u64)
    }

    #[inline(always)]
    pub fn is_turn_over(&self) -> bool {
        self.budget.turn + self.budget.fuel <= 0
    }

    /// Takes one step from the slice. If that fails, [`Heap::next_slice`] must follow.
    #[inline(always)]
    pub fn try_step(&mut self) -> bool {
        self.budget.fuel -= 1;
        self.budget.fuel >= 0
    }

    /// Takes one step if the slice has it.
    #[inline(always)]
    pub fn step_if_left(&mut self) -> bool {
        self.budget.fuel > 0 && self.try_step()
    }

    /// Accounts for work, and fails if the evaluation must stop.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.budget.fuel -= steps as i64;
        if self.budget.fuel >= 0 { Ok(()) } else { self.next_slice() }
    }

    #[inline]
    pub fn spend_on_bytes(&mut self, bytes: usize) -> Result<()> {
        self.spend(bytes / BYTES_PER_STEP)
    }

    /// For work that cannot fail. An overdrawn budget stops the next step.
    pub(super) fn owe_for_bytes(&mut self, bytes: usize) {
        self.budget.fuel -= (bytes / BYTES_PER_STEP) as i64;
    }

    /// Once this has failed for the budget or the interrupt, it fails at every later step of
    /// the same evaluation.
    #[cold]
    #[inline(never)]
    pub fn next_slice(&mut self) -> Result<()> {
        self.check_interrupt()?;
        let budget = &mut self.budget;
        let Some(remaining) = budget.remaining.checked_sub(budget.fuel.min(0).unsigned_abs())
        else {
            (budget.fuel, budget.remaining) = (0, 0);
            let limit = budget.limit;
            return Err(error!(INTERRUPTED, Value::NIL, "the limit of {limit} steps is spent")
                .uncatchable());
        };
        budget.hand_out(remaining);
        self.requests.collect_if(self.is_short());
        self.reserve(0)
    }

    /// For work that takes time without taking steps, such as waiting.
    #[inline]
    pub fn check_interrupt(&mut self) -> Result<()> {
        if !self.budget.interrupter.0.load(Ordering::Relaxed) {
            return Ok(());
        }
        self.budget.fuel = 0;
        Err(error!(INTERRUPTED, Value::NIL, "interrupted").uncatchable())
    }
}
