/* A host with primitives of its own: they take arguments, build lists and raise errors. */
#include <math.h>
#include <string.h>

#include <flisp/lisp.h>

/* (hypot a b): the interpreter has checked that there are two arguments, and both integers. */
static Object *hypotenuse(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    return newDouble(interp, hypot(FLISP_ARG_ONE->value, FLISP_ARG_TWO->value));
}

/* (words text): objects never move and last until the primitive returns, so none needs rooting. */
static Object *words(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    Object *list = nil, **end = &list;
    const char *text = FLISP_ARG_ONE->string;
    while (*(text += strspn(text, " "))) {
        size_t length = strcspn(text, " ");
        Object *word = newStringWithLength(interp, text, length);
        *end = newCons(interp, &word, &nil);
        end = &(*end)->cdr;
        text += length;
    }
    return list;
}

/* (mean list): an exception leaves the primitive at once, and Lisp can catch it. */
static Object *mean(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    double sum = 0, count = 0;
    for (Object *rest = FLISP_ARG_ONE; rest != nil; rest = rest->cdr, count++) {
        FLISP_CHECK_TYPE(rest, type_cons, "(mean list) - list");
        FLISP_CHECK_TYPE(rest->car, type_integer, "(mean list) - element");
        sum += rest->car->value;
    }
    if (count == 0)
        exception(interp, invalid_value, "an empty list has no mean");
    return newDouble(interp, sum / count);
}

static void show(Interpreter *interp, const char *code)
{
    printf("> %s\n", code);
    flisp_eval(interp, code);
    if (FLISP_RESULT_CODE(interp) != nil)
        flisp_write_error(interp, stdout);
}

int main(void)
{
    Interpreter *interp = flisp_new(0, NULL, NULL, NULL, stdout, NULL);
    /* The name, the least and the most arguments, and the type of them all (nil for any). */
    if (!interp || !flisp_register_primitive(interp, "hypot", 2, 2, type_integer, hypotenuse) ||
        !flisp_register_primitive(interp, "words", 1, 1, type_string, words) ||
        !flisp_register_primitive(interp, "mean", 1, 1, nil, mean))
        return 1;

    show(interp, "(hypot 3 4)");
    show(interp, "(setq motto (words \"small fast and safe\"))");
    show(interp, "(mean (mapcar string-length motto))");
    show(interp, "(mean motto)");
    show(interp, "(catch (mean nil))");
    show(interp, "(let forever ((n 0)) (+ 1 (forever n)))");
    show(interp, "(reverse motto)");
    flisp_destroy(interp);
    return 0;
}
