/* flisp/adapter_0_12.h: the body of lisp.h in the adapters for fLisp 0.12 and 0.13. */
#ifndef FLISP_ADAPTER_0_12_H
#define FLISP_ADAPTER_0_12_H

/* These names are left to the host's file.c, so the library's go by others. */
#define permission_denied flisp_permission_denied
#define not_found         flisp_not_found
#define file_exists       flisp_file_exists
#define read_only         flisp_read_only
#define is_directory      flisp_is_directory
#include <flisp/adapter_0_10.h>
#undef permission_denied
#undef not_found
#undef file_exists
#undef read_only
#undef is_directory

#ifdef __cplusplus
extern "C" {
#endif

/* The original's sizes and debugging switches, which do nothing here. */
#define FLISP_MIN_MEMORY      40960UL
#define FLISP_MEMORY_INC_SIZE 8192UL
#define FLISP_TRACE           0
#define FLISP_TRACK_GCTOP     0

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
    /* Each FILE may be NULL, and may be replaced at any time. */
    FILE *output, *debug;
#if FLISP_ADAPTER == 12
    FILE *input;
#else
    Object input; /**< A stream object. */
#endif
};

#define FLISP_RESULT_CODE(interp)    ((interp)->error)
#define FLISP_RESULT_MESSAGE(interp) ((Object *)(void *)&(interp)->message)
#define FLISP_RESULT_OBJECT(interp)  ((interp)->result)

/** The integer 1, and the string "". */
extern Object *one;
extern Object *empty FLISP_LINK_NAME(flisp_empty_string);

/** Makes an interpreter that has the host's primitives. The streams stay the caller's. */
Interpreter *lisp_new(char **argv, const char *library_path, FILE *input, FILE *output, FILE *debug)
    FLISP_LINK_NAME(lisp_0_12_new);
/** Evaluates `text`, or interp->input if that is NULL, as flisp_eval in <flisp/lisp.h> does. */
void lisp_eval(Interpreter *interp, const char *text) FLISP_LINK_NAME(flisp_eval);
/** Writes to the debug stream, if there is one. */
void fl_debug(Interpreter *interp, const char *format, ...) FLISP_LINK_NAME(flisp_debug)
    __attribute__((format(printf, 2, 3)));

/* ---- For lisp.c --------------------------------------------------------------------------- */

/* The original file.c does not mark the end of its table. This gives the table a known size. */
extern Primitive flisp_file_primitives[256];

void flisp_register_constant(Interpreter *interp, Object *symbol, Object *value);
Interpreter *flisp_0_12_new(char **, const char *, FILE *, FILE *, FILE *);
Interpreter *flisp_0_13_new(char **, const char *, FILE *, FILE *, FILE *);

#ifdef __cplusplus
}
#endif

#endif
