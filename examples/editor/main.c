/* A small terminal editor. C keeps the texts and draws them; the commands are in Lisp. */
#include <errno.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include <flisp/control.h>
#include <flisp/posix.h>

#include "interaction.h"
#include "primitives.h"
#include "terminal.h"
#include "window.h"

/* The Makefile turns extension.lsp, femto.lsp and commands.lsp into this list of bytes. */
static const unsigned char built_in_lisp[] = {
#include "editor.inc"
    0};

static Interpreter *interruptible;

static void interrupt(int signal_number)
{
    (void)signal_number;
    flisp_interrupt(interruptible);
}

static void fail(const char *subject, const char *cause)
{
    fprintf(stderr, "editor: %s: %s\n", subject, cause);
    exit(1);
}

static void define(Interpreter *interp, const Definition *table)
{
    for (const Definition *row = table; row->name; row++)
        if (!flisp_register_primitive(interp, row->name, row->min, row->max, *row->type,
                                      row->function))
            fail(row->name, show_error(interp));
}

static Interpreter *start_lisp(char **argv)
{
    /* No output stream: printed results would garble the screen. */
    Interpreter *interp = flisp_new(0, argv, NULL, NULL, NULL, NULL);
    if (!interp || !flisp_posix_register(interp))
        fail("fLisp", "out of memory");
    define(interp, editing_primitives);
    define(interp, workspace_primitives);
    define(interp, interaction_primitives);
    flisp_eval(interp, (const char *)built_in_lisp);
    if (FLISP_RESULT_CODE(interp) != nil)
        fail("the built-in Lisp", show_error(interp));
    return interp;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("usage: editor FILE [LISP-FILE...]\n", stderr);
        return 2;
    }
    setlocale(LC_CTYPE, "C.UTF-8");
    /* A file that grows past its limit is then a failed save, and not the end of the editor. */
    signal(SIGXFSZ, SIG_IGN);
    Buffer *buffer = buffer_visit(argv[1]);
    if (!buffer || !windows_open(buffer))
        fail(argv[1], strerror(errno));

    Interpreter *interp = start_lisp(argv);
    for (int i = 2; i < argc; i++)
        if (!flisp_load(interp, argv[i]))
            fail(argv[i], show_error(interp));

    interruptible = interp;
    signal(SIGINT, interrupt);
    if (!terminal_open())
        fail("standard input and output", "not a terminal");
    interact(interp);
    terminal_close();
    signal(SIGINT, SIG_DFL);
    flisp_destroy(interp);
    return 0;
}
