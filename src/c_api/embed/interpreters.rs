//! Making an interpreter, limiting it and ending it.

#![allow(dead_code, reason = "the constants are for the header")]

use super::{Flisp, perform};
use crate::c_api::bytes;
use crate::c_api::calls::handle::Handle;
use crate::c_api::calls::internal::open;
use crate::c_api::views::layout::Layout;
use crate::languages::{EMBEDDED_FLISP, embeddable};
use crate::os::file::process_slot;
use crate::runtime;
use crate::vm::Capabilities;
use std::alloc::{self, GlobalAlloc};
use std::ffi::{c_char, c_void};
use std::ptr::{null, null_mut};
use std::rc::Rc;

/// Reading and loading files and descriptors, and looking at folders.
pub const FLISP_CAN_READ_FILES: u32 = 1;
/// Writing, making and removing files and folders, and writing to descriptors.
pub const FLISP_CAN_WRITE_FILES: u32 = 2;
/// Running programs, which can do all the rest, and changing the working folder.
pub const FLISP_CAN_USE_PROCESSES: u32 = 4;
/// Environment variables.
pub const FLISP_CAN_USE_ENVIRONMENT: u32 = 8;
/// Reading the time, and sleeping.
pub const FLISP_CAN_USE_CLOCK: u32 = 16;
/// What a sandbox leaves.
pub const FLISP_SANDBOX: u32 = 16;

/// With a NULL `block`, gives `size` bytes at a multiple of `alignment`, a power of two up to
/// 32 KiB. Otherwise frees `block`, which it gave for the same size and alignment.
pub type FlispAllocator = Option<
    unsafe extern "C" fn(
        block: *mut c_void,
        size: usize,
        alignment: usize,
        data: *mut c_void,
    ) -> *mut c_void,
>;

struct Supplier(FlispAllocator, *mut c_void);

impl Supplier {
    fn ask(&self, block: *mut u8, layout: alloc::Layout) -> *mut u8 {
        // SAFETY: the host vouches for its function.
        let ask = |ask: unsafe extern "C" fn(_, _, _, _) -> *mut c_void| unsafe {
            ask(block.cast(), layout.size(), layout.align(), self.1).cast()
        };
        self.0.map_or(null_mut(), ask)
    }
}

// SAFETY: the host vouches for the size, and the alignment is checked.
unsafe impl GlobalAlloc for Supplier {
    unsafe fn alloc(&self, layout: alloc::Layout) -> *mut u8 {
        let block = self.ask(null_mut(), layout);
        if block.addr().is_multiple_of(layout.align()) {
            return block;
        }
        self.ask(block, layout);
        null_mut()
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: alloc::Layout) {
        self.ask(block, layout);
    }
}

/// The version of the library that is running, such as "0.16.0". It lasts for good.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A new fLisp interpreter, or NULL if memory is short. It has all capabilities, a cap of 1 GiB
/// (512 MiB on 32 bits) and no step limit. Scripts write to stdout and stderr, and have no input.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_open() -> *mut Flisp {
    // SAFETY: null is allowed for each.
    unsafe { flisp_open_with(null(), None, null_mut()) }
}

/// Likewise, for a `language` that flisp_has_language knows; NULL is "flisp".
///
/// `allocator`, unless NULL, gives the blocks that Lisp's objects lie in, until flisp_close
/// returns. Tables and buffers come from malloc, and so does a block that it refuses or
/// misaligns: the way to bound a script is flisp_limit_memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_open_with(
    language: *const c_char,
    allocator: FlispAllocator,
    data: *mut c_void,
) -> *mut Flisp {
    unsafe extern "C" {
        static flisp_internal_current_layout: Layout;
    }
    // SAFETY: by contract. The layout is constant, and the output is the process's.
    unsafe {
        let Some(dialect) = bytes(language).map_or(Some(&EMBEDDED_FLISP), embeddable) else {
            return null_mut();
        };
        let supplier = allocator.map(|_| Rc::new(Supplier(allocator, data)) as Rc<dyn GlobalAlloc>);
        let files = [null_mut(), *process_slot(libc::STDOUT_FILENO), null_mut()];
        let create = &mut || runtime::create_for_host(dialect, supplier.clone());
        open(&flisp_internal_current_layout, files, create)
            .map_or(null_mut(), |handle| Flisp::attached_to(handle, dialect))
    }
}

/// True for "flisp", and in a library that was built with them for "l1", "clisp" and "lips".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_has_language(language: *const c_char) -> bool {
    // SAFETY: by contract.
    unsafe { bytes(language) }.and_then(embeddable).is_some()
}

/// Finalizes all objects, closes the streams that Lisp opened, and frees the interpreter. From a
/// FlispCallback it stops the evaluation, and takes effect as your outermost call returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_close(lisp: *mut Flisp) {
    // SAFETY: by contract.
    unsafe { Handle::destroy(lisp.as_ref().map_or(null_mut(), |lisp| lisp.handle.interp)) }
}

/// Stores a pointer for flisp_data.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_attach_data(lisp: Option<&Flisp>, data: *mut c_void) {
    if let Some(lisp) = lisp {
        lisp.handle.data.set(data);
    }
}

/// The pointer last given to flisp_attach_data, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_data(lisp: Option<&Flisp>) -> *mut c_void {
    lisp.map_or(null_mut(), |lisp| lisp.handle.data.get())
}

/// Drops, for good, each capability that is not in `allowed`: a sum of FLISP_CAN_ flags, or
/// FLISP_SANDBOX. Scripts then get permission-denied for it. This does not bind you: your
/// functions, your finder and flisp_run_file work as before.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_restrict(lisp: Option<&Flisp>, allowed: u32) -> bool {
    perform(lisp, &mut |_, vm| {
        vm.restrict(Capabilities::from_bits(allowed));
        Ok(())
    })
}

/// Caps all the memory that the interpreter holds; 0 for no cap. What needs more fails with
/// out-of-memory.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_limit_memory(lisp: Option<&Flisp>, bytes: usize) -> bool {
    perform(lisp, &mut |lisp, vm| {
        lisp.handle.limit_memory(vm, bytes);
        Ok(())
    })
}

/// Limits the steps of each evaluation, with all that its callbacks evaluate; 0 for no limit. A
/// step is about one call. Beyond it the error is `interrupted`, which catch cannot swallow.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_limit_steps(lisp: Option<&Flisp>, steps: u64) -> bool {
    perform(lisp, &mut |_, vm| {
        vm.limit_steps_for_host(steps);
        Ok(())
    })
}

/// Says how many bytes of stack lie below your outermost call, if you evaluate on fibers. With 0,
/// the default, a stack that is not the thread's own is taken to have 56 KiB.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_limit_stack(lisp: Option<&Flisp>, bytes: usize) -> bool {
    perform(lisp, &mut |_, vm| {
        vm.native_stack.size = (bytes != 0).then_some(bytes);
        Ok(())
    })
}

/// Says whether hot code may be compiled to machine code, and returns whether it now is. It is on
/// at first where the library has it, and flisp_restrict turns it off as it makes a sandbox.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_use_native(lisp: Option<&Flisp>, is_on: bool) -> bool {
    lisp.is_some_and(|lisp| lisp.enter(|vm| Ok(vm.set_native(is_on).into())) != 0)
}

/// Ends the evaluation in progress, if any, in `interrupted`. This function alone may be called
/// from a signal handler or from another thread.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_stop(lisp: Option<&Flisp>) {
    lisp.inspect(|lisp| lisp.handle.interrupter.interrupt());
}

/// The bytes that count against the cap, garbage included; 0 if it fails.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_memory_used(lisp: Option<&Flisp>) -> usize {
    lisp.map_or(0, |lisp| lisp.enter(|vm| Ok(vm.heap.used() as u64)) as usize)
}

/// Collects all garbage now, and finalizes the objects among it. It fails if the rest is more
/// than the cap.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_collect(lisp: Option<&Flisp>) -> bool {
    perform(lisp, &mut |_, vm| vm.collect_all())
}
