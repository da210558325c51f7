/* A host that carries fLisp 0.5 in its tree. Its primitives are in the folder of this name. */

#define FLISP_FEMTO_EXTENSION
#include "../../include/adapters/0.5/lisp.c"

#include "cases.h"

static void primitives_take_their_interpreter(Interpreter *interp, Interpreter *other)
{
    CHECK(lisp_eval_string(interp, "(insert-string \"ab\")") == FLISP_OK);
    CHECK(interp->object->car->type == TYPE_NUMBER && interp->object->car->number == 2);
    CHECK_TEXT(interp->object->cdr->string, "ab");

    CHECK(lisp_eval_string(other, "(insert-string 1)") == FLISP_ERROR);
    CHECK(other->result == FLISP_WRONG_TYPE && interp->result == FLISP_OK);
    FILE *file = capture();
    lisp_write_error(other, file);
    CHECK_TEXT(end_capture(file), "error: '1', (insert-string arg) - arg is not a string\n");
}

/* `other` has run last, so a constructor of 0.3 would work for that one. */
static void constructors_work_for_their_argument(Interpreter *interp, Interpreter *other)
{
    CHECK(lisp_eval_string(interp, "(setq name \"first\")") == FLISP_OK);
    CHECK(lisp_eval_string(other, "(setq name \"second\")") == FLISP_OK);
    Object *name = newSymbol(interp, "name");
    FILE *file = capture();
    lisp_write_object(interp, file, evalExpr(interp, &name, &interp->global), true);
    CHECK_TEXT(end_capture(file), "\"first\"");
}

static void the_input_is_evaluated(Interpreter *interp)
{
    CHECK(lisp_eval(interp) == FLISP_INVALID_VALUE);
    char program[] = "(setq n 6) (* n 7)";
    interp->input = fmemopen(program, strlen(program), "r");
    CHECK(lisp_eval(interp) == FLISP_OK && interp->object->number == 42);
    fclose(interp->input);
}

int main(void)
{
    Interpreter *interp = new_interpreter(NULL, NULL), *other = new_interpreter(NULL, NULL);
    primitives_take_their_interpreter(interp, other);
    constructors_work_for_their_argument(interp, other);
    the_input_is_evaluated(interp);
    lisp_destroy(other);
    lisp_destroy(interp);

    CHECK_TEXT(FL_VERSION, "0.5");
    CHECK_TEXT(output_of("(cond ('(car nil)))"), "\n(car nil)\n");
    check_cases("tests/c_api/adapter-0.5/language.cases");
    return 0;
}
