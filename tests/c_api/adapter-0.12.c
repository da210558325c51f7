/* A host that carries fLisp 0.12 in its tree. Its file extension is in the folder of this name. */

#define FLISP_FILE_EXTENSION
#include "../../include/adapters/0.12/lisp.c"

#define INPUT(interp) (interp)->input
#include "host.h"

int main(void)
{
    check_host();
    check_cases("tests/c_api/adapter-0.12/language.cases");
    return 0;
}
