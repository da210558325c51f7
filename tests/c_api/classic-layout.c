/* The numbers that a binary built against fLisp 0.3's own header has compiled in. */

#include <lisp.h>

#include "check.h"

int main(void)
{
    CHECK(TYPE_NUMBER == 0 && TYPE_CONS == 3 && TYPE_STREAM == 8 && TYPE_MOVED == -1);
    CHECK(FLISP_ERROR == 1 && FLISP_USER == 4 && FLISP_WRONG_TYPE == 8 && FLISP_GC_ERROR == 13);

    CHECK(sizeof(Object) == 48 && offsetof(Object, size) == 8 && offsetof(Object, number) == 16);
    CHECK(offsetof(Object, cdr) == 24 && offsetof(Object, fd) == 24 && offsetof(Object, len) == 40);

    CHECK(offsetof(Interpreter, object) == 0 && offsetof(Interpreter, message) == 8);
    CHECK(offsetof(Interpreter, result) == 2056 && offsetof(Interpreter, input) == 2064);
    CHECK(offsetof(Interpreter, output) == 2072 && offsetof(Interpreter, debug) == 2080);
    CHECK(offsetof(Interpreter, theRoot) == 2088);
    CHECK(offsetof(Interpreter, next) == 2200 + sizeof(jmp_buf));
    return 0;
}
