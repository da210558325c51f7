//! What all native code of an interpreter shares: the ways in and out, and the Rust that it calls.

use super::machine::{
    A, ARGUMENTS, Assembler, B, BASE, CACHE, Condition, FLOAT_CACHE_SIZE, FUEL, Operand, Register,
    Shift, VM, cached_float,
};
use super::unit::{Exit, Site};
use crate::heap::Heap;
use crate::value::{Error, Table, Value, tag};
use crate::vm::{Frame, Vm, offset};
use std::any::Any;
use std::mem::offset_of;
use std::panic::{AssertUnwindSafe, catch_unwind};

const MOST_REMEMBERED: usize = 128;

/// Memory that both native code and Rust use. It stays at one address.
#[repr(C)]
pub(super) struct Shared {
    /// The machine's registers, while Rust runs.
    pub registers: [u64; CACHE.len()],
    pub floats: [f64; FLOAT_CACHE_SIZE],
    /// The unit's first slot when native code was left.
    pub base: *mut Value,
    /// What the function has returned, or a builtin has given.
    pub value: Value,
    /// Slots for the write barrier, of which so many are in use.
    remembered_count: usize,
    remembered: [*mut Value; MOST_REMEMBERED],
    pub failure: Option<Box<Error>>,
    pub panic: Option<Box<dyn Any + Send>>,
}

impl Default for Shared {
    fn default() -> Shared {
        Shared {
            registers: [0; _],
            floats: [0.0; _],
            base: std::ptr::null_mut(),
            value: Value::NIL,
            remembered_count: 0,
            remembered: [std::ptr::null_mut(); _],
            failure: None,
            panic: None,
        }
    }
}

impl Shared {
    pub fn hand_over_remembered(&mut self, heap: &mut Heap) {
        let count = std::mem::take(&mut self.remembered_count);
        self.remembered[..count].iter().for_each(|&slot| heap.remember_slot(slot));
    }
}

/// Runs the code at an address with a frame at a base. Gives null if the function has returned.
pub(super) type Enter = unsafe extern "C" fn(*mut Vm, *mut Value, usize) -> *const Exit;

/// The addresses of the routines. The last two keep every register but `A` and `B`.
#[derive(Clone, Copy, Default)]
pub(super) struct Routines {
    pub enter: usize,
    /// Leaves by the exit in `A`.
    pub leave: usize,
    /// `A =` a box of the integer in `A`.
    pub box_integer: usize,
    /// The slot at `A` is about to get a value that may be young.
    pub barrier: usize,
}

/// Where `Shared` is, as Rust's side of a routine finds it.
pub(super) fn shared_of<'a>(vm: &Vm) -> &'a mut Shared {
    // SAFETY: set before any native code runs, and no other reference is in use while it does.
    unsafe { &mut *vm.native.shared.cast() }
}

/// Saves the cached registers, or restores them. It changes `B`.
fn exchange(code: &mut Assembler, saves: bool) {
    code.load(B, VM.at(offset::SHARED));
    for (index, register) in CACHE.into_iter().enumerate() {
        let home = B.at(offset_of!(Shared, registers) + 8 * index);
        if saves { code.store(home, register) } else { code.load(register, home) }
    }
    for index in 0..FLOAT_CACHE_SIZE {
        let (home, float) = (B.at(offset_of!(Shared, floats) + 8 * index), cached_float(index));
        if saves { code.store_float(home, float) } else { code.load_float(float, home) }
    }
}

/// Calls `function`, whose result is then in `A`. No argument is a cached register.
pub(super) fn call_rust(code: &mut Assembler, function: *const (), arguments: &[Register]) {
    ARGUMENTS.into_iter().zip(arguments).for_each(|(to, &from)| code.copy(to, from));
    code.call(Operand::Number(function as i64), 0);
    code.take_result();
}

/// Ends a routine with a call of `function(vm, A)`.
fn finish_in_rust(code: &mut Assembler, function: extern "C" fn(&mut Vm, i64) -> Value) {
    exchange(code, true);
    call_rust(code, function as _, &[VM, A]);
    exchange(code, false);
    code.finish_call();
}

/// Sets the flags so that `BELOW` means an address in the nursery. It changes `address`.
pub(super) fn compare_with_nursery(code: &mut Assembler, address: Register) {
    code.subtract(address, address, VM.at(offset::NURSERY_START));
    code.compare(address, VM.at(offset::NURSERY_SIZE));
}

impl Routines {
    pub fn assemble(code: &mut Assembler) -> Routines {
        let stack = VM.at(offset::MACHINE_STACK);
        let enter = code.here();
        code.enter(stack);
        code.copy(BASE, ARGUMENTS[1]);
        code.copy(A, ARGUMENTS[2]);
        code.load(FUEL, VM.at(offset::FUEL));
        exchange(code, false);
        code.call(A.into(), 0);
        code.load(B, VM.at(offset::SHARED));
        code.store(B.at(offset_of!(Shared, value)), A);
        code.constant(A, 0);
        let returned = code.skip();

        let leave = code.here();
        exchange(code, true);
        code.bind(returned);
        code.store(B.at(offset_of!(Shared, base)), BASE);
        code.store(VM.at(offset::FUEL), FUEL);
        code.leave(stack);

        let box_integer = code.here();
        finish_in_rust(code, boxed_integer);
        Routines { enter, leave, box_integer, barrier: assemble_barrier(code) }
    }
}

/// As `Heap::store`.
fn assemble_barrier(code: &mut Assembler) -> usize {
    let start = code.here();
    code.copy(B, A);
    compare_with_nursery(code, B);
    let slot_is_young = code.skip_if(Condition::BELOW);
    code.load(B, A.at(0));
    code.subtract(B, B, i64::from(tag::PAIR));
    code.compare_tag(B, tag::OBJECT - tag::PAIR);
    let held_no_object = code.skip_if(Condition::ABOVE);
    code.shift(Shift::Right, B, B, 16);
    compare_with_nursery(code, B);
    let is_remembered = code.skip_if(Condition::BELOW);

    code.bind(held_no_object);
    // There is no third register, so the slot waits in memory.
    let (count, waiting) = (offset_of!(Shared, remembered_count), offset_of!(Shared, value));
    code.load(B, VM.at(offset::SHARED));
    code.store(B.at(waiting), A);
    code.load(A, B.at(count));
    code.add(A, A, 1);
    code.store(B.at(count), A);
    code.compare(A, MOST_REMEMBERED as i64);
    code.address(A, B.indexed(A, offset_of!(Shared, remembered) - 8));
    code.load(B, B.at(waiting));
    code.store(A.at(0), B);
    let is_full = code.skip_if(Condition::EQUAL);
    code.bind(slot_is_young);
    code.bind(is_remembered);
    code.finish_call();
    code.bind(is_full);
    finish_in_rust(code, empty_remembered);
    start
}

extern "C" fn boxed_integer(vm: &mut Vm, n: i64) -> Value {
    vm.heap.integer(n)
}

extern "C" fn empty_remembered(vm: &mut Vm, _: i64) -> Value {
    shared_of(vm).hand_over_remembered(&mut vm.heap);
    Value::NIL
}

/// Gives the builtin's value, or else `UNBOUND` and leaves the rest to `Reason::Builtin`.
pub(super) extern "C" fn call_builtin(vm: &mut Vm, base: *mut Value, site: &Site) -> Value {
    let (start, retirements) = (vm.slot_index(base), vm.native.retirements);
    vm.stack.frame = Frame { base: start + site.base, next: site.next };
    // SAFETY: the arguments are on the stack, which a builtin neither writes nor moves.
    let arguments =
        unsafe { std::slice::from_raw_parts(base.add(site.first_argument), site.count) };
    // A panic cannot pass through native code.
    let outcome = catch_unwind(AssertUnwindSafe(|| (site.builtin.body)(vm, arguments)));
    vm.native.globals = vm.heap.symbols.address();
    match outcome {
        Ok(Ok(value)) if vm.native.retirements == retirements && !vm.heap.wants_collection() => {
            return value;
        }
        // The rest of the instruction is native code's, and the next step will do to collect.
        Ok(Ok(value)) if !site.is_call => {
            vm.heap.end_slice();
            return value;
        }
        Ok(Ok(value)) => shared_of(vm).value = value,
        Ok(Err(error)) => shared_of(vm).failure = Some(error),
        Err(panic) => shared_of(vm).panic = Some(panic),
    }
    Value::UNBOUND
}

/// The address of the value of `key`, or 0 if there is none, or 1 if that is not quick to tell.
pub(super) extern "C" fn find_entry(table: Value, key: Value) -> usize {
    let search =
        |table: Table| Some(table.find_quickly(key)?.map_or(0, |key| value_address(table, key)));
    table.as_table().and_then(search).unwrap_or(1)
}

/// The same, but a missing key is added if there is room for it.
pub(super) extern "C" fn find_or_add_entry(table: Value, key: Value, vm: &mut Vm) -> usize {
    let search = |table: Table| {
        let add = || (!table.is_full()).then(|| vm.heap.add_key(table, key, None).ok())?;
        Some(value_address(table, table.find_quickly(key)?.or_else(add)?))
    };
    table.as_table().and_then(search).unwrap_or(1)
}

#[inline(always)]
fn value_address(table: Table, key: usize) -> usize {
    table.entries().address(key + 1) as usize
}

/// `t` or `nil` for two strings, or 0 if that is not quick to tell.
pub(super) extern "C" fn strings_are_eq(left: Value, right: Value) -> Value {
    crate::vm::shallow_eq(left, right).map_or(0.into(), Value::from)
}
