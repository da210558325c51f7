/*
 * lisp.h for a host that carries fLisp 0.10 in its tree. Put it and the lisp.c beside it in the
 * place of the host's own two files, and link with -lflisp.
 */
#ifndef LISP_H
#define LISP_H

#define FLISP_ADAPTER     10
#define FL_VERSION        "0.10"
#define FL_INITFILE       "flisp.rc"
#define FLISP_MIN_MEMORY  26624UL
#define flisp_adapter_new flisp_0_10_new

#include <flisp/adapter_0_10.h>

#ifdef __cplusplus
extern "C" {
#endif

/** An interpreter. Use it on one thread at a time. */
struct Interpreter {
    FLISP_PRIVATE_FIELDS;
    Object *object;                 /**< The last value, or the object at fault. */
    Object *result;                 /**< nil, or the symbol of the last error. */
    char msg_buf[WRITE_FMT_BUFSIZ]; /**< What went wrong, or "". */
    FILE *input, *output, *debug;   /**< Each may be NULL, and may be replaced at any time. */
};

/** Makes an interpreter that has the host's primitives. The streams stay the caller's. */
Interpreter *lisp_new(size_t size, char **argv, const char *library_path,
                      FILE *input, FILE *output, FILE *debug) FLISP_LINK_NAME(lisp_0_10_new);
/** Likewise, without them. */
Interpreter *flisp_0_10_new(char **argv, const char *library_path,
                            FILE *input, FILE *output, FILE *debug);
/** Evaluates `text`, as flisp_eval in <flisp/lisp.h> does. */
void lisp_eval_string(Interpreter *interp, const char *text) FLISP_LINK_NAME(flisp_eval);
/** Writes a line to the debug stream, if there is one. */
void fl_debug(Interpreter *interp, const char *format, ...) FLISP_LINK_NAME(flisp_0_10_debug)
    __attribute__((format(printf, 2, 3)));

/** Evaluates interp->input to its end, or to the first error. */
static inline void lisp_eval(Interpreter *interp)
{
    lisp_eval_string(interp, NULL);
}

/**
 * Evaluates `text`, or interp->input if that is NULL. It leaves a list in interp->object, as catch
 * gives it: (error message value). So do the next two.
 */
static inline void lisp_eval3(Interpreter *interp, const char *text)
{
    if (!interp)
        return;
    lisp_eval_string(interp, text);

    Object *error = interp->result;
    Object *list = newCons(interp, &interp->object, &nil);
    Object *message = newString(interp, interp->msg_buf);
    list = newCons(interp, &message, &list);
    list = newCons(interp, &error, &list);
    if (list)
        interp->object = list;
}

static inline void lisp_eval2(Interpreter *interp)
{
    lisp_eval3(interp, NULL);
}

static inline void lisp_eval_string2(Interpreter *interp, const char *text)
{
    lisp_eval3(interp, text);
}

/** Writes the error in such a list. */
static inline void lisp_write_error2(Interpreter *interp, FILE *fd)
{
    if (!interp || !fd || interp->object->type != type_cons)
        return;
    Object *rest = interp->object->cdr;
    fputs("error: '", fd);
    lisp_write_object(interp, fd, rest->cdr->car, true);
    fprintf(fd, "', %s\n", rest->car->string);
    fflush(fd);
}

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

#ifdef __cplusplus
}
#endif

#endif
