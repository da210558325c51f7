//! What a profiler needs of the VM.
//!
//! A signal cannot look at the stack, which the dispatch loop and native code keep partly in
//! registers. So it asks for a stop, as an allocation does, and ends the slice. The program then
//! stops after the builtin in progress or before its next call, in the function that the signal
//! found it in. Native code that is made meanwhile also stops before each return.

use super::Vm;

/// What the time up to a sample was spent on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Activity {
    Running,
    Collecting,
}

pub(crate) type Sampler = fn(&mut Vm, Activity);

impl Vm {
    #[inline(never)]
    pub(super) fn sample_if_due(&mut self, activity: Activity) {
        if let Some(sampler) = self.sampler
            && self.heap.take_request_for_sample()
        {
            sampler(self, activity);
        }
    }
}

#[cfg(feature = "command")]
mod timer {
    use super::{Sampler, Vm};
    use crate::heap::Heap;
    use crate::os::ticks::{Ticks, processor_time};
    use std::io;
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::atomic::{AtomicPtr, AtomicUsize};

    static SAMPLED: AtomicPtr<Heap> = AtomicPtr::new(std::ptr::null_mut());
    static LAST_TICK: AtomicUsize = AtomicUsize::new(0);

    extern "C" fn tick(_: i32) {
        LAST_TICK.store(processor_time(), Relaxed);
        // SAFETY: ticks come only while `Vm::sampled` borrows the heap's place, and the command has
        // no other thread to take them.
        unsafe { Heap::request_sample(SAMPLED.load(Relaxed)) }
    }

    impl Vm {
        /// Runs `work`, and calls `sampler` soon after each tick of the processor's clock.
        pub fn sampled<Owner: AsMut<Vm>, T>(
            owner: &mut Owner,
            sampler: Sampler,
            work: impl FnOnce(&mut Owner) -> T,
        ) -> io::Result<T> {
            let vm = owner.as_mut();
            vm.sampler = Some(sampler);
            SAMPLED.store(&raw mut vm.heap, Relaxed);
            let _ticks = Ticks::start(tick)?;
            Ok(work(owner))
        }

        /// The [`processor_time`] at which the sample in progress was asked for.
        pub fn time_of_sample(&self) -> usize {
            LAST_TICK.load(Relaxed)
        }
    }
}
