/* A host decides whether there is native code, in a sandbox too. */

#include <flisp/lisp.h>

#include "check.h"

static bool refuses_mappings;

#if defined __linux__ && defined __LP64__
#include <sys/mman.h>
#include <sys/syscall.h>

/* The library calls this one, and malloc does not. */
void *mmap(void *address, size_t size, int rights, int flags, int descriptor, off_t offset)
{
    return refuses_mappings ? MAP_FAILED : (void *)syscall(SYS_mmap, address, size, rights, flags, descriptor, offset);
}
#endif

/* Whether the process has executable memory that is no file's. */
static bool has_native_code(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    CHECK(maps);
    bool is_found = false;
    for (char line[4096], rights[5], name[2]; fgets(line, sizeof line, maps);)
        is_found |= sscanf(line, "%*s %4s %*s %*s %*s %1s", rights, name) == 1 && rights[2] == 'x';
    fclose(maps);
    return is_found;
}

int main(void)
{
    setenv("FLISP_NATIVE", "always", 1);
    Interpreter *interp = new_interpreter();
    CHECK(!flisp_set_native(interp, false));
    /* An emulator has executable memory of its own. */
    if (!flisp_set_native(interp, true) || is_quick()) {
        flisp_destroy(interp);
        return SKIPPED;
    }
    flisp_sandbox(interp);
    RUN(DEFINE_COUNT_TO);
    CHECK_VALUE("(count-to 3)", "(1 2 3)");
    CHECK(!has_native_code());

    /* A refused mapping is no reason to give up for good. */
    CHECK(flisp_set_native(interp, true));
    refuses_mappings = true;
    CHECK_VALUE("(count-to 3)", "(1 2 3)");
    CHECK(!has_native_code());
    refuses_mappings = false;
    CHECK_VALUE("(count-to 3)", "(1 2 3)");
    CHECK(has_native_code());
    CHECK_ERROR("(open \"/dev/null\")", "permission-denied");
    flisp_destroy(interp);
    CHECK(!has_native_code());
    return 0;
}
