/* Large data on a small stack, many threads, many interpreters and many evaluations. */

#include "check.h"

#include <pthread.h>

/* Without the pages of files, such as code, which come and go with the system's cache. */
static size_t resident_kib(void)
{
    size_t pages, of_files;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%*u %zu %zu", &pages, &of_files) == 2);
    fclose(file);
    return (pages - of_files) * (size_t)sysconf(_SC_PAGESIZE) / 1024;
}

PRIMITIVE(tag)
{
    Object *text = newString(interp, "tag");
    return newCons(interp, &text, &FLISP_ARG_ONE);
}

static void creating_leaves_nothing_behind(void)
{
    size_t warm = 0;
    for (long round = 0; round < scaled(10000); round++) {
        Interpreter *interp = new_interpreter();
        REGISTER("tag", 1, 1, tag);
        CHECK_VALUE("(tag (+ 1 2))", "(\"tag\" . 3)");
        flisp_destroy(interp);
        if (round == 50)
            warm = resident_kib();
    }
    CHECK(is_quick() || resident_kib() < warm + 512);
}

static void evaluating_leaves_nothing_behind(void)
{
    static const char *const texts[] = {"(tag (list 1 \"two\"))", "(car 1)", "(lambda (x) x)", "1"};
    Interpreter *interp = new_interpreter();
    REGISTER("tag", 1, 1, tag);
    size_t warm = 0;
    for (long round = 0; round < scaled(1000000); round++) {
        flisp_eval(interp, texts[round % 4]);
        CHECK((interp->error != nil) == (round % 4 == 1));
        if (round == 200000)
            warm = resident_kib();
    }
    CHECK(is_quick() || resident_kib() < warm + 2048);
    flisp_destroy(interp);
}

static void *work_alone(void *seed)
{
    for (int round = 0; round < 5; round++) {
        Interpreter *interp = new_interpreter();
        REGISTER("tag", 1, 1, tag);
        flisp_set_global(interp, "seed", newInteger(interp, (intptr_t)seed));
        RUN(DEFINE_COUNT_TO "(fold-left + seed (mapcar cdr (mapcar tag (count-to 2000))))");
        CHECK(interp->result->integer == (intptr_t)seed + 2001000);
        CHECK_ERROR("(tag)", "wrong-number-of-arguments");
        flisp_destroy(interp);
    }
    return NULL;
}

static void threads_share_nothing(void)
{
    pthread_t threads[8];
    for (intptr_t index = 0; index < 8; index++)
        CHECK(pthread_create(&threads[index], NULL, work_alone, (void *)index) == 0);
    for (int index = 0; index < 8; index++)
        CHECK(pthread_join(threads[index], NULL) == 0);
    CHECK(flisp_interpreters == NULL);
}

PRIMITIVE(copy_deep)
{
    Object *copy = nil;
    for (Object *inner = FLISP_ARG_ONE; inner != nil; inner = inner->car)
        copy = newCons(interp, &copy, &nil);
    return copy;
}

PRIMITIVE(run)
{
    flisp_eval(interp, FLISP_ARG_ONE->string);
    return interp->error == nil ? interp->result : NULL;
}

static size_t printed_size(Interpreter *interp, Object *object)
{
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    flisp_write_object(interp, file, object, true);
    fclose(file);
    free(text);
    return size;
}

static void *handle_large_lists(void *unused)
{
    size_t n = (size_t)scaled(1000000);
    Interpreter *interp = new_interpreter();
    REGISTER("copy-deep", 1, 1, copy_deep);
    REGISTER("run", 1, 1, run);

    char *text = calloc(2 * n + 16, 1), *end = stpcpy(text, "(setq deep '");
    memset(end, '(', n);
    memset(end + n, ')', n + 1);
    RUN(text);
    CHECK(printed_size(interp, interp->result) == 2 * n + 1);
    CHECK_VALUE(CHURN "(equal deep (copy-deep deep))", "t");

    end = stpcpy(text, "(setq long '(");
    for (size_t index = 0; index < n; index++)
        end = stpcpy(end, "1 ");
    strcpy(end, "))");
    RUN(text);
    CHECK(printed_size(interp, interp->result) == 2 * n + 1);
    RUN("(setq deep nil) (apply + long)");
    CHECK(interp->result->integer == (int64_t)n);
    free(text);

    CHECK_ERROR("(defun again () (run \"(again)\")) (again)", "stack-overflow");
    CHECK_VALUE("(run \"(run \\\"(+ 1 2)\\\")\")", "3");
    flisp_destroy(interp);
    return unused;
}

static void a_small_stack_is_enough(void)
{
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    CHECK(pthread_attr_setstacksize(&attributes, 256 * 1024) == 0);
    CHECK(pthread_create(&thread, &attributes, handle_large_lists, NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0);
    pthread_attr_destroy(&attributes);
}

int main(void)
{
    creating_leaves_nothing_behind();
    evaluating_leaves_nothing_behind();
    threads_share_nothing();
    a_small_stack_is_enough();
    return 0;
}
