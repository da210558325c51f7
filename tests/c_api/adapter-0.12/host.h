/* What hosts of 0.12 and 0.13 have in common. INPUT(interp) is the FILE of the input. */

#include "../cases.h"
#include "file.c"

static void the_tables_of_file_c_are_registered(Interpreter *interp)
{
    lisp_eval(interp, "(list (halve 3.0) read-only (evaluate \"\"))");
    Object *list = FLISP_RESULT_OBJECT(interp);
    CHECK(list->car->type == type_double && list->car->number == 1.5);
    CHECK(list->cdr->car == read_only && list->cdr->cdr->car->integer == 1);

    lisp_eval(interp, "(halve 3)");
    CHECK(FLISP_RESULT_CODE(interp) == wrong_type_argument);
    lisp_eval(interp, "(halve)");
    CHECK(FLISP_RESULT_CODE(interp) == wrong_num_of_arguments);
}

static void no_text_means_the_input(Interpreter *interp)
{
    lisp_eval(interp, NULL);
    CHECK(FLISP_RESULT_CODE(interp) == invalid_value);
    CHECK_TEXT(FLISP_RESULT_MESSAGE(interp)->string, "no input stream configured");

    char program[] = "(next-byte)A (next-byte)";
    INPUT(interp) = fmemopen(program, strlen(program), "r");
    interp->output = capture();
    lisp_eval(interp, NULL);
    CHECK_TEXT(end_capture(interp->output), "65\n");
    CHECK(FLISP_RESULT_CODE(interp) == not_found);
    CHECK(FLISP_RESULT_MESSAGE(interp)->type == type_string);
    fclose(INPUT(interp));
    INPUT(interp) = interp->output = NULL;
}

static void check_host(void)
{
    Interpreter *interp = new_interpreter(NULL, NULL);
    CHECK(lisp_interpreters == interp);
    the_tables_of_file_c_are_registered(interp);
    no_text_means_the_input(interp);
    lisp_destroy(interp);
}
