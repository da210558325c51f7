//! The step budget and the interrupt.
//!
//! Steps are handed out in slices, so that the hot path is one subtraction. The interrupt and
//! the memory cap are looked at between slices.

use super::Heap;
use crate::os::Interrupter;
use crate::value::{Result, Value, error};
use std::sync::atomic::Ordering;

const SLICE: u64 = 4096;
/// Copying or comparing this many bytes takes about as long as a call.
const BYTES_PER_STEP: usize = 64;

pub(super) struct Budget {
    /// What is left of the slice; negative when overdrawn.
    fuel: i64,
    /// Steps not yet handed out.
    remaining: u64,
    /// Steps for each evaluation; zero for no limit.
    limit: u64,
    interrupter: Interrupter,
}

impl Budget {
    pub fn new() -> Budget {
        Budget { fuel: 0, remaining: u64::MAX, limit: 0, interrupter: Interrupter::default() }
    }
}

impl Heap {
    pub fn interrupter(&self) -> Interrupter {
        self.budget.interrupter.clone()
    }

    /// Takes effect at once, also for an evaluation in progress. Zero lifts the limit.
    pub fn set_step_limit(&mut self, steps: u64) {
        self.budget.limit = steps;
        self.refill_steps();
    }

    /// Starts an evaluation with all its steps and no pending interrupt.
    pub fn renew_budget(&mut self) {
        self.budget.interrupter.0.store(false, Ordering::Relaxed);
        self.refill_steps();
    }

    /// For what a host does between evaluations, which no limit and no earlier interrupt stops.
    #[inline]
    pub fn lift_budget(&mut self) {
        self.budget.interrupter.0.store(false, Ordering::Relaxed);
        (self.budget.fuel, self.budget.remaining) = (SLICE as i64, u64::MAX);
    }

    fn refill_steps(&mut self) {
        let budget = &mut self.budget;
        let steps = if budget.limit == 0 { u64::MAX } else { budget.limit };
        budget.fuel = steps.min(SLICE) as i64;
        budget.remaining = steps - budget.fuel as u64;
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
        budget.fuel = remaining.min(SLICE) as i64;
        budget.remaining = remaining - budget.fuel as u64;
        self.wants_collection |= self.is_short();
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
