/* The editor as Lisp sees it. The names are those of Femto's editor extension. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "display.h"
#include "editor.h"

/* Every primitive has this signature, and few need all of it. */
#define UNUSED __attribute__((unused))
#define PRIMITIVE(name) \
    static Object *name(UNUSED Interpreter *interp, UNUSED Object **args, UNUSED Object **env)

static Buffer *const buffer = &editor.buffer;
static Buffer *const clipboard = &editor.clipboard;

typedef struct {
    size_t start, end;
} Span;

static Object *truth(bool condition)
{
    return condition ? t : nil;
}

static Object *text_of(Interpreter *interp, const Buffer *source, Span span)
{
    if (span.start == span.end)
        return flisp_empty_string;
    return newStringWithLength(interp, source->text + span.start, span.end - span.start);
}

/* An exception leaves by longjmp, so helpers can raise one on a primitive's behalf. */
static void insert(Interpreter *interp, Buffer *target, const char *bytes, size_t count)
{
    if (!buffer_insert(target, bytes, count))
        exception(interp, out_of_memory, "no room for %zu more bytes", count);
}

static Span region(Interpreter *interp)
{
    if (buffer->mark == NO_MARK)
        exception(interp, invalid_value, "the mark is not set");
    if (buffer->mark < buffer->point)
        return (Span){buffer->mark, buffer->point};
    return (Span){buffer->point, buffer->mark};
}

/* Text */

PRIMITIVE(insert_string)
{
    insert(interp, buffer, FLISP_ARG_ONE->string, strlen(FLISP_ARG_ONE->string));
    return t;
}

PRIMITIVE(insert_file)
{
    if (!buffer_insert_file(buffer, FLISP_ARG_ONE->string))
        exceptionWithObject(interp, FLISP_ARG_ONE, io_error, "%s", strerror(errno));
    return t;
}

PRIMITIVE(erase_buffer)
{
    buffer_delete(buffer, 0, buffer->length);
    return t;
}

PRIMITIVE(delete_char)
{
    buffer_delete(buffer, buffer->point, buffer_next_char(buffer, buffer->point));
    return t;
}

PRIMITIVE(backspace)
{
    buffer_delete(buffer, buffer_previous_char(buffer, buffer->point), buffer->point);
    return t;
}

PRIMITIVE(get_char)
{
    return text_of(interp, buffer, (Span){buffer->point, buffer_next_char(buffer, buffer->point)});
}

PRIMITIVE(get_buffer_name)
{
    return newString(interp, (char *)buffer->name);
}

PRIMITIVE(buffer_modified_p)
{
    return truth(buffer->modified);
}

PRIMITIVE(save_buffer)
{
    if (strcmp(FLISP_ARG_ONE->string, buffer->name) != 0)
        exceptionWithObject(interp, FLISP_ARG_ONE, invalid_value, "no such buffer");
    if (!buffer_save(buffer))
        exceptionWithObject(interp, FLISP_ARG_ONE, io_error, "%s", strerror(errno));
    return t;
}

/* Point and search */

PRIMITIVE(get_point)
{
    return newInteger(interp, (int64_t)buffer->point);
}

PRIMITIVE(get_point_max)
{
    return newInteger(interp, (int64_t)buffer->length);
}

PRIMITIVE(set_point)
{
    int64_t position = FLISP_ARG_ONE->value;
    if (position < 0 || (uint64_t)position > buffer->length)
        exceptionWithObject(interp, FLISP_ARG_ONE, range_error, "outside the buffer");
    buffer->point = (size_t)position;
    return t;
}

PRIMITIVE(forward_char)
{
    buffer->point = buffer_next_char(buffer, buffer->point);
    return t;
}

PRIMITIVE(backward_char)
{
    buffer->point = buffer_previous_char(buffer, buffer->point);
    return t;
}

PRIMITIVE(search_forward)
{
    return truth(buffer_search_forward(buffer, FLISP_ARG_ONE->string));
}

PRIMITIVE(search_backward)
{
    return truth(buffer_search_backward(buffer, FLISP_ARG_ONE->string));
}

/* Mark and clipboard */

PRIMITIVE(set_mark)
{
    buffer->mark = buffer->point;
    return t;
}

PRIMITIVE(get_mark)
{
    return newInteger(interp, buffer->mark == NO_MARK ? -1 : (int64_t)buffer->mark);
}

PRIMITIVE(get_region)
{
    return text_of(interp, buffer, region(interp));
}

PRIMITIVE(copy_region)
{
    Span span = region(interp);
    buffer_delete(clipboard, 0, clipboard->length);
    if (span.start < span.end)
        insert(interp, clipboard, buffer->text + span.start, span.end - span.start);
    return t;
}

PRIMITIVE(kill_region)
{
    Span span = region(interp);
    copy_region(interp, args, env);
    buffer_delete(buffer, span.start, span.end);
    return t;
}

PRIMITIVE(yank)
{
    insert(interp, buffer, clipboard->text, clipboard->length);
    return t;
}

PRIMITIVE(get_clipboard)
{
    return text_of(interp, clipboard, (Span){0, clipboard->length});
}

PRIMITIVE(set_clipboard)
{
    buffer_delete(clipboard, 0, clipboard->length);
    insert(interp, clipboard, FLISP_ARG_ONE->string, strlen(FLISP_ARG_ONE->string));
    return t;
}

/* Keys */

PRIMITIVE(set_key)
{
    Binding *binding = malloc(sizeof *binding);
    char *key = strdup(FLISP_ARG_ONE->string), *function = strdup(FLISP_ARG_TWO->string);
    if (!binding || !key || !function) {
        free(binding), free(key), free(function);
        exception(interp, out_of_memory, "no room for a key binding");
    }
    /* The newest binding of a key hides the older ones. */
    *binding = (Binding){editor.bindings, key, function};
    editor.bindings = binding;
    return t;
}

PRIMITIVE(get_key)
{
    if (!await_key())
        exception(interp, io_error, "the terminal is gone");
    return newString(interp, editor.key.text);
}

PRIMITIVE(get_key_name)
{
    return newString(interp, editor.key.name);
}

PRIMITIVE(get_key_funcname)
{
    Binding *binding = find_binding(editor.key.name);
    return newString(interp, binding ? binding->function : "");
}

/* Evaluates from inside an evaluation. An error stops at the inner one. */
PRIMITIVE(run_key)
{
    return truth(execute_key(interp));
}

/* The screen */

PRIMITIVE(message)
{
    snprintf(editor.message, sizeof editor.message, "%s", FLISP_ARG_ONE->string);
    editor.prompting = false;
    return t;
}

PRIMITIVE(show_prompt)
{
    snprintf(editor.message, sizeof editor.message, "%s%s", FLISP_ARG_ONE->string, FLISP_ARG_TWO->string);
    editor.prompting = true;
    return t;
}

PRIMITIVE(update_display)
{
    display(buffer, editor.message, editor.prompting);
    return t;
}

PRIMITIVE(leave)
{
    editor.done = true;
    return t;
}

bool register_primitives(Interpreter *interp)
{
    /* The interpreter checks the count, and the type of every argument unless that is nil. */
    const struct {
        char *name;
        int count;
        Object *type;
        LispEval function;
    } primitives[] = {
        {"insert-string", 1, type_string, insert_string},
        {"insert-file-contents-literally", 1, type_string, insert_file},
        {"erase-buffer", 0, nil, erase_buffer},
        {"delete", 0, nil, delete_char},
        {"backspace", 0, nil, backspace},
        {"get-char", 0, nil, get_char},
        {"get-buffer-name", 0, nil, get_buffer_name},
        {"buffer-modified-p", 0, nil, buffer_modified_p},
        {"save-buffer", 1, type_string, save_buffer},
        {"get-point", 0, nil, get_point},
        {"get-point-max", 0, nil, get_point_max},
        {"set-point", 1, type_integer, set_point},
        {"forward-char", 0, nil, forward_char},
        {"backward-char", 0, nil, backward_char},
        {"search-forward", 1, type_string, search_forward},
        {"search-backward", 1, type_string, search_backward},
        {"set-mark", 0, nil, set_mark},
        {"get-mark", 0, nil, get_mark},
        {"get-region", 0, nil, get_region},
        {"copy-region", 0, nil, copy_region},
        {"kill-region", 0, nil, kill_region},
        {"yank", 0, nil, yank},
        {"get-clipboard", 0, nil, get_clipboard},
        {"set-clipboard", 1, type_string, set_clipboard},
        {"set-key", 2, type_string, set_key},
        {"getch", 0, nil, get_key},
        {"get-key-name", 0, nil, get_key_name},
        {"get-key-funcname", 0, nil, get_key_funcname},
        {"execute-key", 0, nil, run_key},
        {"message", 1, type_string, message},
        {"show-prompt", 2, type_string, show_prompt},
        {"update-display", 0, nil, update_display},
        {"exit", 0, nil, leave},
    };
    for (size_t i = 0; i < sizeof primitives / sizeof *primitives; i++)
        if (!flisp_register_primitive(interp, primitives[i].name, primitives[i].count,
                                      primitives[i].count, primitives[i].type, primitives[i].function))
            return false;
    return true;
}
