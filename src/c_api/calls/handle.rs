//! What stands behind an `Interpreter *`: its creation, its end, and the one way in from C.

use super::types::Finalizers;
use crate::c_api::views::layout::Layout;
use crate::c_api::views::object::{Interpreter, Ref};
use crate::c_api::views::primitive::Primitive;
use crate::c_api::views::{Identity, Views};
use crate::os::Interrupter;
use crate::value::{Error, Result, Symbol, Value, sym};
use crate::vm::{Host, Vm};
use foldhash::fast::FixedState;
use hashbrown::{HashMap, HashSet};
use std::alloc;
use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::ffi::{CString, c_void};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

#[repr(align(16))]
pub(crate) struct Handle {
    pub layout: &'static Layout,
    pub interp: *mut Interpreter,
    /// `None` while Rust is using it. So a host that calls back at such a time, from a
    /// finalizer or from the functions behind a custom `FILE`, is refused.
    vm: Cell<Option<NonNull<Vm>>>,
    views: Rc<RefCell<Views>>,
    pub interrupter: Interrupter,
    /// The memory cap is the user's, and the host has not replaced it.
    pub has_users_cap: Cell<bool>,
    /// The host has registered a primitive as it would with the original.
    pub is_originals_host: Cell<bool>,
    /// How many primitives are running.
    pub depth: Cell<usize>,
    /// How many evaluations have begun.
    pub evaluations: Cell<u64>,
    /// The values of that count under which overtaken primitives were called.
    pub overtaken: RefCell<Vec<Range<u64>>>,
    /// The jump point that a primitive found in place of its own when it returned.
    pub displaced_jump: Cell<*mut c_void>,
    /// What the input field shows the running primitive: see `shown_input.rs`.
    pub shown_input: Cell<Option<ShownInput>>,
    /// The caller's scope, if the innermost of them takes its arguments unevaluated.
    pub env: Cell<Option<Ref>>,
    /// The error that C's fields show. Its object is not here, but in the result field.
    pub error: Cell<Option<Box<Error>>>,
    /// The names that descriptions of errors have pointed to.
    pub names: RefCell<HashSet<CString, FixedState>>,
    pub finalizers: Rc<Finalizers>,
    /// What `flisp_register_primitive` has returned.
    pub primitives: RefCell<HashMap<Symbol, Box<Cell<Primitive>>, FixedState>>,
    pub data: Cell<*mut c_void>,
    /// What `<flisp/embed.h>` keeps, once that is used.
    pub embedding: OnceCell<Rc<dyn Host>>,
    /// A primitive has destroyed it, which takes effect when the evaluation ends.
    doomed: Cell<bool>,
    /// The interpreter whose `next` is this one.
    previous: Cell<*mut Interpreter>,
}

#[derive(Clone, Copy)]
pub(crate) struct ShownInput {
    pub shown: *mut libc::FILE,
    pub hosts_own: *mut libc::FILE,
}

/// Guards every generation's ring of interpreters.
static RINGS: Mutex<()> = Mutex::new(());

unsafe extern "C" {
    safe fn flisp_internal_select(interp: *mut Interpreter);
    safe fn flisp_internal_deselect(interp: *mut Interpreter);
}

fn allocation(layout: &Layout) -> alloc::Layout {
    alloc::Layout::from_size_align(size_of::<Handle>() + layout.size, align_of::<Handle>())
        .expect("a small size")
}

impl Handle {
    /// Puts `vm` behind a new `Interpreter`. `None` if memory is short.
    pub fn create<'a>(layout: &'static Layout, mut vm: Box<Vm>) -> Option<&'a Handle> {
        // SAFETY: the size is not zero.
        let memory =
            NonNull::new(unsafe { alloc::alloc_zeroed(allocation(layout)) })?.cast::<Handle>();
        let interp: *mut Interpreter = memory.as_ptr().wrapping_add(1).cast();
        let views = Rc::new(RefCell::new(Views::new(layout)));
        vm.add_host(views.clone());
        let handle = Handle {
            layout,
            interp,
            interrupter: vm.heap.interrupter(),
            has_users_cap: Cell::new(vm.has_users_cap),
            vm: Cell::new(NonNull::new(Box::into_raw(vm))),
            views,
            is_originals_host: Cell::new(false),
            depth: Cell::new(0),
            evaluations: Cell::new(0),
            overtaken: RefCell::default(),
            displaced_jump: Cell::new(ptr::null_mut()),
            shown_input: Cell::new(None),
            env: Cell::new(None),
            error: Cell::new(None),
            names: RefCell::default(),
            finalizers: Rc::default(),
            primitives: RefCell::default(),
            data: Cell::new(ptr::null_mut()),
            embedding: OnceCell::new(),
            doomed: Cell::new(false),
            previous: Cell::new(interp),
        };
        // SAFETY: the memory has room for the handle, and then for the layout's struct.
        let handle = unsafe {
            memory.write(handle);
            (layout.open)(interp);
            memory.as_ref()
        };
        handle.join_ring();
        handle.select();
        Some(handle)
    }

    /// # Safety
    /// `interp` is null, or an interpreter that is not destroyed while the result is in use.
    #[inline]
    pub unsafe fn of<'a>(interp: *const Interpreter) -> Option<&'a Handle> {
        // SAFETY: `create` put a handle before it.
        (!interp.is_null()).then(|| unsafe { &*interp.cast::<Handle>().sub(1) })
    }

    /// A member of C's struct; `offset` is one of the layout's, and `T` is that member's type.
    #[inline]
    pub fn field<T>(&self, offset: usize) -> &Cell<T> {
        // SAFETY: the struct lasts as long as the handle, and is used by one thread at a time.
        unsafe { &*self.interp.byte_add(offset).cast() }
    }

    #[inline]
    pub fn views(&self) -> RefMut<'_, Views> {
        self.views.borrow_mut()
    }

    /// The value of an object that C goes on using.
    pub fn import(&self, vm: &mut Vm, object: Option<Ref>) -> Result {
        let object = self.required(&mut vm.heap, object)?;
        let mut views = self.views();
        let value = views.import(&mut vm.heap, object, Identity::Keep)?;
        views.refresh(&mut vm.heap).map(|()| value)
    }

    #[inline(always)]
    pub fn export(&self, vm: &mut Vm, value: Value) -> Result<Ref> {
        self.views().export(&mut vm.heap, value)
    }

    /// A number for C to fill in, if one is at hand. It skips the cost of [`Handle::enter`].
    #[inline(always)]
    pub fn spare_number(&self) -> Option<Ref> {
        self.vm.get()?;
        self.views.try_borrow_mut().ok()?.spare_small_blank()
    }

    /// Needs no VM, so finalizers can use it.
    pub fn release(&self, object: Ref) {
        if let Ok(mut views) = self.views.try_borrow_mut() {
            views.release(object);
        }
    }

    /// Makes this the interpreter that classic's constructors work for.
    #[inline]
    pub fn select(&self) {
        if self.layout.is_classic() {
            flisp_internal_select(self.interp);
        }
    }

    /// The way in from C. An error or a panic is recorded for the host, and gives `None`.
    #[inline(always)]
    pub fn enter<T>(&self, work: impl FnOnce(&mut Vm) -> Result<T>) -> Option<T> {
        self.with_vm(
            #[inline(always)]
            |vm| {
                vm.lift_idle_budget();
                vm.guard(work).map_err(|error| self.recover(vm, error)).ok()
            },
        )?
    }

    /// `None` if the VM is in use. `work` must guard what may panic.
    #[inline(always)]
    pub fn with_vm<T>(&self, work: impl FnOnce(&mut Vm) -> T) -> Option<T> {
        let mut pointer = self.vm.take()?;
        // SAFETY: it was in the cell, so nothing else is using it.
        let vm = unsafe { pointer.as_mut() };
        let outcome = work(vm);
        self.vm.set(Some(pointer));
        Some(outcome)
    }

    /// The host's cap takes the place of the user's.
    pub fn limit_memory(&self, vm: &mut Vm, bytes: usize) {
        self.has_users_cap.set(false);
        vm.heap.set_limit(bytes);
    }

    /// What the older headers need before an evaluation that is not theirs.
    #[cold]
    #[inline(never)]
    pub fn prepare_views(&self) {
        self.select();
        self.views().sync_streams();
        if self.depth.get() == 0 {
            self.views().release_detached();
        }
    }

    /// What they need afterwards. A view that there is no room for shows `nil`.
    #[cold]
    #[inline(never)]
    pub fn refresh_views(&self, vm: &mut Vm) {
        let _ = self.views().refresh(&mut vm.heap);
    }

    /// [`Handle::enter`] for work that cannot fail. Returns whether it was done.
    pub fn adjust(&self, work: impl FnOnce(&mut Vm)) -> bool {
        self.enter(|vm| {
            work(vm);
            Ok(())
        })
        .is_some()
    }

    #[cold]
    #[inline(never)]
    fn recover(&self, vm: &mut Vm, error: Box<Error>) {
        // After a second panic there is no way left to tell the host more than that it failed.
        let _ = catch_unwind(AssertUnwindSafe(|| {
            let is_full = error.kind == sym::OUT_OF_MEMORY;
            self.show_error(&mut vm.heap, error);
            // Views that did not fit are gone, but only a collection takes them off the count.
            if is_full {
                vm.heap.request_full_collection();
                let _ = vm.guard(Vm::safe_point);
            }
        }));
    }

    /// The way out to a primitive, which may enter again.
    #[inline(always)]
    pub fn lend<T>(&self, vm: &mut Vm, call: impl FnOnce() -> T) -> T {
        self.depth.set(self.depth.get() + 1);
        self.vm.set(Some(NonNull::from(&mut *vm)));
        let outcome = call();
        self.vm.set(None);
        self.depth.set(self.depth.get() - 1);
        vm.leave_if_broken();
        outcome
    }

    /// Whether the C code that is running is a primitive, from which a jump is safe.
    pub fn is_in_primitive(&self) -> bool {
        self.depth.get() > 0 && self.vm.get().is_some()
    }

    /// Frees the interpreter, at once or, if it is running, when its evaluation has ended.
    ///
    /// # Safety
    /// As for [`Handle::of`]. Nothing but that evaluation uses it afterwards.
    pub unsafe fn destroy(interp: *mut Interpreter) {
        // SAFETY: as required of the caller.
        let Some(handle) = (unsafe { Handle::of(interp) }) else { return };
        handle.doomed.set(true);
        let Some(vm) = (handle.depth.get() == 0).then(|| handle.vm.take()).flatten() else {
            return handle.interrupter.interrupt();
        };
        handle.leave_ring();
        // SAFETY: outside primitives the cell holds the box from `create`.
        let vm = unsafe { Box::from_raw(vm.as_ptr()) };
        let _ = catch_unwind(AssertUnwindSafe(|| drop(vm)));
        handle.run_finalizers();
        flisp_internal_deselect(interp);
        let layout = handle.layout;
        // SAFETY: this undoes `create`, and the last use of `handle` is above.
        unsafe {
            layout.close.inspect(|close| close(interp));
            let memory = interp.cast::<Handle>().sub(1);
            memory.drop_in_place();
            alloc::dealloc(memory.cast(), allocation(layout));
        }
    }

    #[inline]
    pub fn is_doomed(&self) -> bool {
        self.doomed.get()
    }

    fn next(&self) -> &Cell<*mut Interpreter> {
        self.field(self.layout.offsets.next)
    }

    fn join_ring(&self) {
        let _lock = RINGS.lock().unwrap_or_else(PoisonError::into_inner);
        self.next().set(self.interp);
        // SAFETY: the lock covers the head, and the links of all interpreters, which leave the
        // ring before they are freed.
        unsafe {
            let Some(next) = Handle::of(self.layout.all.replace(self.interp)) else { return };
            self.next().set(next.interp);
            self.previous.set(next.previous.replace(self.interp));
            Handle::of(self.previous.get()).inspect(|previous| previous.next().set(self.interp));
        }
    }

    fn leave_ring(&self) {
        let _lock = RINGS.lock().unwrap_or_else(PoisonError::into_inner);
        let (previous, next) = (self.previous.get(), self.next().get());
        // SAFETY: as in `join_ring`.
        unsafe {
            Handle::of(previous).inspect(|previous| previous.next().set(next));
            Handle::of(next).inspect(|next| next.previous.set(previous));
            if *self.layout.all == self.interp {
                *self.layout.all = if next == self.interp { ptr::null_mut() } else { next };
            }
        }
    }
}

/// [`Handle::adjust`] for an exported function.
///
/// # Safety
/// As for [`Handle::of`].
pub(crate) unsafe fn adjust(interp: *mut Interpreter, work: impl FnOnce(&mut Vm)) -> bool {
    // SAFETY: as required of the caller.
    unsafe { Handle::of(interp) }.is_some_and(|handle| handle.adjust(work))
}

/// [`Handle::enter`] for an exported function.
///
/// # Safety
/// As for [`Handle::of`].
#[inline(always)]
pub(crate) unsafe fn enter<T>(
    interp: *mut Interpreter,
    work: impl FnOnce(&Handle, &mut Vm) -> Result<T>,
) -> Option<T> {
    // SAFETY: as required of the caller.
    let handle = unsafe { Handle::of(interp) }?;
    handle.enter(|vm| work(handle, vm))
}
