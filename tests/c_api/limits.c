/* Whatever a script does, it ends in an error, and the interpreter then works. */

#include <flisp/posix.h>

#include "check.h"

#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/time.h>

#define MIB ((size_t)1 << 20)
#define FOREVER "(let forever () (forever))"

PRIMITIVE(run)
{
    flisp_eval(interp, FLISP_ARG_ONE->string);
    return interp->error == nil || FLISP_HAS_ARG_TWO ? interp->result : NULL;
}

PRIMITIVE(call)
{
    return flisp_call(interp, FLISP_ARG_ONE, 0, NULL);
}

PRIMITIVE(hoard)
{
    for (Object *list = nil;;)
        list = newCons(interp, &t, &list);
    return nil;
}

PRIMITIVE(copy_list)
{
    Object *copy = nil;
    for (Object *rest = FLISP_ARG_ONE; rest != nil; rest = rest->cdr) {
        Object *element = newObjectFrom(interp, &rest->car);
        copy = newCons(interp, &element, &copy);
    }
    return copy;
}

static Interpreter *prepared_interpreter(void)
{
    Interpreter *interp = new_interpreter();
    REGISTER("run", 1, 2, run);
    REGISTER("call", 1, 1, call);
    REGISTER("hoard", 0, 0, hoard);
    REGISTER("copy-list", 1, 1, copy_list);
    RUN(DEFINE_COUNT_TO);
    return interp;
}

#define CHECK_SURVIVES(text, kind) \
    (CHECK_ERROR(text, kind), CHECK_VALUE("(copy-list (count-to 3))", "(3 2 1)"))

static void the_cap_stops_everything(void)
{
    Interpreter *interp = prepared_interpreter();
    size_t cap = is_quick() ? 4 * MIB : 64 * MIB;
    flisp_set_memory_limit(interp, cap);
    flisp_set_global(interp, "n", newInteger(interp, cap / 64));

    CHECK_SURVIVES("(defun down () (+ 1 (down))) (down)", "stack-overflow");
    CHECK_SURVIVES("(defun again () (run \"(again)\")) (again)", "stack-overflow");
    CHECK_SURVIVES("(defun round-trip () (call round-trip)) (round-trip)", "stack-overflow");
    CHECK_SURVIVES("(let grow ((l nil)) (grow (cons l l)))", "out-of-memory");
    CHECK_SURVIVES("(let grow ((s \"x\")) (grow (concat s s)))", "out-of-memory");
    CHECK_SURVIVES("(hoard)", "out-of-memory");
    /* The list fits, and its views do not. */
    CHECK_SURVIVES("(copy-list (count-to n))", "out-of-memory");
    CHECK_SURVIVES("(setq long (count-to n))", "out-of-memory");
    CHECK_VALUE("(i= n (length long))", "t");

    struct rusage usage;
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    CHECK(is_quick() || (size_t)usage.ru_maxrss * 1024 < 2 * cap);
    flisp_destroy(interp);
}

static void unused_views_give_way(void)
{
    Interpreter *interp = prepared_interpreter();
    flisp_set_memory_limit(interp, 4 * MIB);
    for (int round = 0; round < 10; round++)
        RUN("(setq lists (cons (count-to 4000) (caddr (catch lists))))"
            "(copy-list (car lists)) nil");
    flisp_destroy(interp);
}

static void every_cap_fails_cleanly(void)
{
    const char *task = "(length (run \"(copy-list (mapcar string (count-to 1500)))\"))";
    int failures = 0;
    for (size_t cap = 1;; cap += is_quick() ? 65536 : 2048) {
        Interpreter *interp = prepared_interpreter();
        flisp_set_memory_limit(interp, cap);
        flisp_eval(interp, task);
        Object *error = interp->error;
        CHECK(error == nil || error == out_of_memory || error == flisp_stack_overflow);
        CHECK(error != nil || interp->result->integer == 1500);
        flisp_set_memory_limit(interp, 0);
        CHECK_VALUE(task, "1500");
        flisp_destroy(interp);
        if (error == nil)
            break;
        failures++;
    }
    CHECK(failures > 3);
}

static void the_budget_is_for_each_evaluation(void)
{
    Interpreter *interp = prepared_interpreter();
    flisp_set_step_limit(interp, 100000);
    CHECK_SURVIVES(FOREVER, "interrupted");
    CHECK_SURVIVES("(let retry () (catch " FOREVER ") (retry))", "interrupted");
    CHECK_SURVIVES("(let retry () (run \"" FOREVER "\" 'ignore-errors) (retry))", "interrupted");
    CHECK_SURVIVES("(let retry () (run \"1\") (retry))", "interrupted");
    CHECK_SURVIVES("(defmacro endless () '(endless)) (endless)", "interrupted");
    for (int round = 0; round < 50; round++)
        RUN("(length (count-to 10000))");
    flisp_destroy(interp);
}

static void the_host_works_on_after_the_budget_is_spent(void)
{
    static char long_text[100000];
    memset(long_text, 'a', sizeof long_text - 1);
    Interpreter *interp = new_interpreter();
    flisp_set_step_limit(interp, 1000);

    CHECK_ERROR(FOREVER, "interrupted");
    CHECK(flisp_get_global(interp, "sort"));
    CHECK(flisp_set_global(interp, "text", newString(interp, long_text)));
    flisp_interrupt(interp);
    Object *text = newString(interp, long_text);
    CHECK(flisp_call(interp, flisp_get_global(interp, "null"), 1, &text) == nil);
    CHECK_ERROR(FOREVER, "interrupted");
    flisp_destroy(interp);
}

static Interpreter *to_interrupt;

static void on_alarm(int signal)
{
    (void)signal;
    flisp_interrupt(to_interrupt);
}

static void *interrupt(void *interp)
{
    flisp_interrupt(interp);
    return NULL;
}

PRIMITIVE(start_thread)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, interrupt, interp) == 0 && pthread_join(thread, NULL) == 0);
    return t;
}

PRIMITIVE(start_alarm)
{
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 20000}, NULL) == 0);
    return t;
}

static void interrupts_come_from_anywhere(void)
{
    Interpreter *interp = to_interrupt = prepared_interpreter();
    REGISTER("start-thread", 0, 0, start_thread);
    REGISTER("start-alarm", 0, 0, start_alarm);
    signal(SIGALRM, on_alarm);
    CHECK_SURVIVES("(start-alarm) (catch " FOREVER ")", "interrupted");
    CHECK_SURVIVES("(start-thread)" FOREVER, "interrupted");
    flisp_interrupt(interp);
    flisp_interrupt(NULL);
    RUN(CHURN);
    flisp_destroy(interp);
}

static void the_sandbox_binds_lisp_only(void)
{
    Interpreter *interp = prepared_interpreter();
    flisp_posix_register(interp);
    RUN("(setq saved-open open)");
    flisp_sandbox(interp);
    flisp_posix_register(interp);
    CHECK_SURVIVES("(saved-open \"/dev/null\")", "permission-denied");
    CHECK_SURVIVES("(system \"true\")", "permission-denied");
    CHECK_SURVIVES("(getenv \"HOME\")", "permission-denied");
    const char *path = temporary_file("(require 'string)");
    CHECK(flisp_load(interp, path));
    unlink(path);
    flisp_destroy(interp);
}

int main(void)
{
    the_cap_stops_everything();
    unused_views_give_way();
    every_cap_fails_cleanly();
    the_budget_is_for_each_evaluation();
    the_host_works_on_after_the_budget_is_spent();
    interrupts_come_from_anywhere();
    the_sandbox_binds_lisp_only();
    return 0;
}
