/* The numbers that a binary built against fLisp 0.3's own header has compiled in. */

#include <lisp.h>

#include "check.h"

#define WORD sizeof(void *)

int main(void)
{
    CHECK(TYPE_NUMBER == 0 && TYPE_CONS == 3 && TYPE_STREAM == 8 && TYPE_MOVED == -1);
    CHECK(FLISP_ERROR == 1 && FLISP_USER == 4 && FLISP_WRONG_TYPE == 8 && FLISP_GC_ERROR == 13);

    CHECK(sizeof(Object) == 6 * WORD && offsetof(Object, size) == WORD);
    CHECK(offsetof(Object, number) == 2 * WORD && offsetof(Object, cdr) == 3 * WORD);
    CHECK(offsetof(Object, fd) == 3 * WORD && offsetof(Object, len) == 5 * WORD);

    CHECK(offsetof(Interpreter, object) == 0 && offsetof(Interpreter, message) == WORD);
    CHECK(offsetof(Interpreter, result) == 2048 + WORD);
    CHECK(offsetof(Interpreter, input) == 2048 + 2 * WORD);
    CHECK(offsetof(Interpreter, output) == 2048 + 3 * WORD);
    CHECK(offsetof(Interpreter, debug) == 2048 + 4 * WORD);
    CHECK(offsetof(Interpreter, theRoot) == 2048 + 5 * WORD);
    CHECK(offsetof(Interpreter, memory) == 2048 + 14 * WORD);
    /* ARM aligns its jmp_buf to eight bytes. */
    size_t jump = 2048 + 15 * WORD + (15 * WORD) % _Alignof(jmp_buf);
    CHECK(offsetof(Interpreter, next) == jump + sizeof(jmp_buf) + 4 * WORD);
    return 0;
}
