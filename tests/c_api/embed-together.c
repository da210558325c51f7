/* <flisp/embed.h>: where turns, modules, callbacks and the limits of the process meet. */
#include "embed/host.h"

#include <sys/resource.h>

static int calls;

static FlispValue start(const char *module, const char *code)
{
    return flisp_coroutine(lisp, flisp_compile(lisp, module, "plugin.lsp", code, FLISP_TO_NUL));
}

static bool find_source(Flisp *lisp, const char *path, void *data)
{
    (void)data;
    const char *source = !strcmp(path, "inner.lsp")   ? "(yield) (module inner (export n)) (yield) (setq n 7)"
                         : !strcmp(path, "outer.lsp") ? "(module outer) (yield) (import inner)"
                                                      : NULL;
    return source && flisp_reply(lisp, source, FLISP_TO_NUL);
}

/* The second script starts after each number of the first one's turns. */
static void imports_may_interleave(void)
{
    const char *codes[] = {"(import inner (n)) n", "(import outer) (import inner (n)) n"};
    for (int order = 0; order < 12; order++) {
        flisp_close(lisp);
        CHECK((lisp = flisp_open()) && flisp_on_source(lisp, find_source, NULL));
        FlispValue scripts[] = {start("a", codes[order % 2]), start("b", codes[order / 2 % 2])};
        FlispValue values[] = {FLISP_NIL, FLISP_NIL};
        for (int turn = -(order / 4); turn < 12; turn++) {
            int which = turn > 0 && turn % 2;
            if (values[which] == FLISP_NIL && !flisp_resume(lisp, scripts[which], 0, 0, NULL, &values[which]))
                values[which] = FLISP_NONE;
        }
        IS(values[0], "7");
        IS(values[1], "7");
    }
}

static FlispValue stop(Flisp *lisp, size_t count, const FlispValue *args, void *data)
{
    (void)count, (void)args, (void)data;
    calls++;
    flisp_stop(lisp);
    return FLISP_T;
}

static bool write_and_stop(Flisp *lisp, const char *text, size_t length, void *data)
{
    (void)text, (void)length;
    return stop(lisp, 0, NULL, data);
}

static void no_callback_follows_an_interrupt(void)
{
    CHECK(flisp_register(lisp, "stop", 0, 0, stop, NULL));
    CHECK(flisp_on_output(lisp, FLISP_STREAM_OUTPUT, write_and_stop, NULL));
    FAILS(eval("(stop)"), "interrupted");
    FAILS(eval("(while t (catch (stop)))"), "interrupted");
    FAILS(eval("(while t (princ 1))"), "interrupted");
    CHECK(calls == 3);
}

static void garbage_gives_up_its_descriptors(void)
{
    struct rlimit usual, few;
    CHECK(getrlimit(RLIMIT_NOFILE, &usual) == 0);
    few = (struct rlimit){32, usual.rlim_max};
    /* Valgrind keeps the limit to itself. */
    if (is_quick() || setrlimit(RLIMIT_NOFILE, &few) != 0)
        return;
    for (int i = 0; i < 100; i++)
        CHECK(eval("(open \"/dev/null\") nil") && flisp_run_file(lisp, "/dev/null"));
    CHECK(setrlimit(RLIMIT_NOFILE, &usual) == 0);
}

static void the_time_zone_may_change(void)
{
    setenv("TZ", "UTC0", 1);
    GIVES("(format-time \"%H\" 0)", "\"00\"");
    setenv("TZ", "EST5", 1);
    GIVES("(format-time \"%H\" 0)", "\"19\"");
}

int main(void)
{
    run_tests((void (*const[])(void)){imports_may_interleave, no_callback_follows_an_interrupt,
                                      garbage_gives_up_its_descriptors, the_time_zone_may_change, NULL});
}
