//! Builtins: functions written in Rust, each declared once by [`builtins!`].

use super::Vm;
use super::packed::Doc;
use crate::heap::Stream;
use crate::value::{
    Arity, Error, Form, Inline, Pair, Record, Result, Role, Signature, Slots, Str, Symbol, Table,
    Value,
};

pub(crate) type Body = fn(&mut Vm, &[Value]) -> Result;

/// Every [`Signature`] that is not a form's is the start of one of these.
#[repr(C)]
pub(crate) struct Builtin {
    pub signature: Signature,
    /// Gets as many arguments as the signature accepts.
    pub body: Body,
    pub doc: Doc,
    /// Gives it its topic in the reference.
    #[cfg(test)]
    pub file: &'static str,
}

impl Builtin {
    /// `None` for a special form or a builtin macro.
    #[inline(always)]
    pub fn of(signature: &'static Signature) -> Option<&'static Builtin> {
        // SAFETY: only the compiler has bare signatures, and those are of forms.
        (!matches!(signature.role, Role::Form(_)))
            .then(|| unsafe { &*std::ptr::from_ref(signature).cast() })
    }

    pub fn value(&'static self) -> Value {
        self.signature.value()
    }

    /// Passes for a function written in Lisp with these parameters.
    #[expect(
        clippy::wrong_self_convention,
        reason = "it names an apparent type, and converts nothing"
    )]
    pub const fn as_lambda(mut self, params: &'static str) -> Builtin {
        self.signature.apparent_params = Some(params);
        self
    }

    /// Passes for a macro written in Lisp with these parameters.
    #[expect(
        clippy::wrong_self_convention,
        reason = "it names an apparent type, and converts nothing"
    )]
    pub const fn as_macro(mut self, params: &'static str) -> Builtin {
        self.signature.passes_for_macro = true;
        self.as_lambda(params)
    }

    pub const fn role(mut self, role: Role) -> Builtin {
        self.signature.role = role;
        self
    }

    pub const fn inline(self, inline: Inline) -> Builtin {
        self.role(Role::Inline(inline))
    }

    pub const fn form(self, form: Form) -> Builtin {
        self.role(Role::Form(form))
    }

    pub const fn in_pairs(mut self) -> Builtin {
        self.signature.arity.multiple = 2;
        self
    }
}

/// Declares a table of builtins. The types of the parameters give the arity and the checks:
/// see [`Argument`]. In brackets go calls of [`Builtin`]'s `const` methods. A form has no body.
///
/// ```text
/// builtins! { pub(crate) static TABLE;
///     /// The length of `text` in bytes.
///     "byte-length" [as_lambda("(text)")] |_, text: Str| { Ok(text.bytes().len().into()) }
/// }
/// ```
macro_rules! builtins {
    (
        $visibility:vis static $table:ident;
        $(
            $(#[doc = $doc:literal])*
            $name:literal $([$($option:ident($($setting:expr)?)),*])?
            |$vm:pat_param $(, $parameter:ident: $type:ty)*| $($body:block)?
        )*
    ) => {
        $visibility static $table: &[$crate::vm::Builtin] = &[$(
            $crate::vm::Builtin {
                signature: $crate::value::Signature::new(
                    $name,
                    $crate::value::Arity::between(0, 0)
                        $(.then(<$type as $crate::vm::Argument>::ARITY))*,
                    $crate::value::Role::Function,
                ),
                body: $crate::vm::builtins!(@body $name |$vm $(, $parameter: $type)*| $($body)?),
                doc: $crate::vm::packed::Doc::of(concat!($($doc, "\n"),*)),
                #[cfg(test)]
                file: file!(),
            }$($(.$option($($setting)?))*)?
        ),*];
    };
    (@body $name:literal |$vm:pat_param $(, $parameter:ident: $type:ty)*|) => {
        $crate::vm::Vm::refuse_call
    };
    (@body $name:literal |$vm:pat_param| $body:block) => {
        |$vm, _| $body
    };
    (@body $name:literal |$vm:pat_param $(, $parameter:ident: $type:ty)+| $body:block) => {
        |vm, args| {
            let mut positions = 0..;
            $(
                let position = positions.next().unwrap_or_default();
                let Some($parameter) = <$type as $crate::vm::Argument>::take(vm, args, position) else {
                    return vm.refuse_argument::<$type>(args, $name, position);
                };
            )+
            let $vm = vm;
            $body
        }
    };
}
pub(crate) use builtins;

/// A type that a builtin's parameter can have.
pub(crate) trait Argument<'a>: Sized {
    const ARITY: Arity = Arity::between(1, 1);
    /// For messages.
    const TYPE: &'static str;

    fn convert(vm: &Vm, value: Value) -> Option<Self>;

    /// Takes the argument at `position`.
    #[inline(always)]
    fn take(vm: &Vm, args: &'a [Value], position: usize) -> Option<Self> {
        Self::convert(vm, *args.get(position)?)
    }
}

/// All remaining arguments.
pub(crate) type Rest<'a> = &'a [Value];
/// In a language whose numbers are all doubles, a whole double is one too.
pub(crate) type Integer = i64;
/// An integer or a double.
#[derive(Clone, Copy)]
pub(crate) struct Number(pub f64);

macro_rules! arguments {
    ($($type:ty, $name:literal, $convert:expr;)*) => {$(
        impl Argument<'_> for $type {
            const TYPE: &'static str = $name;

            #[inline(always)]
            fn convert(_: &Vm, value: Value) -> Option<Self> {
                $convert(value)
            }
        }
    )*};
}

arguments! {
    bool, "any type", |value: Value| Some(value.is_true());
    f64, "type-double", Value::as_double;
    Number, "a number", |value: Value| value.as_number().map(Number);
    Str, "type-string", Value::as_string;
    Symbol, "type-symbol", Value::as_symbol;
    Pair, "type-cons", Value::as_pair;
    Slots, "type-vector", Value::as_vector;
    Table, "type-hash-table", Value::as_table;
    Record, "type-record", Value::as_record;
    &Stream, "type-stream", Value::as_native;
}

impl Argument<'_> for Value {
    const TYPE: &'static str = "any type";

    #[inline(always)]
    fn convert(_: &Vm, value: Value) -> Option<Value> {
        Some(value)
    }

    /// A missing one is `nil`, for a builtin whose arity lets it be left out.
    #[inline(always)]
    fn take(_: &Vm, args: &[Value], position: usize) -> Option<Value> {
        Some(args.get(position).copied().into())
    }
}

impl Argument<'_> for Integer {
    const TYPE: &'static str = "type-integer";

    #[inline(always)]
    fn convert(vm: &Vm, value: Value) -> Option<Integer> {
        value.as_fixnum().or_else(|| vm.unusual_integer(value))
    }
}

impl<'a, T: Argument<'a>> Argument<'a> for Option<T> {
    const ARITY: Arity = Arity::between(0, 1);
    const TYPE: &'static str = T::TYPE;

    #[inline(always)]
    fn convert(vm: &Vm, value: Value) -> Option<Self> {
        T::convert(vm, value).map(Some)
    }

    #[inline(always)]
    fn take(vm: &Vm, args: &'a [Value], position: usize) -> Option<Self> {
        args.get(position).map_or(Some(None), |&value| Self::convert(vm, value))
    }
}

impl<'a> Argument<'a> for Rest<'a> {
    const ARITY: Arity = Arity::at_least(0);
    const TYPE: &'static str = "any type";

    fn convert(_: &Vm, _: Value) -> Option<Self> {
        None
    }

    #[inline(always)]
    fn take(_: &Vm, args: &'a [Value], position: usize) -> Option<Self> {
        Some(args.get(position..).unwrap_or_default())
    }
}

/// The original's primitives whose messages call a lone argument "arg 0".
const ZERO_BASED: &str = "intern symbol-name open close file-info ~ string-length ascii \
    ascii->number integer double ftell feof fttyp popen pclose system getenv";

impl Vm {
    /// The argument at `position` of a call of `function`, as a `T`.
    #[inline(always)]
    pub fn argument<'a, T: Argument<'a>>(
        &self,
        function: &str,
        args: &'a [Value],
        position: usize,
    ) -> Result<T> {
        T::take(self, args, position)
            .ok_or_else(|| self.wrong_argument(function, args, position, T::TYPE))
    }

    /// `value` as a `T`, for a builtin whose messages have words of their own.
    #[inline(always)]
    pub fn expect<'a, T: Argument<'a>>(&self, value: Value, context: &str) -> Result<T> {
        T::convert(self, value).ok_or_else(|| self.wrong_type(value, context, T::TYPE))
    }

    /// Has a body's result, and so few parameters that a body's call of it is a jump.
    #[cold]
    #[inline(never)]
    pub fn refuse_argument<'a, T: Argument<'a>>(
        &self,
        args: &[Value],
        function: &str,
        position: usize,
    ) -> Result {
        Err(self.wrong_argument(function, args, position, T::TYPE))
    }

    #[cold]
    #[inline(never)]
    pub fn wrong_argument(
        &self,
        function: &str,
        args: &[Value],
        position: usize,
        expected: &str,
    ) -> Box<Error> {
        let value = args.get(position).copied().into();
        let counts_from_zero =
            args.len() == 1 && ZERO_BASED.split(' ').any(|name| name == function);
        let number = position + usize::from(!counts_from_zero);
        self.wrong_type(value, &format!("({function} args) - arg {number}"), expected)
    }

    #[inline(never)]
    fn unusual_integer(&self, value: Value) -> Option<Integer> {
        let whole = |x: &f64| self.language.numbers_are_doubles && (*x as i64) as f64 == *x;
        value.as_integer().or_else(|| value.as_double().filter(whole).map(|x| x as i64))
    }

    /// The body of every form: the compiler gives those their meaning.
    pub fn refuse_call(&mut self, _: &[Value]) -> Result {
        Err(Error::not_a_function(Value::NIL))
    }
}
