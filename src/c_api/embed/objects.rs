//! Classes and objects.

use super::{Flisp, FlispValue, attempt, fetch, make, perform, required};
use crate::c_api::calls::outcome::null_argument;
use crate::heap::Native;
use crate::runtime::data::unexpected;
use crate::runtime::objects::{self, HostObject, Identity, Payload};
use crate::value::{Result, Symbol, error};
use crate::vm::Vm;
use std::any::Any;
use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::rc::Rc;

/// Is called once for each object: some time after nothing leads to it, or in flisp_close.
pub type FlispFinalizer = Option<unsafe extern "C" fn(lisp: *mut Flisp, pointer: *mut c_void)>;

/// Gives an object's printed form to flisp_reply.
pub type FlispPrinter = Option<unsafe extern "C" fn(lisp: *mut Flisp, pointer: *mut c_void)>;

/// Whether two objects of one class are equal.
pub type FlispComparer =
    Option<unsafe extern "C" fn(lisp: *mut Flisp, a: *mut c_void, b: *mut c_void) -> bool>;

/// A number that is the same for equal objects, and does not change while one is a key.
pub type FlispHasher = Option<unsafe extern "C" fn(lisp: *mut Flisp, pointer: *mut c_void) -> u64>;

/// It is pinned, so it has no other's address.
struct Class(Rc<Behavior>);

impl Native for Class {}

struct Behavior {
    lisp: &'static Flisp,
    name: Symbol,
    finalizer: FlispFinalizer,
    printer: Cell<FlispPrinter>,
    equality: Cell<(FlispComparer, FlispHasher)>,
}

struct Pointer {
    class: Rc<Behavior>,
    address: *mut c_void,
    /// The host has taken it back.
    is_detached: Cell<bool>,
}

// SAFETY, for every block below: the host vouches for its functions.
#[expect(clippy::undocumented_unsafe_blocks)]
impl Payload for Pointer {
    fn print(&self) -> Option<Vec<u8>> {
        let (lisp, printer) = (self.class.lisp, self.class.printer.get()?);
        lisp.hear(|| {
            unsafe { printer(lisp.for_c(), self.address) };
            true
        })
    }

    fn hash(&self) -> Option<u64> {
        let ((comparer, hasher), lisp) = (self.class.equality.get(), self.class.lisp.for_c());
        comparer.map(|_| hasher.map_or(0, |hasher| unsafe { hasher(lisp, self.address) }))
    }

    fn equals(&self, other: &dyn Payload) -> bool {
        let other = (other as &dyn Any).downcast_ref::<Pointer>();
        let other = other.filter(|other| Rc::ptr_eq(&other.class, &self.class));
        other.zip(self.class.equality.get().0).is_some_and(|(other, comparer)| unsafe {
            comparer(self.class.lisp.for_c(), self.address, other.address)
        })
    }
}

impl Drop for Pointer {
    fn drop(&mut self) {
        if let Some(finalizer) = self.class.finalizer.filter(|_| !self.is_detached.get()) {
            // SAFETY: the host vouches for its function.
            unsafe { finalizer(self.class.lisp.for_c(), self.address) }
        }
    }
}

fn behavior<'a>(lisp: &Flisp, vm: &Vm, class: FlispValue) -> Result<&'a Rc<Behavior>> {
    let class = lisp.value(class)?;
    class.as_native::<Class>().map(|class| &class.0).ok_or_else(|| unexpected(vm, class, "a class"))
}

fn identity(class: &Rc<Behavior>, pointer: *mut c_void) -> Identity {
    (Rc::as_ptr(class) as usize, pointer as usize)
}

fn host_object<'a>(lisp: &Flisp, vm: &Vm, object: FlispValue) -> Result<&'a HostObject> {
    let object = lisp.value(object)?;
    object.as_native().ok_or_else(|| unexpected(vm, object, "an object of the host's"))
}

/// A new class of objects, which lasts as long as the interpreter. `name`, such as "type-sprite",
/// is what type-of gives for them, and becomes a constant that is itself. It fails if that name
/// has another value. `finalizer` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_class(
    lisp: Option<&Flisp>,
    name: *const c_char,
    finalizer: FlispFinalizer,
) -> FlispValue {
    attempt(lisp, &mut |lisp, vm| {
        // SAFETY: by contract.
        let name = objects::declare_type(vm, unsafe { required(name, "a name") }?)?;
        let (printer, equality) = Default::default();
        let behavior = Behavior { lisp: lisp.lasting(), name, finalizer, printer, equality };
        let class = vm.heap.native(Class(Rc::new(behavior)));
        lisp.tokens.pin(vm, class)
    })
}

/// Says how its objects print. With NULL, as at first, that is #<NAME ADDRESS>.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_class_on_print(
    lisp: Option<&Flisp>,
    of_class: FlispValue,
    printer: FlispPrinter,
) -> bool {
    perform(lisp, &mut |lisp, vm| behavior(lisp, vm, of_class).map(|it| it.printer.set(printer)))
}

/// Says which of its objects are `eq`, `equal` and one key, before any is a key. With NULL, as at
/// first, each equals only itself. Without a `hasher`, tables of many such keys are slow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn flisp_class_on_equal(
    lisp: Option<&Flisp>,
    of_class: FlispValue,
    comparer: FlispComparer,
    hasher: FlispHasher,
) -> bool {
    perform(lisp, &mut |lisp, vm| {
        behavior(lisp, vm, of_class).map(|class| class.equality.set((comparer, hasher)))
    })
}

/// The object of a class that stands for `pointer`. Until that is finalized or detached, the same
/// pointer gives the same object. A new one counts `size` bytes against the cap. If this fails,
/// nothing new will be finalized.
///
/// To flisp_get, flisp_set and the others an object is a table, which scripts cannot see. Keep
/// its Lisp values there: they live as long as it does, and unlike pins may lead back to it.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_object(
    lisp: Option<&Flisp>,
    of_class: FlispValue,
    pointer: *mut c_void,
    size: usize,
) -> FlispValue {
    make(lisp, &mut |lisp, vm| {
        let class = behavior(lisp, vm, of_class)?;
        if pointer.is_null() {
            return Err(null_argument("the pointer of an object"));
        }
        lisp.tokens.make_room(vm)?;
        objects::wrap(vm, class.name, identity(class, pointer), size, &mut || {
            Rc::new(Pointer {
                class: Rc::clone(class),
                address: pointer,
                is_detached: false.into(),
            })
        })
    })
}

/// The object that stands for `pointer`, or nil if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_find_object(
    lisp: Option<&Flisp>,
    of_class: FlispValue,
    pointer: *mut c_void,
) -> FlispValue {
    fetch(lisp, &mut |lisp, vm| {
        let identity = identity(behavior(lisp, vm, of_class)?, pointer);
        Ok(objects::find(vm, identity).into())
    })
}

/// The pointer that `object` stands for. It fails unless that is of this class, and not detached.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_to_pointer(
    lisp: Option<&Flisp>,
    of_class: FlispValue,
    object: FlispValue,
) -> *mut c_void {
    attempt(lisp, &mut |lisp, vm| {
        let (class, value) = (behavior(lisp, vm, of_class)?, lisp.value(object)?);
        let is_of_class = |it: &&HostObject| it.identity().0 == Rc::as_ptr(class) as usize;
        let object = value.as_native::<HostObject>().filter(is_of_class);
        let object =
            object.ok_or_else(|| unexpected(vm, value, &vm.heap.name(class.name).to_string()))?;
        let gone = || error!(INVALID_VALUE, value, "stands for something that is gone");
        object.payload().map(|_| object.identity().1 as u64).ok_or_else(gone)
    }) as *mut c_void
}

/// Changes the bytes that an object counts against the cap. It fails if they do not fit.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_resize_object(
    lisp: Option<&Flisp>,
    object: FlispValue,
    size: usize,
) -> bool {
    perform(lisp, &mut |lisp, vm| host_object(lisp, vm, object)?.resize(&mut vm.heap, size))
}

/// Takes an object's pointer back, before you free it yourself. The object is not finalized, no
/// callback gets the pointer again, and flisp_to_pointer fails for it. Nil is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn flisp_detach_object(lisp: Option<&Flisp>, object: FlispValue) -> bool {
    perform(lisp, &mut |lisp, vm| {
        if lisp.value(object)?.is_true()
            && let Some(payload) = host_object(lisp, vm, object)?.detach()
            && let Some(pointer) = (&*payload as &dyn Any).downcast_ref::<Pointer>()
        {
            pointer.is_detached.set(true);
        }
        Ok(())
    })
}
