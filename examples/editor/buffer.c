#include "buffer.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool buffer_insert(Buffer *buffer, const char *bytes, size_t count)
{
    if (count == 0)
        return true;
    if (count > buffer->capacity - buffer->length) {
        size_t capacity = 2 * (buffer->length + count);
        char *text = realloc(buffer->text, capacity);
        if (!text)
            return false;
        buffer->text = text;
        buffer->capacity = capacity;
    }
    char *at = buffer->text + buffer->point;
    memmove(at + count, at, buffer->length - buffer->point);
    memcpy(at, bytes, count);
    if (buffer->mark != NO_MARK && buffer->mark > buffer->point)
        buffer->mark += count;
    buffer->point += count;
    buffer->length += count;
    buffer->modified = true;
    return true;
}

static size_t after_deletion(size_t position, size_t start, size_t end)
{
    if (position == NO_MARK || position <= start)
        return position;
    return position < end ? start : position - (end - start);
}

void buffer_delete(Buffer *buffer, size_t start, size_t end)
{
    if (start == end)
        return;
    memmove(buffer->text + start, buffer->text + end, buffer->length - end);
    buffer->length -= end - start;
    buffer->point = after_deletion(buffer->point, start, end);
    buffer->mark = after_deletion(buffer->mark, start, end);
    buffer->modified = true;
}

/* A continuation byte after ASCII is a stray one, and counts as a character of its own. */
static bool inside_char(const Buffer *buffer, size_t position)
{
    return position > 0 && position < buffer->length && (buffer->text[position] & 0xC0) == 0x80 &&
           (buffer->text[position - 1] & 0x80);
}

size_t buffer_next_char(const Buffer *buffer, size_t position)
{
    if (position < buffer->length)
        position++;
    while (inside_char(buffer, position))
        position++;
    return position;
}

size_t buffer_previous_char(const Buffer *buffer, size_t position)
{
    if (position > 0)
        position--;
    while (inside_char(buffer, position))
        position--;
    return position;
}

size_t buffer_line_start(const Buffer *buffer, size_t position)
{
    while (position > 0 && buffer->text[position - 1] != '\n')
        position--;
    return position;
}

size_t buffer_line_end(const Buffer *buffer, size_t position)
{
    while (position < buffer->length && buffer->text[position] != '\n')
        position++;
    return position;
}

bool buffer_search_forward(Buffer *buffer, const char *needle)
{
    size_t size = strlen(needle);
    for (size_t end = buffer->point + size; size > 0 && end <= buffer->length; end++) {
        if (memcmp(buffer->text + end - size, needle, size) == 0) {
            buffer->point = end;
            return true;
        }
    }
    return false;
}

bool buffer_search_backward(Buffer *buffer, const char *needle)
{
    size_t size = strlen(needle);
    for (size_t end = buffer->point; size > 0 && end >= size; end--) {
        if (memcmp(buffer->text + end - size, needle, size) == 0) {
            buffer->point = end - size;
            return true;
        }
    }
    return false;
}

/* Closes `file`, and keeps errno at the first failure. */
static bool finish(FILE *file, bool succeeded)
{
    int cause = errno;
    bool closed = fclose(file) == 0;
    if (!succeeded)
        errno = cause;
    return succeeded && closed;
}

bool buffer_insert_file(Buffer *buffer, const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    char block[BUFSIZ];
    size_t start = buffer->point, count;
    bool fits = true;
    while (fits && (count = fread(block, 1, sizeof block, file)) > 0)
        fits = buffer_insert(buffer, block, count);
    buffer->point = start;
    return finish(file, fits && !ferror(file));
}

bool buffer_save(Buffer *buffer)
{
    FILE *file = fopen(buffer->name, "wb");
    if (!file)
        return false;
    if (!finish(file, buffer->length == 0 || fwrite(buffer->text, buffer->length, 1, file) == 1))
        return false;
    buffer->modified = false;
    return true;
}
