/* Texts to and from files. What returns false has set errno. */
#ifndef FILE_H
#define FILE_H

#include "text.h"

/* Appends the file to the text, which keeps what was read before a failure. */
bool file_read(const char *path, Text *);
/* A failure leaves the old file whole, unless that can only be overwritten in place. */
bool file_write(const char *path, const Text *);
/* Whether two paths are equal, or lead to one file. */
bool file_is_same(const char *path, const char *other);

#endif
