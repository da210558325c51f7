#include <flisp/control.h>

#include "contender.h"

static int64_t evaluate(Interpreter *interp, const char *code)
{
    flisp_eval(interp, code);
    REQUIRE(FLISP_RESULT_CODE(interp) == nil);
    return FLISP_RESULT_OBJECT(interp)->value;
}

static void *create(void)
{
    Interpreter *interp = flisp_new(0, NULL, NULL, NULL, NULL, NULL);
    REQUIRE(interp);
    REQUIRE(evaluate(interp, "(+ 1 2)") == 3);
    return interp;
}

static void destroy(void *interp)
{
    flisp_destroy(interp);
}

static Object *add(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    return newInteger(interp, FLISP_ARG_ONE->value + FLISP_ARG_TWO->value);
}

static void prepare(void *interp)
{
    REQUIRE(flisp_register_primitive(interp, "add", 2, 2, type_integer, add));
    evaluate(interp, LISP_DEFINITIONS);
}

static void evaluate_strings(void *interp, long count)
{
    for (long i = 0; i < count; i++)
        REQUIRE(evaluate(interp, "(sum 1 2)") == 3);
}

static void call_primitives(void *interp, long count)
{
    char code[64];
    snprintf(code, sizeof code, "(count-up %ld)", count);
    REQUIRE(evaluate(interp, code) == count);
}

static void call_functions(void *interp, long count)
{
    Object *sum = flisp_keep(interp, flisp_get_global(interp, "sum"));
    for (long i = 0; i < count; i++) {
        Object *args[] = {newInteger(interp, i), newInteger(interp, 1)};
        Object *result = flisp_call(interp, sum, 2, args);
        REQUIRE(result && result->value == i + 1);
    }
    flisp_release(interp, sum);
}

const Contender older_contender = {create, destroy, prepare, evaluate_strings, call_primitives, call_functions};
