//! Instructions in full: the rare ones, and the cases that the dispatch loop leaves.

use super::call::Invocation;
use super::{Builtin, Vm};
use crate::compiler::{Failure, Instruction, Op, frame, inlined};
use crate::value::{Error, Result, Value};

impl Vm {
    /// Does the instruction in progress, from its start.
    pub(super) fn execute_in_full(&mut self) -> Result<()> {
        self.safe_point()?;
        if let Some(outcome) = self.try_host_call() {
            return outcome;
        }
        let frame = self.stack.frame;
        let instruction @ Instruction { op, n, a, b, c } = frame.instruction();
        let get = |register| self.stack.get(frame, register);
        let operand = |position: usize, operand: u16| match op.takes_constant(position) {
            true => frame.constant(operand),
            false => get(operand),
        };
        let env = || if n == 0 { get(a) } else { self.stack.function(frame).env() };
        let name = || frame.constant(b).as_symbol().expect("compiled with a name");

        let (to, value) = match op {
            Op::Call | Op::CallClosure | Op::CallSpread => {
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
                return Err(frame
                    .constant(b)
                    .as_native::<Failure>()
                    .expect("compiled with one")
                    .0
                    .borrow()
                    .clone());
            }

            Op::GetGlobal | Op::Lookup => {
                let (env, name) = (if op == Op::Lookup { env() } else { Value::NIL }, name());
                (c, self.lookup(env, name)?.map_or_else(|| self.missing_variable(name, c), Ok)?)
            }
            Op::SetGlobal => return self.set_global(name(), get(c)),
            Op::Assign => return self.assign(env(), name(), get(c)),
            Op::Bind => return self.bind(env(), name(), get(c)),
            Op::Expose => {
                self.held.caller_env = env();
                return Ok(());
            }
            Op::MakeMacro => (c, self.heap.macro_of(get(c))),
            Op::Succeed if n == 1 => (c, self.heap.list(&[get(c)])),
            Op::Succeed => (c, self.heap.list(&[Value::NIL, self.empty_string(), get(c)])),
            Op::Loop => {
                let value = get(b);
                self.heap.next_slice()?;
                self.jump(c);
                (a, value)
            }

            Op::Cons | Op::ConsConstant => (a, self.heap.cons(get(b), operand(2, c))),
            Op::Car | Op::Cdr | Op::Path => (a, self.call_inlined(n, &mut [get(b)])?),
            _ if op.jumps_on().is_none() => {
                (a, self.call_inlined(n, &mut [get(b), operand(2, c)])?)
            }
            _ => {
                if Some(self.call_inlined(n, &mut [get(a), operand(1, b)])?.is_true())
                    == op.jumps_on()
                {
                    self.jump(c);
                }
                return Ok(());
            }
        };
        self.stack.set(to, value);
        Ok(())
    }

    fn jump(&mut self, distance: u16) {
        self.stack.frame.next = self.stack.frame.next.wrapping_offset((distance as i16).into());
    }

    fn call_inlined(&mut self, n: u8, args: &mut [Value]) -> Result {
        if n & inlined::SWAPPED != 0 {
            args.reverse();
        }
        let builtin =
            Builtin::of(self.inlined[usize::from(n & inlined::INDEX)]).expect("no form is inlined");
        (builtin.body)(self, args).or_else(|error| self.recover_in_place(error))
    }

    fn invocation(&self, instruction: Instruction, is_tail: bool) -> Invocation {
        let start = self.stack.frame.base + usize::from(instruction.a);
        Invocation { start, count: instruction.n.into(), ending: Value::NIL, is_tail }
    }

    fn call_in_full(
        &mut self,
        function: Value,
        instruction: Instruction,
        is_tail: bool,
    ) -> Result<()> {
        let mut call = self.invocation(instruction, is_tail);
        self.stack.set(instruction.a + frame::FUNCTION, function);
        if matches!(instruction.op, Op::CallSpread | Op::TailCallSpread) {
            self.spread(&mut call)?;
        }
        self.invoke(call)
    }

    /// The builtin that the instruction in progress calls has failed.
    pub(super) fn builtin_failed(&mut self, error: Box<Error>) -> Result<()> {
        let (frame, instruction) = (self.stack.frame, self.stack.frame.instruction());
        let builtin = frame
            .constant(instruction.b)
            .as_builtin()
            .and_then(Builtin::of)
            .expect("compiled with one");
        let value = self.retry(builtin, self.invocation(instruction, false), error)?;
        self.stack.set(instruction.c, value);
        Ok(())
    }
}
