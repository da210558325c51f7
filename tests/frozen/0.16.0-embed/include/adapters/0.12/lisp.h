/*
 * lisp.h for a host that carries fLisp 0.12 in its tree. Put it and the lisp.c beside it in the
 * place of the host's own two files, and link with -lflisp.
 */
#ifndef LISP_H
#define LISP_H

#define FLISP_ADAPTER     12
#define FL_VERSION        "0.12"
#define FL_INITFILE       "flisp.rc"
#define flisp_adapter_new flisp_0_12_new

#include <flisp/adapter_0_12.h>

#endif
