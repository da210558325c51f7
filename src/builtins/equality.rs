//! `same`, `eq` and `equal`.

use crate::value::{Inline, Result, Value};
use crate::vm::{Vm, builtins};
use foldhash::fast::FixedState;
use hashbrown::HashSet;

/// A comparison that takes more steps than this may be going round a cycle.
const STEPS_BEFORE_SUSPICION: usize = 1 << 16;
/// From then on one couple in this many is noted. A cycle comes back to one of them.
const NOTING_INTERVAL: usize = 32;

#[inline]
pub(crate) fn eq(vm: &mut Vm, a: Value, b: Value) -> Result<bool> {
    if a == b {
        return Ok(true);
    }
    if let (Some(a), Some(b)) = (a.as_string(), b.as_string()) {
        let (a, b) = (a.bytes(), b.bytes());
        return Ok(a.len() == b.len() && vm.heap.spend_on_bytes(a.len()).map(|()| a == b)?);
    }
    Ok(match (a.as_integer(), b.as_integer()) {
        (Some(a), Some(b)) => a == b,
        (Some(_), None) | (None, Some(_)) if !vm.language.numbers_are_doubles => false,
        _ => match a.as_number() {
            Some(number) => Some(number) == b.as_number(),
            None => a.as_any_native().is_some_and(|native| native.equals(b)),
        },
    })
}

/// Compares pairs and vectors by their contents, however deep or circular they are.
pub(crate) fn equal(vm: &mut Vm, a: Value, b: Value) -> Result<bool> {
    let mut pending: Vec<(Value, Value)> = Vec::new();
    let mut noted = HashSet::with_hasher(FixedState::default());
    let mut next = Some((a, b));
    let mut steps = 0;
    while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
        vm.heap.spend(1)?;
        let is_container = a.is_pair() || a.as_vector().is_some();
        if a == b || !is_container {
            if !eq(vm, a, b)? {
                return Ok(false);
            }
            continue;
        }
        steps += 1;
        if steps > STEPS_BEFORE_SUSPICION {
            if noted.contains(&(a, b)) {
                continue;
            } else if steps % NOTING_INTERVAL == 0 {
                vm.heap.reserve(noted.len() * 4 * size_of::<(Value, Value)>())?;
                noted.insert((a, b));
            }
        }
        match (a.as_pair().zip(b.as_pair()), a.as_vector().zip(b.as_vector())) {
            (Some((a, b)), _) if a.car() == b.car() => next = Some((a.cdr(), b.cdr())),
            (Some((a, b)), _) => {
                vm.heap.push(&mut pending, (a.cdr(), b.cdr()))?;
                next = Some((a.car(), b.car()));
            }
            (_, Some((a, b))) if a.len() == b.len() => {
                vm.heap.grow(&mut pending, a.len())?;
                pending.extend(a.iter().zip(b.iter()).rev());
            }
            _ => return Ok(false),
        }
    }
    Ok(true)
}

builtins! { pub(super) static CORE;
    /// (same a b)
    /// Whether `a` and `b` are one object. Equal symbols and equal small numbers are.
    /// (same "a" "a") => nil
    "same" [inline(Inline::Same)] |_, a: Value, b: Value| { Ok((a == b).into()) }

    /// (eq a b)
    /// Whether `a` and `b` are one object, or equal strings, or equal numbers of one type.
    /// (eq "a" "a") => t
    "eq" [inline(Inline::Eq), as_lambda("(o1 o2)")] |vm, a: Value, b: Value| {
        Ok(eq(vm, a, b)?.into())
    }

    /// (equal a b)
    /// Whether `a` and `b` have the same shape, and `eq` atoms in it.
    /// (equal '(1 ("x")) '(1 ("x"))) => t
    "equal" [as_lambda("(o1 o2)")] |vm, a: Value, b: Value| { Ok(equal(vm, a, b)?.into()) }
}
