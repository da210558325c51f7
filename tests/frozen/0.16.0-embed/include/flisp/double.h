/* flisp/double.h: the double extension. */
#ifndef FLISP_DOUBLE_H
#define FLISP_DOUBLE_H

#include <flisp/lisp.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Does nothing, since Lisp always has doubles. False if `interp` is NULL. */
bool flisp_double_register(Interpreter *interp);

/** The double whose text is in interp->buf, which it empties. Fails as a constructor does. */
Object *readDouble(Interpreter *interp) FLISP_LINK_NAME(flisp_read_double);

/* Those primitives, for a host to call or to register under other names. */
#define FLISP_DOUBLE_PRIMITIVE(name, link) \
    Object *name(Interpreter *interp, Object **args, Object **env) FLISP_LINK_NAME(link)

FLISP_DOUBLE_PRIMITIVE(integerFromDouble, flisp_integer_from_double);
FLISP_DOUBLE_PRIMITIVE(doubleFromInteger, flisp_double_from_integer);
FLISP_DOUBLE_PRIMITIVE(doubleAdd, flisp_double_add);
FLISP_DOUBLE_PRIMITIVE(doubleSubtract, flisp_double_subtract);
FLISP_DOUBLE_PRIMITIVE(doubleMultiply, flisp_double_multiply);
FLISP_DOUBLE_PRIMITIVE(doubleDivide, flisp_double_divide);
FLISP_DOUBLE_PRIMITIVE(doubleMod, flisp_double_mod);
FLISP_DOUBLE_PRIMITIVE(doubleEqual, flisp_double_equal);
FLISP_DOUBLE_PRIMITIVE(doubleLess, flisp_double_less);
FLISP_DOUBLE_PRIMITIVE(doubleLessEqual, flisp_double_less_equal);
FLISP_DOUBLE_PRIMITIVE(doubleGreater, flisp_double_greater);
FLISP_DOUBLE_PRIMITIVE(doubleGreaterEqual, flisp_double_greater_equal);

#ifdef __cplusplus
}
#endif

#endif
