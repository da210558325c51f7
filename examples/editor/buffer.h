/* A buffer is a named text, with positions that follow its edits and a history to undo them. */
#ifndef BUFFER_H
#define BUFFER_H

#include "text.h"

/* What one window sees of a buffer. */
typedef struct View {
    struct View *next;
    size_t point;
    size_t top; /* in the first line on the screen */
} View;

typedef struct Buffer {
    struct Buffer *next;
    char *name;
    char *path; /* NULL if it has no file */
    Text text;
    size_t point, top; /* those of the last window that was selected on it */
    size_t mark;       /* NOWHERE until it is set */
    View *views;
    struct Change *changes; /* the newest first */
    bool modified;
} Buffer;

/* All of them, the oldest first. */
extern Buffer *buffers;

/* What returns NULL or false here has set errno, and changed nothing. */

/* The buffer called `name`. The first gives NULL if there is none; the second makes it. */
Buffer *buffer_find(const char *name);
Buffer *buffer_named(const char *name);
/* The buffer of the file at `path`, which need not exist yet. */
Buffer *buffer_visit(const char *path);
/* No window may show it. */
void buffer_destroy(Buffer *);

/* A name in *asterisks* is for text that nobody would miss: it has no history. */
bool buffer_is_special(const Buffer *);

/* Every edit goes through here. A position within the span ends up before the new bytes. */
bool buffer_replace(Buffer *, Span, const char *bytes, size_t count);
/* Inserts before point. */
bool buffer_insert(Buffer *, const char *bytes, size_t count);

/* Starts keeping histories. */
void undo_enable(void);
/* The edits between two boundaries are undone together. */
void undo_boundary(void);
/* False if there is nothing to undo. */
bool undo(Buffer *);

#endif
