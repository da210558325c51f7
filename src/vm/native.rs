//! What the VM knows of native code: one hook, when to call it, and the few words that both use.

use super::Vm;
use super::stack::Frame;
use crate::compiler::{Code, Instruction, Op};
use crate::value::{Result, Value};
use std::time::{Duration, Instant};

/// A program gets no native code before it has run for so long, from the end of its first slice.
const WARM_UP: Duration = Duration::from_millis(1);

/// What a call runs in place of the first instruction of a function that has native code.
pub(crate) static ENTER_NATIVELY: Instruction = Instruction::new(Op::EnterNatively, 0, [0; 3]);

pub(crate) struct NativeCode {
    /// Runs the current frame natively, if that is at the start of its function or of a loop.
    pub hook: Option<fn(&mut Vm) -> Result<()>>,
    pub is_on: bool,
    /// Every function gets native code at its first call, and keeps it.
    pub is_eager: bool,
    pub writes_perf_map: bool,
    first_slice: Option<Instant>,
    is_warm: bool,
    /// How often code has been retired.
    pub retirements: usize,
    // The rest is for native code itself: see `native/routines.rs`.
    pub enter: usize,
    pub shared: *mut u8,
    pub globals: *const u8,
    /// A frame beyond this one makes no call without leaving first.
    pub last_base: *const Value,
    machine_stack: usize,
}

impl NativeCode {
    pub(super) fn new() -> NativeCode {
        NativeCode {
            hook: None,
            is_on: true,
            is_eager: false,
            writes_perf_map: false,
            first_slice: None,
            is_warm: false,
            retirements: 0,
            enter: 0,
            shared: std::ptr::null_mut(),
            globals: std::ptr::null(),
            last_base: std::ptr::null(),
            machine_stack: 0,
        }
    }
}

/// Where native code finds words of the VM.
pub(crate) mod offset {
    use super::Vm;
    use crate::heap::Heap;
    use std::mem::offset_of;

    pub const SHARED: usize = offset_of!(Vm, native.shared);
    pub const GLOBALS: usize = offset_of!(Vm, native.globals);
    pub const LAST_BASE: usize = offset_of!(Vm, native.last_base);
    pub const MACHINE_STACK: usize = offset_of!(Vm, native.machine_stack);
    pub const FUEL: usize = offset_of!(Vm, heap) + Heap::FUEL_OFFSET;
    pub const REQUESTS: usize = offset_of!(Vm, heap) + Heap::REQUESTS_OFFSET;
    pub const NURSERY_NEXT: usize = offset_of!(Vm, heap) + Heap::NURSERY_OFFSETS[0];
    pub const NURSERY_END: usize = offset_of!(Vm, heap) + Heap::NURSERY_OFFSETS[1];
    pub const NURSERY_START: usize = offset_of!(Vm, heap) + Heap::NURSERY_OFFSETS[2];
    pub const NURSERY_SIZE: usize = offset_of!(Vm, heap) + Heap::NURSERY_OFFSETS[3];
}

impl Vm {
    /// Tells whether native code is then in use, which it never is in a build without it.
    pub fn set_native(&mut self, is_on: bool) -> bool {
        self.native.is_on = is_on;
        is_on && self.native.hook.is_some()
    }

    /// Does the instruction for which the slice had no step left. That samples the program at no cost
    /// to the dispatch loop: whatever it lands in often enough is hot.
    #[inline(never)]
    pub(super) fn execute_at_end_of_slice(&mut self) -> Result<()> {
        self.execute_in_full()?;
        let native = &mut self.native;
        native.is_warm = native.is_warm
            || native.first_slice.get_or_insert_with(Instant::now).elapsed() > WARM_UP;
        match native.is_warm && native.is_on {
            true => self.run_natively(),
            false => Ok(()),
        }
    }

    pub(super) fn run_natively(&mut self) -> Result<()> {
        if std::ptr::eq(self.stack.frame.next.wrapping_sub(1), &ENTER_NATIVELY) {
            let code = self.stack.function(self.stack.frame).proto().code();
            self.stack.frame.next =
                code.as_native::<Code>().expect("a function that is entered has code").address(0);
        }
        self.native.hook.map_or(Ok(()), |hook| hook(self))
    }

    /// The number of the slot at an address.
    #[inline(always)]
    pub fn slot_index(&self, slot: *const Value) -> usize {
        (slot as usize - self.stack.slots.as_ptr() as usize) / size_of::<Value>()
    }

    /// Gives `value` to the call in progress, or after a tail call to the one that waits for it.
    pub fn finish_call(&mut self, value: Value, is_tail: bool) {
        let frame: Frame = self.stack.frame;
        self.stack.frame = if is_tail { self.stack.caller(frame) } else { frame };
        self.stack.set(self.stack.frame.instruction().c, value);
    }

    /// Whether an error shows variables that the program has no more use for.
    pub fn shows_dead_variables(&self) -> bool {
        self.keeps_failing_variables || self.hooks.recover.is_some()
    }

    pub fn host_watches_pairs(&self) -> bool {
        self.hosts.iter().any(|host| host.watches_pairs())
    }
}
