#include <flisp/embed.h>

#include "contender.h"

#include <stdio.h>

static int64_t evaluate(Flisp *lisp, const char *code)
{
    int64_t value;
    REQUIRE(flisp_to_integer(lisp, flisp_run(lisp, NULL, code, FLISP_TO_NUL), &value));
    return value;
}

static void *create(void)
{
    Flisp *lisp = flisp_open();
    REQUIRE(evaluate(lisp, "(+ 1 2)") == 3);
    return lisp;
}

static void destroy(void *lisp)
{
    flisp_close(lisp);
}

static FlispValue add(Flisp *lisp, size_t count, const FlispValue *args, void *data)
{
    (void)count, (void)data;
    int64_t a, b;
    if (!flisp_to_integer(lisp, args[0], &a) || !flisp_to_integer(lisp, args[1], &b))
        return FLISP_NONE;
    return flisp_integer(lisp, a + b);
}

static void prepare(void *lisp)
{
    REQUIRE(flisp_register(lisp, "add", 2, 2, add, NULL));
    evaluate(lisp, LISP_DEFINITIONS);
}

static void evaluate_strings(void *lisp, long count)
{
    for (long i = 0; i < count; i++)
        REQUIRE(evaluate(lisp, "(sum 1 2)") == 3);
}

static void call_primitives(void *lisp, long count)
{
    char code[64];
    snprintf(code, sizeof code, "(count-up %ld)", count);
    REQUIRE(evaluate(lisp, code) == count);
}

static void call_functions(void *lisp, long count)
{
    FlispValue sum = flisp_global(lisp, "sum");
    for (long i = 0; i < count; i++) {
        FlispValue args[] = {flisp_integer(lisp, i), flisp_integer(lisp, 1)};
        int64_t result;
        REQUIRE(flisp_to_integer(lisp, flisp_apply(lisp, sum, 2, args), &result) && result == i + 1);
    }
}

const Contender flisp_contender = {create, destroy, prepare, evaluate_strings, call_primitives, call_functions};
