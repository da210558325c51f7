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
    self, direct_entry, doubles, element, element_at, follow, has_tag, plain_builtin, scaled,
    shallow_eq, variadic_entry, wide,
};
use super::stack::Frame;
use super::{Builtin, Vm};
use crate::compiler::{Op, frame};
use crate::heap::flag;
use crate::value::{Error, Pair, Result, Value, tag};
use std::cmp::Ordering;
use std::hint::cold_path;

/// Why the loop has stopped.
enum Pause {
    Halt,
    /// The instruction has not been done.
    General,
    /// The instruction is done, and the heap wants a collection.
    Collect,
    Failed(Box<Error>),
    /// The instruction is done, and what follows has native code.
    Native,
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
                Pause::Collect => self.serve_requests()?,
                Pause::Failed(error) => self.recover_call(error)?,
                Pause::General if self.heap.fuel() <= 0 => self.execute_at_end_of_slice()?,
                Pause::General => self.execute_in_full()?,
                Pause::Native => self.run_natively()?,
            }
            pause = self.run();
        }
    }

    #[inline(always)]
    fn save(&mut self, machine: Machine) {
        self.stack.frame = Frame { base: self.slot_index(machine.base), next: machine.next() };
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
            let mut i = unsafe { &*m.at };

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
            /// Sets `a` to the value in an `Option`, or else to what the instruction's builtin gives.
            macro_rules! or_builtin {
                ($option:expr, $($argument:expr),+) => {
                    if let Some(value) = $option {
                        m.set(i.a, value);
                    } else {
                        cold_path();
                        m.set(i.a, usually!(self.try_inlined(i.n, &[$($argument),+])));
                        collect_if_due!();
                    }
                };
            }
            macro_rules! unary {
                ($function:expr) => {
                    or_builtin!($function(m.get(i.b)), m.get(i.b))
                };
            }
            macro_rules! binary {
                ($function:expr) => {
                    or_builtin!($function(m.get(i.b), m.get(i.c)), m.get(i.b), m.get(i.c))
                };
            }
            /// `$on_scaled` works on two fixnums times 2^16, and gives one likewise. What does
            /// not fit is left to `$on_integers`, which has all 64 bits and tells of an overflow.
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
                    let (x, y) = (usually!(left.as_integer()), usually!(right.as_integer()));
                    let (result, overflows) = usually!($on_integers(x, y));
                    usually!((!overflows || self.wraps(i.n)).then_some(()));
                    m.set(i.a, self.heap.integer(result));
                    collect_if_due!();
                }};
            }
            /// Goes on to the second instruction of a pair.
            macro_rules! then {
                () => {
                    (m, i) = m.ahead()
                };
            }
            macro_rules! count {
                ($step:ident) => {{
                    let (ahead, add) = m.ahead();
                    let (counter, step, end) = (m.get(i.a), ahead.$step(add.c), m.get(i.b));
                    if let Some(next) = shortcuts::count(counter, step, end)
                        && self.heap.step_if_left()
                    {
                        m.set(i.a, next);
                        m.jump(i.c);
                    } else {
                        cold_path();
                    }
                }};
            }
            /// The position of the key `b` in a table, if it is there.
            macro_rules! find {
                (get, $table:expr) => {
                    $table.find_quickly(m.get(i.b))
                };
                (constant, $table:expr) => {
                    shortcuts::find_constant(m, i, $table)
                };
            }
            macro_rules! entry {
                ($key:ident, $default:expr) => {{
                    let value = m.get(i.c).as_table().and_then(|table| {
                        Some(find!($key, table)?.map_or($default, |key| table.at(key + 1)))
                    });
                    or_builtin!(value, m.$key(i.b), m.get(i.c), $default)
                }};
            }
            macro_rules! set_entry {
                ($key:ident) => {{
                    let (key, value) = (m.$key(i.b), m.get(i.a));
                    let table = usually!(m.get(i.c).as_table());
                    usually!(match find!($key, table) {
                        Some(Some(key)) => {
                            self.heap.set_slot(table.entries(), key + 1, value);
                            continue;
                        }
                        Some(None) => self.heap.add_entry(table, key, value).ok(),
                        None => self.try_inlined(i.n, &[key, value, table.into()]).map(drop),
                    });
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
                    usually!((base <= last_base && self.heap.step_if_left()).then_some(base))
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
                    if let Some(entry) = direct_entry(closure, i.n) {
                        usually!(self.heap.step_if_left().then_some(()));
                        m.replace(i.a, i.n.into(), function, entry);
                    } else {
                        cold_path();
                        let (entry, required) = variadic!(closure);
                        usually!(self.heap.step_if_left().then_some(()));
                        gather!(required);
                        m.replace(i.a, required + 1, function, entry);
                    }
                }};
            }

            /// The instructions that are parts of others, and a pair.
            macro_rules! op {
                (Move) => {
                    m.set(i.a, m.get(i.b))
                };
                (MoveTwo) => {{
                    m.set(i.a, m.get(i.b));
                    m.set(i.a + 1, m.get(i.c));
                }};
                (Constant) => {
                    m.set(i.a, m.constant(i.b))
                };
                (GetGlobal) => {{
                    let value = self.heap.symbols.value(m.symbol(i.b));
                    m.set(i.c, usually!(Some(value).filter(|&value| value != Value::UNBOUND)));
                }};
                (Add) => {
                    arithmetic!(get, i64::checked_add, wide::add, +)
                };
                (AddConstant) => {
                    arithmetic!(constant, i64::checked_add, wide::add, +)
                };
                (Subtract) => {
                    arithmetic!(get, i64::checked_sub, wide::subtract, -)
                };
                (SubtractConstant) => {{
                    arithmetic!(constant, i64::checked_sub, wide::subtract, -)
                }};
                (Multiply) => {
                    arithmetic!(get, scaled::multiply, wide::multiply, *)
                };
                (Car) => {
                    unary!(|list: Value| list.as_pair().map(Pair::car))
                };
                (Cdr) => {
                    unary!(|list: Value| list.as_pair().map(Pair::cdr))
                };
                (Element) => {
                    // SAFETY: `element` gives a slot of a vector.
                    m.set(i.a, unsafe { *usually!(element(m.get(i.b), m.get(i.c))) })
                };
                (ElementAt) => {{
                    let slot = usually!(element_at(m.get(i.b), i.c.into()));
                    // SAFETY: likewise.
                    m.set(i.a, unsafe { *slot })
                }};
                (SetElement) => {{
                    let slot = usually!(element(m.get(i.a), m.get(i.b)));
                    // SAFETY: likewise.
                    unsafe { self.heap.store(slot, m.get(i.c)) }
                }};
                (SetElementAt) => {{
                    let slot = usually!(element_at(m.get(i.a), i.b.into()));
                    // SAFETY: likewise.
                    unsafe { self.heap.store(slot, m.get(i.c)) }
                }};
                (Field) => {{
                    let slot = usually!(shortcuts::field(m.get(i.b), m.constant(i.c), i.n));
                    // SAFETY: a slot of the record.
                    m.set(i.a, unsafe { *slot })
                }};
                (SetField) => {{
                    let slot = usually!(shortcuts::field(m.get(i.a), m.constant(i.b), i.n));
                    // SAFETY: likewise.
                    unsafe { self.heap.store(slot, m.get(i.c)) }
                }};
                (Callee) => {{
                    let callee = m.get(i.a);
                    let is_builtin =
                        || callee.as_builtin().is_some_and(|builtin| builtin.is_plain_function());
                    usually!((callee.tag() == tag::CLOSURE || is_builtin()).then_some(()));
                }};
                (CallClosure) => {
                    call!(m.constant(i.b))
                };
                (CallBuiltin) => {{
                    // SAFETY: the constant is a builtin that is not a form.
                    let builtin = unsafe { &*(m.constant(i.b).payload() as *const Builtin) };
                    allocated!(builtin_value!(builtin));
                }};
                (Loop) => {{
                    usually!(self.heap.try_step().then_some(()));
                    m.set(i.a, m.get(i.b));
                    m.jump(i.c);
                }};
                ($first:ident, $second:ident) => {{
                    op!($first);
                    then!();
                    op!($second)
                }};
            }

            match i.op {
                Op::Move => op!(Move),
                Op::MoveTwo => op!(MoveTwo),
                Op::Constant => op!(Constant),
                Op::GetGlobal => op!(GetGlobal),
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

                Op::Add => op!(Add),
                Op::AddConstant => op!(AddConstant),
                Op::Subtract => op!(Subtract),
                Op::SubtractConstant => op!(SubtractConstant),
                Op::Multiply => op!(Multiply),
                Op::MultiplyConstant => {
                    arithmetic!(constant, scaled::multiply, wide::multiply, *)
                }
                Op::Divide => arithmetic!(get, scaled::divide, wide::divide, /),
                Op::DivideConstant => arithmetic!(constant, scaled::divide, wide::divide, /),
                Op::Remainder => arithmetic!(get, i64::checked_rem, wide::remainder),
                Op::RemainderConstant => arithmetic!(constant, i64::checked_rem, wide::remainder),
                Op::And => arithmetic!(get, |x, y| Some(x & y), |x, y| Some((x & y, false))),
                Op::Or => arithmetic!(get, |x, y| Some(x | y), |x, y| Some((x | y, false))),
                Op::Xor => arithmetic!(get, |x, y| Some(x ^ y), |x, y| Some((x ^ y, false))),
                Op::ShiftLeft => arithmetic!(get, scaled::shift_left, wide::shift_left),
                Op::ShiftRight => arithmetic!(get, scaled::shift_right, wide::shift_right),
                Op::Modulo => binary!(shortcuts::modulo),
                Op::Minimum => binary!(|x, y| shortcuts::extreme(x, y, Ordering::Less)),
                Op::Maximum => binary!(|x, y| shortcuts::extreme(x, y, Ordering::Greater)),
                Op::Unary => unary!(|value| shortcuts::unary(i.c, value)),
                Op::Checked => {
                    let value = m.get(i.b);
                    or_builtin!(
                        value.as_fixnum().and(Some(value)),
                        m.constant(i.c),
                        m.constant(i.c + 1),
                        value
                    )
                }
                Op::Cons => m.set(i.a, usually!(self.heap.try_cons(m.get(i.b), m.get(i.c)))),
                Op::ConsConstant => {
                    m.set(i.a, usually!(self.heap.try_cons(m.get(i.b), m.constant(i.c))))
                }
                Op::Car => op!(Car),
                Op::Cdr => op!(Cdr),
                Op::Path => unary!(|list| follow(list, i.c)),
                Op::Element => op!(Element),
                Op::ElementAt => op!(ElementAt),
                Op::SetElement => op!(SetElement),
                Op::SetElementAt => op!(SetElementAt),
                Op::Field => op!(Field),
                Op::SetField => op!(SetField),
                Op::Character => binary!(|string, index| self
                    .heap
                    .known_character(shortcuts::byte(string, index)?)),
                Op::Entry => entry!(get, Value::NIL),
                Op::EntryOr => entry!(get, m.get(i.a)),
                Op::EntryConstant => entry!(constant, Value::NIL),
                Op::SetEntry => set_entry!(get),
                Op::SetEntryConstant => set_entry!(constant),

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

                Op::Count => count!(get),
                Op::CountConstant => count!(constant),
                Op::Switch => {
                    let key = m.get(i.a);
                    let place = i.b + 1 + 2 * (key.payload() & m.constant(i.b).payload()) as u16;
                    if m.constant(place) == key {
                        m.jump(m.constant(place + 1).payload() as u16);
                    }
                }

                Op::Jump => m.jump(i.c),
                Op::Loop => op!(Loop),
                Op::LoopNatively => {
                    op!(Loop);
                    pause!(Pause::Native);
                }
                Op::EnterNatively => pause!(Pause::Native),
                Op::Callee => op!(Callee),
                Op::Call => call!(m.get(i.b)),
                Op::CallClosure => op!(CallClosure),
                Op::CallSelf => {
                    let entry = m.next().wrapping_offset((i.b as i16).into());
                    m.enter(new_frame!(), m.get(frame::FUNCTION), entry);
                }
                Op::CallBuiltin => op!(CallBuiltin),
                Op::TailCall => tail_call!(m.get(i.b)),
                Op::TailCallClosure => tail_call!(m.constant(i.b)),
                Op::Return => m.leave_with(m.get(i.a)),
                Op::ReturnConstant => m.leave_with(m.constant(i.b)),
                Op::Succeed => {
                    let outcome = [Value::NIL, self.empty_string(), m.get(i.c)];
                    allocated!(self.heap.list(&outcome[2 * usize::from(i.n)..]));
                }
                Op::Halt => pause!(Pause::Halt),

                Op::MultiplyThenAdd => op!(Multiply, Add),
                Op::MultiplyThenSubtract => op!(Multiply, Subtract),
                Op::MultiplyThenMultiply => op!(Multiply, Multiply),
                Op::AddThenElement => op!(AddConstant, Element),
                Op::SubtractThenElement => op!(SubtractConstant, Element),
                Op::AddThenSetElement => op!(Add, SetElement),
                Op::AddThenSetElementAt => op!(Add, SetElementAt),
                Op::ElementThenElement => op!(Element, Element),
                Op::ElementThenAdd => op!(Element, Add),
                Op::ElementAtThenElementAt => op!(ElementAt, ElementAt),
                Op::ElementAtThenSubtract => op!(ElementAt, Subtract),
                Op::ElementAtThenMultiply => op!(ElementAt, Multiply),
                Op::FieldThenField => op!(Field, Field),
                Op::AddThenSetField => op!(Add, SetField),
                Op::ConstantThenConstant => op!(Constant, Constant),
                Op::ConstantThenSetElement => op!(Constant, SetElement),
                Op::ConstantThenSetElementAt => op!(Constant, SetElementAt),
                Op::ConstantThenCall => op!(Constant, CallClosure),
                Op::MoveThenCall => op!(Move, CallClosure),
                Op::MoveTwoThenCall => op!(MoveTwo, CallClosure),
                Op::MoveThenCallBuiltin => op!(Move, CallBuiltin),
                Op::MoveTwoThenCallBuiltin => op!(MoveTwo, CallBuiltin),
                Op::GlobalThenCallee => op!(GetGlobal, Callee),
                Op::CarThenCar => op!(Car, Car),
                Op::CdrThenCdr => op!(Cdr, Cdr),

                Op::Lookup | Op::Assign | Op::Bind | Op::MakeMacro => pause!(Pause::General),
                Op::CallSpread | Op::TailCallSpread => pause!(Pause::General),
                Op::Fail | Op::Expand | Op::Resume => pause!(Pause::General),
            }
        }
    }
}
