//! Operations on exactly two doubles, and conversions between them and integers.

use super::on_doubles;
use crate::builtins::prelude::*;
use crate::value::Operator::*;

builtins! { pub(crate) static CORE;
    /// (integer x)
    /// The double `x` as an integer, rounded towards zero.
    /// (integer -2.7) => -2
    "integer" |vm, x: f64| {
        match (i64::MIN as f64..-(i64::MIN as f64)).contains(&x) {
            true => Ok(vm.heap.integer(x as i64)),
            false => Err(error!(RANGE_ERROR, Value::double(x), "(integer x) - x is out of range")),
        }
    }

    /// (double i)
    /// The integer `i` as a double.
    /// (doublep (double 2)) => t
    "double" |_, i: Integer| { Ok(Value::double(i as f64)) }

    /// (d+ x y)
    /// The sum of two doubles.
    /// (d+ 1.5 2.0) => 3.5
    "d+" |_, x: f64, y: f64| { Ok(on_doubles(Add, x, y)) }

    /// (d- x y)
    /// The difference of two doubles.
    /// (d- 1.5 2.0) => -0.5
    "d-" |_, x: f64, y: f64| { Ok(on_doubles(Subtract, x, y)) }

    /// (d* x y)
    /// The product of two doubles.
    /// (d* 1.5 3.0) => 4.5
    "d*" |_, x: f64, y: f64| { Ok(on_doubles(Multiply, x, y)) }

    /// (d/ x y)
    /// The quotient of two doubles.
    /// (d/ 1.0 0.0) => inf
    "d/" |_, x: f64, y: f64| { Ok(on_doubles(Divide, x, y)) }

    /// (d% x y)
    /// What is left of the double `x` after taking out whole multiples of `y`.
    /// (d% 7.5 2.0) => 1.5
    "d%" |_, x: f64, y: f64| { Ok(on_doubles(Remainder, x, y)) }

    /// (d= x y)
    /// Whether two doubles are equal.
    /// (d= 1.5 1.5) => t
    "d=" |_, x: f64, y: f64| { Ok(on_doubles(Equal, x, y)) }

    /// (d< x y)
    /// Whether the double `x` is less than `y`.
    /// (d< 1.5 2.0) => t
    "d<" |_, x: f64, y: f64| { Ok(on_doubles(Less, x, y)) }

    /// (d<= x y)
    /// Whether the double `x` is at most `y`.
    /// (d<= 1.5 1.5) => t
    "d<=" |_, x: f64, y: f64| { Ok(on_doubles(LessOrEqual, x, y)) }

    /// (d> x y)
    /// Whether the double `x` is greater than `y`.
    /// (d> 1.5 2.0) => nil
    "d>" |_, x: f64, y: f64| { Ok(on_doubles(Greater, x, y)) }

    /// (d>= x y)
    /// Whether the double `x` is at least `y`.
    /// (d>= 1.5 1.5) => t
    "d>=" |_, x: f64, y: f64| { Ok(on_doubles(GreaterOrEqual, x, y)) }
}
