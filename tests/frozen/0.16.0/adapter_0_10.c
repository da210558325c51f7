/* A host that copied this release's adapter for fLisp 0.10 into its tree. */
#include "include/adapters/0.10/lisp.c"

#include "require.h"

int main(void)
{
    FILE *input = file_with("(setq n 6) (* n 7)");
    Interpreter *interp = lisp_new(FLISP_MIN_MEMORY, NULL, NULL, input, tmpfile(), NULL);
    REQUIRE(interp && interp == lisp_interpreters);
    lisp_eval(interp);
    REQUIRE(interp->result == nil && interp->object->integer == 42);
    require_contents(interp->output, "6\n42\n");
    interp->output = NULL;

    lisp_eval_string(interp, "(throw 'range-error \"too far\" n)");
    REQUIRE(interp->result == range_error && !strcmp(interp->msg_buf, "too far"));
    FILE *errors = tmpfile();
    lisp_write_error(interp, errors);
    require_contents(errors, "error: '6', too far\n");

    lisp_destroy(interp);
    fclose(input);
    return 0;
}
