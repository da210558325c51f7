/* <flisp/control.h>, apart from the limits: calls, globals, keeps, host objects and errors. */

#include "check.h"

static void c_calls_lisp(Interpreter *interp)
{
    RUN("(defun add (a b) (+ a b))");
    Object *add = flisp_get_global(interp, "add"), *total = newInteger(interp, 0);
    Object *one = newInteger(interp, 1);
    for (int round = 0; round < 1000; round++)
        total = flisp_call(interp, add, 2, (Object *[]){total, one});
    CHECK(total->integer == 1000 && interp->result == total);

    Object *many[20];
    for (int index = 0; index < 20; index++)
        many[index] = newSymbol(interp, "unevaluated");
    Object *list = flisp_call(interp, flisp_get_global(interp, "list"), 20, many);
    CHECK(flisp_call(interp, flisp_get_global(interp, "length"), 1, &list)->integer == 20);

    CHECK(!flisp_call(interp, flisp_get_global(interp, "add"), 0, NULL));
    CHECK_TEXT(flisp_error_kind(interp), "wrong-number-of-arguments");
    CHECK(!flisp_call(interp, t, 0, NULL) && interp->error == wrong_type_argument);
    CHECK(!flisp_call(interp, t, 1, NULL) && interp->error == invalid_value);
    CHECK(!flisp_call(interp, flisp_get_global(interp, "missing"), 0, NULL));
    CHECK_TEXT(error_line(interp), "error: 'missing', has no value\n");
}

static void globals_are_read_and_written(Interpreter *interp)
{
    CHECK(flisp_set_global(interp, "width", newInteger(interp, 80)));
    CHECK_VALUE("(defun half () (/ width 2)) (half)", "40");
    CHECK(flisp_set_global(interp, "width", newInteger(interp, 100)));
    RUN("(setq width (half))");
    CHECK(flisp_get_global(interp, "width")->integer == 50);
    CHECK(!flisp_set_global(interp, "nil", t) && !flisp_set_global(interp, NULL, t));
    CHECK(!flisp_set_global(interp, "width", NULL) && !flisp_get_global(interp, NULL));
}

static void kept_objects_last(Interpreter *interp)
{
    RUN("(let ((n 0)) (lambda () (setq n (+ n 1))))");
    Object *counter = flisp_keep(interp, interp->result);
    CHECK(counter == interp->result && flisp_keep(interp, counter) == counter);
    Object *number = flisp_keep(interp, newInteger(interp, 7));
    Object *built = flisp_keep(interp, newCons(interp, &number, &flisp_empty_string));
    RUN("(setq shared (list 1 2))");
    Object *shared = flisp_keep(interp, interp->result);
    flisp_release(interp, counter);

    RUN("(nreverse shared) (setq shared nil)" CHURN);
    CHECK(flisp_call(interp, counter, 0, NULL)->integer == 1);
    CHECK(number->integer == 7 && shared->cdr == nil);
    CHECK_TEXT(printed(interp, built), "(7 . \"\")");
    flisp_release(interp, counter);
    flisp_release(interp, nil);
    flisp_release(interp, NULL);
}

FUNCTION(add_data)
{
    if (args->car->type != type_integer)
        return flisp_fail(interp, "not-a-count", args->car, "%s needs one", "add");
    return newInteger(interp, args->car->integer + *(int *)data + *(int *)flisp_get_data(interp));
}

FUNCTION(call_twice)
{
    Object *once = flisp_call(interp, args->car, 1, &args->cdr->car);
    return flisp_call(interp, args->car, 1, &once);
}

static void functions_have_data(Interpreter *interp)
{
    static int ten = 10, twenty = 20, hundred = 100;
    CHECK(flisp_get_data(interp) == NULL);
    flisp_set_data(interp, &hundred);
    CHECK(flisp_define_function(interp, "add-10", 1, 1, add_data, &ten));
    CHECK(flisp_define_function(interp, "add-20", 1, 1, add_data, &twenty));
    CHECK(flisp_define_function(interp, "twice", 2, 2, call_twice, NULL));
    CHECK_VALUE("(list (add-10 1) (twice add-20 1))", "(111 241)");
    CHECK_VALUE("(catch (twice add-10 'x))", "(not-a-count \"add needs one\" x)");
}

typedef struct {
    Object *callback;
} Widget;

static int finalized;

static void finalize_widget(Interpreter *interp, void *data)
{
    CHECK(!flisp_get_global(interp, "car") && flisp_get_data(interp));
    flisp_release(interp, ((Widget *)data)->callback);
    free(data);
    finalized++;
}

static const FlispType widget_type = {"type-widget", finalize_widget};
static const FlispType gadget_type = {"type-gadget", NULL};

FUNCTION(make_widget)
{
    Widget *widget = malloc(sizeof *widget);
    widget->callback = flisp_keep(interp, args->car);
    return flisp_wrap(interp, &widget_type, widget);
}

FUNCTION(press)
{
    Widget *widget = flisp_unwrap(interp, &widget_type, args->car);
    return widget ? flisp_call(interp, widget->callback, 0, NULL) : NULL;
}

static void host_objects_are_checked_and_finalized(Interpreter *interp)
{
    flisp_define_function(interp, "widget", 1, 1, make_widget, NULL);
    flisp_define_function(interp, "press", 1, 1, press, NULL);
    flisp_set_global(interp, "gadget", flisp_wrap(interp, &gadget_type, &finalized));
    RUN("(setq w (widget (lambda () 'pressed))) (mapcar widget '(1 2 3)) nil");
    CHECK_VALUE("(interp 'gc) (list (type-of w) (press w))", "(type-widget pressed)");
    CHECK(finalized == 3);
    CHECK(flisp_get_global(interp, "w")->type == newSymbol(interp, "type-widget"));
    CHECK_ERROR("(press gadget)", "wrong-type-argument");
    CHECK_TEXT(interp->message.string, "expected type-widget, got: type-gadget");
    CHECK(!flisp_wrap(interp, &(FlispType){"type-cons", NULL}, NULL));
    CHECK(!flisp_wrap(interp, NULL, NULL));
}

static void errors_have_a_place(Interpreter *interp)
{
    const char *path = temporary_file("(defun inner (x)\n"
                                      "  (list (car x)))\n"
                                      "(defun outer (x) (list (inner x)))\n"
                                      "'loaded\n");
    CHECK(flisp_load(interp, path) == newSymbol(interp, "loaded"));
    unlink(path);
    FlispFrame frame;
    CHECK(!flisp_error_kind(interp) && !flisp_error_frame(interp, 0, &frame));

    CHECK_ERROR("(outer 1)", "wrong-type-argument");
    CHECK(flisp_error_frame(interp, 0, &frame) && frame.line == 2 && frame.column == 9);
    CHECK_TEXT(frame.function, "inner");
    CHECK_TEXT(frame.file, path);
    CHECK(flisp_error_frame(interp, 1, &frame) && frame.line == 3);
    CHECK_TEXT(frame.function, "outer");
    CHECK(!flisp_error_frame(interp, 9, &frame) && !flisp_error_frame(interp, 0, NULL));

    CHECK_ERROR("(defun around () (list (twice inner 1))) (around)", "wrong-type-argument");
    CHECK(flisp_error_frame(interp, 0, &frame) && frame.line == 2);
    CHECK(flisp_error_frame(interp, 1, &frame) && !frame.file);
    CHECK_TEXT(frame.function, "around");

    CHECK(!flisp_load(interp, path) && interp->error == not_found);
    CHECK(!flisp_load(interp, temporary_file("1\n\n(unclosed")));
    CHECK(flisp_error_frame(interp, 0, &frame) && frame.line == 3 && !frame.function);
    unlink(frame.file);
}

int main(void)
{
    Interpreter *interp = new_interpreter();
    c_calls_lisp(interp);
    globals_are_read_and_written(interp);
    kept_objects_last(interp);
    functions_have_data(interp);
    host_objects_are_checked_and_finalized(interp);
    errors_have_a_place(interp);
    flisp_destroy(interp);
    CHECK(finalized == 4);
    return 0;
}
