/* The host's locale and signal handling are its own, and failed writes are errors. */

#include <flisp/posix.h>

#include "check.h"

#include <locale.h>
#include <signal.h>
#include <sys/stat.h>

#ifdef __GLIBC__
/* Few machines have a locale with a decimal comma, so this makes one in glibc's format. */
static void use_decimal_comma(void)
{
    struct {
        uint32_t magic, count, offsets[6];
        char point[2], separator[1], grouping[1];
        uint32_t wide_point, wide_separator;
        char codeset[8];
    } numeric = {0x20031114, 6, {32, 34, 35, 36, 40, 44}, ",", "", "", ',', 0, "UTF-8"};
    char root[] = "/tmp/flisp-test-XXXXXX", folder[64], path[80];

    if (setlocale(LC_NUMERIC, "de_DE.UTF-8"))
        return;
    CHECK(mkdtemp(root));
    snprintf(folder, sizeof folder, "%s/comma", root);
    snprintf(path, sizeof path, "%s/LC_NUMERIC", folder);
    CHECK(mkdir(folder, 0700) == 0);
    FILE *file = fopen(path, "w");
    CHECK(file && fwrite(&numeric, sizeof numeric, 1, file) == 1 && fclose(file) == 0);
    setenv("LOCPATH", root, 1);
    CHECK(setlocale(LC_NUMERIC, "comma"));
    CHECK(unlink(path) == 0 && rmdir(folder) == 0 && rmdir(root) == 0);
}

static void numbers_ignore_the_locale(Interpreter *interp)
{
    char sample[8];
    use_decimal_comma();
    snprintf(sample, sizeof sample, "%g", 1.5);
    CHECK_TEXT(sample, "1,5");
    CHECK_VALUE("(list (* 1.5 1.5) (string 0.25) (string-to-number \"2.5\"))",
                "(2.25 \"0.25\" 2.5)");
    setlocale(LC_NUMERIC, "C");
}
#endif

static FILE *closed_pipe(void)
{
    int ends[2];
    CHECK(pipe(ends) == 0 && close(ends[0]) == 0);
    return fdopen(ends[1], "w");
}

static void a_closed_pipe_is_an_error(Interpreter *interp)
{
    FILE *file = closed_pipe();
    signal(SIGPIPE, SIG_DFL);

    interp->output.fd = file;
    CHECK_ERROR("'echoed", "io-error");
    interp->output.fd = NULL;
    flisp_set_global(interp, "pipe", newStreamObject(interp, file, "pipe"));
    CHECK_ERROR("(write 'text nil pipe)", "io-error");

    RUN("t");
    flisp_write_object(interp, file, t, true);
    CHECK(interp->error == io_error);
    CHECK_ERROR("(car 1)", "wrong-type-argument");
    flisp_write_error(interp, file);
    CHECK(interp->error == wrong_type_argument);

    interp->debug.fd = file;
    fl_debug(interp, "lost");
    CHECK_VALUE("(+ 1 2)", "3");
    interp->debug.fd = NULL;

    sigset_t blocked;
    CHECK(sigprocmask(SIG_BLOCK, NULL, &blocked) == 0 && !sigismember(&blocked, SIGPIPE));
    CHECK(signal(SIGPIPE, SIG_IGN) == SIG_DFL);
    fclose(file);
}

static void a_full_disk_is_an_error(Interpreter *interp)
{
    CHECK_ERROR("(write 'text nil (open \"/dev/full\" \"w\"))", "io-error");
}

static int lowest_free_descriptor(void)
{
    int descriptor = dup(STDERR_FILENO);
    close(descriptor);
    return descriptor;
}

int main(void)
{
    int lowest = lowest_free_descriptor();
    Interpreter *interp = new_interpreter();
    flisp_posix_register(interp);
    RUN("(setq left-open (open \"/dev/null\"))");
#ifdef __GLIBC__ /* musl has no decimal comma. */
    numbers_ignore_the_locale(interp);
#endif
    a_closed_pipe_is_an_error(interp);
    a_full_disk_is_an_error(interp);

    CHECK(lowest_free_descriptor() > lowest);
    flisp_destroy(interp);
    CHECK(lowest_free_descriptor() == lowest);
    return 0;
}
