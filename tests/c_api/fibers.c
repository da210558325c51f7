/* Small stacks, and fibers that share an interpreter. */
#define _GNU_SOURCE
#include <flisp/embed.h>
#include <flisp/lisp.h>
#include <flisp/posix.h>

#include "check.h"

/* musl has no fibers. */
#ifdef __GLIBC__

#include <pthread.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { KIB = 1024, GUARD = 64 * KIB };

static Interpreter *interp;
static ucontext_t host, fibers[2];
static int current, levels;
static bool done[2];

static void prepare(ucontext_t *fiber, size_t size, void (*work)(void))
{
    char *memory = mmap(NULL, GUARD + size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(memory != MAP_FAILED && mprotect(memory + GUARD, size, PROT_READ | PROT_WRITE) == 0);
    getcontext(fiber);
    fiber->uc_stack = (stack_t){.ss_sp = memory + GUARD, .ss_size = size};
    fiber->uc_link = &host;
    makecontext(fiber, work, 0);
}

FUNCTION(run)
{
    levels++;
    flisp_eval(interp, args->car->string);
    return interp->error == nil ? interp->result : NULL;
}

static void nest(void)
{
    CHECK_VALUE("(run \"(+ 1 (run \\\"2\\\"))\")", "3");
    RUN("(defun deep (n) (if (= n 0) 0 `(let l ((a 1)) (+ a ,(deep (- n 1))))))");
    CHECK_VALUE("(eval (deep 100))", "100");
    levels = 0;
    CHECK_ERROR("(defun again () (eval (deep 40)) (copy) (run \"(again)\")) (again)", "stack-overflow");
    CHECK_VALUE("(+ 1 2)", "3");
}

static void *nest_on_thread(void *unused)
{
    nest();
    return unused;
}

static void small_stacks_are_enough(void)
{
    for (size_t size = 64 * KIB; size <= 256 * KIB; size *= 2) {
        prepare(&fibers[0], size, nest);
        swapcontext(&host, &fibers[0]);
    }
    int assumed = levels;
    flisp_set_stack_size(interp, 240 * KIB);
    prepare(&fibers[0], 256 * KIB, nest);
    swapcontext(&host, &fibers[0]);
    CHECK(levels > 2 * assumed);
    flisp_set_stack_size(interp, 0);

    pthread_t thread;
    pthread_attr_t small;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 128 * KIB) == 0);
    CHECK(pthread_create(&thread, &small, nest_on_thread, NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0);
}

FUNCTION(yield)
{
    swapcontext(&fibers[current], &host);
    CHECK(args->car->type == type_integer);
    return args->car;
}

static FlispValue yield_value(Flisp *lisp, size_t count, const FlispValue *args, void *data)
{
    (void)count, (void)data;
    FlispValue held = flisp_list(lisp, 1, args);
    swapcontext(&fibers[current], &host);
    return flisp_car(lisp, held);
}

static void script(void)
{
    if (current == 0)
        CHECK_VALUE("(+ (wait 1) (progn " CHURN " (wait 2)) (wait 3))", "6");
    else
        CHECK_ERROR("(catch (wait 20))", "interrupted");
    done[current] = true;
}

static void turn(void)
{
    Flisp *lisp = flisp_from_interpreter(interp);
    FlispValue coroutine = flisp_coroutine(lisp, flisp_compile(lisp, NULL, NULL, "(wait 1)", FLISP_TO_NUL));
    static FlispValue later;
    FlispTurn ending = flisp_resume(lisp, coroutine, 0, 0, NULL, NULL);
    if (current == 0) {
        CHECK(ending == FLISP_TURN_RETURNED);
        for (int i = 0; i < 10; i++)
            later = flisp_table(lisp);
    } else {
        CHECK(ending == FLISP_TURN_FAILED && flisp_kind(lisp, later) == FLISP_KIND_TABLE);
        flisp_rewind(lisp, 0);
        CHECK(flisp_mark(lisp) == 0);
    }
    done[current] = true;
}

static void the_earlier_evaluation_wins(void (*work)(void))
{
    for (int i = 0; i < 2; i++) {
        done[i] = false;
        prepare(&fibers[i], 256 * KIB, work);
    }
    while (!done[0] || !done[1])
        for (current = 0; current < 2; current++)
            if (!done[current])
                swapcontext(&host, &fibers[current]);
    CHECK_VALUE("(run \"(+ 1 2)\")", "3");
}

int main(void)
{
    interp = new_interpreter();
    CHECK(flisp_define_function(interp, "run", 1, 1, run, NULL));
    /* A copy over a file with two names needs two buffers. */
    const char *path = temporary_file("");
    char other[64];
    CHECK(sprintf(other, "%s2", path) && link(path, other) == 0);
    CHECK(flisp_posix_register(interp) && flisp_set_global(interp, "path", newString(interp, path)));
    RUN("(defun copy () (copy-file \"Makefile\" path t)) (copy)");
    small_stacks_are_enough();
    CHECK(unlink(path) == 0 && unlink(other) == 0);
    CHECK(flisp_define_function(interp, "wait", 1, 1, yield, NULL));
    the_earlier_evaluation_wins(script);
    CHECK(flisp_define_form(interp, "wait", 1, 1, yield, NULL));
    the_earlier_evaluation_wins(script);
    CHECK(flisp_register(flisp_from_interpreter(interp), "wait", 1, 1, yield_value, NULL));
    the_earlier_evaluation_wins(script);
    the_earlier_evaluation_wins(turn);
    flisp_destroy(interp);
    return 0;
}

#else

int main(void)
{
    return SKIPPED;
}

#endif
