#include "file.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Closes `file`, and keeps errno at the first failure. */
static bool finish(FILE *file, bool succeeded)
{
    int cause = errno;
    bool closed = fclose(file) == 0;
    if (!succeeded)
        errno = cause;
    return succeeded && closed;
}

bool file_read(const char *path, Text *text)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    char block[BUFSIZ];
    size_t count;
    bool fits = true;
    while (fits && (count = fread(block, 1, sizeof block, file)) > 0)
        fits = text_replace(text, (Span){text->length, text->length}, block, count);
    return finish(file, fits && !ferror(file));
}

static bool write_in_place(const char *path, const Text *text)
{
    FILE *file = fopen(path, "wb");
    return file && finish(file, text->length == 0 || fwrite(text->bytes, text->length, 1, file));
}

/* Whether a new file could take this one's place with nobody the wiser. */
static bool is_replaceable(const char *path, struct stat *status)
{
    return stat(path, status) == 0 && S_ISREG(status->st_mode) && status->st_nlink == 1 &&
           status->st_uid == geteuid() && access(path, W_OK) == 0;
}

bool file_write(const char *path, const Text *text)
{
    char target[PATH_MAX], draft[PATH_MAX + sizeof ".XXXXXX"];
    struct stat old;
    if (!realpath(path, target) || !is_replaceable(target, &old))
        return write_in_place(path, text);

    snprintf(draft, sizeof draft, "%s.XXXXXX", target);
    int descriptor = mkstemp(draft);
    if (descriptor < 0)
        return (errno == EACCES || errno == ENAMETOOLONG) && write_in_place(path, text);
    bool replaced = write_in_place(draft, text) && fchown(descriptor, old.st_uid, old.st_gid) == 0 &&
                    fchmod(descriptor, old.st_mode) == 0 && fsync(descriptor) == 0 &&
                    rename(draft, target) == 0;
    int cause = errno;
    close(descriptor);
    if (replaced)
        return true;
    unlink(draft);
    errno = cause;
    /* The old file may belong to a group that is not ours to give. */
    return cause == EPERM && write_in_place(path, text);
}

bool file_is_same(const char *path, const char *other)
{
    struct stat one, two;
    return strcmp(path, other) == 0 || (stat(path, &one) == 0 && stat(other, &two) == 0 &&
                                        one.st_dev == two.st_dev && one.st_ino == two.st_ino);
}
