/*
 * The C half of <flisp/lisp.h>: its static objects, its constructors and its exceptions. What
 * <flisp/object.h> declares also serves 0.10 to 0.13, so it touches only
 * FLISP_PRIVATE_FIELDS.
 */

#include <flisp/control.h>
#include <flisp/file.h>
#include <flisp/posix.h>
#include <flisp/string.h>

#include "shared.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

ASSERT_OBJECT_LAYOUT();
ASSERT_WORD(integer, 0);
ASSERT_WORD(type_check, 1);
_Static_assert(sizeof(Object) == OBJECT_SIZE, "Rust steps through the types by this");

#define TYPE(variable) (&flisp_internal_constants[INDEX_##variable])
#define AS_OBJECT(variable, name) {TYPE(type_symbol), sizeof(Object), {.string = name}},
Object flisp_internal_constants[] = {
    FOR_EACH_CONSTANT(AS_OBJECT)
    {TYPE(type_string), sizeof(Object), {.string = ""}},
};

#define AS_VARIABLE(variable, name) Object *variable = &flisp_internal_constants[INDEX_##variable];
FOR_EACH_CONSTANT(AS_VARIABLE)
/* The original's header has this name for the symbol that its library calls by the longer one. */
Object *wrong_num_of_arguments = &flisp_internal_constants[INDEX_wrong_number_of_arguments];
Object *flisp_empty_string = &flisp_internal_constants[SYMBOL_COUNT];

Interpreter *flisp_interpreters;

void flisp_internal_open(Interpreter *interp)
{
    static Memory no_memory;
    interp->catch = &interp->exceptionEnv;
    interp->symbols = interp->global = interp->gcTop = nil;
    interp->memory = &no_memory;
}

void flisp_internal_close(Interpreter *interp)
{
    free(interp->buf);
}

static void open_interpreter(Interpreter *interp)
{
    flisp_internal_open(interp);
    interp->message.type = type_string;
    interp->message.size = sizeof interp->message;
    interp->input = (Object){type_stream, sizeof(Object), {.path = flisp_empty_string}};
    interp->output = interp->debug = interp->input;
}

const Layout flisp_internal_current_layout = {
    SHARED_LAYOUT,
    .generation = GENERATION_CURRENT,
    .result = offsetof(Interpreter, result),
    .error = offsetof(Interpreter, error),
    .message = offsetof(Interpreter, message.string),
    .input = offsetof(Interpreter, input.fd),
    .output = offsetof(Interpreter, output.fd),
    .debug = offsetof(Interpreter, debug.fd),
    .all = &flisp_interpreters,
    .open = open_interpreter,
};

Interpreter *flisp_new(size_t size, char **argv, const char *library_path,
                       FILE *input, FILE *output, FILE *debug)
{
    (void)size;
    return flisp_internal_create(&flisp_internal_current_layout, argv, library_path,
                                 input, output, debug);
}

bool flisp_posix_register(Interpreter *interp)
{
    return flisp_internal_add_posix(interp);
}

bool flisp_file_register(Interpreter *interp)
{
    return flisp_internal_add_posix(interp);
}

bool flisp_string_register(Interpreter *interp)
{
    return interp != NULL;
}

Object *flisp_new_object(Interpreter *interp, Object *type, size_t text_size)
{
    Object *object = flisp_internal_object(interp, text_size);
    if (!object)
        return flisp_internal_failed(interp);
    object->type = type ? type : type_moved;
    if (type == type_cons)
        object->car = object->cdr = nil;
    return object;
}

Object *newObjectFrom(Interpreter *interp, Object **from)
{
    return checked(interp, flisp_internal_copy(interp, from));
}

Object *newInteger(Interpreter *interp, int64_t integer)
{
    Object *object = flisp_internal_number(interp);
    if (!object)
        return flisp_internal_failed(interp);
    object->type = TYPE(type_integer);
    object->integer = integer;
    return object;
}

Object *newDouble(Interpreter *interp, double number)
{
    Object *object = flisp_internal_number(interp);
    if (!object)
        return flisp_internal_failed(interp);
    object->type = TYPE(type_double);
    object->number = number;
    return object;
}

Object *newStringWithLength(Interpreter *interp, const char *text, size_t length)
{
    return checked(interp, flisp_internal_string(interp, text, length));
}

Object *newString(Interpreter *interp, const char *text)
{
    return checked(interp, flisp_internal_string(interp, text, SIZE_MAX));
}

Object *newCons(Interpreter *interp, Object **car, Object **cdr)
{
    return checked(interp, flisp_internal_cons(interp, car, cdr));
}

Object *newSymbol(Interpreter *interp, const char *name)
{
    return checked(interp, flisp_internal_symbol(interp, name, SIZE_MAX));
}

Object *newStreamObject(Interpreter *interp, FILE *fd, const char *path)
{
    return checked(interp, flisp_internal_stream(interp, fd, path));
}

int streamGetc(Interpreter *interp, FILE *fd)
{
    int byte = fd ? getc(fd) : EOF;
    if (byte == EOF && fd && ferror(fd))
        checked(interp, flisp_fail(interp, "io-error", NULL, "failed to fgetc, errno: %d", errno));
    return byte;
}

void resetBuf(Interpreter *interp)
{
    if (interp)
        interp->len = 0;
}

size_t addCharToBuf(Interpreter *interp, int byte)
{
    if (!interp)
        return 0;
    if (interp->len == interp->capacity) {
        size_t capacity = interp->capacity ? 2 * interp->capacity : 64;
        char *larger = realloc(interp->buf, capacity);
        if (!larger) {
            checked(interp, flisp_fail(interp, "out-of-memory", NULL, "no room for the buffer"));
            return interp->len;
        }
        interp->buf = larger;
        interp->capacity = capacity;
    }
    interp->buf[interp->len] = (char)byte;
    return ++interp->len;
}

void fl_debug(Interpreter *interp, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    flisp_internal_debug(interp, "", format, values);
    va_end(values);
}

/* A host's static symbol has no type until it is registered. */
static const char *error_name(Object *error)
{
    if (error && (!error->type || error->type == type_symbol || error->type == type_string))
        return error->string;
    return "error";
}

void setInterpreterResult(Interpreter *interp, Object *object, Object *error,
                          const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const char *kind = error == nil ? NULL : error_name(error);
    flisp_internal_record_format(interp, kind, object, format, values);
    va_end(values);
}

void exceptionWithObject(Interpreter *interp, Object *object, Object *error,
                         const char *format, ...)
{
    va_list values;
    va_start(values, format);
    resetBuf(interp);
    flisp_internal_record_format(interp, error_name(error), object, format, values);
    va_end(values);
    flisp_internal_jump(interp);
}
