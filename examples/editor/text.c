#include "text.h"

#include <stdlib.h>
#include <string.h>

bool text_replace(Text *text, Span span, const char *bytes, size_t count)
{
    size_t length = text->length - (span.end - span.start) + count;
    if (!text->bytes || length > text->capacity) {
        size_t capacity = length + length / 2 + 1;
        char *grown = realloc(text->bytes, capacity);
        if (!grown)
            return false;
        text->bytes = grown;
        text->capacity = capacity;
    }
    memmove(text->bytes + span.start + count, text->bytes + span.end, text->length - span.end);
    if (count > 0)
        memcpy(text->bytes + span.start, bytes, count);
    text->length = length;
    return true;
}

/* A continuation byte after ASCII is a stray one, and counts as a character of its own. */
static bool inside_char(const Text *text, size_t position)
{
    return position > 0 && position < text->length && (text->bytes[position] & 0xC0) == 0x80 &&
           (text->bytes[position - 1] & 0x80);
}

size_t text_next_char(const Text *text, size_t position)
{
    if (position < text->length)
        position++;
    while (inside_char(text, position))
        position++;
    return position;
}

size_t text_previous_char(const Text *text, size_t position)
{
    if (position > 0)
        position--;
    while (inside_char(text, position))
        position--;
    return position;
}

size_t text_line_start(const Text *text, size_t position)
{
    while (position > 0 && text->bytes[position - 1] != '\n')
        position--;
    return position;
}

size_t text_line_end(const Text *text, size_t position)
{
    while (position < text->length && text->bytes[position] != '\n')
        position++;
    return position;
}

size_t text_search_forward(const Text *text, size_t position, const char *needle)
{
    size_t size = strlen(needle);
    for (size_t end = position + size; size > 0 && end <= text->length; end++)
        if (memcmp(text->bytes + end - size, needle, size) == 0)
            return end;
    return NOWHERE;
}

size_t text_search_backward(const Text *text, size_t position, const char *needle)
{
    size_t size = strlen(needle);
    for (size_t end = position; size > 0 && end >= size; end--)
        if (memcmp(text->bytes + end - size, needle, size) == 0)
            return end - size;
    return NOWHERE;
}
