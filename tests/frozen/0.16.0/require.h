#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))

/* Requires that `file` holds exactly `text`, and closes it. */
static inline void require_contents(FILE *file, const char *text)
{
    char contents[256] = "";
    rewind(file);
    REQUIRE(fread(contents, 1, sizeof contents - 1, file) == strlen(text));
    REQUIRE(strcmp(contents, text) == 0);
    fclose(file);
}

static inline FILE *file_with(const char *text)
{
    FILE *file = tmpfile();
    REQUIRE(file && fputs(text, file) >= 0);
    rewind(file);
    return file;
}
