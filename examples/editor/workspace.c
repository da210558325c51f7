/* Primitives for buffers, their files, and windows. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "file.h"
#include "primitives.h"
#include "window.h"

static Buffer *existing(Interpreter *interp, Object *name)
{
    Buffer *buffer = buffer_find(name->string);
    if (!buffer)
        exceptionWithObject(interp, name, invalid_value, "no such buffer");
    return buffer;
}

static Buffer *existing_or_new(Interpreter *interp, const char *name)
{
    Buffer *buffer = buffer_named(name);
    check_memory(interp, buffer != NULL);
    return buffer;
}

static const char *nonempty(Interpreter *interp, Object *name)
{
    if (!*name->string)
        exception(interp, invalid_value, "the name is empty");
    return name->string;
}

static void replace_string(Interpreter *interp, char **place, const char *string)
{
    char *copy = strdup(string);
    check_memory(interp, copy != NULL);
    free(*place);
    *place = copy;
}

/* Buffers */

/* A row (name size unsaved path) for each, the newest first. */
PRIMITIVE(buffer_list)
{
    Object *rows = nil;
    for (const Buffer *buffer = buffers; buffer; buffer = buffer->next) {
        Object *fields[] = {
            newString(interp, buffer->name),
            newInteger(interp, (int64_t)buffer->text.length),
            truth(buffer->modified && !buffer_is_special(buffer)),
            buffer->path ? newString(interp, buffer->path) : nil,
        };
        Object *row = nil;
        for (size_t i = sizeof fields / sizeof *fields; i-- > 0;)
            row = newCons(interp, &fields[i], &row);
        rows = newCons(interp, &row, &rows);
    }
    return rows;
}

PRIMITIVE(get_buffer_name)
{
    return newString(interp, current_buffer()->name);
}

PRIMITIVE(select_buffer)
{
    window_show(selected_window, existing_or_new(interp, nonempty(interp, FLISP_ARG_ONE)));
    return t;
}

PRIMITIVE(rename_buffer)
{
    Buffer *holder = buffer_find(nonempty(interp, FLISP_ARG_ONE));
    if (holder && holder != current_buffer())
        exceptionWithObject(interp, FLISP_ARG_ONE, invalid_value, "another buffer has that name");
    replace_string(interp, &current_buffer()->name, FLISP_ARG_ONE->string);
    return FLISP_ARG_ONE;
}

/* Its windows go on to another buffer. The last one is succeeded by an empty *scratch*. */
PRIMITIVE(kill_buffer)
{
    Buffer *doomed = existing(interp, FLISP_ARG_ONE);
    Buffer *successor = buffers != doomed ? buffers : doomed->next;
    if (!successor) {
        /* It may be *scratch* itself. */
        *doomed->name = '\0';
        successor = existing_or_new(interp, "*scratch*");
    }
    for (Window *window = windows; window; window = window->below)
        if (window->buffer == doomed)
            window_show(window, successor);
    buffer_destroy(doomed);
    return t;
}

PRIMITIVE(append_to_buffer)
{
    Buffer *buffer = existing_or_new(interp, nonempty(interp, FLISP_ARG_ONE));
    const char *string = FLISP_ARG_TWO->string;
    Span end = {buffer->text.length, buffer->text.length};
    check_memory(interp, buffer_replace(buffer, end, string, strlen(string)));
    return t;
}

/* Files */

PRIMITIVE(find_file)
{
    Buffer *buffer = buffer_visit(nonempty(interp, FLISP_ARG_ONE));
    if (!buffer)
        exceptionWithObject(interp, FLISP_ARG_ONE, io_error, "%s", strerror(errno));
    window_show(selected_window, buffer);
    return t;
}

PRIMITIVE(set_visited_file_name)
{
    replace_string(interp, &current_buffer()->path, nonempty(interp, FLISP_ARG_ONE));
    return t;
}

PRIMITIVE(save_buffer)
{
    Buffer *buffer = existing(interp, FLISP_ARG_ONE);
    if (!buffer->path)
        exceptionWithObject(interp, FLISP_ARG_ONE, invalid_value, "has no file");
    if (!file_write(buffer->path, &buffer->text))
        exceptionWithObject(interp, FLISP_ARG_ONE, io_error, "%s", strerror(errno));
    buffer->modified = false;
    return t;
}

/* Windows */

PRIMITIVE(split_window)
{
    if (!window_split())
        exception(interp, range_error, "no room for another window");
    return t;
}

PRIMITIVE(other_window)
{
    window_select(selected_window->below ? selected_window->below : windows);
    return t;
}

PRIMITIVE(delete_other_windows)
{
    while (windows != selected_window)
        window_delete(windows);
    while (selected_window->below)
        window_delete(selected_window->below);
    return t;
}

PRIMITIVE(one_window_p)
{
    return truth(!windows->below);
}

PRIMITIVE(window_height)
{
    windows_arrange();
    return newInteger(interp, selected_window->rows);
}

const Definition workspace_primitives[] = {
    {"buffer-list", 0, 0, &nil, buffer_list},
    {"get-buffer-name", 0, 0, &nil, get_buffer_name},
    {"select-buffer", 1, 1, &type_string, select_buffer},
    {"rename-buffer", 1, 1, &type_string, rename_buffer},
    {"kill-buffer", 1, 1, &type_string, kill_buffer},
    {"append-to-buffer", 2, 2, &type_string, append_to_buffer},
    {"find-file", 1, 1, &type_string, find_file},
    {"set-visited-file-name", 1, 1, &type_string, set_visited_file_name},
    {"save-buffer", 1, 1, &type_string, save_buffer},
    {"split-window", 0, 0, &nil, split_window},
    {"other-window", 0, 0, &nil, other_window},
    {"delete-other-windows", 0, 0, &nil, delete_other_windows},
    {"one-window-p", 0, 0, &nil, one_window_p},
    {"window-height", 0, 0, &nil, window_height},
    {0},
};
