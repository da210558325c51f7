#include "interaction.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <flisp/control.h>

#include "display.h"
#include "primitives.h"
#include "terminal.h"
#include "window.h"

/* Both are symbols, which last as long as the interpreter. */
typedef struct Binding {
    struct Binding *next;
    Object *key, *command;
} Binding;

static Binding *bindings;
static Key last_key;
static char message_line[4096];
static bool prompting, done;

/* The message line */

void show_message(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message_line, sizeof message_line, format, arguments);
    va_end(arguments);
    prompting = false;
}

const char *show_error(Interpreter *interp)
{
    char line[sizeof message_line] = "";
    FILE *stream = fmemopen(line, sizeof line - 1, "w");
    if (stream) {
        flisp_write_error(interp, stream);
        fclose(stream);
    }
    show_message("%.*s", (int)strcspn(line, "\n"), line);
    return message_line;
}

PRIMITIVE(message)
{
    show_message("%s", FLISP_ARG_ONE->string);
    return t;
}

PRIMITIVE(show_prompt)
{
    show_message("%s%s", FLISP_ARG_ONE->string, FLISP_ARG_TWO->string);
    prompting = true;
    return t;
}

PRIMITIVE(update_display)
{
    display(message_line, prompting);
    return t;
}

/* Keys */

static Binding *binding_of(const char *key)
{
    Binding *binding = bindings;
    while (binding && strcmp(binding->key->string, key) != 0)
        binding = binding->next;
    return binding;
}

/* Shows the screen and waits for last_key. False when the terminal is gone. */
static bool await_key(void)
{
    KeyEvent event;
    do {
        display(message_line, prompting);
        event = terminal_read_key(&last_key);
    } while (event == KEY_RESIZED);
    show_message("%s", "");
    return event == KEY_PRESSED;
}

/* Runs the command of last_key, or inserts its character. False after showing what went wrong. */
static bool run_key(Interpreter *interp)
{
    const Binding *binding = binding_of(last_key.name);
    if (binding) {
        if (flisp_call(interp, flisp_get_global(interp, binding->command->string), 0, NULL))
            return true;
        show_error(interp);
    } else if (last_key.is_character) {
        if (buffer_insert(current_buffer(), last_key.text, strlen(last_key.text)))
            return true;
        show_message("out of memory");
    } else {
        show_message("%s is not bound", last_key.name);
    }
    return false;
}

void interact(Interpreter *interp)
{
    while (!done && await_key()) {
        undo_boundary();
        run_key(interp);
    }
}

PRIMITIVE(set_key)
{
    Object *key = newSymbol(interp, FLISP_ARG_ONE->string);
    Object *command = newSymbol(interp, FLISP_ARG_TWO->string);
    Binding *binding = binding_of(key->string);
    if (!binding) {
        binding = malloc(sizeof *binding);
        check_memory(interp, binding != NULL);
        *binding = (Binding){.next = bindings, .key = key};
        bindings = binding;
    }
    binding->command = command;
    return t;
}

/* A pair (key . command) for each. */
PRIMITIVE(key_bindings)
{
    Object *pairs = nil;
    for (Binding *binding = bindings; binding; binding = binding->next) {
        Object *pair = newCons(interp, &binding->key, &binding->command);
        pairs = newCons(interp, &pair, &pairs);
    }
    return pairs;
}

PRIMITIVE(get_key)
{
    if (!await_key())
        exception(interp, io_error, "the terminal is gone");
    return newString(interp, last_key.text);
}

PRIMITIVE(get_key_name)
{
    return newString(interp, last_key.name);
}

PRIMITIVE(get_key_funcname)
{
    const Binding *binding = binding_of(last_key.name);
    return newString(interp, binding ? binding->command->string : "");
}

/* Evaluates from inside an evaluation. An error stops at the inner one. */
PRIMITIVE(execute_key)
{
    return truth(run_key(interp));
}

/* The program */

PRIMITIVE(get_version_string)
{
    return newString(interp, "The example editor of " FL_NAME " " FL_VERSION ", Unlicense OR MIT");
}

PRIMITIVE(leave)
{
    done = true;
    return t;
}

const Definition interaction_primitives[] = {
    {"message", 1, 1, &type_string, message},
    {"show-prompt", 2, 2, &type_string, show_prompt},
    {"update-display", 0, 0, &nil, update_display},
    {"refresh", 0, 0, &nil, update_display},
    {"set-key", 2, 2, &type_string, set_key},
    {"key-bindings", 0, 0, &nil, key_bindings},
    {"getch", 0, 0, &nil, get_key},
    {"get-key-name", 0, 0, &nil, get_key_name},
    {"get-key-funcname", 0, 0, &nil, get_key_funcname},
    {"execute-key", 0, 0, &nil, execute_key},
    {"get-version-string", 0, 0, &nil, get_version_string},
    {"exit", 0, 0, &nil, leave},
    {0},
};
