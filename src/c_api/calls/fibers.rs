//! Primitives that return out of turn, as on fibers that share an interpreter.
//!
//! Evaluations nest. So when a primitive returns while later evaluations still wait in theirs,
//! those are *overtaken*: their frames are dropped, and each fails when its primitive returns.

use super::handle::Handle;
use crate::c_api::views::Scope;
use crate::value::{Result, Value, error};
use crate::vm::{Suspension, Vm};

impl Handle {
    /// For a primitive that has returned after other evaluations began. The arguments say how
    /// things stood when it was called.
    pub fn take_turn(
        &self,
        vm: &mut Vm,
        evaluations: u64,
        suspension: Suspension,
        scope: Scope,
    ) -> Result<()> {
        let mut overtaken = self.overtaken.borrow_mut();
        if overtaken.iter().any(|range| range.contains(&evaluations)) {
            if self.depth.get() == 0 {
                overtaken.clear();
            }
            self.field(self.layout.offsets.jump).set(self.displaced_jump.get());
            vm.stand_in_for_dropped_call();
            let complaint = "an evaluation that began earlier has gone on before this one ended";
            return Err(error!(INTERRUPTED, Value::NIL, "{complaint}").uncatchable());
        }
        if vm.drop_calls_since(suspension) {
            self.evaluations.update(|count| count + 1);
            overtaken.push(evaluations + 1..self.evaluations.get());
            self.views().prolong(scope);
        }
        Ok(())
    }

    /// The same for a function of `<flisp/embed.h>`, which has neither a scope nor a jump point.
    #[inline(never)]
    pub fn take_turn_without_views(
        &self,
        vm: &mut Vm,
        evaluations: u64,
        suspension: Suspension,
    ) -> Result<()> {
        self.displaced_jump.set(self.field(self.layout.offsets.jump).get());
        let scope = self.views().open_scope();
        self.take_turn(vm, evaluations, suspension, scope)
    }
}
