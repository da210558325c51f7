//! Rust values as Lisp objects.

use super::function::contained;
use super::{Context, FromLisp, IntoLisp, Result, Value};
use crate::runtime::data::unexpected;
use crate::runtime::objects::{self, HostObject, Payload};
use crate::value::{self, Value as Raw, error};
use crate::vm::Vm;
use std::any::Any;
use std::rc::Rc;

/// A type of yours whose `Rc`s convert to Lisp objects and back. Clones of one `Rc` are one object,
/// which lets go of it when Lisp no longer reaches that.
///
/// To [`Context::get`] and [`Context::set`] the object is a table, which scripts cannot see. Keep
/// its Lisp values there: unlike a [`Value`] in a field, they may lead back to it. A method below
/// that panics is taken to give its default.
///
/// ```
/// use std::rc::Rc;
///
/// struct Sprite(&'static str);
///
/// impl flisp::HostType for Sprite {
///     const NAME: &str = "type-sprite";
///
///     fn print(&self) -> Option<String> {
///         Some(format!("#<sprite {}>", self.0))
///     }
/// }
///
/// let mut lisp = flisp::Interpreter::new();
/// lisp.define("sprite-name", |_, (sprite,): (Rc<Sprite>,)| Ok(sprite.0))?;
/// lisp.set_global("hero", Rc::new(Sprite("Ada")))?;
/// assert_eq!(lisp.eval::<String>("(concat hero (sprite-name hero))")?, "#<sprite Ada>Ada");
/// # Ok::<(), flisp::Error>(())
/// ```
pub trait HostType: 'static {
    /// What `type-of` gives. It becomes a constant that is itself.
    const NAME: &str;

    /// `None` for `#<NAME ADDRESS>`.
    fn print(&self) -> Option<String> {
        None
    }

    /// Whether two objects are `eq`, `equal` and one key. Each is always equal to itself.
    fn equals(&self, _other: &Self) -> bool {
        false
    }

    /// The same for equal objects. Give one if you define [`HostType::equals`].
    fn hash(&self) -> Option<u64> {
        None
    }

    /// The bytes that count against the cap. It is asked each time the `Rc` goes to Lisp.
    fn size(&self) -> usize {
        size_of_val(self)
    }
}

/// `None` only while it is dropped.
struct Shared<T>(Option<Rc<T>>);

impl<T: HostType> Payload for Shared<T> {
    fn print(&self) -> Option<Vec<u8>> {
        contained(|| self.0.as_ref()?.print())?.map(String::into_bytes)
    }

    fn hash(&self) -> Option<u64> {
        contained(|| self.0.as_ref()?.hash())?
    }

    fn equals(&self, other: &dyn Payload) -> bool {
        let other = (other as &dyn Any).downcast_ref::<Self>().and_then(|other| other.0.as_ref());
        let both = self.0.as_ref().zip(other);
        both.and_then(|(own, other)| contained(|| own.equals(other))) == Some(true)
    }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        contained(|| drop(self.0.take()));
    }
}

fn host_object<'a>(vm: &Vm, value: Raw, expected: &str) -> value::Result<&'a HostObject> {
    value.as_native().ok_or_else(|| unexpected(vm, value, expected))
}

impl<T: HostType> IntoLisp for Rc<T> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        let (identity, size) = ((0, Rc::as_ptr(&self).addr()), self.size());
        lisp.make(|vm| {
            let name = objects::declare_type(vm, T::NAME.as_bytes())?;
            let payload = &mut || Rc::new(Shared(Some(Rc::clone(&self)))) as Rc<dyn Payload>;
            let object = objects::wrap(vm, name, identity, size, payload)?;
            host_object(vm, object, T::NAME)?.resize(&mut vm.heap, size).map(|()| object)
        })
    }
}

impl<T: HostType> FromLisp for Rc<T> {
    fn from_lisp(lisp: &mut Context, value: Value) -> Result<Rc<T>> {
        let value = lisp.raw(&value)?;
        lisp.attempt(|vm| {
            let gone = || error!(INVALID_VALUE, value, "stands for something that is gone");
            let payload = host_object(vm, value, T::NAME)?.payload().ok_or_else(gone)?;
            let shared = (&*payload as &dyn Any).downcast_ref::<Shared<T>>();
            shared.and_then(|shared| shared.0.clone()).ok_or_else(|| unexpected(vm, value, T::NAME))
        })
    }
}

impl Context<'_> {
    /// Makes the object for `shared`, if there is one, let go of it now. Converting that object
    /// then fails.
    pub fn detach<T: HostType>(&mut self, shared: &Rc<T>) -> Result<()> {
        self.attempt(|vm| {
            let object = objects::find(vm, (0, Rc::as_ptr(shared).addr()));
            drop(object.and_then(|object| object.as_native::<HostObject>()?.detach()));
            Ok(())
        })
    }
}
