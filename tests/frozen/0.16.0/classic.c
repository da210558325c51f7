/* A host of the classic <lisp.h>. */
#include <lisp.h>

#include "require.h"

static Interpreter *interp;

static Object *pair_with_half(Object **args, GC_PARAM)
{
    ONE_NUMBER_ARG(pair-with-half);
    if (num->number < 0)
        exceptionWithObject(interp, num, FLISP_INVALID_VALUE, "is below %d", 0);
    GC_TRACE(label, newString("half", GC_ROOTS));
    GC_TRACE(half, newNumber(num->number / 2, GC_ROOTS));
    return newCons(label, half, GC_ROOTS);
}

int main(void)
{
    char *argv[] = {"host", NULL};
    FILE *input = file_with("(setq n 3) (pair-with-half n)");
    interp = lisp_new(FLISP_MIN_MEMORY, argv, "lisp", input, tmpfile(), NULL);
    REQUIRE(interp && interp == lisp_interpreters && interp->input == input);
    REQUIRE(lisp_register_primitive(interp, "pair-with-half", 1, 1, pair_with_half));

    REQUIRE(lisp_eval(interp, nil) == FLISP_OK);
    Object *pair = interp->object;
    REQUIRE(pair->type == TYPE_CONS && pair->car->type == TYPE_STRING && pair->cdr->type == TYPE_NUMBER);
    REQUIRE(!strcmp(pair->car->string, "half") && pair->cdr->number == 1.5);
    lisp_write_object(interp, interp->output, pair, false, nil);
    require_contents(interp->output, "3\n(\"half\" . 1.5)\n(half . 1.5)");
    interp->output = NULL;

    REQUIRE(lisp_eval_string(interp, "(eq n 3)", nil) == FLISP_OK && interp->object == t);
    REQUIRE(lisp_eval_string(interp, "(pair-with-half t)", nil) == FLISP_ERROR);
    REQUIRE(interp->result == FLISP_WRONG_TYPE);
    REQUIRE(lisp_eval_string(interp, "(car", nil) == FLISP_ERROR && interp->result == FLISP_READ_INCOMPLETE);
    REQUIRE(lisp_eval_string(interp, "(pair-with-half -1)", nil) == FLISP_ERROR);
    REQUIRE(interp->result == FLISP_INVALID_VALUE && !strcmp(interp->message, "is below 0"));
    FILE *errors = tmpfile();
    lisp_write_error(interp, errors, nil);
    require_contents(errors, "error: '-1', is below 0\n");

    lisp_destroy(interp);
    fclose(input);
    return 0;
}
