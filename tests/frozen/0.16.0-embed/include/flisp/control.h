/*
 * flisp/control.h: limits, calls in both directions, host objects, and errors as data, for an
 * interpreter of any generation. Include it after <flisp/lisp.h>, <lisp.h> or an adapter.
 *
 * No function here jumps. One that fails returns NULL or false, and records the error in the
 * interpreter; a primitive that then returns NULL passes that error on. An object argument
 * that is NULL fails too, so calls can be nested and checked once.
 *
 * Objects last as the interpreter's own header says: until the primitive returns, or outside
 * one until the next evaluation. flisp_call, flisp_eval_object and flisp_load are evaluations.
 *
 * No call into the library may be cancelled by pthread_cancel, which aborts the process: use
 * flisp_interrupt. Floating-point exceptions must be masked during a call, as they are by default.
 *
 * Generated from src/c_api/control/mod.rs and src/c_api/control/header.h.in: edit those.
 */
#ifndef FLISP_CONTROL_H
#define FLISP_CONTROL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef FL_NAME
#include <flisp/lisp.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

/**
 * A primitive for any generation. `args` is the list of its arguments, and `data` is what it
 * was defined with. It fails by returning NULL, after flisp_fail or any other failed call.
 */
typedef Object *(*FlispFunction)(Interpreter *interp, Object *args, void *data);

/** A kind of host object. Its address is its identity, so make it static. */
typedef struct {
    /** What type-of answers, such as "type-buffer". */
    const char *name;
    /**
     * NULL, or called once for each object: some time after it became unreachable, and at the
     * latest when the interpreter is destroyed. Of this library it can use only flisp_release
     * and flisp_get_data.
     */
    void (*finalize)(Interpreter *interp, void *data);
} FlispType;

/** A place in a program. The texts last as long as the interpreter. */
typedef struct {
    /** NULL outside any named function. */
    const char *function;
    /** NULL if the code did not come from a file. */
    const char *file;
    /** Both count from 1, and are 0 if unknown. */
    uint32_t line;
    uint32_t column;
} FlispFrame;

/**
 * Caps all the memory that the interpreter holds; 0 for no cap. The default is 1 GiB.
 * An evaluation that needs more ends in out-of-memory, and the interpreter stays usable.
 */
void flisp_set_memory_limit(Interpreter *interp, size_t bytes);

/**
 * Limits the steps of each evaluation; 0, the default, for no limit. An evaluation that needs
 * more ends in the error `interrupted`, which catch cannot swallow.
 */
void flisp_set_step_limit(Interpreter *interp, uint64_t steps);

/**
 * Says how many bytes of stack lie below the host's outermost call, for a host that evaluates on
 * fibers. With 0, the default, a stack that is not the thread's own is taken to have 56 KiB.
 */
void flisp_set_stack_size(Interpreter *interp, size_t bytes);

/**
 * Ends the evaluation in progress, if any, in `interrupted`. This function alone may be called
 * from a signal handler or from another thread.
 */
void flisp_interrupt(Interpreter *interp);

/**
 * From now on Lisp gets permission-denied for files, descriptors, processes and the
 * environment. It cannot be undone, and does not bind the host's own primitives.
 */
void flisp_sandbox(Interpreter *interp);

/**
 * Says whether hot code is compiled to machine code. That is on at first, and flisp_sandbox turns
 * it off. Returns whether it is then in use: it never is in a build without native code, or with
 * FLISP_NATIVE=off.
 */
bool flisp_set_native(Interpreter *interp, bool is_on);

/** Calls `function` with `count` arguments, which are not evaluated, and returns its value. */
Object *flisp_call(Interpreter *interp, Object *function, size_t count, Object *const *args);

/**
 * Returns the value of `form`. In a primitive defined by flisp_define_form it sees the
 * variables of that primitive's caller, and elsewhere the globals.
 */
Object *flisp_eval_object(Interpreter *interp, Object *form);

/**
 * Evaluates the file at `path` and returns its last value. It writes no values, and works in a
 * sandbox too. Errors in the file's code carry its name and their line.
 */
Object *flisp_load(Interpreter *interp, const char *path);

/** The global value of the symbol `name`. It fails if there is none. */
Object *flisp_get_global(Interpreter *interp, const char *name);

/** Gives the symbol `name` a global value. It fails for a constant. */
bool flisp_set_global(Interpreter *interp, const char *name, Object *value);

/**
 * Makes `object`, and all that it leads to, last until flisp_release. Returns the object to
 * use from then on, which differs only if `object` was the host's own memory. Keeps are
 * counted. Changes that Lisp makes to a kept list show in it.
 */
Object *flisp_keep(Interpreter *interp, Object *object);

/** Undoes one flisp_keep. NULL, and an object that is not kept, are ignored. */
void flisp_release(Interpreter *interp, Object *object);

/** Stores a pointer for flisp_get_data. What it points to stays the host's. */
void flisp_set_data(Interpreter *interp, void *data);

/** The pointer last given to flisp_set_data, or NULL. */
void *flisp_get_data(Interpreter *interp);

/**
 * Binds `name`, which is copied, to a primitive that takes from `min` to `max` arguments.
 * A negative `max` allows any multiple of -max. `data` stays the host's.
 */
bool flisp_define_function(Interpreter *interp,
                           const char *name,
                           int min,
                           int max,
                           FlispFunction function,
                           void *data);

/**
 * Likewise, for a primitive that gets its arguments unevaluated. It evaluates those that it
 * wants with flisp_eval_object.
 */
bool flisp_define_form(Interpreter *interp,
                       const char *name,
                       int min,
                       int max,
                       FlispFunction function,
                       void *data);

/**
 * A new Lisp object that stands for `data`. If this fails, `data` stays the caller's and is
 * not finalized. `kind` must outlive the interpreter, and not have the name of a built-in type.
 */
Object *flisp_wrap(Interpreter *interp, const FlispType *kind, void *data);

/**
 * The data that `object` stands for. It fails with wrong-type-argument unless flisp_wrap made
 * the object with this `kind`.
 */
void *flisp_unwrap(Interpreter *interp, const FlispType *kind, Object *object);

/**
 * The name of the last error's symbol, such as "stack-overflow"; NULL if there is no error.
 * The text lasts as long as the interpreter.
 */
const char *flisp_error_kind(Interpreter *interp);

/**
 * Describes the last error. Frame 0 is where it arose, and the calls that led there follow,
 * innermost first. Tail calls leave no frame, and very many frames lose their middle.
 * False, with *frame left alone, if there is no such frame.
 */
bool flisp_error_frame(Interpreter *interp, size_t index, FlispFrame *frame);

/**
 * Records an error and returns NULL, so that a primitive can end with `return flisp_fail(...)`.
 * `kind` names the error's symbol, such as "invalid-value". `culprit` may be NULL.
 */
Object *flisp_fail(Interpreter *interp, const char *kind, Object *culprit,
                   const char *format, ...) __attribute__((format(printf, 4, 5)));

#ifdef __cplusplus
}
#endif

#endif
