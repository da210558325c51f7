/* One interpreter's side of each measurement. Every function checks the answers that it gets. */
#ifndef CONTENDER_H
#define CONTENDER_H

#include <stdbool.h>

typedef struct {
    /* An interpreter with its standard library, which has evaluated 1 + 2. */
    void *(*create)(void);
    void (*destroy)(void *interpreter);
    /* Defines what the three loops need. */
    void (*prepare)(void *interpreter);
    /* Evaluates the text of a call to a script's function, as an editor does on each key. */
    void (*evaluate_strings)(void *interpreter, long count);
    /* A script's loop calls a C function with two integers. */
    void (*call_primitives)(void *interpreter, long count);
    /* C calls a script's function with two integers, and catches errors. */
    void (*call_functions)(void *interpreter, long count);
} Contender;

/* <flisp/embed.h>, <flisp/lisp.h> and <lua.h>. */
extern const Contender flisp_contender, older_contender, lua_contender;

#define LISP_DEFINITIONS                                                     \
    "(defun sum (a b) (+ a b))"                                              \
    "(defun count-up (n) (let next ((i 0)) (if (< i n) (next (add i 1)) i)))" \
    "0"

/* Ends the program unless `condition` holds. */
#define REQUIRE(condition) ((condition) ? (void)0 : fail(__FILE__, #condition))
_Noreturn void fail(const char *subject, const char *cause);

#endif
