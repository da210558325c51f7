//! Telling the type of any object.

use crate::builtins::prelude::*;

builtins! { pub(super) static CORE;
    /// (null object)
    /// Whether `object` is `nil`.
    /// (null ()) => t
    "null" [inline(Inline::Null)] |_, object: Value| { Ok(object.is_nil().into()) }

    /// (consp object)
    /// Whether `object` is a pair.
    /// (consp '(1)) => t
    "consp" [inline(Inline::Consp)] |_, object: Value| { Ok(object.is_pair().into()) }

    /// (type-of object)
    /// The symbol that names the type of `object`.
    /// (type-of 1.5) => type-double
    "type-of" |_, object: Value| { Ok(object.type_of().symbol().into()) }

    /// (typep type object)
    /// Whether `type-of` gives `type` for `object`.
    /// (typep type-string "") => t
    "typep" [as_lambda("(type object)")] |_, type_: Value, object: Value| {
        Ok((object.type_of().symbol().value() == type_).into())
    }

    /// (integerp object)
    /// Whether `object` is an integer.
    /// (integerp 1.0) => nil
    "integerp" [inline(Inline::INTEGERP), as_lambda("(arg2)")] |_, object: Value| {
        is(object, Type::Integer)
    }

    /// (doublep object)
    /// Whether `object` is a double.
    /// (doublep 1.0) => t
    "doublep" [inline(Inline::DOUBLEP), as_lambda("(arg2)")] |_, object: Value| {
        is(object, Type::Double)
    }

    /// (numberp object)
    /// Whether `object` is an integer or a double.
    /// (numberp "1") => nil
    "numberp" [inline(Inline::NUMBERP), as_lambda("(o)")] |_, object: Value| {
        Ok(object.as_number().is_some().into())
    }

    /// (stringp object)
    /// Whether `object` is a string.
    /// (stringp "") => t
    "stringp" [inline(Inline::STRINGP), as_lambda("(arg2)")] |_, object: Value| {
        Ok(object.as_string().is_some().into())
    }

    /// (symbolp object)
    /// Whether `object` is a symbol.
    /// (symbolp nil) => t
    "symbolp" [inline(Inline::SYMBOLP), as_lambda("(arg2)")] |_, object: Value| {
        Ok(object.as_symbol().is_some().into())
    }

    /// (lambdap object)
    /// Whether `object` is a function that is not a primitive.
    /// (lambdap (lambda ())) => t
    "lambdap" [as_lambda("(arg2)")] |_, object: Value| { is(object, Type::Lambda) }

    /// (macrop object)
    /// Whether `object` is a macro.
    /// (macrop when) => t
    "macrop" [as_lambda("(arg2)")] |_, object: Value| { is(object, Type::Macro) }

    /// (streamp object)
    /// Whether `object` is a stream.
    /// (streamp (open "" "<")) => t
    "streamp" [as_lambda("(arg2)")] |_, object: Value| { is(object, Type::STREAM) }

    /// (listp object)
    /// Whether `object` is a pair or `nil`.
    /// (listp nil) => t
    "listp" [as_lambda("(o)")] |_, object: Value| { Ok(object.is_list().into()) }

    /// (atom object)
    /// Whether `object` is anything but a pair.
    /// (atom "a") => t
    "atom" [inline(Inline::ATOM), as_lambda("(o)")] |_, object: Value| {
        Ok((!object.is_pair()).into())
    }

    /// The error of `assert-type` and `assert-number`.
    "%unexpected-type" |vm, object: Value, context: Str, expected: Str| {
        Err(unexpected_type(vm, object, context.bytes(), expected.bytes()))
    }
}

fn is(object: Value, type_: Type) -> Result {
    Ok((object.type_of() == type_).into())
}

#[cold]
pub(super) fn unexpected_type(
    vm: &Vm,
    object: Value,
    context: &[u8],
    expected: &[u8],
) -> Box<Error> {
    let found = vm.heap.type_name(object);
    error!(INVALID_VALUE, object, "{}: expected {}, got {found}", Lossy(context), Lossy(expected))
}

builtins! { pub(super) static LIBRARY;
    /// (functionp value)
    /// True for what can be called with evaluated arguments: a lambda or a primitive function.
    /// (functionp car) => t
    /// (functionp when) => nil
    "functionp" |_, value: Value| { Ok(is_function(value).into()) }
}

pub(super) fn is_function(value: Value) -> bool {
    match value.as_builtin() {
        Some(builtin) => !matches!(builtin.role, Role::Form(_)),
        None => value.is_callable() && !value.needs_source(),
    }
}
