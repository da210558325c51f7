/* The limits that a user sets for a host. */
#include <flisp/lisp.h>

#include "check.h"

#define DIALOGUE "(dotimes (i 10) (prompt) (dotimes (j 30000) j))"

FUNCTION(prompt)
{
    usleep(20000);
    return t;
}

PRIMITIVE(as_in_the_original)
{
    return t;
}

static Interpreter *with_limits(const char *memory, const char *steps)
{
    CHECK(setenv("FLISP_MEMORY_LIMIT", memory, 1) == 0);
    CHECK(setenv("FLISP_STEP_LIMIT", steps, 1) == 0);
    Interpreter *interp = new_interpreter();
    CHECK(flisp_define_function(interp, "prompt", 0, 0, prompt, NULL));
    return interp;
}

int main(void)
{
    Interpreter *interp = with_limits("1M", "");
    CHECK_ERROR("(length (iota 200000))", "out-of-memory");
    REGISTER("old", 0, 0, as_in_the_original);
    CHECK_ERROR("(length (iota 200000))", "interrupted");
    CHECK_TEXT(flisp_error_kind(interp), "out-of-memory");
    flisp_set_memory_limit(interp, 1 << 20);
    CHECK_ERROR("(length (iota 200000))", "out-of-memory");
    flisp_set_memory_limit(interp, 0);
    CHECK_VALUE("(length (iota 200000))", "200000");
    flisp_destroy(interp);

    interp = with_limits("", "100000");
    CHECK_ERROR("(while t)", "interrupted");
    RUN(DIALOGUE);
    flisp_set_step_limit(interp, 100000);
    CHECK_ERROR(DIALOGUE, "interrupted");
    flisp_destroy(interp);

    FILE *errors = tmpfile();
    int terminal = dup(2);
    CHECK(errors && dup2(fileno(errors), 2) == 2);
    flisp_destroy(with_limits("lots", ""));
    dup2(terminal, 2);
    rewind(errors);
    CHECK_TEXT(fgets(captured, sizeof captured, errors),
               "flisp: ignoring FLISP_MEMORY_LIMIT: it takes a size such as 64M, not 'lots'\n");
    return fclose(errors);
}
