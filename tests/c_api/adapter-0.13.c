/* A host that carries fLisp 0.13 in its tree. Its file extension is that of the test for 0.12. */

#define FLISP_FILE_EXTENSION
#include "../../include/adapters/0.13/lisp.c"

#define INPUT(interp) (interp)->input.fd
#include "adapter-0.12/host.h"

int main(void)
{
    check_host();
    check_cases("tests/c_api/adapter-0.13/language.cases");
    return 0;
}
