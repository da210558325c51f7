/* flisp/string.h: the string extension. */
#ifndef FLISP_STRING_H
#define FLISP_STRING_H

#include <flisp/lisp.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Does nothing, since Lisp always has char-code and its kin. False if `interp` is NULL. */
bool flisp_string_register(Interpreter *interp);

#ifdef __cplusplus
}
#endif

#endif
