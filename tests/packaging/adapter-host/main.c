/* Evaluates its input in any version, and passes a double of its own where it has a double.c. */
#include "lisp.h"

#include <assert.h>
#include <flisp/control.h>

int main(int argc, char **argv)
{
    printf("%s ", FL_VERSION);
#if FLISP_ADAPTER >= 12
    Interpreter *interp = lisp_new(argv, "", stdin, stdout, NULL);
    lisp_eval(interp, NULL);
#elif FLISP_ADAPTER >= 4
    Interpreter *interp = lisp_new(0, argv, "", stdin, stdout, NULL);
    lisp_eval(interp);
#else
    Interpreter *interp = lisp_new(0, argv, "", stdin, stdout, NULL);
    lisp_eval(interp, nil);
#endif
#if FLISP_ADAPTER >= 10
    Object *half = newDouble(interp, 0.5);
    assert(flisp_call(interp, flisp_get_global(interp, "integer"), 1, &half));
#endif
    lisp_destroy(interp);
    return 0;
}
