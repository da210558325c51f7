/*
 * lisp.c for a host that carries fLisp 0.10 in its tree: see the lisp.h beside it.
 *
 * As the original does, it includes the host's primitives if these macros are defined:
 *   FLISP_FEMTO_EXTENSION  header.h, femto.primitives.c, and the table rows in femto.register.c
 *   FLISP_FILE_EXTENSION   file.c
 * Doubles are there with or without FLISP_DOUBLE_EXTENSION.
 */

/* The included files count on these. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

#ifdef FLISP_FEMTO_EXTENSION
#include "header.h"
#endif
#include "lisp.h"

#define CPP_XSTR(s) CPP_STR(s)
#define CPP_STR(s) #s

#ifdef FLISP_FILE_EXTENSION
#include "file.c"
#endif
#ifdef FLISP_FEMTO_EXTENSION
#include "femto.primitives.c"
#endif

static const Primitive host_primitives[] = {
    {NULL, 0, 0, TYPE_MOVED, NULL}, /* C has no empty arrays. */
    FLISP_REGISTER_FILE_EXTENSION
#ifdef FLISP_FEMTO_EXTENSION
#include "femto.register.c"
#endif
};

Primitive *flisp_register_primitive(Interpreter *, const char *, int, int, Object *, LispEval);

Interpreter *lisp_new(size_t size, char **argv, const char *library_path,
                      FILE *input, FILE *output, FILE *debug)
{
    Interpreter *interp = flisp_0_10_new(argv, library_path, input, output, debug);
    Object *types[] = {nil,         type_integer, type_double,    type_string, type_symbol, type_cons,
                       type_lambda, type_macro,   type_primitive, type_env,    type_stream};
    size_t count = sizeof host_primitives / sizeof *host_primitives;

    (void)size;
    for (const Primitive *row = host_primitives; row < host_primitives + count; row++)
        if (row->eval)
            flisp_register_primitive(interp, row->name, row->nMinArgs, row->nMaxArgs,
                                     types[row->type_check], row->eval);
    return interp;
}

void lisp_eval(Interpreter *interp)
{
    lisp_eval_string(interp, NULL);
}

void lisp_eval2(Interpreter *interp)
{
    lisp_eval3(interp, NULL);
}

void lisp_eval_string2(Interpreter *interp, const char *text)
{
    lisp_eval3(interp, text);
}

void lisp_eval3(Interpreter *interp, const char *text)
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

void lisp_write_error2(Interpreter *interp, FILE *fd)
{
    if (!interp || !fd || interp->object->type != type_cons)
        return;
    Object *rest = interp->object->cdr;
    fputs("error: '", fd);
    lisp_write_object(interp, fd, rest->cdr->car, true);
    fprintf(fd, "', %s\n", rest->car->string);
    fflush(fd);
}
