//! The dispatch loop: the common case of every instruction. Whatever an arm does not handle, it
//! leaves untouched for [`general`](super::general), which does that instruction in full.
//!
//! # Safety
//!
//! The loop checks nothing that the compiler guarantees: operands lie within the frame, the code
//! and the environments that they name. A frame is entered only with `frame::MAX_SIZE` slots of
//! stack ahead of it, and nothing that moves the stack or the heap is called from the loop.

use super::stack::Frame;
use super::{Builtin, Vm};
use crate::compiler::{Instruction, Op, Register, frame, inlined};
use crate::heap::flag;
use crate::value::{Closure, Env, Error, Result, Symbol, Value, tag};

/// Why the loop has stopped.
enum Pause {
    Halt,
    /// The instruction has not been done.
    General,
    /// The instruction is done, and the heap wants a collection.
    Collect,
    BuiltinFailed(Box<Error>),
}

/// The current frame, in the form that suits machine registers.
#[derive(Clone, Copy)]
struct Machine {
    base: *mut Value,
    next: *const Instruction,
}

// SAFETY, for every block in here: see the top of this file.
impl Machine {
    #[inline(always)]
    fn slot(self, register: Register) -> *mut Value {
        unsafe { self.base.add(register.into()) }
    }

    #[inline(always)]
    fn get(self, register: Register) -> Value {
        unsafe { *self.slot(register) }
    }

    #[inline(always)]
    fn set(self, register: Register, value: Value) {
        unsafe { *self.slot(register) = value }
    }

    #[inline(always)]
    fn values<'a>(self, first: *mut Value, count: usize) -> &'a [Value] {
        unsafe { std::slice::from_raw_parts(first, count) }
    }

    #[inline(always)]
    fn constant(self, distance: u16) -> Value {
        unsafe { *self.next.add(distance.into()).cast() }
    }

    #[inline(always)]
    fn symbol(self, distance: u16) -> Symbol {
        Symbol::from_index(self.constant(distance).payload())
    }

    #[inline(always)]
    fn jump(&mut self, distance: u16) {
        self.next = unsafe { self.next.offset((distance as i16).into()) };
    }

    /// The environment `hops` levels out from a closure or an environment. Both keep the next
    /// one in their first slot.
    #[inline(always)]
    fn env(self, register: Register, hops: u8) -> Value {
        const { assert!(Closure::ENV == Env::PARENT) };
        (0..hops).fold(self.get(register), |inner, _| unsafe { *field(inner, Env::PARENT) })
    }

    #[inline(always)]
    fn leave_with(&mut self, value: Value) {
        self.next = self.get(frame::RETURN_ADDRESS).bits() as *const Instruction;
        let call = unsafe { &*self.next.sub(1) };
        self.base = unsafe { self.base.sub(call.a.into()) };
        self.set(call.c, value);
    }
}

/// The address of a slot in an object with a header.
#[inline(always)]
fn field(object: Value, index: usize) -> *mut Value {
    (object.payload() as *mut Value).wrapping_add(1 + index)
}

/// The first instruction of `function`, if it is compiled and takes just `count` arguments.
#[inline(always)]
fn direct_entry(function: Value, count: u8) -> Option<*const Instruction> {
    let proto = function.as_closure()?.proto();
    (proto.direct_arity() == usize::from(count).into())
        .then(|| proto.entry().bits() as *const Instruction)
}

#[inline(always)]
fn doubles(instruction: &Instruction, left: Value, right: Value) -> Option<(f64, f64)> {
    if instruction.n & inlined::INTEGERS_ONLY != 0 {
        None
    } else {
        Some((left.as_double()?, right.as_double()?))
    }
}

/// `eq`, where the contents of objects play no part.
#[inline(always)]
fn shallow_eq(left: Value, right: Value) -> Option<bool> {
    let is_unique = |value: Value| matches!(value.tag(), tag::SYMBOL | tag::PAIR);
    let is_plain = left == right
        || Value::scaled_fixnums(left, right).is_some()
        || is_unique(left)
        || is_unique(right);
    is_plain.then_some(left == right)
}

impl Vm {
    /// Runs from the current frame until it halts or fails.
    pub(super) fn dispatch(&mut self) -> Result<()> {
        loop {
            match self.run() {
                Pause::Halt => return Ok(()),
                Pause::General => self.execute_in_full()?,
                Pause::Collect => self.collect(None)?,
                Pause::BuiltinFailed(error) => self.builtin_failed(error)?,
            }
        }
    }

    #[inline(always)]
    fn save(&mut self, machine: Machine) {
        let base =
            (machine.base as usize - self.stack.slots.as_ptr() as usize) / size_of::<Value>();
        self.stack.frame = Frame { base, next: machine.next };
    }

    #[inline(never)]
    fn run(&mut self) -> Pause {
        let stack = self.stack.slots.as_mut_ptr_range();
        let last_base = stack.end.wrapping_sub(frame::MAX_SIZE);
        let mut m = Machine {
            base: stack.start.wrapping_add(self.stack.frame.base),
            next: self.stack.frame.next,
        };

        let pause = loop {
            // SAFETY: all code ends in an instruction that does not fall through.
            let i = unsafe { &*m.next };
            m.next = m.next.wrapping_add(1);

            /// The value in an `Option`; without one, the instruction is left to be done in full.
            macro_rules! usually {
                ($option:expr) => {
                    match $option {
                        Some(value) => value,
                        None => {
                            std::hint::cold_path();
                            break Pause::General;
                        }
                    }
                };
            }
            /// `$on_scaled` works on two fixnums times 2^16, and gives one likewise.
            macro_rules! arithmetic {
                ($right:ident, $on_scaled:expr, $operator:tt) => {{
                    let (left, right) = (m.get(i.b), m.$right(i.c));
                    if let Some((x, y)) = Value::scaled_fixnums(left, right) {
                        m.set(i.a, Value::from_scaled(usually!($on_scaled(x, y))));
                    } else {
                        let (x, y) = usually!(doubles(i, left, right));
                        m.set(i.a, Value::computed_double(x $operator y));
                    }
                }};
            }
            macro_rules! remainder {
                ($right:ident) => {{
                    let (x, y) = usually!(Value::scaled_fixnums(m.get(i.b), m.$right(i.c)));
                    m.set(i.a, Value::from_scaled(usually!(x.checked_rem(y))));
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
                ($register:expr, $value:expr) => {{
                    m.set($register, $value);
                    if self.heap.wants_collection() {
                        std::hint::cold_path();
                        break Pause::Collect;
                    }
                }};
            }
            macro_rules! call {
                ($function:expr, $entry:expr) => {{
                    let (function, base) = ($function, m.slot(i.a));
                    let entry = usually!($entry(function));
                    usually!((base <= last_base && self.heap.try_step()).then_some(()));
                    let return_address = Value::address(m.next);
                    m = Machine { base, next: entry };
                    m.set(frame::RETURN_ADDRESS, return_address);
                    m.set(frame::FUNCTION, function);
                }};
            }
            macro_rules! tail_call {
                ($function:expr) => {{
                    let function = $function;
                    let entry = usually!(direct_entry(function, i.n));
                    usually!(self.heap.try_step().then_some(()));
                    m.set(frame::FUNCTION, function);
                    let (to, from) = (m.slot(frame::FIRST_ARGUMENT), usize::from(i.a));
                    for index in 0..usize::from(i.n) {
                        // SAFETY: both are registers. Volatile, or this becomes a call of memmove.
                        unsafe { to.add(index).write_volatile(*to.add(from + index)) };
                    }
                    m.next = entry;
                }};
            }
            let multiply = |x: i64, y: i64| x.checked_mul(y >> 16);
            let divide = |x: i64, y: i64| x.checked_div(y)?.checked_mul(1 << 16);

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
                // SAFETY, for the next three: the compiler knows the shape of each environment.
                Op::GetSlot => m.set(i.c, unsafe { *field(m.get(i.a), i.b.into()) }),
                Op::GetOuter => m.set(i.c, unsafe { *field(m.env(i.a, i.n), i.b.into()) }),
                Op::SetSlot => unsafe {
                    self.heap.store(field(m.env(i.a, i.n), i.b.into()), m.get(i.c))
                },
                Op::MakeEnv => {
                    let values = m.values(m.slot(i.c), m.constant(i.b + 1).payload());
                    allocated!(i.c, self.heap.env(m.env(i.a, i.n), m.constant(i.b), values));
                }
                Op::MakeClosure => {
                    allocated!(i.c, self.heap.closure(m.constant(i.b), m.env(i.a, i.n)))
                }

                Op::Add => arithmetic!(get, i64::checked_add, +),
                Op::AddConstant => arithmetic!(constant, i64::checked_add, +),
                Op::Subtract => arithmetic!(get, i64::checked_sub, -),
                Op::SubtractConstant => arithmetic!(constant, i64::checked_sub, -),
                Op::Multiply => arithmetic!(get, multiply, *),
                Op::MultiplyConstant => arithmetic!(constant, multiply, *),
                Op::Divide => arithmetic!(get, divide, /),
                Op::DivideConstant => arithmetic!(constant, divide, /),
                Op::Remainder => remainder!(get),
                Op::RemainderConstant => remainder!(constant),
                Op::Cons => m.set(i.a, usually!(self.heap.try_cons(m.get(i.b), m.get(i.c)))),
                Op::ConsConstant => {
                    m.set(i.a, usually!(self.heap.try_cons(m.get(i.b), m.constant(i.c))))
                }
                Op::Car => m.set(i.a, usually!(m.get(i.b).as_pair()).car()),
                Op::Cdr => m.set(i.a, usually!(m.get(i.b).as_pair()).cdr()),
                Op::Path => m.set(i.a, usually!(follow(m.get(i.b), i.c))),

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
                Op::Call => call!(m.get(i.b), |function| direct_entry(function, i.n)),
                Op::CallClosure => call!(m.constant(i.b), |function| direct_entry(function, i.n)),
                Op::CallSelf => call!(m.get(frame::FUNCTION), |_| Some(
                    m.next.wrapping_offset((i.b as i16).into())
                )),
                Op::CallBuiltin => {
                    // SAFETY: the constant is a builtin that is not a form.
                    let builtin = unsafe { &*(m.constant(i.b).payload() as *const Builtin) };
                    self.save(m);
                    match (builtin.body)(
                        self,
                        m.values(m.slot(i.a + frame::FIRST_ARGUMENT), i.n.into()),
                    ) {
                        Ok(value) => allocated!(i.c, value),
                        Err(error) => break Pause::BuiltinFailed(error),
                    }
                }
                Op::TailCall => tail_call!(m.get(i.b)),
                Op::TailCallClosure => tail_call!(m.constant(i.b)),
                Op::Return => m.leave_with(m.get(i.a)),
                Op::ReturnConstant => m.leave_with(m.constant(i.b)),
                Op::Halt => break Pause::Halt,

                Op::Lookup
                | Op::Assign
                | Op::Bind
                | Op::MakeMacro
                | Op::Expose
                | Op::CallSpread => break Pause::General,
                Op::TailCallSpread | Op::Succeed | Op::Fail | Op::Expand | Op::Resume => {
                    break Pause::General;
                }
            }
        };
        self.save(m);
        pause
    }
}

/// See [`Op::Path`].
#[inline(always)]
fn follow(mut list: Value, mut path: u16) -> Option<Value> {
    while path > 1 {
        let pair = list.as_pair()?;
        list = if path & 1 == 0 { pair.car() } else { pair.cdr() };
        path >>= 1;
    }
    Some(list)
}
