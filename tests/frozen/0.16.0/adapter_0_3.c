/* A host that copied this release's adapter for fLisp 0.3 into its tree. */
#include "include/adapters/0.3/lisp.c"

#include "require.h"

static Object *is_running(Object **args, GC_PARAM)
{
    (void)args, (void)GC_ROOTS;
    return lisp_running == lisp_interpreters ? t : nil;
}

int main(void)
{
    Interpreter *interp = lisp_new(FLISP_MIN_MEMORY, NULL, NULL, NULL, NULL, NULL);
    REQUIRE(interp && lisp_register_primitive(interp, "running-p", 0, 0, is_running));
    REQUIRE(lisp_eval_string(interp, "(running-p)", nil) == FLISP_OK && interp->object == t);
    lisp_destroy(interp);
    return 0;
}
