/* What the generations from 0.10 on share: their static objects, and their private fields. */
#ifndef FLISP_SHARED_H
#define FLISP_SHARED_H

#include "../calls/internal.h"

/* The types come in the order of Tag in ../object.rs. */
#define FOR_EACH_CONSTANT(X)                                  \
    X(nil, "nil")                                             \
    X(t, "t")                                                 \
    X(type_integer, "type-integer")                           \
    X(type_double, "type-double")                             \
    X(type_string, "type-string")                             \
    X(type_symbol, "type-symbol")                             \
    X(type_cons, "type-cons")                                 \
    X(type_lambda, "type-lambda")                             \
    X(type_macro, "type-macro")                               \
    X(type_primitive, "type-primitive")                       \
    X(type_env, "type-env")                                   \
    X(type_stream, "type-stream")                             \
    X(type_moved, "type-moved")                               \
    X(end_of_file, "end-of-file")                             \
    X(range_error, "range-error")                             \
    X(wrong_type_argument, "wrong-type-argument")             \
    X(invalid_value, "invalid-value")                         \
    X(wrong_number_of_arguments, "wrong-number-of-arguments") \
    X(flisp_0_10_wrong_num, "wrong-num-of-arguments")         \
    X(io_error, "io-error")                                   \
    X(out_of_memory, "out-of-memory")                         \
    X(permission_denied, "permission-denied")                 \
    X(not_found, "not-found")                                 \
    X(file_exists, "file-exists")                             \
    X(read_only, "read-only")                                 \
    X(is_directory, "is-directory")                           \
    X(flisp_read_incomplete, "read-incomplete")               \
    X(flisp_invalid_read_syntax, "invalid-read-syntax")       \
    X(flisp_arith_error, "arith-error")                       \
    X(flisp_gc_error, "gc-error")                             \
    X(flisp_stack_overflow, "stack-overflow")                 \
    X(flisp_interrupted, "interrupted")

#define AS_INDEX(variable, name) INDEX_##variable,
enum { FOR_EACH_CONSTANT(AS_INDEX) SYMBOL_COUNT };

/* The symbols, and then the empty string. */
extern Object flisp_internal_constants[SYMBOL_COUNT + 1];

void flisp_internal_open(Interpreter *);
void flisp_internal_close(Interpreter *);

/* The members of a Layout that are alike in these generations. */
#define SHARED_LAYOUT                                        \
    .size = sizeof(Interpreter),                             \
    .jump = offsetof(Interpreter, catch),                    \
    .next = offsetof(Interpreter, next),                     \
    .nil = &flisp_internal_constants[INDEX_nil],             \
    .types = &flisp_internal_constants[INDEX_type_integer],  \
    .symbols = flisp_internal_constants,                     \
    .symbol_count = SYMBOL_COUNT,                            \
    .object_size = sizeof(Object),                           \
    .close = flisp_internal_close

#endif
