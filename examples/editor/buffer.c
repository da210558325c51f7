#include "buffer.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "file.h"

/* To undo it, put `removed` back in the place of `inserted`. */
typedef struct Change {
    struct Change *older;
    unsigned long group;
    Span inserted;
    size_t removed_count;
    char removed[];
} Change;

Buffer *buffers;

static bool keeps_history;
static unsigned long current_group;

/* The list of buffers */

Buffer *buffer_find(const char *name)
{
    Buffer *buffer = buffers;
    while (buffer && strcmp(buffer->name, name) != 0)
        buffer = buffer->next;
    return buffer;
}

static Buffer **link_to(const Buffer *buffer)
{
    Buffer **link = &buffers;
    while (*link != buffer)
        link = &(*link)->next;
    return link;
}

Buffer *buffer_named(const char *name)
{
    Buffer *buffer = buffer_find(name);
    if (buffer)
        return buffer;
    char *copy = strdup(name);
    if (!copy || !(buffer = malloc(sizeof *buffer))) {
        free(copy);
        return NULL;
    }
    *buffer = (Buffer){.name = copy, .mark = NOWHERE};
    return *link_to(NULL) = buffer;
}

/* A new buffer that is called after a file: "notes", or else "notes<2>", and so on. */
static Buffer *named_after(const char *path)
{
    const char *slash = strrchr(path, '/'), *base = slash ? slash + 1 : path;
    char name[NAME_MAX + sizeof "<4294967295>"];
    snprintf(name, sizeof name, "%.*s", NAME_MAX, base);
    for (unsigned copy = 2; buffer_find(name); copy++)
        snprintf(name, sizeof name, "%.*s<%u>", NAME_MAX, base, copy);
    return buffer_named(name);
}

Buffer *buffer_visit(const char *path)
{
    for (Buffer *buffer = buffers; buffer; buffer = buffer->next)
        if (buffer->path && file_is_same(buffer->path, path))
            return buffer;

    Buffer *buffer = named_after(path);
    if (!buffer)
        return NULL;
    if ((buffer->path = strdup(path)) && (file_read(path, &buffer->text) || errno == ENOENT))
        return buffer;
    int cause = errno;
    buffer_destroy(buffer);
    errno = cause;
    return NULL;
}

static void forget_newest_change(Buffer *buffer)
{
    Change *newest = buffer->changes;
    buffer->changes = newest->older;
    free(newest);
}

void buffer_destroy(Buffer *buffer)
{
    *link_to(buffer) = buffer->next;
    while (buffer->changes)
        forget_newest_change(buffer);
    free(buffer->name);
    free(buffer->path);
    free(buffer->text.bytes);
    free(buffer);
}

bool buffer_is_special(const Buffer *buffer)
{
    const char *name = buffer->name;
    return !buffer->path && name[0] == '*' && name[strlen(name) - 1] == '*';
}

/* Edits */

static void follow(size_t *position, Span span, size_t count)
{
    if (*position == NOWHERE || *position <= span.start)
        return;
    *position = *position <= span.end ? span.start : *position - (span.end - span.start) + count;
}

static bool apply(Buffer *buffer, Span span, const char *bytes, size_t count)
{
    if (!text_replace(&buffer->text, span, bytes, count))
        return false;
    follow(&buffer->point, span, count);
    follow(&buffer->top, span, count);
    follow(&buffer->mark, span, count);
    for (View *view = buffer->views; view; view = view->next) {
        follow(&view->point, span, count);
        follow(&view->top, span, count);
    }
    buffer->modified = true;
    return true;
}

static bool remember(Buffer *buffer, Span span, size_t count)
{
    size_t size = span.end - span.start;
    Change *change = malloc(sizeof *change + size);
    if (!change)
        return false;
    *change = (Change){buffer->changes, current_group, {span.start, span.start + count}, size};
    if (size > 0)
        memcpy(change->removed, buffer->text.bytes + span.start, size);
    buffer->changes = change;
    return true;
}

bool buffer_replace(Buffer *buffer, Span span, const char *bytes, size_t count)
{
    if (span.start == span.end && count == 0)
        return true;
    if (!keeps_history || buffer_is_special(buffer)) {
        /* It may have a history from before it was renamed, which this edit would falsify. */
        while (buffer->changes)
            forget_newest_change(buffer);
        return apply(buffer, span, bytes, count);
    }
    if (!remember(buffer, span, count))
        return false;
    if (apply(buffer, span, bytes, count))
        return true;
    forget_newest_change(buffer);
    return false;
}

bool buffer_insert(Buffer *buffer, const char *bytes, size_t count)
{
    if (!buffer_replace(buffer, (Span){buffer->point, buffer->point}, bytes, count))
        return false;
    buffer->point += count;
    return true;
}

/* Undo */

void undo_enable(void)
{
    keeps_history = true;
}

void undo_boundary(void)
{
    current_group++;
}

bool undo(Buffer *buffer)
{
    if (!buffer->changes)
        return false;
    unsigned long group = buffer->changes->group;
    while (buffer->changes && buffer->changes->group == group) {
        const Change *change = buffer->changes;
        /* This cannot fail: the text had that length before, and still has the room. */
        apply(buffer, change->inserted, change->removed, change->removed_count);
        buffer->point = change->inserted.start + change->removed_count;
        forget_newest_change(buffer);
    }
    return true;
}
