/*
 * flisp/adapter_0_4.h: the body of lisp.h in the adapters for fLisp 0.4 and 0.5.
 *
 * These versions have the objects, the result codes and the lifetimes of <lisp.h>, which describes
 * each function. They pass no gcRoots, and primitives and constructors take their interpreter.
 */
#ifndef FLISP_ADAPTER_0_4_H
#define FLISP_ADAPTER_0_4_H

/* interp->global is nil, as every environment is that C sees. */
#define theRoot global
#include "../lisp.h"
#undef theRoot
#undef FL_VERSION

#ifdef __cplusplus
extern "C" {
#endif

/* The original's debugging switches, which do nothing here. */
#define DEBUG_GC        0
#define DEBUG_GC_ALWAYS 0

static inline ResultCode lisp_0_4_eval(Interpreter *interp)
{
    return lisp_eval(interp, nil);
}

static inline ResultCode lisp_0_4_eval_string(Interpreter *interp, const char *text)
{
    return lisp_eval_string(interp, text, nil);
}

static inline void lisp_0_4_write_object(Interpreter *interp, FILE *fd, Object *object,
                                         bool readably)
{
    lisp_write_object(interp, fd, object, readably, nil);
}

static inline void lisp_0_4_write_error(Interpreter *interp, FILE *fd)
{
    lisp_write_error(interp, fd, nil);
}

#define lisp_eval         lisp_0_4_eval
#define lisp_eval_string  lisp_0_4_eval_string
#define lisp_write_object lisp_0_4_write_object
#define lisp_write_error  lisp_0_4_write_error

/* ---- Building extensions ------------------------------------------------------------------ */

/** A primitive. *args is the list of its arguments; *env is nil. */
typedef Object *(*LispEval)(Interpreter *interp, Object **args, Object **env);

/** A row of the host's table of primitives. */
#define Primitive Primitive_0_4
typedef struct Primitive {
    const char *name;
    int nMinArgs, nMaxArgs;
    LispEval eval;
} Primitive;

/* The constructors of <lisp.h> work for the interpreter in this variable. */
extern __thread Interpreter *lisp_running;
#define LISP_CONSTRUCT(owner, call)             \
    __extension__({                             \
        Interpreter *lisp_outer = lisp_running; \
        lisp_running = (owner);                 \
        Object *lisp_made = call;               \
        lisp_running = lisp_outer;              \
        lisp_made;                              \
    })

#define evalExpr(owner, ...)            LISP_CONSTRUCT(owner, evalExpr(__VA_ARGS__, nil))
#define newCons(owner, ...)             LISP_CONSTRUCT(owner, newCons(__VA_ARGS__, nil))
#define newLambda(owner, ...)           LISP_CONSTRUCT(owner, newLambda(__VA_ARGS__, nil))
#define newMacro(owner, ...)            LISP_CONSTRUCT(owner, newMacro(__VA_ARGS__, nil))
#define newNumber(owner, ...)           LISP_CONSTRUCT(owner, newNumber(__VA_ARGS__, nil))
#define newObject(owner, ...)           LISP_CONSTRUCT(owner, newObject(__VA_ARGS__, nil))
#define newObjectFrom(owner, ...)       LISP_CONSTRUCT(owner, newObjectFrom(__VA_ARGS__, nil))
#define newStreamObject(owner, ...)     LISP_CONSTRUCT(owner, newStreamObject(__VA_ARGS__, nil))
#define newString(owner, ...)           LISP_CONSTRUCT(owner, newString(__VA_ARGS__, nil))
#define newStringWithLength(owner, ...) LISP_CONSTRUCT(owner, newStringWithLength(__VA_ARGS__, nil))
#define newSymbol(owner, ...)           LISP_CONSTRUCT(owner, newSymbol(__VA_ARGS__, nil))
#define newSymbolWithLength(owner, ...) LISP_CONSTRUCT(owner, newSymbolWithLength(__VA_ARGS__, nil))

/* The original's collector macros, which no primitive needs here. */
#define GC_CHECKPOINT   ((void)interp)
#define GC_RELEASE      ((void)interp)
#define GC_RETURN(expr) return (expr)
#undef GC_TRACE
/** Declares `Object **name`, pointing at `init`. */
#define GC_TRACE(name, init)             \
    Object *GC_UNIQUE(gcTrace) = (init); \
    Object **name = &GC_UNIQUE(gcTrace);

/* ---- For lisp.c --------------------------------------------------------------------------- */

Interpreter *flisp_0_4_new(char **, const char *, FILE *, FILE *, FILE *);
Interpreter *flisp_0_5_new(char **, const char *, FILE *, FILE *, FILE *);
Primitive *flisp_register_primitive(Interpreter *, const char *, int, int, Object *, LispEval);
#define flisp_adapter_argument_type(row) nil

#ifdef __cplusplus
}
#endif

#endif
