/* The Interpreter of fLisp 0.12 and 0.13, which differs only in the type of its last member. */

#include <adapters/0.13/lisp.h>

#include "../current/shared.h"

static void open_0_12(Interpreter *interp)
{
    flisp_internal_open(interp);
    interp->message.type = type_string;
    interp->message.size = sizeof interp->message;
}

static void open_0_13(Interpreter *interp)
{
    open_0_12(interp);
    interp->input = (Object){type_stream, sizeof(Object), {.path = flisp_empty_string}};
}

#define LAYOUT(version, input_member)                     \
    {                                                     \
        SHARED_LAYOUT,                                    \
        .generation = GENERATION_##version,               \
        .result = offsetof(Interpreter, result),          \
        .error = offsetof(Interpreter, error),            \
        .message = offsetof(Interpreter, message.string), \
        .input = offsetof(Interpreter, input_member),     \
        .output = offsetof(Interpreter, output),          \
        .debug = offsetof(Interpreter, debug),            \
        .all = &lisp_interpreters,                        \
        .open = open_##version,                           \
    }

Interpreter *flisp_0_12_new(char **argv, const char *library_path,
                            FILE *input, FILE *output, FILE *debug)
{
    static const Layout layout = LAYOUT(0_12, input);
    return flisp_internal_create(&layout, argv, library_path, input, output, debug);
}

Interpreter *flisp_0_13_new(char **argv, const char *library_path,
                            FILE *input, FILE *output, FILE *debug)
{
    static const Layout layout = LAYOUT(0_13, input.fd);
    return flisp_internal_create(&layout, argv, library_path, input, output, debug);
}
