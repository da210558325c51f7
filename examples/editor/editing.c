/* Primitives for the text of the current buffer. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "file.h"
#include "interaction.h"
#include "primitives.h"
#include "window.h"

static Text clipboard;

static Span all_of(const Text *text)
{
    return (Span){0, text->length};
}

static Object *string_of(Interpreter *interp, const Text *text, Span span)
{
    if (span.start == span.end)
        return flisp_empty_string;
    return newStringWithLength(interp, text->bytes + span.start, span.end - span.start);
}

static Span char_after_point(void)
{
    const Buffer *buffer = current_buffer();
    return (Span){buffer->point, text_next_char(&buffer->text, buffer->point)};
}

static Span char_before_point(void)
{
    const Buffer *buffer = current_buffer();
    return (Span){text_previous_char(&buffer->text, buffer->point), buffer->point};
}

static Span region(Interpreter *interp)
{
    const Buffer *buffer = current_buffer();
    if (buffer->mark == NOWHERE)
        exception(interp, invalid_value, "the mark is not set");
    if (buffer->mark < buffer->point)
        return (Span){buffer->mark, buffer->point};
    return (Span){buffer->point, buffer->mark};
}

static size_t position_of(Interpreter *interp, Object *integer)
{
    if (integer->value < 0 || (uint64_t)integer->value > current_buffer()->text.length)
        exceptionWithObject(interp, integer, range_error, "outside the buffer");
    return (size_t)integer->value;
}

static Object *insert(Interpreter *interp, const char *bytes, size_t count)
{
    check_memory(interp, buffer_insert(current_buffer(), bytes, count));
    return t;
}

static Object *erase(Interpreter *interp, Span span)
{
    check_memory(interp, buffer_replace(current_buffer(), span, NULL, 0));
    return t;
}

static Object *go_to(size_t position)
{
    if (position == NOWHERE)
        return nil;
    current_buffer()->point = position;
    return t;
}

/* Text */

PRIMITIVE(insert_string)
{
    return insert(interp, FLISP_ARG_ONE->string, strlen(FLISP_ARG_ONE->string));
}

/* A failure is nil, with its cause in the message line. */
PRIMITIVE(insert_file)
{
    FLISP_CHECK_TYPE(FLISP_ARG_ONE, type_string, "(insert-file-contents-literally path [flag]) -");
    Buffer *buffer = current_buffer();
    Span here = {buffer->point, buffer->point};
    Text file = {0};
    bool inserted = file_read(FLISP_ARG_ONE->string, &file) &&
                    buffer_replace(buffer, here, file.bytes, file.length);
    if (!inserted)
        show_message("%s: %s", FLISP_ARG_ONE->string, strerror(errno));
    else if (FLISP_HAS_ARG_TWO && FLISP_ARG_TWO != nil)
        buffer->modified = false;
    free(file.bytes);
    return truth(inserted);
}

PRIMITIVE(erase_buffer)
{
    return erase(interp, all_of(&current_buffer()->text));
}

PRIMITIVE(delete_char)
{
    return erase(interp, char_after_point());
}

PRIMITIVE(backspace)
{
    return erase(interp, char_before_point());
}

PRIMITIVE(get_char)
{
    return string_of(interp, &current_buffer()->text, char_after_point());
}

PRIMITIVE(add_mode_global)
{
    bool is_known = strcmp(FLISP_ARG_ONE->string, "undo") == 0;
    if (is_known)
        undo_enable();
    return truth(is_known);
}

PRIMITIVE(undo_command)
{
    return truth(undo(current_buffer()));
}

/* Point and search */

PRIMITIVE(get_point)
{
    return newInteger(interp, (int64_t)current_buffer()->point);
}

PRIMITIVE(get_point_max)
{
    return newInteger(interp, (int64_t)current_buffer()->text.length);
}

PRIMITIVE(set_point)
{
    return go_to(position_of(interp, FLISP_ARG_ONE));
}

PRIMITIVE(forward_char)
{
    return go_to(char_after_point().end);
}

PRIMITIVE(backward_char)
{
    return go_to(char_before_point().start);
}

PRIMITIVE(search_forward)
{
    const Buffer *buffer = current_buffer();
    return go_to(text_search_forward(&buffer->text, buffer->point, FLISP_ARG_ONE->string));
}

PRIMITIVE(search_backward)
{
    const Buffer *buffer = current_buffer();
    return go_to(text_search_backward(&buffer->text, buffer->point, FLISP_ARG_ONE->string));
}

PRIMITIVE(window_start)
{
    windows_arrange();
    return newInteger(interp, (int64_t)current_buffer()->top);
}

PRIMITIVE(set_window_start)
{
    current_buffer()->top = position_of(interp, FLISP_ARG_ONE);
    return t;
}

/* Mark and clipboard */

PRIMITIVE(set_mark)
{
    current_buffer()->mark = current_buffer()->point;
    return t;
}

PRIMITIVE(get_mark)
{
    size_t mark = current_buffer()->mark;
    return newInteger(interp, mark == NOWHERE ? -1 : (int64_t)mark);
}

PRIMITIVE(get_region)
{
    return string_of(interp, &current_buffer()->text, region(interp));
}

static Object *copy(Interpreter *interp, const char *bytes, size_t count)
{
    check_memory(interp, text_replace(&clipboard, all_of(&clipboard), bytes, count));
    return t;
}

PRIMITIVE(copy_region)
{
    Span span = region(interp);
    size_t count = span.end - span.start;
    return copy(interp, count > 0 ? current_buffer()->text.bytes + span.start : "", count);
}

PRIMITIVE(kill_region)
{
    copy_region(interp, args, env);
    return erase(interp, region(interp));
}

PRIMITIVE(yank)
{
    return insert(interp, clipboard.bytes, clipboard.length);
}

PRIMITIVE(get_clipboard)
{
    return string_of(interp, &clipboard, all_of(&clipboard));
}

PRIMITIVE(set_clipboard)
{
    return copy(interp, FLISP_ARG_ONE->string, strlen(FLISP_ARG_ONE->string));
}

const Definition editing_primitives[] = {
    {"insert-string", 1, 1, &type_string, insert_string},
    {"insert-file-contents-literally", 1, 2, &nil, insert_file},
    {"erase-buffer", 0, 0, &nil, erase_buffer},
    {"delete", 0, 0, &nil, delete_char},
    {"backspace", 0, 0, &nil, backspace},
    {"get-char", 0, 0, &nil, get_char},
    {"add-mode-global", 1, 1, &type_string, add_mode_global},
    {"undo", 0, 0, &nil, undo_command},
    {"get-point", 0, 0, &nil, get_point},
    {"get-point-max", 0, 0, &nil, get_point_max},
    {"set-point", 1, 1, &type_integer, set_point},
    {"forward-char", 0, 0, &nil, forward_char},
    {"backward-char", 0, 0, &nil, backward_char},
    {"search-forward", 1, 1, &type_string, search_forward},
    {"search-backward", 1, 1, &type_string, search_backward},
    {"window-start", 0, 0, &nil, window_start},
    {"set-window-start", 1, 1, &type_integer, set_window_start},
    {"set-mark", 0, 0, &nil, set_mark},
    {"get-mark", 0, 0, &nil, get_mark},
    {"get-region", 0, 0, &nil, get_region},
    {"copy-region", 0, 0, &nil, copy_region},
    {"kill-region", 0, 0, &nil, kill_region},
    {"yank", 0, 0, &nil, yank},
    {"get-clipboard", 0, 0, &nil, get_clipboard},
    {"set-clipboard", 1, 1, &type_string, set_clipboard},
    {0},
};
