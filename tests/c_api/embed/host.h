/* What the tests of <flisp/embed.h> share. They work on the interpreter `lisp`. */
#include <flisp/embed.h>

#include "../check.h"

static Flisp *lisp;

#define COUNT(...) (sizeof((FlispValue[]){__VA_ARGS__}) / sizeof(FlispValue))
#define VALUES(...) COUNT(__VA_ARGS__), (FlispValue[]){__VA_ARGS__}

static inline FlispValue eval(const char *code)
{
    return flisp_run(lisp, "test.lsp", code, FLISP_TO_NUL);
}

static inline FlispValue number(int64_t n)
{
    return flisp_integer(lisp, n);
}

static inline FlispValue text(const char *text)
{
    return flisp_string(lisp, text, FLISP_TO_NUL);
}

static inline FlispValue name(const char *name)
{
    return flisp_symbol(lisp, name, FLISP_TO_NUL);
}

/* A value as it prints, or else the last error. */
static inline const char *shown(FlispValue value)
{
    const char *printed = flisp_to_string(lisp, flisp_print(lisp, value, true), NULL);
    return printed ? printed : flisp_last_error(lisp);
}

#define IS(value, expected) CHECK_TEXT(shown(value), expected)
#define GIVES(code, expected) IS(eval(code), expected)
#define FAILS(call, kind) \
    do { \
        flisp_clear_error(lisp); \
        CHECK(!(call)); \
        CHECK_TEXT(flisp_last_error_kind(lisp), kind); \
    } while (0)

/* Each test gets a new interpreter. */
static inline void run_tests(void (*const tests[])(void))
{
    for (; *tests; tests++) {
        CHECK((lisp = flisp_open()));
        (*tests)();
        flisp_close(lisp);
    }
}
