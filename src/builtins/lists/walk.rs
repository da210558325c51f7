//! Walking a list that may be dotted or circular.

use crate::builtins::prelude::*;

/// Stops a walk along a circular list (Brent's method), and spends its steps.
pub(crate) struct CycleGuard {
    passed: usize,
    landmark: Value,
}

impl CycleGuard {
    pub fn new() -> CycleGuard {
        CycleGuard { passed: 0, landmark: Value::NIL }
    }

    /// To be called for each pair in turn.
    #[inline(always)]
    pub fn pass(&mut self, heap: &mut Heap, pair: Value) -> Result<()> {
        if pair == self.landmark {
            return Err(circular(pair));
        }
        self.passed += 1;
        if self.passed.is_power_of_two() {
            self.landmark = pair;
        }
        heap.spend(1)
    }
}

#[cold]
fn circular(list: Value) -> Box<Error> {
    error!(INVALID_VALUE, list, "is a circular list")
}

/// The number of pairs in `list`, and the atom that ends it. A circular list is an error.
pub(crate) fn measure(heap: &mut Heap, mut list: Value) -> Result<(usize, Value)> {
    let mut guard = CycleGuard::new();
    while let Some(pair) = list.as_pair() {
        guard.pass(heap, list)?;
        list = pair.cdr();
    }
    Ok((guard.passed, list))
}
