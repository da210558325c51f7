//! Operations on exactly two integers.

use super::on_integers;
use crate::builtins::prelude::*;
use crate::value::Operator::*;

builtins! { pub(crate) static CORE;
    /// (i+ i j)
    /// The sum of two integers. It wraps around at 64 bits.
    /// (i+ 1 2) => 3
    "i+" [inline(Inline::Wrapping(Add))] |vm, i: Integer, j: Integer| {
        Ok(vm.heap.integer(i.wrapping_add(j)))
    }

    /// (i- i j)
    /// The difference of two integers. It wraps around at 64 bits.
    /// (i- 1 2) => -1
    "i-" [inline(Inline::Wrapping(Subtract))] |vm, i: Integer, j: Integer| {
        Ok(vm.heap.integer(i.wrapping_sub(j)))
    }

    /// (i* i j)
    /// The product of two integers. It wraps around at 64 bits.
    /// (i* 3 2) => 6
    "i*" [inline(Inline::Wrapping(Multiply))] |vm, i: Integer, j: Integer| {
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
