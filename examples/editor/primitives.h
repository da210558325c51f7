/* The editor as Lisp sees it. The names are those of Femto's editor extension. */
#ifndef PRIMITIVES_H
#define PRIMITIVES_H

#include <flisp/lisp.h>

/* Every primitive has this signature, and few need all of it. */
#define UNUSED __attribute__((unused))
#define PRIMITIVE(name) \
    static Object *name(UNUSED Interpreter *interp, UNUSED Object **args, UNUSED Object **env)

/* The interpreter checks the number of arguments, and the type of each unless that is nil. */
typedef struct {
    const char *name;
    int min, max;
    Object **type;
    LispEval function;
} Definition;

/* Each table ends with a row that has no name. */
extern const Definition editing_primitives[], workspace_primitives[], interaction_primitives[];

static inline Object *truth(bool condition)
{
    return condition ? t : nil;
}

/* An exception leaves by longjmp, so helpers can raise one on a primitive's behalf. */
static inline void check_memory(Interpreter *interp, bool sufficed)
{
    if (!sufficed)
        exception(interp, out_of_memory, "the editor has run out of memory");
}

#endif
