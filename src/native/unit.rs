//! The native code of one function, and all that is needed to add to it and to leave it.

use super::machine::Branch;
use super::memory::Block;
use super::plan::Plan;
use super::state::{Point, Slot, SlotSet, span};
use crate::compiler::{Code, Instruction, Op, frame};
use crate::heap::{Native, Tracer};
use crate::value::{Proto, Value};
use crate::vm::{Builtin, ENTER_NATIVELY, Vm};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// It belongs to its function's `Code`, and is collected with that.
pub(super) struct Unit {
    pub plan: Rc<Plan>,
    /// What running natively has gained of late, less what entering and leaving has cost.
    pub credit: Cell<i64>,
    /// Whether the interpreter enters it.
    is_open: Cell<bool>,
    pub parts: RefCell<Parts>,
}

#[derive(Default)]
pub(super) struct Parts {
    /// The function's own comes first.
    pub activations: Vec<Activation>,
    pub versions: Vec<Version>,
    /// Where the interpreter enters, by the index of the instruction.
    pub entries: Vec<(u16, usize)>,
    /// The values that its code has in it. None is young, so none moves.
    pub constants: Vec<Value>,
    /// Its code points to these.
    #[expect(clippy::vec_box, reason = "they must not move")]
    pub exits: Vec<Box<Exit>>,
    #[expect(clippy::vec_box, reason = "they must not move")]
    pub sites: Vec<Box<Site>>,
    pub blocks: Vec<Rc<Block>>,
    pub inlined_instructions: usize,
    /// Of the tables above, roughly.
    pub bytes: usize,
}

/// The frame of the function, or of a call that has been inlined.
pub(super) struct Activation {
    pub plan: Rc<Plan>,
    /// Its first slot.
    pub base: usize,
    /// The call that it returns to.
    pub caller: Option<Point>,
    /// The call that began it, which is another if that was a tail call.
    pub origin: Option<Point>,
    pub depth: usize,
    /// The live slots of the frames around it.
    pub outer: SlotSet,
}

/// Code for a point where paths join, and the state that it expects.
pub(super) struct Version {
    pub point: Point,
    pub slots: Box<[Slot]>,
    pub address: usize,
    /// It was made for the state at the end of a round of its loop.
    pub is_steady: bool,
}

/// A way out of native code.
#[repr(C)]
pub(super) struct Exit {
    /// Where its stub goes: to the routine that leaves, or to code that has been made for it since.
    pub target: Cell<usize>,
    pub unit: *const Unit,
    pub reason: Reason,
    /// The instruction in progress. But for [`Reason::Builtin`], it has changed nothing yet.
    pub point: Point,
    pub slots: Box<[Slot]>,
    /// It leads here, and native code can go on after it.
    pub branch: Branch,
    pub hits: Cell<u8>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Reason {
    /// There is no code for this path yet. So many guards have failed in this instruction.
    Unexplored { failures: u8 },
    /// The translator wants to see the values.
    Deferred,
    /// The interpreter is to go on from here.
    Interpret,
    /// The same, for the call of a function that has no native entry yet.
    Callee,
    /// So many steps have overdrawn the slice.
    Steps(u8),
    /// A profiler wants a sample.
    Sample,
    /// A call has reached the limit of one of the stacks. The check starts at `retry`.
    Depth { retry: usize },
    /// The nursery has no room for so many bytes.
    Nursery { retry: usize, bytes: usize },
    /// A builtin has been called, and there is more to do than take its value.
    Builtin,
}

/// A call of a builtin from native code.
pub(super) struct Site {
    pub builtin: &'static Builtin,
    /// The frame, as the VM is to see it. Slots count from the unit's first.
    pub base: usize,
    pub next: *const Instruction,
    pub first_argument: usize,
    pub count: usize,
    /// If not, the builtin stands in for an instruction.
    pub is_call: bool,
}

impl Parts {
    pub fn live_at(&self, point: Point) -> SlotSet {
        let activation = &self.activations[usize::from(point.activation)];
        activation.outer | activation.plan.live[usize::from(point.index)] << activation.base
    }

    /// How many functions have been inlined at a call.
    pub fn callees_at(&self, call: Point) -> usize {
        self.activations.iter().filter(|activation| activation.caller == Some(call)).count()
    }

    /// The activation for a call at `origin` of the function with `plan`, in a frame at `base`.
    pub fn activation(
        &mut self,
        plan: &Rc<Plan>,
        base: usize,
        caller: Point,
        origin: Point,
    ) -> u16 {
        let is_it =
            |known: &Activation| known.origin == Some(origin) && Rc::ptr_eq(&known.plan, plan);
        self.activations.iter().position(is_it).unwrap_or_else(|| {
            let depth = self.activations[usize::from(origin.activation)].depth + 1;
            let outer = self.live_at(caller) & span(0, base);
            let (caller, origin) = (Some(caller), Some(origin));
            self.activations.push(Activation {
                plan: plan.clone(),
                base,
                caller,
                origin,
                depth,
                outer,
            });
            self.inlined_instructions += plan.instructions.len();
            self.activations.len() - 1
        }) as u16
    }
}

impl Unit {
    pub const MOST_CREDIT: i64 = 4096;

    /// The unit of the code `owner`, as an object and as itself. It is made if need be. `None` if the
    /// function cannot have one.
    pub fn of<'a>(vm: &mut Vm, owner: Value) -> Option<(Value, &'a Unit)> {
        let code: &Code = owner.as_native()?;
        if code.unit.get().is_nil() {
            code.unit.set(
                Plan::new(owner, vm.shows_dead_variables())
                    .map_or(Value::T, |plan| vm.heap.native(Unit::new(plan))),
            );
        }
        Some((code.unit.get(), code.unit.get().as_native()?))
    }

    fn new(plan: Plan) -> Unit {
        let plan = Rc::new(plan);
        let own = Activation {
            plan: plan.clone(),
            base: 0,
            caller: None,
            origin: None,
            depth: 0,
            outer: 0,
        };
        let parts = Parts { activations: vec![own], ..Parts::default() };
        Unit {
            plan,
            credit: Cell::new(Unit::MOST_CREDIT),
            is_open: Cell::new(false),
            parts: parts.into(),
        }
    }

    /// Makes the interpreter enter native code at the start of the function and of each loop, or
    /// stop doing so.
    pub fn set_open(&self, is_open: bool) {
        let code = self.plan.code();
        if self.is_open.replace(is_open) == is_open || code.is_retired() {
            return;
        }
        for (index, &plain) in self.plan.instructions.iter().enumerate() {
            let entering = match plain.op {
                Op::Loop => Instruction { op: Op::LoopNatively, ..plain },
                Op::Count | Op::CountConstant => Instruction::new(Op::Jump, 0, [0; 3]),
                Op::CallSelf => Instruction { op: Op::Call, b: frame::FUNCTION, ..plain },
                _ => continue,
            };
            code.replace(index, if is_open { entering } else { plain });
        }
        let entry = if is_open { &raw const ENTER_NATIVELY } else { code.address(0) };
        self.set_in_proto(Proto::ENTRY, Value::address(entry));
    }

    /// `address` is no heap object, and so needs no barrier.
    pub fn set_in_proto(&self, slot: usize, address: Value) {
        // SAFETY: a slot of the proto.
        unsafe { *self.plan.code().proto().slots().address(slot) = address }
    }
}

impl Native for Unit {
    fn trace(&self, tracer: &mut Tracer) {
        let parts = self.parts.borrow();
        let codes = parts.activations.iter().map(|activation| activation.plan.owner);
        codes.chain(parts.constants.iter().copied()).for_each(|mut value| tracer.visit(&mut value));
    }

    fn footprint(&self) -> usize {
        size_of::<Unit>() + self.plan.footprint() + self.parts.borrow().bytes
    }
}
