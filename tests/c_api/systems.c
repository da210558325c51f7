/* What 32 bits and other C libraries get wrong unless they are asked not to. */

#include <flisp/posix.h>

#include "check.h"

#include <pthread.h>

PRIMITIVE(run)
{
    flisp_eval(interp, FLISP_ARG_ONE->string);
    return interp->error == nil ? interp->result : NULL;
}

static void constants_have_whole_names(void)
{
    CHECK_TEXT(wrong_number_of_arguments->string, "wrong-number-of-arguments");
}

/* The file has a hole, and takes one block. */
static void files_go_beyond_4_gib(void)
{
    Interpreter *interp = new_interpreter();
    const char *path = temporary_file("");
    flisp_posix_register(interp);
    flisp_set_global(interp, "path", newString(interp, path));
    RUN("(setq file (open path \"w\")) (fseek file 5000000000) (write 'far nil file) (close file)");
    RUN("(setq file (open path))");
    unlink(path);
    CHECK_VALUE("(list (fseek file -3) (read file) (ftell file))", "(5000000000 far 5000000003)");
    flisp_destroy(interp);
}

static void *nest(void *levels)
{
    Interpreter *interp = new_interpreter();
    REGISTER("run", 1, 1, run);
    CHECK_ERROR("(setq n 0) (defun again () (setq n (+ n 1)) (run \"(again)\")) (again)",
                "stack-overflow");
    RUN("n");
    *(int64_t *)levels = interp->result->integer;
    flisp_destroy(interp);
    return NULL;
}

static void the_main_stack_is_known_to_be_large(void)
{
    int64_t levels;
    nest(&levels);
    CHECK(levels >= 200);
}

static void the_stack_of_a_musl_thread_is_enough(void)
{
    int64_t levels;
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    CHECK(pthread_attr_setstacksize(&attributes, 128 * 1024) == 0);
    CHECK(pthread_create(&thread, &attributes, nest, &levels) == 0);
    CHECK(pthread_join(thread, NULL) == 0);
    pthread_attr_destroy(&attributes);
    CHECK(levels > 2);
}

int main(void)
{
    the_main_stack_is_known_to_be_large();
    the_stack_of_a_musl_thread_is_enough();
    constants_have_whole_names();
    files_go_beyond_4_gib();
    return 0;
}
