/*
 * flisp/lisp.h: the interface of libflisp, source compatible with fLisp 0.14 to 0.16.
 * <flisp/object.h>, which it includes, has the objects and says how long they last.
 *
 * Generated from src/c_api/current/mod.rs and src/c_api/current/header.h.in: edit those.
 */
#ifndef FLISP_LISP_H
#define FLISP_LISP_H

#include <flisp/object.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FL_NAME    "fLisp"
#define FL_VERSION "0.16"

/* For hosts' own use, through CPP_XSTR: the original's default places and sizes. */
#ifndef FLISPLIB
#define FLISPLIB /usr/local/share/flisp
#endif
#ifndef FLISPRC
#define FLISPRC FLISPLIB/init.lsp
#endif
#ifndef FLISP_MEMORY_INC_SIZE
#define FLISP_MEMORY_INC_SIZE 8192UL
#endif
#ifndef CPP_XSTR
#define CPP_XSTR(s) CPP_STR(s)
#define CPP_STR(s) #s
#endif
#define FLISP_TRACE       0
#define FLISP_TRACK_GCTOP 0

/** What flisp_register_primitive was told. The interpreter owns it. */
struct Primitive {
    const char *name;
    int nMinArgs, nMaxArgs;
    Object *argsType;
    LispEval eval;
};

/** Like an Object, for a host's static symbols: cast its address to Object *. */
typedef struct Symbol {
    Object *type;
    size_t size;
    char string[48];
} Symbol;

/** An interpreter. Use it on one thread at a time. */
struct Interpreter {
    FLISP_PRIVATE_FIELDS;
    Object *error;  /**< nil, or the symbol of the last error. */
    Object *result; /**< The last value, or the object at fault. */
    /** A string object that says what went wrong, or "". */
    struct { Object *type; size_t size; char string[WRITE_FMT_BUFSIZ]; } message;
    /** Stream objects. Each `fd` may be NULL, and may be replaced at any time. */
    Object input, output, debug;
};

#define FLISP_RESULT_CODE(interp)    ((interp)->error)
#define FLISP_RESULT_MESSAGE(interp) ((Object *)(void *)&(interp)->message)
#define FLISP_RESULT_OBJECT(interp)  ((interp)->result)

/** The newest interpreter, or NULL; `next` leads round all others. Read only. */
extern Interpreter *flisp_interpreters;

/**
 * Makes an interpreter, which the caller ends with flisp_destroy; NULL if memory is short.
 *
 * `size` is ignored: the heap grows as needed. `argv` becomes argv0 and argv, and
 * `library_path` becomes script_dir; both are copied. A NULL path means $FLISPLIB, or else the
 * installed library. The streams stay the caller's. Every pointer may be NULL.
 */
Interpreter *flisp_new(size_t size, char **argv, const char *library_path,
                       FILE *input, FILE *output, FILE *debug);

/**
 * Frees the interpreter and all its objects, and closes the streams that Lisp opened.
 * NULL is ignored. From a primitive, it ends the evaluation and takes effect after that.
 */
void flisp_destroy(Interpreter *interp);

/**
 * Evaluates `text`, or interp->input if that is NULL, to its end or its first error, and
 * writes each value to interp->output. Afterwards FLISP_RESULT_CODE is nil or the error's
 * symbol, and FLISP_RESULT_OBJECT the last value or the object at fault.
 *
 * The text stays the caller's. A primitive may call this too.
 */
void flisp_eval(Interpreter *interp, const char *text);

/** Likewise, for one form that is already an object. It writes nothing. */
void flisp_expr(Interpreter *interp, Object *form);

/**
 * Writes `object` to `fd`; with `readably`, in a form that reads back. Nothing changes hands,
 * and a NULL argument makes it do nothing. A failed write is recorded as an io-error.
 */
void flisp_write_object(Interpreter *interp, FILE *fd, Object *object, bool readably);

/**
 * Writes the last error to `fd` as one line, `error: 'OBJECT', MESSAGE`, and flushes it.
 * The error stays as it is, and a NULL argument makes it do nothing.
 */
void flisp_write_error(Interpreter *interp, FILE *fd);

/**
 * Binds `name`, which is copied, to a primitive that takes from `min` to `max` arguments.
 * A negative `max` allows any multiple of -max. Unless `args_type` is nil, every argument
 * must have that type. Registering a name again replaces it.
 *
 * The result lasts as long as the interpreter. NULL if it fails, with the error recorded.
 */
Primitive *flisp_register_primitive(Interpreter *interp,
                                    const char *name,
                                    int min,
                                    int max,
                                    Object *args_type,
                                    LispEval eval);

/**
 * Makes `symbol` a constant whose value is `value`, or itself if that is NULL. Registering it
 * again gives it a new value.
 *
 * Both may be the host's own static objects, which must then outlive the interpreter, and are
 * what primitives receive from then on. Such a symbol needs only its `string`.
 */
void flisp_register_constant(Interpreter *interp, Object *symbol, Object *value);

/** The length in bytes of the UTF-8 character that starts with `first`; 1 for a stray byte. */
size_t flisp_char_length(char first);

/** Where in `text` its character `index` starts; its length, if it has fewer characters. */
size_t flisp_char_index(Interpreter *interp, const char *text, size_t index);

/** How many characters the first `length` bytes of `text` hold, up to its NUL. */
size_t flisp_char_count(Interpreter *interp, const char *text, size_t length);

/** Writes to the debug stream, if there is one. */
void fl_debug(Interpreter *interp, const char *format, ...) FLISP_LINK_NAME(flisp_debug)
    __attribute__((format(printf, 2, 3)));

#ifdef __cplusplus
}
#endif

#endif
