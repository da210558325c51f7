/* A host that carries fLisp 0.4 in its tree, and has no primitives. The rest is as in 0.5. */

#include "../../include/adapters/0.4/lisp.c"

#include "cases.h"

int main(void)
{
    CHECK_TEXT(FL_VERSION, "0.4");
    check_cases("tests/c_api/adapter-0.4/language.cases");
    check_cases("tests/c_api/adapter-0.5/language.cases");
    return 0;
}
