/* The library has the parts that it was built with, and names itself where one is missing. */

#include "embed/host.h"

static void shipped_definitions(void)
{
    GIVES("(> (length (mapcar symbol-value (filter boundp (apropos \"\")))) 450)", "t");
    GIVES("(sort-by abs '(-3 1 -2))", "(1 -2 -3)");
    GIVES("(progn (defun f () \"Its own.\" 1) (documentation 'f))", "\"(f)\\nIts own.\"");
}

#ifdef MINIMAL
#define PART(name, code, value) \
    CHECK(strstr(shown(eval(code)), "the minimal build of libflisp leaves out " name))
#else
#define PART(name, code, value) GIVES(code, value)
#endif

static void optional_parts(void)
{
    PART("json", "(json-parse \"[1]\")", "#(1)");
    PART("regex", "(regex-replace \"a\" \"o\" \"cat\")", "\"cot\"");
    PART("doc strings", "(substring (documentation 'vectorp) 0 15)", "\"(vectorp value)\"");
    PART("doc strings", "(substring (documentation 'sort-by) 0 18)", "\"(sort-by key list)\"");
    CHECK(!strstr(shown(eval("jsonic")), "leaves out"));
}

int main(void)
{
    run_tests((void (*const[])(void)){shipped_definitions, optional_parts, NULL});
}
