#include <flisp/embed.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    const char *code = argc > 1 ? argv[1] : "(println (mapcar (lambda (n) (* n n)) '(1 2 3 4)))";
    Flisp *lisp = flisp_open();
    if (!lisp) return 1;
    if (!flisp_run(lisp, "hello", code, FLISP_TO_NUL)) puts(flisp_last_error(lisp));
    flisp_close(lisp);
}
