/* A host that carries fLisp 0.10 in its tree. Its primitives are in the folder of this name. */

#define FLISP_FEMTO_EXTENSION
#include "../../include/adapters/0.10/lisp.c"

#include "check.h"

int main(void)
{
    Interpreter *interp = lisp_new(FLISP_MIN_MEMORY, NULL, NULL, NULL, NULL, NULL);
    CHECK(lisp_interpreters == interp);

    interp->output = capture();
    lisp_eval_string(interp, "(setq text \"ab\") (insert-string text)");
    CHECK(interp->result == nil && interp->object->type == type_integer);
    CHECK_TEXT(end_capture(interp->output), "\"ab\"\n2\n");
    CHECK_TEXT(inserted, "ab");
    interp->output = NULL;

    lisp_eval_string(interp, "(insert-string 1)");
    CHECK(interp->result == wrong_type_argument && interp->object->integer == 1);
    lisp_eval_string(interp, "(insert-string)");
    CHECK(interp->result == wrong_num_of_arguments);
    CHECK_TEXT(interp->msg_buf, "expects at least 1 arguments");
    lisp_eval_string(interp, "(mapcar (lambda (kind) (eq kind (car (catch (car)))))"
                             "        (list 'wrong-num-of-arguments wrong-number-of-arguments))");
    CHECK(interp->object->car == t && interp->object->cdr->car == t);
    lisp_eval_string(interp, "(list '#hash (string (open \"\" \">\")))");
    CHECK_TEXT(interp->object->car->string, "#hash");
    CHECK(strstr(interp->object->cdr->car->string, ", >STRING>"));
    lisp_eval_string(interp, "(substring \"ab\" 3)");
    CHECK_TEXT(interp->msg_buf, "(substring str [start [end]]) - start out of range");
    lisp_eval(interp);
    CHECK(interp->result == invalid_value);

    lisp_eval3(interp, "text");
    CHECK(interp->object->car == nil);
    CHECK_TEXT(interp->object->cdr->cdr->car->string, "ab");
    lisp_eval3(interp, "unbound");
    FILE *file = capture();
    lisp_write_error2(interp, file);
    CHECK_TEXT(end_capture(file), "error: 'unbound', has no value\n");

    lisp_destroy(interp);
    return 0;
}
