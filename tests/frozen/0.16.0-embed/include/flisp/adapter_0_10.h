/*
 * flisp/adapter_0_10.h: what lisp.h has in the adapters for fLisp 0.10 and later.
 * <flisp/object.h> has the objects, and says how long they last.
 */
#ifndef FLISP_ADAPTER_0_10_H
#define FLISP_ADAPTER_0_10_H

/* The host's double.c defines these two names, so the library's go by others. */
#define type_double flisp_type_double
#define newDouble   flisp_new_double
#include <flisp/object.h>
#undef type_double
#undef newDouble

#ifdef __cplusplus
extern "C" {
#endif

extern Object *type_double;
Object *newDouble(Interpreter *interp, double number);

#define FL_NAME   "fLisp"
#define FL_LIBDIR "/usr/local/share/flisp"

/** The type that all arguments of a primitive must have; 0 for any. */
typedef enum ObjectType {
    TYPE_MOVED,
    TYPE_INTEGER,
    TYPE_DOUBLE,
    TYPE_STRING,
    TYPE_SYMBOL,
    TYPE_CONS,
    TYPE_LAMBDA,
    TYPE_MACRO,
    TYPE_PRIMITIVE,
    TYPE_ENV,
    TYPE_STREAM
} ObjectType;

/** A row of the host's table of primitives. */
struct Primitive {
    const char *name;
    int nMinArgs, nMaxArgs;
    ObjectType type_check;
    LispEval eval;
};

/** The newest interpreter, or NULL; `next` leads round all others. Read only. */
extern Interpreter *lisp_interpreters FLISP_LINK_NAME(flisp_0_10_interpreters);

/* These do what their flisp_ namesakes in <flisp/lisp.h> do. */
void lisp_destroy(Interpreter *interp) FLISP_LINK_NAME(flisp_destroy);
void lisp_write_object(Interpreter *interp, FILE *fd, Object *object, bool readably)
    FLISP_LINK_NAME(flisp_write_object);
void lisp_write_error(Interpreter *interp, FILE *fd) FLISP_LINK_NAME(flisp_write_error);

/* ---- For lisp.c --------------------------------------------------------------------------- */

Primitive *flisp_register_primitive(Interpreter *, const char *, int, int, Object *, LispEval);

static inline Object *flisp_adapter_argument_type(const Primitive *row)
{
    Object *types[] = {nil,         type_integer, flisp_type_double, type_string,
                       type_symbol, type_cons,    type_lambda,       type_macro,
                       type_primitive, type_env,  type_stream};
    return types[row->type_check];
}

#ifdef __cplusplus
}
#endif

#endif
