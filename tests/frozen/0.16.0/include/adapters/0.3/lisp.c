/*
 * lisp.c for a host that carries fLisp 0.3 in its tree. Put it and the lisp.h beside it in the
 * place of the host's own two files, and link with -lflisp.
 *
 * As the original does, it includes the host's primitives if these macros are defined:
 *   FLISP_FEMTO_EXTENSION  header.h, femto.primitives.c, and the table rows in femto.register.c
 *   FLISP_FILE_EXTENSION   file.c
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

/* Primitives of this generation find their interpreter in a variable, not in a parameter. */
extern __thread Interpreter *lisp_running;
#define interp lisp_running

#ifdef FLISP_FILE_EXTENSION
#include "file.c"
#endif
#ifdef FLISP_FEMTO_EXTENSION
#include "femto.primitives.c"
#endif

#undef interp

static const Primitive host_primitives[] = {
    {NULL, 0, 0, NULL}, /* C has no empty arrays. */
    FLISP_REGISTER_FILE_EXTENSION
#ifdef FLISP_FEMTO_EXTENSION
#include "femto.register.c"
#endif
};

/* This takes the place of the library's lisp_new, which is a weak symbol. */
Interpreter *lisp_new(size_t size, char **argv, const char *library_path,
                      FILE *input, FILE *output, FILE *debug)
{
    Interpreter *interp = lisp_new_plain(argv, library_path, input, output, debug);
    size_t count = sizeof host_primitives / sizeof *host_primitives;

    (void)size;
    for (const Primitive *row = host_primitives; row < host_primitives + count; row++)
        if (row->eval)
            lisp_register_primitive(interp, row->name, row->nMinArgs, row->nMaxArgs, row->eval);
    return interp;
}
