/*
 * lisp.h for a host that carries fLisp 0.5 in its tree. Put it and the lisp.c beside it in the
 * place of the host's own two files, and link with -lflisp.
 */
#ifndef FLISP_ADAPTER
#define FLISP_ADAPTER 5

#include <flisp/adapter_0_4.h>

#define FL_VERSION        "0.5"
#define flisp_adapter_new flisp_0_5_new

#endif
