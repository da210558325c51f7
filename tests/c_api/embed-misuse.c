/* <flisp/embed.h>: lifetimes, callbacks, and that every misuse is an error. */
#include "embed/host.h"

static FlispValue escaped, pinned;

#define CALLBACK(name) static FlispValue name(Flisp *lisp, size_t count, const FlispValue *args, void *data)
#define USE_ALL (void)lisp, (void)count, (void)args, (void)data

CALLBACK(sum)
{
    USE_ALL;
    int64_t total = 0, n;
    for (size_t i = 0; i < count; i++, total += n)
        if (!flisp_to_integer(lisp, args[i], &n))
            return FLISP_NONE;
    return number(total);
}

CALLBACK(call)
{
    USE_ALL;
    return flisp_apply(lisp, args[0], count - 1, args + 1);
}

CALLBACK(stash)
{
    USE_ALL;
    escaped = args[0];
    pinned = flisp_pin(lisp, args[0]);
    flisp_rewind(lisp, 0);
    CHECK(flisp_collect(lisp));
    return args[0];
}

CALLBACK(answer)
{
    USE_ALL;
    return *(FlispValue *)data;
}

CALLBACK(complain)
{
    USE_ALL;
    return flisp_set_error(lisp, "my-error", args[0], "100%s bad");
}

CALLBACK(quit)
{
    USE_ALL;
    data ? flisp_close(lisp) : flisp_stop(lisp);
    return FLISP_T;
}

static void callbacks(void)
{
    CHECK(flisp_register(lisp, "sum", 1, FLISP_MANY, sum, NULL) && flisp_register(lisp, "call", 1, 99, call, NULL));
    CHECK(flisp_register(lisp, "complain", 1, 1, complain, NULL) && flisp_register(lisp, "stop", 0, 0, quit, NULL));
    GIVES("(list (sum 1 2) (apply sum (iota 100)) (call call sum 1 2 3 4 5 6 7))", "(3 4950 28)");
    GIVES("(cadr (catch (sum 1 'a)))", "\"(sum args) - expected type-integer, got: type-symbol\"");
    GIVES("(catch (call complain '(1)))", "(my-error \"100%s bad\" (1))");
    FAILS(eval("(sum)"), "wrong-number-of-arguments");
    FAILS(eval("(defun deep () (call deep)) (deep)"), "stack-overflow");
    FAILS(eval("(catch (progn (stop) (while t)))"), "interrupted");
    CHECK(flisp_limit_steps(lisp, 10000));
    FAILS(eval("(while t (catch (call (lambda () (while t)))))"), "interrupted");
    FAILS(flisp_resume(lisp, eval("(coroutine (lambda () (call yield 1)))"), 0, 0, NULL, NULL), "invalid-value");
    FAILS(flisp_function(lisp, "f", 2, 1, sum, NULL), "range-error");

    CHECK(flisp_register(lisp, "quit", 0, 0, quit, lisp));
    CHECK(!eval("(call (lambda () (quit) (sum 1)))"));
    lisp = NULL;
}

static void lifetimes(void)
{
    FlispValue first = text("first");
    CHECK(flisp_register(lisp, "stash", 1, 1, stash, NULL) && flisp_register(lisp, "answer", 0, 0, answer, &escaped));
    size_t mark = flisp_mark(lisp);
    FlispValue second = eval("(stash (list 'x))");
    IS(second, "(x)");
    FAILS(flisp_car(lisp, escaped), "invalid-value");
    GIVES("(cadr (catch (answer)))", "\"the host's function returned a stale value\"");
    escaped = FLISP_NONE;
    GIVES("(cadr (catch (answer)))", "\"the host's function returned FLISP_NONE with no error\"");
    flisp_rewind(lisp, mark);
    CHECK(text("takes its slot"));
    FAILS(flisp_car(lisp, second), "invalid-value");
    IS(first, "\"first\"");
    IS(pinned, "(x)");
    CHECK(!flisp_unpin(lisp, first) && flisp_unpin(lisp, pinned) && !flisp_unpin(lisp, pinned));
    CHECK(flisp_pin(lisp, first));
    FAILS(flisp_car(lisp, pinned), "invalid-value");

    Flisp *other = flisp_open();
    FAILS(flisp_to_string(lisp, flisp_string(other, "first", 5), NULL), "invalid-value");
    flisp_close(other);
}

static void failures_nest(void)
{
    FAILS(flisp_apply(lisp, flisp_global(lisp, "list"), VALUES(eval("(car 1)"), text("fine"))), "wrong-type-argument");
    FAILS(flisp_car(lisp, FLISP_NONE), "invalid-value");
    FAILS(flisp_define(lisp, "nil", FLISP_T), "wrong-type-argument");
    CHECK(eval("1") && flisp_last_error(lisp));
    flisp_clear_error(lisp);
    CHECK(!flisp_last_error(lisp) && !flisp_last_error_kind(lisp) && flisp_last_error_frames(lisp) == 0);
}

static void nulls(void)
{
    FAILS(flisp_run(lisp, NULL, NULL, 3), "invalid-value");
    FAILS(flisp_run_file(lisp, NULL), "invalid-value");
    FAILS(flisp_global(lisp, NULL), "invalid-value");
    FAILS(flisp_list(lisp, 2, NULL), "invalid-value");
    FAILS(flisp_apply(lisp, eval("list"), 2, NULL), "invalid-value");
    FAILS(flisp_register(lisp, "f", 0, 0, NULL, NULL), "invalid-value");
    FAILS(flisp_object(lisp, flisp_class(lisp, "type-a", NULL), NULL, 0), "invalid-value");
    FAILS(flisp_vector(lisp, SIZE_MAX, NULL), "out-of-memory");
    IS(flisp_string(lisp, NULL, 0), "\"\"");
    CHECK(!flisp_reply(lisp, "a", 1) && flisp_to_integer(lisp, number(1), NULL));
    CHECK(!flisp_run(NULL, NULL, "1", 1) && !flisp_integer(NULL, 1) && !flisp_last_error(NULL));
    CHECK(!flisp_resume(NULL, FLISP_T, 0, 0, NULL, NULL) && !flisp_collect(NULL));
    flisp_close(NULL);
}

/* Whatever bits are passed for a value, the answer is a value or an error. */
static void made_up_values(void)
{
    FlispValue real = eval("(list 1)"), bits = 1;
    for (long i = 0; i < scaled(20000); i++) {
        bits = bits * 6364136223846793005u + 1442695040888963407u;
        FlispValue fake = i % 2 ? bits : i % 4 ? (bits & ~UINT64_C(0xFFF8)) : real ^ (bits >> 58 << i % 59);
        flisp_clear_error(lisp);
        size_t mark = flisp_mark(lisp);
        CHECK(!flisp_print(lisp, fake, true) == !!flisp_last_error_kind(lisp));
        flisp_rewind(lisp, mark);
    }
}

static void forgotten_values_meet_the_cap(void)
{
    CHECK(flisp_limit_memory(lisp, 1 << 20));
    size_t mark = flisp_mark(lisp);
    for (long i = 0; i < scaled(100000); i++, flisp_rewind(lisp, mark))
        CHECK(flisp_cons(lisp, text("garbage"), FLISP_NIL));
    while (flisp_cons(lisp, FLISP_T, FLISP_NIL))
        CHECK(flisp_memory_used(lisp) < 2 << 20);
    CHECK_TEXT(flisp_last_error_kind(lisp), "out-of-memory");
    flisp_rewind(lisp, mark);
    GIVES("(length (iota 1000))", "1000");
}

static Object *first_element(Interpreter *interp, Object *args, void *data)
{
    (void)data;
    Flisp *own = flisp_from_interpreter(interp);
    return flisp_to_older(own, flisp_get(own, flisp_from_older(own, args->car), number(0)));
}

static void an_older_host(void)
{
    flisp_close(lisp);
    Interpreter *interp = flisp_new(0, NULL, NULL, NULL, NULL, NULL);
    CHECK((lisp = flisp_from_interpreter(interp)) && lisp == flisp_from_interpreter(interp));
    CHECK(flisp_define_function(interp, "head", 1, 1, first_element, NULL));
    CHECK(flisp_register(lisp, "call", 1, FLISP_MANY, call, NULL));
    GIVES("(call head #(\"a\"))", "\"a\"");
    flisp_eval(interp, "(call head #(7))");
    CHECK(FLISP_RESULT_OBJECT(interp)->value == 7);
    flisp_sandbox(interp);
    GIVES("(list (car (catch (open \"x\"))) (integerp (current-time)))", "(permission-denied t)");
}

int main(void)
{
    run_tests((void (*const[])(void)){callbacks, lifetimes, failures_nest, nulls, made_up_values,
                                      forgotten_values_meet_the_cap, an_older_host, NULL});
}
