/* Calls into the host under a jump point, and the errors that jump back to it. */

#include "internal.h"

#include <stdlib.h>
#include <string.h>

/* The classic interpreter that this thread's constructors work for. */
__thread Interpreter *lisp_running;
static __thread bool in_classic_primitive;

typedef enum { CALL_CLASSIC, CALL_CURRENT, CALL_FUNCTION, CALL_FINALIZER } Convention;

typedef struct Callee {
    Convention convention;
    void (*function)(void);
    void *data;
} Callee;

static jmp_buf **jump_point(const Layout *layout, Interpreter *interp)
{
    return (jmp_buf **)((char *)interp + layout->jump);
}

static inline Object *call(const Layout *layout, Interpreter *interp, const Callee *callee,
                           Object *args)
{
    typedef Object *Classic(Object **, Object *);
    typedef Object *Current(Interpreter *, Object **, Object **);
    typedef Object *Function(Interpreter *, Object *, void *);
    typedef void Finalizer(Interpreter *, void *);

    Object *env = layout->nil;
    switch (callee->convention) {
    case CALL_CLASSIC:
        return ((Classic *)callee->function)(&args, layout->nil);
    case CALL_CURRENT:
        return ((Current *)callee->function)(interp, &args, &env);
    case CALL_FUNCTION:
        return ((Function *)callee->function)(interp, args, callee->data);
    case CALL_FINALIZER:
        ((Finalizer *)callee->function)(interp, callee->data);
    }
    return layout->nil;
}

/* Returns NULL if the callee jumps. No Rust frame lies between a jump and this point. */
Object *flisp_internal_call(const Layout *layout, Interpreter *interp, const Callee *callee,
                            Object *args)
{
    jmp_buf here, **volatile point = jump_point(layout, interp), *volatile outer = *point;
    Object *volatile result = NULL;

    *point = &here;
    /* glibc and musl save no signal mask here, so this makes no system call. */
    if (!setjmp(here))
        result = call(layout, interp, callee, args);
    if (*point != &here)
        flisp_internal_note_displaced(interp, *point);
    *point = outer;
    return result;
}

Object *flisp_internal_call_classic(const Layout *layout, Interpreter *interp, const Callee *callee,
                                    Object *args)
{
    Interpreter *outer = lisp_running;
    bool nested = in_classic_primitive;

    lisp_running = interp;
    in_classic_primitive = true;
    Object *result = flisp_internal_call(layout, interp, callee, args);
    lisp_running = outer;
    in_classic_primitive = nested;
    return result;
}

/* A primitive that runs another interpreter goes on building objects for its own. */
void flisp_internal_select(Interpreter *interp)
{
    if (!in_classic_primitive)
        lisp_running = interp;
}

void flisp_internal_deselect(Interpreter *interp)
{
    if (lisp_running == interp)
        lisp_running = NULL;
}

void flisp_internal_jump(Interpreter *interp)
{
    static const jmp_buf never_set;
    jmp_buf *point = interp ? *jump_point(flisp_internal_layout(interp), interp) : NULL;

    /* The caller was promised no return, and outside a primitive there is nowhere to go. */
    if (!point || memcmp(*point, never_set, sizeof never_set) == 0)
        abort();
    longjmp(*point, 1);
}

Object *flisp_internal_failed(Interpreter *interp)
{
    if (flisp_internal_in_primitive(interp))
        flisp_internal_jump(interp);
    return NULL;
}

void flisp_internal_record_format(Interpreter *interp, const char *kind, Object *culprit,
                                  const char *format, va_list values)
{
    /* Not formatted in place: the values may include the last message. One byte too many tells
     * Rust that the text was cut. */
    char message[MESSAGE_SIZE + 1] = "";

    if (format && vsnprintf(message, sizeof message, format, values) < 0)
        strcpy(message, "failed to format error message");
    flisp_internal_record(interp, kind, culprit, message);
}

Object *flisp_fail(Interpreter *interp, const char *kind, Object *culprit, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    flisp_internal_record_format(interp, kind ? kind : "error", culprit, format, values);
    va_end(values);
    return NULL;
}

/* Rust does the writing, since it knows how to survive a closed pipe. */
void flisp_internal_debug(Interpreter *interp, const char *end, const char *format, va_list values)
{
    if (!format || !flisp_internal_has_log(interp))
        return;

    va_list again;
    va_copy(again, values);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);

    char *text = length < 0 ? NULL : malloc((size_t)length + strlen(end) + 1);
    if (!text)
        return;
    vsnprintf(text, (size_t)length + 1, format, values);
    strcpy(text + length, end);
    flisp_internal_write_log(interp, text, (size_t)length + strlen(end));
    free(text);
}
