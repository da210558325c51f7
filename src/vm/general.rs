//! Instructions in full: the rare ones, and the cases that the dispatch loop leaves.

use super::call::Invocation;
use super::{Builtin, Vm};
use crate::compiler::{Failure, Instruction, Op, frame, inlined};
use crate::value::{Inline, Result, Role, Value};

impl Vm {
    /// Does the instruction in progress, from its start.
    #[inline(always)]
    pub fn execute_in_full(&mut self) -> Result<()> {
        self.safe_point()?;
        self.try_host_call().unwrap_or_else(|| self.execute_any())
    }

    #[inline(never)]
    fn execute_any(&mut self) -> Result<()> {
        let frame = self.stack.frame;
        let instruction @ Instruction { n, a, b, c, .. } = frame.instruction();
        let op = instruction.op.alone();
        let get = |register| self.stack.get(frame, register);
        let operand = |position: usize, operand: u16| match op.takes_constant(position) {
            true => frame.constant(operand),
            false => get(operand),
        };
        let env = || if n == 0 { get(a) } else { self.stack.function(frame).env() };
        let name = || frame.constant(b).as_symbol().expect("compiled with a name");
        let descriptor = |at| frame.constant(at).as_vector().expect("compiled with a descriptor");

        let (to, value) = match op {
            Op::Call | Op::CallClosure | Op::CallBuiltin | Op::CallSpread => {
                return self.call_in_full(operand(1, b), instruction, false);
            }
            Op::TailCall | Op::TailCallClosure | Op::TailCallSpread => {
                return self.call_in_full(operand(1, b), instruction, true);
            }
            Op::CallSelf => return self.call_in_full(get(frame::FUNCTION), instruction, false),
            Op::Callee if get(a).needs_source() => {
                return self.continue_with_call(get(a), frame.constant(c), false);
            }
            Op::Callee if get(a).is_callable() => return Ok(()),
            Op::Callee => return self.replace_callee(a, c),
            Op::Expand => {
                return self.continue_with_call(frame.constant(b), frame.constant(c), true);
            }
            Op::Resume => {
                self.stack.frame.next = frame.next.wrapping_sub(1);
                return self.continue_after_instruction();
            }
            Op::Fail => {
                return Err(Failure::error_in(frame.constant(b)).expect("compiled with one"));
            }

            Op::GetGlobal | Op::Lookup => {
                let (env, name) = (if op == Op::Lookup { env() } else { Value::NIL }, name());
                (c, self.lookup(env, name)?.map_or_else(|| self.missing_variable(name, c), Ok)?)
            }
            Op::SetGlobal => return self.set_global(name(), get(c)),
            Op::Assign => return self.assign(env(), name(), get(c)),
            Op::Bind => return self.bind(env(), name(), get(c)),
            Op::MakeMacro => (c, self.heap.macro_of(get(c))),
            Op::Loop | Op::LoopNatively => {
                self.stack.set(a, get(b));
                return self.end_round(c);
            }

            Op::Cons | Op::ConsConstant => (a, self.heap.cons(get(b), operand(2, c))),
            Op::Car | Op::Cdr | Op::Path | Op::Unary => (a, self.call_inlined(n, &mut [get(b)])?),
            Op::SetElement => return self.call_inlined(n, &mut [get(a), get(b), get(c)]).map(drop),
            Op::ElementAt => (a, self.call_inlined(n, &mut [get(b), i32::from(c).into()])?),
            Op::SetElementAt => {
                return self.call_inlined(n, &mut [get(a), i32::from(b).into(), get(c)]).map(drop);
            }
            Op::Field => (a, self.heap.field(descriptor(c), n.into(), get(b))?),
            Op::SetField => return self.heap.set_field(descriptor(b), n.into(), get(a), get(c)),
            Op::EntryOr => (a, self.call_inlined(n, &mut [get(b), get(c), get(a)])?),
            Op::SetEntry | Op::SetEntryConstant => {
                return self.call_inlined(n, &mut [operand(1, b), get(a), get(c)]).map(drop);
            }
            Op::Checked => {
                (a, self.call_inlined(n, &mut [frame.constant(c), frame.constant(c + 1), get(b)])?)
            }
            Op::IfTag | Op::UnlessTag => return self.test_in_full(instruction, &mut [get(a)]),
            _ if op.jumps_on().is_some() => {
                return self.test_in_full(instruction, &mut [get(a), operand(1, b)]);
            }
            _ => (a, self.call_inlined(n, &mut [operand(1, b), operand(2, c)])?),
        };
        self.stack.set(to, value);
        Ok(())
    }

    fn test_in_full(&mut self, test: Instruction, operands: &mut [Value]) -> Result<()> {
        if Some(self.call_inlined(test.n, operands)?.is_true()) == test.op.jumps_on() {
            self.jump(test.c);
        }
        Ok(())
    }

    /// Takes the step that the slice had no room for, and goes round a loop.
    fn end_round(&mut self, distance: u16) -> Result<()> {
        let must_pause = self.must_pause();
        self.heap.next_slice()?;
        match must_pause {
            true => self.pause_in_loop(),
            false => self.jump(distance),
        }
        Ok(())
    }

    pub(super) fn jump(&mut self, distance: u16) {
        self.stack.frame.next = self.stack.frame.next.wrapping_offset((distance as i16).into());
    }

    /// The builtin that an instruction with the operand `n` stands for.
    #[inline(always)]
    pub fn inlined_builtin(&self, n: u8) -> &'static Builtin {
        Builtin::of(self.inlined[usize::from(n & inlined::INDEX)]).expect("no form is inlined")
    }

    /// Whether the builtin that an instruction stands for wraps around.
    #[inline(always)]
    pub fn wraps(&self, n: u8) -> bool {
        matches!(self.inlined_builtin(n).signature.role, Role::Inline(Inline::Wrapping(_)))
    }

    /// What the builtin that an instruction stands for gives. An error is left to be raised again,
    /// by the instruction in full.
    #[inline(never)]
    pub fn try_inlined(&mut self, n: u8, args: &[Value]) -> Option<Value> {
        (self.inlined_builtin(n).body)(self, args).ok()
    }

    fn call_inlined(&mut self, n: u8, args: &mut [Value]) -> Result {
        if n & inlined::SWAPPED != 0 {
            args.reverse();
        }
        let builtin = self.inlined_builtin(n);
        // The constant of `Inline::Against` is no argument.
        let args = &args[..args.len().min(builtin.signature.arity.max as usize)];
        (builtin.body)(self, args).or_else(|error| self.recover_in_place(error))
    }

    fn call_in_full(
        &mut self,
        function: Value,
        instruction: Instruction,
        is_tail: bool,
    ) -> Result<()> {
        let start = self.stack.frame.base + usize::from(instruction.a);
        let mut call =
            Invocation { start, count: instruction.n.into(), ending: Value::NIL, is_tail };
        self.stack.set(instruction.a + frame::FUNCTION, function);
        if matches!(instruction.op, Op::CallSpread | Op::TailCallSpread) {
            self.spread(&mut call)?;
        }
        if self.must_pause() {
            self.pause_before(call);
            return Ok(());
        }
        self.invoke(call)
    }
}
