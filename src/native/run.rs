//! Entering native code, and doing what it leaves for.

use super::engine::Engine;
use super::memory::BLOCK_SIZE;
use super::routines::{Enter, Shared, shared_of};
use super::state::{Fact, Point, SLOTS, Slot};
use super::translate::{self, Start};
use super::unit::{Exit, Reason, Unit};
use crate::compiler::{Code, frame};
use crate::value::{Proto, Result, Value};
use crate::vm::{Frame, Vm};

/// Entering and leaving take about as long as native code saves in this many steps.
const COST_OF_ENTERING: i64 = 6;
/// A path gets code when it has been taken so often.
const HITS_BEFORE_TRANSLATING: u8 = 3;
/// A unit with so many exits has stopped paying for more.
const MOST_EXITS: usize = 6000;
/// The stack that a frame needs ahead of it, for an inlined call to have as much as any other.
const ROOM: usize = frame::MAX_SIZE + SLOTS;
/// What the machine's stack keeps for builtins, and the most that calls take of it.
const MACHINE_STACK_KEPT: usize = 24 << 10;
const MACHINE_STACK_USED: usize = 64 << 10;
/// Under more calls, the eager mode begins no unit. A deep form runs as thousands of thunks, and
/// code for each would use up what a recursion may take of the heap.
const EAGER_FRAMES: usize = 32;

/// What comes after a stretch of native code.
enum Next {
    /// More of it, at an address, in the frame that starts at a slot.
    Native {
        address: usize,
        base: usize,
    },
    /// The current frame is at the start of its function, which is hot.
    Callee,
    Interpreter,
}

/// The VM's hook. On return the interpreter goes on from wherever the current frame then is.
pub(crate) fn run(vm: &mut Vm) -> Result<()> {
    let Some((mut object, unit, index)) = unit_in_hand(vm) else { return Ok(()) };
    let mut steps = 0;
    let outcome = vm.keeping(&mut object, |vm| {
        let mut next = enter(vm, unit, index)?;
        loop {
            next = match next {
                Next::Native { address, base } => run_stretch(vm, address, base, &mut steps)?,
                Next::Callee => match unit_in_hand(vm) {
                    Some((_, callee, index)) => enter(vm, callee, index)?,
                    None => return Ok(()),
                },
                Next::Interpreter => return Ok(()),
            };
        }
    });
    let most = Unit::MOST_CREDIT;
    unit.credit.update(|credit| (credit + steps - COST_OF_ENTERING).clamp(-most, most));
    unit.set_open(vm.native.is_on && (unit.credit.get() > 0 || vm.native.is_eager));
    outcome
}

/// The unit of the current frame, if that is about to start its function or a round of a loop, and
/// the index of the instruction there.
fn unit_in_hand<'a>(vm: &mut Vm) -> Option<(Value, &'a Unit, usize)> {
    let frame = Some(vm.stack.frame).filter(|frame| !frame.is_entry())?;
    let owner = vm.stack.function(frame).proto().code();
    let code: &Code = owner.as_native()?;
    let index = code.index_before(frame.next.wrapping_add(1))?;
    let may_begin = || vm.native.is_on && !(vm.native.is_eager && vm.is_deeper_than(EAGER_FRAMES));
    (code.unit.get().is_true() || may_begin()).then_some(())?;
    let (object, unit) = unmetered(vm, |vm| Unit::of(vm, owner))?;
    (index == 0 || unit.plan.is_loop(index)).then_some((object, unit, index))
}

/// Finds or makes the code for where the current frame is.
fn enter(vm: &mut Vm, unit: &Unit, index: usize) -> Result<Next> {
    let Frame { base, next } = vm.stack.frame;
    let known =
        unit.parts.borrow().entries.iter().find(|entry| usize::from(entry.0) == index).copied();
    if !vm.native.is_on {
        return Ok(Next::Interpreter);
    } else if let Some((_, address)) = known {
        return Ok(Next::Native { address, base });
    }
    // A frame is looked at only once it has begun an instruction.
    vm.stack.frame.next = next.wrapping_add(1);
    let address =
        grow(vm, unit, base, Start { point: Point::START.at(index), slots: &[], exit: None })?;
    vm.stack.frame.next = next;
    let Some(address) = address else { return Ok(Next::Interpreter) };
    unit.parts.borrow_mut().entries.push((index as u16, address));
    unit.set_open(true);
    if index == 0 {
        unit.set_in_proto(Proto::NATIVE_ENTRY, Value::from_bits(address as u64));
    }
    Ok(Next::Native { address, base })
}

/// Translates a path, whose frames are on the stack from `base`. `None` if there is no room for it.
fn grow(vm: &mut Vm, unit: &Unit, base: usize, start: Start) -> Result<Option<usize>> {
    let has_room = vm.heap.used() + 4 * BLOCK_SIZE < vm.heap.limit()
        && !vm.heap.is_pressed()
        && vm.native_stack.left() > MACHINE_STACK_KEPT
        && unit.parts.borrow().exits.len() < MOST_EXITS;
    if !has_room {
        return Ok(None);
    }
    unmetered(vm, |vm| translate_path(vm, unit, base, start))
}

/// To make units and samples takes steps, which are not the program's.
fn unmetered<T>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> T) -> T {
    let fuel = vm.heap.replace_fuel(i64::MAX);
    let outcome = work(vm);
    vm.heap.replace_fuel(fuel);
    outcome
}

fn translate_path(vm: &mut Vm, unit: &Unit, base: usize, start: Start) -> Result<Option<usize>> {
    // Code has the addresses of its constants in it, so those must have stopped moving.
    let engine = vm.state::<Engine>().0;
    vm.heap.character(b"a")?;
    if vm.heap.has_young_constants() {
        vm.collect(None)?;
    }
    let Some(block) = engine.block(vm) else { return Ok(None) };
    let address = engine
        .routines(vm, &block)
        .and_then(|routines| translate::path(vm, unit, base, start, routines, &block));
    // The system has refused, and may have left older code unable to run.
    if address.is_none() {
        (vm.native.hook, vm.native.is_on) = (None, false);
    }
    Ok(address)
}

/// Runs native code up to its next exit, and deals with that. Until then the current frame is where
/// the interpreter could do the same work.
fn run_stretch(vm: &mut Vm, address: usize, base: usize, steps: &mut i64) -> Result<Next> {
    // Each call takes two slots at least, and 16 bytes of the machine's stack.
    let window =
        vm.native_stack.left().saturating_sub(MACHINE_STACK_KEPT).min(MACHINE_STACK_USED) / 8;
    if window < SLOTS || vm.stack.reserve(&mut vm.heap, base + SLOTS + ROOM).is_err() {
        return Ok(Next::Interpreter);
    }
    let (slots, last_base) = (vm.stack.slots.as_mut_ptr(), vm.stack.slots.len() - ROOM - SLOTS);
    vm.native.last_base = slots.wrapping_add(last_base.min(base + window));
    vm.native.globals = vm.heap.symbols.address();
    let fuel = vm.heap.fuel();
    // SAFETY: see the module above this one. `enter` is set before any code is made.
    let exit = unsafe {
        std::mem::transmute::<usize, Enter>(vm.native.enter)(vm, slots.add(base), address).as_ref()
    };
    *steps += (fuel - vm.heap.fuel()).abs();
    let shared = shared_of(vm);
    shared.hand_over_remembered(&mut vm.heap);
    if let Some(panic) = shared.panic.take() {
        std::panic::resume_unwind(panic);
    }
    let base = vm.slot_index(shared.base);
    let Some(exit) = exit else {
        vm.stack.frame.base = base;
        vm.finish_call(shared.value, true);
        return Ok(Next::Interpreter);
    };
    // SAFETY: a unit lives as long as a frame runs its code.
    let unit = unsafe { &*exit.unit };
    write_back(vm, shared, unit, exit, base);
    let address = serve(vm, unit, exit, base)?;
    if let Next::Native { .. } = address {
        reload(vm, exit, base);
    }
    Ok(address)
}

/// Does what `exit` is for. The current frame has begun the instruction there.
fn serve(vm: &mut Vm, unit: &Unit, exit: &Exit, base: usize) -> Result<Next> {
    let in_progress = vm.stack.frame;
    let address = match exit.reason {
        Reason::Interpret => None,
        Reason::Callee => return vm.execute_in_full().map(|()| Next::Callee),
        Reason::Builtin => return finish_builtin(vm).map(|()| Next::Interpreter),
        Reason::Steps(count) => {
            // Anything but a new slice, such as a pause, is the interpreter's to see to.
            let is_covered = vm.heap.cover_overdraft(count);
            vm.safe_point()?;
            is_covered.then_some(exit.branch.0)
        }
        Reason::Sample => vm.safe_point().map(|()| Some(exit.branch.0))?,
        Reason::Depth { retry } => Some(retry),
        Reason::Nursery { retry, bytes } => {
            vm.collect(None)?;
            vm.heap.make_room(bytes);
            Some(retry)
        }
        Reason::Unexplored { .. } | Reason::Deferred => {
            exit.hits.update(|hits| hits.saturating_add(1));
            let is_due = exit.hits.get() >= HITS_BEFORE_TRANSLATING
                || exit.reason == Reason::Deferred
                || vm.native.is_eager;
            let start = Start { point: exit.point, slots: &exit.slots, exit: Some(exit) };
            if is_due {
                grow(vm, unit, base, start)?
            } else {
                // A function of many branches must not be given up while it learns them.
                unit.credit.update(|credit| credit + COST_OF_ENTERING);
                None
            }
        }
    };
    // Should native code not go on, the interpreter starts the instruction again.
    vm.stack.frame.next = in_progress.next.wrapping_sub(1);
    Ok(address.map_or(Next::Interpreter, |address| Next::Native { address, base }))
}

/// A builtin has failed, or has retired code, or the heap wants a collection.
fn finish_builtin(vm: &mut Vm) -> Result<()> {
    let (shared, op) = (shared_of(vm), vm.stack.frame.instruction().op);
    match shared.failure.take() {
        Some(error) if op.is_call() => vm.recover_call(error),
        // As in the interpreter, the instruction fails again in full.
        Some(_) => vm.execute_in_full(),
        None => {
            vm.finish_call(shared.value, !op.falls_through());
            vm.safe_point()
        }
    }
}

/// Gives the stack all that native code has kept elsewhere, and makes the frame of the exit current.
fn write_back(vm: &mut Vm, shared: &Shared, unit: &Unit, exit: &Exit, base: usize) {
    let parts = unit.parts.borrow();
    for (index, &Slot { fact, cache, .. }) in
        exit.slots.iter().enumerate().filter(|(_, slot)| slot.is_dirty)
    {
        let cache = usize::from(cache.unwrap_or(0));
        let bits = || shared.registers[cache];
        vm.stack.slots[base + index] = match (fact, fact.constant(), fact.tag()) {
            (_, Some(constant), _) => parts.constants[constant],
            (Fact::Double, ..) => Value::computed_double(shared.floats[cache]),
            (Fact::Integer, ..) => vm.heap.integer(bits() as i64),
            (Fact::Character, ..) => vm.heap.known_character(bits() as u8).into(),
            (_, _, Some(tag)) if fact.is_address() => Value::tagged(tag, bits() as usize),
            _ => Value::from_bits(bits()),
        };
    }
    let activation = &parts.activations[usize::from(exit.point.activation)];
    let next = activation.plan.code().address(usize::from(exit.point.index) + 1);
    vm.stack.frame = Frame { base: base + activation.base, next };
}

/// The opposite, after what may have been a collection.
fn reload(vm: &Vm, exit: &Exit, base: usize) {
    let shared = shared_of(vm);
    for (slot, &value) in exit.slots.iter().zip(&vm.stack.slots[base..]) {
        let Some(cache) = slot.cache.map(usize::from) else { continue };
        match slot.fact {
            Fact::Double => shared.floats[cache] = value.as_double().unwrap_or_default(),
            Fact::Integer => {
                shared.registers[cache] = value.as_integer().unwrap_or_default() as u64
            }
            Fact::Character => {
                shared.registers[cache] = value.as_bytes().map_or(0, |text| text[0].into())
            }
            fact if fact.is_address() => shared.registers[cache] = value.payload() as u64,
            _ => shared.registers[cache] = value.bits(),
        }
    }
}
