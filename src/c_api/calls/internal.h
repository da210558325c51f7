/*
 * What the C and the Rust halves of the interfaces know of each other; internal.rs and
 * ../views/layout.rs are the other side. The C half exists because Rust can neither define a
 * variadic function nor call setjmp. A Rust function always returns before its C caller jumps.
 */
#ifndef FLISP_INTERNAL_H
#define FLISP_INTERNAL_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* Each file that includes this has its own generation's definitions of these. */
typedef struct Object Object;
typedef struct Interpreter Interpreter;

/* Rust reaches an Object's members as words after a type and a size. */
#define ASSERT_WORD(member, index) \
    _Static_assert(offsetof(Object, member) == (2 + index) * sizeof(void *), #member " has moved")
#define ASSERT_OBJECT_LAYOUT()                                                                \
    ASSERT_WORD(number, 0); ASSERT_WORD(string, 0); ASSERT_WORD(car, 0); ASSERT_WORD(cdr, 1); \
    ASSERT_WORD(params, 0); ASSERT_WORD(body, 1); ASSERT_WORD(env, 2); ASSERT_WORD(path, 0);  \
    ASSERT_WORD(fd, 1); ASSERT_WORD(buf, 2); ASSERT_WORD(len, 3); ASSERT_WORD(primitive, 0);  \
    _Static_assert(sizeof(Object) <= OBJECT_SIZE, "Rust allocates this much");                \
    _Static_assert(WRITE_FMT_BUFSIZ == MESSAGE_SIZE, "Rust fills a buffer of this size")

enum { MESSAGE_SIZE = 2048, OBJECT_SIZE = 2 * sizeof(void *) + 48 };

typedef enum {
    GENERATION_0_3,
    GENERATION_0_4,
    GENERATION_0_5,
    GENERATION_0_10,
    GENERATION_0_12,
    GENERATION_0_13,
    GENERATION_CURRENT,
} Generation;

/* How one generation shows an interpreter to its hosts. */
typedef struct Layout {
    Generation generation;
    size_t size;
    /* Where its Interpreter has these members. */
    size_t result, error, message, input, output, debug, jump, next;
    /* The head of its list of interpreters. */
    Interpreter **all;
    /* Its static objects. `types` is in the order of Tag, and NULL where types are numbers. */
    Object *nil, *types;
    Object *symbols;
    size_t symbol_count, object_size;
    /* Fill in and free the members that Rust does not know. */
    void (*open)(Interpreter *), (*close)(Interpreter *);
} Layout;

/* In Rust. Those that fail record the error in the interpreter. */
Interpreter *flisp_internal_create(const Layout *, char **argv, const char *library_path,
                                   FILE *input, FILE *output, FILE *debug);
const Layout *flisp_internal_layout(Interpreter *);
bool flisp_internal_in_primitive(Interpreter *);
void flisp_internal_note_displaced(Interpreter *, jmp_buf *point);
bool flisp_internal_add_posix(Interpreter *);
bool flisp_internal_has_log(Interpreter *);
void flisp_internal_write_log(Interpreter *, const char *text, size_t length);
void flisp_internal_record(Interpreter *, const char *kind, Object *culprit, const char *message);
const char *flisp_internal_error_name(int result_code);
Object *flisp_internal_object(Interpreter *, size_t text_size);
Object *flisp_internal_number(Interpreter *);
Object *flisp_internal_string(Interpreter *, const char *text, size_t length);
Object *flisp_internal_symbol(Interpreter *, const char *name, size_t length);
Object *flisp_internal_cons(Interpreter *, Object **car, Object **cdr);
Object *flisp_internal_copy(Interpreter *, Object **from);
Object *flisp_internal_stream(Interpreter *, FILE *, const char *path);
Object *flisp_internal_read_double(Interpreter *, const char *text, size_t length);

/* In trampoline.c. */
extern __thread Interpreter *lisp_running;
void flisp_internal_record_format(Interpreter *, const char *kind, Object *culprit,
                                  const char *format, va_list);
void flisp_internal_debug(Interpreter *, const char *end, const char *format, va_list);
_Noreturn void flisp_internal_jump(Interpreter *);
Object *flisp_internal_failed(Interpreter *);

/* A constructor's result: in a primitive, NULL raises the recorded error instead. */
static inline Object *checked(Interpreter *interp, Object *object)
{
    return object ? object : flisp_internal_failed(interp);
}

#endif
