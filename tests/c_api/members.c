/* What C can reach through an object or the interpreter, and hand back to Lisp. */
#include <flisp/lisp.h>

#include "check.h"

FUNCTION(params_of) { return args->car->params; }
FUNCTION(host_output) { return &interp->output; }
FUNCTION(copy) { return newObjectFrom(interp, &args->car); }

static void parameters_are_a_copy(Interpreter *interp)
{
    RUN("(setq far 7 f (lambda (a b) (lambda () (list a b far))))");
    Object *f = flisp_keep(interp, interp->result);
    RUN(CHURN);
    CHECK_TEXT(printed(interp, f->params), "(a b)");
    RUN("(setq closure (f 1 2)) (setcdr (cdr (params-of f)) '(c d e far))");
    CHECK_VALUE("(list (closure) ((f 3 4)))", "((1 2 7) (3 4 7))");
}

static void the_output_member_is_the_standard_output(Interpreter *interp)
{
    CHECK_VALUE("(same (setq out (host-output)) *standard-output*)", "t");
    interp->output.fd = capture();
    RUN("(princ 'text out) (close out)");
    CHECK(strncmp(end_capture(interp->output.fd), "text", 4) == 0);
    interp->output.fd = NULL;
    RUN("(princ 'dropped out)");
}

static void a_nul_cuts_nothing(Interpreter *interp)
{
    RUN("(setq text (concat \"a\" (code-char 0) \"b\"))");
    CHECK_VALUE("(equal (copy text) text)", "t");
    CHECK_VALUE("(throw 'invalid-value text)", "error: a\\0b\n");
}

int main(void)
{
    Interpreter *interp = new_interpreter();
    CHECK(flisp_define_function(interp, "params-of", 1, 1, params_of, NULL));
    CHECK(flisp_define_function(interp, "host-output", 0, 0, host_output, NULL));
    CHECK(flisp_define_function(interp, "copy", 1, 1, copy, NULL));
    parameters_are_a_copy(interp);
    the_output_member_is_the_standard_output(interp);
    a_nul_cuts_nothing(interp);
    flisp_destroy(interp);
    return 0;
}
