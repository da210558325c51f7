//! Operations on exactly two integers or two doubles, and conversions between those types.

use super::numbers::{on_doubles, on_integers};
use crate::value::{Bitwise, Inline, Operator::*, Result, Value, error};
use crate::vm::{Integer, builtins};

builtins! { pub(super) static INTEGERS;
    /// (i+ i j)
    /// The sum of two integers. It wraps around at 64 bits.
    /// (i+ 1 2) => 3
    "i+" [inline(Inline::Integer(Add))] |vm, i: Integer, j: Integer| {
        Ok(vm.heap.integer(i.wrapping_add(j)))
    }

    /// (i- i j)
    /// The difference of two integers. It wraps around at 64 bits.
    /// (i- 1 2) => -1
    "i-" [inline(Inline::Integer(Subtract))] |vm, i: Integer, j: Integer| {
        Ok(vm.heap.integer(i.wrapping_sub(j)))
    }

    /// (i* i j)
    /// The product of two integers. It wraps around at 64 bits.
    /// (i* 3 2) => 6
    "i*" [inline(Inline::Integer(Multiply))] |vm, i: Integer, j: Integer| {
        Ok(vm.heap.integer(i.wrapping_mul(j)))
    }

    /// (i/ i j)
    /// The quotient of two integers, rounded towards zero.
    /// (i/ -7 2) => -3
    "i/" [inline(Inline::Integer(Divide))] |vm, i: Integer, j: Integer| {
        on_integers(vm, Divide, i, j)
    }

    /// (i% i j)
    /// The remainder of `i/`.
    /// (i% -7 2) => -1
    "i%" [inline(Inline::Integer(Remainder))] |vm, i: Integer, j: Integer| {
        on_integers(vm, Remainder, i, j)
    }

    /// (i= i j)
    /// Whether two integers are equal.
    /// (i= 1 1) => t
    "i=" [inline(Inline::Integer(Equal))] |vm, i: Integer, j: Integer| {
        on_integers(vm, Equal, i, j)
    }

    /// (i< i j)
    /// Whether the integer `i` is less than `j`.
    /// (i< 1 2) => t
    "i<" [inline(Inline::Integer(Less))] |vm, i: Integer, j: Integer| {
        on_integers(vm, Less, i, j)
    }

    /// (i<= i j)
    /// Whether the integer `i` is at most `j`.
    /// (i<= 2 2) => t
    "i<=" [inline(Inline::Integer(LessOrEqual))] |vm, i: Integer, j: Integer| {
        on_integers(vm, LessOrEqual, i, j)
    }

    /// (i> i j)
    /// Whether the integer `i` is greater than `j`.
    /// (i> 1 2) => nil
    "i>" [inline(Inline::Integer(Greater))] |vm, i: Integer, j: Integer| {
        on_integers(vm, Greater, i, j)
    }

    /// (i>= i j)
    /// Whether the integer `i` is at least `j`.
    /// (i>= 2 2) => t
    "i>=" [inline(Inline::Integer(GreaterOrEqual))] |vm, i: Integer, j: Integer| {
        on_integers(vm, GreaterOrEqual, i, j)
    }

    /// (& i j)
    /// The bits that are set in both.
    /// (& 12 10) => 8
    "&" [inline(Inline::Bits(Bitwise::And))] |vm, i: Integer, j: Integer| {
        Ok(vm.heap.integer(i & j))
    }

    /// (| i j)
    /// The bits that are set in either.
    /// (| 12 10) => 14
    "|" [inline(Inline::Bits(Bitwise::Or))] |vm, i: Integer, j: Integer| {
        Ok(vm.heap.integer(i | j))
    }

    /// (^ i j)
    /// The bits that are set in just one.
    /// (^ 12 10) => 6
    "^" [inline(Inline::Bits(Bitwise::Xor))] |vm, i: Integer, j: Integer| {
        Ok(vm.heap.integer(i ^ j))
    }

    /// (~ i)
    /// `i` with all bits inverted.
    /// (~ 0) => -1
    "~" |vm, i: Integer| { Ok(vm.heap.integer(!i)) }

    /// (<< i count)
    /// `i` shifted left. Bits past the 64th are lost.
    /// (<< 1 4) => 16
    "<<" [inline(Inline::Bits(Bitwise::ShiftLeft))] |vm, i: Integer, count: Integer| {
        Ok(vm.heap.integer(i.unbounded_shl(shift("<<", count)?)))
    }

    /// (>> i count)
    /// `i` shifted right, keeping its sign.
    /// (>> -8 1) => -4
    ">>" [inline(Inline::Bits(Bitwise::ShiftRight))] |vm, i: Integer, count: Integer| {
        Ok(vm.heap.integer(i.unbounded_shr(shift(">>", count)?)))
    }
}

fn shift(function: &str, count: i64) -> Result<u32> {
    let negative =
        |_| error!(RANGE_ERROR, Value::fixnum(count), "({function} i count) - count is negative");
    u32::try_from(count.min(i64::BITS.into())).map_err(negative)
}

builtins! { pub(super) static DOUBLES;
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
