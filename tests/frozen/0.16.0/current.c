/* A host of <flisp/lisp.h> and its extensions. */
#include <flisp/double.h>
#include <flisp/file.h>
#include <flisp/lisp.h>
#include <flisp/posix.h>
#include <flisp/string.h>

#include "require.h"

static Object mode = {.string = "mode"};

static Object *swap(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    FLISP_CHECK_TYPE(FLISP_ARG_ONE, type_cons, "(swap pair) - pair");
    GC_CHECKPOINT;
    GC_TRACE(car, FLISP_ARG_ONE->cdr);
    GC_TRACE(cdr, FLISP_ARG_ONE->car);
    GC_RETURN(newCons(interp, car, cdr));
}

static Object *refuse(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    if (FLISP_HAS_ARG_TWO)
        exceptionWithObject(interp, FLISP_ARG_TWO, range_error, "past %" PRId64, FLISP_ARG_ONE->integer);
    exception(interp, io_error, "no %s", "more");
}

static Object *value_of(Interpreter *interp, char *code)
{
    flisp_eval(interp, code);
    REQUIRE(FLISP_RESULT_CODE(interp) == nil);
    return interp->result;
}

static void objects(Interpreter *interp)
{
    REQUIRE(value_of(interp, "(* 6 7)")->type == type_integer);
    REQUIRE(interp->result->value == 42 && interp->result->integer == 42);
    REQUIRE(value_of(interp, "1.5")->type == type_double && interp->result->number == 1.5);
    REQUIRE(value_of(interp, "argv0")->type == type_string && !strcmp(interp->result->string, "host"));
    REQUIRE(value_of(interp, "'(t)")->car == t && interp->result->cdr == nil);
    REQUIRE(value_of(interp, "'name")->type == type_symbol);
    REQUIRE(interp->result == newSymbol(interp, "name"));

    flisp_register_constant(interp, &mode, &mode);
    REQUIRE(value_of(interp, "mode") == &mode);

    Object *items[] = {newSymbol(interp, "list"), newInteger(interp, 1), newDouble(interp, 0.5),
                       newString(interp, "a\\"), newStringWithLength(interp, "bc", 1), flisp_empty_string};
    Object *form = nil;
    for (size_t i = sizeof items / sizeof *items; i-- > 0;)
        form = newCons(interp, &items[i], &form);
    flisp_expr(interp, form);
    FILE *file = tmpfile();
    flisp_write_object(interp, file, FLISP_RESULT_OBJECT(interp), true);
    require_contents(file, "(1 0.5 \"a\\\\\" \"b\" \"\")");
}

static void primitives(Interpreter *interp)
{
    Primitive *primitive = flisp_register_primitive(interp, "refuse", 1, 2, type_integer, refuse);
    REQUIRE(primitive && primitive->nMaxArgs == 2 && primitive->eval == refuse);
    REQUIRE(flisp_register_primitive(interp, "swap", 1, 1, nil, swap));
    REQUIRE(value_of(interp, "(swap '(1 . 2))")->car->value == 2);

    flisp_eval(interp, "(swap 1)");
    REQUIRE(FLISP_RESULT_CODE(interp) == wrong_type_argument);
    flisp_eval(interp, "(refuse)");
    REQUIRE(FLISP_RESULT_CODE(interp) == wrong_number_of_arguments);
    flisp_eval(interp, "(refuse 1)");
    REQUIRE(FLISP_RESULT_CODE(interp) == io_error && !strcmp(FLISP_RESULT_MESSAGE(interp)->string, "no more"));
    flisp_eval(interp, "(refuse 1 2)");
    FILE *file = tmpfile();
    flisp_write_error(interp, file);
    require_contents(file, "error: '2', past 1\n");
}

static void streams(Interpreter *interp)
{
    FILE *input = file_with("(fnmatch \"*.c\" \"a.c\") (char-code \"\xc3\xa9\")");
    interp->input.fd = input;
    interp->output.fd = tmpfile();
    interp->debug.fd = tmpfile();
    value_of(interp, NULL);
    fl_debug(interp, "%d\n", 7);
    fclose(input);
    require_contents(interp->output.fd, "t\n233\n");
    require_contents(interp->debug.fd, "7\n");
    interp->input.fd = interp->output.fd = interp->debug.fd = NULL;
}

int main(void)
{
    char *argv[] = {"host", NULL};
    Interpreter *interp = flisp_new(0, argv, NULL, NULL, NULL, NULL);
    REQUIRE(interp && interp == flisp_interpreters);
    REQUIRE(flisp_file_register(interp) && flisp_posix_register(interp));
    REQUIRE(flisp_string_register(interp) && flisp_double_register(interp));
    objects(interp);
    primitives(interp);
    streams(interp);
    REQUIRE(flisp_char_length('\xe2') == 3 && flisp_char_count(interp, "\xc3\xa9z", 3) == 2);
    REQUIRE(flisp_char_index(interp, "\xc3\xa9z", 1) == 2);
    flisp_destroy(interp);
    return 0;
}
