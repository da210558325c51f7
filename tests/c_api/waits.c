/* An interrupt ends every wait, with no signal to help. None of these would end by itself. */

#include <flisp/posix.h>

#include "check.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <sys/time.h>

static const char *const waits[] = {
    "(while t (system \"sleep 0.05\"))",
    "(while t (pclose (popen \"sleep 0.05\")))",
    "(system \"exec sleep 600\")",
    "(system \"trap '' TERM; exec sleep 600\")",
    "(pclose (popen \"exec sleep 600\"))",
    "(open fifo)",
    "(open fifo \"w\")",
    "(load fifo)",
    "(read-file fifo)",
    "(read-lines fifo)",
    "(write-file fifo \"text\")",
    "(append-file fifo \"text\")",
    "(copy-file fifo \"/dev/null\" t)",
    "(read (open fifo \"r+\"))",
    "(fgetc (open fifo \"r+\"))",
    "(fgets (open fifo \"r+\"))",
    "(read-line (open fifo \"r+\"))",
    "(let ((out (open fifo \"r+\"))) (while t (princ \"text\" out)))",
    "(princ (iota 30000) (open fifo \"r+\"))",
    "(progn (setq held (open fifo \"r+\")) (read-file fifo))",
    "(progn (setq held (open fifo \"r+\")) (write-file fifo (format \"%S\" (iota 30000))))",
};

static atomic_bool has_ended;

static void *interrupt_until_it_ends(void *interp)
{
    while (poll(NULL, 0, 60) <= 0 && !has_ended)
        flisp_interrupt(interp);
    return NULL;
}

static void do_nothing(int signal)
{
    (void)signal;
}

static void a_signal_fails_a_read_unless_it_restarts(void)
{
    Interpreter *interp = new_interpreter();
    flisp_posix_register(interp);
    struct sigaction action = {.sa_handler = do_nothing, .sa_flags = SA_RESTART};
    struct itimerval often = {{0, 20000}, {0, 20000}}, never = {{0, 0}, {0, 0}};
    CHECK(sigaction(SIGALRM, &action, NULL) == 0 && setitimer(ITIMER_REAL, &often, NULL) == 0);
    CHECK_VALUE("(read-line (popen \"sleep 0.2; echo late\"))", "\"late\"");
    action.sa_flags = 0;
    CHECK(sigaction(SIGALRM, &action, NULL) == 0);
    CHECK_ERROR("(read-line (popen \"while sleep 0.1 && printf .; do :; done\"))", "io-error");
    CHECK(setitimer(ITIMER_REAL, &never, NULL) == 0);
    flisp_destroy(interp);
}

static void keys_are_for_the_command_and_do_not_end_the_host(void)
{
    Interpreter *interp = new_interpreter();
    flisp_posix_register(interp);
    signal(SIGINT, SIG_DFL);
    signal(SIGQUIT, SIG_DFL);
    CHECK_VALUE("(system \"kill -INT $PPID; kill -QUIT $PPID; exit 1\")", "256");
    CHECK_VALUE("(system \"kill -INT $$\")", "2");
    CHECK_ERROR("(while t (system \"kill -INT $PPID $$\"))", "interrupted");
    CHECK(signal(SIGINT, do_nothing) == SIG_DFL);
    RUN("(system \"true\")");
    CHECK(signal(SIGINT, SIG_DFL) == do_nothing);
    flisp_destroy(interp);
}

int main(void)
{
    char definition[80];
    const char *fifo = temporary_file("");
    CHECK(unlink(fifo) == 0 && mkfifo(fifo, 0600) == 0);
    snprintf(definition, sizeof definition, "(setq fifo \"%s\")", fifo);
    alarm(120);
    for (size_t i = 0; i < sizeof waits / sizeof *waits; i++) {
        pthread_t thread;
        Interpreter *interp = new_interpreter();
        flisp_posix_register(interp);
        RUN(definition);
        has_ended = false;
        CHECK(pthread_create(&thread, NULL, interrupt_until_it_ends, interp) == 0);
        check_text(error_of(interp, waits[i]), "interrupted", waits[i], __LINE__);
        has_ended = true;
        pthread_join(thread, NULL);
        CHECK_VALUE("(system \"exit 1\")", "256");
        flisp_destroy(interp);
    }
    a_signal_fails_a_read_unless_it_restarts();
    keys_are_for_the_command_and_do_not_end_the_host();
    return unlink(fifo);
}
