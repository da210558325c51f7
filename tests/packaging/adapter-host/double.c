/* From 0.10 on, a host's tree has a double.c that defines two names of lisp.h. */
#include "lisp.h"

#if FLISP_ADAPTER >= 10
Object *type_double = &(Object){.string = "type-double"};

Object *newDouble(Interpreter *interp, double number)
{
    Object *object = newObject(interp, type_double);
    object->number = number;
    return object;
}
#endif
