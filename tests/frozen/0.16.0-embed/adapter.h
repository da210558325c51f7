/* A host that copied one of this release's adapters into its tree, and has included its lisp.c. */
#include "require.h"

#if FLISP_ADAPTER < 10
#define NUMBER(object)       ((object)->number)
#define NEW_NUMBER           newNumber
#define HAS_VALUE(interp, n) ((interp)->result == FLISP_OK && NUMBER((interp)->object) == (n))
#define MESSAGE(interp)      ((interp)->message)
#elif FLISP_ADAPTER == 10
#define NUMBER(object)       ((object)->integer)
#define NEW_NUMBER           newInteger
#define HAS_VALUE(interp, n) ((interp)->result == nil && NUMBER((interp)->object) == (n))
#define MESSAGE(interp)      ((interp)->msg_buf)
#else
#define NUMBER(object)       ((object)->integer)
#define NEW_NUMBER           newInteger
#define HAS_VALUE(interp, n) (FLISP_RESULT_CODE(interp) == nil && NUMBER(FLISP_RESULT_OBJECT(interp)) == (n))
#define MESSAGE(interp)      (FLISP_RESULT_MESSAGE(interp)->string)
#define lisp_eval_string     lisp_eval
#endif

static Object *twice(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    return NEW_NUMBER(interp, 2 * NUMBER((*args)->car));
}

int main(void)
{
    char text[16] = "";
    FILE *output = tmpfile();
#if FLISP_ADAPTER < 12
    Interpreter *interp = lisp_new(FLISP_MIN_MEMORY, NULL, NULL, NULL, output, NULL);
#else
    Interpreter *interp = lisp_new(NULL, NULL, NULL, output, NULL);
#endif
    REQUIRE(output && interp && interp == lisp_interpreters && same_text(FL_VERSION, VERSION));
    add_primitives(interp, &(Primitive){.name = "twice", .nMinArgs = 1, .nMaxArgs = 1, .eval = twice}, sizeof(Primitive));

    lisp_eval_string(interp, "(twice 21)");
    REQUIRE(HAS_VALUE(interp, 42));
    rewind(output);
    REQUIRE(same_text(fgets(text, sizeof text, output), "42\n"));
    lisp_eval_string(interp, "absent");
    REQUIRE(same_text(MESSAGE(interp), "has no value"));
    lisp_destroy(interp);
    fclose(output);
    return 0;
}
