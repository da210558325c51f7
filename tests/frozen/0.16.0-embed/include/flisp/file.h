/* flisp/file.h: the file extension of fLisp 0.14, which later versions call posix. */
#ifndef FLISP_FILE_H
#define FLISP_FILE_H

#include <flisp/lisp.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Gives Lisp the file and process primitives, as flisp_posix_register does. */
bool flisp_file_register(Interpreter *interp);

#ifdef __cplusplus
}
#endif

#endif
