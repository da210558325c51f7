/* What the tests share. A test passes by exiting with 0. Include an interface's header first. */
#ifndef CHECK_H
#define CHECK_H

#include <flisp/control.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The status of a test that this system cannot run. */
#define SKIPPED 77

#define CHECK(condition)                                                            \
    do {                                                                            \
        if (!(condition)) {                                                         \
            fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition); \
            exit(1);                                                                \
        }                                                                           \
    } while (0)

#define CHECK_TEXT(actual, expected) check_text(actual, expected, __FILE__, __LINE__)

static inline void check_text(const char *actual, const char *expected, const char *file, int line)
{
    if (!actual || strcmp(actual, expected) != 0) {
        fprintf(stderr, "%s:%d: expected `%s`, got `%s`\n", file, line, expected,
                actual ? actual : "NULL");
        exit(1);
    }
}

/* FLISP_TEST_QUICK is set under valgrind and qemu, which are slow and take memory themselves. */
static inline bool is_quick(void)
{
    return getenv("FLISP_TEST_QUICK") != NULL;
}

static inline long scaled(long count)
{
    return is_quick() ? count / 100 : count;
}

/* A stream into this thread's one buffer, and the text that it has received. */
static _Thread_local char captured[8192];

static inline FILE *capture(void)
{
    captured[0] = '\0';
    FILE *file = fmemopen(captured, sizeof captured, "w");
    CHECK(file);
    return file;
}

static inline const char *end_capture(FILE *file)
{
    fclose(file);
    return captured;
}

/* The path of a new file that holds `text`. The caller removes it. */
static inline const char *temporary_file(const char *text)
{
    static char path[32];
    strcpy(path, "/tmp/flisp-test-XXXXXX");
    int descriptor = mkstemp(path);
    CHECK(descriptor >= 0 && write(descriptor, text, strlen(text)) == (ssize_t)strlen(text));
    close(descriptor);
    return path;
}

#ifdef FLISP_LISP_H

static inline Interpreter *new_interpreter(void)
{
    Interpreter *interp = flisp_new(0, NULL, NULL, NULL, NULL, NULL);
    CHECK(interp);
    return interp;
}

static inline const char *printed(Interpreter *interp, Object *object)
{
    FILE *file = capture();
    flisp_write_object(interp, file, object, true);
    return end_capture(file);
}

static inline const char *error_line(Interpreter *interp)
{
    FILE *file = capture();
    flisp_write_error(interp, file);
    return end_capture(file);
}

/* The value of `text` as it prints, or its error line. */
static inline const char *outcome(Interpreter *interp, const char *text)
{
    flisp_eval(interp, text);
    return interp->error == nil ? printed(interp, interp->result) : error_line(interp);
}

static inline const char *error_of(Interpreter *interp, const char *text)
{
    flisp_eval(interp, text);
    return interp->error->string;
}

/* These expect `interp` in scope. */
#define CHECK_VALUE(text, expected) CHECK_TEXT(outcome(interp, text), expected)
#define CHECK_ERROR(text, kind)     CHECK_TEXT(error_of(interp, text), kind)
#define RUN(text) CHECK_TEXT((flisp_eval(interp, text), interp->message.string), "")

/* Lisp that allocates enough for several collections of both generations. */
#define CHURN                                                        \
    "(let churn ((n 200000) (kept nil))"                             \
    "  (if (i= n 0) nil"                                             \
    "    (churn (i- n 1) (if (i= 0 (i% n 50000)) nil (cons n kept)))))"

/* Defines (count-to n), the list of the integers from 1 to n. */
#define DEFINE_COUNT_TO                     \
    "(defun count-to (n)"                   \
    "  (let next ((n n) (numbers nil))"     \
    "    (if (i= n 0) numbers (next (i- n 1) (cons n numbers)))))"

#define PRIMITIVE(name)                                                                     \
    static Object *name(Interpreter *interp __attribute__((unused)),                        \
                        Object **args __attribute__((unused)),                              \
                        Object **env __attribute__((unused)))

#define REGISTER(name, min, max, function) \
    CHECK(flisp_register_primitive(interp, name, min, max, nil, function))

#endif

#define FUNCTION(name)                                               \
    static Object *name(Interpreter *interp __attribute__((unused)), \
                        Object *args __attribute__((unused)), void *data __attribute__((unused)))

#endif
