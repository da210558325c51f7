//! The dispatch loop: the common case of every instruction. Whatever an arm does not handle, it
//! leaves untouched for [`general`](super::general), which does that instruction in full.
//!
//! # Safety
//!
//! The loop trusts the compiler, as [`Machine`] does. A frame is entered only with
//! `frame::MAX_SIZE` slots of stack ahead of it, and nothing that moves the stack or the heap is
//! called from the loop.

use super::machine::{Machine, field};
use super::shortcuts::{
    direct_entry, doubles, element, follow, has_tag, plain_builtin, scaled, shallow_eq, shift_left,
    shift_right, variadic_entry, wide,
};
use super::stack::Frame;
use super::{Builtin, Vm};
use crate::compiler::{Op, frame};
use crate::heap::flag;
use crate::value::{Error, Result, Value, tag};
use std::hint::cold_path;

/// Why the loop has stopped.
enum Pause {
    Halt,
    /// The instruction has not been done.
    General,
    /// The instruction is done, and the heap wants a collection.
    Collect,
    Failed(Box<Error>),
}

impl Vm {
    /// Runs from the current frame until it halts or fails.
    #[inline(always)]
    pub(super) fn dispatch(&mut self) -> Result<()> {
        match self.run() {
            Pause::Halt => Ok(()),
            pause => self.dispatch_after(pause),
        }
    }

    #[inline(never)]
    fn dispatch_after(&mut self, mut pause: Pause) -> Result<()> {
        loop {
            match pause {
                Pause::Halt => return Ok(()),
                Pause::Collect => self.collect(None)?,
                Pause::Failed(error) if !error.wants_retry() => self.recover_call(error)?,
                Pause::General | Pause::Failed(_) => self.execute_in_full()?,
            }
            pause = self.run();
        }
    }

    #[inline(always)]
    fn save(&mut self, machine: Machine) {
        let base =
            (machine.base as usize - self.stack.slots.as_ptr() as usize) / size_of::<Value>();
        self.stack.frame = Frame { base, next: machine.next() };
    }

    #[inline(never)]
    fn run(&mut self) -> Pause {
        let stack = self.stack.slots.as_mut_ptr_range();
        let last_base = stack.end.wrapping_sub(frame::MAX_SIZE);
        let Frame { base, next } = self.stack.frame;
        let mut m = Machine::before(stack.start.wrapping_add(base), next);

        /// Leaves the loop, with the frame where the rest of the VM sees it.
        macro_rules! pause {
            ($reason:expr) => {{
                cold_path();
                self.save(m);
                return $reason;
            }};
        }

        loop {
            m.at = m.next();
            // SAFETY: all code ends in an instruction that does not fall through.
            let i = unsafe { &*m.at };

            /// The value in an `Option`; without one, the instruction is left to be done in full.
            macro_rules! usually {
                ($option:expr) => {
                    match $option {
                        Some(value) => value,
                        None => pause!(Pause::General),
                    }
                };
            }
            macro_rules! collect_if_due {
                () => {
                    if self.heap.wants_collection() {
                        pause!(Pause::Collect);
                    }
                };
            }
            /// `$on_scaled` works on two fixnums times 2^16, and gives one likewise. What does
            /// not fit is left to `$on_integers`, which has all 64 bits.
            macro_rules! arithmetic {
                ($right:ident, $on_scaled:expr, $on_integers:expr $(, $operator:tt)?) => {'done: {
                    let (left, right) = (m.get(i.b), m.$right(i.c));
                    if let Some((x, y)) = Value::scaled_fixnums(left, right) {
                        if let Some(result) = $on_scaled(x, y) {
                            break 'done m.set(i.a, Value::from_scaled(result));
                        }
                    } $(else if let Some((x, y)) = doubles(i, left, right) {
                        break 'done m.set(i.a, Value::computed_double(x $operator y));
                    })?
                    cold_path();
                    m.set(i.a, usually!(wide(&mut self.heap, left, right, $on_integers)));
                    collect_if_due!();
                }};
            }
            macro_rules! jump_if {
                ($condition:expr) => {
                    if $condition {
                        m.jump(i.c);
                        // Or this becomes a conditional move, which waits for the operands
                        // where a branch would be predicted.
                        std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
                    }
                };
            }
            macro_rules! compare {
                ($right:ident, $operator:tt, $wanted:literal) => {{
                    let (left, right) = (m.get(i.a), m.$right(i.b));
                    if let Some((x, y)) = Value::scaled_fixnums(left, right) {
                        jump_if!((x $operator y) == $wanted);
                    } else {
                        let (x, y) = usually!(doubles(i, left, right));
                        jump_if!((x $operator y) == $wanted);
                    }
                }};
            }
            macro_rules! allocated {
                ($value:expr) => {{
                    m.set(i.c, $value);
                    collect_if_due!();
                }};
            }
            /// Where the callee's frame starts, once it is sure of its stack and its step.
            macro_rules! new_frame {
                () => {{
                    let base = m.slot(i.a);
                    usually!((base <= last_base && self.heap.try_step()).then_some(base))
                }};
            }
            macro_rules! builtin_value {
                ($builtin:expr) => {{
                    self.save(m);
                    match ($builtin.body)(self, m.arguments(i)) {
                        Ok(value) => value,
                        Err(error) => return Pause::Failed(error),
                    }
                }};
            }
            /// Puts the arguments after the first `$required` into a list.
            macro_rules! gather {
                ($required:expr) => {{
                    let rest = self.heap.list(&m.arguments(i)[$required..]);
                    m.set(i.a + frame::FIRST_ARGUMENT + $required as u16, rest);
                }};
            }
            /// A call that allocates waits for a pending collection, which only a pause can run.
            macro_rules! variadic {
                ($closure:expr) => {
                    usually!(
                        variadic_entry($closure, i.n).filter(|_| !self.heap.wants_collection())
                    )
                };
            }
            macro_rules! call {
                ($function:expr) => {{
                    let function = $function;
                    let Some(closure) = function.as_closure() else {
                        allocated!(builtin_value!(usually!(plain_builtin(function, i.n))));
                        continue;
                    };
                    if let Some(entry) = direct_entry(closure, i.n) {
                        m.enter(new_frame!(), function, entry);
                    } else {
                        cold_path();
                        let ((entry, required), base) = (variadic!(closure), new_frame!());
                        gather!(required);
                        m.enter(base, function, entry);
                    }
                }};
            }
            macro_rules! tail_call {
                ($function:expr) => {{
                    let function = $function;
                    let Some(closure) = function.as_closure() else {
                        m.leave_with(builtin_value!(usually!(plain_builtin(function, i.n))));
                        collect_if_due!();
                        continue;
                    };
                    usually!(self.heap.try_step().then_some(()));
                    if let Some(entry) = direct_entry(closure, i.n) {
                        m.replace(i.a, i.n.into(), function, entry);
                    } else {
                        cold_path();
                        let (entry, required) = variadic!(closure);
                        gather!(required);
                        m.replace(i.a, required + 1, function, entry);
                    }
                }};
            }

            match i.op {
                Op::Move => m.set(i.a, m.get(i.b)),
                Op::MoveTwo => {
                    m.set(i.a, m.get(i.b));
                    m.set(i.a + 1, m.get(i.c));
                }
                Op::Constant => m.set(i.a, m.constant(i.b)),
                Op::GetGlobal => {
                    let value = self.heap.symbols.value(m.symbol(i.b));
                    m.set(i.c, usually!(Some(value).filter(|&value| value != Value::UNBOUND)));
                }
                Op::SetGlobal => {
                    let name = m.symbol(i.b);
                    usually!(
                        (!self.heap.symbols.has(name, flag::CONSTANT | flag::ASSUMED))
                            .then_some(())
                    );
                    self.heap.symbols.set_value(name, m.get(i.c));
                }
                // SAFETY: the compiler knows the shape of each environment.
                Op::GetSlot => m.set(i.c, unsafe { *field(m.get(i.a), i.b.into()) }),
                // SAFETY: likewise.
                Op::GetOuter => m.set(i.c, unsafe { *field(m.env(i.a, i.n), i.b.into()) }),
                // SAFETY: likewise.
                Op::SetSlot => unsafe {
                    self.heap.store(field(m.env(i.a, i.n), i.b.into()), m.get(i.c))
                },
                Op::MakeEnv => {
                    let values = m.values(i.c, m.constant(i.b + 1).payload());
                    allocated!(self.heap.env(m.env(i.a, i.n), m.constant(i.b), values));
                }
                Op::MakeClosure => allocated!(self.heap.closure(m.constant(i.b), m.env(i.a, i.n))),
                Op::Expose => self.held.caller_env = m.env(i.a, i.n),

                Op::Add => arithmetic!(get, i64::checked_add, i64::checked_add, +),
                Op::AddConstant => arithmetic!(constant, i64::checked_add, i64::checked_add, +),
                Op::Subtract => arithmetic!(get, i64::checked_sub, i64::checked_sub, -),
                Op::SubtractConstant => {
                    arithmetic!(constant, i64::checked_sub, i64::checked_sub, -)
                }
                Op::Multiply => arithmetic!(get, scaled::multiply, i64::checked_mul, *),
                Op::MultiplyConstant => {
                    arithmetic!(constant, scaled::multiply, i64::checked_mul, *)
                }
                Op::Divide => arithmetic!(get, scaled::divide, i64::checked_div, /),
                Op::DivideConstant => arithmetic!(constant, scaled::divide, i64::checked_div, /),
                Op::Remainder => arithmetic!(get, i64::checked_rem, i64::checked_rem),
                Op::RemainderConstant => arithmetic!(constant, i64::checked_rem, i64::checked_rem),
                Op::And => arithmetic!(get, |x, y| Some(x & y), |x, y| Some(x & y)),
                Op::Or => arithmetic!(get, |x, y| Some(x | y), |x, y| Some(x | y)),
                Op::Xor => arithmetic!(get, |x, y| Some(x ^ y), |x, y| Some(x ^ y)),
                Op::ShiftLeft => arithmetic!(get, scaled::shift_left, shift_left),
                Op::ShiftRight => arithmetic!(get, scaled::shift_right, shift_right),
                Op::Cons => m.set(i.a, usually!(self.heap.try_cons(m.get(i.b), m.get(i.c)))),
                Op::ConsConstant => {
                    m.set(i.a, usually!(self.heap.try_cons(m.get(i.b), m.constant(i.c))))
                }
                Op::Car => m.set(i.a, usually!(m.get(i.b).as_pair()).car()),
                Op::Cdr => m.set(i.a, usually!(m.get(i.b).as_pair()).cdr()),
                Op::Path => m.set(i.a, usually!(follow(m.get(i.b), i.c))),
                Op::Element => {
                    let (vector, index) = usually!(element(m.get(i.b), m.get(i.c)));
                    m.set(i.a, usually!(vector.get(index)));
                }
                Op::SetElement => {
                    let (vector, index) = usually!(element(m.get(i.a), m.get(i.b)));
                    self.heap.set_slot(vector, index, m.get(i.c));
                }

                Op::IfEqual => compare!(get, ==, true),
                Op::UnlessEqual => compare!(get, ==, false),
                Op::IfEqualConstant => compare!(constant, ==, true),
                Op::UnlessEqualConstant => compare!(constant, ==, false),
                Op::IfLess => compare!(get, <, true),
                Op::UnlessLess => compare!(get, <, false),
                Op::IfLessConstant => compare!(constant, <, true),
                Op::UnlessLessConstant => compare!(constant, <, false),
                Op::IfAtMost => compare!(get, <=, true),
                Op::UnlessAtMost => compare!(get, <=, false),
                Op::IfAtMostConstant => compare!(constant, <=, true),
                Op::UnlessAtMostConstant => compare!(constant, <=, false),
                Op::IfGreaterConstant => compare!(constant, >, true),
                Op::UnlessGreaterConstant => compare!(constant, >, false),
                Op::IfAtLeastConstant => compare!(constant, >=, true),
                Op::UnlessAtLeastConstant => compare!(constant, >=, false),
                Op::IfEq => jump_if!(usually!(shallow_eq(m.get(i.a), m.get(i.b)))),
                Op::UnlessEq => jump_if!(!usually!(shallow_eq(m.get(i.a), m.get(i.b)))),
                Op::IfEqConstant => jump_if!(usually!(shallow_eq(m.get(i.a), m.constant(i.b)))),
                Op::UnlessEqConstant => {
                    jump_if!(!usually!(shallow_eq(m.get(i.a), m.constant(i.b))))
                }
                Op::IfSame => jump_if!(m.get(i.a) == m.get(i.b)),
                Op::UnlessSame => jump_if!(m.get(i.a) != m.get(i.b)),
                Op::IfSameConstant => jump_if!(m.get(i.a) == m.constant(i.b)),
                Op::UnlessSameConstant => jump_if!(m.get(i.a) != m.constant(i.b)),
                Op::IfNil => jump_if!(m.get(i.a).is_nil()),
                Op::UnlessNil => jump_if!(m.get(i.a).is_true()),
                Op::IfPair => jump_if!(m.get(i.a).is_pair()),
                Op::UnlessPair => jump_if!(!m.get(i.a).is_pair()),
                Op::IfTag => jump_if!(usually!(has_tag(m.get(i.a), i.b))),
                Op::UnlessTag => jump_if!(!usually!(has_tag(m.get(i.a), i.b))),

                Op::Jump => m.jump(i.c),
                Op::Loop => {
                    usually!(self.heap.try_step().then_some(()));
                    m.set(i.a, m.get(i.b));
                    m.jump(i.c);
                }
                Op::Callee => {
                    let callee = m.get(i.a);
                    let is_builtin =
                        || callee.as_builtin().is_some_and(|builtin| builtin.is_plain_function());
                    usually!((callee.tag() == tag::CLOSURE || is_builtin()).then_some(()));
                }
                Op::Call => call!(m.get(i.b)),
                Op::CallClosure => call!(m.constant(i.b)),
                Op::CallSelf => {
                    let entry = m.next().wrapping_offset((i.b as i16).into());
                    m.enter(new_frame!(), m.get(frame::FUNCTION), entry);
                }
                Op::CallBuiltin => {
                    // SAFETY: the constant is a builtin that is not a form.
                    let builtin = unsafe { &*(m.constant(i.b).payload() as *const Builtin) };
                    allocated!(builtin_value!(builtin));
                }
                Op::TailCall => tail_call!(m.get(i.b)),
                Op::TailCallClosure => tail_call!(m.constant(i.b)),
                Op::Return => m.leave_with(m.get(i.a)),
                Op::ReturnConstant => m.leave_with(m.constant(i.b)),
                Op::Succeed => {
                    let outcome = [Value::NIL, self.empty_string(), m.get(i.c)];
                    allocated!(self.heap.list(&outcome[2 * usize::from(i.n)..]));
                }
                Op::Halt => pause!(Pause::Halt),

                Op::Lookup | Op::Assign | Op::Bind | Op::MakeMacro => pause!(Pause::General),
                Op::CallSpread | Op::TailCallSpread => pause!(Pause::General),
                Op::Fail | Op::Expand | Op::Resume => pause!(Pause::General),
            }
        }
    }
}
