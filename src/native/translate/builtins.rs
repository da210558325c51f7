//! Calls of builtins, and those that are worth code of their own.

use super::branches::Truth;
use super::calls::FIRST_ARGUMENT;
use super::registers::home;
use super::{Flow, Source, Stop, Translator};
use crate::compiler::{Instruction, Op, inlined};
use crate::native::machine::{A, BASE, Condition, FUEL, Shift, VM};
use crate::native::routines::{call_builtin, call_rust};
use crate::native::state::Fact;
use crate::native::unit::{Reason, Site};
use crate::value::{Inline, Intrinsic, Role, Value, tag};
use crate::vm::{Builtin, offset};

impl Translator<'_> {
    pub(super) fn call_builtin(&mut self, builtin: &'static Builtin, start: usize) -> Flow {
        let (first, count) = (start + FIRST_ARGUMENT, usize::from(self.current().n));
        let (to, arguments) = (
            self.destination(start),
            (first..first + count).map(|slot| self.source(slot)).collect::<Vec<_>>(),
        );
        let done = match builtin.signature.role {
            Role::Inline(Inline::Intrinsic(intrinsic)) => self.intrinsic(intrinsic, to, &arguments),
            _ => Err(Stop::Unusual),
        };
        match done {
            Ok(()) if self.is_tail() => self.finish(self.source(to)),
            Err(Stop::Unusual) => {
                self.call_site(builtin, first, count, true);
                self.finish_call(start)
            }
            other => other,
        }
    }

    /// The builtins that have no instruction, but are worth code of their own.
    fn intrinsic(&mut self, intrinsic: Intrinsic, to: usize, arguments: &[Source]) -> Flow {
        match (intrinsic, arguments) {
            (Intrinsic::Vector, [_, ..]) => self.make_vector(to, arguments),
            (Intrinsic::Table, _) => self.make_table(to, arguments)?,
            _ if self.failures > 0 => return Err(Stop::Unusual),
            (Intrinsic::Record, [Source::Constant(descriptor), ..])
                if descriptor
                    .as_vector()
                    .is_some_and(|descriptor| descriptor.len() == arguments.len()) =>
            {
                self.make_record(to, arguments)
            }
            (Intrinsic::SetCar | Intrinsic::SetCdr, &[pair, value])
                if !self.vm.host_watches_pairs() =>
            {
                let (pair, address) = (self.get(pair, Fact::Pair)?, self.fresh());
                self.hot.shift(Shift::Right, address, pair, 16);
                self.store(
                    address.at(usize::from(intrinsic == Intrinsic::SetCdr) * size_of::<Value>()),
                    value,
                );
                self.copy(to, value, false);
            }
            (Intrinsic::Equal, &[left, right]) => {
                let is_atom = |fact: Fact| {
                    matches!(fact, Fact::Fixnum | Fact::Symbol) || fact.tag() == Some(tag::STRING)
                };
                let likely = [self.likely(left)?, self.likely(right)?];
                let side = usize::from(is_atom(likely[1]));
                is_atom(likely[side]).then_some(()).ok_or(Stop::Unusual)?;
                let fact = if likely[side].tag() == Some(tag::STRING) {
                    Fact::String
                } else {
                    likely[side]
                };
                self.expect(arguments[side], fact)?;
                self.define_truth(to, |this| this.eq(left, right))?;
            }
            (Intrinsic::Function, &[_, _, function]) if self.likely(function)? == Fact::Closure => {
                self.expect(function, Fact::Closure)?;
                self.copy(to, function, false);
            }
            _ => return Err(Stop::Unusual),
        }
        Ok(())
    }

    /// Calls a builtin whose arguments are in slots, and leaves its value in `A`.
    fn call_site(
        &mut self,
        builtin: &'static Builtin,
        first_argument: usize,
        count: usize,
        is_call: bool,
    ) {
        let next = self.plan.code().address(self.index() + 1);
        let site =
            Box::new(Site { builtin, base: self.base, next, first_argument, count, is_call });
        self.evict_all();
        self.hot.store(VM.at(offset::FUEL), FUEL);
        self.hot.constant(A, &raw const *site as u64);
        call_rust(&mut self.hot, call_builtin as _, &[VM, BASE, A]);
        self.hot.load(FUEL, VM.at(offset::FUEL));
        self.hot.compare(A, Value::UNBOUND.bits() as i64);
        self.leave_if(Condition::EQUAL, Reason::Builtin);
        self.parts.bytes += size_of::<Site>();
        self.parts.sites.push(site);
    }

    /// Has the builtin that the instruction stands for do it, as `vm/general.rs` would.
    pub(super) fn call_inlined(&mut self) -> Flow {
        let Instruction { op, n, a, b, c } = self.current();
        let number = |n: u16| Source::Constant(i32::from(n).into());
        let mut arguments = match op {
            Op::Car | Op::Cdr | Op::Path | Op::Unary => vec![self.operand(1)],
            Op::IfTag | Op::UnlessTag => vec![self.operand(0)],
            Op::ElementAt => vec![self.operand(1), number(c)],
            Op::SetElementAt => vec![self.operand(0), number(b), self.operand(2)],
            Op::SetElement => vec![self.operand(0), self.operand(1), self.operand(2)],
            Op::EntryOr => vec![self.operand(1), self.operand(2), self.operand(0)],
            Op::SetEntry | Op::SetEntryConstant => {
                vec![self.operand(1), self.operand(0), self.operand(2)]
            }
            Op::Checked => vec![
                self.operand(2),
                Source::Constant(self.plan.constant(self.index(), c + 1)),
                self.operand(1),
            ],
            _ if op.jumps_on().is_some() => vec![self.operand(0), self.operand(1)],
            _ => vec![self.operand(1), self.operand(2)],
        };
        if n & inlined::SWAPPED != 0 {
            arguments.reverse();
        }
        let builtin = self.vm.inlined_builtin(n);
        arguments.truncate(builtin.signature.arity.max as usize);
        // Beyond the frame, where the collector clears them.
        let first = self.base + self.plan.code().frame_size;
        self.evict_all();
        for (index, &argument) in arguments.iter().enumerate() {
            self.box_into(A, argument);
            self.hot.store(home(first + index), A);
        }
        self.call_site(builtin, first, arguments.len(), false);
        if op.jumps_on().is_some() {
            self.hot.compare(A, Value::NIL.bits() as i64);
            self.fork(Truth::Flags(Condition::EQUAL.negated(), None), Fact::Unknown);
        } else if !matches!(
            op,
            Op::SetElement | Op::SetElementAt | Op::SetEntry | Op::SetEntryConstant
        ) {
            let result = self.take_result();
            self.define(self.slot(a), Fact::Unknown, result, None);
        }
        Ok(())
    }
}
