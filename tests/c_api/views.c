/* The objects that C sees: their identity, their lifetime, and changes from either side. */

#include <flisp/posix.h>

#include "check.h"

PRIMITIVE(identity)
{
    return FLISP_ARG_ONE;
}

PRIMITIVE(are_one)
{
    return FLISP_ARG_ONE == FLISP_ARG_TWO ? t : nil;
}

static void objects_come_back_the_same(Interpreter *interp)
{
    REGISTER("through", 1, 1, identity);
    REGISTER("one?", 2, 2, are_one);
    RUN("(setq samples (list (list 1) \"text\" 'symbol 9223372036854775807 car through"
        "  (lambda () 1) (macro () 1) (lambda (&key (a 1)) a) #s(point x 1)"
        "  (open \"\" \">\")))");
    CHECK_VALUE("(mapcar (lambda (x) (and (same x (through x)) (one? x x))) samples)",
                "(t t t t t t t t t t t)");
    CHECK_VALUE("(one? \"a\" \"a\")", "nil");
}

PRIMITIVE(hold_across)
{
    Object *made = newString(interp, "made"), *inner = FLISP_ARG_ONE->cdr;
    flisp_eval(interp, "(list \"first result\")");
    Object *first = interp->result;
    flisp_eval(interp, FLISP_ARG_TWO->string);
    Object *rest = newCons(interp, &first, &nil);
    rest = newCons(interp, &inner, &rest);
    rest = newCons(interp, &FLISP_ARG_ONE, &rest);
    return newCons(interp, &made, &rest);
}

static void objects_last_until_the_primitive_returns(Interpreter *interp)
{
    REGISTER("hold-across", 2, 2, hold_across);
    CHECK_VALUE("(hold-across (list 1 \"two\") \"" CHURN "\")",
                "(\"made\" (1 \"two\") (\"two\") (\"first result\"))");
    /* Lisp drops the rest of the list, to which the primitive still points. */
    CHECK_VALUE("(setq l (list 1 \"two\")) (hold-across l \"(nreverse l) (through 0)" CHURN "\")",
                "(\"made\" (1) (\"two\" 1) (\"first result\"))");
}

PRIMITIVE(reverse_in_place)
{
    Object *reversed = nil;
    for (Object *rest = FLISP_ARG_ONE, *next; rest != nil; reversed = rest, rest = next) {
        next = rest->cdr;
        rest->cdr = reversed;
    }
    return reversed;
}

PRIMITIVE(join_in_place)
{
    Object *last = FLISP_ARG_ONE;
    while (last->cdr != nil)
        last = last->cdr;
    last->cdr = newCons(interp, &FLISP_ARG_TWO, &nil);
    return nil;
}

PRIMITIVE(shout)
{
    FLISP_ARG_ONE->string[0] = 'X';
    return FLISP_ARG_ONE;
}

static void changes_by_c_are_taken_back(Interpreter *interp)
{
    REGISTER("reverse!", 1, 1, reverse_in_place);
    REGISTER("join!", 2, 2, join_in_place);
    REGISTER("shout", 1, 1, shout);
    CHECK_VALUE("(setq l (list 1 2 3)) (list (reverse! l) l)", "((3 2 1) (1))");
    CHECK_VALUE("(join! l \"a\") (join! l 'b) l", "(1 \"a\" b)");
    CHECK_VALUE("(progn (setq l (count-to 5000)) (join! l 0) (length l))", "5001");
    CHECK_VALUE("(join! l 0) (join! l 'end) (list (length l) (last l))", "(5003 end)");
    CHECK_VALUE("(length (reverse! l))", "5003");
    CHECK_VALUE("(shout \"abc\")", "\"Xbc\"");
}

PRIMITIVE(replace_first)
{
    flisp_get_global(interp, "l")->car = newString(interp, "inside");
    return nil;
}

static void lists_that_c_fetched_may_be_changed_too(Interpreter *interp)
{
    REGISTER("replace-first", 0, 0, replace_first);
    CHECK_VALUE("(setq l (list 1 2)) (replace-first) l", "(\"inside\" 2)");
    interp->result->cdr->car = newString(interp, "outside");
    CHECK_VALUE("(string l)", "\"insideoutside\"");
}

PRIMITIVE(increment)
{
    FLISP_ARG_ONE->integer++;
    return FLISP_ARG_ONE;
}

PRIMITIVE(lengthen)
{
    Object *text = newStringWithLength(interp, "a", 8);
    flisp_set_global(interp, "before", text);
    strcat(text->string, "bc");
    return text;
}

static void an_atom_that_c_wrote_to_is_a_new_one(Interpreter *interp)
{
    REGISTER("increment", 1, 1, increment);
    REGISTER("lengthen", 0, 0, lengthen);
    CHECK_VALUE("(list (increment 1) (increment 1000000000000000000))", "(2 1000000000000000001)");
    CHECK_VALUE("(list (lengthen) before)", "(\"abc\" \"a\")");
}

PRIMITIVE(ring)
{
    Object *pair = newCons(interp, &t, &nil);
    pair->cdr = pair;
    return newCons(interp, &pair, &pair);
}

PRIMITIVE(count_up)
{
    Object *list = nil, **end = &list;
    for (int64_t n = 0; n < FLISP_ARG_ONE->integer; n++, end = &(*end)->cdr) {
        *end = newObject(interp, type_cons);
        (*end)->car = newInteger(interp, n);
    }
    return list;
}

PRIMITIVE(broken)
{
    Object *pair = newCons(interp, &nil, &nil);
    pair->car = FLISP_HAS_ARGS ? newObject(interp, type_lambda) : NULL;
    return pair;
}

static void c_builds_any_shape(Interpreter *interp)
{
    REGISTER("ring", 0, 0, ring);
    REGISTER("count-up", 1, 1, count_up);
    REGISTER("broken", 0, 1, broken);
    CHECK_VALUE("(setq r (ring)) (list (same (car r) (cdr r)) (same (cdr r) (cddr (through r))))",
                "(t t)");
    flisp_set_global(interp, "n", newInteger(interp, scaled(2000000)));
    CHECK_VALUE("(i= n (length (count-up n)))", "t");
    CHECK_ERROR("(broken)", "invalid-value");
    CHECK_ERROR("(broken t)", "invalid-value");
}

static Object *expected_next;

/*
 * Fails if a step's list is mirrored anew, which would make the walk quadratic. A new view may
 * get the old one's address, so this also leaves a mark in `size`, which the library never reads.
 */
PRIMITIVE(step)
{
    CHECK(!expected_next || (FLISP_ARG_ONE == expected_next && expected_next->size == 1));
    if (FLISP_ARG_ONE->cdr != nil)
        FLISP_ARG_ONE->cdr->size = 1;
    return expected_next = FLISP_ARG_ONE->cdr;
}

static void a_walk_reuses_its_views(void)
{
    Interpreter *interp = new_interpreter();
    RUN(DEFINE_COUNT_TO);
    REGISTER("step", 1, 1, step);
    flisp_set_global(interp, "n", newInteger(interp, scaled(200000)));
    CHECK_VALUE("(let walk ((rest (count-to n)) (seen nil))"
                "  (if rest (walk (step rest) (cons (list rest) seen)) (i= n (length seen))))",
                "t");

    /* Under this cap the views take more than their share, and the list dies behind the walk. */
    expected_next = NULL;
    flisp_set_memory_limit(interp, (size_t)scaled(64 << 20));
    CHECK_VALUE("(let walk ((rest (count-to n)) (steps 0))"
                "  (if rest (walk (step rest) (i+ steps 1)) (i= n steps)))",
                "t");
    flisp_destroy(interp);
}

PRIMITIVE(put)
{
    if (!FLISP_ARG_ONE->fd)
        exception(interp, io_error, "closed");
    fputs(FLISP_ARG_TWO->string, FLISP_ARG_ONE->fd);
    return t;
}

PRIMITIVE(text_of)
{
    return newStringWithLength(interp, FLISP_ARG_ONE->buf, FLISP_ARG_ONE->len);
}

PRIMITIVE(close_in_c)
{
    fclose(FLISP_ARG_ONE->fd);
    FLISP_ARG_ONE->fd = NULL;
    return FLISP_ARG_ONE->path;
}

static void streams_are_real_files(Interpreter *interp)
{
    REGISTER("put", 2, 2, put);
    REGISTER("text-of", 1, 1, text_of);
    REGISTER("close-in-c", 1, 1, close_in_c);
    CHECK_VALUE("(setq s (open \"\" \">\")) (put s \"C \") (write 'Lisp nil s) (text-of s)",
                "\"C Lisp\"");
    CHECK_VALUE("(close s) (put s \"more\")", "error: closed\n");
    CHECK_VALUE("(setq s (open \"/dev/null\" \"w\")) (close-in-c s)", "\"/dev/null\"");
    CHECK_VALUE("(put s \"more\")", "error: closed\n");
    RUN("(setq s nil)" CHURN);
}

static void objects_cross_between_interpreters_as_data(Interpreter *interp)
{
    Interpreter *other = new_interpreter();
    flisp_eval(other, "(list 1 \"two\" 'three)");
    CHECK(flisp_set_global(interp, "copy", other->result));
    flisp_eval(other, "(lambda () 1)");
    CHECK(!flisp_set_global(interp, "copy", other->result) && interp->error == invalid_value);
    flisp_eval(other, "(list (concat \"a\" (ascii 0) \"b\"))");
    CHECK(flisp_set_global(interp, "whole", other->result));
    CHECK_VALUE("(string-length (car whole))", "3");
    /* The other one closes this FILE, at the latest on the next line. */
    flisp_eval(other, "(open \"text\" \"<\")");
    CHECK(!flisp_set_global(interp, "copy", other->result) && interp->error == invalid_value);
    flisp_destroy(other);
    CHECK_VALUE("copy", "(1 \"two\" three)");
}

int main(void)
{
    Interpreter *interp = new_interpreter();
    flisp_posix_register(interp);
    RUN(DEFINE_COUNT_TO);

    objects_come_back_the_same(interp);
    objects_last_until_the_primitive_returns(interp);
    changes_by_c_are_taken_back(interp);
    lists_that_c_fetched_may_be_changed_too(interp);
    an_atom_that_c_wrote_to_is_a_new_one(interp);
    c_builds_any_shape(interp);
    a_walk_reuses_its_views();
    streams_are_real_files(interp);
    objects_cross_between_interpreters_as_data(interp);

    flisp_destroy(interp);
    return 0;
}
