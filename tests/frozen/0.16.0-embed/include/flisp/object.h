/*
 * flisp/object.h: objects, constants, constructors and exceptions. It comes with
 * <flisp/lisp.h>, and with the adapters for fLisp 0.10 to 0.13.
 *
 * The interpreter owns every Object, and none ever moves.
 *   - Symbols last as long as their interpreter; the constants below last for good.
 *   - What a primitive receives or makes lasts until it returns.
 *   - Outside a primitive, results and new objects last until the next evaluation, which may
 *     take them as input.
 * Text is copied, and a FILE stays the host's to close.
 */
#ifndef FLISP_OBJECT_H
#define FLISP_OBJECT_H

#include <inttypes.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/** For hosts' own buffers: the library takes input of any length. */
#define INPUT_FMT_BUFSIZ 2048
/** The room for an error's message. A longer one ends in "...". */
#define WRITE_FMT_BUFSIZ 2048

/* The original's debugging switches, which do nothing here. */
#define DEBUG_GC        0
#define DEBUG_GC_ALWAYS 0

/* Names that the classic interface or a host may also have link under names of ours. */
#define FLISP_LINK_NAME(name)          FLISP_LINK_QUOTE(__USER_LABEL_PREFIX__, name)
#define FLISP_LINK_QUOTE(prefix, name) __asm__(FLISP_STRING(prefix) #name)
#define FLISP_STRING(text)             #text

typedef struct Object Object;
typedef struct Interpreter Interpreter;
typedef struct Primitive Primitive;

/** A primitive. *args is the list of its arguments; *env is nil. */
typedef Object *(*LispEval)(Interpreter *interp, Object **args, Object **env);

/** A Lisp object. `type` is a symbol, such as type_cons, and says which members hold something. */
struct Object {
    Object *type;
    size_t size;
    __extension__ union {
        struct { int64_t integer; };
        /* The name of `integer` since fLisp 0.16. */
        struct { int64_t value; };
        struct { double number; };
        /* Strings and symbols: the text goes on past the array, up to its NUL. */
        struct { char string[48]; };
        struct { Object *car, *cdr; };
        /* Lambdas and macros. `env` is always nil. */
        struct { Object *params, *body, *env; };
        struct { Primitive *primitive; Object *type_check; };
        /* Environments are opaque: all three are nil. */
        struct { Object *parent, *vars, *vals; };
        /* Streams. `fd` is NULL once closed; `buf` is the text of a memory stream. */
        struct { Object *path; FILE *fd; char *buf; size_t len; };
        struct { Object *forward; };
    };
};

/** A row of a host's own table of constants. */
typedef struct Constant {
    Object **symbol;
    Object **value;
} Constant;

/** Kept for the original's sake: all of it is zero. */
typedef struct Memory {
    size_t capacity, fromOffset, toOffset;
    void *fromSpace, *toSpace;
} Memory;

#ifdef __cplusplus
#define FLISP_CATCH catch_
#else
#define FLISP_CATCH catch
#endif

/** The private start of an Interpreter. `catch` is where exceptions go. */
#define FLISP_PRIVATE_FIELDS          \
    jmp_buf *FLISP_CATCH;             \
    jmp_buf exceptionEnv;             \
    Object *symbols, *global, *gcTop; \
    Memory *memory;                   \
    char *buf;                        \
    size_t len, capacity;             \
    Interpreter *next

/* ---- Constants: symbols that all interpreters share, valid before the first is made ------- */

#define FLISP_CONSTANT(name) extern Object *name FLISP_LINK_NAME(flisp_##name)

FLISP_CONSTANT(nil);
FLISP_CONSTANT(t);

FLISP_CONSTANT(type_integer);
FLISP_CONSTANT(type_double);
FLISP_CONSTANT(type_string);
FLISP_CONSTANT(type_symbol);
FLISP_CONSTANT(type_cons);
FLISP_CONSTANT(type_lambda);
FLISP_CONSTANT(type_macro);
FLISP_CONSTANT(type_primitive);
FLISP_CONSTANT(type_env);
FLISP_CONSTANT(type_stream);
FLISP_CONSTANT(type_moved);

FLISP_CONSTANT(end_of_file);
FLISP_CONSTANT(range_error);
FLISP_CONSTANT(wrong_type_argument);
FLISP_CONSTANT(invalid_value);
FLISP_CONSTANT(wrong_num_of_arguments);
FLISP_CONSTANT(wrong_number_of_arguments);
FLISP_CONSTANT(io_error);
FLISP_CONSTANT(out_of_memory);
FLISP_CONSTANT(permission_denied);
FLISP_CONSTANT(not_found);
FLISP_CONSTANT(file_exists);
FLISP_CONSTANT(read_only);
FLISP_CONSTANT(is_directory);

/* The original's headers leave these out, so hosts may have such names of their own. */
extern Object *flisp_read_incomplete;
extern Object *flisp_invalid_read_syntax;
extern Object *flisp_arith_error;
extern Object *flisp_gc_error;
extern Object *flisp_stack_overflow;
extern Object *flisp_interrupted;

/** The string "". */
extern Object *flisp_empty_string;

/* ---- Constructors: in a primitive a failure raises an exception; elsewhere it gives NULL -- */

/** An object with zero or nil in its members, for the caller to fill in. */
Object *flisp_new_object(Interpreter *interp, Object *type, size_t text_size);
/** newObject(interp, type), or since fLisp 0.16 newObject(interp, type, size). */
#define newObject(interp, ...)                  FLISP_NEW_OBJECT(interp, __VA_ARGS__, 0, 0)
#define FLISP_NEW_OBJECT(interp, type, size, ...) flisp_new_object(interp, type, size)

/** A copy of the number, string or cons *from; for other types, *from itself. */
Object *newObjectFrom(Interpreter *interp, Object **from) FLISP_LINK_NAME(flisp_new_object_from);
/** An integer. */
Object *newInteger(Interpreter *interp, int64_t integer) FLISP_LINK_NAME(flisp_new_integer);
/** A double. */
Object *newDouble(Interpreter *interp, double number) FLISP_LINK_NAME(flisp_new_double);
/** A copy of `text`, backslashes and all. */
Object *newString(Interpreter *interp, const char *text) FLISP_LINK_NAME(flisp_new_string);
/** A copy of at most `length` bytes of `text`, up to the first NUL. */
Object *newStringWithLength(Interpreter *interp, const char *text, size_t length)
    FLISP_LINK_NAME(flisp_new_string_with_length);
/** A cons of *car and *cdr, which the caller may go on changing. */
Object *newCons(Interpreter *interp, Object **car, Object **cdr) FLISP_LINK_NAME(flisp_new_cons);
/** The symbol called `name`, which lasts as long as the interpreter. */
Object *newSymbol(Interpreter *interp, const char *name) FLISP_LINK_NAME(flisp_new_symbol);
/** A stream on `fd`. Lisp may close it; otherwise that is left to the caller. */
Object *newStreamObject(Interpreter *interp, FILE *fd, const char *path)
    FLISP_LINK_NAME(flisp_new_stream);

/* ---- Reading ------------------------------------------------------------------------------ */

/** The next byte of `fd`, or EOF. A read error in a primitive raises io-error. */
int streamGetc(Interpreter *interp, FILE *fd) FLISP_LINK_NAME(flisp_stream_getc);
/** Empties interp->buf, a buffer that the interpreter owns and only hosts use. */
void resetBuf(Interpreter *interp) FLISP_LINK_NAME(flisp_reset_buffer);
/** Appends a byte to interp->buf, which may move, and returns its length. */
size_t addCharToBuf(Interpreter *interp, int byte) FLISP_LINK_NAME(flisp_add_to_buffer);

/* ---- Exceptions --------------------------------------------------------------------------- */

/** Sets the interpreter's result, error symbol (nil for none) and message (NULL for ""). */
void setInterpreterResult(Interpreter *interp, Object *object, Object *error,
                          const char *format, ...) FLISP_LINK_NAME(flisp_set_result)
    __attribute__((format(printf, 4, 5)));

/**
 * Ends the running primitive, by longjmp, with an error about `object`. Call it only from a
 * primitive: elsewhere there is no place to go, and it aborts.
 */
void exceptionWithObject(Interpreter *interp, Object *object, Object *error,
                         const char *format, ...) FLISP_LINK_NAME(flisp_raise)
    __attribute__((noreturn, format(printf, 4, 5)));

/** Likewise, about no object. In C++ a macro of this name would break <exception>. */
#ifdef __cplusplus
extern "C++" template <typename... Values>
[[noreturn]] void exception(Interpreter *interp, Object *error, const char *format,
                            Values... values)
{
    exceptionWithObject(interp, nil, error, format, values..., 0);
}
#else
#define exception(interp, error, ...) exceptionWithObject(interp, nil, error, __VA_ARGS__)
#endif

/* ---- Arguments: these expect `args` and `interp` in scope --------------------------------- */

#define FLISP_ARG_ONE       ((*args)->car)
#define FLISP_ARG_TWO       ((*args)->cdr->car)
#define FLISP_ARG_THREE     ((*args)->cdr->cdr->car)
#define FLISP_HAS_ARGS      (*args != nil)
#define FLISP_HAS_ARG_TWO   (FLISP_HAS_ARGS && (*args)->cdr != nil)
#define FLISP_HAS_ARG_THREE (FLISP_HAS_ARG_TWO && (*args)->cdr->cdr != nil)

/** Raises wrong-type-argument unless `object` has the type `wanted`. */
#define FLISP_CHECK_TYPE(object, wanted, signature)                                          \
    do {                                                                                     \
        if ((object)->type != (wanted))                                                      \
            exceptionWithObject(interp, object, wrong_type_argument,                         \
                                signature " expected %s, got: %s", (wanted)->string,         \
                                (object)->type->string);                                     \
    } while (0)
#define CHECK_TYPE(object, wanted, signature) FLISP_CHECK_TYPE(object, wanted, signature)

/* ---- The original's collector macros, which no primitive needs here ----------------------- */

#define GC_PASTE1(name, id) name##id
#define GC_PASTE2(name, id) GC_PASTE1(name, id)
#define GC_UNIQUE(name)     GC_PASTE2(name, __LINE__)

#define GC_CHECKPOINT   Object *gcTop __attribute__((unused)) = interp->gcTop
#define GC_RELEASE      ((void)interp)
#define GC_RETURN(expr) return gcReturn(interp, nil, expr)
/** Declares `Object **name`, pointing at `init`. */
#define GC_TRACE(name, init)             \
    Object *GC_UNIQUE(gcTrace) = (init); \
    Object **name = &GC_UNIQUE(gcTrace);

static inline Object *gcReturn(Interpreter *interp, Object *top, Object *object)
{
    (void)interp;
    (void)top;
    return object;
}

#ifdef __cplusplus
}
#endif

#endif
