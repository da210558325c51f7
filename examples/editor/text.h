/* A growing run of bytes. Positions count bytes; the text is UTF-8, but may hold any bytes. */
#ifndef TEXT_H
#define TEXT_H

#include <stdbool.h>
#include <stddef.h>

#define NOWHERE ((size_t)-1)

typedef struct {
    char *bytes;
    size_t length, capacity;
} Text;

typedef struct {
    size_t start, end;
} Span;

/* False, with the text unchanged, when memory runs out. The capacity never shrinks. */
bool text_replace(Text *, Span, const char *bytes, size_t count);

/* These stop at the ends of the text. */
size_t text_next_char(const Text *, size_t position);
size_t text_previous_char(const Text *, size_t position);
size_t text_line_start(const Text *, size_t position);
size_t text_line_end(const Text *, size_t position);

/* The end of the next match and the start of the previous one, or NOWHERE. */
size_t text_search_forward(const Text *, size_t position, const char *needle);
size_t text_search_backward(const Text *, size_t position, const char *needle);

#endif
