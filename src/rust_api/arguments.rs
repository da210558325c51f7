//! Argument lists: a tuple for a fixed number of arguments, and a `Vec` for any number.

use super::{Context, FromLisp, IntoLisp, Result, Value};
use crate::value::Arity;

/// The parameters of a Rust function: a tuple of up to eight, or a `Vec` for any number.
///
/// `Option`s at the end of a tuple may be left out. One parameter is written `(n,): (i64,)`.
pub trait FromArguments: sealed::FromArguments {}

/// The arguments for a Lisp function: a tuple of up to eight, or a `Vec` of any number.
///
/// A single list is written `(vec![1, 2],)`.
pub trait IntoArguments: sealed::IntoArguments {}

impl<T: sealed::FromArguments> FromArguments for T {}
impl<T: sealed::IntoArguments> IntoArguments for T {}

mod sealed {
    use super::{Context, Result, Value};

    pub trait FromArguments: Sized {
        const MIN: u32;
        const MAX: u32;

        fn from_arguments(lisp: &mut Context, function: &str, values: Vec<Value>) -> Result<Self>;
    }

    pub trait IntoArguments {
        fn into_arguments(self, lisp: &mut Context) -> Result<Vec<Value>>;
    }
}

/// One that is left out is `nil`.
fn argument<T: FromLisp>(
    lisp: &mut Context,
    function: &str,
    index: usize,
    value: Option<Value>,
) -> Result<T> {
    let value = value.map_or_else(|| ().into_lisp(lisp), Ok)?;
    T::from_lisp(lisp, value).map_err(|error| error.in_argument(function, index + 1))
}

/// How many parameters there are up to the last that is not optional.
const fn required(mut optional: &[bool]) -> u32 {
    while let [others @ .., true] = optional {
        optional = others;
    }
    optional.len() as u32
}

impl<T: FromLisp> sealed::FromArguments for Vec<T> {
    const MIN: u32 = 0;
    const MAX: u32 = Arity::UNLIMITED;

    fn from_arguments(lisp: &mut Context, function: &str, values: Vec<Value>) -> Result<Self> {
        let values = values.into_iter().enumerate();
        values.map(|(index, value)| argument(lisp, function, index, Some(value))).collect()
    }
}

impl<T: IntoLisp> sealed::IntoArguments for Vec<T> {
    fn into_arguments(self, lisp: &mut Context) -> Result<Vec<Value>> {
        self.into_iter().map(|element| element.into_lisp(lisp)).collect()
    }
}

macro_rules! tuples {
    ($(($($type:ident $index:tt)*))*) => {$(
        #[allow(unused_mut, unused_variables, reason = "the empty tuple uses nothing")]
        impl<$($type: FromLisp),*> sealed::FromArguments for ($($type,)*) {
            const MIN: u32 = required(&[$($type::IS_OPTIONAL),*]);
            const MAX: u32 = <[usize]>::len(&[$($index),*]) as u32;

            fn from_arguments(
                lisp: &mut Context,
                function: &str,
                values: Vec<Value>,
            ) -> Result<Self> {
                let mut values = values.into_iter();
                Ok(($(argument(lisp, function, $index, values.next())?,)*))
            }
        }

        #[allow(unused_variables, reason = "the empty tuple uses nothing")]
        impl<$($type: IntoLisp),*> sealed::IntoArguments for ($($type,)*) {
            fn into_arguments(self, lisp: &mut Context) -> Result<Vec<Value>> {
                Ok(vec![$(self.$index.into_lisp(lisp)?),*])
            }
        }
    )*};
}

tuples! {
    ()
    (A 0)
    (A 0 B 1)
    (A 0 B 1 C 2)
    (A 0 B 1 C 2 D 3)
    (A 0 B 1 C 2 D 3 E 4)
    (A 0 B 1 C 2 D 3 E 4 F 5)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
}
