/* <flisp/lisp.h> and its extensions, used the ways that hosts of 0.14 to 0.16 use them. */

#include <flisp/double.h>
#include <flisp/file.h>
#include <flisp/posix.h>
#include <flisp/string.h>

#include "check.h"

static void results_are_in_the_fields(Interpreter *interp)
{
    RUN("(list 9223372036854775807 1.5 \"é\" 'name car (lambda (a) a))");
    Object *list = FLISP_RESULT_OBJECT(interp);
    CHECK(FLISP_RESULT_CODE(interp) == nil && list->type == type_cons);
    CHECK(list->car->type == type_integer && list->car->integer == INT64_MAX);
    CHECK(list->car->value == INT64_MAX);
    list = list->cdr;
    CHECK(list->car->type == type_double && list->car->number == 1.5);
    list = list->cdr;
    CHECK(list->car->type == type_string && strcmp(list->car->string, "é") == 0);
    list = list->cdr;
    CHECK(list->car->type == type_symbol && list->car == newSymbol(interp, "name"));
    list = list->cdr;
    CHECK(list->car->type == type_primitive && strcmp(list->car->primitive->name, "car") == 0);
    list = list->cdr;
    CHECK(list->car->type == type_lambda && list->car->body->car == list->car->params->car);

    RUN("(list (lambda (&optional (a 1)) a) #s(point x 1.5))");
    list = FLISP_RESULT_OBJECT(interp);
    CHECK_TEXT(printed(interp, list->car->params), "(&optional (a 1))");
    CHECK_TEXT(printed(interp, list->car->body), "(a)");
    CHECK(list->cdr->car->type == newSymbol(interp, "type-record"));
    CHECK_TEXT(printed(interp, list->cdr->car), "#s(point x 1.5)");

    CHECK_VALUE("(list argv0 argv script_dir)", "(\"host\" (\"one\") \"library\")");
    RUN("\"(+ 1 2)\"");
    CHECK_VALUE(interp->result->string, "3");
}

static void errors_are_symbols(Interpreter *interp)
{
    CHECK_VALUE("(setq x 1) unbound (setq x 2)", "error: 'unbound', has no value\n");
    CHECK(interp->error == invalid_value && interp->result == newSymbol(interp, "unbound"));
    CHECK_TEXT(FLISP_RESULT_MESSAGE(interp)->string, "has no value");
    CHECK_VALUE("x", "1");
    CHECK_ERROR("(car)", "wrong-number-of-arguments");
    CHECK(interp->error == wrong_num_of_arguments);
    CHECK_VALUE("(throw 'mine \"100%s\")", "error: 100%s\n");
    const char *line = outcome(interp, "(let twice ((s \"é\") (n 12))"
                                       "  (if (= n 0) (s) (twice (concat s s) (- n 1))))");
    CHECK(strlen(line) > 400 && strlen(line) < 512 && strstr(line, "é...', is not a function\n"));
    CHECK_VALUE("7 (throw end-of-file \"over\") 8", "7");
    CHECK_VALUE(NULL, "error: no input stream configured\n");
}

static void null_is_refused(Interpreter *interp)
{
    flisp_eval(NULL, "1");
    flisp_expr(NULL, nil);
    flisp_write_error(interp, NULL);
    flisp_write_object(NULL, stdout, nil, true);
    flisp_register_constant(NULL, nil, nil);
    flisp_destroy(NULL);
    fl_debug(NULL, "nothing");
    CHECK(!flisp_posix_register(NULL) && !newInteger(NULL, 1));
    CHECK(!newString(interp, NULL) && !newSymbol(interp, NULL) && !newCons(interp, NULL, &nil));
    CHECK(!flisp_register_primitive(interp, NULL, 0, 0, nil, doubleAdd));
    CHECK(!flisp_register_primitive(interp, "nothing", 0, 0, nil, NULL));
    RUN("1");
    flisp_expr(interp, NULL);
    CHECK(interp->error == invalid_value);
}

static void streams_can_be_swapped(Interpreter *interp)
{
    char text[] = "\"one\" (car 2) rest";
    interp->input.fd = fmemopen(text, strlen(text), "r");
    interp->output.fd = capture();
    flisp_eval(interp, NULL);
    CHECK(interp->error == wrong_type_argument && getc(interp->input.fd) == ' ');
    flisp_expr(interp, t);
    CHECK(interp->result == t);
    /* Left dangling, as an editor does with its start-up file. */
    fclose(interp->input.fd);
    CHECK_TEXT(end_capture(interp->output.fd), "\"one\"\n");
    interp->output.fd = NULL;
    CHECK_VALUE("(+ 1 2)", "3");
    interp->input.fd = NULL;

    interp->debug.fd = capture();
    fl_debug(interp, "%d apples", 3);
    CHECK_TEXT(end_capture(interp->debug.fd), "3 apples");
    interp->debug.fd = NULL;
}

PRIMITIVE(sum)
{
    int64_t total = 0;
    for (Object *rest = *args; rest != nil; rest = rest->cdr)
        total += rest->car->integer;
    return newInteger(interp, total);
}

PRIMITIVE(pair_up)
{
    GC_CHECKPOINT;
    FLISP_CHECK_TYPE(FLISP_ARG_ONE, type_string, "(pair-up s [x]) - s");
    GC_TRACE(copy, newStringWithLength(interp, FLISP_ARG_ONE->string, 4));
    GC_TRACE(other, FLISP_HAS_ARG_TWO ? FLISP_ARG_TWO : flisp_empty_string);
    GC_RETURN(newCons(interp, copy, other));
}

PRIMITIVE(complain)
{
    Object on_stack = {.type = type_integer, .integer = 5};
    if (FLISP_HAS_ARGS)
        exception(interp, io_error, "%s", FLISP_ARG_ONE->string);
    exceptionWithObject(interp, &on_stack, range_error, "%d is too far", 5);
}

PRIMITIVE(jump_by_hand)
{
    setInterpreterResult(interp, t, not_found, "gone");
    longjmp(*interp->catch, 2);
}

PRIMITIVE(return_null)
{
    return NULL;
}

PRIMITIVE(run)
{
    flisp_eval(interp, FLISP_ARG_ONE->string);
    if (FLISP_HAS_ARG_TWO)
        exceptionWithObject(interp, FLISP_ARG_ONE, interp->error, "in %s", interp->message.string);
    return interp->error == nil ? interp->result : interp->error;
}

static void primitives_extend_it(Interpreter *interp)
{
    Primitive *primitive = flisp_register_primitive(interp, "sum", 0, -1, type_integer, sum);
    CHECK(primitive && primitive->eval == sum && strcmp(primitive->name, "sum") == 0);
    CHECK(flisp_register_primitive(interp, "sum", 0, -1, type_integer, sum));
    REGISTER("pair-up", 1, 2, pair_up);

    CHECK_VALUE("(list (sum) (apply sum '(1 2 3)) (mapcar sum '(4)))", "(0 6 (4))");
    CHECK_ERROR("(sum 1 \"2\")", "wrong-type-argument");
    CHECK_ERROR("(pair-up)", "wrong-number-of-arguments");
    CHECK_VALUE("(pair-up \"a\\\\nbc\")", "(\"a\\\\nb\" . \"\")");
    CHECK_VALUE("(string-length (car (pair-up \"a\")))", "1");
    CHECK_VALUE("(pair-up 1)",
                "error: '1', (pair-up s [x]) - s expected type-string, got: type-integer\n");
}

static void primitives_fail_safely(Interpreter *interp)
{
    REGISTER("complain", 0, 1, complain);
    REGISTER("jump-by-hand", 0, 0, jump_by_hand);
    REGISTER("return-null", 0, 0, return_null);
    REGISTER("run", 1, 2, run);

    CHECK_VALUE("(catch (complain))", "(range-error \"5 is too far\" 5)");
    CHECK_VALUE("(catch (jump-by-hand))", "(not-found \"gone\" t)");
    CHECK_VALUE("(catch (complain)) (return-null)",
                "error: 'return-null', the primitive returned NULL\n");
    CHECK_VALUE("(list (run \"(complain)\") (run \"(run \\\"7\\\")\"))", "(range-error 7)");
    CHECK_VALUE("(catch (run \"(complain)\" t))",
                "(range-error \"in 5 is too far\" \"(complain)\")");

    CHECK_ERROR("(complain (let twice ((s \"é\")) (if (> (string-length s) 4000) s"
                "  (twice (concat s s)))))",
                "io-error");
    size_t length = strlen(interp->message.string);
    CHECK(length > WRITE_FMT_BUFSIZ - 8 && length < WRITE_FMT_BUFSIZ);
    CHECK_TEXT(interp->message.string + length - 5, "é...");
}

static Object *mode = &(Object){.string = "Mode"};
static Object *title = &(Object){.string = "title"};
static Object *title_text = &(Object){.string = "A Title"};

PRIMITIVE(is_own)
{
    Object *object = FLISP_ARG_ONE->type == type_cons ? FLISP_ARG_ONE->car : FLISP_ARG_ONE;
    return object == mode || object == title_text ? t : nil;
}

static void constants_keep_their_address(Interpreter *interp)
{
    REGISTER("own?", 1, 1, is_own);
    CHECK_VALUE("(setq early '(Mode)) (own? early)", "nil");
    title_text->type = type_string;
    for (int round = 0; round < 2; round++) {
        flisp_register_constant(interp, mode, NULL);
        flisp_register_constant(interp, title, title_text);
    }
    CHECK(mode->type == type_symbol);
    CHECK_VALUE(CHURN "(mapcar own? (list Mode (intern \"Mode\") early title))", "(t t t t)");
    CHECK_ERROR("(setq Mode 1)", "wrong-type-argument");

    flisp_register_constant(interp, title, newString(interp, "Another"));
    RUN(CHURN);
    flisp_expr(interp, title);
    CHECK_TEXT(interp->result->string, "Another");
}

static void extensions_are_opt_in(Interpreter *interp)
{
    CHECK_ERROR("popen", "invalid-value");
    CHECK_ERROR("run-program", "invalid-value");
    CHECK_ERROR("delete-file", "invalid-value");
    CHECK(flisp_file_register(interp) && flisp_posix_register(interp));
    CHECK_VALUE("(list (run-program '(\"true\")) (file-exists-p \"/\"))", "((0 \"\" \"\") t)");
    CHECK(flisp_string_register(interp) && flisp_double_register(interp));
    CHECK_VALUE("(list (system \"exit 0\") (char-code \"€\") (d* 1.5 2.0))", "(0 8364 3)");

    CHECK(flisp_register_primitive(interp, "plus", 2, 2, nil, doubleAdd));
    CHECK_VALUE("(plus 1.5 0.25)", "1.75");
    CHECK_ERROR("(plus 1.5 t)", "wrong-type-argument");
    for (const char *digit = "2.5"; *digit; digit++)
        addCharToBuf(interp, *digit);
    CHECK(readDouble(interp)->number == 2.5);

    CHECK(flisp_char_length('a') == 1 && flisp_char_length("😀"[0]) == 4);
    CHECK(flisp_char_index(interp, "é€x", 2) == 5 && flisp_char_index(interp, "é", 9) == 2);
    CHECK(flisp_char_count(interp, "é€\xffx", SIZE_MAX) == 4);
}

PRIMITIVE(quit)
{
    flisp_destroy(interp);
    return newInteger(interp, 0);
}

static void a_primitive_can_destroy_its_interpreter(Interpreter *interp)
{
    REGISTER("quit", 0, 0, quit);
    flisp_eval(interp, "(run \"(quit)\") (let forever () (forever))");
    CHECK(flisp_interpreters == NULL);
}

int main(void)
{
    CHECK(nil->type == type_symbol && flisp_empty_string->type == type_string);
    char *argv[] = {"host", "one", NULL};
    Interpreter *interp = flisp_new(0, argv, "library", NULL, NULL, NULL);
    CHECK(interp && flisp_interpreters == interp);

    results_are_in_the_fields(interp);
    errors_are_symbols(interp);
    null_is_refused(interp);
    streams_can_be_swapped(interp);
    primitives_extend_it(interp);
    primitives_fail_safely(interp);
    constants_keep_their_address(interp);
    extensions_are_opt_in(interp);
    a_primitive_can_destroy_its_interpreter(interp);
    return 0;
}
