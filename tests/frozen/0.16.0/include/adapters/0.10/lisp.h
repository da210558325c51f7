/*
 * lisp.h for a host that carries fLisp 0.10 in its tree. Put it and the lisp.c beside it in the
 * place of the host's own two files, and link with -lflisp.
 * <flisp/object.h> has the objects, and says how long they last.
 */
#ifndef LISP_H
#define LISP_H

#include <flisp/object.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FL_NAME          "fLisp"
#define FL_VERSION       "0.10"
#define FL_INITFILE      "flisp.rc"
#define FL_LIBDIR        "/usr/local/share/flisp"
#define FLISP_MIN_MEMORY 26624UL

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

/** An interpreter. Use it on one thread at a time. */
struct Interpreter {
    FLISP_PRIVATE_FIELDS;
    Object *object;                 /**< The last value, or the object at fault. */
    Object *result;                 /**< nil, or the symbol of the last error. */
    char msg_buf[WRITE_FMT_BUFSIZ]; /**< What went wrong, or "". */
    FILE *input, *output, *debug;   /**< Each may be NULL, and may be replaced at any time. */
};

/** The newest interpreter, or NULL; `next` leads round all others. Read only. */
extern Interpreter *lisp_interpreters FLISP_LINK_NAME(flisp_0_10_interpreters);

/* In the library. They do what their flisp_ namesakes in <flisp/lisp.h> do. */
Interpreter *flisp_0_10_new(char **argv, const char *library_path,
                            FILE *input, FILE *output, FILE *debug);
void lisp_destroy(Interpreter *interp) FLISP_LINK_NAME(flisp_destroy);
void lisp_eval_string(Interpreter *interp, const char *text) FLISP_LINK_NAME(flisp_eval);
void lisp_write_object(Interpreter *interp, FILE *fd, Object *object, bool readably)
    FLISP_LINK_NAME(flisp_write_object);
void lisp_write_error(Interpreter *interp, FILE *fd) FLISP_LINK_NAME(flisp_write_error);
/** Writes a line to the debug stream, if there is one. */
void fl_debug(Interpreter *interp, const char *format, ...) FLISP_LINK_NAME(flisp_0_10_debug)
    __attribute__((format(printf, 2, 3)));

/* In lisp.c. Where the library has a classic function of the same name, the link name differs. */

/** Makes an interpreter that has the host's primitives. The streams stay the caller's. */
Interpreter *lisp_new(size_t size, char **argv, const char *library_path,
                      FILE *input, FILE *output, FILE *debug) FLISP_LINK_NAME(lisp_0_10_new);
/** Evaluates interp->input to its end, or to the first error. */
void lisp_eval(Interpreter *interp) FLISP_LINK_NAME(lisp_0_10_eval);

/* These leave a list in interp->object, as catch gives it: (error message value). */
void lisp_eval2(Interpreter *interp);
void lisp_eval_string2(Interpreter *interp, const char *text);
/** With NULL for `text`, it evaluates interp->input. */
void lisp_eval3(Interpreter *interp, const char *text);
/** Writes the error in such a list. */
void lisp_write_error2(Interpreter *interp, FILE *fd);

/** The table rows for the host's file.c. */
#ifdef FLISP_FILE_EXTENSION
#define FLISP_REGISTER_FILE_EXTENSION               \
    {"fflush", 1, 1, TYPE_STREAM, primitiveFflush}, \
    {"ftell", 1, 1, TYPE_STREAM, primitiveFtell},   \
    {"fgetc", 1, 1, TYPE_STREAM, primitiveFgetc},
#else
#define FLISP_REGISTER_FILE_EXTENSION
#endif

/** This generation spells the symbol as it does the variable. */
extern Object *flisp_0_10_wrong_num;
#define wrong_num_of_arguments flisp_0_10_wrong_num

/* The library has doubles. A double.c left in the host's tree must not replace its names. */
#ifdef DOUBLE_C
#define type_double unused_type_double
#define newDouble   unused_newDouble
#endif

#ifdef __cplusplus
}
#endif

#endif
