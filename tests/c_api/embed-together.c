/* <flisp/embed.h>: where turns, modules, callbacks and the limits of the process meet. */
#include <flisp/lisp.h>

#include "embed/host.h"

#include <sys/resource.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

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

static FlispValue first_in_c(Flisp *lisp, size_t count, const FlispValue *args, void *pair)
{
    (void)count, (void)args;
    return flisp_integer(lisp, ((Object *)pair)->car->value);
}

static void older_objects_show_changes(void)
{
    flisp_close(lisp);
    Interpreter *interp = new_interpreter();
    CHECK((lisp = flisp_from_interpreter(interp)));
    Object *pair = flisp_keep(interp, flisp_to_older(lisp, eval("(setq p (cons 1 (open \"/dev/null\")))")));
    CHECK(pair && pair->cdr->fd && flisp_register(lisp, "first-in-c", 0, 0, first_in_c, pair));
    CHECK(!eval("(setcar p 2) (close (cdr p)) (car 1)") && pair->car->value == 2 && !pair->cdr->fd);
    CHECK(flisp_set(lisp, eval("p"), number(0), number(3)) && pair->car->value == 3);
    GIVES("(setcar p 4) (first-in-c)", "4");

    CHECK(flisp_limit_memory(lisp, 1 << 20));
    FlispValue change = eval("(lambda () (setcar p (string-repeat \"a\" 1000)) nil)");
    for (long i = 0; i < scaled(5000); i++)
        CHECK(flisp_apply(lisp, change, 0, NULL) && pair->car->type == type_string);
}

/* Their names fill more than a first guess has room for. */
static void many_attributes_outlast_a_write(void)
{
#ifdef __linux__
    const char *path = temporary_file("old");
    char key[256];
    bool has_them = true;
    for (int i = 0; i < 6; i++)
        has_them &= sprintf(key, "user.%0200d", i) && setxattr(path, key, "", 0, 0) == 0;
    CHECK(flisp_define(lisp, "path", text(path)) && eval("(write-file path \"new\")"));
    CHECK(!has_them || getxattr(path, key, NULL, 0) == 0);
    unlink(path);
#endif
}

int main(void)
{
    run_tests((void (*const[])(void)){imports_may_interleave, no_callback_follows_an_interrupt,
                                      garbage_gives_up_its_descriptors, the_time_zone_may_change,
                                      older_objects_show_changes, many_attributes_outlast_a_write, NULL});
}
