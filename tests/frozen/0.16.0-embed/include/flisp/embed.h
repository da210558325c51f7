/*
 * flisp/embed.h: all that a new host needs.
 *
 *     Flisp *lisp = flisp_open();
 *     int64_t sum;
 *     if (!flisp_to_integer(lisp, flisp_run(lisp, "sum", "(+ 1 2)", FLISP_TO_NUL), &sum))
 *         fprintf(stderr, "%s\n", flisp_last_error(lisp));
 *     flisp_close(lisp);
 *
 * Errors. Nothing here jumps, throws, exits or aborts. A function that fails returns FLISP_NONE,
 * false or NULL, leaves its outputs alone, and records why: see flisp_last_error. The interpreter
 * stays usable. An argument that is FLISP_NONE fails too and keeps that record, so calls can be
 * nested and checked once. A value that is stale, another interpreter's or of the wrong type is
 * an error, and so is NULL where no meaning is given for it. With a NULL interpreter every
 * function just fails.
 *
 * Values. A value lasts, whatever is evaluated or collected meanwhile, until the FlispCallback in
 * which you got it returns, or until flisp_rewind to a mark from before it. So those that you get
 * outside both last until flisp_close, and a loop wants a mark. flisp_pin makes a value outlast
 * both. Doubles, integers of up to 48 bits, nil and t take no room and last for good.
 *
 * Memory. Text and arrays that you pass are copied, and stay yours. So does each `data` pointer,
 * which is only handed back to you. Text that you get is the library's, ends in a NUL, and lasts
 * as its function says. You free nothing but the interpreter.
 *
 * Callbacks. A FlispCallback may use all of this header. All others run in the middle of the
 * interpreter's work, and can use only flisp_data, flisp_reply, flisp_unpin and flisp_stop: the
 * rest fail there. No callback may be left by longjmp, an exception or pthread_cancel.
 *
 * Threads. Interpreters share nothing. Each is used by one thread at a time, but for flisp_stop.
 * Floating-point exceptions must be masked during a call, as they are by default.
 *
 * Generated from the files in src/c_api/embed: edit those.
 */
#ifndef FLISP_EMBED_H
#define FLISP_EMBED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** An interpreter. */
typedef struct Flisp Flisp;

/**
 * A Lisp value, as a token that only its interpreter can read. One object can have many tokens,
 * so compare with flisp_equal, or with the three below.
 */
typedef uint64_t FlispValue;

/** No value: what a failure gives. */
#define FLISP_NONE UINT64_C(0)
/** False, and the empty list. Every other value is true. */
#define FLISP_NIL UINT64_C(4)
/** The symbol t. */
#define FLISP_T UINT64_C(0x10004)

/** As the length of a text: all up to its NUL. */
#define FLISP_TO_NUL SIZE_MAX

/* ---- Interpreters and their limits ---- */

/** Reading and loading files and descriptors, and looking at folders. */
#define FLISP_CAN_READ_FILES 1

/** Writing, making and removing files and folders, and writing to descriptors. */
#define FLISP_CAN_WRITE_FILES 2

/** Running programs, which can do all the rest, and changing the working folder. */
#define FLISP_CAN_USE_PROCESSES 4

/** Environment variables. */
#define FLISP_CAN_USE_ENVIRONMENT 8

/** Reading the time, and sleeping. */
#define FLISP_CAN_USE_CLOCK 16

/** What a sandbox leaves. */
#define FLISP_SANDBOX 16

/**
 * With a NULL `block`, gives `size` bytes at a multiple of `alignment`, a power of two up to
 * 32 KiB. Otherwise frees `block`, which it gave for the same size and alignment.
 */
typedef void *(*FlispAllocator)(void *block, size_t size, size_t alignment, void *data);

/** The version of the library that is running, such as "0.16.0". It lasts for good. */
const char *flisp_version(void);

/**
 * A new fLisp interpreter, or NULL if memory is short. It has all capabilities, a cap of 1 GiB
 * (512 MiB on 32 bits) and no step limit. Scripts write to stdout and stderr, and have no input.
 */
Flisp *flisp_open(void);

/**
 * Likewise, for a `language` that flisp_has_language knows; NULL is "flisp".
 *
 * `allocator`, unless NULL, gives the blocks that Lisp's objects lie in, until flisp_close
 * returns. Tables and buffers come from malloc, and so does a block that it refuses or
 * misaligns: the way to bound a script is flisp_limit_memory.
 */
Flisp *flisp_open_with(const char *language, FlispAllocator allocator, void *data);

/** True for "flisp", and in a library that was built with them for "l1", "clisp" and "lips". */
bool flisp_has_language(const char *language);

/**
 * Finalizes all objects, closes the streams that Lisp opened, and frees the interpreter. From a
 * FlispCallback it stops the evaluation, and takes effect as your outermost call returns.
 */
void flisp_close(Flisp *lisp);

/** Stores a pointer for flisp_data. */
void flisp_attach_data(Flisp *lisp, void *data);

/** The pointer last given to flisp_attach_data, or NULL. */
void *flisp_data(Flisp *lisp);

/**
 * Drops, for good, each capability that is not in `allowed`: a sum of FLISP_CAN_ flags, or
 * FLISP_SANDBOX. Scripts then get permission-denied for it. This does not bind you: your
 * functions, your finder and flisp_run_file work as before.
 */
bool flisp_restrict(Flisp *lisp, uint32_t allowed);

/**
 * Caps all the memory that the interpreter holds; 0 for no cap. What needs more fails with
 * out-of-memory.
 */
bool flisp_limit_memory(Flisp *lisp, size_t bytes);

/**
 * Limits the steps of each evaluation, with all that its callbacks evaluate; 0 for no limit. A
 * step is about one call. Beyond it the error is `interrupted`, which catch cannot swallow.
 */
bool flisp_limit_steps(Flisp *lisp, uint64_t steps);

/**
 * Says how many bytes of stack lie below your outermost call, if you evaluate on fibers. With 0,
 * the default, a stack that is not the thread's own is taken to have 56 KiB.
 */
bool flisp_limit_stack(Flisp *lisp, size_t bytes);

/**
 * Says whether hot code may be compiled to machine code, and returns whether it now is. It is on
 * at first where the library has it, and flisp_restrict turns it off as it makes a sandbox.
 */
bool flisp_use_native(Flisp *lisp, bool is_on);

/**
 * Ends the evaluation in progress, if any, in `interrupted`. This function alone may be called
 * from a signal handler or from another thread.
 */
void flisp_stop(Flisp *lisp);

/** The bytes that count against the cap, garbage included; 0 if it fails. */
size_t flisp_memory_used(Flisp *lisp);

/**
 * Collects all garbage now, and finalizes the objects among it. It fails if the rest is more
 * than the cap.
 */
bool flisp_collect(Flisp *lisp);

/* ---- Running Lisp ---- */

/** How a turn of flisp_resume has ended. */
typedef enum {
    /** The coroutine has ended in an error, or could not be resumed. */
    FLISP_TURN_FAILED,
    /** It has come to its end, with a value. */
    FLISP_TURN_RETURNED,
    /** It has called yield, with a value, and can be resumed. */
    FLISP_TURN_YIELDED,
    /** Its steps are spent, and it can be resumed. */
    FLISP_TURN_PAUSED,
} FlispTurn;

/**
 * Evaluates each form of `text` up to the first error, and returns the last value. It prints no
 * values. Errors have `name` for their file, and a line; with NULL those at run time have neither.
 */
FlispValue flisp_run(Flisp *lisp, const char *name, const char *text, size_t length);

/**
 * Likewise, in a module, which any name makes; NULL is none. What the text defines is the
 * module's own, and it sees the globals outside too. Modules keep plugins' names apart, but are
 * no barrier to a hostile one: give that an interpreter of its own.
 */
FlispValue flisp_run_in(Flisp *lisp,
                        const char *module,
                        const char *name,
                        const char *text,
                        size_t length);

/** Like flisp_run, for what your finder gives for `path`, or else for that file. */
FlispValue flisp_run_file(Flisp *lisp, const char *path);

/**
 * Checks the syntax of all of `text` and runs none of it. Returns a function of no arguments
 * that does what flisp_run_in would, as often as it is called. Since any macro can change, a
 * malformed special form is an error only when it is reached.
 */
FlispValue flisp_compile(Flisp *lisp,
                         const char *module,
                         const char *name,
                         const char *text,
                         size_t length);

/** Calls `function` with `count` arguments, which are not evaluated, and returns its value. */
FlispValue flisp_apply(Flisp *lisp, FlispValue function, size_t count, const FlispValue *args);

/** The value of a global. It fails if there is none. */
FlispValue flisp_global(Flisp *lisp, const char *name);

/** The value of `name` as a module sees it, exported or not. */
FlispValue flisp_global_in(Flisp *lisp, const char *module, const char *name);

/** Sets a global. It fails for a constant. */
bool flisp_define(Flisp *lisp, const char *name, FlispValue value);

/** Sets a global that is the module's own. */
bool flisp_define_in(Flisp *lisp, const char *module, const char *name, FlispValue value);

/** A coroutine that will call `function`, which may be one from flisp_compile. */
FlispValue flisp_coroutine(Flisp *lisp, FlispValue function);

/**
 * Runs a coroutine until it ends, yields or has taken `steps` steps; with 0 it is never paused.
 * `args` are its function's arguments the first time. Later there is at most one, which its
 * yield returns. Unless it fails, `*result` gets its value, or nil for a pause; that may be NULL.
 *
 * A built-in function or a callback finishes before the pause, and cannot be yielded across.
 * The step limit applies to each turn, and ends the coroutine.
 */
FlispTurn flisp_resume(Flisp *lisp,
                       FlispValue coroutine,
                       uint64_t steps,
                       size_t count,
                       const FlispValue *args,
                       FlispValue *result);

/**
 * Ends a coroutine and runs its cleanups, under the step limit. One that is just dropped is
 * collected without them.
 */
bool flisp_cancel(Flisp *lisp, FlispValue coroutine);

/* ---- Errors ---- */

/**
 * The last error as a line for people, such as "a.lsp:3:5: range-error: '9', too far"; NULL if
 * there is none. As with errno, a success leaves it alone. The texts of this section last until
 * the next failure, flisp_clear_error, or the return of a FlispCallback that passes it on.
 */
const char *flisp_last_error(Flisp *lisp);

/**
 * The name of its symbol, such as "wrong-type-argument"; NULL if there is none. "read-incomplete"
 * is a text that ends too early. "gc-error" is a fault of the library's own, after which only
 * flisp_close works.
 */
const char *flisp_last_error_kind(Flisp *lisp);

/** Its message alone; NULL if there is none. */
const char *flisp_last_error_message(Flisp *lisp);

/** The object at fault, or nil. */
FlispValue flisp_last_error_object(Flisp *lisp);

/**
 * How many frames it has. Frame 0 is where it arose, and the calls that led there follow,
 * innermost first. Tail calls leave no frame, and very many frames lose their middle.
 */
size_t flisp_last_error_frames(Flisp *lisp);

/** The name of a frame's function; NULL outside any. */
const char *flisp_last_error_function(Flisp *lisp, size_t frame);

/** The name of a frame's file or text; NULL if it has none. */
const char *flisp_last_error_file(Flisp *lisp, size_t frame);

/** A frame's line, from 1; 0 if it is unknown. */
uint32_t flisp_last_error_line(Flisp *lisp, size_t frame);

/** A frame's column, in characters from 1; 0 if it is unknown. */
uint32_t flisp_last_error_column(Flisp *lisp, size_t frame);

/**
 * Records an error and returns FLISP_NONE, so that a FlispCallback can end with
 * `return flisp_set_error(...)`. `kind` names the symbol that catch sees, and NULL is "error".
 * `object` is the one at fault, or nil. `message` is plain text, and no format.
 */
FlispValue flisp_set_error(Flisp *lisp,
                           const char *kind,
                           FlispValue object,
                           const char *message);

/** Forgets the last error, and lets go of its object. */
void flisp_clear_error(Flisp *lisp);

/* ---- Values and their lifetimes ---- */

/** What flisp_kind gives for a value that is no good. */
#define FLISP_KIND_NONE 0

#define FLISP_KIND_NIL 1

#define FLISP_KIND_INTEGER 2

#define FLISP_KIND_DOUBLE 3

#define FLISP_KIND_STRING 4

/** Any symbol but nil. */
#define FLISP_KIND_SYMBOL 5

/** A pair, and so any list that is not empty. */
#define FLISP_KIND_PAIR 6

#define FLISP_KIND_VECTOR 7

#define FLISP_KIND_TABLE 8

#define FLISP_KIND_RECORD 9

/** A function or a macro. */
#define FLISP_KIND_FUNCTION 10

#define FLISP_KIND_COROUTINE 11

/** One from flisp_object. */
#define FLISP_KIND_OBJECT 12

/** Anything else, such as a stream. Later versions may add kinds. */
#define FLISP_KIND_OTHER 13

/** A mark for flisp_rewind. It takes no room. */
size_t flisp_mark(Flisp *lisp);

/**
 * Ends the values that you have got since `mark`, except pinned ones. The mark stays good. A
 * FlispCallback can end only those that it got itself, and not its arguments.
 */
void flisp_rewind(Flisp *lisp, size_t mark);

/** Returns a new token for `value`, which lasts until flisp_unpin. */
FlispValue flisp_pin(Flisp *lisp, FlispValue value);

/** Ends a token that flisp_pin gave. For any other it returns false, and records nothing. */
bool flisp_unpin(Flisp *lisp, FlispValue pinned);

/** One of the FLISP_KIND_ numbers. */
int flisp_kind(Flisp *lisp, FlispValue value);

/** The symbol that type-of gives, such as type-string; for a record, its name. */
FlispValue flisp_type_of(Flisp *lisp, FlispValue value);

/** FLISP_T or FLISP_NIL. */
FlispValue flisp_boolean(Flisp *lisp, bool truth);

FlispValue flisp_integer(Flisp *lisp, int64_t integer);

FlispValue flisp_double(Flisp *lisp, double number);

/** A string of any bytes, NULs included. */
FlispValue flisp_string(Flisp *lisp, const char *text, size_t length);

/** The symbol with this name. */
FlispValue flisp_symbol(Flisp *lisp, const char *name, size_t length);

/** Reads an integer, and fails for anything else. Here and below, an output may be NULL. */
bool flisp_to_integer(Flisp *lisp, FlispValue value, int64_t *integer);

/** Reads a double or an integer. */
bool flisp_to_double(Flisp *lisp, FlispValue value, double *number);

/** The bytes of a string, and their number without the last NUL. They last as long as `value`. */
const char *flisp_to_string(Flisp *lisp, FlispValue value, size_t *length);

/** Likewise, the name of a symbol. */
const char *flisp_to_symbol(Flisp *lisp, FlispValue value, size_t *length);

/** A string of `value` as it prints; with `readably`, in a form that reads back. */
FlispValue flisp_print(Flisp *lisp, FlispValue value, bool readably);

/** FLISP_T if the two are `equal`, and FLISP_NIL if not. */
FlispValue flisp_equal(Flisp *lisp, FlispValue a, FlispValue b);

/* ---- Lists, vectors, tables and records ---- */

FlispValue flisp_cons(Flisp *lisp, FlispValue car, FlispValue cdr);

/** The first part of a pair; nil for nil. */
FlispValue flisp_car(Flisp *lisp, FlispValue pair);

/** The second part of a pair; nil for nil. */
FlispValue flisp_cdr(Flisp *lisp, FlispValue pair);

FlispValue flisp_list(Flisp *lisp, size_t count, const FlispValue *elements);

/** With NULL for `elements`, all are nil. */
FlispValue flisp_vector(Flisp *lisp, size_t count, const FlispValue *elements);

/** An empty hash table. Its keys are compared by `equal`, and kept in the order of insertion. */
FlispValue flisp_table(Flisp *lisp);

/**
 * A record with `count` fields. It is of the kind that a defrecord of the same name and the same
 * fields, in the same order, defines.
 */
FlispValue flisp_record(Flisp *lisp,
                        const char *name,
                        size_t count,
                        const char *const *fields,
                        const FlispValue *values);

/** The number of elements, entries or fields. It fails for a dotted or circular list. */
bool flisp_length(Flisp *lisp, FlispValue container, size_t *length);

/**
 * What is under `key`: an index from 0 in a list or a vector, a field's symbol or string in a
 * record, and anything in a table. What a table lacks is nil, and elsewhere that is an error.
 */
FlispValue flisp_get(Flisp *lisp, FlispValue container, FlispValue key);

/** FLISP_T if there is something under `key`, and FLISP_NIL if not. */
FlispValue flisp_has(Flisp *lisp, FlispValue container, FlispValue key);

/** Puts `value` under `key`, in place. Only a table grows. */
bool flisp_set(Flisp *lisp, FlispValue container, FlispValue key, FlispValue value);

/** Takes `key` out of a table, if it is there. */
bool flisp_remove(Flisp *lisp, FlispValue table, FlispValue key);

/**
 * An iterator for flisp_next. Nothing is copied. Changing the container meanwhile is safe, but
 * after a key is added to a table, others may be missed or met twice.
 */
FlispValue flisp_iterate(Flisp *lisp, FlispValue container);

/** Gives the next key and value, and returns 1; at the end it returns 0, and if it fails -1. */
int flisp_next(Flisp *lisp, FlispValue iterator, FlispValue *key, FlispValue *value);

/* ---- Your functions, output and sources ---- */

/** As the most arguments that a function takes: no limit. */
#define FLISP_MANY -1

/** What print and its like write to. At first it is stdout. */
#define FLISP_STREAM_OUTPUT 1

/** The stream *error-output*. At first it is stderr. */
#define FLISP_STREAM_ERROR 2

/** The log, which tells for example why a require gave nil. At first it is dropped. */
#define FLISP_STREAM_DEBUG 3

/**
 * A function of yours, with the values of its `count` arguments. It fails by returning FLISP_NONE
 * after flisp_set_error or any other failed call, and Lisp then gets that error.
 */
typedef FlispValue (*FlispCallback)(Flisp *lisp, size_t count, const FlispValue *args, void *data);

/**
 * Gets text as it is written, in pieces of any size and with no NUL after them. If it returns
 * false, the script gets an io-error.
 */
typedef bool (*FlispWriter)(Flisp *lisp, const char *text, size_t length, void *data);

/**
 * If it has the source at `path`, gives its text to flisp_reply and returns true. It may be
 * asked for one path several times.
 */
typedef bool (*FlispFinder)(Flisp *lisp, const char *path, void *data);

/** A Lisp function that calls `callback`, with `min` to `max` arguments. `name` is for messages. */
FlispValue flisp_function(Flisp *lisp,
                          const char *name,
                          int min,
                          int max,
                          FlispCallback callback,
                          void *data);

/** Makes such a function the global `name`. */
bool flisp_register(Flisp *lisp,
                    const char *name,
                    int min,
                    int max,
                    FlispCallback callback,
                    void *data);

/** Sends all that scripts write to a FLISP_STREAM_ to `writer`, or with NULL where it went at first. */
bool flisp_on_output(Flisp *lisp, int stream, FlispWriter writer, void *data);

/**
 * Has `finder` asked for each source before any file or shipped library, in a sandbox too; NULL
 * for none. (import a/b), (require 'a/b) and an autoload of that symbol ask for "a/b.lsp", and
 * then for that in each folder. load and flisp_run_file ask for the path that they are given.
 */
bool flisp_on_source(Flisp *lisp, FlispFinder finder, void *data);

/**
 * Adds text to the answer of the FlispFinder or FlispPrinter that is running. Elsewhere, or
 * without the memory, it returns false and records nothing.
 */
bool flisp_reply(Flisp *lisp, const char *text, size_t length);

/* ---- Your objects ---- */

/** Is called once for each object: some time after nothing leads to it, or in flisp_close. */
typedef void (*FlispFinalizer)(Flisp *lisp, void *pointer);

/** Gives an object's printed form to flisp_reply. */
typedef void (*FlispPrinter)(Flisp *lisp, void *pointer);

/** Whether two objects of one class are equal. */
typedef bool (*FlispComparer)(Flisp *lisp, void *a, void *b);

/** A number that is the same for equal objects, and does not change while one is a key. */
typedef uint64_t (*FlispHasher)(Flisp *lisp, void *pointer);

/**
 * A new class of objects, which lasts as long as the interpreter. `name`, such as "type-sprite",
 * is what type-of gives for them, and becomes a constant that is itself. It fails if that name
 * has another value. `finalizer` may be NULL.
 */
FlispValue flisp_class(Flisp *lisp, const char *name, FlispFinalizer finalizer);

/** Says how its objects print. With NULL, as at first, that is #<NAME ADDRESS>. */
bool flisp_class_on_print(Flisp *lisp, FlispValue of_class, FlispPrinter printer);

/**
 * Says which of its objects are `eq`, `equal` and one key, before any is a key. With NULL, as at
 * first, each equals only itself. Without a `hasher`, tables of many such keys are slow.
 */
bool flisp_class_on_equal(Flisp *lisp,
                          FlispValue of_class,
                          FlispComparer comparer,
                          FlispHasher hasher);

/**
 * The object of a class that stands for `pointer`. Until that is finalized or detached, the same
 * pointer gives the same object. A new one counts `size` bytes against the cap. If this fails,
 * nothing new will be finalized.
 *
 * To flisp_get, flisp_set and the others an object is a table, which scripts cannot see. Keep
 * its Lisp values there: they live as long as it does, and unlike pins may lead back to it.
 */
FlispValue flisp_object(Flisp *lisp, FlispValue of_class, void *pointer, size_t size);

/** The object that stands for `pointer`, or nil if there is none. */
FlispValue flisp_find_object(Flisp *lisp, FlispValue of_class, void *pointer);

/** The pointer that `object` stands for. It fails unless that is of this class, and not detached. */
void *flisp_to_pointer(Flisp *lisp, FlispValue of_class, FlispValue object);

/** Changes the bytes that an object counts against the cap. It fails if they do not fit. */
bool flisp_resize_object(Flisp *lisp, FlispValue object, size_t size);

/**
 * Takes an object's pointer back, before you free it yourself. The object is not finalized, no
 * callback gets the pointer again, and flisp_to_pointer fails for it. Nil is ignored.
 */
bool flisp_detach_object(Flisp *lisp, FlispValue object);

/* ---- Beside the older headers ---- */

/**
 * The `Interpreter *` of any older header, for use with this one. Both stay good, and closing
 * either closes both. Each header has its own last error. In a callback of this header, call
 * nothing that raises an exception of theirs.
 */
Flisp *flisp_from_interpreter(void *interp);

/** The value of an `Object *` of theirs. */
FlispValue flisp_from_older(Flisp *lisp, void *object);

/** An `Object *` for a value, which lasts as their header says of new objects. */
void *flisp_to_older(Flisp *lisp, FlispValue value);

#ifdef __cplusplus
}
#endif

#endif
