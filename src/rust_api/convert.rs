//! Conversions between Rust's types and Lisp's. They recurse by the depth of the Rust type,
//! never by that of the Lisp object, and what they copy out counts against the limits.

use super::{Context, Error, Result, Value};
use crate::allocator;
use crate::builtins::lists::walk::measure;
use crate::runtime::data::unexpected;
use crate::value::{self, Value as Raw};
use crate::vm::Vm;

/// A type that a Lisp object can be converted to. The crate's page has a table of them.
///
/// ```
/// use flisp::{Context, FromLisp, Interpreter, Result, Value};
///
/// struct Point { x: i32, y: i32 }
///
/// impl FromLisp for Point {
///     fn from_lisp(lisp: &mut Context, value: Value) -> Result<Point> {
///         let (x, y) = FromLisp::from_lisp(lisp, value)?;
///         Ok(Point { x, y })
///     }
/// }
///
/// let point: Point = Interpreter::new().eval("(cons 3 4)")?;
/// assert_eq!((point.x, point.y), (3, 4));
/// # Ok::<(), flisp::Error>(())
/// ```
pub trait FromLisp: Sized {
    /// Whether a last parameter of this type may be left out. It is then converted from `nil`.
    const IS_OPTIONAL: bool = false;

    /// Converts `value`, or says why not, usually with a `wrong-type-argument`.
    fn from_lisp(lisp: &mut Context, value: Value) -> Result<Self>;
}

/// A type that can be converted to a Lisp object.
pub trait IntoLisp {
    /// Makes the object.
    fn into_lisp(self, lisp: &mut Context) -> Result<Value>;
}

/// A Lisp symbol, by its name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub String);

/// A Lisp string that need not be UTF-8.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bytes(pub Vec<u8>);

impl Context<'_> {
    /// What `select` finds in `value`. If that is nothing, `value` is not the `expected` type.
    fn expect<T>(
        &mut self,
        value: &Value,
        expected: &str,
        select: impl FnOnce(Raw) -> Option<T>,
    ) -> Result<T> {
        let raw = self.raw(value)?;
        self.attempt(|vm| select(raw).ok_or_else(|| unexpected(vm, raw, expected)))
    }
}

/// Accounts for `bytes` that are about to be copied to Rust.
fn charge(vm: &mut Vm, bytes: usize) -> value::Result<()> {
    vm.heap.charge(bytes).and_then(|()| vm.heap.spend_on_bytes(bytes))
}

fn utf8(bytes: Vec<u8>) -> Result<String> {
    String::from_utf8(bytes).map_err(|_| Error::new("invalid-value", "is not valid UTF-8"))
}

impl FromLisp for Value {
    fn from_lisp(_: &mut Context, value: Value) -> Result<Value> {
        Ok(value)
    }
}

impl IntoLisp for Value {
    fn into_lisp(self, _: &mut Context) -> Result<Value> {
        Ok(self)
    }
}

impl IntoLisp for &Value {
    fn into_lisp(self, _: &mut Context) -> Result<Value> {
        Ok(self.clone())
    }
}

impl FromLisp for () {
    fn from_lisp(_: &mut Context, _: Value) -> Result<()> {
        Ok(())
    }
}

impl IntoLisp for () {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        Ok(lisp.hold(Raw::NIL))
    }
}

impl FromLisp for bool {
    fn from_lisp(_: &mut Context, value: Value) -> Result<bool> {
        Ok(!value.is_nil())
    }
}

impl IntoLisp for bool {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        Ok(lisp.hold(self.into()))
    }
}

fn resize<From: Copy + std::fmt::Display, To: TryFrom<From>>(n: From) -> Result<To> {
    let target = std::any::type_name::<To>();
    To::try_from(n).map_err(|_| {
        Error::new("range-error", format_args!("is {n}, which does not fit in {target}"))
    })
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl FromLisp for $type {
            fn from_lisp(lisp: &mut Context, value: Value) -> Result<$type> {
                resize(lisp.expect(&value, "type-integer", Raw::as_integer)?)
            }
        }

        impl IntoLisp for $type {
            fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
                let n = resize(self)?;
                lisp.make(|vm| Ok(vm.heap.integer(n)))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

impl FromLisp for f64 {
    fn from_lisp(lisp: &mut Context, value: Value) -> Result<f64> {
        lisp.expect(&value, "a number", Raw::as_number)
    }
}

impl IntoLisp for f64 {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        Ok(lisp.hold(Raw::double(self)))
    }
}

impl FromLisp for Bytes {
    fn from_lisp(lisp: &mut Context, value: Value) -> Result<Bytes> {
        let string = lisp.expect(&value, "type-string", Raw::as_string)?.into();
        lisp.attempt(|vm| {
            charge(vm, vm.heap.text(string).map_or(0, <[u8]>::len))?;
            Ok(Bytes(vm.heap.text(string).unwrap_or_default().to_vec()))
        })
    }
}

impl IntoLisp for Bytes {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        lisp.make(|vm| vm.heap.string(&self.0))
    }
}

impl FromLisp for String {
    fn from_lisp(lisp: &mut Context, value: Value) -> Result<String> {
        utf8(Bytes::from_lisp(lisp, value)?.0)
    }
}

impl IntoLisp for String {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        self.as_str().into_lisp(lisp)
    }
}

impl IntoLisp for &str {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        lisp.make(|vm| vm.heap.string(self.as_bytes()))
    }
}

impl FromLisp for Symbol {
    fn from_lisp(lisp: &mut Context, value: Value) -> Result<Symbol> {
        let symbol = lisp.expect(&value, "type-symbol", Raw::as_symbol)?;
        let name = lisp.vm().heap.symbols.name(symbol).to_vec();
        lisp.attempt(|vm| charge(vm, name.len()))?;
        utf8(name).map(Symbol)
    }
}

impl IntoLisp for Symbol {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        lisp.make(|vm| Ok(vm.heap.intern(self.0.as_bytes()).value()))
    }
}

impl<T: FromLisp> FromLisp for Option<T> {
    const IS_OPTIONAL: bool = true;

    fn from_lisp(lisp: &mut Context, value: Value) -> Result<Option<T>> {
        if value.is_nil() { Ok(None) } else { T::from_lisp(lisp, value).map(Some) }
    }
}

impl<T: IntoLisp> IntoLisp for Option<T> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        match self {
            Some(value) => value.into_lisp(lisp),
            None => ().into_lisp(lisp),
        }
    }
}

impl<A: FromLisp, B: FromLisp> FromLisp for (A, B) {
    fn from_lisp(lisp: &mut Context, value: Value) -> Result<(A, B)> {
        let pair = lisp.expect(&value, "type-cons", Raw::as_pair)?;
        let (car, cdr) = (lisp.hold(pair.car()), lisp.hold(pair.cdr()));
        Ok((A::from_lisp(lisp, car)?, B::from_lisp(lisp, cdr)?))
    }
}

impl<A: IntoLisp, B: IntoLisp> IntoLisp for (A, B) {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        let (car, cdr) = (self.0.into_lisp(lisp)?, self.1.into_lisp(lisp)?);
        let (car, cdr) = (lisp.raw(&car)?, lisp.raw(&cdr)?);
        lisp.make(|vm| Ok(vm.heap.cons(car, cdr)))
    }
}

impl<T: FromLisp> FromLisp for Vec<T> {
    fn from_lisp(lisp: &mut Context, value: Value) -> Result<Vec<T>> {
        let sequence = lisp.raw(&value)?;
        let length = match sequence.as_vector() {
            Some(vector) => vector.len(),
            None => {
                let (length, ending) = lisp.attempt(|vm| measure(&mut vm.heap, sequence))?;
                lisp.expect(&value, "a proper list", |_| ending.is_nil().then_some(length))?
            }
        };
        // Each element is held in two places, and leaves a free slot. Those tables double.
        let working = size_of::<T>() + size_of::<Value>() + 4 * size_of::<Raw>();
        lisp.attempt(|vm| match allocator::has_room(length.saturating_mul(working)) {
            true => charge(vm, length * size_of::<T>()),
            false => Err(value::Error::memory_refused()),
        })?;
        let (mut elements, mut converted) =
            (Vec::with_capacity(length), Vec::with_capacity(length));
        match sequence.as_vector() {
            Some(vector) => elements.extend(vector.iter().map(|raw| lisp.hold(raw))),
            None => elements.extend(sequence.elements().map(|raw| lisp.hold(raw))),
        }
        for element in elements {
            converted.push(T::from_lisp(lisp, element)?);
        }
        Ok(converted)
    }
}

impl<T: IntoLisp> IntoLisp for Vec<T> {
    fn into_lisp(self, lisp: &mut Context) -> Result<Value> {
        let elements = self.into_iter().map(|element| element.into_lisp(lisp));
        let elements = elements.collect::<Result<Vec<Value>>>()?;
        let elements = lisp.all_raw(&elements)?;
        lisp.make(|vm| {
            vm.heap.reserve(elements.len() * size_of::<[Raw; 2]>())?;
            Ok(vm.heap.list(&elements))
        })
    }
}
