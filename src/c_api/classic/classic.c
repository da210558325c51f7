/* The C half of <lisp.h>: its static objects, its constructors and its exceptions. */

#include <lisp.h>

#include <flisp/control.h>

#include "../calls/internal.h"

#include <stdint.h>

ASSERT_OBJECT_LAYOUT();
ASSERT_WORD(name, 1);
_Static_assert(sizeof(Object) == 6 * sizeof(void *), "the size in fLisp 0.3");
_Static_assert(sizeof(ObjectType) == 4 && sizeof(ResultCode) == 4, "Rust writes 32 bits");

static Object symbols[] = {
    {TYPE_SYMBOL, sizeof(Object), {.string = "nil"}},
    {TYPE_SYMBOL, sizeof(Object), {.string = "t"}},
};
static Memory no_memory;

Object *nil = &symbols[0];
Object *t = &symbols[1];
Interpreter *lisp_interpreters;

static void open_interpreter(Interpreter *interp)
{
    interp->theRoot = interp->symbols = nil;
    interp->root = (Object){TYPE_CONS, sizeof(Object), {.car = nil, .cdr = nil}};
    interp->theEnv = &interp->root.car;
    interp->memory = &no_memory;
    interp->catch = &interp->exceptionEnv;
}

/* 0.4 and 0.5 differ only in their languages; their adapters make up the rest. */
#define LAYOUT(version)                                   \
    {                                                     \
        .generation = GENERATION_##version,               \
        .size = sizeof(Interpreter),                      \
        .result = offsetof(Interpreter, object),          \
        .error = offsetof(Interpreter, result),           \
        .message = offsetof(Interpreter, message),        \
        .input = offsetof(Interpreter, input),            \
        .output = offsetof(Interpreter, output),          \
        .debug = offsetof(Interpreter, debug),            \
        .jump = offsetof(Interpreter, catch),             \
        .next = offsetof(Interpreter, next),              \
        .all = &lisp_interpreters,                        \
        .nil = &symbols[0],                               \
        .symbols = symbols,                               \
        .symbol_count = sizeof symbols / sizeof *symbols, \
        .object_size = sizeof(Object),                    \
        .open = open_interpreter,                         \
    }

Interpreter *lisp_new_plain(char **argv, const char *library_path,
                            FILE *input, FILE *output, FILE *debug)
{
    static const Layout layout = LAYOUT(0_3);
    return flisp_internal_create(&layout, argv, library_path, input, output, debug);
}

Interpreter *flisp_0_4_new(char **argv, const char *library_path,
                           FILE *input, FILE *output, FILE *debug)
{
    static const Layout layout = LAYOUT(0_4);
    return flisp_internal_create(&layout, argv, library_path, input, output, debug);
}

Interpreter *flisp_0_5_new(char **argv, const char *library_path,
                           FILE *input, FILE *output, FILE *debug)
{
    static const Layout layout = LAYOUT(0_5);
    return flisp_internal_create(&layout, argv, library_path, input, output, debug);
}

/* Weak, so that the adapter can put its own in this one's place. */
__attribute__((weak)) Interpreter *lisp_new(size_t size, char **argv, const char *library_path,
                                            FILE *input, FILE *output, FILE *debug)
{
    (void)size;
    return lisp_new_plain(argv, library_path, input, output, debug);
}

#define UNUSED_GC_PARAM GC_PARAM __attribute__((unused))

Object *newObject(ObjectType type, UNUSED_GC_PARAM)
{
    Object *object = flisp_internal_object(lisp_running, 0);
    if (!object)
        return flisp_internal_failed(lisp_running);
    object->type = type;
    if (type == TYPE_CONS)
        object->car = object->cdr = nil;
    return object;
}

Object *newObjectFrom(Object **from, UNUSED_GC_PARAM)
{
    return checked(lisp_running, flisp_internal_copy(lisp_running, from));
}

Object *newNumber(double number, UNUSED_GC_PARAM)
{
    Object *object = flisp_internal_number(lisp_running);
    if (!object)
        return flisp_internal_failed(lisp_running);
    object->type = TYPE_NUMBER;
    object->number = number;
    return object;
}

Object *newStringWithLength(const char *text, size_t length, UNUSED_GC_PARAM)
{
    return checked(lisp_running, flisp_internal_string(lisp_running, text, length));
}

Object *newString(const char *text, GC_PARAM)
{
    return newStringWithLength(text, SIZE_MAX, GC_ROOTS);
}

Object *newCons(Object **car, Object **cdr, UNUSED_GC_PARAM)
{
    return checked(lisp_running, flisp_internal_cons(lisp_running, car, cdr));
}

Object *newSymbolWithLength(const char *name, size_t length, UNUSED_GC_PARAM)
{
    return checked(lisp_running, flisp_internal_symbol(lisp_running, name, length));
}

Object *newSymbol(const char *name, GC_PARAM)
{
    return newSymbolWithLength(name, SIZE_MAX, GC_ROOTS);
}

Object *newStreamObject(FILE *fd, const char *path, UNUSED_GC_PARAM)
{
    return checked(lisp_running, flisp_internal_stream(lisp_running, fd, path));
}

Object *evalExpr(Object **form, Object **env, UNUSED_GC_PARAM)
{
    (void)env;
    return checked(lisp_running, flisp_eval_object(lisp_running, form ? *form : NULL));
}

static Object *new_closure(const char *form_name, Object **params, Object **body)
{
    Object *head = newSymbol(form_name, nil);
    Object *rest = newCons(params, body, nil);
    Object *form = newCons(&head, &rest, nil);
    return evalExpr(&form, NULL, nil);
}

Object *newLambda(Object **params, Object **body, Object **env, UNUSED_GC_PARAM)
{
    (void)env;
    return new_closure("lambda", params, body);
}

Object *newMacro(Object **params, Object **body, Object **env, UNUSED_GC_PARAM)
{
    (void)env;
    return new_closure("macro", params, body);
}

const char *typeName(const Object *object)
{
    static const char *const names[] = {"NUMBER", "STRING",    "SYMBOL", "CONS",   "LAMBDA",
                                        "MACRO",  "PRIMITIVE", "ENV",    "STREAM", "OPAQUE"};
    bool known = object && object->type >= TYPE_NUMBER && object->type <= TYPE_OPAQUE;
    return known ? names[object->type] : "MOVED";
}

void fl_debug(Interpreter *interp, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    flisp_internal_debug(interp, "\n", format, values);
    va_end(values);
}

void exceptionWithObject(Interpreter *interp, Object *object, ResultCode result,
                         const char *format, ...)
{
    /* The jump must go to the running primitive, whichever interpreter the host has at hand. */
    if (flisp_internal_in_primitive(lisp_running))
        interp = lisp_running;

    va_list values;
    va_start(values, format);
    flisp_internal_record_format(interp, flisp_internal_error_name(result), object, format, values);
    va_end(values);
    flisp_internal_jump(interp);
}
