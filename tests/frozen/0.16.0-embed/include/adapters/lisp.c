/*
 * lisp.c for a host that carries fLisp in its tree. Put it and the lisp.h of the host's version in
 * the place of the host's own two files, and link with -lflisp. It is the same file for every
 * version: that lisp.h sets FLISP_ADAPTER to the number after the point.
 *
 * As the original does, it takes in the host's primitives if these macros are defined:
 *   FLISP_FEMTO_EXTENSION  header.h, femto.primitives.c, and the table rows in femto.register.c
 *   FLISP_FILE_EXTENSION   file.c, or from 0.12 on the tables that file.h declares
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

/* The header of 0.3 is the library's own. Its primitives find their interpreter in a variable. */
#ifndef FLISP_ADAPTER
#define FLISP_ADAPTER       3
#define flisp_adapter_new   lisp_new_plain
extern __thread Interpreter *lisp_running;
#define interp lisp_running
#endif

#if defined FLISP_FILE_EXTENSION && FLISP_ADAPTER < 12
#include "file.c"
#elif defined FLISP_FILE_EXTENSION
#include "file.h"
#endif
#ifdef FLISP_FEMTO_EXTENSION
#include "femto.primitives.c"
#endif

#undef interp

static const Primitive host_primitives[] = {
    {.name = NULL}, /* C has no empty arrays. */
#if FLISP_ADAPTER < 12
    FLISP_REGISTER_FILE_EXTENSION
#endif
#ifdef FLISP_FEMTO_EXTENSION
#include "femto.register.c"
#endif
};

static void add_primitives(Interpreter *interp, const Primitive *table, size_t table_size)
{
    for (const Primitive *row = table; row < table + table_size / sizeof *row; row++) {
        if (!row->eval)
            continue;
#if FLISP_ADAPTER == 3
        lisp_register_primitive(interp, row->name, row->nMinArgs, row->nMaxArgs, row->eval);
#else
        flisp_register_primitive(interp, row->name, row->nMinArgs, row->nMaxArgs,
                                 flisp_adapter_argument_type(row), row->eval);
#endif
    }
}

#if defined FLISP_FILE_EXTENSION && FLISP_ADAPTER >= 12
static void add_constants(Interpreter *interp, const Constant *table)
{
    for (const Constant *row = table; row->symbol; row++) {
        flisp_register_constant(interp, *row->symbol, *row->value);
        /* Where the library has a static symbol of that name, C must compare with that one. */
        Object *symbol = newSymbol(interp, (*row->symbol)->string);
        if (symbol && symbol != *row->symbol)
            *row->symbol = symbol;
    }
}
#endif

/* Up to 0.5 this takes the place of the library's lisp_new, which is a weak symbol. */
Interpreter *lisp_new(
#if FLISP_ADAPTER < 12
    size_t size __attribute__((unused)),
#endif
    char **argv, const char *library_path, FILE *input, FILE *output, FILE *debug)
{
    Interpreter *interp = flisp_adapter_new(argv, library_path, input, output, debug);

    add_primitives(interp, host_primitives, sizeof host_primitives);
#if defined FLISP_FILE_EXTENSION && FLISP_ADAPTER >= 12
    add_constants(interp, flisp_file_constants);
    add_primitives(interp, flisp_file_primitives, sizeof flisp_file_primitives);
#endif
    return interp;
}

#if FLISP_ADAPTER >= 10
/* The host's double.c defines these two, if it has one. */
__attribute__((weak)) Object *type_double;
__attribute__((weak)) Object *newDouble(Interpreter *interp, double number)
{
    return flisp_new_double(interp, number);
}

#if FLISP_ADAPTER >= 12
Object *one = &(Object){.size = sizeof(Object), .integer = 1};
#endif

/* The library knows a type by its address, which C cannot take from a variable any earlier. */
__attribute__((constructor)) static void take_types_from_library(void)
{
    type_double = flisp_type_double;
#if FLISP_ADAPTER >= 12
    one->type = type_integer;
#endif
}
#endif
