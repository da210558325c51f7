#include <flisp/lisp.h>

int main(int argc, char **argv)
{
    Interpreter *interp = flisp_new(0, argv, NULL, NULL, stdout, NULL);
    if (!interp) return 1;
    flisp_eval(interp, argc > 1 ? argv[1] : "(mapcar (lambda (n) (* n n)) '(1 2 3 4))");
    if (FLISP_RESULT_CODE(interp) != nil) flisp_write_error(interp, stderr);
    flisp_destroy(interp);
}
