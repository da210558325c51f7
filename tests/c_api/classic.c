/* <lisp.h>: evaluating, errors, streams and extensions. */

#include <lisp.h>

#include "check.h"

#include <pthread.h>

static Interpreter *interp;

static const char *outcome(const char *text)
{
    ResultCode code = lisp_eval_string(interp, text, nil);
    FILE *file = capture();
    if (code == FLISP_OK)
        lisp_write_object(interp, file, interp->object, true, nil);
    else
        lisp_write_error(interp, file, nil);
    return end_capture(file);
}

static ResultCode failure(const char *text)
{
    CHECK(lisp_eval_string(interp, text, nil) == FLISP_ERROR && interp->message[0]);
    return interp->result;
}

static void results_are_in_the_fields(void)
{
    CHECK(lisp_eval_string(interp, "(setq x 20) (+ x 1.5)", nil) == FLISP_OK);
    CHECK(interp->result == FLISP_OK && interp->message[0] == '\0');
    CHECK(interp->object->type == TYPE_NUMBER && interp->object->number == 21.5);

    lisp_eval_string(interp, "(cons \"text\" '(symbol t))", nil);
    Object *list = interp->object;
    CHECK(list->type == TYPE_CONS && list->car->type == TYPE_STRING);
    CHECK_TEXT(list->car->string, "text");
    CHECK_TEXT(list->cdr->car->string, "symbol");
    CHECK(list->cdr->cdr->car == t && list->cdr->cdr->cdr == nil);

    lisp_eval_string(interp, "(string.length \"four\")", nil);
    CHECK(interp->object->type == TYPE_NUMBER && interp->object->number == 4);
    lisp_eval_string(interp, "(lambda (a) a)", nil);
    CHECK(interp->object->type == TYPE_LAMBDA);
    CHECK_TEXT(interp->object->params->car->string, "a");
    lisp_eval_string(interp, "car", nil);
    CHECK(interp->object->type == TYPE_PRIMITIVE);
    CHECK_TEXT(interp->object->name, "car");

    CHECK_TEXT(outcome("(cons argv0 (cons script_dir argv))"), "(\"host\" \"library\" \"one\")");
}

static void errors_have_their_codes(void)
{
    CHECK(failure("(car 1") == FLISP_READ_INCOMPLETE);
    CHECK(failure(")") == FLISP_READ_INVALID);
    CHECK(failure("(car 1)") == FLISP_WRONG_TYPE && interp->object->number == 1);
    CHECK(failure("(car)") == FLISP_PARAMETER_ERROR);
    CHECK(failure("(signal 'mine '(1))") == FLISP_USER);
    CHECK(failure("unbound") == FLISP_INVALID_VALUE);
    CHECK_TEXT(outcome("unbound"), "error: 'unbound', has no value\n");

    CHECK(failure("(setq down (lambda () (+ 1 (down)))) (down)") == FLISP_ERROR);
    CHECK_TEXT(flisp_error_kind(interp), "stack-overflow");
    CHECK_TEXT(outcome("x"), "20");
}

static void null_is_refused(void)
{
    CHECK(lisp_eval(interp, nil) == FLISP_INVALID_VALUE);
    CHECK_TEXT(interp->message, "no input stream to evaluate");
    CHECK(lisp_eval_string(interp, NULL, nil) == FLISP_INVALID_VALUE);
    CHECK(interp->result == FLISP_INVALID_VALUE);
    CHECK(lisp_eval(NULL, nil) == FLISP_INVALID_VALUE);
    CHECK(lisp_eval_string(NULL, "1", nil) == FLISP_INVALID_VALUE);
    CHECK(lisp_eval_string(interp, "1", NULL) == FLISP_OK);
    CHECK(lisp_eval_string(interp, "", nil) == FLISP_OK);
    CHECK(!lisp_register_primitive(interp, "nothing", 0, 0, NULL));
    lisp_write_object(interp, NULL, nil, true, nil);
    lisp_write_object(interp, stdout, NULL, true, nil);
    lisp_write_error(interp, NULL, nil);
    lisp_write_error(NULL, stdout, nil);
    lisp_destroy(NULL);
}

static void streams_can_be_swapped(void)
{
    char text[] = "1 \"two\" (car 3) 4";
    interp->input = fmemopen(text, strlen(text), "r");
    interp->output = capture();
    CHECK(lisp_eval(interp, nil) == FLISP_ERROR);
    CHECK_TEXT(captured, "1\n\"two\"\n");
    CHECK(lisp_eval(interp, nil) == FLISP_OK && interp->object->number == 4);
    fclose(interp->input);
    CHECK_TEXT(end_capture(interp->output), "1\n\"two\"\n4\n");
    interp->input = interp->output = NULL;
}

static Object *join(Object **args, GC_PARAM)
{
    TWO_STRING_ARGS(join);
    GC_TRACE(length, newNumber(strlen(first->string) + strlen(second->string), GC_ROOTS));
    GC_TRACE(word, newSymbol(second->string, GC_ROOTS));
    return newCons(word, length, GC_ROOTS);
}

static Object *root(Object **args, GC_PARAM)
{
    ONE_NUMBER_ARG(root);
    if (num->number < 0)
        exception(interp, FLISP_INVALID_VALUE, "%g has no root", num->number);
    return newNumber(num->number / 2, GC_ROOTS);
}

static Object *run(Object **args, GC_PARAM)
{
    ONE_STRING_ARG(run);
    return lisp_eval_string(interp, arg->string, GC_ROOTS) ? arg : interp->object;
}

static void primitives_extend_it(void)
{
    CHECK(lisp_register_primitive(interp, "join", 2, -2, join));
    CHECK(lisp_register_primitive(interp, "root", 1, 1, root));
    CHECK(lisp_register_primitive(interp, "run", 1, 1, run));

    CHECK_TEXT(outcome("(join \"a\" \"bc\")"), "(bc . 3)");
    CHECK_TEXT(outcome("(join \"a\" 1)"),
               "error: '1', (join first second) - second is not a string\n");
    CHECK(failure("(join \"a\" \"b\" \"c\")") == FLISP_PARAMETER_ERROR);
    CHECK_TEXT(interp->message, "expects a multiple of 2 arguments");
    CHECK(failure("(root -4)") == FLISP_INVALID_VALUE);
    CHECK_TEXT(interp->message, "-4 has no root");
    CHECK_TEXT(outcome("(+ 1 (run \"(root 4)\"))"), "3");
    CHECK_TEXT(outcome("(run \"(root -4)\")"), "\"(root -4)\"");
    CHECK(interp->result == FLISP_OK);
}

static FILE *earlier_output;

/* As Femto does it, with one variable for any depth. */
static Object *run_aside(Object **args, GC_PARAM)
{
    ONE_STRING_ARG(aside);
    earlier_output = interp->output;
    interp->output = tmpfile();
    CHECK(lisp_eval_string(interp, arg->string, GC_ROOTS) == FLISP_OK);
    fclose(interp->output);
    interp->output = earlier_output;
    return interp->object;
}

static void nested_evaluations_leave_the_output_alone(void)
{
    CHECK(lisp_register_primitive(interp, "aside", 1, 1, run_aside));
    FILE *file = interp->output = capture();
    CHECK(lisp_eval_string(interp, "(aside \"(aside \\\"7\\\")\") 8", nil) == FLISP_OK);
    CHECK(interp->output == file);
    CHECK_TEXT(end_capture(file), "7\n8\n");
    interp->output = NULL;
}

static void traced_objects_outlast_evaluations(GC_PARAM)
{
    lisp_eval_string(interp, "(cons 1 \"traced\")", GC_ROOTS);
    GC_TRACE(pair, interp->object);
    GC_TRACE(number, newNumber(7, GC_ROOTS));
    lisp_eval_string(interp, "(defun spin (n l) (cond ((< 0 n) (spin (- n 1) (cons n l)))))",
                     GC_ROOTS);
    for (int round = 0; round < 3; round++)
        CHECK(!lisp_eval_string(interp, "(spin 50000 nil) (join \"a\" \"b\")", GC_ROOTS));
    CHECK((*pair)->car->number == 1 && (*number)->number == 7);
    CHECK_TEXT((*pair)->cdr->string, "traced");
}

static void interpreters_are_independent(void)
{
    Interpreter *second = lisp_new(0, NULL, NULL, NULL, NULL, NULL);
    CHECK(lisp_interpreters == second && second->next == interp && interp->next == second);
    CHECK(lisp_eval_string(second, "x", nil) == FLISP_ERROR);
    CHECK_TEXT(outcome("(root x)"), "10");
    lisp_destroy(second);
    CHECK(lisp_interpreters == interp && interp->next == interp);
}

/* Classic constructors have no parameter for their interpreter. */
static void *work_alone(void *unused)
{
    Interpreter *own = lisp_new(0, NULL, NULL, NULL, NULL, NULL);
    CHECK(lisp_register_primitive(own, "join", 2, 2, join));
    for (int round = 0; round < scaled(2000); round++) {
        CHECK(lisp_eval_string(own, "(join \"a\" \"bc\")", nil) == FLISP_OK);
        CHECK(own->object->cdr->number == 3);
        CHECK(lisp_eval_string(own, "(join 1 2)", nil) == FLISP_ERROR);
        CHECK(own->result == FLISP_WRONG_TYPE);
    }
    lisp_destroy(own);
    return unused;
}

static void threads_share_nothing(void)
{
    pthread_t threads[8];
    for (int index = 0; index < 8; index++)
        CHECK(pthread_create(&threads[index], NULL, work_alone, NULL) == 0);
    for (int index = 0; index < 8; index++)
        CHECK(pthread_join(threads[index], NULL) == 0);
    CHECK(interp->result == FLISP_OK);
}

int main(void)
{
    CHECK(nil->type == TYPE_SYMBOL && strcmp(t->string, "t") == 0);
    char *argv[] = {"host", "one", NULL};
    interp = lisp_new(FLISP_MIN_MEMORY, argv, "library", NULL, NULL, NULL);
    CHECK(interp && interp->object == nil && interp->result == FLISP_OK);

    results_are_in_the_fields();
    errors_have_their_codes();
    null_is_refused();
    streams_can_be_swapped();
    primitives_extend_it();
    nested_evaluations_leave_the_output_alone();
    traced_objects_outlast_evaluations(nil);
    interpreters_are_independent();
    threads_share_nothing();

    lisp_destroy(interp);
    CHECK(lisp_interpreters == NULL);
    return 0;
}
