//! Evenly spaced numbers: `range`, and what makes `for` count the same ones.

use crate::builtins::arguments::Arg;
use crate::builtins::prelude::*;

/// Below this, sums of whole doubles are exact.
const EXACT_DOUBLES: f64 = (1u64 << 52) as f64;

/// Multiplies, because repeated adding would add up the rounding errors too.
fn nth(start: f64, step: f64, index: i64) -> f64 {
    if index == 0 { start } else { start + index as f64 * step }
}

fn range(vm: &mut Vm, bounds: &[Value]) -> Result {
    for position in 0..bounds.len() {
        vm.argument::<Number>("range", bounds, position)?;
    }
    let (start, end) =
        if bounds.len() == 1 { (0.into(), bounds[0]) } else { (bounds[0], bounds[1]) };
    let step = bounds.get(2).copied().unwrap_or(1.into());
    let [from, to, by] = [start, end, step].map(|bound| bound.as_number().unwrap_or_default());
    if by == 0.0 {
        return Err(Arg("range", 3).out_of_range(step, "is zero"));
    }
    if let [Some(from), Some(to), Some(by)] = [start, end, step].map(Value::as_integer) {
        let numbers = std::iter::successors(Some(from), |n| n.checked_add(by));
        let numbers = numbers.take_while(|&n| if by > 0 { n < to } else { n > to });
        return list_of(&mut vm.heap, numbers, |heap, n| Ok(heap.integer(n)));
    }
    let numbers = (0..).map(|index| nth(from, by, index));
    let numbers = numbers.take_while(|&x| if by > 0.0 { x < to } else { x > to });
    list_of(&mut vm.heap, numbers, |_, x| Ok(Value::double(x)))
}

builtins! { pub(crate) static LIBRARY;
    /// (range [start] end [step])
    /// The numbers from `start` or 0 up to `end`, which is left out, in steps of `step` or 1.
    /// (range 4) => (0 1 2 3)
    /// (range 10 0 -3) => (10 7 4 1)
    "range" |vm, first: Value, end: Option<Value>, step: Option<Value>| {
        let count = 1 + usize::from(end.is_some()) + usize::from(step.is_some());
        range(vm, &[first, end.into(), step.into()][..count])
    }

    /// Whether a `for` can just add its step, with neither rounding nor overflow.
    "%for-adds" |_, start: Value, end: Value, step: Value| {
        if step.as_number() == Some(0.0) {
            return Err(error!(RANGE_ERROR, step, "(for args) - the step is zero"));
        }
        if let [Some(_), Some(by)] = [start, step].map(Value::as_integer) {
            return Ok(end.as_integer().is_none_or(|to| to.checked_add(by).is_some()).into());
        }
        let is_whole = |x: f64| x.abs() < EXACT_DOUBLES && x as i64 as f64 == x;
        let mut bounds = [start, end, step].into_iter().map(Value::as_number);
        Ok((start.as_double().is_some() && bounds.all(|bound| bound.is_some_and(is_whole))).into())
    }

    /// The value for the round `index` of any other `for`, after `current`.
    "%for-next" |vm, current: Value, start: Number, end: Value, step: Value, index: Integer| {
        if index == 0 {
            return Ok(if step.as_double().is_some() { Value::double(start.0) } else { current });
        } else if let [Some(n), Some(by)] = [current, step].map(Value::as_integer) {
            return Ok(n.checked_add(by).map_or(end, |next| vm.heap.integer(next)));
        }
        let Number(x) = Arg("for", 1).expect(vm, current)?;
        let by = step.as_number().unwrap_or_default();
        let was_assigned = x != nth(start.0, by, index - 1);
        Ok(Value::double(if was_assigned { x + by } else { nth(start.0, by, index) }))
    }
}
