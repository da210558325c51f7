/* Special forms written in C, variables that C and Lisp share, and custom sources and sinks. */

#define _GNU_SOURCE

#include <flisp/posix.h>

#include "check.h"

#include <ctype.h>

/* (repeat count form...) */
FUNCTION(repeat)
{
    Object *count = flisp_eval_object(interp, args->car), *last = nil;
    if (!count)
        return NULL;
    for (int64_t round = 0; round < count->integer; round++)
        for (Object *form = args->cdr; form != nil; form = form->cdr)
            if (!(last = flisp_eval_object(interp, form->car)))
                return NULL;
    return last;
}

FUNCTION(quote_all)
{
    return args;
}

static void forms_get_their_arguments_unevaluated(Interpreter *interp)
{
    CHECK(flisp_define_form(interp, "repeat", 1, -1, repeat, NULL));
    CHECK(flisp_define_form(interp, "quote-all", 0, -1, quote_all, NULL));
    CHECK_VALUE("(quote-all a (car 1))", "(a (car 1))");
    CHECK_VALUE("(repeat 0 (car 1))", "nil");
    CHECK_VALUE("(defun square (n) (let ((sum 0)) (repeat n (repeat n (setq sum (+ sum 1)))) sum))"
                "(list (square 3) (square 12))",
                "(9 144)");
    CHECK_VALUE("(car (catch (repeat 2 (car 1))))", "wrong-type-argument");
    CHECK_ERROR("(repeat)", "wrong-number-of-arguments");
    CHECK_VALUE("(defun via (form n) (form 2 (setq n (* n n)))) (via repeat 3)", "81");
}

/* (tab-width [new]) */
FUNCTION(access_integer)
{
    if (args != nil)
        *(int *)data = (int)args->car->integer;
    return newInteger(interp, *(int *)data);
}

FUNCTION(set_prompt)
{
    return flisp_set_global(interp, "prompt", args->car) ? t : NULL;
}

static void variables_are_shared(Interpreter *interp)
{
    flisp_set_global(interp, "prompt", newString(interp, "> "));
    RUN("(setq prompt (concat \"lisp\" prompt))");
    CHECK_TEXT(flisp_get_global(interp, "prompt")->string, "lisp> ");

    flisp_define_function(interp, "set-prompt", 1, 1, set_prompt, NULL);
    CHECK_VALUE("(defun both () (list prompt (set-prompt '(1 2)) prompt)) (both)",
                "(\"lisp> \" t (1 2))");

    static int tab_width = 8;
    flisp_define_function(interp, "tab-width", 0, 1, access_integer, &tab_width);
    RUN("(tab-width (/ (tab-width) 2))");
    CHECK(tab_width == 4);
}

static ssize_t read_one_byte(void *cookie, char *buffer, size_t size)
{
    const char **rest = cookie;
    (void)size;
    return **rest ? (*buffer = *(*rest)++, 1) : 0;
}

static int close_source(void *cookie)
{
    *(const char **)cookie = NULL;
    return 0;
}

static char shouted[64];

static ssize_t write_in_capitals(void *cookie, const char *text, size_t size)
{
    /* The interpreter is in the middle of a write, and refuses to run. */
    CHECK(!flisp_eval_object(cookie, t));
    for (size_t index = 0; index < size; index++)
        shouted[strlen(shouted)] = (char)toupper(text[index]);
    return (ssize_t)size;
}

static void any_file_is_a_source_or_a_sink(Interpreter *interp)
{
    const char *rest = "(from source) a line\n(list 'to 'sink)";
    cookie_io_functions_t reading = {.read = read_one_byte, .close = close_source};
    FILE *source = fopencookie(&rest, "r", reading);
    FILE *sink = fopencookie(interp, "w", (cookie_io_functions_t){.write = write_in_capitals});
    flisp_set_global(interp, "source", newStreamObject(interp, source, "source"));
    flisp_set_global(interp, "sink", newStreamObject(interp, sink, "sink"));
    RUN("(write (read source) t sink)");
    CHECK_TEXT(shouted, "(FROM SOURCE)");
    CHECK_VALUE("(fungetc (ascii->number (fgetc source)) source) (fgets source)", "\" a line\\n\"");

    interp->input.fd = source;
    interp->output.fd = sink;
    flisp_eval(interp, NULL);
    CHECK_TEXT(shouted, "(FROM SOURCE)(TO SINK)\n");
    interp->input.fd = interp->output.fd = NULL;

    RUN("(close source) (setq sink nil)" CHURN);
    CHECK(rest == NULL && fclose(sink) == 0);
}

static void strings_are_sources_and_sinks(Interpreter *interp)
{
    char *text, input[] = "(a b)";
    size_t length;
    FILE *source = fmemopen(input, strlen(input), "r"), *sink = open_memstream(&text, &length);
    flisp_set_global(interp, "source", newStreamObject(interp, source, "source"));
    flisp_set_global(interp, "log", newStreamObject(interp, sink, "log"));
    RUN("(write (read source) t log) (close source) (close log)");
    CHECK_TEXT(text, "(a b)");
    free(text);
}

static void a_repl_is_a_loop(Interpreter *interp)
{
    char typed[] = "(+ 1 2) unbound 'next";
    interp->input.fd = fmemopen(typed, strlen(typed), "r");
    interp->output.fd = capture();
    while (flisp_eval(interp, NULL), interp->error != nil)
        flisp_write_error(interp, interp->output.fd);
    fclose(interp->input.fd);
    CHECK_TEXT(end_capture(interp->output.fd), "3\nerror: 'unbound', has no value\nnext\n");
    interp->input.fd = interp->output.fd = NULL;
}

int main(void)
{
    Interpreter *interp = new_interpreter();
    flisp_posix_register(interp);
    forms_get_their_arguments_unevaluated(interp);
    variables_are_shared(interp);
    any_file_is_a_source_or_a_sink(interp);
    strings_are_sources_and_sinks(interp);
    a_repl_is_a_loop(interp);
    flisp_destroy(interp);
    return 0;
}
