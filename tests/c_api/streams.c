/* Streams that the host, Lisp and other processes share. */

#include <flisp/posix.h>

#include "check.h"

#include <poll.h>
#include <signal.h>

static void lisp_may_supply_the_input_and_the_log(void)
{
    Interpreter *interp = new_interpreter();
    RUN("(interp 'input (open \"(+ 1 2)\" \"<\"))");
    CHECK_VALUE(NULL, "3");
    RUN("(interp 'debug (setq log (open \"\" \">\")))");
    fl_debug(interp, "from %s", "C");
    CHECK_TEXT(flisp_get_global(interp, "log")->buf, "from C");
    flisp_destroy(interp);
}

static const char *outcome_of_input(Interpreter *interp, char *bytes, size_t length)
{
    interp->input.fd = fmemopen(bytes, length, "r");
    const char *text = outcome(interp, NULL);
    fclose(interp->input.fd);
    interp->input.fd = NULL;
    return text;
}

static void each_input_has_its_own_encoding(void)
{
    char whole[] = {'\xFF', '\xFE', '1', 0}, failing[] = {'\xFF', '\xFE', 'x', 0, ' ', 0, '1', 0};
    char plain[] = "(+ 1 2)";
    Interpreter *interp = new_interpreter();
    CHECK_TEXT(outcome_of_input(interp, whole, sizeof whole), "1");
    CHECK_TEXT(outcome_of_input(interp, plain, strlen(plain)), "3");
    CHECK_TEXT(outcome_of_input(interp, failing, sizeof failing), "error: 'x', has no value\n");
    CHECK_TEXT(outcome_of_input(interp, plain, strlen(plain)), "3");
    flisp_destroy(interp);
}

static void text_left_for_a_process_that_ended_is_an_error(void)
{
    Interpreter *interp = new_interpreter();
    flisp_posix_register(interp);
    signal(SIGPIPE, SIG_DFL);
    RUN("(setq process (popen \"exit 3\" \"w\"))");
    struct pollfd end = {.fd = fileno(interp->result->fd)};
    CHECK(poll(&end, 1, -1) == 1);
    fputs("buffered", interp->result->fd);
    CHECK_ERROR("(pclose process)", "io-error");
    flisp_destroy(interp);
}

/* The process ends only after this program has gone on, so waiting for it would never end. */
static void nothing_waits_for_a_process_that_was_dropped(void)
{
    int ends[2];
    char text[80];
    CHECK(pipe(ends) == 0);
    snprintf(text, sizeof text, "(popen \"read line <&%d\") nil", ends[0]);

    Interpreter *interp = new_interpreter();
    flisp_posix_register(interp);
    alarm(60);
    RUN(text);
    RUN("(interp 'gc)");
    RUN(text);
    flisp_destroy(interp);
    CHECK(write(ends[1], "\n\n", 2) == 2);
    close(ends[0]);
    close(ends[1]);
}

static void seeking_in_memory_counts_against_the_cap(void)
{
    Interpreter *interp = new_interpreter();
    flisp_posix_register(interp);
    flisp_set_memory_limit(interp, 4 << 20);
    CHECK_ERROR("(interp 'input (open \"\" \">\")) (fseek nil 20000000)", "out-of-memory");
    CHECK_ERROR("(let ((kept nil))"
                "  (dotimes (i 60)"
                "    (push (open \"\" \">\") kept)"
                "    (fseek (car kept) 200000) (fseek (car kept) 0) (write 1 nil (car kept))))",
                "out-of-memory");
    flisp_destroy(interp);
}

static void reading_and_writing_may_alternate(void)
{
    Interpreter *interp = new_interpreter();
    flisp_posix_register(interp);
    const char *path = temporary_file("");
    flisp_set_global(interp, "path", newString(interp, path));
    CHECK_VALUE("(setq s (open path \"w+\")) (princ \"one two\" s) (fungetc 65 s) (fungetc 66 s)"
                "(princ \"__\" s) (fseek s 0) (list (fgets s) (close s))",
                "(\"one t__\" 0)");
    CHECK_VALUE("(setq s (open path \"w+\")) (fungetc 65 s) (fungetc 66 s)"
                "(princ 1 s) (fseek s 0) (list (fgets s) (close s))",
                "(\"1\" 0)");
    CHECK_ERROR("(fungetc 65 (open \"\" \">\"))", "io-error");
    /* A write that failed does not turn the end of the file into an error. */
    CHECK_VALUE("(setq s (open path)) (catch (write 2 nil s)) (list (read s) (read s 'end))",
                "(1 end)");
    unlink(path);
    flisp_destroy(interp);
}

int main(void)
{
    reading_and_writing_may_alternate();
    seeking_in_memory_counts_against_the_cap();
    lisp_may_supply_the_input_and_the_log();
    each_input_has_its_own_encoding();
    text_left_for_a_process_that_ended_is_an_error();
    /* Valgrind would take the threads that are still waiting for a leak. */
    if (!is_quick())
        nothing_waits_for_a_process_that_was_dropped();
    return 0;
}
