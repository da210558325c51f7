/*
 * lisp.h: the classic interface of libflisp. It is binary compatible with fLisp 0.3, and its
 * interpreters speak that version's language. New programs should prefer <flisp/lisp.h>.
 *
 * The interpreter owns every Object, and none ever moves.
 *   - Symbols last as long as their interpreter; nil and t last for good.
 *   - What a primitive receives or makes lasts until it returns.
 *   - Outside a primitive, results and new objects last until the next evaluation, which may
 *     take them as input.
 * Text is copied, and a FILE stays the host's to close.
 *
 * Generated from src/c_api/classic/mod.rs and src/c_api/classic/header.h.in: edit those.
 */
#ifndef LISP_H
#define LISP_H

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FL_NAME     "fLisp"
#define FL_VERSION  "0.3"
#define FL_INITFILE "flisp.rc"
#define FL_LIBDIR   "/usr/local/share/flisp"

/** The original's least size for lisp_new. Any size will do here. */
#define FLISP_MIN_MEMORY 26624UL
/** For hosts' own buffers: the library takes input of any length. */
#define INPUT_FMT_BUFSIZ 2048
/** The size of Interpreter.message. A longer message ends in "...". */
#define WRITE_FMT_BUFSIZ 2048

typedef struct Object Object;
typedef struct Interpreter Interpreter;

/** How an evaluation ended. */
typedef enum {
    FLISP_OK,
    /** Any error as a return value. In `result`: a stack overflow, or an interrupt. */
    FLISP_ERROR,
    /** Not used. */
    FLISP_RETURN,
    FLISP_EOF,
    /** The program signalled an error of its own. */
    FLISP_USER,
    FLISP_READ_INCOMPLETE,
    FLISP_READ_INVALID,
    FLISP_READ_RANGE,
    FLISP_WRONG_TYPE,
    FLISP_INVALID_VALUE,
    /** The wrong number of arguments. */
    FLISP_PARAMETER_ERROR,
    FLISP_IO_ERROR,
    /** The memory cap is reached. The interpreter stays usable. */
    FLISP_OOM,
    /** A fault of the library's own. */
    FLISP_GC_ERROR,
} ResultCode;

/** What an Object is. */
typedef enum {
    TYPE_NUMBER,
    TYPE_STRING,
    TYPE_SYMBOL,
    TYPE_CONS,
    TYPE_LAMBDA,
    TYPE_MACRO,
    TYPE_PRIMITIVE,
    TYPE_ENV,
    TYPE_STREAM,
    /** Anything that fLisp 0.3 lacks, such as a host's own object. */
    TYPE_OPAQUE,
    /** No object has this type, since none moves. */
    TYPE_MOVED = -1,
} ObjectType;

/** A primitive. *args is the list of its arguments, which lasts until it returns. */
typedef Object *(*LispPrimitive)(Object **args, Object *gcRoots);

/**
 * Frees the interpreter and all its objects, and closes the streams that Lisp opened.
 * NULL is ignored. From a primitive, it ends the evaluation and takes effect after that.
 */
void lisp_destroy(Interpreter *interp);

/**
 * Evaluates interp->input to its end or its first error, and writes each value to
 * interp->output. Returns FLISP_OK or FLISP_ERROR, and leaves the details in `object`,
 * `result` and `message`. Without an input stream it returns FLISP_INVALID_VALUE.
 *
 * `gcRoots` is nil, or the caller's GC_ROOTS. A primitive may call this too.
 */
ResultCode lisp_eval(Interpreter *interp, Object *gcRoots);

/** Likewise, for `text`, which stays the caller's. NULL gives FLISP_INVALID_VALUE. */
ResultCode lisp_eval_string(Interpreter *interp, const char *text, Object *gcRoots);

/**
 * Writes `object` to `fd`; with `readably`, in a form that reads back. Nothing changes hands,
 * and a NULL argument makes it do nothing. A failed write sets `result` to FLISP_IO_ERROR.
 */
void lisp_write_object(Interpreter *interp,
                       FILE *fd,
                       Object *object,
                       bool readably,
                       Object *gcRoots);

/**
 * Writes the last error to `fd` as one line, `error: 'OBJECT', MESSAGE`, and flushes it.
 * The error stays as it is, and a NULL argument makes it do nothing.
 */
void lisp_write_error(Interpreter *interp, FILE *fd, Object *gcRoots);

/**
 * Binds `name`, which is copied, to a primitive that takes from `min` to `max` arguments.
 * A negative `max` allows any multiple of -max. False if it fails, with the error recorded.
 */
bool lisp_register_primitive(Interpreter *interp,
                             const char *name,
                             int min,
                             int max,
                             LispPrimitive eval);

/** A Lisp object. `type` says which members hold something. */
struct Object {
    ObjectType type;
    size_t size;
    __extension__ union {
        struct { double number; };
        /* Strings and symbols: the text goes on past the array, up to its NUL. */
        struct { char string[sizeof(Object *[3])]; };
        struct { Object *car, *cdr; };
        /* Lambdas and macros. `env` is always nil. */
        struct { Object *params, *body, *env; };
        struct { int primitive; char *name; };
        /* Environments are opaque: all three are nil. */
        struct { Object *parent, *vars, *vals; };
        /* Streams. `fd` is NULL once closed; `buf` is the text of a memory stream. */
        struct { Object *path; FILE *fd; char *buf; size_t len; };
        struct { Object *forward; };
    };
};

typedef struct Memory {
    size_t capacity, fromOffset, toOffset;
    void *fromSpace, *toSpace;
} Memory;

/** An interpreter. Use it on one thread at a time. */
struct Interpreter {
    Object *object;                 /**< The last value, or the object at fault. */
    char message[WRITE_FMT_BUFSIZ]; /**< What went wrong, or "". */
    ResultCode result;              /**< FLISP_OK, or the kind of error. */
    FILE *input;                    /**< The three streams may be NULL, and may be */
    FILE *output;                   /**< replaced at any time. */
    FILE *debug;

    /* The rest is private, and most of it only keeps the original's layout. */
    Object *theRoot;
    Object **theEnv;
    Object *symbols;
    Object root;
    Memory *memory;
    jmp_buf exceptionEnv;
#ifdef __cplusplus
    jmp_buf *catch_;
#else
    jmp_buf *catch;
#endif
    char *buf;
    size_t len, capacity;
    Interpreter *next;
};

/** The symbols nil and t of all interpreters, valid before the first is made. */
extern Object *nil;
extern Object *t;

/** The newest interpreter, or NULL; `next` leads round all others. Read only. */
extern Interpreter *lisp_interpreters;

/**
 * Makes an interpreter, which the caller ends with lisp_destroy; NULL if memory is short.
 *
 * `size` is ignored: the heap grows as needed. `argv` becomes argv0 and argv, and
 * `library_path` becomes script_dir; both are copied. The streams stay the caller's. Every
 * pointer may be NULL.
 */
Interpreter *lisp_new(size_t size, char **argv, const char *library_path,
                      FILE *input, FILE *output, FILE *debug);

/** What lisp_new does, for an adapter whose own lisp_new also registers the host's table. */
Interpreter *lisp_new_plain(char **argv, const char *library_path,
                            FILE *input, FILE *output, FILE *debug);

/* ---- Building extensions ------------------------------------------------------------------ */

/** The last parameter of a primitive, and the last argument of the functions that it calls. */
#define GC_PARAM Object *GC_ROOTS
#define GC_ROOTS gcRoots

#define GC_PASTE1(name, id) name##id
#define GC_PASTE2(name, id) GC_PASTE1(name, id)
#define GC_UNIQUE(name)     GC_PASTE2(name, __LINE__)

/**
 * Declares `Object **name`, pointing at `init`. A primitive does not need it. Elsewhere it
 * keeps *name valid across the evaluations that are given GC_ROOTS.
 */
#define GC_TRACE(name, init)               \
    Object GC_UNIQUE(gcTrace);             \
    GC_UNIQUE(gcTrace).type = TYPE_CONS;   \
    GC_UNIQUE(gcTrace).car = (init);       \
    GC_UNIQUE(gcTrace).cdr = GC_ROOTS;     \
    Object **name = &GC_UNIQUE(gcTrace).car; \
    GC_ROOTS = &GC_UNIQUE(gcTrace)

/** A row of a host's table of primitives: see lisp_register_primitive. */
typedef struct Primitive {
    const char *name;
    int nMinArgs, nMaxArgs;
    LispPrimitive eval;
} Primitive;

/* The original kept the functions below to itself, so they link under names of ours. */
#define LISP_LINK_NAME(name)          LISP_LINK_QUOTE(__USER_LABEL_PREFIX__, name)
#define LISP_LINK_QUOTE(prefix, name) __asm__(LISP_STRING(prefix) #name)
#define LISP_STRING(text)             #text

/*
 * Constructors. The object belongs to the interpreter whose primitive is running, or else to
 * the one that this thread last made or ran. In a primitive a failure raises an exception;
 * elsewhere it gives NULL.
 */

/** An object with zero or nil in its members, for the caller to fill in. */
Object *newObject(ObjectType type, GC_PARAM) LISP_LINK_NAME(lisp_new_object);
/** A copy of the number, string or cons *from; for other types, *from itself. */
Object *newObjectFrom(Object **from, GC_PARAM) LISP_LINK_NAME(lisp_new_object_from);
/** A number. */
Object *newNumber(double number, GC_PARAM) LISP_LINK_NAME(lisp_new_number);
/** A copy of `text`, backslashes and all. */
Object *newString(const char *text, GC_PARAM) LISP_LINK_NAME(lisp_new_string);
/** A copy of at most `length` bytes of `text`, up to the first NUL. */
Object *newStringWithLength(const char *text, size_t length, GC_PARAM)
    LISP_LINK_NAME(lisp_new_string_with_length);
/** A cons of *car and *cdr, which the caller may go on changing. */
Object *newCons(Object **car, Object **cdr, GC_PARAM) LISP_LINK_NAME(lisp_new_cons);
/** The symbol called `name`, which lasts as long as the interpreter. */
Object *newSymbol(const char *name, GC_PARAM) LISP_LINK_NAME(lisp_new_symbol);
/** Likewise, for at most `length` bytes of `name`. */
Object *newSymbolWithLength(const char *name, size_t length, GC_PARAM)
    LISP_LINK_NAME(lisp_new_symbol_with_length);
/** A function in the global environment; `env` is ignored. It counts as an evaluation. */
Object *newLambda(Object **params, Object **body, Object **env, GC_PARAM)
    LISP_LINK_NAME(lisp_new_lambda);
/** A macro, likewise. */
Object *newMacro(Object **params, Object **body, Object **env, GC_PARAM)
    LISP_LINK_NAME(lisp_new_macro);
/** A stream on `fd`. Lisp may close it; otherwise that is left to the caller. */
Object *newStreamObject(FILE *fd, const char *path, GC_PARAM) LISP_LINK_NAME(lisp_new_stream);
/** The value of *form in the global environment; `env` is ignored. Fails as those above do. */
Object *evalExpr(Object **form, Object **env, GC_PARAM) LISP_LINK_NAME(lisp_eval_expr);

/** The name of an object's type, such as "NUMBER". It lasts for good. */
const char *typeName(const Object *object) LISP_LINK_NAME(lisp_type_name);

/** Writes a line to the debug stream, if there is one. */
void fl_debug(Interpreter *interp, const char *format, ...) LISP_LINK_NAME(lisp_debug)
    __attribute__((format(printf, 2, 3)));

/**
 * Ends the running primitive, by longjmp, with an error about `object`. Call it only from a
 * primitive: elsewhere there is no place to go, and it aborts.
 */
void exceptionWithObject(Interpreter *interp, Object *object, ResultCode result,
                         const char *format, ...) LISP_LINK_NAME(lisp_raise)
    __attribute__((noreturn, format(printf, 4, 5)));

/** Likewise, about no object. In C++ a macro of this name would break <exception>. */
#ifdef __cplusplus
extern "C++" template <typename... Values>
[[noreturn]] void exception(Interpreter *interp, ResultCode result, const char *format,
                            Values... values)
{
    exceptionWithObject(interp, nil, result, format, values..., 0);
}
#else
#define exception(interp, result, ...) exceptionWithObject(interp, nil, result, __VA_ARGS__)
#endif

/* The argument macros declare variables, and expect `args` and `interp` in scope. */

#define LISP_ARGUMENT(variable, value, wanted, complaint) \
    Object *variable = (value);                           \
    if (variable->type != wanted)                         \
        exceptionWithObject(interp, variable, FLISP_WRONG_TYPE, "%s", complaint);

/** Declares the strings `first` and `second`. */
#define TWO_STRING_ARGS(func)                                                                 \
    LISP_ARGUMENT(first, (*args)->car, TYPE_STRING,                                           \
                  "(" #func "  first second) - first is not a string")                        \
    LISP_ARGUMENT(second, (*args)->cdr->car, TYPE_STRING,                                     \
                  "(" #func " first second) - second is not a string")
/** Declares the string `arg`. */
#define ONE_STRING_ARG(func) \
    LISP_ARGUMENT(arg, (*args)->car, TYPE_STRING, "(" #func " arg) - arg is not a string")
/** Declares the number `num`. */
#define ONE_NUMBER_ARG(func) \
    LISP_ARGUMENT(num, (*args)->car, TYPE_NUMBER, "(" #func " num) - num is not a number")
/** Declares the stream `stream`. */
#define ONE_STREAM_ARG(func) \
    LISP_ARGUMENT(stream, (*args)->car, TYPE_STREAM, "(" #func " fd) - fd is not a stream")

/** The table rows for the file.c of a host that has one. */
#ifdef FLISP_FILE_EXTENSION
#define FLISP_REGISTER_FILE_EXTENSION  \
    {"fflush", 1, 1, primitiveFflush}, \
    {"ftell", 1, 1, primitiveFtell},   \
    {"fgetc", 1, 1, primitiveFgetc},
#else
#define FLISP_REGISTER_FILE_EXTENSION
#endif

#ifdef __cplusplus
}
#endif

#endif
