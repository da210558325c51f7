/* What the adapter for fLisp 0.10 needs beyond the current generation: its own Interpreter. */

#include <adapters/0.10/lisp.h>

#include "../current/shared.h"

Interpreter *lisp_interpreters;

static const Layout layout = {
    SHARED_LAYOUT,
    .generation = GENERATION_0_10,
    .result = offsetof(Interpreter, object),
    .error = offsetof(Interpreter, result),
    .message = offsetof(Interpreter, msg_buf),
    .input = offsetof(Interpreter, input),
    .output = offsetof(Interpreter, output),
    .debug = offsetof(Interpreter, debug),
    .all = &lisp_interpreters,
    .open = flisp_internal_open,
};

Interpreter *flisp_0_10_new(char **argv, const char *library_path,
                            FILE *input, FILE *output, FILE *debug)
{
    return flisp_internal_create(&layout, argv, library_path, input, output, debug);
}

void fl_debug(Interpreter *interp, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    flisp_internal_debug(interp, "\n", format, values);
    va_end(values);
}
