/* <flisp/double.h>. Its primitives check their own arguments, since hosts call them directly. */

#include <flisp/control.h>
#include <flisp/double.h>

#include "../calls/internal.h"

#include <math.h>

bool flisp_double_register(Interpreter *interp)
{
    return interp != NULL;
}

Object *readDouble(Interpreter *interp)
{
    if (!interp)
        return NULL;
    Object *number =
        flisp_internal_read_double(interp, interp->buf ? interp->buf : "", interp->len);
    resetBuf(interp);
    return checked(interp, number);
}

static bool starts_with(Object **args, int count, Object *type)
{
    Object *rest = args ? *args : NULL;
    for (; count > 0; count--, rest = rest->cdr)
        if (!rest || rest->type != type_cons || !rest->car || rest->car->type != type)
            return false;
    return true;
}

#define PRIMITIVE(name, count, type, result)                                                  \
    Object *name(Interpreter *interp, Object **args, Object **env)                            \
    {                                                                                         \
        (void)env;                                                                            \
        if (starts_with(args, count, type))                                                   \
            return result;                                                                    \
        return checked(interp, flisp_fail(interp, "wrong-type-argument", args ? *args : NULL, \
                                          #name " expects %d of %s", count, type->string));   \
    }

#define A (FLISP_ARG_ONE->number)
#define B (FLISP_ARG_TWO->number)

static Object *truncated(Interpreter *interp, Object *number)
{
    if (number->number >= -0x1p63 && number->number < 0x1p63)
        return newInteger(interp, (int64_t)number->number);
    return checked(interp, flisp_fail(interp, "range-error", number, "does not fit an integer"));
}

PRIMITIVE(integerFromDouble, 1, type_double, truncated(interp, FLISP_ARG_ONE))
PRIMITIVE(doubleFromInteger, 1, type_integer, newDouble(interp, (double)FLISP_ARG_ONE->integer))
PRIMITIVE(doubleAdd, 2, type_double, newDouble(interp, A + B))
PRIMITIVE(doubleSubtract, 2, type_double, newDouble(interp, A - B))
PRIMITIVE(doubleMultiply, 2, type_double, newDouble(interp, A * B))
PRIMITIVE(doubleDivide, 2, type_double, newDouble(interp, A / B))
PRIMITIVE(doubleMod, 2, type_double, newDouble(interp, fmod(A, B)))
PRIMITIVE(doubleEqual, 2, type_double, A == B ? t : nil)
PRIMITIVE(doubleLess, 2, type_double, A < B ? t : nil)
PRIMITIVE(doubleLessEqual, 2, type_double, A <= B ? t : nil)
PRIMITIVE(doubleGreater, 2, type_double, A > B ? t : nil)
PRIMITIVE(doubleGreaterEqual, 2, type_double, A >= B ? t : nil)
