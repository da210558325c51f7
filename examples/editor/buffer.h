/* The text being edited. Positions count bytes; the text is UTF-8, but may hold any bytes. */
#ifndef BUFFER_H
#define BUFFER_H

#include <stdbool.h>
#include <stddef.h>

#define NO_MARK ((size_t)-1)

typedef struct {
    const char *name; /* the file's path */
    char *text;
    size_t length, capacity;
    size_t point, mark;
    bool modified;
} Buffer;

/* Inserts before point. False when memory runs out. */
bool buffer_insert(Buffer *, const char *bytes, size_t count);
void buffer_delete(Buffer *, size_t start, size_t end);

/* These stop at the ends of the text. */
size_t buffer_next_char(const Buffer *, size_t position);
size_t buffer_previous_char(const Buffer *, size_t position);
size_t buffer_line_start(const Buffer *, size_t position);
size_t buffer_line_end(const Buffer *, size_t position);

/* Moves point past the next match, or to the start of the previous one. */
bool buffer_search_forward(Buffer *, const char *needle);
bool buffer_search_backward(Buffer *, const char *needle);

/* Both return false and set errno on failure. The file goes in after point. */
bool buffer_insert_file(Buffer *, const char *path);
bool buffer_save(Buffer *);

#endif
