/* A host that carries fLisp 0.3 in its tree. Its primitives are in the folder of this name. */

#define FLISP_FEMTO_EXTENSION
#include "../../include/adapters/0.3/lisp.c"

#include "check.h"

FUNCTION(get_inserted)
{
    return newString(data, nil);
}

int main(void)
{
    Interpreter *interp = lisp_new(0, NULL, NULL, NULL, NULL, NULL);
    Interpreter *other = lisp_new(0, NULL, NULL, NULL, NULL, NULL);

    CHECK(lisp_eval_string(interp, "(insert-string \"a\\\\n\")", nil) == FLISP_OK);
    CHECK(interp->object->number == 3);
    CHECK(lisp_eval_string(other, "(insert-string 1)", nil) == FLISP_ERROR);
    CHECK(other->result == FLISP_WRONG_TYPE && interp->result == FLISP_OK);

    CHECK(flisp_define_function(interp, "inserted", 0, 0, get_inserted, inserted));
    CHECK_TEXT(flisp_call(interp, flisp_get_global(interp, "inserted"), 0, NULL)->string, "a\\n");

    lisp_destroy(other);
    lisp_destroy(interp);
    return 0;
}
