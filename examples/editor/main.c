/* A small terminal editor. C keeps the text and draws it; the commands are in commands.lsp. */
#include <errno.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include <flisp/control.h>

#include "display.h"
#include "editor.h"

/* The Makefile turns commands.lsp into this list of bytes. */
static unsigned char commands[] = {
#include "commands.inc"
    0};

Editor editor = {.buffer.mark = NO_MARK, .clipboard.mark = NO_MARK};

static Interpreter *interruptible;

static void interrupt(int signal_number)
{
    (void)signal_number;
    flisp_interrupt(interruptible);
}

/* Evaluates `code`, or the interpreter's input if that is NULL. An error becomes the message. */
static bool evaluate(Interpreter *interp, char *code)
{
    flisp_eval(interp, code);
    if (FLISP_RESULT_CODE(interp) == nil)
        return true;
    FILE *message = fmemopen(editor.message, sizeof editor.message - 1, "w");
    if (message) {
        flisp_write_error(interp, message);
        fclose(message);
    }
    editor.message[strcspn(editor.message, "\n")] = '\0';
    editor.prompting = false;
    return false;
}

Binding *find_binding(const char *key)
{
    Binding *binding = editor.bindings;
    while (binding && strcmp(binding->key, key) != 0)
        binding = binding->next;
    return binding;
}

bool execute_key(Interpreter *interp)
{
    Binding *binding = find_binding(editor.key.name);
    if (binding) {
        char call[strlen(binding->function) + sizeof "()"];
        sprintf(call, "(%s)", binding->function);
        return evaluate(interp, call);
    }
    if (!*editor.key.text)
        snprintf(editor.message, sizeof editor.message, "%s is not bound", editor.key.name);
    else if (!buffer_insert(&editor.buffer, editor.key.text, strlen(editor.key.text)))
        strcpy(editor.message, "out of memory");
    else
        return true;
    return false;
}

bool await_key(void)
{
    KeyEvent event;
    do {
        display(&editor.buffer, editor.message, editor.prompting);
        event = terminal_read_key(&editor.key);
    } while (event == KEY_RESIZED);
    *editor.message = '\0';
    editor.prompting = false;
    return event == KEY_PRESSED;
}

static void fail(const char *subject, const char *cause)
{
    fprintf(stderr, "editor: %s: %s\n", subject, cause);
    exit(1);
}

static void load(Interpreter *interp, const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        fail(path, strerror(errno));
    interp->input.fd = file;
    if (!evaluate(interp, NULL))
        fail(path, editor.message);
    interp->input.fd = NULL;
    fclose(file);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("usage: editor FILE [LISP-FILE...]\n", stderr);
        return 2;
    }
    setlocale(LC_CTYPE, "C.UTF-8");
    editor.buffer.name = argv[1];
    if (!buffer_insert_file(&editor.buffer, argv[1]) && errno != ENOENT)
        fail(argv[1], strerror(errno));
    editor.buffer.modified = false;

    /* No output stream: printed results would garble the screen. */
    Interpreter *interp = flisp_new(0, argv, NULL, NULL, NULL, NULL);
    if (!interp || !register_primitives(interp))
        fail("fLisp", "out of memory");
    if (!evaluate(interp, (char *)commands))
        fail("commands.lsp", editor.message);
    for (int i = 2; i < argc; i++)
        load(interp, argv[i]);

    interruptible = interp;
    signal(SIGINT, interrupt);
    if (!terminal_open())
        fail("standard input and output", "not a terminal");
    while (!editor.done && await_key())
        execute_key(interp);
    terminal_close();
    signal(SIGINT, SIG_DFL);
    flisp_destroy(interp);
    return 0;
}
