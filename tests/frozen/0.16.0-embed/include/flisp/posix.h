/* flisp/posix.h: files, processes and the environment. */
#ifndef FLISP_POSIX_H
#define FLISP_POSIX_H

#include <flisp/lisp.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Gives Lisp the file and process primitives. False if `interp` is NULL. */
bool flisp_posix_register(Interpreter *interp);

#ifdef __cplusplus
}
#endif

#endif
