/*
 * Runs a file of cases through an adapter, for the languages that the command does not speak. A case
 * is `=== name`, a program, `---`, and the last lines of its output. An error ends the output with
 * its kind and its line.
 */
#ifndef CASES_H
#define CASES_H

#include "check.h"

static inline Interpreter *new_interpreter(FILE *input, FILE *output)
{
#if FLISP_ADAPTER < 12
    return lisp_new(0, NULL, NULL, input, output, NULL);
#else
    return lisp_new(NULL, NULL, input, output, NULL);
#endif
}

/* It starts with a newline, so that every line has one before it. */
static inline const char *output_of(const char *program)
{
    FILE *output = capture();
    fputc('\n', output);
    Interpreter *interp = new_interpreter(NULL, output);
#if FLISP_ADAPTER < 12
    lisp_eval_string(interp, program);
#else
    lisp_eval(interp, program);
#endif
    if (flisp_error_kind(interp)) {
        fprintf(output, "%s ", flisp_error_kind(interp));
        lisp_write_error(interp, output);
    }
    lisp_destroy(interp);
    return end_capture(output);
}

/* Ends `text` at the first `separator`, and returns what follows that, or NULL. */
static inline char *cut(char *text, const char *separator)
{
    char *place = strstr(text, separator);
    if (!place)
        return NULL;
    *place = '\0';
    return place + strlen(separator);
}

static inline void check_cases(const char *path)
{
    static char text[1 << 14];
    FILE *file = fopen(path, "r");
    CHECK(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    CHECK(feof(file) && fclose(file) == 0);

    char *name = cut(text, "=== ");
    CHECK(name);
    for (char *next; name; name = next) {
        next = cut(name, "=== ");
        char *program = cut(name, "\n"), *expected = cut(program, "\n---");
        CHECK(expected);
        const char *output = output_of(program);
        size_t skipped = strlen(output) > strlen(expected) ? strlen(output) - strlen(expected) : 0;
        check_text(output + skipped, expected, name, 0);
    }
}

#endif
