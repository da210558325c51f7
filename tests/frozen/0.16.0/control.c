/* A host of <flisp/control.h>. */
#include <flisp/control.h>
#include <flisp/posix.h>

#include <unistd.h>

#include "require.h"

static int finalized;

static void finalize(Interpreter *interp, void *data)
{
    REQUIRE(flisp_get_data(interp) == &finalized);
    *(int *)data += 1;
}

static const FlispType counter = {"type-counter", finalize};

static Object *scale(Interpreter *interp, Object *args, void *factor)
{
    if (args->car->type != type_integer)
        return flisp_fail(interp, "unscalable", args->car, "not %s", "a number");
    return newInteger(interp, args->car->value * *(int *)factor);
}

static Object *second_only(Interpreter *interp, Object *args, void *data)
{
    (void)data;
    return flisp_eval_object(interp, args->cdr->car);
}

static Object *stop(Interpreter *interp, Object *args, void *data)
{
    (void)args, (void)data;
    flisp_interrupt(interp);
    return nil;
}

static bool fails_with(Interpreter *interp, const char *code, const char *kind)
{
    flisp_eval(interp, code);
    return flisp_error_kind(interp) && !strcmp(flisp_error_kind(interp), kind);
}

static void calls(Interpreter *interp)
{
    static int factor = 3;
    REQUIRE(flisp_define_function(interp, "scale", 1, 1, scale, &factor));
    REQUIRE(flisp_define_form(interp, "second-only", 2, 2, second_only, NULL));
    REQUIRE(flisp_set_global(interp, "offset", newInteger(interp, 100)));
    flisp_eval(interp, "(defun f (n) (second-only (no such thing) (+ offset (scale n))))");
    Object *function = flisp_keep(interp, flisp_get_global(interp, "f"));
    REQUIRE(fails_with(interp, "(setq f nil) (scale 'x)", "unscalable"));
    Object *argument = newInteger(interp, 2);
    Object *result = flisp_call(interp, function, 1, &argument);
    REQUIRE(result && result->value == 106 && !flisp_error_kind(interp));
    flisp_release(interp, function);

    REQUIRE(flisp_set_global(interp, "c", flisp_wrap(interp, &counter, &finalized)));
    REQUIRE(flisp_unwrap(interp, &counter, flisp_get_global(interp, "c")) == &finalized);
    REQUIRE(!flisp_unwrap(interp, &counter, t));
}

static void positions(Interpreter *interp)
{
    char path[] = "/tmp/flisp-frozen-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "w");
    REQUIRE(file && fputs("(defun g (x)\n  (list (car x)))\n(g 1)\n", file) >= 0 && fclose(file) == 0);
    Object *loaded = flisp_load(interp, path);
    unlink(path);
    FlispFrame frame;
    REQUIRE(!loaded && flisp_error_frame(interp, 0, &frame));
    REQUIRE(!strcmp(frame.function, "g") && !strcmp(frame.file, path) && frame.line == 2 && frame.column == 9);
}

static void limits(Interpreter *interp)
{
    REQUIRE(flisp_define_function(interp, "stop", 0, 0, stop, NULL));
    REQUIRE(fails_with(interp, "(progn (stop) (let spin () (spin)))", "interrupted"));
    flisp_set_step_limit(interp, 10000);
    REQUIRE(fails_with(interp, "(catch (let spin () (spin)))", "interrupted"));
    flisp_set_step_limit(interp, 0);
    flisp_set_memory_limit(interp, 4 << 20);
    REQUIRE(fails_with(interp, "(let grow ((list nil)) (grow (cons 1 list)))", "out-of-memory"));
    REQUIRE(fails_with(interp, "(let deep () (+ 1 (deep)))", "stack-overflow"));
    REQUIRE(flisp_posix_register(interp));
    flisp_sandbox(interp);
    REQUIRE(fails_with(interp, "(getenv \"HOME\")", "permission-denied"));
}

int main(void)
{
    Interpreter *interp = flisp_new(0, NULL, NULL, NULL, NULL, NULL);
    REQUIRE(interp);
    flisp_set_data(interp, &finalized);
    calls(interp);
    positions(interp);
    limits(interp);
    REQUIRE(finalized == 0);
    flisp_destroy(interp);
    REQUIRE(finalized == 1);
    return 0;
}
