/* A host of <flisp/lisp.h> that uses <flisp/embed.h> too, and the additions to <flisp/control.h>. */
#include <flisp/control.h>
#include <flisp/embed.h>
#include <flisp/lisp.h>

#include "require.h"

static Object *evaluate(Interpreter *interp, Object *args, void *data)
{
    (void)data;
    return flisp_eval_object(interp, args->car);
}

int main(void)
{
    Interpreter *interp = flisp_new(0, NULL, NULL, NULL, NULL, NULL);
    Flisp *lisp = flisp_from_interpreter(interp);
    FlispValue list = flisp_cons(lisp, flisp_from_older(lisp, newInteger(interp, 7)), FLISP_NIL);
    Object *pair = flisp_to_older(lisp, list);
    REQUIRE(pair && pair->type == type_cons && pair->car->value == 7 && pair->cdr == nil);

    REQUIRE(!flisp_set_native(interp, false));
    REQUIRE(flisp_set_native(interp, true) == flisp_use_native(lisp, true));

    REQUIRE(flisp_define_function(interp, "evaluate", 1, 1, evaluate, NULL));
    flisp_set_stack_size(interp, 1024);
    flisp_eval(interp, "(evaluate '(+ 1 2))");
    REQUIRE(same_text(flisp_error_kind(interp), "stack-overflow"));
    flisp_set_stack_size(interp, 0);
    flisp_eval(interp, "(evaluate '(+ 1 2))");
    REQUIRE(!flisp_error_kind(interp) && FLISP_RESULT_OBJECT(interp)->value == 3);
    flisp_close(lisp);
    return 0;
}
